"""The one way in which a whole recording goes through the core."""

from collections.abc import Callable
from typing import Any

from odograph._analysis.internals import current_internals
from odograph._base.overlap import use_overlapped
from odograph._core import pipeline
from odograph._input.blocks import Blocks
from odograph._types.gps_track import fix_rows
from odograph._types.options import Options
from odograph._types.recording import BLOCK_ROWS, Recording


def run_core(
    blocks: Blocks,
    placement: str,
    options: Options,
    refine: bool,
    on_block: Callable[[Recording], object] | None = None,
    *,
    prior_only: bool = False,
    overlap: bool = False,
) -> dict[str, Any]:
    """The core's raw result. `on_block` sees each block.

    With `prior_only`, lengths come from the step-length prior and the profile alone. With
    `overlap`, the core runs on a second thread while this one reads the blocks.
    """
    first = blocks.first()
    core_options = options.for_core(placement, first.rate_hz, first.gyr is not None)
    private = current_internals()
    prior_only = prior_only or private.prior_only
    analyzer = pipeline.Analyzer(
        core_options, bool(refine), prior_only, private.inspect, private.overrides, private.models
    )
    if first.gps:
        analyzer.push_gps(fix_rows(first.gps))
    if options.fixes is not None:
        analyzer.push_fixes(options.fixes)

    def push(block: Recording) -> None:
        if on_block:
            on_block(block)
        analyzer.push(block.acc, block.gyr, block.t, block.mag)

    if overlap and len(first) == BLOCK_ROWS:
        use_overlapped(blocks, push)
    else:
        for block in blocks:
            push(block)
    found = analyzer.finish()
    found["correction"] = analyzer.last_correction()
    found["height_m"] = analyzer.height_m()
    if private.inspect:
        private.parameters, private.candidates = analyzer.parameters(), analyzer.candidates()
        private.peaks = analyzer.peaks()
    return found

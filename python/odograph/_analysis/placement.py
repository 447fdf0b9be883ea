"""Finds out where the sensor sits."""

from collections.abc import Iterable
from itertools import islice

from odograph._analysis.internals import current_internals
from odograph._core.placement import PlacementChoice, PlacementFinder
from odograph._types.options import Options
from odograph._types.recording import Recording
from odograph._types.warnings import QualityWarning

#: A stated placement is only checked, so the search for walking ends after this many blocks.
_CHECKED_BLOCKS = 4


def choose_placement(
    blocks: Iterable[Recording], stated: str, options: Options
) -> tuple[PlacementChoice, list[QualityWarning]]:
    """The placement to use, and warnings about it. Reads only as many blocks as it needs."""
    known = None if stated == "auto" else str(stated)
    # The finder sets the placement, and takes the rate and the sensors from the blocks.
    core_options = options.for_core("waist", 0.0, False)
    finder = PlacementFinder(core_options, current_internals().models.get("placement"))
    for block in islice(blocks, None if known is None else _CHECKED_BLOCKS):
        if finder.push(block.acc, block.gyr, block.t, block.rate_hz):
            break
    choice = finder.choose(known)
    return choice, [QualityWarning(*warning) for warning in choice.warnings]

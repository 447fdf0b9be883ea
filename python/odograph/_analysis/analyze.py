"""From a recording to a walk."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from odograph._analysis.job import Job
from odograph._base.files import PathLike
from odograph._core import InputError
from odograph._input.blocks import Blocks
from odograph._input.corrections import broken_at_pauses
from odograph._types.keywords import HintKeywords, Method, Placement, Unpack
from odograph._types.local_frame import as_fixes, as_start
from odograph._types.options import Options, as_profile
from odograph._types.parameters import as_params
from odograph._types.profile import Profile
from odograph._types.provenance import path_text
from odograph._types.recording import Recording, checked_span
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning


def analyze(
    rec: Recording | PathLike,
    placement: Placement | str = "auto",
    *,
    height_m: float | None = None,
    sensor_height_m: float | None = None,
    profile: Profile | PathLike | None = None,
    method: Method | str = "auto",
    treadmill: bool | None = None,
    forward: ArrayLike | None = None,
    params: Mapping[str, float] | None = None,
    start: ArrayLike | None = None,
    fixes: ArrayLike | None = None,
    refine: bool = True,
    start_s: float | None = None,
    end_s: float | None = None,
    progress: Callable[[float], object] | None = None,
    **hints: Unpack[HintKeywords],
) -> Walk:
    """Find the distance, steps, strides, motion and track of a recording.

    A path is read in blocks, so that a long recording needs little memory; the `hints` are those
    of `read`, and `progress` is called with the share of the file read. `start_s` and `end_s`
    choose a part, which is analysed with the signal around it. Times then count from `start_s`.
    `params` sets any of a published method's `parameters`.

    `start` is (x_m, y_m, heading_deg) and `fixes` are rows of t_s, x_m, y_m, sigma_m. Either puts
    the track into that local frame.
    """
    options = Options(
        method=method,
        height_m=height_m,
        sensor_height_m=sensor_height_m,
        treadmill=treadmill,
        forward=forward,
        params=as_params(params),
        start=as_start(start),
        fixes=as_fixes(fixes),
        profile=as_profile(profile),
    )
    blocks, reader_warnings = source_blocks(rec, progress, dict(hints))
    blocks = blocks.each(broken_at_pauses)
    others = {"placement": placement, "refine": bool(refine), "start_s": start_s, "end_s": end_s}
    reads_file = not isinstance(rec, Recording)
    job = Job(options, others, dict(hints), path_text(profile), reader_warnings, reads_file)
    if start_s is None and end_s is None:
        return job.walk(blocks)
    return job.part(blocks, *checked_span(start_s, end_s))


def source_blocks(
    rec: Recording | PathLike, progress: Callable[[float], object] | None, hints: dict[str, Any]
) -> tuple[Blocks, Callable[[], list[QualityWarning]]]:
    """The samples, and a way to get the reader's warnings once they have all been read."""
    if isinstance(rec, Recording):
        if hints:
            raise TypeError(f"analyze() of a Recording takes no argument {next(iter(hints))!r}")
        return Blocks.of(rec), lambda: rec.warnings
    from odograph.formats._export import is_frame
    from odograph.formats._hints import Hints
    from odograph.formats._reading import Reading

    if not (isinstance(rec, (str, os.PathLike)) or hasattr(rec, "read") or is_frame(rec)):
        raise InputError(
            f"analyze takes a Recording or a path, not {type(rec).__name__}: "
            "wrap arrays in Recording(acc, gyr, rate_hz=...)"
        )
    reading = Reading(rec, Hints.checked(**hints), progress)
    return reading.blocks(), reading.warnings

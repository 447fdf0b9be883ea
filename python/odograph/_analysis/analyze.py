"""From a recording to a walk."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from odograph._analysis.excerpts import ExcerptPicker
from odograph._analysis.placement import choose_placement
from odograph._analysis.run_core import run_core
from odograph._base.files import PathLike
from odograph._base.version import __version__
from odograph._core import InputError
from odograph._input.blocks import Blocks, between
from odograph._input.corrections import broken_at_pauses
from odograph._types.options import Options, as_profile
from odograph._types.parameters import as_params
from odograph._types.profile import Profile
from odograph._types.provenance import Provenance, path_text, settings_of, thinned_fixes
from odograph._types.recording import Recording, checked_span
from odograph._types.walk import Walk, walk_from_core
from odograph._types.warnings import QualityWarning, first_of_each


def analyze(
    rec: Recording | PathLike,
    placement: str = "auto",
    *,
    height_m: float | None = None,
    sensor_height_m: float | None = None,
    profile: Profile | PathLike | None = None,
    method: str = "auto",
    treadmill: bool | None = None,
    forward: ArrayLike | None = None,
    params: Mapping[str, float] | None = None,
    refine: bool = True,
    start_s: float | None = None,
    end_s: float | None = None,
    progress: Callable[[float], object] | None = None,
    **hints: Any,
) -> Walk:
    """Find the distance, steps, strides, motion and track of a recording.

    A path is read in blocks, so that a long recording needs little memory; the `hints` are those
    of `read`, and `progress` is called with the share of the file read. `start_s` and `end_s`
    choose a part, as `Recording.between` does. `params` sets any of a published method's
    `parameters`.
    """
    options = Options(
        method=method,
        height_m=height_m,
        sensor_height_m=sensor_height_m,
        treadmill=treadmill,
        forward=forward,
        params=as_params(params),
        profile=as_profile(profile),
    )
    blocks, reader_warnings = _source(rec, progress, hints)
    span_s = None if start_s is None and end_s is None else checked_span(start_s, end_s)
    if span_s:
        blocks = between(blocks, *span_s)
    blocks = blocks.each(broken_at_pauses)
    first = blocks.first()
    if placement == "auto" and options.profile is not None:
        placement = options.profile.placement
    placement_found = placement == "auto"
    choice, warnings = choose_placement([blocks], placement, options)
    placement = choice.placement
    picker = ExcerptPicker(first.rate_hz)
    found = run_core(blocks, placement, options, refine, picker.push)
    found["distance_interval_m"] = choice.widened(
        found["distance_interval_m"], found["distance_m"], found["duration_s"]
    )
    warnings = first_of_each([*reader_warnings(), *warnings])
    source_path, gps_path = first._paths
    correction, corrected_from_s = found["correction"]
    step_ends_s = found["steps"]["end_s"]
    provenance = Provenance(
        version=__version__,
        source_path=source_path,
        gps_path=gps_path,
        profile_path=path_text(profile),
        rate_hz=first.rate_hz,
        has_gyroscope=first.gyr is not None and not correction.drop_gyr,
        placement_found=placement_found,
        refined=bool(refine),
        settings=settings_of(options),
        part_start_s=max(span_s[0], 0.0) if span_s else None,
        excerpts=picker.pick(step_ends_s[step_ends_s > corrected_from_s], correction),
        fixes=thinned_fixes(first.gps, found["duration_s"]),
    )
    return walk_from_core(found, placement, first.start_time, warnings, provenance)


def _source(
    rec: Recording | PathLike, progress: Callable[[float], object] | None, hints: dict[str, Any]
) -> tuple[Blocks, Callable[[], list[QualityWarning]]]:
    """The samples, and a way to get the reader's warnings once they have all been read."""
    if isinstance(rec, Recording):
        if hints:
            raise TypeError(f"analyze() of a Recording takes no argument {next(iter(hints))!r}")
        return Blocks.of(rec), lambda: rec.warnings
    if not isinstance(rec, (str, os.PathLike)):
        raise InputError(
            f"analyze takes a Recording or a path, not {type(rec).__name__}: "
            "wrap arrays in Recording(acc, gyr, rate_hz=...)"
        )
    from odograph.formats._hints import Hints
    from odograph.formats._reading import Reading

    reading = Reading(rec, Hints.checked(**hints), progress)
    return reading.blocks(), reading.warnings

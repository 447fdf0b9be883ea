"""From walks of known length to a profile."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import mode
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from odograph._analysis.analyze import analyze
from odograph._analysis.placement import choose_placement
from odograph._analysis.run_core import run_core
from odograph._base.arrays import as_measure
from odograph._base.files import PathLike
from odograph._calibration.fit_scale import fit_scale
from odograph._calibration.references import foot_walk, reference_steps, stride_spans
from odograph._calibration.spans import KnownWalk, Span, as_spans
from odograph._core import InputError, pipeline
from odograph._core.calibration import check_known_spans, uncalibrated
from odograph._core.placement import BODY_CHOICES, traits
from odograph._input.blocks import Blocks
from odograph._input.corrections import checked_recording
from odograph._types.keywords import Method, Placement
from odograph._types.options import Options, as_profile, methods
from odograph._types.parameters import as_params
from odograph._types.profile import Profile, check_profile, with_models
from odograph._types.recording import Recording
from odograph._types.tables import Table
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning, first_of_each
from odograph.formats import read

Recordings = Sequence[Recording | PathLike] | Recording | PathLike


def calibrate(
    recordings: Recordings,
    distances_m: Any = None,
    placement: Placement | str = "auto",
    *,
    height_m: float | None = None,
    sensor_height_m: float | None = None,
    leg_length_m: float | None = None,
    foot_length_m: float | None = None,
    references: Recordings | None = None,
    profile: Profile | PathLike | None = None,
    method: Method | str = "auto",
    treadmill: bool | None = None,
    forward: ArrayLike | None = None,
    params: Mapping[str, float] | None = None,
    refine: bool = True,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Profile:
    """Learn one person's step length from walks of known length.

    `distances_m` has one entry per recording: its metres, or a list of (start_s, end_s, metres)
    spans. `references` are foot recordings of the same walks, which teach stride by stride in place
    of distances; with neither, it learns from the recordings' GPS. One walk fits the scale; walks
    at several speeds also fit how length follows speed. What a given `profile` holds besides step
    length is kept. A published method's profile keeps the `params` that it was fitted with. `seed`
    and `progress` serve the methods that train a network.
    """
    recs = [checked_recording(rec) for rec in _recordings(recordings, "recordings")]
    feet = (
        None
        if references is None
        else [foot_walk(r) for r in _recordings(references, "references")]
    )
    spans = _known_spans(recs, distances_m, feet)
    start = as_profile(profile)
    unsure: list[QualityWarning] = []
    if placement == "auto":
        placement, unsure = (start.placement, []) if start else _common_placement(recs)
    if method not in (offered := methods(placement)):
        raise InputError(
            f"the {placement} has no method {method!r}: use one of {', '.join(offered)}"
        )
    measures = {"height_m": height_m, "leg_length_m": leg_length_m, "foot_length_m": foot_length_m}
    base = with_models(_base_profile(start, placement, measures), {}, unsure)
    if spans is not None:  # GPS must not override a known distance.
        for rec in recs:
            rec.gps = None
    options = Options(
        sensor_height_m=sensor_height_m,
        treadmill=treadmill,
        forward=forward,
        profile=base,
        params=as_params(params),
    )

    if options.params:
        pipeline.check_parameters(placement, str(method), options.params)

    if spans is None:
        return _calibrate_from_gps(base, recs, replace(options, method=method), refine)

    given = {"sensor_height_m": sensor_height_m, "treadmill": treadmill, "forward": forward}
    walks = [analyze(rec, placement, profile=base, **given) for rec in recs]  # type: ignore[arg-type]
    taught: list[Table | None] = [None] * len(recs)
    for i, walk in enumerate(walks):
        name = f"recording {i + 1}"
        reference = taught[i] = reference_steps(walk, feet[i], name) if feet else None
        steps = walk.steps["start_s"], walk.steps["end_s"], walk.steps["length_m"]
        check_known_spans(*steps, spans[i], str(placement), name)
        if reference is not None:
            spans[i] = stride_spans(walk, reference, spans[i])
    base = with_models(base, {}, first_of_each(d for walk in walks for d in walk.warnings))

    if method != "auto":
        from odograph._calibration.fit_methods import fit_method

        base._core.method = str(method)
        known = [KnownWalk(*each) for each in zip(recs, spans, taught, strict=True)]
        options = replace(options, method=str(method), height_m=base.height_m, profile=None)
        return fit_method(base, known, options, seed=seed, progress=progress)

    fitted = fit_scale(base, recs, spans, options, refine)
    if feet:  # Groups of strides scatter as whole walks must not.
        fitted.warnings = [each for each in fitted.warnings if each.code != "calibration_scatter"]
    return fitted


def _recordings(given: Recordings, name: str) -> list[Recording]:
    items = [given] if isinstance(given, (Recording, str, os.PathLike)) else list(given)
    if not items:
        raise InputError(f"there are no {name}: give at least one")
    return [item if isinstance(item, Recording) else read(item) for item in items]


def _known_spans(
    recs: Sequence[Recording], distances_m: Any, feet: Sequence[Walk] | None
) -> list[list[Span]] | None:
    if feet is not None:
        if distances_m is not None:
            raise InputError("give distances_m or references, not both")
        distances_m = [foot.distance_m for foot in feet]
    if distances_m is None:
        if any(rec.gps for rec in recs):
            return None
        raise InputError("give distances_m, one for each recording, or references, or GPS")
    known = [distances_m] if not np.iterable(distances_m) else list(distances_m)
    if len(known) != len(recs):
        raise InputError(
            f"there are {len(recs)} recording(s) and {len(known)} distance(s): give one for each"
        )
    return [
        as_spans(own, float(rec.t[-1]), f"recording {number}")
        for number, (rec, own) in enumerate(zip(recs, known, strict=True), start=1)
    ]


def _common_placement(recs: Sequence[Recording]) -> tuple[str, list[QualityWarning]]:
    """The one found most often, if no recording contradicts it, and the warnings about it."""
    walks = [(rec, walk) for rec in recs if (walk := analyze(rec)).step_count]
    placement = mode([walk.placement for _, walk in walks] or ["waist"])
    found = {placement} | {
        walk.placement
        for rec, walk in walks
        if walk.placement != placement
        and choose_placement([Blocks.of(rec)], placement, Options())[1]
    }
    if len(found) > 1:
        raise InputError(
            f"the recordings look like {' and '.join(sorted(found))}: a profile serves one "
            "placement, so state it, or leave the others out"
        )
    warnings = (each for _, walk in walks if walk.placement == placement for each in walk.warnings)
    return placement, [each for each in warnings if each.code == "placement_unsure"][:1]


def _base_profile(start: Profile | None, placement: str, measures: dict[str, Any]) -> Profile:
    """The body measures, and all of `start` but its calibration."""
    core = uncalibrated(str(placement), start._core if start else None)
    for name, given in measures.items():
        if (value := as_measure(given, name)) is not None:
            setattr(core, name, value)
    base = Profile(core)
    check_profile(base)
    return base


def _calibrate_from_gps(
    base: Profile, recs: Sequence[Recording], options: Options, refine: bool
) -> Profile:
    if traits(base.placement).on_leg or options.method not in ("auto", "logic", "hmm"):
        raise InputError(
            f"GPS calibration is for the {BODY_CHOICES}, with method auto, logic or hmm: "
            "for anything else, give distances_m"
        )
    profile = base
    for rec in recs:
        own = replace(options, profile=profile)
        learned = run_core(Blocks.of(rec), base.placement, own, refine)["learned"]
        if learned is not None:
            profile = Profile(learned, first_of_each([*profile.warnings, *rec.warnings]))
    if profile is base:
        raise InputError(
            "the GPS was never trustworthy enough to learn step length from: walk straight under "
            "open sky for a few minutes, or give distances_m"
        )
    return profile

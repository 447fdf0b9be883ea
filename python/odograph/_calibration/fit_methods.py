"""Fits a published method to walks of known length."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from odograph import gait, learn, signal
from odograph._base.arrays import Floats
from odograph._building_blocks.arguments import as_seed, even_samples
from odograph._calibration.fit_learned import (
    CALIBRATED_SIGMA,
    LINEAR,
    NETWORKS,
    Fields,
    Progress,
    fit_steps,
    trained_range,
)
from odograph._calibration.spans import KnownWalk
from odograph._calibration.step_labels import join_steps, label_steps, steps_by
from odograph._core import InputError, pipeline
from odograph._core import gait as _core
from odograph._core.placement import traits
from odograph._types.options import Options
from odograph._types.profile import Profile, check_profile, with_models
from odograph._types.steps import walked_m
from odograph._types.tables import Table
from odograph._types.warnings import QualityWarning

Walks: TypeAlias = Sequence[KnownWalk]

#: The relative SD of a calibrated foot method on another walk.
_LEG_SIGMA = 0.02
_LONGEST_GAP_S = 3600.0
MOTIONS = pipeline.MOTIONS


def default_values(placement: str, method: str) -> dict[str, float]:
    return {name: default for name, default, *_ in pipeline.parameters(placement, method)}


def fit_method(
    base: Profile, walks: Walks, options: Options, *, seed: int = 0, progress: Progress = None
) -> Profile:
    """`base`, with what its method learns from the walks.

    The parameters are those given, or else those that `base` was fitted with, or else the defaults.
    """
    method, name = base.method, pipeline.calibration_name(base.method)
    values = default_values(base.placement, method) | base.params | dict(options.params or {})
    options = replace(options, params=None)
    if method in (*NETWORKS, *LINEAR):
        fields, warnings = _fit_learned(base, walks, options, values, as_seed(seed), progress)
        return _checked(with_models(base, {name: fields}, warnings))

    # The walks are first measured with a calibration that changes nothing.
    fields = pipeline.new_calibration(values)
    if name == "motion_lengths":
        earlier = base._core.models().get(name, {})
        fields = (earlier if "revision" in earlier else {}) | fields
    elif traits(base.placement).on_leg:
        fields |= {"scale": [1.0], "sigma": [_LEG_SIGMA]}
    else:
        fields |= {"k": [values["length.k"]], "scale_sigma": [CALIBRATED_SIGMA]}
    found = _steps_of(with_models(base, {name: fields}), walks, options)
    scale, misfit = _fit_scale(found, walks, method)
    if traits(base.placement).on_leg:
        fields |= {"scale": [scale], "sigma": _sigma(_LEG_SIGMA, misfit)}
        return _checked(with_models(base, {name: fields}))
    if name == "motion_lengths":
        fields |= _fit_motion_lines(found, walks, scale, traits(base.placement).on_trunk, fields)
    else:
        fields["k"] = fields["length.k"] = [scale * values["length.k"]]
    mean_s = values["valleys.mean_s" if name == "motion_lengths" else "cut.mean_s"]
    fields |= _walked_range(found, walks, mean_s) | {
        "scale_sigma": _sigma(CALIBRATED_SIGMA, misfit)
    }
    return _checked(with_models(base, {name: fields}))


def _fit_learned(
    base: Profile,
    walks: Walks,
    options: Options,
    values: Mapping[str, float],
    seed: int,
    progress: Progress,
) -> tuple[Fields, list[QualityWarning]]:
    method = base.method
    parts = [label_steps(walk, base.placement, options, values) for walk in walks]
    fields = fit_steps(method, join_steps(parts), values, seed=seed, progress=progress)
    found = _steps_of(with_models(base, {method: fields}), walks, options)
    scale, misfit = _fit_scale(found, walks, method)
    if not values["labels.fit_total"]:
        scale, misfit = 1.0, float(np.hypot(misfit, scale - 1))
    warnings = []
    if refused := [(i, part.refusal) for i, part in enumerate(parts, start=1) if part.refusal]:
        message = (
            f"The smoother could not label walk {', '.join(str(i) for i, _ in refused)} "
            f"({refused[0][1]}). Those steps were labelled by the default pipeline, scaled to the "
            "known distance."
        )
        warnings.append(QualityWarning("labels_from_default", message))
    return fields | {"scale": [scale], "scale_sigma": _sigma(CALIBRATED_SIGMA, misfit)}, warnings


def _sigma(usual: float, misfit: float) -> list[float]:
    return [min(float(np.hypot(usual, misfit)), 1.0)]


def _steps_of(profile: Profile, walks: Walks, options: Options) -> list[Table]:
    own_options = replace(options, method=profile.method, profile=profile)
    return [steps_by(walk.rec, profile.placement, own_options) for walk in walks]


def _span_metres(found: Sequence[Table], walks: Walks) -> Floats:
    pairs = zip(found, walks, strict=True)
    return np.array([walked_m(steps, a, b) for steps, walk in pairs for a, b, _ in walk.spans])


def _true_metres(walks: Walks) -> Floats:
    return np.array([metres for walk in walks for _, _, metres in walk.spans])


def _fit_scale(found: Sequence[Table], walks: Walks, method: str) -> tuple[float, float]:
    """The least-squares factor on the method's distances, and the relative error that remains."""
    seen_m, true_m = _span_metres(found, walks), _true_metres(walks)
    # A reference's first span is the sum of all its strides, which is what one factor should fit.
    stated = np.array(
        [walk.reference is None or i == 0 for walk in walks for i in range(len(walk.spans))]
    )
    seen_m, true_m = seen_m[stated], true_m[stated]
    if not seen_m.all():
        raise InputError(f"method '{method}' finds no steps in one of the walks: use method 'auto'")
    scale = learn.fit_scale(seen_m, true_m)
    return scale, float(np.sqrt(np.average((scale * seen_m / true_m - 1) ** 2, weights=true_m)))


def _walked_range(found: Sequence[Table], walks: Walks, mean_s: float) -> Fields:
    """The cadence of the walking steps, and the SD of the vertical acceleration that they saw."""
    frequencies_hz, sds_mps2 = [], []
    for steps, (rec, _, _) in zip(found, walks, strict=True):
        _, acc, gyr = even_samples(rec, longest_gap_s=_LONGEST_GAP_S)
        up = gait.body_axes(acc, gyr, rec.rate_hz)[0][:, 2]
        up = signal.moving_mean(up, 2 * int(mean_s * rec.rate_hz / 2) + 1)
        for start_s, end_s in steps[steps["motion"] == "walk"][["start_s", "end_s"]].tolist():
            frequencies_hz.append(1 / (end_s - start_s))
            sds_mps2.append(up[int(start_s * rec.rate_hz) : int(end_s * rec.rate_hz) + 1].std())
    return trained_range(np.array(frequencies_hz), np.array(sds_mps2)) if sds_mps2 else {}


def _fit_motion_lines(
    found: Sequence[Table], walks: Walks, scale: float, on_trunk: bool, known: Fields
) -> Fields:
    """Scales walking and running, and any other motion that the walks hold enough of."""
    least_m, ridge_m = 5.0, 2.0
    columns = [
        _span_metres([steps[steps["motion"] == motion] for steps in found], walks)
        for motion in MOTIONS
    ]
    own = [i for i, m in enumerate(MOTIONS) if m in ("walk", "run") or columns[i].sum() > least_m]
    # A weak ridge penalty towards the shared scale decides what the spans cannot tell apart.
    design = np.vstack([np.array(columns)[own].T, ridge_m * np.eye(len(own))])
    misses_m = np.append(_true_metres(walks) - scale * np.sum(columns, axis=0), np.zeros(len(own)))
    scales = np.clip(scale + np.linalg.lstsq(design, misses_m, rcond=None)[0], scale / 2, scale * 2)
    return {
        f"{feature}_{MOTIONS[i]}": [float(factor * value) for value in lines[i]]
        for feature in ("amplitude", "variance")
        for lines in [_core.motion_lines(feature == "variance", on_trunk, known)]
        for i, factor in zip(own, scales, strict=True)
    }


def _checked(profile: Profile) -> Profile:
    """The profile, unless the fit is so far off that its own method would refuse it."""
    try:
        check_profile(profile)
    except InputError:
        raise InputError(
            f"method '{profile.method}' does not follow these walks, so it cannot be calibrated on "
            "them: check the distances, or use method 'auto'"
        ) from None
    return profile

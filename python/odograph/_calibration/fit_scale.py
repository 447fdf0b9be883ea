"""Fits the default method's personal scale, so that known walks come out at their length."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from odograph._base.arrays import Floats
from odograph._calibration.spans import Span
from odograph._core.placement import traits
from odograph._types.profile import Profile, with_models
from odograph._types.steps import shares_inside, walked_m
from odograph._types.tables import Table
from odograph._types.warnings import QualityWarning

#: The steps of every calibration walk under a profile, and whether by the step model alone.
Steps = Callable[[Profile, bool], list[Table]]

#: The relative SD of the scale between walks of one person.
_SIGMA = {"leg": 0.01, "walk": 0.03, "run": 0.04}
#: The SD of a span's length that comes from where its first and last step are cut.
_ENDS_SIGMA_M = 0.2
#: A gait is fitted from a span if it makes up at least this share of the span's steps.
_MIN_SHARE = 0.2
#: The exponent is fitted if the fastest span is more than this many times as fast as the slowest.
_SEVERAL_SPEEDS = 1.15
#: The fit is trusted up to this factor beyond the speeds that it saw.
_SPEED_MARGIN = 1.15
_SCALE_PRIOR_SIGMA, _EXPONENT_PRIOR_SIGMA, _SPAN_SIGMA = 1.0, 0.15, 0.015
_DISAGREEMENT = 0.1
#: The prior SD of the log scale of the measured velocity.
_INERTIAL_PRIOR_SIGMA = 0.04
_TOLERANCE = 0.01
_DIFFERENCE_STEP = 0.01


@dataclass(frozen=True)
class _Gait:
    name: str
    speeds_mps: Sequence[float]

    @property
    def has_slope(self) -> bool:
        return max(self.speeds_mps) > _SEVERAL_SPEEDS * min(self.speeds_mps)

    def fields(self, log_scale: float, exponent: float, sigma: float) -> dict[str, list[float]]:
        fields = {"scale": [float(np.exp(log_scale))], "sigma": [sigma]}
        if self.name == "leg":
            return fields | {"delay_corrected": [1.0]}
        return fields | {
            "exponent": [exponent],
            "inertial_scale": [1.0],
            "low_speed_mps": [min(self.speeds_mps) / _SPEED_MARGIN],
            "high_speed_mps": [max(self.speeds_mps) * _SPEED_MARGIN],
        }


def fit_scale(base: Profile, spans: Sequence[Sequence[Span]], steps_of: Steps) -> Profile:
    """First the step model alone, which steady walking rests on; then the velocity that the IMU
    measures at starts and turns. Each span is weighed by how sure its length is.
    """
    on_leg = traits(base.placement).on_leg
    true_m = np.array([span.distance_m for own in spans for span in own])
    gaits = [_Gait("leg", [1.0])] if on_leg else _gaits(spans, steps_of(base, True))
    prior_sigma = np.array(
        [[_SCALE_PRIOR_SIGMA, _EXPONENT_PRIOR_SIGMA * gait.has_slope] for gait in gaits]
    )
    free = prior_sigma > 0
    span_sigma = np.hypot(_SPAN_SIGMA, _ENDS_SIGMA_M / true_m)
    fit_sigma = float(np.sum((_ENDS_SIGMA_M / true_m) ** -2.0) ** -0.5)

    def profile(values: Floats, scatter: float = 0.0) -> Profile:
        table = np.zeros_like(prior_sigma)
        table[free] = np.clip(values, -0.9, 1.0)
        models = {
            f"{gait.name}_scale": gait.fields(
                row[0], row[1], float(np.hypot(max(_SIGMA[gait.name], scatter), fit_sigma))
            )
            for gait, row in zip(gaits, table.tolist(), strict=True)
        }
        return with_models(base, models)

    def errors(trial: Profile, prior_only: bool) -> Floats:
        walks = zip(steps_of(trial, prior_only), spans, strict=True)
        found_m = [walked_m(steps, *span[:2]) for steps, own in walks for span in own]
        log_ratios: Floats = np.log(np.array(found_m) / true_m)
        return log_ratios

    values, residuals = _solve(lambda x: errors(profile(x), True), prior_sigma[free], span_sigma)
    degrees_of_freedom = len(residuals) - len(values)
    variance = residuals @ residuals / degrees_of_freedom if degrees_of_freedom > 0 else 0.0
    fitted = profile(values, min(float(np.sqrt(variance)), 0.5))
    if walk := fitted._core.models().get("walk_scale"):

        def trimmed(x: Floats) -> Profile:
            trim = {"inertial_scale": np.exp(np.clip(x, -0.6, 0.6)).tolist()}
            return with_models(fitted, {"walk_scale": walk | trim})

        inertial = np.array([_INERTIAL_PRIOR_SIGMA])
        trim, off = _solve(lambda x: errors(trimmed(x), False), inertial, span_sigma)
        # Whatever the sensor measures, the known walks are to come out at their length.
        miss = float(np.average(off, weights=true_m))
        if abs(miss) > _TOLERANCE:
            allowed = np.copysign(_TOLERANCE, miss)
            start = trim
            more, _ = _solve(
                lambda x: errors(trimmed(start + x), False) - allowed, 10 * inertial, span_sigma
            )
            trim = start + more
        fitted = trimmed(trim)
    worst = float(np.abs(residuals).max())
    warning = QualityWarning(
        "calibration_scatter",
        f"The known distances disagree with each other by up to {worst:.0%}. Check that each "
        "belongs to its walk, and that all are of one person and one mounting.",
    )
    return with_models(fitted, {}, [warning] if worst > _DISAGREEMENT else [])


def _solve(
    errors: Callable[[Floats], Floats], prior_sigma: Floats, sigma: Floats
) -> tuple[Floats, Floats]:
    """Gauss-Newton from zero, with a ridge. Gives the values and the residuals."""
    values, ridge = np.zeros(len(prior_sigma)), np.diag(prior_sigma**-2)
    now = errors(values)
    perturbed = [errors(values + _DIFFERENCE_STEP * unit) for unit in np.eye(len(values))]
    jacobian = (np.transpose(perturbed) - now[:, None]) / _DIFFERENCE_STEP
    if (
        not jacobian.any()
    ):  # The inertial scale has no effect on a treadmill or without a gyroscope.
        return values, now
    weighted = jacobian.T / sigma**2
    for _ in range(3):
        values -= np.linalg.solve(weighted @ jacobian + ridge, weighted @ now + ridge @ values)
        now = errors(values)
    return values, now


def _gaits(spans: Sequence[Sequence[Span]], walks: Sequence[Table]) -> list[_Gait]:
    """Walking and running, as far as the spans hold them, with the model's speed in each span."""
    speeds: dict[str, list[float]] = {"walk": [], "run": []}
    for steps, own in zip(walks, spans, strict=True):
        for span in own:
            inside = steps[shares_inside(steps, *span[:2]) > 0]
            runs = inside["motion"] == "run"
            for name, part in (("walk", inside[~runs]), ("run", inside[runs])):
                if len(part) >= _MIN_SHARE * len(inside):
                    speed = part["length_m"] / (part["end_s"] - part["start_s"])
                    speeds[name].append(float(np.median(speed)))
    return [_Gait(name, seen) for name, seen in speeds.items() if seen]

"""The parts of foot-mounted navigation, for evenly spaced samples."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from odograph._base.arrays import Floats, as_floats, as_positive, as_series, as_vectors
from odograph._building_blocks.arguments import parameter_values
from odograph._core import InputError, inertial
from odograph._types.tables import Table, make_table

_MAX_READING = 1e4
_SHOE_GYR_SIGMA_RADPS = math.radians(0.1)
_ZUPT_GYR_NOISE_RADPS = math.radians(0.5)
_ZUPT_TILT_SIGMA_RAD = math.radians(1.0)


@dataclass(frozen=True, eq=False)
class NavStates:
    """A state per sample, in a frame with z up. `orientation` is `nav_from_sensor`: w, x, y, z.

    `zupt_filter` can add two more. `covariance` (n, 9, 9) is that of the errors of position,
    velocity and attitude, in the same frame. `resets` has a row for each step-wise reset:
    `t_s`; the displacement since the last one as `x_m`, `y_m`, `z_m`, with `x_sigma_m`,
    `y_sigma_m`, `z_sigma_m`; and the `turn_sigma_deg` of the heading in that time.
    """

    t: Floats
    position: Floats
    velocity: Floats
    orientation: Floats
    covariance: Floats | None = None
    resets: Table | None = None


def align(acc: ArrayLike) -> Floats:
    """The smallest `nav_from_sensor` that levels a resting sensor, from (3,) or (n, 3) readings."""
    rows = _readings(np.atleast_2d(as_floats(acc, "acc")), "acc")
    return np.array(inertial.align(rows.mean(axis=0).tolist()))


def mechanize(
    acc: ArrayLike,
    gyr: ArrayLike,
    rate_hz: float,
    *,
    orientation: ArrayLike | None = None,
    velocity: ArrayLike = (0.0, 0.0, 0.0),
    gravity_mps2: float = inertial.GRAVITY_MPS2,
) -> NavStates:
    """Dead reckoning from the origin. Without `orientation`, the first sample says what is up."""
    acc, gyr, rate_hz = _signal(acc, gyr, rate_hz)
    start = _numbers(velocity, "velocity", 3)
    gravity_mps2 = as_positive(gravity_mps2, "gravity_mps2")
    attitude = _attitude(orientation, acc[0])
    return _states(inertial.mechanize(acc, gyr, rate_hz, attitude, start, gravity_mps2), rate_hz)


def shoe_statistic(
    acc: ArrayLike,
    gyr: ArrayLike,
    rate_hz: float,
    *,
    window_s: float = 0.05,
    acc_sigma_mps2: float = 0.01,
    gyr_sigma_radps: float = _SHOE_GYR_SIGMA_RADPS,
    gravity_mps2: float = inertial.GRAVITY_MPS2,
) -> Floats:
    """The SHOE test statistic (Skog et al. 2010) of the window around each sample."""
    return inertial.shoe_statistic(
        *_signal(acc, gyr, rate_hz),
        as_positive(window_s, "window_s"),
        as_positive(acc_sigma_mps2, "acc_sigma_mps2"),
        as_positive(gyr_sigma_radps, "gyr_sigma_radps"),
        as_positive(gravity_mps2, "gravity_mps2"),
    )


def detect_stance(
    acc: ArrayLike,
    gyr: ArrayLike,
    rate_hz: float,
    *,
    threshold: float | None = None,
    window_s: float = 0.05,
    acc_sigma_mps2: float = 0.01,
    gyr_sigma_radps: float = _SHOE_GYR_SIGMA_RADPS,
    gravity_mps2: float = inertial.GRAVITY_MPS2,
    floating_factor: float = 1.5,
    floating_reach_s: float = 0.6,
    lowest_threshold: float = 1e4,
    highest_threshold: float = 1e7,
) -> NDArray[np.bool_]:
    """Where `shoe_statistic` is below the `threshold`.

    Without one, the threshold floats: it is `floating_factor` times the least statistic within
    `floating_reach_s` on each side, held between `lowest_threshold` and `highest_threshold`.
    """
    signal = _signal(acc, gyr, rate_hz)
    detector = (
        as_positive(window_s, "window_s"),
        as_positive(acc_sigma_mps2, "acc_sigma_mps2"),
        as_positive(gyr_sigma_radps, "gyr_sigma_radps"),
        as_positive(gravity_mps2, "gravity_mps2"),
    )
    if threshold is not None:
        return inertial.shoe_statistic(*signal, *detector) < as_positive(threshold, "threshold")
    values = parameter_values(
        floating_factor=floating_factor,
        floating_reach_s=floating_reach_s,
        lowest_threshold=lowest_threshold,
        highest_threshold=highest_threshold,
    )
    return inertial.detect_stance(*signal, *detector, values)


def zupt_filter(
    acc: ArrayLike,
    gyr: ArrayLike,
    rate_hz: float,
    *,
    still: ArrayLike | None = None,
    orientation: ArrayLike | None = None,
    acc_noise_mps2: float = 0.5,
    gyr_noise_radps: float = _ZUPT_GYR_NOISE_RADPS,
    still_sigma_mps: float = 0.01,
    tilt_sigma_rad: float = _ZUPT_TILT_SIGMA_RAD,
    gravity_mps2: float = inertial.GRAVITY_MPS2,
    covariance: bool = False,
    step_reset: bool = False,
    min_swing_s: float = 0.2,
    settle_s: float = 0.15,
) -> NavStates:
    """The 9-state filter with zero-velocity updates, from rest at the origin.

    `still` has a flag per sample, by default from `detect_stance`. Without `orientation`, the
    standstill at the start says what is up. The noises are those of a sample at 100 Hz.

    `covariance` keeps each state's, at 648 bytes a sample. With `step_reset`, position and heading
    count as known `settle_s` into each stance that follows `min_swing_s` of movement, and `resets`
    lists the strides between. Positions still count from the start.
    """
    acc, gyr, rate_hz = _signal(acc, gyr, rate_hz)
    if still is None:
        still = detect_stance(acc, gyr, rate_hz, gravity_mps2=gravity_mps2)
    flags = as_series(still, "still", len(acc))
    if not np.isin(flags, (0, 1)).all():
        raise InputError("still must hold True or False for each sample")
    standing = len(flags) if flags.all() else int(flags.argmin())
    if orientation is None and standing == 0:
        raise InputError("the sensor moves at the start: begin in a stance, or give orientation=")
    rows, covariances, resets = inertial.zupt_filter(
        acc,
        gyr,
        rate_hz,
        flags,
        _attitude(orientation, acc[:standing]),
        as_positive(acc_noise_mps2, "acc_noise_mps2"),
        as_positive(gyr_noise_radps, "gyr_noise_radps"),
        as_positive(still_sigma_mps, "still_sigma_mps"),
        as_positive(tilt_sigma_rad, "tilt_sigma_rad"),
        as_positive(gravity_mps2, "gravity_mps2"),
        parameter_values(min_swing_s=min_swing_s, settle_s=settle_s) if step_reset else None,
        bool(covariance),
    )
    return replace(
        _states(rows, rate_hz),
        covariance=covariances if covariance else None,
        resets=_reset_table(resets, rate_hz) if step_reset else None,
    )


def _reset_table(rows: Floats, rate_hz: float) -> Table:
    sigmas = np.sqrt(np.maximum(rows[:, 4:], 0.0))
    columns = {"t_s": rows[:, 0] / rate_hz}
    columns |= {f"{axis}_m": rows[:, 1 + i] for i, axis in enumerate("xyz")}
    columns |= {f"{axis}_sigma_m": sigmas[:, i] for i, axis in enumerate("xyz")}
    return make_table(columns | {"turn_sigma_deg": np.degrees(sigmas[:, 3])})


def _readings(values: ArrayLike, name: str, rows: int | None = None) -> Floats:
    array = as_vectors(values, name, rows)
    if len(array) == 0:
        raise InputError(f"{name} has no samples")
    if not (abs(array) < _MAX_READING).all():
        raise InputError(f"{name} holds NaN or no reading in SI units: fill or cut those rows")
    return array


def _signal(acc: ArrayLike, gyr: ArrayLike, rate_hz: float) -> tuple[Floats, Floats, float]:
    forces = _readings(acc, "acc")
    return forces, _readings(gyr, "gyr", len(forces)), as_positive(rate_hz, "rate_hz")


def _numbers(values: ArrayLike, name: str, count: int) -> list[float]:
    array = as_floats(values, name)
    if array.shape != (count,) or not np.isfinite(array).all():
        raise InputError(f"{name} must be {count} finite numbers")
    return [float(value) for value in array]


def _attitude(orientation: ArrayLike | None, resting_acc: Floats) -> list[float]:
    parts = _numbers(align(resting_acc) if orientation is None else orientation, "orientation", 4)
    size = math.hypot(*parts)
    if size == 0:
        raise InputError("orientation is zero: give a quaternion w, x, y, z such as (1, 0, 0, 0)")
    return [part / size for part in parts]


def _states(rows: Floats, rate_hz: float) -> NavStates:
    if not np.isfinite(rows[-1]).all():
        raise InputError("the navigation overflowed: check rate_hz and the other options")
    t = np.arange(len(rows), dtype=np.float64) / rate_hz
    return NavStates(t, rows[:, :3], rows[:, 3:6], rows[:, 6:])

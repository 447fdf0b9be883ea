"""The velocity curves of Orlowski & Loose, from a sensor on the shank."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from odograph._base.arrays import Floats
from odograph._building_blocks.arguments import (
    as_rate,
    finite_vectors,
    parameter_values,
)
from odograph._core import InputError, pipeline
from odograph._core import gait as _core
from odograph._types.tables import Table, make_table

_LEAST_RATE_HZ = 19.0


@dataclass(frozen=True, eq=False, repr=False)
class ShankCurves:
    """A value for each of the times `t`, and the `strides` as `start_s`, `end_s` and `length_m`.

    `forward_mps2` and `swing_radps` are band-passed, and in the sensor's own axes. `velocity_mps`
    is forward, and zero outside the strides; `distance_m` is its integral.
    """

    t: Floats
    forward_mps2: Floats
    swing_radps: Floats
    velocity_mps: Floats
    distance_m: Floats
    strides: Table


def shank_velocity(
    acc: ArrayLike,
    gyr: ArrayLike,
    rate_hz: float,
    *,
    method: str = "swi-s3",
    high_pass_hz: float = 0.32,
    low_pass_hz: float = 14.0,
    min_swing_radps: float = 0.8,
    swing_share: float = 0.3,
    min_stride_s: float = 0.5,
    max_stride_s: float = 2.5,
    contact_s: float = 0.4,
    lead_s: float = 0.3,
    lowest_speed_share: float = 0.15,
    stance_share: float = 0.4,
    lever_arm_m: float = 0.1,
    lowest_mean_s: float = 0.12,
) -> ShankCurves:
    """The curves of method `wsi`, `swi-s1`, `swi-s2`, `swi-s3` or `swi-tilt`.

    It takes the sensor's own acceleration, with gravity. The keywords are those methods'
    parameters: `lowest_speed_share` serves the `swi-s` methods, and the last three `swi-tilt`.
    The other methods can be off by a factor of three, and only `analyze` warns of that.
    """
    if method not in _core.SHANK_METHODS:
        raise InputError(f"method must be one of {', '.join(_core.SHANK_METHODS)}, not {method!r}")
    forces, rate_hz = finite_vectors(acc, "acc"), as_rate(rate_hz)
    rates = finite_vectors(gyr, "gyr", len(forces))
    if rate_hz < _LEAST_RATE_HZ or not forces.any():
        raise InputError("the shank's methods need an acceleration with gravity, at 20 Hz or more")
    given = parameter_values(
        high_pass_hz=high_pass_hz,
        low_pass_hz=low_pass_hz,
        min_swing_radps=min_swing_radps,
        swing_share=swing_share,
        min_stride_s=min_stride_s,
        max_stride_s=max_stride_s,
        contact_s=contact_s,
        lead_s=lead_s,
        lowest_speed_share=lowest_speed_share,
        stance_share=stance_share,
        lever_arm_m=lever_arm_m,
        lowest_mean_s=lowest_mean_s,
    )
    names = (row[0] for row in pipeline.parameters("shank", method))
    values = {name: given[key] for name in names if (key := name.partition(".")[2]) in given}
    forward, swing, velocity, first, last, lengths_m = _core.shank_velocity(
        forces, rates, rate_hz, _core.SHANK_METHODS.index(method), values
    )
    if len(forward) != len(velocity):
        raise InputError("the acceleration shows no vertical: give it with gravity")
    distance_m = (np.cumsum(velocity) - 0.5 * (velocity[0] + velocity)) / rate_hz
    strides = make_table(
        {"start_s": first / rate_hz, "end_s": last / rate_hz, "length_m": lengths_m}
    )
    t = np.arange(len(forces), dtype=np.float64) / rate_hz
    return ShankCurves(t, forward, swing, velocity, distance_m, strides)

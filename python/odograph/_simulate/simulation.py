"""Differentiates a simulated body's pose into what a sensor on it would read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.constants import GRAVITY_MPS2
from odograph._simulate.arm import Arm
from odograph._simulate.carrying import Carrier, Carry
from odograph._simulate.course import TYPICAL_HEIGHT_M, Leg, plan_steps
from odograph._simulate.curves import inverse, product, rotate, rotation
from odograph._simulate.limb import Limb
from odograph._simulate.sensor import WEARABLE, Sensor
from odograph._simulate.trunk import Trunk, lay_paths
from odograph._simulate.truth import true_walk
from odograph._types.recording import Recording

_DIFFERENCE_S = 1e-3
_BLOCK = 4096


@dataclass(frozen=True, eq=False)
class Simulation:
    """A recording, its truth, and the sensor's true state at each sample.

    The walk starts above the origin, facing along x, with z up from the floor.
    """

    recording: Recording
    truth: dict[str, Any]
    position: Floats
    velocity: Floats
    #: The quaternions `nav_from_sensor`, as (n, 4).
    orientation: Floats


def simulate_course(
    placement: str,
    course: Sequence[Leg],
    sensor: Sensor = WEARABLE,
    *,
    seed: int = 0,
    rate_hz: float = 100.0,
    height_m: float = TYPICAL_HEIGHT_M,
    duration_s: float | None = None,
    length_scale: float = 1.0,
    treadmill: bool = False,
    carries: Sequence[Carry] = (),
) -> Simulation:
    """Walk a course, which should begin and end with a `still` leg. Limbs are the right ones.

    `length_scale` is how much longer this walker's steps are than the trunk's rise suggests.
    On a `treadmill` the belt takes the path away; the truth is that on the belt.
    `carries` are the ways in which the sensor is carried, in turn, in place of the placement's own.
    """
    gait_rng, sensor_rng = (np.random.default_rng([seed, stream]) for stream in (1, 2))
    bouts, end_s = plan_steps(course, height_m, gait_rng)
    paths = lay_paths(bouts)
    trunk, limb = Trunk(bouts, paths, height_m, length_scale), Limb(bouts, paths)
    carrier = Carrier(carries or [Carry(placement)], trunk, limb, Arm(trunk, height_m))
    segment_from_sensor = rotation(*np.radians(sensor.mounting_deg))

    def pose(t: Floats) -> tuple[Floats, Floats]:
        body = trunk.state(t)
        position, nav_from_segment = carrier.pose(t, body)
        position = position - body.path if treadmill else position
        return position, product(nav_from_segment, segment_from_sensor)

    t = np.arange(max(1, round((duration_s or end_s) * rate_hz)), dtype=np.float64) / rate_hz
    table = np.vstack([_differentiate(pose, t[i : i + _BLOCK]) for i in range(0, len(t), _BLOCK)])
    position, velocity, orientation, acc, gyr = np.split(table, [3, 6, 10, 13], axis=1)
    acc, gyr = sensor.read(acc, gyr, rate_hz, sensor_rng)
    mag = None
    if sensor.field_ut is not None:
        mag = rotate(inverse(orientation.T), np.array(sensor.field_ut)).T
        mag = mag + sensor_rng.normal(0.0, sensor.mag_noise_ut, mag.shape)
    return Simulation(
        Recording(acc, gyr, rate_hz=rate_hz, mag=mag),
        true_walk(placement, bouts, paths, float(t[-1])),
        position,
        velocity,
        orientation,
    )


def _differentiate(pose: Callable[[Floats], tuple[Floats, Floats]], t: Floats) -> Floats:
    """Columns of position, velocity, orientation, specific force and angular rate."""
    (before, was), (position, nav_from_sensor), (after, will_be) = (
        pose(t + shift) for shift in (-_DIFFERENCE_S, 0.0, _DIFFERENCE_S)
    )
    force = (after - 2 * position + before) / _DIFFERENCE_S**2
    force[2] += GRAVITY_MPS2
    velocity = (after - before) / (2 * _DIFFERENCE_S)
    gyr = product(inverse(was), will_be)[1:] / _DIFFERENCE_S
    acc = rotate(inverse(nav_from_sensor), force)
    return np.vstack([position, velocity, nav_from_sensor, acc, gyr]).T

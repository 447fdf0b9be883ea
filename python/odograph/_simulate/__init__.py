"""Simulated recordings whose truth is known exactly."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from odograph._base.arrays import as_positive
from odograph._core import InputError, pipeline
from odograph._simulate.carrying import Carry
from odograph._simulate.course import GAITS, Leg, random_course
from odograph._simulate.sensor import IDEAL, PHONE, Sensor
from odograph._simulate.simulation import Simulation, simulate_course
from odograph._types.keywords import Placement
from odograph._types.recording import Recording

__all__ = ["IDEAL", "PHONE", "Carry", "Leg", "Sensor", "Simulation", "simulate", "simulate_course"]

_MAX_DURATION_S = 7 * 86400.0
_MAX_SAMPLES = 1e8
_HEIGHTS_M = (0.8, 2.6)


def simulate(
    placement: Placement | str = "foot",
    *,
    duration_s: float = 60.0,
    seed: int = 0,
    rate_hz: float = 100.0,
    height_m: float = 1.75,
    motions: Sequence[str] = ("walk",),
) -> tuple[Recording, dict[str, Any]]:
    """A seeded walk with starts, stops, turns and changes of speed, and its truth.

    The truth has the form of `Walk.to_dict()`. `motions` are taken in turn, from `walk`, `run`,
    `backward`, `left` and `right`. The sensor has noise and bias, and in standing its axes point
    roughly forward, left and up. In the `hand` it is tilted for reading, and in a `bag` it lies
    askew.
    """
    duration_s = as_positive(duration_s, "duration_s")
    rate_hz = as_positive(rate_hz, "rate_hz")
    height_m = as_positive(height_m, "height_m")
    if placement not in pipeline.PLACEMENTS:
        raise InputError(f"cannot simulate {placement!r}: use {', '.join(pipeline.PLACEMENTS)}")
    kinds = list(motions) if isinstance(motions, (list, tuple)) else [motions]
    if not kinds or not all(isinstance(kind, str) and kind in GAITS for kind in kinds):
        raise InputError(f"motions must be a list of {', '.join(GAITS)}, not {motions!r}")
    if not _HEIGHTS_M[0] <= height_m <= _HEIGHTS_M[1]:
        low, high = _HEIGHTS_M
        raise InputError(f"height_m is {height_m:g}: give it in metres, from {low} to {high}")
    if duration_s > _MAX_DURATION_S or not 1 <= duration_s * rate_hz <= _MAX_SAMPLES:
        raise InputError(
            f"cannot simulate {duration_s:g} s at {rate_hz:g} Hz: ask for at most a week, "
            f"and for 1 to {_MAX_SAMPLES:,.0f} samples"
        )
    if not isinstance(seed, (int, np.integer)) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}")
    result = simulate_course(
        placement,
        random_course(duration_s, [str(kind) for kind in kinds], np.random.default_rng(seed)),
        seed=seed,
        rate_hz=rate_hz,
        height_m=height_m,
        duration_s=duration_s,
    )
    return result.recording, result.truth

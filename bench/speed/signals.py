"""The signals that the speed benchmarks share: rows of acc and gyr in SI units, at 100 Hz."""

import numpy as np

from bench.speed.__main__ import HOUR_ROWS, RATE_HZ, hour_of
from odograph._base.arrays import Floats
from odograph._simulate import Leg, simulate_course

LAP_S = 360
ACC_NOISE_MPS2 = 0.02
GYR_NOISE_RADPS = 0.002


def real_hour(set_name: str) -> Floats:
    return np.array([row.split(",") for row in hour_of(set_name)], dtype=float)


def lap(placement: str) -> Floats:
    """Six simulated minutes of walking with turns. They begin and end with a moment's standing."""
    side = [Leg("walk", 85, speed_mps=1.3), Leg("walk", 4, speed_mps=1.3, turn_deg=90)]
    course = [Leg("still", 2), *side * 4, Leg("still", 2)]
    rec = simulate_course(placement, course, duration_s=LAP_S).recording
    return np.hstack([rec.acc, rec.gyr])[: LAP_S * RATE_HZ]


def walking_hour(placement: str) -> Floats:
    return np.resize(lap(placement), (HOUR_ROWS, 6))


def rest_after(signal: Floats, rows: int = HOUR_ROWS) -> Floats:
    """The last second's mean goes on, with a wearable's noise."""
    noise = np.repeat([ACC_NOISE_MPS2, GYR_NOISE_RADPS], 3)
    return np.random.default_rng(0).normal(signal[-RATE_HZ:].mean(axis=0), noise, (rows, 6))


def daily_hour() -> Floats:
    """At the waist: a tenth is walking. In the rest the wearer breathes, and sometimes stirs."""
    breath_hz, breath_mps2 = 0.25, 0.03
    stir_every_s, stir_s, stir_mps2, stir_radps = 300, 3, 0.6, 0.15
    walk = lap("waist")
    rest = rest_after(walk, HOUR_ROWS - len(walk))
    t = np.arange(len(rest)) / RATE_HZ
    rest[:, 0] += breath_mps2 * np.sin(2 * np.pi * breath_hz * t)
    stirs = ((t + stir_every_s / 2) % stir_every_s < stir_s) * np.sin(2 * np.pi * t / stir_s)
    rest[:, 1] += stir_mps2 * stirs
    rest[:, 5] += stir_radps * stirs
    return np.vstack([walk, rest])

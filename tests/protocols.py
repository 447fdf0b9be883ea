"""Simulated recordings of walk tests."""

from functools import cache

import numpy as np

import odograph as og
from odograph._simulate import Leg, simulate_course

TURN_M = 1.4
#: The borders of the phases of `up_and_go`, at its usual pace.
BORDERS_S = np.array([3.0, 4.4, 6.6, 8.2, 10.2, 13.0])


def stand(duration_s):
    return Leg("still", duration_s)


def corridor(course_m, count, turn_deg=(180, -180), speed_mps=1.2):
    """From the middle of one turn to that of the next is `course_m`."""
    legs = []
    for number in range(count):
        turns = (number > 0) + (number < count - 1)
        legs.append(Leg(distance_m=course_m - turns * TURN_M / 2, speed_mps=speed_mps))
        legs.append(Leg(distance_m=TURN_M, speed_mps=0.6, turn_deg=turn_deg[number % 2]))
    return legs[:-1]


def rectangle(long_m, short_m, count):
    """A lap begins in the middle of a long side, and measures twice the sum of the sides."""
    corner = Leg(distance_m=TURN_M, speed_mps=1.0, turn_deg=90)
    half, short = Leg(distance_m=(long_m - TURN_M) / 2), Leg(distance_m=short_m - TURN_M)
    return [half, corner, short, corner, half] * 2 * count


@cache
def _walked(placement, legs, length_scale):
    return simulate_course(
        placement,
        legs,
        rate_hz=50.0 + 50 * (placement in ("foot", "shank")),
        length_scale=length_scale,
    )


def walked(placement, *legs, length_scale=1.0):
    return _walked(placement, legs, length_scale)


def true_m(simulation, start_s, end_s):
    steps = simulation.truth["steps"]
    starts_s, ends_s, lengths_m = np.transpose(
        [(s["start_s"], s["end_s"], s["length_m"]) for s in steps]
    )
    return lengths_m @ (
        (ends_s.clip(start_s, end_s) - starts_s.clip(start_s, end_s)) / (ends_s - starts_s)
    )


def up_and_go(placement, slowness=1.0, second_turn=1, sits=True):
    """A segment that pitches and turns as in an up-and-go, and bounces as it walks."""
    t = np.arange(0, 16 * slowness, 0.01)
    start, up, out, turned, back, end = BORDERS_S

    def ramp(from_s, to_s):
        return (1 - np.cos(np.pi * np.clip((t / slowness - from_s) / (to_s - from_s), 0, 1))) / 2

    sitting = back + 1.3
    if placement == "thigh":
        pitch = -80 * (1 - ramp(start + 0.1, up + 0.2) + sits * ramp(sitting, end - 0.1))
    else:
        bow = ramp(start, start + 0.7) - ramp(start + 0.7, up + 0.1)
        pitch = 40 * (bow + sits * (ramp(sitting - 0.1, end - 0.8) - ramp(end - 0.8, end)))
    walks, phase = ramp(up - 0.3, up) - ramp(sitting - 0.3, sitting), 2 * np.pi * 1.8 * t
    pitch = np.radians(pitch + walks * (15 if placement == "thigh" else 1) * np.sin(phase / 2))
    yaw = np.pi * (ramp(out, turned) + second_turn * ramp(back, back + 1.5))
    pitch_rate, yaw_rate = np.gradient(pitch, t), np.gradient(yaw, t)
    vertical = np.column_stack([-np.sin(pitch), 0 * t, np.cos(pitch)])
    forward = np.column_stack([np.cos(pitch), 0 * t, np.sin(pitch)])
    gyr = vertical * yaw_rate[:, None] + np.outer(pitch_rate, (0, 1, 0))
    acc = vertical * (9.81 + 2 * walks * np.cos(phase))[:, None]
    acc -= forward * (1.2 * walks * np.sin(phase))[:, None]
    acc[:, 1] += 0.7 * walks * np.sin(phase / 2)
    rng = np.random.default_rng(0)
    return og.Recording(
        acc + rng.normal(0, 0.03, acc.shape), gyr + rng.normal(0, 0.003, gyr.shape), t=t
    )


def one_after_another(*recordings):
    acc, gyr = (np.vstack([getattr(rec, name) for rec in recordings]) for name in ("acc", "gyr"))
    return og.Recording(acc, gyr, rate_hz=recordings[0].rate_hz)

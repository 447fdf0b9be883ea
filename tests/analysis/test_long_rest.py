"""Leaving a long rest out of the filters changes next to nothing, however samples are grouped."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import odograph as og
from odograph._analysis.internals import internals
from odograph._simulate import Leg, simulate_course

RATE_HZ = 100
REST_S = 400
PLACEMENTS = ["foot", "shank", "waist", "pocket", "chest"]


@cache
def rested(placement):
    """Two straight walks of 30 s, with a long rest between them."""
    course = [Leg("still", 3), Leg("walk", 30), Leg("still", REST_S), Leg("walk", 30)]
    return simulate_course(placement, [*course, Leg("still", 14)]).recording


def ramp(rec, start_s, end_s):
    return np.clip((rec.t - start_s) / (end_s - start_s), 0, 1)


def up_of(rec):
    up = rec.acc[100 * RATE_HZ : 200 * RATE_HZ].mean(axis=0)
    return up / np.linalg.norm(up)


def with_bias_step(rec):
    return rec.acc, rec.gyr + np.outer(ramp(rec, 200, 201), [0.012, -0.008, 0.01])


def with_bias_drift(rec):
    return rec.acc, rec.gyr + np.outer(ramp(rec, 60, 420), [0.004, -0.003, 0.004])


def with_slow_tilt(rec):
    """The sensor slips by 10° in five minutes."""
    turn = np.outer(ramp(rec, 100, 400) * np.radians(10), [0, 1, 0])
    back = Rotation.from_rotvec(-turn)
    return back.apply(rec.acc), back.apply(rec.gyr) + np.gradient(turn, rec.t, axis=0)


def with_turn(rec):
    """The wearer turns by 90° on the spot, so smoothly that the accelerometer shows nothing."""
    angle_rad = np.pi / 4 * (1 - np.cos(np.pi * ramp(rec, 300, 303)))
    return rec.acc, rec.gyr + np.outer(np.gradient(angle_rad, rec.t), up_of(rec))


CHANGES = {
    "none": lambda rec: (rec.acc, rec.gyr),
    "no gyroscope": lambda rec: (rec.acc, None),
    "bias step": with_bias_step,
    "bias drift": with_bias_drift,
    "slow tilt": with_slow_tilt,
    "turn": with_turn,
}


def changed(placement, change):
    return og.Recording(*CHANGES[change](rested(placement)), rate_hz=RATE_HZ)


def plainly(rec, placement, **options):
    family = "leg" if placement in ("foot", "shank") else "body"
    with internals({f"{family}.skip.after_s": 1e9}):
        return og.analyze(rec, placement, **options)


def turn_deg(walk):
    """From the first walk to the second."""
    steps = walk.steps
    places = steps["x_m"] + 1j * steps["y_m"]
    first, second = places[steps["end_s"] < 100], places[steps["end_s"] > 100]
    return np.angle((second[-3] - second[3]) / (first[-3] - first[3]), deg=True)


@pytest.mark.parametrize("refine", [True, False])
@pytest.mark.parametrize(
    ("placement", "change"),
    [
        (placement, change)
        for placement in PLACEMENTS
        for change in CHANGES
        if change != "no gyroscope" or placement not in ("foot", "shank")
    ],
)
def test_the_walk_after_a_rest_is_that_of_the_plain_filters(placement, change, refine):
    rec = changed(placement, change)
    fast, plain = og.analyze(rec, placement, refine=refine), plainly(rec, placement, refine=refine)
    assert fast.step_count == plain.step_count > 90
    assert not np.array_equal(fast.steps["length_m"], plain.steps["length_m"])
    assert fast.steps["start_s"] == pytest.approx(plain.steps["start_s"], abs=0.021)
    assert fast.steps["end_s"] == pytest.approx(plain.steps["end_s"], abs=0.021)
    assert fast.distance_m == pytest.approx(plain.distance_m, rel=0.003)
    assert [each.code for each in fast.warnings] == [each.code for each in plain.warnings]
    assert list(fast.motion["label"]) == list(plain.motion["label"])
    true_deg = 90 if change == "turn" else 0
    assert abs(turn_deg(fast) - true_deg) < abs(turn_deg(plain) - true_deg) + 2


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.sampled_from(["foot", "waist"]),
    st.sampled_from(["none", "bias step", "turn"]),
    st.lists(st.integers(0, (REST_S + 70) * RATE_HZ), max_size=40),
    st.integers(0, (REST_S + 30) * RATE_HZ),
)
def test_any_chunking_gives_the_same_steps(placement, change, cuts, single_from):
    rec = changed(placement, change)
    tracker = og.Tracker(placement)
    edges = sorted({0, len(rec), *cuts, *range(single_from, single_from + 2000)})
    steps = [tracker.push(rec.acc[a:b], rec.gyr[a:b]) for a, b in pairwise(edges)]
    steps = np.concatenate([*steps, tracker.flush()])
    whole = og.analyze(rec, placement, refine=False).steps
    for name in ("start_s", "end_s", "length_m"):
        assert np.array_equal(steps[name], whole[name])


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_faults_in_a_rest_are_still_reported(placement):
    rec = rested(placement)
    acc, gyr = rec.acc.copy(), rec.gyr.copy()
    acc[200 * RATE_HZ, 0] += 150
    acc[300 * RATE_HZ : 305 * RATE_HZ] = np.nan
    walk = og.analyze(og.Recording(acc, gyr, rate_hz=RATE_HZ), placement)
    assert {"spikes", "gap"} <= {each.code for each in walk.warnings}
    assert walk.step_count == og.analyze(rec, placement).step_count


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_the_placement_is_found_after_an_hour_on_a_table(placement):
    rec = rested(placement)
    rows = np.resize(np.arange(60 * RATE_HZ, 400 * RATE_HZ), 3600 * RATE_HZ)
    acc, gyr = (np.vstack([values[rows], values]) for values in (rec.acc, rec.gyr))
    walk = og.analyze(og.Recording(acc, gyr, rate_hz=RATE_HZ))
    assert walk.placement == og.analyze(rec).placement
    assert walk.step_count == og.analyze(rec).step_count

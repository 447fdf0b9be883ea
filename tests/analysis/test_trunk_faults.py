"""The body's default method checks itself."""

import re
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import odograph as og
from odograph._simulate import Leg, simulate_course

TRUNK = ("waist", "pocket", "chest")
STAND = Leg("still", 3)
LENGTH = [Leg("walk", distance_m=15), Leg("walk", step_count=5, turn_deg=180)]
ACC, GYR = slice(1, 4), slice(4, 7)


@cache
def laps(placement):
    """Rows of t, acc and gyr."""
    rec = simulate_course(placement, [STAND, *LENGTH * 4, STAND]).recording
    return np.column_stack([rec.t, rec.acc, rec.gyr])


def changed(rows, columns, how, from_s=0.0):
    rows, late = rows.copy(), rows[:, 0] >= from_s
    rows[late, columns] = how(rows[late, columns])
    return rows


def track(rows, placement, chunks=1, **options):
    tracker = og.Tracker(placement, rate_hz=100, **options)
    parts = np.array_split(rows, chunks)
    steps = [tracker.push(part[:, ACC], part[:, GYR], t=part[:, 0]) for part in parts]
    return tracker, np.concatenate([*steps, tracker.flush()])


def analyze(rows, placement, **options):
    return og.analyze(og.Recording(rows[:, ACC], rows[:, GYR], t=rows[:, 0]), placement, **options)


def both(rows, placement):
    return track(rows, placement)[0], analyze(rows, placement)


def assert_same_distance(rows, clean, placement, within):
    for found, wanted in zip(both(rows, placement), both(clean, placement), strict=True):
        assert found.distance_m == pytest.approx(wanted.distance_m, rel=within)


def span_of(result, code):
    (message,) = (warning.message for warning in result.warnings if warning.code == code)
    return tuple(
        map(float, re.search(r"(?:from|between) (\S+) s (?:to|and) (\S+) s", message).groups())
    )


@pytest.mark.parametrize("placement", TRUNK)
@pytest.mark.parametrize("axis", range(3))
def test_a_bias_needs_no_standstill(placement, axis):
    walking = laps(placement)[500:]
    biased = changed(walking, 4 + axis, lambda gyr: gyr + 0.2)
    assert_same_distance(biased, walking, placement, 0.08)
    assert not track(biased, placement)[0].warnings


@pytest.mark.parametrize("bias_radps", [0.0, 0.05])
def test_a_treadmill_walk_stays_straight_after_early_sway(bias_radps):
    rec = simulate_course("waist", [STAND, Leg("walk", 120)], treadmill=True).recording
    sway = 0.05 * np.cos(2 * np.pi * rec.t / 8) * (rec.t < 3)
    gyr = rec.gyr + np.outer(sway + bias_radps, rec.acc[:100].mean(axis=0) / 9.81)
    walk = og.analyze(og.Recording(rec.acc, gyr, t=rec.t), "waist")
    end = walk.track[-1]
    assert np.hypot(end["x_m"], end["y_m"]) > 0.93 * walk.distance_m


FAULTS = {
    "swapped": lambda rows: changed(rows, GYR, lambda gyr: gyr[:, [2, 1, 0]]),
    "8 times": lambda rows: changed(rows, GYR, lambda gyr: 8 * gyr),
    "zero midway": lambda rows: changed(rows, GYR, np.zeros_like, 30),
}


@pytest.mark.parametrize("placement", TRUNK)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_gyroscope_is_corrected_or_done_without(placement, fault):
    rows = laps(placement)
    alone = og.analyze(og.Recording(rows[:, ACC], t=rows[:, 0]), placement)
    tracker, steps = track(FAULTS[fault](rows), placement)
    late_m, alone_m, clean_m = (
        own["length_m"][own["start_s"] > 35].sum()
        for own in (steps, alone.steps, track(rows, placement)[1])
    )
    # Once its axes are corrected, the gyroscope calibrates the steps afresh.
    corrected = "gyr_axes" in {warning.code for warning in tracker.warnings}
    ends_m = (alone_m, clean_m if corrected else alone_m)
    assert 0.95 * min(ends_m) < late_m < 1.05 * max(ends_m)
    assert steps["length_m"].max() < 1.5
    assert tracker.warnings


def test_the_span_of_a_mismatch_grows_however_the_samples_are_cut():
    swing = np.sin(laps("waist")[3000:, :1]) * [0.8, 0, 0]  # No order of the axes explains this.
    rows = changed(laps("waist"), GYR, lambda gyr: gyr + swing, 30)
    (whole, steps), (parts, same) = track(rows, "waist"), track(rows, "waist", 311)
    start_s, end_s = span_of(parts, "gyroscope_mismatch")
    assert 27 < start_s < 35
    assert end_s == pytest.approx(steps["end_s"][-1], abs=0.1)
    assert span_of(whole, "gyroscope_mismatch") == (start_s, end_s)
    assert np.array_equal(steps["length_m"], same["length_m"])


@pytest.mark.parametrize("placement", TRUNK)
def test_a_remounting_costs_a_few_steps_at_most(placement):
    rows = changed(laps(placement), slice(1, 7), lambda both: both[:, [1, 2, 0, 4, 5, 3]], 24)
    tracker, steps = track(rows, placement)
    assert len(steps) >= len(track(laps(placement), placement)[1]) - 5
    assert span_of(tracker, "gyroscope_mismatch")[1] < 30
    assert_same_distance(rows, laps(placement), placement, 0.08)


@pytest.mark.parametrize("placement", TRUNK)
def test_lying_for_an_hour_between_walks_changes_nothing(placement):
    walk, rng = laps(placement), np.random.default_rng(0)
    up = walk[:100, ACC].mean(axis=0)
    axis = np.cross(up, (0, 1, 0)) / np.linalg.norm(np.cross(up, (0, 1, 0)))
    lie_down = 0.75 * (1 - np.cos(np.linspace(0, np.pi, 300)))

    def day(lying_s):
        angle = np.concatenate([lie_down, np.full(100 * lying_s, 1.5), lie_down[::-1]])
        acc = Rotation.from_rotvec(-np.outer(angle, axis)).apply(up)
        gyr = np.outer(np.gradient(angle, 0.01), axis)
        rest = np.column_stack([angle, rng.normal(acc, 0.02), rng.normal(gyr, 0.003)])
        rows = np.vstack([walk, rest, walk])
        rows[:, 0] = np.arange(len(rows)) / 100
        return changed(rows, GYR, lambda gyr: gyr + np.array([0.03, -0.02, 0.04]))

    long = day(3600)
    assert_same_distance(long, day(5), placement, 0.02)
    assert not track(long, placement)[0].warnings


@pytest.mark.parametrize("placement", TRUNK)
def test_short_holes(placement):
    rows = laps(placement)
    assert_same_distance(rows[(rows[:, 0] + 5) % 10 > 0.2], rows, placement, 0.08)


def test_a_clock_at_twice_the_time_gives_no_human_gait():
    rec = simulate_course("waist", [STAND, Leg("walk", 40), STAND]).recording
    walk = og.analyze(og.Recording(rec.acc, rec.gyr, t=2 * rec.t), "waist")
    assert span_of(walk, "implausible_gait")[1] > 80
    assert walk.distance_interval_m[0] < 0.7 * walk.distance_m


def test_a_vertical_forward_axis_is_refused():
    with pytest.raises(og.InputError, match="forward points nearly straight up or down"):
        analyze(laps("waist"), "waist", forward=(0, 0, 1))
    with pytest.raises(og.InputError, match="leave forward out"):
        track(laps("waist"), "waist", forward=(0, 0.2, -1))

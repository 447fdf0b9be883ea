from dataclasses import replace

import numpy as np
import pytest

import odograph as og
from bench.accuracy import gps as bench
from odograph._simulate import PHONE, Leg, simulate_course

STAND = Leg("still", 3)
FIELD_UT = (10.0, 17.3, -45.0)  # North lies 60° to the left of the walk's x.


@pytest.fixture(scope="module")
def walked():
    """A walker whose steps are a third longer than the prior takes them to be."""
    course = [STAND, Leg("walk", 120), Leg("walk", 3, turn_deg=90), Leg("walk", 120), STAND]
    return simulate_course("waist", course, PHONE, length_scale=1.4)


def places(walk, fixes):
    return bench.to_metres(walk.track["lat"], walk.track["lon"], *fixes[0, 1:3])


@pytest.mark.parametrize("method", ["auto", "hmm"])
@pytest.mark.parametrize("unknown", [[], [3, 4]])
def test_gps_calibrates_a_profile_for_indoors(walked, method, unknown):
    fixes = bench.simulated_fixes(walked)
    fixes[:, unknown] = np.nan
    profile = og.calibrate([bench.with_gps(walked.recording, fixes)], None, "waist", method=method)
    indoors = walked.recording.between(10, 110)
    assert abs(og.analyze(indoors, "waist", method=method).distance_m / 130 - 1) > 0.08
    within = 0.05 if unknown else 0.035  # Positions alone, for four minutes, are less sure.
    assert og.analyze(indoors, profile=profile).distance_m == pytest.approx(130, rel=within)


@pytest.mark.parametrize("fault", ["wander", "parked", "train", "inaccurate"])
def test_bad_gps_calibrates_nothing(walked, fault):
    fixes = bench.simulated_fixes(walked)
    if fault == "wander":
        fixes[:, 1:3] += np.random.default_rng(0).normal(size=(len(fixes), 2)).cumsum(0) * 5e-5
    elif fault == "parked":
        fixes[:, 1:4] = *fixes[0, 1:3], 0
    elif fault == "train":
        fixes[:, 1] += 2e-4 * fixes[:, 0]
    else:
        fixes[:, 4] = 40
    rec = bench.with_gps(walked.recording, fixes)
    assert og.analyze(rec, "waist").distance_m == og.analyze(walked.recording, "waist").distance_m
    with pytest.raises(og.InputError, match="never trustworthy"):
        og.calibrate([rec], placement="waist")


def test_gps_that_moves_while_nobody_walks_adds_nothing():
    rec = simulate_course("waist", [Leg("still", 60)]).recording
    t = np.arange(60.0)
    walk = og.analyze(
        og.Recording(rec.acc, rec.gyr, t=rec.t, gps=og.GpsTrack(t, 50 + 1e-5 * t, 0 * t)), "waist"
    )
    assert (walk.distance_m, len(walk.track)) == (0, 0)


@pytest.mark.parametrize("placement", ["waist", "foot"])
@pytest.mark.parametrize("lon", [18.0, -179.9995])
def test_the_track_follows_the_fixes_and_bridges_an_outage(placement, lon):
    course = [STAND, Leg("walk", 90), Leg("walk", 3, turn_deg=90), Leg("walk", 90), STAND]
    walked = simulate_course(placement, course, PHONE)
    fixes = bench.simulated_fixes(walked, lon=lon)
    assert (np.ptp(fixes[:, 2]) > 180) == (lon < 0)
    rec = bench.with_gps(walked.recording, fixes[abs(fixes[:, 0] - 95) > 30])
    seen = bench.to_metres(fixes[:, 1], fixes[:, 2], *fixes[0, 1:3])
    for refine, within_m in [(True, 6), (False, 15)]:
        walk = og.analyze(rec, placement, refine=refine)
        ours = places(walk, fixes)
        assert abs(ours - np.interp(walk.track["t_s"], fixes[:, 0], seen)).max() < within_m
        assert walk.track["x_m"] + 1j * walk.track["y_m"] == pytest.approx(ours - ours[0], abs=0.2)
        assert abs(walk.track["lon"]).max() <= 180


@pytest.mark.parametrize("refine", [True, False])
def test_a_jump_hardly_moves_the_track(refine):
    assert bench.jump_shift_m(10, refine) < 3


def test_720_m_without_gps_after_learning():
    assert abs(bench.last_lap_error("chest", 0)) < 0.02


def test_a_tracker_learns_as_analyze_does(walked):
    rec, fixes = walked.recording, bench.simulated_fixes(walked)
    tracker, steps = og.Tracker("waist", rate_hz=rec.rate_hz), []
    assert tracker.profile is None
    for second in range(int(rec.t[-1]) + 1):
        for fix in fixes[fixes[:, 0] // 1 == second]:
            tracker.push_gps(*fix)
        part = slice(100 * second, 100 * second + 100)
        steps.append(tracker.push(rec.acc[part], rec.gyr[part], t=rec.t[part]))
    steps.append(tracker.flush())
    batch = og.analyze(bench.with_gps(rec, fixes), "waist", refine=False)
    live = np.concatenate(steps)
    for name in live.dtype.names:
        np.testing.assert_array_equal(live[name], batch.steps[name])
    indoors = og.analyze(rec.between(10, 110), profile=tracker.profile)
    assert indoors.distance_m == pytest.approx(130, rel=0.035)


@pytest.fixture(scope="module")
def drifting():
    """A straight walk with a magnetometer, and a gyroscope whose bias keeps growing."""
    sensor = replace(PHONE, field_ut=FIELD_UT)
    rec = simulate_course("waist", [STAND, Leg("walk", 200)], sensor).recording.between(5, 200)
    return rec.acc, rec.gyr + np.outer(rec.t, [0, 0, 1.5e-4]), rec.mag, rec.t


def bearing_and_straightness(walk):
    end = complex(walk.track["x_m"][-1], walk.track["y_m"][-1])
    return np.degrees(np.angle(end)), abs(end) / walk.distance_m


def test_the_compass_stops_the_drift_and_rides_out_a_disturbance(drifting):
    acc, gyr, mag, t = drifting
    assert bearing_and_straightness(og.analyze(og.Recording(acc, gyr, t=t), "waist"))[1] < 0.95
    disturbed = mag + np.outer(abs(t - 100) < 15, [25, -20, 0])
    for turns, field in [(gyr, mag), (gyr, disturbed), (None, mag)]:
        walk = og.analyze(og.Recording(acc, turns, t=t, mag=field), "waist")
        bearing_deg, straightness = bearing_and_straightness(walk)
        assert bearing_deg == pytest.approx(30, abs=6)
        assert straightness > 0.995


def test_a_wild_magnetometer_is_left_out(drifting):
    acc, gyr, mag, t = drifting
    wild = mag + 40 * np.sin(np.outer(t, [0.3, 0.2, 0.11]))
    walk = og.analyze(og.Recording(acc, gyr, t=t, mag=wild), "waist")
    assert "compass_disturbed" in [warning.code for warning in walk.warnings]
    assert np.array_equal(walk.track, og.analyze(og.Recording(acc, gyr, t=t), "waist").track)


def test_fixes_before_the_walk_alone_leave_the_track_as_it_was(walked):
    walk = og.analyze(bench.with_gps(walked.recording, bench.simulated_fixes(walked)[:2]), "waist")
    assert "gps_unplaced" in [warning.code for warning in walk.warnings]
    assert np.array_equal(walk.track, og.analyze(walked.recording, "waist").track)


def test_a_stuck_magnetometer_invents_no_turn(walked):
    rec = walked.recording
    stuck = og.Recording(rec.acc, rec.gyr, t=rec.t, mag=np.tile(FIELD_UT, (len(rec.t), 1)))
    assert og.analyze(stuck, "waist").turns["angle_deg"] == pytest.approx([90], abs=6)


@pytest.mark.parametrize("first", [(59.32, 18.0), (0.0, 0.0)])
def test_a_first_fix_from_elsewhere_is_dropped(walked, first):
    fixes = bench.simulated_fixes(walked)
    spoilt = fixes.copy()
    spoilt[:3, 1:3] = first
    good, bad = (og.analyze(bench.with_gps(walked.recording, f), "waist") for f in (fixes, spoilt))
    assert abs(places(good, fixes) - places(bad, fixes)).max() < 3


def test_fixes_on_a_train_do_not_stretch_the_track(walked):
    fixes = bench.simulated_fixes(walked)
    fixes[:, 1] += 1.5e-4 * fixes[:, 0]
    walk = og.analyze(bench.with_gps(walked.recording, fixes), "waist")
    assert np.array_equal(walk.track, og.analyze(walked.recording, "waist").track)

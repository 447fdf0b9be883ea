"""GPS that is wrong, or steps that are. The faults are those of the benchmark."""

import numpy as np
import pytest

import odograph as og
from bench.accuracy import gps as bench
from odograph._simulate import PHONE, Leg, simulate_course

WRONG_SPEEDS = [0.75, 1.25, 1.944, 3.6]


def rms_error(course, speed_factor, fault="none", method="auto"):
    errors = [bench.calibration_error(course, speed_factor, fault, s, method) for s in range(4)]
    return np.sqrt(np.mean(np.square(errors)))


def real(cases, name):
    return next(case for case in cases("pocket_gps") if case.path.stem == name)


@pytest.mark.parametrize("course", bench.COURSES)
@pytest.mark.parametrize("speed_factor", [*WRONG_SPEEDS, 0.9, 0.0, np.nan])
def test_positions_calibrate_whatever_the_speeds_say(course, speed_factor):
    # Speeds that are a tenth low are the hardest to tell from true ones.
    assert rms_error(course, speed_factor) < (0.035 if speed_factor == 0.9 else 0.03)


@pytest.mark.parametrize("speed_factor", WRONG_SPEEDS)
def test_the_published_method_is_spared_wrong_speeds_too(speed_factor):
    assert rms_error("blocks", speed_factor, method="hmm") < 0.03


def test_true_speeds_sharpen_short_stretches():
    assert rms_error("stops", 1.0) < 0.6 * rms_error("stops", np.nan)


@pytest.mark.parametrize("fault", bench.POSITION_FAULTS)
def test_poor_positions_without_speeds_still_calibrate(fault):
    assert rms_error("blocks", np.nan, fault) < 0.04


@pytest.mark.parametrize("refine", [True, False])
@pytest.mark.parametrize("fault", ["turned", "reversed", "noisy"])
def test_the_track_stays_with_the_fixes(fault, refine):
    assert bench.simulated_misses_m(fault, 0, refine).max() < bench.LOST_M


def test_the_track_is_back_within_seconds_of_an_outage_in_which_it_went_astray():
    misses_m = bench.simulated_misses_m("turned in an outage", 0, refine=False)
    assert misses_m.max() > 50
    assert (misses_m > bench.LOST_M).sum() <= 3


def test_the_track_comes_back_with_fixes_that_drifted_off():
    assert bench.simulated_misses_m("drifted", 0, refine=False)[115:].max() < 10


@pytest.mark.parametrize("refine", [True, False])
def test_a_long_jump_is_ridden_out(refine):
    assert bench.jump_shift_m(30, refine) < 4


def test_a_jump_that_stays_is_believed_in_the_end():
    walked = bench.town_walk("blocks", 0)
    fixes = bench.spoil_positions(bench.simulated_fixes(walked), "shifted")
    walk = og.analyze(bench.with_gps(walked.recording, fixes), "waist", refine=False)
    assert bench.misses_m(walk, fixes[125:160]).min() > 40
    assert bench.misses_m(walk, fixes[170:]).max() < 8


@pytest.mark.parametrize("refine", [True, False])
def test_the_track_resumes_where_a_ride_ends(refine):
    legs = [Leg("still", 3), Leg("walk", 60), Leg("still", 60), Leg("walk", 60), Leg("still", 3)]
    walked = simulate_course("waist", legs, PHONE)
    fixes = bench.simulated_fixes(walked)
    fixes[:, 1] += np.interp(fixes[:, 0], [70, 115], [0, 0.005])
    walk = og.analyze(bench.with_gps(walked.recording, fixes), "waist", refine=refine)
    assert bench.misses_m(walk, fixes[127:]).max() < 8


@pytest.mark.parametrize("refine", [True, False])
def test_a_real_track_keeps_its_lock(cases, refine):
    assert bench.real_misses_m(real(cases, "a_walk2"), refine).max() < 25


@pytest.mark.parametrize("name", ["a_run1", "a_walk1", "a_walk2", "b_walk1"])
def test_wrong_speeds_count_as_none_on_real_walks(cases, name):
    case = real(cases, name)
    without_m = bench.distance_with_speeds(case, np.nan)
    for factor in (0.75, 1.944, 3.6):
        assert bench.distance_with_speeds(case, factor) == pytest.approx(without_m, rel=0.02)


def test_real_positions_alone_calibrate(cases):
    """The GPS path itself is too long: it holds an excursion, and runs on at the end."""
    case = real(cases, "a_walk1")
    share = bench.distance_with_speeds(case, np.nan) / case.truth["gps_chord_distance_m"]
    assert 0.89 < share < 1


def test_an_accuracy_of_zero_is_unknown(cases):
    rec = og.read(path := real(cases, "a_walk1").path, gps=path.with_name("a_walk1.gps.csv"))

    def track_with(accuracy_m):
        gps = rec.gps
        own = og.GpsTrack(gps.t, gps.lat, gps.lon, gps.speed_mps, np.full(len(gps.t), accuracy_m))
        return og.analyze(og.Recording(rec.acc, rec.gyr, t=rec.t, gps=own), "pocket").track

    assert track_with(0.0).tobytes() == track_with(np.nan).tobytes() != track_with(0.5).tobytes()

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from odograph._simulate import Leg, simulate_course
from odograph.cli import main

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "profile_format_1.json"
STAND = Leg("still", 3)


def hall(placement="waist", metres=20, speed_mps=1.3, seed=0, length_scale=1.25):
    course = [STAND, Leg("walk", distance_m=metres, speed_mps=speed_mps), STAND]
    return simulate_course(placement, course, seed=seed, length_scale=length_scale).recording


@pytest.mark.parametrize("placement", ["waist", "pocket", "chest"])
def test_one_walk_fits_the_scale(placement):
    profile = og.calibrate([hall(placement)], [20.0], placement)
    other = hall(placement, metres=100, seed=1).between(15, 60)
    true_m = 45 * 1.3
    before, after = (og.analyze(other, placement, profile=p) for p in (None, profile))
    assert abs(before.distance_m / true_m - 1) > 0.05
    assert after.distance_m == pytest.approx(true_m, rel=0.04)
    assert np.ptp(after.distance_interval_m) < 0.7 * np.ptp(before.distance_interval_m)


def test_several_speeds_fit_how_length_follows_speed():
    speeds = (0.9, 1.3, 1.7)
    walks = [hall("chest", 60, speed) for speed in speeds]
    spans = [[(8.0, 30.0, 22 * speed)] for speed in speeds]
    fast = hall("chest", 100, 1.7, seed=1).between(10, 50)

    def error(profile):
        return abs(og.analyze(fast, profile=profile).distance_m / (40 * 1.7) - 1)

    assert error(og.calibrate(walks[1:2], spans[1:2], "chest")) > 0.04
    assert error(og.calibrate(walks, spans, "chest")) < 0.025


def test_a_foot_recording_stands_in_for_the_tape():
    profile = og.calibrate([hall()], placement="waist", references=[hall("foot")])
    assert og.analyze(hall(seed=1), profile=profile).distance_m == pytest.approx(20, rel=0.03)


def test_the_foot_calibrates_too():
    profile = og.calibrate(hall("foot"), 21.0, "foot")
    assert og.analyze(hall("foot"), profile=profile).distance_m == pytest.approx(21, rel=0.003)


@pytest.mark.parametrize(
    ("distances", "cause"),
    [
        ([65.6], "feet"),
        ([200], "cannot be 200 m"),
        ([2], "cannot be 2 m"),
        ([-20], "above zero"),
        ([float("nan")], "finite"),
        ([20, 20], "one for each"),
        ([[(5, 500, 20)]], "does not lie in"),
        ([[(0, 2, 20)]], "step"),
        ([[(5, 10)]], "start_s, end_s, metres"),
        (None, "distances"),
    ],
)
def test_impossible_distances_are_not_learned(distances, cause):
    with pytest.raises(og.InputError, match=cause):
        og.calibrate([hall()], distances, "waist")


def test_a_profile_survives_saving_and_pickling(tmp_path):
    profile = og.calibrate([hall()], [20], "waist", height_m=1.8, leg_length_m=0.95)
    profile.save(tmp_path / "me.json")
    assert [path.name for path in tmp_path.iterdir()] == ["me.json"]
    assert og.Profile.load(tmp_path / "me.json") == pickle.loads(pickle.dumps(profile)) == profile


def test_format_1_opens_whole(tmp_path):
    profile = og.Profile.load(FORMAT_1)
    profile.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(FORMAT_1.read_text())
    walk = og.analyze(hall(seed=1), profile=profile)
    assert (walk.placement, profile.height_m) == ("waist", 1.75)
    assert walk.distance_m == pytest.approx(20, rel=0.03)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 2', "newer version"),
        ('"format": 1,', "", "no 'format'"),
        ('"waist"', '"elbow"', "unknown placement"),
        ('"auto"', '"magic"', "no method"),
        ('"height_m": 1.75', '"height_m": 175', "in metres"),
        ('"scale": ', '"scale": -', "damaged"),
        ('"scale"', '"scael"', "damaged"),
        ('"walk_scale"', '"wlak_scale"', "damaged"),
        ('"models": {', '"models": [', "damaged"),
    ],
)
def test_damaged_profiles_are_refused(tmp_path, old, new, cause):
    assert old in FORMAT_1.read_text()
    (tmp_path / "me.json").write_text(FORMAT_1.read_text().replace(old, new))
    with pytest.raises(og.InputError, match=cause):
        og.Profile.load(tmp_path / "me.json")


def test_a_profile_serves_one_placement():
    with pytest.raises(og.InputError, match="for placement waist, not pocket"):
        og.analyze(hall("pocket"), "pocket", profile=FORMAT_1)


def test_the_command(tmp_path, capsys):
    rec, walk, output = hall(), tmp_path / "hall.csv", tmp_path / "me.json"
    table = np.column_stack([rec.t, rec.acc, rec.gyr])
    np.savetxt(walk, table, delimiter=",", header="t,ax,ay,az,gx,gy,gz", comments="")
    words = ["calibrate", str(walk), "--placement", "waist", "--output", str(output), "--distance"]
    assert main([*words, "200"]) == 1
    assert not output.exists()
    assert main([*words, "6:12:7.8,12:16:5.2"]) == 0
    capsys.readouterr()
    assert main(["analyze", str(walk), "--profile", str(output), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["distance_m"] == pytest.approx(20, rel=0.04)


@pytest.mark.parametrize("size", [{"height_m": 1.95}, {"sensor_height_m": 1.15}])
def test_body_size_is_not_counted_twice(size):
    for calibrated_with, told in [(size, {}), ({}, size)]:
        profile = og.calibrate([hall()], [20], "waist", **calibrated_with)
        walk = og.analyze(hall(), profile=profile, treadmill=True, **told)
        assert walk.distance_m == pytest.approx(20, rel=0.005)


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_a_real_walk_comes_out_at_the_length_it_was_given(cases, factor):
    rec = cases("waist_ipol")[0].recording
    told_m = factor * og.analyze(rec, "waist").distance_m
    profile = og.calibrate([rec], np.array(told_m), "waist")
    assert og.analyze(rec, profile=profile).distance_m == pytest.approx(told_m, rel=0.015)


def test_a_reference_of_another_walk_is_refused():
    with pytest.raises(og.InputError, match="same walk"):
        og.calibrate([hall()], placement="waist", references=[hall("foot", metres=13)])

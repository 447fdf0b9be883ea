"""Each step's position, live and smoothed, against simulated truth."""

import json
from functools import cache

import numpy as np
import pytest

import odograph as og
from bench.accuracy import position as bench
from bench.accuracy.gps import simulated_fixes
from odograph._simulate import PHONE, Leg, simulate_course
from odograph.cli import main

COLUMNS = ("x_m", "y_m", "z_m", "heading_deg", "position_sigma_m", "lat", "lon")
#: The simulated walk's origin and x in the local frame.
ORIGIN, TURN_DEG = 100 - 40j, 120.0
START = (ORIGIN.real, ORIGIN.imag, TURN_DEG)
COURSE = [
    Leg("still", 3),
    Leg("walk", 20),
    Leg("walk", 2, turn_deg=90),
    Leg("walk", 15),
    Leg("still", 6),
    Leg("walk", 20),
    Leg("still", 3),
]
either_way = pytest.mark.parametrize("refine", [True, False])


@cache
def walked(placement):
    return simulate_course(placement, COURSE, PHONE, seed=2, length_scale=1.1)


def true_at(placement, t):
    track = np.array([(p["t_s"], p["x_m"], p["y_m"]) for p in walked(placement).truth["track"]]).T
    places = np.interp(t, track[0], track[1] + 1j * track[2])
    return ORIGIN + places * np.exp(1j * np.radians(TURN_DEG))


def fixes_at(placement, t, sigma_m=0.5):
    noise = np.random.default_rng(0).normal(0, sigma_m, (len(t), 2)) @ [1, 1j]
    places = true_at(placement, t) + noise
    return np.column_stack([t, places.real, places.imag, np.full(len(t), sigma_m)])


def analyzed(placement, **options):
    return og.analyze(walked(placement).recording, placement, **options)


def places(table):
    return table["x_m"] + 1j * table["y_m"]


def misses_m(placement, steps):
    return abs(places(steps) - true_at(placement, steps["end_s"]))


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_steps_end_at_the_points_of_the_track(placement):
    walk = analyzed(placement)
    assert walk.steps.dtype.names[-7:] == COLUMNS
    assert places(walk.steps) == pytest.approx(places(walk.track)[1:])
    assert abs(np.diff(places(walk.track))) == pytest.approx(walk.steps["length_m"])
    assert np.isnan(walk.steps["z_m"]).all() == (placement == "waist")
    assert np.isnan(walk.steps["lat"]).all()
    assert walk.steps["heading_deg"][[10, -10]] == pytest.approx([0, 90], abs=12)


def test_height_follows_the_stairs():
    course = [Leg("still", 2), Leg("walk", 5), Leg("walk", step_count=20, rise_m=0.17)]
    rec = simulate_course("foot", [*course, Leg("walk", 4), Leg("still", 2)]).recording
    assert bench.live_steps(rec, "foot")["z_m"][-1] == pytest.approx(3.4, abs=0.25)


@either_way
@pytest.mark.parametrize("placement", ["foot", "shank", "waist", "hand"])
def test_a_start_with_a_heading_needs_no_fix(placement, refine):
    walk = analyzed(placement, start=START, refine=refine)
    assert places(walk.track)[0] == pytest.approx(ORIGIN)
    assert walk.steps["heading_deg"][0] == pytest.approx(TURN_DEG)
    assert misses_m(placement, walk.steps)[-1] < 2 * walk.steps["position_sigma_m"][-1] < 30
    assert codes(walk) == []


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_fixes_give_the_frame_and_smoothing_beats_the_filter(placement):
    fixes = fixes_at(placement, np.arange(1.0, 69, 6))
    smoothed, live = (analyzed(placement, fixes=fixes, refine=way).steps for way in (True, False))
    late = live[live["end_s"] > 14]
    assert misses_m(placement, smoothed).mean() < misses_m(placement, late).mean() < 1.2
    assert smoothed["position_sigma_m"].max() < 1.2
    assert smoothed["heading_deg"][5:25].mean() == pytest.approx(TURN_DEG, abs=6)
    assert np.isnan(live["heading_deg"][0])


def test_a_tracker_takes_fixes_as_they_come():
    rec, fixes = walked("waist").recording, fixes_at("waist", np.arange(0.25, 68, 0.5))
    tracker, found = og.Tracker("waist", start=START), []
    for first in range(0, len(rec), 50):
        for fix in fixes[first // 50 : first // 50 + 1]:
            tracker.push_fix(*fix)
        found.append(tracker.push(rec.acc[first : first + 50], rec.gyr[first : first + 50]))
    steps = np.concatenate([*found, tracker.flush()])
    wanted = analyzed("waist", start=START, fixes=fixes, refine=False).steps
    for name in ("x_m", "y_m", "heading_deg", "position_sigma_m"):
        assert steps[name] == pytest.approx(wanted[name], abs=1e-6)
    assert misses_m("waist", steps).mean() < 0.6


@either_way
@pytest.mark.parametrize("wild", [[3], [5, 6], [8]])
def test_wild_fixes_are_ignored(wild, refine):
    fixes = fixes_at("waist", np.arange(1.0, 69, 6))
    spoilt = fixes.copy()
    spoilt[wild, 1] += [60, -45][: len(wild)]
    walk = analyzed("waist", fixes=spoilt, refine=refine)
    without = analyzed("waist", fixes=np.delete(fixes, wild, axis=0), refine=refine)
    assert places(walk.steps) == pytest.approx(places(without.steps), abs=0.05)
    assert (codes(walk), codes(without)) == (["fixes_ignored"], [])


@either_way
def test_fixes_overrule_a_wrong_start(refine):
    fixes = fixes_at("foot", np.arange(8.0, 69, 4))
    walk = analyzed("foot", start=(0, 0, 0), fixes=fixes, refine=refine)
    assert misses_m("foot", walk.steps[walk.steps["end_s"] > 25]).max() < 1.5


def test_a_fix_in_standing_counts():
    steps = analyzed("waist", start=START, fixes=fixes_at("waist", [43.0]), refine=False).steps
    after = np.searchsorted(steps["end_s"], 43.0)
    assert steps["position_sigma_m"][after - 1] > 3
    assert max(steps["position_sigma_m"][after], misses_m("waist", steps)[after]) < 1


def test_one_fix_gives_no_heading():
    walk = analyzed("waist", fixes=fixes_at("waist", [1.0]))
    assert codes(walk) == ["heading_unknown"]
    assert (misses_m("waist", walk.steps) < 2 * walk.steps["position_sigma_m"]).all()


@either_way
@pytest.mark.parametrize("offset_s", [1.7e9, -1000])
def test_fixes_on_another_clock_are_reported(offset_s, refine):
    fixes = fixes_at("waist", np.arange(1.0, 69, 6)) + np.array([offset_s, 0, 0, 0])
    assert codes(analyzed("waist", fixes=fixes, refine=refine)) == ["fixes_ignored"]


@either_way
@pytest.mark.parametrize("placement", ["foot", "hand"])
def test_a_hole_widens_the_uncertainty_and_keeps_the_heading(placement, refine):
    rec = walked(placement).recording
    last = []
    for hole_s in (0, 0.15, 0.4, 3):
        kept = (rec.t < 30) | (rec.t >= 30 + hole_s)
        holed = og.Recording(rec.acc[kept], rec.gyr[kept], t=rec.t[kept])
        last.append(og.analyze(holed, placement, start=START, refine=refine).steps[-1:])
    last = np.concatenate(last)
    assert (np.diff(last["position_sigma_m"]) > 0).all()
    assert (misses_m(placement, last) < 2 * last["position_sigma_m"]).all()
    assert np.ptp(last["heading_deg"]) < 25


def test_without_a_gyroscope_the_heading_is_unknown():
    rec = walked("waist").recording
    tracker = og.Tracker("waist", start=START)
    steps = tracker.push(rec.acc)
    assert np.isnan(steps["heading_deg"]).all()
    assert misses_m("waist", steps)[-1] < 2 * steps["position_sigma_m"][-1]


@either_way
def test_gps_places_the_steps_and_a_start_keeps_its_frame(refine):
    rec, gps = walked("waist").recording, og.GpsTrack(*simulated_fixes(walked("waist")).T)
    rec = og.Recording(rec.acc, rec.gyr, rate_hz=100, gps=gps)
    free, started = (og.analyze(rec, "waist", refine=refine, start=s) for s in (None, START))
    steps = free.steps[-40:]
    north_m = (steps["lat"] - np.interp(steps["end_s"], gps.t, gps.lat)) * 111_000
    assert abs(north_m).mean() < 4
    assert np.isnan(free.steps["lat"][0]) != refine
    assert np.diff(steps["y_m"]) == pytest.approx(np.diff(steps["lat"]) * 111_200, abs=0.02)
    assert started.steps["lat"][-40:] == pytest.approx(steps["lat"], abs=1e-9)
    assert misses_m("waist", started.steps)[-1] < 10


def test_a_part_takes_fixes_on_the_recordings_clock_and_a_start_of_its_own():
    part = {"start_s": 26.0, "end_s": 60.0}
    walk = analyzed("foot", fixes=fixes_at("foot", np.arange(1.0, 69, 6)), **part)
    assert abs(places(walk.steps) - true_at("foot", walk.steps["end_s"] + 26)).max() < 1
    for start, first in ((None, 0), ((3, 4, 0), 3 + 4j)):
        walk = analyzed("foot", start=start, **part)
        assert places(walk.track)[0] == pytest.approx(first)
        assert places(walk.steps) == pytest.approx(places(walk.track)[1:])


@pytest.mark.parametrize(
    "options",
    [
        {"start": (1,)},
        {"start": (np.nan, 0, 0)},
        {"start": (0, 0, np.inf)},
        {"start": "here"},
        {"fixes": [[1, 2, 3]]},
        {"fixes": [[np.nan, 2, 3, 1]]},
        {"fixes": [[1, np.inf, 3, 1]]},
        {"fixes": [[1, 2, 3, -1]]},
    ],
)
def test_bad_starts_and_fixes_are_refused(options):
    with pytest.raises(og.InputError, match=r"start|fix"):
        analyzed("waist", **options)
    with pytest.raises(og.InputError, match=r"start|fix"):
        og.Tracker("waist", **options)


def test_the_command_takes_an_origin_and_a_file_of_fixes(tmp_path, capsys):
    rec, fixes = walked("foot").recording, fixes_at("foot", np.arange(1.0, 69, 6))
    imu, table = tmp_path / "walk.csv", tmp_path / "fixes.csv"
    header = {"delimiter": ",", "comments": ""}
    np.savetxt(imu, np.c_[rec.t, rec.acc, rec.gyr], "%.5f", header="t,ax,ay,az,gx,gy,gz", **header)
    np.savetxt(table, fixes[:, ::-1], header="sigma_m,y_m,x_m,t_s", **header)
    command = ["analyze", str(imu), "--placement", "foot", "--json"]
    for flags, within_m in ((["--fixes", str(table)], 1), (["--origin", *map(str, START)], 8)):
        assert main([*command, *flags]) == 0
        last = json.loads(capsys.readouterr().out)["steps"][-1]
        assert abs(places(last) - true_at("foot", last["end_s"])) < within_m
    table.write_text("1,2,3,1\n2,3,here,1\n")
    assert main([*command, "--fixes", str(table)]) == 1
    assert "line 2" in capsys.readouterr().err

"""The leg's delay, scale, clipped peaks, heading and floors, on real and simulated signals."""

import json

import numpy as np
import pytest

import odograph as og
from bench.accuracy import leg
from bench.accuracy.rates import thinned
from bench.metrics import score
from odograph._simulate import PHONE, Leg, simulate_course

STAND = Leg("still", 2.0)
on_leg = pytest.mark.parametrize("placement", ["foot", "shank"])
batch_and_live = pytest.mark.parametrize("refine", [True, False])


def simulated(placement, *legs, sensor=PHONE):
    sim = simulate_course(placement, [STAND, *legs, STAND], sensor)
    return sim.recording, sim.truth


@batch_and_live
@pytest.mark.parametrize("name", ["foot_llio", "foot_gaitmap"])
def test_a_delay_of_the_gyroscope_hardly_matters(cases, name, refine):
    def error(delay_ms):
        return score(leg.results(cases(name), refine, leg.delayed(delay_ms / 1000)))["distance_%"]

    assert max(map(error, (-20, -5, 5, 20))) <= error(0) + 0.5
    assert max(map(error, (-50, 50))) <= (2.0 if refine else 4.0)


def test_a_real_gyroscope_that_lags(cases):
    cases("foot_pennstate")
    figures = score(leg.results(leg.pennstate_controls(), True))
    assert figures["distance_%"] <= 1.5
    assert figures["stride_cm"] <= 2.5
    assert figures["coverage_%"] >= 90


def test_running_at_50_hz_loses_no_stance(cases):
    assert score((c, thinned(c, 50, True)) for c in cases("foot_llio"))["distance_%"] <= 0.7


@pytest.mark.parametrize(
    ("name", "within"), [("foot_ipol", 1.2), ("foot_llio", 0.8), ("shank_clinic", 3.0)]
)
def test_a_gyroscope_that_reads_low_is_corrected(cases, name, within):
    figures = leg.against_unspoilt(cases(name), True, leg.scaled(0.87))
    assert figures["change_%"] <= within
    assert figures["covered_%"] == 100
    assert figures["warned_%"] >= 75


@batch_and_live
def test_clipped_peaks_are_restored(cases, refine):
    figures = leg.against_unspoilt(cases("foot_ipol"), refine, leg.clipped(range_dps=250))
    assert figures["strides_found_%"] >= 99
    assert figures["change_%"] <= 2
    assert figures["covered_%"] == figures["warned_%"] == 100


def test_a_real_gyroscope_that_ends_at_250_deg_per_s(cases):
    path = cases("foot_ipol")[0].path.parents[2] / "reported" / "foot_clipped_250dps" / "foot.txt"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    rec = og.read(path, columns="t_ms - - - ax ay az gx gy gz - - -", gyr_unit="deg/s")
    walk = og.analyze(rec, "foot")
    lengths_m = walk.strides["length_m"][
        (walk.initial_contacts_s > 7) & (walk.initial_contacts_s < 19.5)
    ]
    assert len(lengths_m) == 11
    assert lengths_m.std() < 0.05 * lengths_m.mean()
    assert set(walk.steps["terrain"]) == {"level"}


@pytest.mark.parametrize("name", leg.LEVEL_SETS)
def test_level_floors_stay_level(cases, name):
    assert leg.height_drift(leg.results(cases(name), True))["height_%"] <= 0.1


@batch_and_live
def test_real_stairs_keep_their_height(cases, refine):
    assert leg.right_terrain(leg.results(cases("foot_stairs") + cases("foot_ximu"), refine)) >= 95
    heights_m = leg.staircase_heights_m(refine)
    assert heights_m == pytest.approx([heights_m.mean()] * 4, rel=0.03)


@batch_and_live
@pytest.mark.parametrize(
    ("placement", "rise_m"), [("foot", 0.015), ("foot", -0.035), ("shank", 0.04), ("shank", -0.04)]
)
def test_a_ramp_between_floors_keeps_its_height(placement, rise_m, refine):
    floor = Leg(step_count=20)
    rec, truth = simulated(placement, floor, Leg(step_count=20, rise_m=rise_m), floor)
    walk = og.analyze(rec, placement, refine=refine)
    assert walk.steps["rise_m"].sum() == pytest.approx(20 * rise_m, rel=0.2)
    assert set(walk.steps["terrain"][24:38]) == {"up" if rise_m > 0 else "down"}
    assert not walk.steps["rise_m"][np.r_[:18, 42:60]].any()
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=0.02)
    assert set(walk.steps["motion"]) == {"walk"}


@pytest.mark.parametrize("rise_m", [0.02, -0.02])
def test_a_walk_that_is_all_ramp_is_not_taken_for_a_delay(rise_m):
    rec, truth = simulated("foot", Leg(step_count=60, rise_m=rise_m))
    walk = og.analyze(rec, "foot")
    assert walk.track["z_m"][-1] == pytest.approx(60 * rise_m, rel=0.25)
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=0.015)


@on_leg
@batch_and_live
def test_the_heading_does_not_drift_at_rest(placement, refine):
    rec, _ = simulated(placement, Leg(step_count=10), Leg("still", 300), Leg(step_count=10))
    up = rec.acc[:100].mean(axis=0) / np.linalg.norm(rec.acc[:100].mean(axis=0))
    warming = np.outer(0.01 * rec.t / rec.t[-1], up)
    rec = og.Recording(rec.acc, rec.gyr + warming, t=rec.t)
    track = og.analyze(rec, placement, refine=refine).track
    xy = track["x_m"] + 1j * track["y_m"]
    assert abs(np.angle((xy[-1] - xy[10]) / xy[10], deg=True)) < 2


def test_a_rest_after_the_walk_corrects_its_heading():
    rec, _ = simulated("foot", Leg("walk", 40), Leg("still", 3))
    rec = og.Recording(rec.acc, rec.gyr + 0.03, t=rec.t).between(2.5, rec.t[-1])
    track = og.analyze(rec, "foot").track
    xy = track["x_m"] + 1j * track["y_m"]
    assert abs(np.angle((xy[-1] - xy[-11]) / (xy[10] - xy[0]), deg=True)) < 2


@pytest.mark.parametrize("speed_mps", [1.8, 2.0, 2.3])
def test_a_slow_jog_on_the_shank(speed_mps):
    rec, truth = simulated("shank", Leg("walk", 5), Leg("run", 20, speed_mps=speed_mps))
    walk = og.analyze(rec, "shank")
    assert walk.step_count == truth["step_count"]
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=0.02)


def test_a_scale_that_made_up_for_a_delay_keeps_its_distance(cases, tmp_path):
    """Without the correction of the delay, this walk measures 72.9 m."""
    rec = next(c for c in cases("foot_pennstate") if c.path.stem == "c03_left").recording
    profile = tmp_path / "old.json"
    head = '{"format": 1, "placement": "foot", "method": "auto", "models": {"leg_scale": '
    profile.write_text(head + '{"scale": 1.1, "sigma": 0.02}}}')
    assert og.analyze(rec, profile=profile).distance_m == pytest.approx(1.1 * 72.9, rel=0.01)
    own_m = og.analyze(rec, "foot").distance_m
    assert own_m > 1.05 * 72.9
    anew = og.calibrate([rec], [own_m], "foot")
    assert og.analyze(rec, profile=anew).distance_m == pytest.approx(own_m, rel=0.002)
    anew.save(profile)
    assert json.loads(profile.read_text())["models"]["leg_scale"]["scale"] == pytest.approx(
        1, abs=0.002
    )

"""The leg's stride table, and the gait table of every placement."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import odograph as og
from bench.accuracy.stride_table import set_errors, shank_errors
from odograph._simulate import PHONE, Leg, simulate_course

STAND = Leg("still", 2.0)
PHASES = ("stance_s", "swing_s")
ANGLES = ("contact_angle_deg", "lift_off_angle_deg")
G = 9.80665


def rocking_foot(contact_deg, lift_m):
    """Eight strides of 1.2 m, in which the toes go down and up by the same angle."""
    t = np.arange(0, 12, 0.005)
    strides = np.clip(t - 2, 0, 8)
    phase = np.clip(strides % 1 / 0.6, 0, 1)
    x = 1.2 * (strides // 1 + phase - np.sin(2 * np.pi * phase) / (2 * np.pi))
    z = lift_m * np.sin(np.pi * phase) ** 4
    lowered = np.sin(2 * np.pi * phase) * np.sin(np.pi * phase) ** 2
    lowered *= np.radians(contact_deg) / lowered.max()
    force = [np.gradient(np.gradient(axis, t), t) for axis in (x, 0 * x, z)]
    attitude = Rotation.from_rotvec(np.outer(lowered, [0, 1, 0]))
    acc = attitude.inv().apply(np.transpose(force) + np.array([0, 0, G]))
    gyr = np.outer(np.gradient(lowered, t), [0, 1, 0])
    rng = np.random.default_rng(0)
    acc, gyr = rng.normal(acc, 0.01), rng.normal(gyr, 0.001)
    mounting = Rotation.random(random_state=1)
    return og.Recording(mounting.apply(acc), mounting.apply(gyr), t=t), -np.degrees(lowered)


@pytest.mark.parametrize(("angle_deg", "lift_m"), [(25, 0.06), (50, 0.15)])
def test_angles_and_lift_of_an_analytic_foot(angle_deg, lift_m):
    rec, pitch_deg = rocking_foot(angle_deg, lift_m)
    walk = og.analyze(rec, "foot")
    assert walk.strides["max_lift_m"] == pytest.approx([lift_m] * 8, abs=0.003)
    at_lift_off = np.interp(walk.final_contacts_s, rec.t, pitch_deg)
    assert walk.strides["lift_off_angle_deg"] == pytest.approx(at_lift_off, abs=0.5)
    at_contact = np.interp(walk.initial_contacts_s, rec.t, pitch_deg)
    assert (walk.strides["contact_angle_deg"] > at_contact - 0.5).all()
    assert walk.strides["contact_angle_deg"].max() < angle_deg + 0.5


def test_angles_stance_and_swing_against_markers(cases):
    cases("foot_markers")
    errors = set_errors("foot_markers")
    for name in ANGLES:
        assert errors[name].std() <= 1.4
        assert abs(errors[name].mean()) <= 4
    assert all(abs(errors[name]).mean() <= 0.02 for name in PHASES)
    assert errors["max_lift_m"].std() < 0.01


@pytest.mark.parametrize(("name", "within_s"), [("foot_pennstate", 0.023), ("foot_ipol", 0.023)])
def test_stance_and_swing_of_other_people_and_sensors(cases, name, within_s):
    cases(name)
    errors = set_errors(name)
    for phase in PHASES:
        assert np.nanmean(abs(errors[phase])) <= within_s
        assert np.isfinite(errors[phase]).mean() > 0.95


def test_the_shanks_swing_is_the_feet(cases):
    cases("shank_clinic")
    assert abs(np.nanmean(shank_errors()["swing_s"])) < 0.02


@pytest.mark.parametrize(
    ("placement", "measured"),
    [
        ("foot", {*PHASES, *ANGLES, "max_lift_m"}),
        ("shank", {*PHASES, "max_lift_m"}),
        ("waist", set()),
    ],
)
def test_what_a_placement_cannot_measure_is_nan(placement, measured):
    walk = og.analyze(og.simulate(placement, duration_s=20)[0], placement)
    steady = walk.strides[walk.strides["steady"]]
    for name in (*PHASES, *ANGLES, "max_lift_m"):
        assert (np.isfinite(steady[name]) == (name in measured)).all(), name
    durations_s = steady["end_s"] - steady["start_s"]
    assert steady["speed_mps"] == pytest.approx(steady["length_m"] / durations_s)
    assert np.isnan(walk.strides["stance_s"][0])
    assert np.isfinite(walk.gait["stance_pct"][0]) == bool(measured)
    if measured:
        assert steady["stance_s"] + steady["swing_s"] == pytest.approx(durations_s)
        assert walk.gait["stance_pct"][0] == pytest.approx(61, abs=4)


def test_backward_strides_land_on_the_toes():
    legs = [STAND, Leg("walk", 20), STAND, Leg("backward", 8), STAND]
    strides = og.analyze(simulate_course("foot", legs, PHONE).recording, "foot").strides
    forward, backward = (strides[strides["steady"] & (strides["bout"] == i)] for i in (0, 1))
    assert forward["contact_angle_deg"].min() > 15
    assert backward["contact_angle_deg"].max() < -5


@pytest.mark.parametrize(("placement", "motion"), [("foot", "left"), ("shank", "run")])
def test_strides_that_hide_toe_off_have_no_phases(placement, motion):
    legs = [STAND, Leg("walk", 30), STAND, Leg(motion, 12), STAND]
    walk = og.analyze(simulate_course(placement, legs, PHONE).recording, placement)
    hidden = walk.steps["motion"][1::2] == motion
    assert hidden.sum() >= 4
    assert np.isnan(walk.strides["swing_s"][hidden]).all()
    assert np.isfinite(walk.strides["swing_s"][:15]).all()


def test_a_stride_with_lost_samples_has_no_phases():
    rec, truth = og.simulate("foot", duration_s=20)
    contact_s = truth["initial_contacts_s"][5]
    kept = abs(rec.t - contact_s) > 0.08
    strides = og.analyze(og.Recording(rec.acc[kept], rec.gyr[kept], t=rec.t[kept]), "foot").strides
    assert np.flatnonzero(np.isnan(strides["swing_s"])).tolist() == [5]
    assert np.flatnonzero(np.isnan(strides["stance_s"][:10])).tolist() == [0, 5, 6]


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_the_gait_table_leaves_out_starts_turns_and_stops(placement):
    straight = Leg("walk", 10, speed_mps=1.3)
    turn = Leg("walk", 3, speed_mps=0.6, turn_deg=180)
    legs = [STAND, straight, turn, straight, Leg("still", 4), straight, STAND]
    walk = og.analyze(simulate_course(placement, legs, PHONE).recording, placement, height_m=1.75)
    assert np.bincount(walk.steps["bout"]).tolist() == walk.bouts["step_count"].tolist()
    steady = walk.strides[walk.strides["steady"]]
    assert not np.any(
        (steady["start_s"] < walk.turns["end_s"]) & (steady["end_s"] > walk.turns["start_s"])
    )
    both = walk.gait[0]
    assert walk.gait["side"].tolist() == ["both", "left", "right"]
    assert both["stride_count"] == len(steady) > 0.5 * len(walk.strides)
    assert both["speed_mps"] == pytest.approx(1.3, rel=0.07)
    times_s = steady["end_s"] - steady["start_s"]
    assert both["stride_time_cv_pct"] == pytest.approx(100 * times_s.std(ddof=1) / times_s.mean())
    assert walk.to_dict()["gait"][0]["stride_length_m"] == pytest.approx(steady["length_m"].mean())


def test_the_gait_table_of_no_walk_is_empty():
    walk = og.analyze(og.Recording(np.tile([0, 0, G], (500, 1)), rate_hz=100), "waist")
    assert not walk.gait["stride_count"].any()
    assert np.isnan(walk.gait["speed_mps"]).all()

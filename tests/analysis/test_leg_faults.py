"""The leg's default method on signals that are spoilt as real sensors and links spoil them."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import odograph as og
from odograph._simulate import PHONE, Leg, simulate_course

on_leg = pytest.mark.parametrize("placement", ["foot", "shank"])
batch_and_live = pytest.mark.parametrize("refine", [True, False])
ACC, GYR = slice(1, 4), slice(4, 7)
STAND = Leg("still", 2.0)
REAL = ["foot_llio", "foot_gaitmap", "foot_clinic", "shank_clinic"]


def table(rec):
    return np.column_stack([rec.t, rec.acc, rec.gyr])


WALKS = {
    placement: table(simulate_course(placement, [STAND, Leg("walk", 50), STAND], PHONE).recording)
    for placement in ("foot", "shank")
}


def analyze(rows, placement, refine=True):
    rec = og.Recording(rows[:, ACC], rows[:, GYR], t=rows[:, 0])
    return og.analyze(rec, placement, refine=refine)


def changed(rows, columns, how, start_s=-np.inf, end_s=np.inf):
    rows, during = rows.copy(), (rows[:, 0] >= start_s) & (rows[:, 0] < end_s)
    rows[during, columns] = how(rows[during, columns])
    return rows


def late(rows, delay_s):
    t = rows[:, 0]
    return changed(
        rows, GYR, lambda g: np.column_stack([np.interp(t - delay_s, t, c) for c in g.T])
    )


def messages(walk):
    return {warning.code: warning.message for warning in walk.warnings}


def covers(walk, distance_m):
    return walk.distance_interval_m[0] < distance_m < walk.distance_interval_m[1]


def distance_after(walk, t_s):
    return walk.steps["length_m"][walk.steps["end_s"] > t_s].sum()


def real_walk(cases, name):
    case = cases(name)[-1]
    rows = table(case.recording)
    return rows[rows[:, 0] < 60], case.meta["placement"]


def named_walk(cases, name):
    return next(table(c.recording) for c in cases(name.split("/")[0]) if c.name == name)


def rest(standing, duration_s, tilt_rad, fidget_rad):
    """Rest at 100 Hz that begins and ends in the pose of `standing`, and has its noise."""
    t = np.arange(100 * duration_s) / 100
    mean, noise = standing[:, 1:].mean(axis=0), standing[:, 1:].std(axis=0)
    rows = np.column_stack([t, np.random.default_rng(0).normal(mean, noise, (len(t), 6))])
    away = np.sin(np.pi / 2 * np.clip(np.minimum(t, t[-1] - t) / 2 - 1, 0, 1)) ** 2
    angle = away * (tilt_rad + fidget_rad * np.sin(2 * t) * np.sin(t / 20) ** 8)
    axis = np.cross(mean[:3], [1, 0, 0])
    axis /= np.linalg.norm(axis)
    rows[:, ACC] += np.outer(np.cos(angle) - 1, mean[:3])
    rows[:, ACC] -= np.outer(np.sin(angle), np.cross(axis, mean[:3]))
    rows[:, GYR] += np.outer(np.gradient(angle, 0.01), axis)
    return rows


@on_leg
def test_hours_of_rest_at_any_tilt_change_no_walk(placement):
    walk = WALKS[placement]
    rests = [(7200, 0.0, 0.0), (1200, 1.4, 0.0), (1200, 0.3, 0.2)]
    day = np.vstack([part for kind in rests for part in (rest(walk[:100], *kind), walk)])
    day[:, 0] = np.arange(len(day)) / 100
    found, alone = analyze(day, placement), analyze(walk, placement)
    assert found.bouts["distance_m"] == pytest.approx([alone.distance_m] * 3, rel=0.01)
    # The fidgeting is as even as the slowest gait.
    assert [warning.code for warning in found.warnings] == ["uncounted_motion"]


@on_leg
@batch_and_live
@pytest.mark.parametrize("bias", [(0.2, 0, 0), (0, -0.2, 0), (0, 0, 0.2), (0.2, 0.2, -0.2)])
def test_a_large_gyroscope_bias_needs_no_standstill(placement, refine, bias):
    rows = WALKS[placement][500:]
    walk = analyze(changed(rows, GYR, lambda g: g + bias), placement, refine)
    assert walk.distance_m == pytest.approx(analyze(rows, placement).distance_m, rel=0.03)
    assert not walk.warnings


@on_leg
@pytest.mark.parametrize("turn_deg", [(0, 35, 0), (90, 0, 0), (0, 180, 0)])
def test_a_remounting_is_over_within_four_strides(placement, turn_deg):
    turn = Rotation.from_rotvec(turn_deg, degrees=True)
    rows = changed(changed(WALKS[placement], ACC, turn.apply, 20), GYR, turn.apply, 20)
    clean = analyze(WALKS[placement], placement)
    t_s = clean.initial_contacts_s[clean.initial_contacts_s > 20][3] + 0.2
    walk = analyze(rows, placement)
    assert distance_after(walk, t_s) == pytest.approx(distance_after(clean, t_s), rel=0.03)
    assert covers(walk, clean.distance_m)


MISMATCHES = {
    "13 % low": (lambda rows: changed(rows, GYR, lambda g: 0.87 * g), "too low"),
    "15 % high": (lambda rows: changed(rows, GYR, lambda g: 1.15 * g), "too high"),
    "clock 1.2 times": (lambda rows: changed(rows, 0, lambda t: 1.2 * t), "time too long"),
}


@on_leg
@batch_and_live
@pytest.mark.parametrize("name", MISMATCHES)
def test_a_mismatch_is_named_and_inside_the_interval(placement, refine, name):
    spoil, cause = MISMATCHES[name]
    walk = analyze(spoil(WALKS[placement]), placement, refine)
    assert cause in messages(walk)["gyroscope_mismatch"]
    assert covers(walk, analyze(WALKS[placement], placement).distance_m)


@on_leg
@batch_and_live
@pytest.mark.parametrize("delay_s", [-0.04, 0.04])
def test_a_long_delay_is_corrected(placement, refine, delay_s):
    walk = analyze(late(WALKS[placement], delay_s), placement, refine)
    clean_m = analyze(WALKS[placement], placement).distance_m
    assert walk.distance_m == pytest.approx(clean_m, rel=0.01 if placement == "foot" else 0.03)
    assert covers(walk, clean_m)


@on_leg
def test_a_passing_mismatch_is_timed_and_leaves_no_trace(placement):
    walk = analyze(changed(WALKS[placement], GYR, lambda g: 1.15 * g, 15, 30), placement)
    span = re.search(r"from (\S+) s to (\S+) s", messages(walk)["gyroscope_mismatch"])
    start_s, end_s = map(float, span.groups())
    assert start_s == pytest.approx(15, abs=3.5)
    assert 30 < end_s < 40  # The correction of the scale outlasts the fault by up to nine strides.
    clean = analyze(WALKS[placement], placement)
    t_s = clean.initial_contacts_s[-12] + 0.2
    assert distance_after(walk, t_s) == pytest.approx(distance_after(clean, t_s), rel=0.02)


@on_leg
@batch_and_live
@pytest.mark.parametrize(("columns", "factor"), [(0, 1.5), (0, 2), (GYR, 1.5), (5, -1)])
def test_no_impossible_step_comes_out(placement, refine, columns, factor):
    walk = analyze(changed(WALKS[placement], columns, lambda x: factor * x, 20), placement, refine)
    steps = walk.steps
    assert steps["length_m"].max() <= 2.5
    assert steps["length_m"][steps["motion"] != "run"].max(initial=0) <= 1.5
    assert walk.warnings


@pytest.mark.parametrize(
    ("name", "code"),
    [("shank_clinic/s05_right", "implausible_gait"), ("shank_unsw/s2_right_b", "no_stance")],
)
def test_a_clock_at_half_speed_is_not_taken_for_a_shuffle(cases, name, code):
    rows = named_walk(cases, name)
    assert not analyze(rows, "shank").warnings
    assert "rate" in messages(analyze(changed(rows, 0, lambda t: 0.5 * t), "shank"))[code]


def test_a_stride_lost_at_the_start_of_a_walk_widens_the_interval(cases):
    rows = named_walk(cases, "shank_unsw/s2_right_b")
    remounted = changed(rows, slice(1, 7), lambda v: v[:, [1, 2, 0, 4, 5, 3]], 12.5)
    assert covers(analyze(remounted, "shank"), analyze(rows, "shank").distance_m)


def test_early_strides_do_not_stop_the_learning_of_gravity(cases):
    """This sensor reads gravity 4 % low. It makes two short strides, and then rests for 20 s."""
    steps = analyze(named_walk(cases, "foot_pennstate/als08_left"), "foot").steps
    first_m, *next_m = steps["length_m"][steps["end_s"] > 20][:8:2]
    assert first_m < max(next_m)


@on_leg
@pytest.mark.parametrize(("period_s", "within"), [(10, 0.02), (1, 0.15)])
def test_holes_are_filled_and_widen_the_interval(placement, period_s, within):
    rows = WALKS[placement]
    walk = analyze(rows[(rows[:, 0] + 5) % period_s > 0.2], placement)
    clean = analyze(rows, placement)
    assert walk.distance_m == pytest.approx(clean.distance_m, rel=within)
    assert covers(walk, clean.distance_m)
    assert np.ptp(walk.distance_interval_m) > np.ptp(clean.distance_interval_m)


def test_filled_holes_do_not_depend_on_the_chunks():
    rows = WALKS["foot"][WALKS["foot"][:, 0] % 3 < 2.8]

    def lengths(count):
        tracker, chunks = og.Tracker("foot", rate_hz=100), np.array_split(rows, count)
        steps = [tracker.push(c[:, ACC], c[:, GYR], t=c[:, 0]) for c in chunks]
        return np.concatenate([*steps, tracker.flush()])["length_m"].tolist()

    assert lengths(1) == lengths(1500)


def test_a_fault_widens_the_interval_of_a_profile_too(tmp_path):
    profile = tmp_path / "me.json"
    head = '{"format": 1, "placement": "foot", "method": "auto", "models": {"leg_scale": '
    profile.write_text(head + '{"scale": 1.0, "sigma": 0.005}}}')
    rows = WALKS["foot"]
    rec = og.Recording(rows[:, ACC], 0.87 * rows[:, GYR], t=rows[:, 0])
    assert covers(og.analyze(rec, "foot", profile=profile), analyze(rows, "foot").distance_m)


@pytest.mark.parametrize("name", REAL)
def test_real_walks_survive_bias_and_holes(cases, name):
    rows, placement = real_walk(cases, name)
    clean_m = analyze(rows, placement).distance_m
    biased = [changed(rows, 4 + axis, lambda g: g + 0.2) for axis in range(3)]
    for spoilt in [*biased, rows[(rows[:, 0] + 5) % 10 > 0.2]]:
        assert analyze(spoilt, placement).distance_m == pytest.approx(clean_m, rel=0.05)


@pytest.mark.parametrize("name", REAL)
def test_real_walks_cover_a_mismatch_or_clipping(cases, name):
    rows, placement = real_walk(cases, name)
    clean_m = analyze(rows, placement).distance_m
    high = analyze(changed(rows, GYR, lambda g: 1.15 * g), placement)
    assert "gyroscope_mismatch" in messages(high)
    for walk in high, analyze(late(rows, 0.04), placement):
        assert walk.distance_m == pytest.approx(clean_m, rel=0.03)
        assert covers(walk, clean_m)
    assert covers(analyze(changed(rows, GYR, lambda g: g.clip(-4.36, 4.36)), placement), clean_m)


@pytest.mark.parametrize("name", [*REAL, "foot_stairs", "foot_ximu", "shank_tenmetre"])
def test_sound_real_walks_get_no_warning_of_a_fault(cases, name):
    for case in cases(name)[1::2]:
        walk = case.analyze(refine=False)
        assert not {"gyroscope_mismatch", "implausible_gait"} & set(messages(walk)), case.name


@on_leg
@batch_and_live
def test_a_vertical_forward_axis_is_refused(placement, refine):
    rows = WALKS[placement]
    rec = og.Recording(rows[:, ACC], rows[:, GYR], t=rows[:, 0])
    with pytest.raises(og.InputError, match="forward points nearly straight up or down"):
        og.analyze(rec, placement, forward=-rec.acc[:100].mean(axis=0), refine=refine)

"""A restored tracker against one that runs through."""

import copy
import json
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from bench.accuracy import restarts as bench
from odograph._core.pipeline import PLACEMENTS
from odograph._simulate import PHONE, Leg, Sensor, simulate_course
from outdoors import fixes

FIXTURES = Path(__file__).parents[1] / "fixtures"


@cache
def simulated(placement):
    return og.simulate(placement, duration_s=40, seed=1)[0]


def restored(tracker):
    return og.Tracker.from_state(tracker.save_state())


def rest_of(tracker, rec, first, **stamps):
    return np.concatenate(
        [tracker.push(rec.acc[first:], rec.gyr[first:], **stamps), tracker.flush()]
    )


def both_ways(rec, cut, placement, **options):
    """A tracker that runs through and a restored one, each with its steps after the cut."""
    tracker = og.Tracker(placement, **options)
    tracker.push(rec.acc[:cut], rec.gyr[:cut])
    return [(each, rest_of(each, rec, cut)) for each in (tracker, restored(tracker))]


def codes(tracker):
    return [warning.code for warning in tracker.warnings]


@pytest.mark.parametrize(
    ("placement", "method"), [*((name, "auto") for name in PLACEMENTS), *bench.LIVE_METHODS]
)
def test_a_restart_costs_at_most_a_stride_or_three_steps(placement, method):
    for clock in ("run on", "none", "from zero", "jump"):
        costs = bench.costs(simulated(placement), clock, 3, placement=placement, method=method)
        assert len(costs) == 3
        for cost in costs:
            assert abs(cost.steps) <= (2 if placement in ("foot", "shank") else 3)
            assert abs(cost.distance_share) < 0.04
            assert cost.position_share < 0.05


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_restarts_after_every_chunk_count_nothing_twice(placement):
    rec, tracker, found = simulated(placement), og.Tracker(placement), []
    for first in range(0, len(rec), 37):
        tracker = pickle.loads(pickle.dumps(tracker))
        found.append(tracker.push(rec.acc[first : first + 37], rec.gyr[first : first + 37]))
    steps, whole = (
        np.concatenate([*found, tracker.flush()]),
        og.analyze(rec, placement, refine=False),
    )
    assert abs(len(steps) - whole.step_count) <= 2
    assert tracker.step_count == len(steps)
    assert tracker.distance_m == pytest.approx(whole.distance_m, rel=0.03)
    assert (steps["start_s"][1:] >= steps["end_s"][:-1] - 1e-9).all()
    assert steps["bout"][-1] == whole.steps["bout"][-1]
    assert codes(tracker) == []


def test_saving_changes_nothing_and_restoring_loses_nothing():
    rec = simulated("pocket")
    saved, plain = og.Tracker("pocket"), og.Tracker("pocket")
    for tracker in (saved, plain):
        tracker.push(rec.acc[:2000], rec.gyr[:2000])
    state = saved.save_state()
    again = og.Tracker.from_state(state.encode())
    assert again.save_state() == state == copy.deepcopy(saved).save_state()
    for name in ("distance_m", "distance_interval_m", "step_count", "time_s", "warnings"):
        assert getattr(again, name) == getattr(saved, name)
    assert rest_of(saved, rec, 2000).tobytes() == rest_of(plain, rec, 2000).tobytes()
    assert len(state) < 60_000


def test_a_restored_tracker_can_flush_before_any_sample():
    rec, tracker = simulated("waist"), og.Tracker("waist")
    tracker.push(rec.acc[:1000], rec.gyr[:1000])
    again = restored(tracker)
    held = tracker.flush()
    assert len(held) > 0
    assert again.flush()["end_s"] == pytest.approx(held["end_s"], abs=0.05)
    assert len(again.flush()) == len(restored(again).flush()) == 0
    assert rest_of(again, rec, 1000, t=rec.t[1000:] - 10)["end_s"][0] < 2


@pytest.mark.parametrize("placement", ["foot", "waist"])
@pytest.mark.parametrize(("first_s", "code"), [(30.0, "gap"), (0.0, "restart"), (None, "restart")])
def test_an_outage_is_reported_and_widens_both_error_bars(placement, first_s, code):
    rec, tracker = simulated(placement), og.Tracker(placement)
    tracker.push(rec.acc[:1000], rec.gyr[:1000], t=rec.t[:1000])
    again, t = restored(tracker), None if first_s is None else rec.t[1325:] - rec.t[1325] + first_s
    steps, unbroken = rest_of(again, rec, 1325, t=t), rest_of(tracker, rec, 1000)
    assert codes(again) == [code]
    assert steps["end_s"][-1] == pytest.approx(
        unbroken["end_s"][-1] - 13.25 + (11 if first_s is None else first_s), abs=0.1
    )
    assert steps["position_sigma_m"][-1] > 1.5 * unbroken["position_sigma_m"][-1]
    assert np.ptp(again.distance_interval_m) > np.ptp(tracker.distance_interval_m)


def test_held_back_steps_keep_their_times_across_a_jump_of_the_clock():
    rec = simulated("waist")
    (_, whole), (tracker, steps) = (
        bench.run(rec, 1000, "jump", restart, placement="waist") for restart in (False, True)
    )
    wanted_s = np.where(whole["end_s"] > 10, whole["end_s"] + bench.JUMP_S, whole["end_s"])
    assert steps["end_s"] == pytest.approx(wanted_s, abs=0.06)
    assert codes(tracker) == ["gap"]


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_the_forward_axis_is_kept(placement):
    course = [Leg("still", 2), Leg("walk", 30), Leg("still", 10), Leg("backward", 8)]
    rec = simulate_course(placement, [*course, Leg("still", 2)]).recording
    _, (_, steps) = both_ways(rec, 4100, placement)
    new = rest_of(og.Tracker(placement), rec, 4100)
    assert np.mean(steps["motion"] == "backward") > 0.7 > np.mean(new["motion"] == "backward")


def test_the_legs_sensor_errors_are_kept():
    rec = simulate_course("shank", [Leg("still", 3), Leg("walk", 50), Leg("still", 2)]).recording
    late = np.column_stack([np.interp(rec.t - 0.03, rec.t, axis) for axis in rec.gyr.T])
    rec = og.Recording(rec.acc, late + np.array([0.02, -0.03, 0.04]), rate_hz=100)
    (_, wanted), (tracker, steps) = both_ways(rec, 4000, "shank")
    assert steps["length_m"] == pytest.approx(wanted["length_m"], abs=0.01)
    assert steps["heading_deg"] == pytest.approx(wanted["heading_deg"], abs=1.5)
    assert steps["side"].tolist() == wanted["side"].tolist()
    sensor = json.loads(tracker.save_state())["learned"]["sensor"]
    assert sensor["gyr_delay_s"]["value"] == pytest.approx([0.03], abs=0.005)
    assert sensor["gyr_bias_radps"]["value"] == pytest.approx([0.02, -0.03, 0.04], abs=0.006)


def test_the_trunks_scale_and_bias_are_kept():
    bout = [Leg("walk", 6), Leg("walk", 2, turn_deg=180), Leg("walk", 6), Leg("still", 4)]
    course = [Leg("still", 4), *bout * 4, Leg("walk", 40), Leg("still", 2)]
    rec = simulate_course("waist", course, Sensor(gyr_bias_radps=0.02), length_scale=1.2).recording
    (_, wanted), (_, steps) = both_ways(rec, 9000, "waist")
    new = rest_of(og.Tracker("waist"), rec, 9000)
    kept_m, wanted_m, new_m = (each["length_m"][5:25].mean() for each in (steps, wanted, new))
    assert abs(kept_m / wanted_m - 1) < 0.015 < 0.05 < abs(new_m / wanted_m - 1)
    assert steps["heading_deg"][-5:].mean() == pytest.approx(
        wanted["heading_deg"][-5:].mean(), abs=3
    )


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_a_turn_on_the_spot_before_a_restart_at_rest_is_kept(placement):
    course = [Leg("still", 3), Leg("walk", 10), Leg("still", 30), Leg("walk", 10), Leg("still", 2)]
    rec = simulate_course(placement, course).recording
    gyr, up = rec.gyr.copy(), rec.acc[1700:2100].mean(axis=0)
    gyr[1700:2100] += np.outer(np.hanning(400), up / np.linalg.norm(up)) * np.pi / 4
    (_, wanted), (_, steps) = both_ways(og.Recording(rec.acc, gyr, rate_hz=100), 3800, placement)
    assert wanted["heading_deg"].mean() == pytest.approx(90, abs=8)
    assert steps["heading_deg"].mean() == pytest.approx(wanted["heading_deg"].mean(), abs=3)
    assert steps["position_sigma_m"][-1] == pytest.approx(wanted["position_sigma_m"][-1], rel=0.1)


@pytest.mark.parametrize("method", ["auto", "logic"])
def test_the_gps_calibration_and_the_place_are_kept(method):
    walked = simulate_course("waist", [Leg("still", 2), Leg("walk", 110), Leg("still", 2)], PHONE)
    rec, tracker = walked.recording, og.Tracker("waist", method=method)
    tracker.push_gps(*(column[:95] for column in fixes(walked.truth, scale=1.2)), accuracy_m=1.0)
    tracker.push(rec.acc[:9500], rec.gyr[:9500])
    again = restored(tracker)
    assert again.profile == tracker.profile is not None
    steps, wanted = (rest_of(each, rec, 9500)[:25] for each in (again, tracker))
    assert steps["length_m"].mean() == pytest.approx(wanted["length_m"].mean(), rel=0.02)
    assert steps["lon"] == pytest.approx(wanted["lon"], abs=1e-5)


def test_wrong_units_and_axes_stay_corrected():
    course = [Leg("still", 2), Leg("walk", 30), Leg("still", 10), Leg("walk", 10), Leg("still", 2)]
    rec = simulate_course("foot", course).recording
    acc, gyr, t = rec.acc / 9.80665, np.degrees(rec.gyr)[:, [1, 0, 2]] * [1, -1, 1], 1000 * rec.t
    tracker = og.Tracker("foot")
    tracker.push(acc[:4000], gyr[:4000], t=t[:4000])
    again = restored(tracker)
    steps, wanted = (each.push(acc[4000:], gyr[4000:], t=t[4000:]) for each in (again, tracker))
    assert steps["end_s"] == pytest.approx(wanted["end_s"], abs=0.15)
    assert steps["length_m"] == pytest.approx(wanted["length_m"], abs=0.02)
    assert sorted(codes(again)) == ["acc_unit", "gyr_axes", "gyr_unit", "time_unit"]


def test_fixes_after_a_restart_are_on_the_new_clock():
    rec = simulate_course("foot", [Leg("still", 2), Leg("walk", 40), Leg("still", 2)]).recording
    tracker = og.Tracker("foot", start=(0, 0, 0))
    tracker.push(rec.acc[:2000], rec.gyr[:2000], t=rec.t[:2000] + 500)
    again = restored(tracker)
    again.push_fix(10.0, 36.5, 2.0, 0.1)
    steps = rest_of(restored(again), rec, 2000, t=rec.t[2000:] - 20)
    assert np.interp(10.7, steps["end_s"], steps["y_m"]) == pytest.approx(2, abs=0.4)


def test_options_are_kept_before_the_first_sample_too():
    rec, truth = og.simulate("waist", duration_s=30)
    profile = og.calibrate(rec, 1.1 * truth["distance_m"], "waist", method="logic")
    for options in (
        {"profile": profile},
        {"height_m": 1.9, "sensor_height_m": 1.1, "treadmill": True, "forward": (0, 1, 0)},
        {"start": (1, 2), "fixes": [(9, 5, 5, 1), (20, 5, 15, 1)], "rate_hz": 101},
    ):
        tracker = og.Tracker("waist", **options)
        again = restored(tracker)
        assert again.time_s is None
        steps = again.push(rec.acc).tobytes()
        assert steps == tracker.push(rec.acc).tobytes()
        assert steps != og.Tracker("waist").push(rec.acc).tobytes()


def test_a_bad_chunk_leaves_a_restored_tracker_as_it_was():
    rec, tracker = simulated("waist"), og.Tracker("waist")
    tracker.push(rec.acc[:1000], rec.gyr[:1000])
    again = restored(tracker)
    with pytest.raises(og.InputError, match="gyroscope"):
        again.push(rec.acc[1000:1010])
    assert again.save_state() == tracker.save_state()


@pytest.mark.parametrize("placement", ["foot", "pocket"])
def test_a_state_of_format_1_opens_and_goes_on(placement):
    """Each was saved after the first 20 s, with the start (1, 2, 90). Never write them anew."""
    text = (FIXTURES / f"state_format_1_{placement}.json").read_text()
    stored, tracker = json.loads(text), og.Tracker.from_state(text)
    assert tracker.distance_m == stored["totals"]["distance_m"] > 15
    assert tracker.step_count == stored["counts"]["steps"]
    rec, truth = og.simulate(placement, duration_s=40, seed=1)
    last, end = rest_of(tracker, rec, 2000)[-1], truth["track"][-1]
    assert abs(tracker.step_count - truth["step_count"]) <= 3
    miss_m = np.hypot(last["x_m"] - 1 + end["y_m"], last["y_m"] - 2 - end["x_m"])
    assert miss_m < 2 * last["position_sigma_m"] < 25


def test_a_state_may_be_laid_out_anew_but_not_changed():
    text = (FIXTURES / "state_format_1_foot.json").read_text()
    state = json.loads(text)
    relaid = json.dumps(state, indent=2, sort_keys=True).replace("foot", "f\\u006f\\u006Ft")
    assert og.Tracker.from_state(relaid).distance_m == state["totals"]["distance_m"]
    with pytest.raises(og.InputError, match="newer version"):
        og.Tracker.from_state(json.dumps(state | {"format": 2}))
    state["totals"]["distance_m"] += 1
    profile = (FIXTURES / "profile_format_1.json").read_text()
    for damaged in (json.dumps(state), text[:-9], "", "[]", profile, b"\xff\0", "\ud800"):
        with pytest.raises(og.InputError, match="state is damaged"):
            og.Tracker.from_state(damaged)
    with pytest.raises(og.InputError, match="text from save_state"):
        og.Tracker.from_state(None)


def test_a_published_methods_parameters_are_kept():
    rec, options = simulated("foot"), {"method": "openshoe", "params": {"shoe.threshold": 4e3}}
    (_, wanted), (_, steps) = both_ways(rec, 0, "foot", **options)
    usual = rest_of(og.Tracker("foot", method="openshoe"), rec, 0)
    assert steps.tobytes() == wanted.tobytes() != usual.tobytes()

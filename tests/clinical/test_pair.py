"""Both legs together. The simulated left leg is the right one, mirrored and delayed."""

import csv
import json
import pickle
from datetime import datetime, timedelta, timezone
from functools import cache

import numpy as np
import pytest

import odograph as og
from bench.accuracy.two_feet import offset_errors_s, pairs_of, support_errors
from exports import clean, codes, write
from odograph._simulate import PHONE, Leg, simulate_course
from odograph.cli import main

STAND = Leg("still", 4.0)
COURSE = [STAND, Leg("walk", 14), Leg("walk", 3, turn_deg=180), Leg("walk", 20), STAND]
MIRROR = np.array([1, -1, 1])
START = datetime(2024, 5, 1, 9, tzinfo=timezone.utc)
#: From each right contact to the next left one; a stride takes about 1.05 s.
LEFT_STEP_S = 0.58


@cache
def legs(placement="foot"):
    """Left and right on one clock, and the right's truth."""
    sim = simulate_course(placement, COURSE, PHONE)
    # The left leg takes the mirrored course, so that both turn the same way.
    mirrored = [*COURSE[:2], Leg("walk", 3, turn_deg=-180), *COURSE[3:]]
    other = simulate_course(placement, mirrored, PHONE).recording
    rows = np.maximum(np.arange(len(other)) - round(100 * LEFT_STEP_S), 0)
    rows[rows == 0] = np.arange(np.sum(rows == 0))[::-1]
    left = og.Recording(other.acc[rows] * MIRROR, other.gyr[rows] * -MIRROR, rate_hz=100)
    return left, sim.recording, sim.truth


def dated(rec, start):
    return og.Recording(rec.acc, rec.gyr, t=rec.t, start_time=start)


@pytest.mark.parametrize("placement", ["foot", "shank"])
def test_a_limp_has_its_step_times_support_and_sign(placement):
    left, right, truth = legs(placement)
    pair = og.analyze_pair(left, right, placement, offset_s=0)
    assert not pair.warnings
    assert pair.distance_m == pytest.approx(truth["distance_m"], rel=0.03)
    assert pair.step_count == truth["step_count"]
    both, left_row, right_row = pair.gait
    stride_s = np.median(np.diff(truth["initial_contacts_s"]))
    assert left_row["step_time_s"] == pytest.approx(LEFT_STEP_S, abs=0.01)
    assert right_row["step_time_s"] == pytest.approx(stride_s - LEFT_STEP_S, abs=0.02)
    wanted_pct = 100 * (2 * LEFT_STEP_S - stride_s) / (stride_s / 2)
    assert both["step_time_asymmetry_pct"] == pytest.approx(wanted_pct, abs=4)
    assert both["double_support_pct"] == pytest.approx(2 * both["stance_pct"] - 100, abs=0.5)
    assert both["single_support_pct"] == pytest.approx(100 - both["stance_pct"], abs=0.5)
    assert not any("step_length" in name for name in pair.gait.dtype.names)


def test_each_legs_row_is_that_of_its_own_walk():
    pair = og.analyze_pair(*legs()[:2], offset_s=0)
    for row, walk in zip(pair.gait[1:], (pair.left, pair.right), strict=True):
        for name in walk.gait.dtype.names[1:]:
            if not name.startswith("step_time") and "asymmetry" not in name:
                assert row[name] == pytest.approx(walk.gait[name][0]), name
    assert pickle.loads(pickle.dumps(pair)).to_dict() == json.loads(json.dumps(pair.to_dict()))


@pytest.fixture
def real_feet(cases):
    cases("foot_markers")
    return [case.recording for case in next(pairs_of("foot_markers"))]


@pytest.mark.parametrize("cut_s", [-6.1, -0.52, 0.3, 1.08, 4.4])
def test_starts_stops_and_turns_give_the_offset_but_no_step_times(real_feet, cut_s):
    left, right = real_feet
    pair = og.analyze_pair(left.between(max(-cut_s, 0)), right.between(max(cut_s, 0)), "foot")
    assert pair.offset_s == pytest.approx(cut_s, abs=0.02)
    assert (pair.offset_source, codes(pair)) == ("movement", ["pair_offset"])
    assert np.isnan(pair.gait["step_time_s"][1:]).all()
    assert np.isnan(pair.gait["step_time_asymmetry_pct"][0])
    assert np.isfinite(pair.gait["double_support_pct"]).all()


def test_stamps_align_the_legs_and_a_late_start_loses_nothing():
    left, right, truth = legs()
    east = START.astimezone(timezone(timedelta(hours=2)))
    pair = og.analyze_pair(dated(left, START), dated(right, east).between(9.0), "foot")
    assert (pair.offset_s, pair.offset_source, pair.warnings) == (9.0, "stamps", [])
    assert pair.distance_m == pytest.approx(truth["distance_m"], rel=0.025)
    assert abs(pair.step_count - truth["step_count"]) <= 1
    assert pair.gait["step_time_s"][1] == pytest.approx(LEFT_STEP_S, abs=0.01)


@pytest.mark.parametrize("wrong_s", [0.4, 3.15, 3600])
def test_wrong_stamps_are_not_believed(real_feet, wrong_s):
    left, right = real_feet
    late = START + timedelta(seconds=wrong_s)
    pair = og.analyze_pair(dated(left, START), dated(right, late), "foot")
    assert pair.offset_s == pytest.approx(0, abs=0.02)
    assert "stamps" in pair.warnings[0].message


def test_an_even_walk_without_start_or_stop_has_no_offset():
    _, rec, truth = legs()
    cycle = slice(*(round(100 * t_s) + 25 for t_s in truth["initial_contacts_s"][2:4]))
    acc, gyr = np.tile(rec.acc[cycle], (30, 1)), np.tile(rec.gyr[cycle], (30, 1))
    left = og.Recording(acc[250:] * MIRROR, gyr[250:] * -MIRROR, rate_hz=100)
    right = og.Recording(acc, gyr, rate_hz=100)
    pair = og.analyze_pair(left, right, "foot")
    assert pair.left.step_count > 40
    assert pair.offset_s is None
    assert "pair_unaligned" in codes(pair)
    assert np.isnan(pair.gait["double_support_pct"]).all()
    with pytest.raises(og.InputError, match="offset"):
        og.analyze_pair(pair.left, pair.right, start_s=3)


def test_swapped_disagreeing_and_unsynchronised_legs_are_reported():
    left, right, truth = legs()
    assert codes(og.analyze_pair(right, left, offset_s=0)) == ["legs_swapped"]
    out_of_step = og.analyze_pair(left, right, offset_s=LEFT_STEP_S)
    assert codes(out_of_step) == ["legs_out_of_step"]
    assert np.isnan(out_of_step.gait["double_support_pct"][0])
    kept = abs(right.t - 17) > 1.5
    holed = og.Recording(right.acc[kept], right.gyr[kept], t=right.t[kept])
    pair = og.analyze_pair(left, holed, offset_s=0)
    assert {"legs_disagree", "gap"} <= set(codes(pair))
    assert pair.warnings[-1].message.startswith("Right leg: ")
    assert pair.distance_interval_m[0] < pair.right.distance_m < truth["distance_m"]
    assert truth["distance_m"] < pair.distance_interval_m[1]


def test_a_given_offset_that_is_a_stride_off_is_obeyed_with_a_warning(real_feet):
    pair = og.analyze_pair(*real_feet, offset_s=-1.05)
    assert (pair.offset_s, pair.offset_source) == (-1.05, "given")
    assert "pair_offset" in codes(pair)


def test_parts_add_up_to_the_whole():
    whole = og.analyze_pair(*legs()[:2], offset_s=0)
    first, second = (
        og.analyze_pair(whole.left, whole.right, offset_s=0, **part)
        for part in ({"end_s": 9.3}, {"start_s": 9.3})
    )
    assert 4 < first.distance_m < 9
    assert first.distance_m + second.distance_m == pytest.approx(whole.distance_m)
    assert len(first.strides) + len(second.strides) == len(whole.strides)


def test_legs_at_rest_give_nothing():
    left, right, _ = legs()
    pair = og.analyze_pair(
        dated(left, START).between(0, 3), dated(right, START).between(0, 3), "foot"
    )
    assert (pair.distance_m, pair.step_count, pair.offset_s, pair.warnings) == (0, 0, 0, [])
    assert pair.to_dict()["gait"][0]["speed_mps"] is None


def test_bad_input_names_its_cause():
    left, right, _ = legs()
    shank = og.analyze(legs("shank")[1], "shank")
    for arguments, options, cause in [
        ((left, left), {}, "same recording"),
        ((left, right, "waist"), {}, "two feet or two shanks"),
        ((left, shank), {}, "on the shank, not the foot"),
        ((shank, shank), {"method": "wsi"}, "method cannot apply"),
        ((left, "absent.csv"), {}, "the right leg: absent.csv"),
        ((left, right), {"offset_s": 500}, "do not overlap"),
        ((left, right), {"offset_s": "soon"}, "offset_s"),
        ((left, right), {"offset_s": 0, "start_s": 500}, "outside the recordings"),
    ]:
        with pytest.raises(og.InputError, match=cause):
            og.analyze_pair(*arguments, **options)


def test_double_support_of_real_feet(cases):
    cases("foot_ipol")
    found, true = support_errors()["double_support_pct"].T
    assert abs(found - true).mean() <= 2


@pytest.mark.parametrize(("name", "within_s"), [("foot_ipol", 0.03), ("foot_clinic", 0.12)])
def test_the_offset_of_real_feet_is_right_or_unknown(cases, name, within_s):
    cases(name)
    errors_s = offset_errors_s(name)
    assert np.isfinite(errors_s).mean() > 0.8
    assert np.nanmax(abs(errors_s)) < within_s


def test_synchronise_warns_of_two_legs(real_feet, recwarn):
    left, right = real_feet
    og.signal.synchronise(left, left.between(2))
    assert not recwarn
    with pytest.warns(UserWarning, match="half a stride.*analyze_pair"):
        og.signal.synchronise(left, right)


@pytest.fixture
def words(tmp_path):
    left, right = (
        str(write(tmp_path, clean(np.column_stack([rec.t, rec.acc, rec.gyr])), f"<{side}>.csv"))
        for rec, side in zip(legs()[:2], ("left", "right"), strict=True)
    )
    return ["analyze", left, "--pair", right, "--pair-offset", "0"]


def test_the_command_prints_and_writes_the_pair(words, tmp_path, capsys):
    table, page = tmp_path / "strides.csv", tmp_path / "pair.html"
    outputs = ["--csv", str(table), "--report", str(page)]
    assert main([*words, *outputs]) == 0
    printed = capsys.readouterr().out
    assert main([*words, *outputs, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result == og.analyze_pair(words[1], words[3], offset_s=0).to_dict()
    for text in (printed, page.read_text("utf-8")):
        assert f"{result['gait'][0]['double_support_pct']:.1f}" in text
        assert "do not measure step length" in text
        assert "<left>" not in text
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [row["side"] for row in rows] == [stride["side"] for stride in result["strides"]]


def test_the_command_keeps_the_right_legs_file(words, capsys):
    assert main([*words, "--csv", words[3]]) == 1
    assert og.read(words[3]).duration_s > 20


@pytest.mark.parametrize(
    "flags", ["--pair-offset 1", "b --pair c", "--pair b --daily", "--pair b --gpx c"]
)
def test_flags_that_do_not_fit_a_pair_are_refused(flags):
    with pytest.raises(SystemExit) as stop:
        main(["analyze", "a", *flags.split()])
    assert stop.value.code == 2


def test_a_common_start_is_assumed_only_with_a_warning(real_feet):
    pair = og.analyze_pair(*real_feet)
    assert (pair.offset_s, pair.offset_source, codes(pair)) == (0, "first_samples", ["pair_offset"])
    assert np.isfinite(pair.gait["step_time_s"]).all()

import csv
import json
import pickle

import numpy as np
import pytest

import odograph as og
from bench.accuracy import walk_tests as bench
from exports import clean, write
from odograph._simulate import Leg
from odograph._types.walk_test import PHASES
from odograph.cli import main
from protocols import (
    BORDERS_S,
    corridor,
    one_after_another,
    rectangle,
    stand,
    true_m,
    up_and_go,
    walked,
)


def codes(test):
    return [warning.code for warning in test.warnings]


def shuttle(placement="waist", **options):
    """Lengths of 15 m for over two minutes, by a walker whose steps the model does not expect."""
    return walked(placement, stand(5), *corridor(15, 10, **options), stand(3), length_scale=1.1)


@pytest.mark.parametrize("placement", ["foot", "waist", "pocket", "wrist"])
def test_the_course_gives_the_distance_in_exactly_the_time(placement):
    walk = shuttle()  # The body follows the course, and a foot cuts its corners.
    test = og.walk_test(shuttle(placement).recording, "2mwt", placement, course_m=15)
    assert (test.start_s, test.total_s) == (pytest.approx(5, abs=0.7), 120)
    true = true_m(walk, test.start_s, test.end_s)
    assert test.distance_m == pytest.approx(true, abs=0.8)
    assert test.distance_interval_m[0] < true < test.distance_interval_m[1]
    assert test.lengths["distance_m"][:-1].tolist() == [15] * int(true // 15)
    assert test.minutes["distance_m"].sum() == pytest.approx(test.distance_m)
    first_minute_m = true_m(walk, test.start_s, test.start_s + 60)
    assert test.minutes["distance_m"][0] == pytest.approx(first_minute_m, abs=0.8)
    assert (codes(test), len(test.stops)) == ([], 0)


def test_without_a_course_the_distance_is_the_imus():
    rec = shuttle().recording
    test = og.walk_test(rec, "2MWT", "waist", start_s=10)
    part = og.analyze(rec, "waist", start_s=10, end_s=130)
    assert (test.start_s, test.end_s, test.course_m) == (10, 130, None)
    assert test.distance_m == pytest.approx(part.distance_m, rel=1e-3)
    assert test.distance_interval_m == pytest.approx(part.distance_interval_m, rel=1e-3)


def test_a_start_in_mid_course_is_no_full_length():
    walk = shuttle()
    test = og.walk_test(walk.recording, "2mwt", "waist", course_m=15, start_s=11)
    assert (test.lengths["full_count"][0], codes(test)) == (0, ["uneven_lengths"])
    assert test.distance_m == pytest.approx(true_m(walk, 11, 131), abs=1)


@pytest.mark.parametrize(
    ("legs", "course_m", "laps"),
    [
        (rectangle(14, 6, 5), 40, True),
        (rectangle(14, 6, 5), 20, False),
        ([Leg(distance_m=12), Leg(distance_m=8, turn_deg=-180)] * 9, 40, True),
        ([Leg(distance_m=35, turn_deg=360)] * 5, 35, True),
        (corridor(15, 10, (180, 180)), 15, False),
    ],
    ids=["rectangle", "end to end", "oval", "circle", "round the cones"],
)
def test_laps_of_a_loop_count(legs, course_m, laps):
    walk = walked("waist", stand(5), *legs, stand(3))
    test = og.walk_test(walk.recording, "2mwt", "waist", course_m=course_m)
    assert (test.laps, test.course_m) == (laps, course_m)
    assert test.distance_m == pytest.approx(true_m(walk, test.start_s, test.end_s), rel=0.015)


@pytest.mark.parametrize(("course_m", "used"), [(25, True), (8, True), (30, True), (100, False)])
def test_a_wrong_course_is_warned_of_and_the_interval_holds_the_truth(course_m, used):
    walk = shuttle()
    test = og.walk_test(shuttle("foot").recording, "2mwt", "foot", course_m=course_m)
    assert codes(test) == ["course_mismatch"]
    assert (test.course_m is not None) == used
    low_m, high_m = test.distance_interval_m
    assert low_m < true_m(walk, test.start_s, test.end_s) < high_m


def test_a_turn_in_mid_course_is_scaled_and_warned_of():
    legs = corridor(15, 10)
    legs[6] = legs[8] = Leg(distance_m=6, speed_mps=1.2)
    walk = walked("waist", stand(5), *legs, Leg(distance_m=10), stand(3))
    test = og.walk_test(walk.recording, "2mwt", "waist", course_m=15)
    assert "uneven_lengths" in codes(test)
    assert test.distance_m == pytest.approx(true_m(walk, test.start_s, test.end_s), rel=0.02)


def test_without_a_gyroscope_the_course_is_said_to_be_unused():
    rec = shuttle().recording
    test = og.walk_test(og.Recording(rec.acc, t=rec.t), "2mwt", "waist", course_m=15)
    assert (codes(test), test.course_m) == (["course_unused"], None)


def test_the_walk_to_the_line_is_left_out_and_a_rest_is_a_stop():
    legs = [Leg(duration_s=50), stand(15), Leg(duration_s=56)]
    walk = walked(
        "waist",
        stand(2),
        Leg(duration_s=20),
        stand(8),
        *legs,
        stand(6),
        Leg(duration_s=30),
        stand(2),
    )
    test = og.walk_test(walk.recording, "2mwt", "waist")
    assert (len(test.tests), test.start_s) == (1, pytest.approx(30, abs=0.7))
    assert test.stops[["start_s", "end_s"]].tolist() == [pytest.approx((80, 95), abs=1)]


def test_a_test_that_ends_early_is_cut_short():
    rec = shuttle().recording
    ended = og.walk_test(rec.between(0, 85), "2mwt", "waist", course_m=15)
    assert (codes(ended), ended.end_s) == (["test_cut_short"], 85)
    stopped = og.walk_test(
        walked("waist", stand(2), Leg(duration_s=70), stand(60)).recording, "2mwt"
    )
    assert (codes(stopped), stopped.total_s) == (["test_cut_short"], 120)


def test_a_recording_that_begins_in_mid_walk_has_no_sure_start():
    rec = walked("waist", stand(2), Leg(duration_s=140), stand(3)).recording.between(15)
    assert codes(og.walk_test(rec, "2mwt", "waist")) == ["start_unsure"]


def test_the_check_of_the_course_is_as_sharp_as_the_interval():
    rec = shuttle().recording
    free = og.walk_test(rec, "2mwt", "waist")
    longest_m = free.lengths["measured_m"][1] * free.distance_interval_m[1] / free.distance_m
    assert codes(og.walk_test(rec, "2mwt", "waist", course_m=0.97 * longest_m)) == []
    test = og.walk_test(rec, "2mwt", "waist", course_m=1.03 * longest_m)
    assert codes(test) == ["course_mismatch"]


def test_running_is_warned_of():
    legs = Leg(duration_s=80), Leg("run", 42)
    test = og.walk_test(walked("waist", stand(3), *legs, stand(3)).recording, "2mwt", "waist")
    assert codes(test) == ["not_level_walking"]


def test_real_stairs_are_no_plain_pass(cases):
    (case,) = (case for case in cases("foot_stairs") if "mad11_up_left" in case.name)
    assert codes(og.walk_test(case.recording, "10mwt", "foot")) == ["not_level_walking"]


def test_a_course_on_a_cut_pass_is_warned_of():
    rec = walked("waist", stand(3), Leg(distance_m=11, speed_mps=1.0), stand(3)).recording

    def warned(rec, **options):
        return "pass_cut" in codes(og.walk_test(rec, "10mwt", "waist", **options))

    assert warned(rec, course_m=11, start_s=5)
    assert warned(rec, course_m=11, end_s=12)
    assert warned(rec.between(5), timed_m=(1, 7))
    assert not warned(rec, start_s=5)
    assert not warned(rec, course_m=11, start_s=3.1)


def test_a_pass_that_is_just_too_short_is_not_dropped_in_silence():
    legs = Leg(distance_m=7.7), stand(6), Leg(distance_m=6.3)
    test = og.walk_test(walked("foot", stand(3), *legs, stand(3)).recording, "10mwt", "foot")
    assert (len(test.lengths), codes(test)) == (1, ["passes_left_out"])


def test_a_gap_is_no_stop():
    rec = shuttle().recording
    kept = (rec.t < 36) | (rec.t > 41)
    holed = og.Recording(rec.acc[kept], rec.gyr[kept], t=rec.t[kept])
    test = og.walk_test(holed, "2mwt", "waist", course_m=15)
    assert "gap" in codes(test)
    assert len(test.stops) == 0
    low_m, high_m = test.distance_interval_m
    assert low_m < true_m(shuttle(), test.start_s, test.end_s) < high_m


def six_minutes(**options):
    rec = walked("waist", stand(3), *corridor(30, 15), stand(3)).recording
    return og.walk_test(rec, "6mwt", "waist", course_m=30, **options)


@pytest.mark.parametrize(
    ("sex", "predicted_m", "limit_m"),
    [
        ("male", 7.57 * 170 - 5.02 * 60 - 1.76 * 70 - 309, 153),
        ("F", 2.11 * 170 - 2.29 * 70 - 5.78 * 60 + 667, 139),
    ],
)
def test_the_predicted_distance_is_enright_and_sherrills(sex, predicted_m, limit_m):
    test = six_minutes(age_years=60, sex=sex, height_m=1.7, weight_kg=70)
    assert (test.total_s, len(test.minutes), codes(test)) == (360, 6, [])
    assert test.predicted_m == pytest.approx(predicted_m)
    assert test.lower_limit_m == pytest.approx(predicted_m - limit_m)
    assert test.predicted_pct == pytest.approx(100 * test.distance_m / predicted_m)


def test_a_prediction_says_what_it_lacks():
    walker = {"age_years": 30, "sex": "male", "weight_kg": 70}
    assert codes(six_minutes(**walker, height_m=1.8)) == ["prediction_age"]
    assert "--height" in six_minutes(**walker).warnings[0].message
    assert six_minutes(**walker, height_m=1.8, end_s=200).predicted_pct is None
    short = og.walk_test(shuttle().recording, "2mwt", "waist", **walker, height_m=1.8)
    assert (codes(short), short.predicted_m) == (["no_prediction"], None)


def test_every_timed_test_of_a_recording_is_listed():
    rec = shuttle().recording
    first = og.walk_test(one_after_another(rec, rec), "2mwt", "waist", course_m=15)
    starts_s = [test.start_s for test in first.tests]
    assert starts_s == pytest.approx([5, 5 + rec.duration_s], abs=0.7)
    assert codes(first) == ["several_tests"]
    assert [test["start_s"] for test in first.to_dict()["tests"]] == starts_s
    assert pickle.loads(pickle.dumps(first)).to_dict() == json.loads(json.dumps(first.to_dict()))


@pytest.mark.parametrize(
    ("placement", "options"),
    [("foot", {}), ("foot", {"timed_m": (1, 9)}), ("waist", {"course_m": 10, "timed_m": 4})],
)
def test_each_pass_has_its_speed(placement, options):
    slow, fast = (Leg(distance_m=10, speed_mps=speed) for speed in (0.9, 1.5))
    walk = walked(placement, stand(3), slow, stand(6), Leg(distance_m=3), stand(6), fast, stand(3))
    test = og.walk_test(walk.recording, "10mwt", placement, **options)
    timed_m = np.ptp(np.r_[options.get("timed_m", 6), 0][:2])
    assert test.distance_m == timed_m
    assert test.lengths["speed_mps"] == pytest.approx([0.9, 1.5], rel=0.06)
    for row in test.lengths:
        assert true_m(walk, row["start_s"], row["end_s"]) == pytest.approx(timed_m, rel=0.05)
    assert codes(test) == ["passes_differ"]


@pytest.mark.parametrize("placement", ["thigh", "waist"])
@pytest.mark.parametrize(("slowness", "second_turn"), [(1, 1), (0.7, -1), (2.5, 1)])
def test_an_up_and_go_has_its_phases_at_any_pace_and_mounting(placement, slowness, second_turn):
    rec = up_and_go(placement, slowness, second_turn)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    turn *= np.linalg.det(turn)
    test = og.walk_test(og.Recording(rec.acc @ turn, rec.gyr @ turn, t=rec.t), "tug", placement)
    assert tuple(test.phases["label"]) == PHASES
    borders_s = [*test.phases["start_s"], test.end_s]
    assert borders_s == pytest.approx(slowness * BORDERS_S, abs=max(0.35 * slowness, 0.3))
    assert test.phases["duration_s"].sum() == pytest.approx(test.total_s)


def test_every_up_and_go_is_listed_and_a_given_start_counts():
    rec = one_after_another(up_and_go("waist"), up_and_go("waist", 1.5, -1))
    tests = og.walk_test(rec, "tug", "waist").tests
    assert [test.total_s for test in tests] == pytest.approx([10, 15], abs=0.5)
    (last,) = og.walk_test(rec, "tug", "waist", start_s=19.5).tests
    assert (last.start_s, last.end_s) == (19.5, pytest.approx(tests[1].end_s))
    assert "start_unsure" not in codes(last)
    (late,) = og.walk_test(rec, "tug", "waist", start_s=17).tests
    assert (late.start_s, codes(late)[0]) == (pytest.approx(tests[1].start_s), "start_unsure")


def test_an_up_and_go_whose_start_is_not_recorded_is_warned_of():
    assert "no_rest" in codes(og.walk_test(up_and_go("thigh").between(3.4), "tug", "thigh"))


@pytest.mark.parametrize(
    ("make", "kind", "placement", "words"),
    [
        (lambda: up_and_go("waist", sits=False), "tug", "waist", "no sitting down"),
        (lambda: up_and_go("waist", second_turn=0), "tug", "waist", "two half turns"),
        (lambda: shuttle().recording, "tug", "waist", "no rising from a seat"),
        (lambda: shuttle("foot").recording, "tug", "foot", "needs the waist, chest"),
        (lambda: shuttle("foot").recording, "tug", "auto", "seems to be at the foot"),
        (lambda: og.Recording(up_and_go("waist").acc, rate_hz=100), "tug", "waist", "gyroscope"),
        (lambda: shuttle().recording.between(0, 20), "2mwt", "waist", r"1\d m of walking in 1"),
        (lambda: shuttle().recording.between(0, 4), "6mwt", "waist", "without steps"),
        (
            lambda: walked("waist", stand(2), Leg(distance_m=40), stand(2)).recording,
            "10mwt",
            "waist",
            r"are 4\d\.\d m",
        ),
    ],
)
def test_a_recording_without_a_test_says_what_was_seen(make, kind, placement, words):
    with pytest.raises(og.InputError, match=words):
        og.walk_test(make(), kind, placement)


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("12mwt", {}, "use 6mwt"),
        ("6mwt", {"course_m": 3000}, "check its unit"),
        ("6mwt", {"course_m": float("nan")}, "course_m"),
        ("6mwt", {"sex": "x"}, "male or female"),
        ("6mwt", {"timed_m": 6}, "ten-metre test alone"),
        ("10mwt", {"timed_m": (8, 2)}, "two rising"),
        ("10mwt", {"timed_m": (2, 12), "course_m": 10}, "needs 12 m"),
        ("2mwt", {"start_s": 900}, "no sample lies"),
        ("2mwt", {"start_s": -1}, "before the recording"),
    ],
)
def test_bad_options_are_refused(kind, options, words):
    with pytest.raises(og.InputError, match=words):
        og.walk_test(shuttle().recording, kind, **options)


def test_the_command_prints_and_writes_every_test(tmp_path, capsys):
    rec = one_after_another(up_and_go("waist"), up_and_go("waist", 1.5))
    path = str(write(tmp_path, clean(np.column_stack([rec.t, rec.acc, rec.gyr]))))
    command, table = ["test", "tug", path, "--placement", "waist"], tmp_path / "tests.csv"
    first = og.walk_test(path, "tug", "waist")
    for _ in range(2):  # The table replaces itself.
        assert main([*command, "--json", "--csv", str(table)]) == 0
        assert json.loads(capsys.readouterr().out) == first.to_dict()
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(row["total_s"]) for row in rows] == pytest.approx(
        [t.total_s for t in first.tests]
    )
    assert (rows[0]["version"], rows[0]["options"]) == (og.__version__, "placement=waist kind=tug")
    assert main(command) == 0
    assert capsys.readouterr().out.count("turn_to_sit") == 2
    assert main([*command, "--report", path]) == 1
    assert main(["test", "6mwt", path]) == 1
    assert "no six-minute walk test was found" in capsys.readouterr().err


def test_the_terminal_says_that_steady_gait_is_not_scaled(tmp_path, capsys):
    rec = shuttle().recording
    path = str(write(tmp_path, clean(np.column_stack([rec.t, rec.acc, rec.gyr]))))
    for flags in ([], ["--course", "15"]):
        assert main(["test", "2mwt", path, *flags]) == 0
        assert ("not scaled to the course" in capsys.readouterr().out) == bool(flags)


def test_real_two_minute_tests_with_the_course(cases):
    cases("waist_felius")
    errors = []
    for case, course_m in bench.two_minute_cases():
        if case.meta["speed_mps"] > 0.4:
            test = og.walk_test(case.recording, "2mwt", "waist", course_m=course_m)
            true = bench.true_distance_m(case, test.start_s, test.end_s)
            errors.append(abs(test.distance_m / (true + bench.unscored_m(case, test)) - 1))
    assert (np.quantile(errors, (0.5, 0.9)) <= (0.01, 0.025)).all()


def test_real_tests_with_only_a_moment_on_the_chair_between_them(cases):
    own = [case for case in cases("pocket_tug") if case.meta["subject"] == "geotec_s08"]
    tests = og.walk_test(one_after_another(*(case.recording for case in own)), "tug").tests
    true_s = [case.truth["test"]["total_s"] for case in own]
    assert [test.total_s for test in tests] == pytest.approx(true_s, abs=0.7)


def test_real_up_and_go_tests(cases):
    errors_s = []
    for case in cases("pocket_tug"):
        (test,) = og.walk_test(case.recording, "tug").tests
        errors_s.append(np.r_[test.phases["start_s"], test.end_s] - bench.true_borders_s(case))
    errors_s = np.array(errors_s)
    assert np.abs(errors_s).mean(axis=0).max() <= 0.3
    assert np.abs(errors_s[:, -1] - errors_s[:, 0]).mean() <= 0.4
    totals_s = [
        og.walk_test(case.recording, "tug").total_s - case.truth["test"]["total_s"]
        for case in cases("waist_tug")
    ]
    assert np.std(totals_s, ddof=1) <= 0.5

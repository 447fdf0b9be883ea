import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import odograph as og
from bench import datasets
from bench.accuracy.placement import outcome_of
from odograph._analysis.internals import internals
from odograph._analysis.placement import choose_placement
from odograph._core import pipeline
from odograph._core import placement as core
from odograph._input.blocks import Blocks
from odograph._simulate import Carry, Leg, simulate_course
from odograph._types.options import Options

STAND = Leg("still", 2.0)


def codes(result):
    return {warning.code for warning in result.warnings if warning.code.startswith("placement")}


def believing(**shares):
    """Puts a classifier in place that takes all movement for walking, at these placements."""
    scores = [2 * np.log(shares.get(name, 1e-9)) for name in pipeline.PLACEMENTS]
    fields = {}
    for name, count in zip(("accelerometer", "imu"), core.FEATURE_COUNTS, strict=True):
        fields[f"{name}_hidden"] = [0.0] * (count + 1)
        fields[f"{name}_output"] = [0.0] * (len(scores) + 1) + [*scores, 9.0]
    return internals(models={"placement": fields})


@pytest.mark.parametrize("placement", pipeline.PLACEMENTS)
@pytest.mark.parametrize("rate_hz", [25, 200])
def test_a_few_seconds_of_simulated_walking_tell_the_placement(placement, rate_hz):
    rec, _ = og.simulate(placement, duration_s=12, seed=11, rate_hz=rate_hz)
    found, given = og.analyze(rec), og.analyze(rec, placement)
    # A wrist moves like a swinging hand.
    assert found.placement in (placement, placement.replace("wrist", "hand"))
    assert found.distance_m == pytest.approx(given.distance_m, rel=0.1)
    assert not codes(given)


@pytest.mark.parametrize("placement", [p for p in pipeline.PLACEMENTS if not core.traits(p).on_leg])
def test_without_a_gyroscope_the_distance_is_that_of_the_true_placement(placement):
    rec = og.Recording(og.simulate(placement, duration_s=20, seed=12)[0].acc, rate_hz=100)
    assert og.analyze(rec).distance_m == pytest.approx(og.analyze(rec, placement).distance_m, 0.1)


@pytest.mark.parametrize("placement", ["shank", "wrist"])
def test_no_rotation_changes_a_feature(placement):
    rec, turn = og.simulate(placement, duration_s=15)[0], Rotation.random(random_state=0)
    plain, _ = core.placement_windows(rec.acc, rec.gyr, rec.t, 8)
    turned, _ = core.placement_windows(turn.apply(rec.acc), turn.apply(rec.gyr), rec.t, 8)
    assert plain.shape == (8, core.FEATURE_COUNTS[1])
    assert np.allclose(plain, turned, atol=1e-4)


@pytest.mark.parametrize(
    ("true", "stated"), [("pocket", "foot"), ("foot", "waist"), ("chest", "shank")]
)
def test_a_contradicted_placement_is_obeyed_with_a_warning(true, stated):
    walk = og.analyze(og.simulate(true, duration_s=20)[0], stated)
    assert walk.placement == stated
    assert any(w.code == "placement_mismatch" and true in w.message for w in walk.warnings)


def test_a_wrong_name_with_the_right_distance_draws_no_warning():
    rec, truth = og.simulate("foot", duration_s=20)
    walk = og.analyze(rec, "shank")
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=0.03)
    assert not codes(walk)


@pytest.mark.parametrize(("leg", "warnings"), [(0.45, set()), (0.9, {"placement_unsure"})])
def test_a_leg_whose_navigation_fails_gives_way(leg, warnings):
    rec, _ = og.simulate("waist", duration_s=20)
    with believing(foot=leg / 2, shank=leg / 2, waist=1 - leg):
        walk = og.analyze(rec)
    assert (walk.placement, codes(walk)) == ("waist", warnings)


@pytest.mark.parametrize("factor", [0.0, 0.5, -1.0])
def test_a_foot_with_a_faulty_gyroscope_is_right_or_warned_of(factor):
    rec, truth = og.simulate("foot", duration_s=30)
    walk = og.analyze(og.Recording(rec.acc, factor * rec.gyr, rate_hz=100))
    assert walk.warnings or walk.distance_m == pytest.approx(truth["distance_m"], rel=0.05)


def test_a_foot_that_falls_short_of_the_shanks_method_is_a_shank(cases):
    rec = cases("shank_clinic")[0].recording
    with believing(foot=0.95, shank=0.05):
        assert og.analyze(rec).placement == "shank"


def test_a_leg_whose_navigation_is_sound_wins():
    rec, _ = og.simulate("shank", duration_s=20)
    with believing(shank=0.4, thigh=0.6):
        assert og.analyze(rec).placement == "shank"


@pytest.mark.parametrize("duration_s", [30, 400])
def test_an_unsure_interval_holds_the_distance_of_the_rival(duration_s):
    rec, _ = og.simulate("foot", duration_s=duration_s, rate_hz=50)
    with believing(foot=0.05, waist=0.95):
        found, foot, waist = (og.analyze(rec, name) for name in ("auto", "foot", "waist"))
    assert abs(waist.distance_m / foot.distance_m - 1) > 0.1
    assert codes(found) == {"placement_unsure"}
    low_m, high_m = found.distance_interval_m
    # Beyond the excerpt, the rival's distance is extrapolated.
    slack = 1e-9 if duration_s == 30 else 0.05
    assert all(low_m * (1 - slack) <= w.distance_m <= high_m * (1 + slack) for w in (foot, waist))


def test_a_foot_without_a_gyroscope_says_what_is_missing():
    walk = og.analyze(og.Recording(og.simulate("foot", duration_s=20)[0].acc, rate_hz=100))
    (message,) = (w.message for w in walk.warnings if w.code == "placement_unsure")
    assert "on the foot" in message and "needs a gyroscope" in message


def test_a_rate_that_only_the_wrist_takes_is_not_refused():
    rec, _ = og.simulate("wrist", duration_s=30, rate_hz=12.5)
    assert og.analyze(rec).placement == "wrist"
    assert og.analyze(rec.between(0, 1.5)).distance_m == 0


def test_a_published_method_gets_a_placement_that_has_it():
    hand, foot = (og.simulate(name, duration_s=20)[0] for name in ("hand", "foot"))
    walk = og.analyze(hand, method="hmm")
    assert "hmm" in og.methods(walk.placement)
    assert "method_unsuited" in [warning.code for warning in walk.warnings]
    pocket = og.analyze(og.simulate("pocket", duration_s=30)[0], method="hmm")
    assert "method_unsuited" not in [warning.code for warning in pocket.warnings]
    with pytest.raises(og.InputError, match="the foot has no method 'hmm'"):
        og.analyze(foot, method="hmm")


@pytest.mark.parametrize("placement", ["wrist", "foot"])
def test_calibrate_names_a_method_that_the_placement_lacks(placement):
    rec, truth = og.simulate(placement, duration_s=20)
    with pytest.raises(og.InputError, match=f"the {placement} has no method 'weinberg'"):
        og.calibrate([rec], [truth["distance_m"]], placement, method="weinberg")


@pytest.mark.parametrize(("sensor_height_m", "placement"), [(1.03, "waist"), (1.3, "chest")])
def test_a_given_sensor_height_tells_the_waist_from_the_chest(sensor_height_m, placement):
    rec, _ = og.simulate("waist", duration_s=10)
    with believing(waist=0.5, chest=0.5):
        walk = og.analyze(rec, height_m=1.75, sensor_height_m=sensor_height_m)
    assert walk.placement == placement


def test_a_phone_that_moves_from_pocket_to_hand_to_ear_keeps_its_distance():
    carries = [Carry("pocket"), Carry("reading", 14), Carry("ear", 28)]
    made = simulate_course("hand", [STAND, Leg("walk", 40), STAND], carries=carries)
    walk = og.analyze(made.recording, height_m=1.75)
    assert walk.distance_m == pytest.approx(made.truth["distance_m"], rel=0.1)


def test_calibration_finds_one_placement_or_refuses():
    hand, again, foot = (
        og.simulate(p, duration_s=20, seed=s) for s, p in enumerate(("hand", "hand", "foot"))
    )
    recs, lengths = zip(
        *((rec, truth["distance_m"]) for rec, truth in (hand, again, foot)), strict=True
    )
    assert og.calibrate(recs[:2], lengths[:2]).placement == "hand"
    with pytest.raises(og.InputError, match="look like foot and hand"):
        og.calibrate(recs, lengths)


@pytest.mark.parametrize("rows", [1, 3000])
@pytest.mark.parametrize("shake", [0.02, 2.0])
def test_a_recording_without_walking_gives_nothing(rows, shake):
    acc = np.random.default_rng(0).normal([0, 0, 9.8], shake, (rows, 3))
    assert og.analyze(og.Recording(acc, rate_hz=100)).distance_m == 0


def test_only_the_blocks_needed_are_read():
    walking, still = (og.simulate("foot", duration_s=s)[0] for s in (60, 1))
    recordings = iter([*[Blocks.of(still)] * 9, Blocks.of(walking), None])
    choice, warnings = choose_placement(recordings, "auto", Options())
    assert (choice.placement, warnings) == ("foot", [])
    assert list(recordings) == [None]


def test_sitting_down_with_a_phone_in_the_pocket_is_no_foot():
    path = datasets.DATA.parent / "reported" / "pocket_sit_walk_sit" / "phone.csv"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    walk = og.analyze(path)
    assert walk.placement == "pocket" and 11 <= walk.step_count <= 16
    assert not codes(og.analyze(path, "pocket"))


#: The shipped classifier has seen all but the last two. The benchmark leaves them out.
REAL_SETS = (
    *("foot_ximu", "shank_tenmetre", "thigh_marpino", "pocket_tug", "pocket_weallwalk"),
    *("waist_tug", "waist_sle", "wrist_tug", "phone_oxford", "hand_advio", "shank_vermont"),
)


@pytest.mark.parametrize("name", REAL_SETS)
def test_real_recordings_get_their_distance_and_no_false_warning(cases, name):
    outcomes = [outcome_of(case) for case in cases(name)]
    assert np.mean([each.agrees for each in outcomes]) >= 0.85
    assert not any(each.false_mismatch for each in outcomes)

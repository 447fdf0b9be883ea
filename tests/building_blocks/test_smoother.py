import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import minimum_filter1d
from scipy.spatial.transform import Rotation

import odograph as og
from bench.accuracy.smoother import hall_walk, real_errors, simulated_errors
from bench.labels import spans_of
from bench.metrics import score
from odograph._building_blocks.smoother import smooth, still_by_change, still_by_norm
from odograph._core import smoother as core
from odograph._simulate import Leg, simulate_course

STAND = Leg("still", 2.5)


@pytest.fixture(scope="module")
def hall():
    return simulate_course("waist", [STAND, Leg(distance_m=12.0), STAND], seed=1)


@pytest.fixture(scope="module")
def there_and_back():
    turn = Leg(step_count=4, speed_mps=0.6, turn_deg=180)
    return simulate_course("waist", [STAND, Leg(step_count=14), turn, Leg(step_count=14), STAND])


def span_of(steps):
    return steps[0]["start_s"], steps[-1]["end_s"], sum(step["length_m"] for step in steps)


def test_block_solve_matches_a_dense_one():
    rng = np.random.default_rng(0)
    halves, upper, side = (
        rng.normal(size=(6, 9, 9)),
        rng.normal(size=(5, 9, 9)),
        rng.normal(size=54),
    )
    diagonal = halves @ halves.transpose(0, 2, 1) + 12 * np.eye(9)
    dense = np.zeros((6, 9, 6, 9))
    dense[range(6), :, range(6)] = diagonal
    dense[range(5), :, range(1, 6)], dense[range(1, 6), :, range(5)] = upper, upper.swapaxes(1, 2)
    found = core.solve_block_tridiagonal(diagonal, upper, side)
    assert_allclose(found.ravel(), np.linalg.solve(dense.reshape(54, 54), side), atol=1e-12)


def test_detectors_follow_their_equations():
    rec = og.simulate("foot", duration_s=12)[0]
    rates = np.linalg.norm(rec.gyr, axis=1)
    changes = np.linalg.norm(np.diff(rec.acc, axis=0, prepend=rec.acc[:1]), axis=1)
    wanted = minimum_filter1d((rates <= 0.8) & (changes <= 4), 7, mode="nearest")
    assert_array_equal(still_by_change(rec.acc, rec.gyr, 100), wanted)
    statistic = (np.linalg.norm(rec.acc, axis=1) - 9.81) ** 2 + rates**2
    wanted = minimum_filter1d(statistic <= 0.1, 81, mode="nearest")
    assert wanted.sum() > 100
    for gain in (1.0, 1.05):
        assert (still_by_norm(gain * rec.acc, rec.gyr, 100) != wanted).sum() <= 4


def test_simulated_hall_walks_reach_the_published_accuracy():
    walks = [hall_walk(seed) for seed in range(3)]
    along_m, step_m = simulated_errors(walks, "+ constant speed")
    assert along_m <= 0.088 and step_m <= 0.03
    assert along_m < simulated_errors(walks, "+ straight")[0] / 2


def test_any_mounting_gives_the_true_pose(hall):
    turn = Rotation.from_rotvec([2.0, -1.0, 0.5])
    rec = og.Recording(turn.apply(hall.recording.acc), turn.apply(hall.recording.gyr), rate_hz=100)
    found = smooth(rec, distance_m=12.0, straight=True)
    assert_allclose(found.position, hall.position - hall.position[0], atol=0.1)
    assert_allclose(found.velocity, hall.velocity, atol=0.05)
    attitude, true = (Rotation.from_quat(np.roll(w.orientation, -1, 1)) for w in (found, hall))
    assert (attitude * turn * true.inv()).magnitude().max() < 0.05


@pytest.mark.parametrize("straight", [False, True])
@pytest.mark.parametrize("constant_speed", [False, True])
@pytest.mark.parametrize("distance_m", [None, 12.0])
def test_constraints_combine_freely(hall, distance_m, straight, constant_speed):
    found = smooth(
        hall.recording, distance_m=distance_m, straight=straight, constant_speed=constant_speed
    )
    assert found.position[-1, 0] == pytest.approx(12.0, abs=0.06 if distance_m else 0.4)


@pytest.mark.parametrize("kept", [slice(0, -450), slice(450, None)])
def test_one_standstill_at_either_end_is_enough(there_and_back, kept):
    whole, steps = there_and_back.recording, there_and_back.truth["steps"]
    rec, first_s = og.Recording(whole.acc[kept], whole.gyr[kept], rate_hz=100), kept.start / 100
    spans = [(a - first_s, b - first_s, m) for a, b, m in map(span_of, (steps[5:13], steps[19:27]))]
    found = smooth(rec, distance_m=spans, straight=True, constant_speed=True)
    speeds, true = (np.hypot(*v.T[:2]) for v in (found.velocity, there_and_back.velocity[kept]))
    assert np.abs(speeds - true).mean() < 0.04


def test_distance_of_a_bent_path_is_along_it(there_and_back):
    found = smooth(there_and_back.recording, distance_m=there_and_back.truth["distance_m"])
    true = there_and_back.position - there_and_back.position[0]
    assert np.abs(found.position - true)[:, 0].max() < 0.4


def test_stairs_keep_their_height():
    rec = simulate_course("foot", [STAND, Leg(step_count=10, rise_m=0.17), STAND]).recording
    assert smooth(rec).position[-1, 2] == pytest.approx(1.7, abs=0.25)


@pytest.mark.parametrize(
    ("name", "with_spans", "words"),
    [
        ("s05_t02", True, "moves at .* height changes"),
        ("s03_t04", True, "rises or falls"),
        ("s05_t01", False, "no known distance"),
    ],
)
def test_a_drifted_path_warns(cases, name, with_spans, words):
    case = next(case for case in cases("waist_ipol") if case.name.endswith(name))
    with pytest.warns(UserWarning, match=words):
        smooth(case.recording, distance_m=spans_of(case) if with_spans else None)


def test_a_high_stair_limit_holds_the_floor_level(cases):
    case = next(case for case in cases("waist_ipol") if case.name.endswith("s03_t04"))
    assert np.ptp(smooth(case.recording, distance_m=spans_of(case), stair_m=100).position[:, 2]) < 1


@pytest.mark.parametrize("placement", ["waist", "foot"])
@pytest.mark.parametrize(
    "leg", [Leg(step_count=16), Leg("run", step_count=16), Leg(step_count=12, rise_m=0.17)]
)
def test_walking_running_and_stairs_do_not_warn(placement, leg):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        smooth(simulate_course(placement, [STAND, leg, STAND]).recording)


def test_walks_that_contradict_a_constraint_are_refused(hall, there_and_back):
    legs = [STAND, Leg(distance_m=8, speed_mps=0.8), Leg(distance_m=12, speed_mps=1.6), STAND]
    uneven, rec = simulate_course("waist", legs).recording, hall.recording
    gap = np.r_[0:500, 600 : len(rec.t)]
    for words, subject, options in [
        ("uneven", uneven, {"distance_m": 20, "straight": True, "constant_speed": True}),
        ("not straight", there_and_back.recording, {"straight": True}),
        ("in metres|converge", rec, {"distance_m": 12 / 0.3048, "straight": True}),
        ("standstill", rec.between(4, 10), {"distance_m": 7}),
        ("did not converge", hall_walk(0).recording, {"max_rounds": 1}),
        ("gyroscope", og.Recording(rec.acc, rate_hz=100), {}),
        ("gap", og.Recording(rec.acc[gap], rec.gyr[gap], t=rec.t[gap]), {}),
        ("overlap", rec, {"distance_m": [(3, 8, 6), (7, 11, 5)]}),
        ("within the recording", rec, {"distance_m": [(3, 80, 6)]}),
        ("no walking", rec, {"distance_m": [(0, 1, 1)]}),
        ("above zero", rec, {"distance_m": -1}),
        ("True or False", rec, {"still": [True]}),
    ]:
        with pytest.raises(og.InputError, match=words):
            smooth(subject, **options)


def test_method_smoother_follows_a_foot_across_its_pieces():
    rec, truth = og.simulate("foot", duration_s=80, seed=2)
    walk = og.analyze(rec, "foot", method="smoother")
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=0.02)
    away_m = [np.hypot(end["x_m"], end["y_m"]) for end in (walk.track[-1], truth["track"][-1])]
    assert away_m[0] == pytest.approx(away_m[1], abs=0.02 * walk.distance_m)
    with pytest.raises(og.InputError, match="whole recording"):
        og.analyze(rec, "foot", method="smoother", refine=False)


def test_real_waist_walks_are_labelled(cases):
    share, error_m, _ = real_errors(cases("waist_ipol")[::6], "+ constant speed")
    assert share >= 0.8 and error_m <= 0.062  # a sixth of what the benchmark scores


def test_real_foot_loops_close(cases):
    figures = score((case, case.analyze(method="smoother")) for case in cases("foot_xio"))
    assert figures["closure_%"] <= 0.6

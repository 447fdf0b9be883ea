import inspect
import itertools

import numpy as np
import pytest
from scipy import ndimage, stats

import odograph as og
from odograph._simulate import Leg, simulate_course

STAND = Leg("still", 2.0)
FOOT, SHANK, WAIST = (
    simulate_course(placement, [STAND, Leg(step_count=16), STAND])
    for placement in ("foot", "shank", "waist")
)
BODY = og.gait.body_axes(WAIST.recording.acc, WAIST.recording.gyr, 100)
#: Each block, and the method and group that have its keywords as parameters.
GROUPS = [
    (og.gait.cut, "waist", "drorsen-1", "cut"),
    (og.gait.segment, "waist", "drorsen-1", "segment"),
    (og.gait.vertical_contacts, "waist", "drorsen-1", "contacts"),
    (og.gait.valley_steps, "waist", "hmm", "valleys"),
    (og.gait.norm_steps, "waist", "cgan", "steps"),
    (og.gait.shank_velocity, "shank", "swi-tilt", ""),
    (og.inertial.detect_stance, "foot", "openshoe", "shoe"),
    (og.inertial.zupt_filter, "foot", "openshoe", ""),
    (og.learn.train_dnn, "waist", "dnn", "training"),
]


@pytest.mark.parametrize(("block", "placement", "method", "group"), GROUPS)
def test_keywords_have_the_defaults_of_the_method(block, placement, method, group):
    table = og.parameters(placement, method)
    defaults = {
        r["name"].partition(".")[2]: r["default"] for r in table if r["name"].startswith(group)
    }
    keywords = {name: each.default for name, each in inspect.signature(block).parameters.items()}
    # A method's piece holds standing too, where a block's stretch is steady walking.
    shared = set(defaults) & set(keywords) - {"threshold", "local_steps", "least_drop_mps2"}
    assert len(shared) >= 5
    assert {name: keywords[name] for name in shared} == pytest.approx(
        {name: defaults[name] for name in shared}
    )


def test_no_block_takes_unnamed_options():
    for module in (og.signal, og.inertial, og.gait, og.learn):
        for block in filter(inspect.isfunction, (getattr(module, name) for name in module.__all__)):
            kinds = [each.kind for each in inspect.signature(block).parameters.values()]
            assert inspect.Parameter.VAR_KEYWORD not in kinds


def test_keywords_act_and_are_checked():
    acc, gyr = BODY
    assert og.gait.cut(acc, gyr, 100, forward_mps2=0.5) and not og.gait.cut(
        acc, gyr, 100, forward_mps2=40
    )
    assert not og.gait.segment(acc, gyr, 100, shortest_walk_s=50)["walking"].any()
    for contacts in (og.gait.forward_contacts, og.gait.vertical_contacts):
        assert len(contacts(acc, 100)) > 12 > len(contacts(acc, 100, least_drop_mps2=20))
    assert len(og.gait.valley_steps(acc, 100, least_depth_mps2=15)) == 0
    assert len(og.gait.norm_steps(WAIST.recording.acc, 100, peak_mps2=15).start_s) == 0
    centres_s, frames = og.gait.motion_features(acc, 100, window_s=4.0, hop_s=1.0)
    assert centres_s[:2] == pytest.approx([2, 3], abs=0.02)
    usual = og.gait.motion_features(acc, 100)[1]
    assert frames[len(frames) // 2, 50:].argmax() == usual[len(usual) // 2, 50:].argmax()
    assert "walk" not in og.gait.classify_motions(acc, 100, method="logic", still_sd_mps2=9)
    with pytest.raises(og.InputError, match=r"'window_s' is 400: give a value from 1 to 60 s"):
        og.gait.cut(acc, gyr, 100, window_s=400)


@pytest.mark.parametrize("reach_s", [0.1, 0.37, 5.0])
def test_the_floating_threshold_is_a_sliding_minimum(reach_s):
    rec = FOOT.recording
    statistic = og.inertial.shoe_statistic(rec.acc, rec.gyr, 100)
    least = ndimage.minimum_filter1d(statistic, 2 * round(100 * reach_s) + 1, mode="nearest")
    found = og.inertial.detect_stance(
        rec.acc, rec.gyr, 100, floating_reach_s=reach_s, lowest_threshold=10
    )
    np.testing.assert_array_equal(found, statistic < np.clip(1.5 * least, 10, 1e7))


def test_the_step_wise_reset_hands_over_each_stride():
    rec = FOOT.recording
    plain, reset = (
        og.inertial.zupt_filter(rec.acc, rec.gyr, 100, covariance=True, step_reset=r)
        for r in (False, True)
    )
    assert plain.resets is None and len(reset.resets) == len(og.analyze(rec, "foot").strides)
    moved = [reset.resets[name].sum() for name in ("x_m", "y_m")]
    assert moved == pytest.approx(plain.position[-1, :2], abs=0.05)
    assert reset.position[-1, :2] == pytest.approx(moved, abs=0.01)
    at = np.rint(100 * reset.resets["t_s"]).astype(int)
    assert reset.resets["x_sigma_m"] ** 2 == pytest.approx(reset.covariance[at, 0, 0])
    assert reset.covariance[-1, 8, 8] < plain.covariance[-1, 8, 8] / 2
    assert np.linalg.eigvalsh(plain.covariance[::50]).min() > -1e-12


def test_phams_filter_is_causal_and_follows_a_foot():
    rec = FOOT.recording
    path = og.inertial.kalman_filter(rec)
    true_m = np.hypot(*(FOOT.position[-1] - FOOT.position[0])[:2])
    assert np.hypot(*path.position[-1, :2]) == pytest.approx(true_m, rel=0.02)
    early = og.inertial.kalman_filter(rec.between(0, 8))
    assert early.position[700] == pytest.approx(path.position[700], abs=0.03)
    loose = og.inertial.smooth(rec, still_mps=3.0, level_floor=False)
    assert (
        abs(loose.velocity[loose.still]).max()
        > abs(og.inertial.smooth(rec).velocity[loose.still]).max()
    )


@pytest.mark.parametrize("method", og.methods("shank")[1:])
def test_the_shanks_velocity_sums_to_the_methods_strides(method):
    rec = SHANK.recording
    curves = og.gait.shank_velocity(rec.acc, rec.gyr, 100, method=method)
    walk = og.analyze(rec, "shank", method=method)
    assert curves.strides["length_m"] == pytest.approx(walk.strides["length_m"], rel=1e-3)
    assert curves.distance_m[-1] == pytest.approx(walk.distance_m, rel=0.01)
    if method == "swi-tilt":
        true_mps = np.gradient(SHANK.position[:, 0], 0.01)
        assert np.corrcoef(curves.velocity_mps, true_mps)[0, 1] > 0.98


def test_step_statistics_equal_scipys():
    steps = og.gait.norm_steps(WAIST.recording.acc, 100)
    for window, row, duration_s in zip(
        steps.windows, steps.statistics, steps.features[:, 7], strict=True
    ):
        a = 15 * window[: round(100 * duration_s)]
        wanted = [a.mean(), np.median(a), a.std(), stats.skew(a), stats.kurtosis(a, fisher=False)]
        wanted += [a @ a / 100, np.sum(a[1:] * a[:-1] < 0) / duration_s]
        wanted += [2 * abs(np.fft.rfft(a)[1:]).max() / len(a), 1 / duration_s, a.max(), a.min()]
        wanted += [np.ptp(a), a.var(), np.ptp(a) ** 0.25, np.cbrt(abs(a).mean())]
        assert row == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_viterbi_equals_a_search_of_all_paths(seed):
    random = np.random.default_rng(seed)
    scores, moves, start = (-1000 * random.random(shape) for shape in ((6, 3), (3, 3), 3))
    moves[0, 1] = -np.inf

    def weight(path):
        return start[path[0]] + scores[range(6), path].sum() + moves[path[:-1], path[1:]].sum()

    best = max(map(list, itertools.product(range(3), repeat=6)), key=weight)
    states, log_probability = og.learn.viterbi(scores, moves, start)
    assert states.tolist() == best and log_probability == pytest.approx(weight(best))
    assert og.learn.viterbi(scores, moves, start, lag=0)[0][0] == (start + scores[0]).argmax()
    for bad in ((scores, moves[:2]), (scores * np.nan, moves), (scores - np.inf, moves)):
        with pytest.raises(og.InputError):
            og.learn.viterbi(*bad)


@pytest.mark.parametrize("placement", ["waist", "pocket"])
def test_the_shipped_hmm_decodes_as_the_classifier_does(placement):
    model = og.learn.motion_hmm(placement)
    centres_s, frames = og.gait.motion_features(BODY[0], 100)
    labels = og.gait.classify_motions(BODY[0], 100, placement=placement)
    assert {"walk", "still", "other"} <= set(model.labels) and len(set(labels)) > 1
    decoded = np.array(model.labels)[model.decode(frames)[0]]
    np.testing.assert_array_equal(decoded, labels[np.rint(100 * centres_s).astype(int)])


def test_a_range_that_ends_before_it_begins_is_refused():
    foot = FOOT.recording
    with pytest.raises(og.InputError, match="must not exceed longest_step_s"):
        og.gait.forward_contacts(BODY[0], 100, shortest_step_s=1.0, longest_step_s=0.5)
    with pytest.raises(og.InputError, match="must not exceed highest_threshold"):
        og.inertial.detect_stance(foot.acc, foot.gyr, 100, lowest_threshold=1e8)

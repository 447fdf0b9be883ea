"""The published methods on real recordings. docs/accuracy.md has the figures."""

import numpy as np
import pytest

import odograph as og
from bench.labels import spans_of
from bench.metrics import distances, score


def results(cases, **options):
    return [(case, case.analyze(**options)) for case in cases]


def codes(walk):
    return {warning.code for warning in walk.warnings}


@pytest.mark.parametrize("method", ["openshoe", "smoother"])
def test_the_foot_methods_follow_running_and_slow_gait(cases, method):
    figures = score(results(cases("foot_llio"), method=method))
    assert (
        figures["distance_%"] <= 2 and figures["matched_%"] >= 99.5 and figures["coverage_%"] >= 85
    )
    assert score(results(cases("foot_clinic")[::5], method=method))["distance_%"] <= 2


def test_a_fixed_threshold_that_loses_the_walk_warns(cases):
    case = next(case for case in cases("foot_llio") if case.name.endswith("exp44"))
    walk = case.analyze(method="openshoe", params={"shoe.threshold": 1e5})
    assert walk.distance_m < 0.8 * case.truth["distance_m"] and walk.warnings


@pytest.mark.parametrize("name", ["shank_vermont", "shank_unsw", "shank_clinic"])
def test_allowing_for_the_tilt_gives_the_distance(cases, name):
    found = results(cases(name), method="swi-tilt")
    assert np.mean([a / b for each in found for a, b in distances(*each)]) == pytest.approx(
        1, abs=0.05
    )
    assert score(found)["coverage_%"] >= 85


@pytest.mark.parametrize("method", ["wsi", "swi-s3"])
def test_ignoring_the_tilt_warns_and_widens(cases, method):
    found = results(cases("shank_clinic"), method=method)
    assert score(found)["coverage_%"] >= 85
    for case, walk in found:
        ((seen_m, true_m),) = distances(case, walk)
        assert abs(seen_m / true_m - 1) < 0.3 or "tilt_ignored" in codes(walk)


def test_drorsen_keeps_slow_walking_and_loses_no_walk(cases):
    assert score(results(cases("waist_rtk"), method="drorsen-1"))["distance_%"] <= 5
    for case, walk in results(cases("pocket_sle")[36:42], method="drorsen-1"):
        assert walk.distance_m > 0.7 * case.truth["distance_m"] and "method_unsuited" in codes(walk)


def test_the_hmm_counts_no_cycling_rowing_or_jumping(cases):
    others = [case for case in cases("chest_dsads") if "other" in case.name]
    assert score(results(others, method="hmm"))["phantom_m_per_min"] <= 3


@pytest.mark.parametrize("method", ["hmm", "logic"])
def test_brisk_walking_in_a_pocket_is_no_running(cases, method):
    figures = score(results(cases("pocket_gps"), method=method))
    assert figures["recall_walk_%"] >= 95 and figures["recall_run_%"] >= 95


@pytest.mark.parametrize("method", ["weinberg", "hmm", "cgan"])
def test_the_shipped_lengths_are_unbiased_and_warn_of_slow_gait(cases, method):
    assert abs(score(results(cases("waist_ipol")[::3], method=method))["bias_%"]) <= 5
    slow = [case for case in cases("waist_felius") if case.meta["speed_mps"] < 0.4][:4]
    assert all(
        {"untrained_speed", "uncounted_motion"} & codes(walk)
        for _, walk in results(slow, method=method)
    )


def test_the_smoother_solves_slow_feet_and_bent_spans(cases):
    for case in cases("foot_clinic")[4:6]:
        part = case.recording.between(0, 60)
        path = og.inertial.smooth(part)
        path_m = np.hypot(*np.diff(path.position[path.still, :2], axis=0).T).sum()
        assert path_m == pytest.approx(og.analyze(part, "foot").distance_m, rel=0.04)
    case = next(case for case in cases("waist_ipol") if case.name.endswith("s04_t04"))
    total_m = 1 + sum(metres for _, _, metres in spans_of(case))
    path = og.inertial.smooth(case.recording, distance_m=total_m)
    assert path.steps["length_m"].sum() == pytest.approx(total_m, rel=0.1)


def test_steps_cut_at_zero_crossings_hardly_scatter(cases):
    scatters_m = []
    for case in cases("waist_ipol")[:4]:
        spans = spans_of(case)
        steps = og.inertial.smooth(
            case.recording, distance_m=spans, straight=True, constant_speed=True
        ).steps
        for start_s, end_s, _ in spans:
            inside = steps[(steps["start_s"] > start_s) & (steps["end_s"] < end_s)]
            scatters_m.append(inside["length_m"][2:-2].std())
    assert np.mean(scatters_m) <= 0.03

import json
from functools import cache

import numpy as np
import pytest

import odograph as og
from bench.accuracy.learning import calibrated_error, people
from bench.metrics import score
from odograph._simulate import Leg, simulate_course

STAND = Leg("still", 2.5)
LEARNED = ("cgan", "dnn", "weinberg", "shin", "guo", "feature-dnn")
DRORSEN = [f"drorsen-{model}" for model in range(1, 9)]


@cache
def hall(speed_mps, metres=20.0):
    """A walker whose steps are a fifth longer than they look."""
    course = [STAND, Leg(distance_m=metres, speed_mps=speed_mps), STAND]
    return simulate_course("waist", course, seed=round(10 * speed_mps), length_scale=1.2).recording


@cache
def trained(method):
    return og.calibrate([hall(1.1), hall(1.3), hall(1.5)], [20, 20, 20], "waist", method=method)


@pytest.mark.parametrize("placement", ["waist", "pocket", "chest"])
def test_the_trunk_lists_them_all(placement):
    assert {*DRORSEN, *LEARNED, "logic", "hmm"} <= set(og.methods(placement))


@pytest.mark.parametrize("method", [*DRORSEN, *LEARNED, "logic", "hmm"])
def test_calibration_carries_over_to_a_longer_walk(method, tmp_path):
    trained(method).save(tmp_path / "me.json")
    walk = og.analyze(hall(1.35, 40.0), profile=tmp_path / "me.json", placement="waist")
    assert walk.method == method
    assert walk.distance_m == pytest.approx(
        40.0, rel=0.03 if method.endswith(("gan", "dnn")) else 0.07
    )
    assert walk.distance_interval_m[0] < 40.0 < walk.distance_interval_m[1]
    assert not trained(method).warnings


@pytest.mark.parametrize("method", ["cgan", "shin", "logic", "hmm"])
def test_live_methods_do_not_depend_on_chunks(method):
    rec, profile = hall(1.35, 40.0), trained(method)
    tracker = og.Tracker(placement="waist", rate_hz=100.0, profile=profile)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(rec.t), 40))
    chunks = zip(np.split(rec.acc, cuts), np.split(rec.gyr, cuts), strict=True)
    steps = np.concatenate([*(tracker.push(*chunk) for chunk in chunks), tracker.flush()])
    assert len(steps) > 40
    batch = og.analyze(rec, "waist", profile=profile, refine=False).steps
    for name in steps.dtype.names:
        np.testing.assert_array_equal(steps[name], batch[name])


@pytest.mark.parametrize("method", ["drorsen-1", "drorsen-8", "logic", "hmm", "weinberg"])
def test_rest_gaps_and_scraps_are_survived(method):
    rec = hall(1.3)
    for part in (rec.between(0, 2.2), rec.between(0, 0.05)):
        assert og.analyze(part, "waist", method=method).distance_m == 0
    t = rec.t + 5 * (rec.t > 9) + 5 * (rec.t > 9.3)
    whole = og.analyze(rec, "waist", method=method)
    walk = og.analyze(og.Recording(rec.acc, t=t), "waist", method=method)
    assert whole.step_count - 5 <= walk.step_count <= whole.step_count + 1
    assert (walk.steps["start_s"][1:] >= walk.steps["end_s"][:-1] - 1e-9).all()


def test_methods_say_what_they_need():
    with pytest.raises(og.InputError, match="calibrate with this method"):
        og.analyze(hall(1.3), "waist", method="dnn")
    with pytest.raises(og.InputError, match="whole recording"):
        og.Tracker(placement="waist", rate_hz=100.0, method="drorsen-1")
    with pytest.raises(og.InputError, match="20 steps or more"):
        og.calibrate([hall(1.3, 8.0)], [8], "waist", method="cgan")


def test_a_flying_start_takes_labels_from_the_default():
    profile = og.calibrate([hall(1.3, 40.0).between(5, 25)], [26], "waist", method="dnn")
    assert [warning.code for warning in profile.warnings] == ["labels_from_default"]
    walk = og.analyze(hall(1.3, 40.0).between(10, 30), "waist", profile=profile)
    assert walk.distance_m == pytest.approx(26, rel=0.03)


def test_an_untrained_speed_warns_and_widens():
    usual, slow = (og.analyze(hall(v), "waist", profile=trained("cgan")) for v in (1.3, 0.7))
    assert "untrained_speed" not in [warning.code for warning in usual.warnings]
    assert "untrained_speed" in [warning.code for warning in slow.warnings]
    assert np.ptp(slow.distance_interval_m) > 2 * np.ptp(usual.distance_interval_m)


@pytest.mark.parametrize(
    ("method", "model", "field", "value"),
    [
        ("cgan", "cgan", "weights", [1.0, 2.0]),
        ("cgan", "cgan", "widths", [64, 1e12]),
        ("cgan", "cgan", "inputs", 8),
        ("shin", "shin", "feature_factors", 1.0),
        ("drorsen-3", "drorsen-3", "k", -1.0),
        ("hmm", "motion_lengths", "amplitude_walk", [0.0, -0.4]),
    ],
)
def test_a_damaged_model_is_refused(method, model, field, value, tmp_path):
    path = tmp_path / "me.json"
    trained(method).save(path)
    saved = json.loads(path.read_text())
    saved["models"][model][field] = value
    path.write_text(json.dumps(saved))
    with pytest.raises(og.InputError, match="damaged"):
        og.Profile.load(path)


def test_hmm_tracks_backward_and_sideways_steps():
    legs = [
        Leg(distance_m=20),
        STAND,
        Leg("backward", distance_m=6),
        STAND,
        Leg("left", distance_m=5),
    ]
    rec = simulate_course("chest", [STAND, *legs, STAND]).recording
    end = og.analyze(rec, "chest", method="hmm").track[-1]
    assert (end["x_m"], end["y_m"]) == pytest.approx((14, 5), abs=2.5)


@pytest.mark.parametrize(
    ("method", "distance", "f1"),
    [("drorsen-1", 9, 0.92), ("hmm", 10, 0.97), ("weinberg", 10, 0.96)],
)
def test_real_waist_walks_without_calibration(cases, method, distance, f1):
    figures = score((case, case.analyze(method=method)) for case in cases("waist_ipol"))
    assert figures["distance_%"] <= distance and figures["contacts_f1"] >= f1


def test_real_personal_cgan(cases):
    """Holds the figure of docs/accuracy.md. Training amplifies rounding as it does the seed, which
    moves one person's error by up to 3 points, and the mean of all between 3.4 and 4.0."""
    cases("waist_ipol")
    errors = [calibrated_error("cgan", *person, seed) for person in people() for seed in range(3)]
    assert np.mean(errors) <= 3.9

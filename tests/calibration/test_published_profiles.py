"""Profiles of the published methods: those that version 0.1.0 saved, K, and foot references."""

import json
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from odograph._simulate import Leg, simulate_course

#: Saved by version 0.1.0, with the distances that it gave with them.
SAVED = Path(__file__).parents[1] / "fixtures" / "published_0_1_0"
DISTANCES = json.loads((SAVED / "distances.json").read_text("utf-8"))
STAND = Leg("still", 2.5)


@pytest.mark.parametrize("name", DISTANCES)
def test_a_released_profile_keeps_its_distances(name, cases):
    profile = og.Profile.load(SAVED / f"{name}.json")
    for recording, distance_m in DISTANCES[name].items():
        case = next(c for c in cases(recording.partition("/")[0]) if c.name == recording)
        walk = og.analyze(case.recording, profile=profile)
        assert walk.distance_m == pytest.approx(distance_m, rel=0.002)


def test_a_released_profile_is_refitted_with_todays_method():
    rec, truth = og.simulate("waist", duration_s=20)
    old = og.Profile.load(SAVED / "waist_drorsen-1.json")
    fits = [
        og.calibrate([rec], [truth["distance_m"]], "waist", method="drorsen-1", profile=p)
        for p in (old, None)
    ]
    assert old.params == {} and fits[0].params == fits[1].params


def test_a_later_revision_is_refused(tmp_path):
    saved = json.loads((SAVED / "waist_drorsen-1.json").read_text("utf-8"))
    saved["models"]["drorsen-1"]["revision"] = 3
    (tmp_path / "me.json").write_text(json.dumps(saved))
    with pytest.raises(og.InputError, match="newer version"):
        og.Profile.load(tmp_path / "me.json")


def test_k_is_the_distance_over_the_unscaled_model():
    rec, _ = og.simulate("waist", duration_s=20)
    unscaled_m = og.analyze(rec, "waist", method="drorsen-1", params={"length.k": 1}).distance_m
    profile = og.calibrate([rec], [22.0], "waist", method="drorsen-1", leg_length_m=0.9)
    assert profile.k == pytest.approx(22.0 / unscaled_m) and profile.leg_length_m == 0.9
    assert og.analyze(rec, profile=profile, params={"length.k": 1}).distance_m == unscaled_m
    assert og.calibrate([rec], [22.0], "waist").k is None


@pytest.mark.parametrize("method", ["auto", "shin"])
def test_a_reference_teaches_how_length_follows_speed(method):
    """The foot's slow strides are shorter than the waist's look, and its fast ones longer."""

    def course(placement, slow, fast):
        legs = [Leg(step_count=40, speed_mps=slow), Leg(step_count=40, speed_mps=fast)]
        return simulate_course(placement, [STAND, *legs, STAND]).recording

    def stretched(rec, like):
        """The foot's walk with its displacements scaled by 0.85, and from the middle on by 1.15."""
        navigation = og.inertial.zupt_filter(rec.acc, rec.gyr, rec.rate_hz)
        w, x, y, z = navigation.orientation.T
        up = np.column_stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])
        resting = np.flatnonzero(np.linalg.norm(rec.gyr, axis=1) < 0.1)
        middle = resting[np.searchsorted(rec.t[resting], like.steps["end_s"][39])]
        factors = np.where(np.arange(len(rec.t)) < middle, 0.85, 1.15)[:, None]
        return og.Recording(9.80665 * up + factors * (rec.acc - 9.80665 * up), rec.gyr, t=rec.t)

    waist = course("waist", 1.0, 1.6)
    foot = stretched(course("foot", 1.0, 1.6), og.analyze(waist, "waist"))
    true = og.analyze(foot, "foot")
    taught = og.calibrate(
        [waist], None, "waist", references=[foot.between(1.3, 999)], method=method
    )
    summed = og.calibrate([waist], [true.distance_m], "waist", method="auto")

    def ratio(walk):
        lengths_m = walk.steps["length_m"]
        return lengths_m[50:70].mean() / lengths_m[10:30].mean()

    misses = [abs(ratio(og.analyze(waist, profile=p)) / ratio(true) - 1) for p in (taught, summed)]
    assert misses[0] < 0.5 * misses[1]
    assert og.analyze(waist, profile=taught).distance_m == pytest.approx(true.distance_m, rel=0.02)

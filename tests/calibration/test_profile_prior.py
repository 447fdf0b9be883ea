"""A profile keeps its distances when the shipped step-length priors are refitted."""

import json
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from outdoors import with_gps

MODELS = Path(__file__).parents[2] / "cpp" / "models"
RUN = [0.78446, 0.34441, 0.02178, -0.0016395, -0.017938]
#: The priors of version 0.1.0. These numbers must never change.
RELEASED = {
    placement: {
        "walk": walk,
        "walk_sigma": sigma,
        "limp_sigma": limp,
        "run": RUN,
        "run_sigma": 0.15,
    }
    for placement, walk, sigma, limp in [
        ("waist", [1.0412, 0.28526, 0.14741, 2.9877, -0.16512], 0.065, 1.2),
        ("pocket", [1.0246, 0.42859, -0.0010887, 0.013217, -0.055513], 0.07, 0.1),
        ("chest", [0.38564, 0.21632, 0.0023451, -0.042048, 0.029391], 0.1, 1),
    ]
}


def shipped(placement):
    return json.loads((MODELS / f"step_prior_{placement}.json").read_text())


def stored(profile, tmp_path):
    profile.save(tmp_path / "profile.json")
    return json.loads((tmp_path / "profile.json").read_text())


def loaded(fields, tmp_path):
    (tmp_path / "edited.json").write_text(json.dumps(fields))
    return og.Profile.load(tmp_path / "edited.json")


def calibrated(placement):
    rec, truth = og.simulate(placement, duration_s=40, motions=("walk", "run"))
    return rec, og.calibrate(rec, truth["distance_m"], placement)


@pytest.mark.parametrize("placement", RELEASED)
def test_a_calibration_carries_its_prior_and_is_analysed_with_it(placement, tmp_path):
    rec, profile = calibrated(placement)
    fields = stored(profile, tmp_path)
    prior = fields["models"][f"step_prior_{placement}"]
    assert prior == shipped(placement)

    for gait in ("walk", "run"):
        prior[gait][0] += np.log(1.1)
    before, after = (
        og.analyze(rec, profile=each, treadmill=True).distance_m
        for each in (profile, loaded(fields, tmp_path))
    )
    assert after / before == pytest.approx(1.1, abs=0.02)


@pytest.mark.parametrize("placement", RELEASED)
def test_a_profile_without_a_prior_gets_the_released_one(placement, tmp_path):
    rec, profile = calibrated(placement)
    fields = stored(profile, tmp_path)
    fields["models"][f"step_prior_{placement}"] = RELEASED[placement]
    wanted = og.analyze(rec, profile=loaded(fields, tmp_path)).to_dict()
    del fields["models"][f"step_prior_{placement}"]
    found = og.analyze(rec, profile=loaded(fields, tmp_path)).to_dict()
    assert found.pop("settings")["profile_digest"] != wanted.pop("settings")["profile_digest"]
    assert found == wanted


def test_gps_calibration_carries_the_prior_that_it_used(tmp_path):
    rec = with_gps()
    fields = stored(og.calibrate(rec, placement="waist"), tmp_path)
    assert fields["models"].pop("step_prior_waist") == shipped("waist")

    for start, wanted in ((None, shipped("waist")), (loaded(fields, tmp_path), RELEASED["waist"])):
        tracker = og.Tracker("waist", profile=start)
        tracker.push_gps(rec.gps.t, rec.gps.lat, rec.gps.lon, accuracy_m=2.0)
        tracker.push(rec.acc, rec.gyr)
        assert stored(tracker.profile, tmp_path)["models"]["step_prior_waist"] == wanted


def test_a_trained_classifier_carries_the_prior(tmp_path):
    rec, truth = og.simulate("chest", duration_s=120, motions=("walk", "run"))
    labels = [(span["start_s"], span["end_s"], span["label"]) for span in truth["motion"]]
    profile = og.train_motions([rec], [labels], placement="chest")
    assert stored(profile, tmp_path)["models"]["step_prior_chest"] == shipped("chest")

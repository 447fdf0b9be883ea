"""Pickles of version 0.1.0 must load. That version wrote the fixture, by running this file."""

import pickle
import subprocess
import sys
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import pytest

import odograph as og

FIXTURE = Path(__file__).parents[1] / "fixtures" / "version_0_1_0.pickle"


def one_of_each():
    sim, truth = og.simulate("waist", duration_s=12, rate_hz=25, seed=1)
    start_time = datetime(2024, 5, 1, tzinfo=timezone.utc)
    gps = og.GpsTrack([0.0, 1.0], [48.0, 48.00001], [11.0, 11.0])
    rec = og.Recording(sim.acc / 9.80665, sim.gyr, t=sim.t, start_time=start_time)
    short = og.Recording(sim.acc[:50], sim.gyr[:50], rate_hz=25, gps=gps)
    walk = og.analyze(rec, "waist")
    points = np.random.default_rng(0).normal(size=(40, 2))
    return {
        "GpsTrack": gps,
        "Recording": short,
        "Walk": walk,
        "Profile": og.calibrate(rec, truth["distance_m"], "waist"),
        "NavStates": og.inertial.mechanize(short.acc, short.gyr, 25),
        "Trajectory": og.inertial.smooth(short),
        "NormSteps": og.gait.norm_steps(sim.acc[:125], 25),
        "LineFit": og.learn.fit_line(*points.T),
        "GmmHmm": og.learn.GmmHmm(
            np.ones(1), np.ones((1, 1)), np.ones((1, 1)), np.zeros((1, 1, 2)), np.ones((1, 1, 2))
        ),
        "Regressor": og.learn.Regressor({"epochs": [3.0]}),
        "InputError": og.InputError("no samples"),
        "walk as JSON": walk.to_dict(),
    }


@pytest.fixture(scope="module")
def old():
    pytest.importorskip("numpy._core.multiarray", reason="the fixture holds arrays of numpy 2")
    return pickle.loads(FIXTURE.read_bytes())


def test_each_object_has_todays_class(old):
    homes = (og, og.inertial, og.gait, og.learn)
    for name in old.keys() - {"walk as JSON"}:
        assert type(old[name]) is next(getattr(h, name) for h in homes if name in h.__all__)


def test_an_old_walk_keeps_its_results_and_makes_a_report(old, tmp_path):
    walk = old["Walk"]
    assert walk.to_dict() == old["walk as JSON"] | {"gait": []}
    assert "acc_unit" in [warning.code for warning in walk.warnings]
    assert walk._provenance.excerpts
    og.report(walk, tmp_path / "walk.html")


def test_an_old_recording_and_profile_can_be_analysed(old):
    walk = og.analyze(old["Recording"], profile=old["Profile"])
    assert walk.placement == "waist"
    assert "acc_unit" in [warning.code for warning in old["Profile"].warnings]


def test_they_load_before_odograph_is_imported(old):
    code = "import pickle, sys; pickle.load(sys.stdin.buffer)"
    subprocess.run([sys.executable, "-c", code], input=FIXTURE.read_bytes(), check=True)


if __name__ == "__main__":
    assert og.Walk.__module__ == "odograph._walk", "only version 0.1.0 may write the fixture"
    FIXTURE.write_bytes(pickle.dumps(one_of_each(), protocol=4))

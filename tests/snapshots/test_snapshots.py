"""Holds every method's results on simulated walks against stored ones.

A snapshot says that a result has not changed, not that it is right. After a change that is meant
to alter results, `make snapshots` stores the new ones, and the diff shows what moved.
"""

import json
import os
from collections import Counter
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from outdoors import fixes

STORED = Path(__file__).with_name("snapshots.json")
#: Above the rounding by which processors differ, and far below any change of a model.
TOLERANCE = 5e-4
PLACEMENTS = ("foot", "shank", "waist", "pocket", "chest")
MOTIONS = ("walk", "run", "backward", "left", "right")
TRAINED = ("cgan", "dnn", "feature-dnn", "shin", "guo")
TABLES = ("steps", "strides", "bouts", "turns", "motion", "track")


@cache
def simulated(placement, mixed):
    motions = MOTIONS if mixed else ("walk",)
    return og.simulate(placement, duration_s=150 if mixed else 60, seed=7, motions=motions)


def digest(values):
    """Labels are counted. Numbers give their RMS, and an RMS that weighs the later ones more."""
    if values.dtype.kind in "US":
        return dict(sorted(Counter(values.tolist()).items()))
    squares = np.square(values[np.isfinite(values)].astype(float))
    if len(squares) == 0:
        return []
    late = np.average(squares, weights=np.arange(1, len(squares) + 1))
    return [float(f"{np.sqrt(mean):.6g}") for mean in (squares.mean(), late)]


def of_walk(walk):
    found = {
        "placement": walk.placement,
        "warnings": sorted(warning.code for warning in walk.warnings),
        "counts": {name: len(getattr(walk, name)) for name in TABLES},
        "distance_m": [round(m, 4) for m in (walk.distance_m, *walk.distance_interval_m)],
        "initial_contacts_s": digest(walk.initial_contacts_s),
        "final_contacts_s": digest(walk.final_contacts_s),
        "step_time_s": digest(walk.steps["end_s"] - walk.steps["start_s"]),
    }
    for column in (
        "steps.length_m",
        "steps.motion",
        "steps.side",
        "strides.length_m",
        "bouts.speed_mps",
        "turns.angle_deg",
        "motion.end_s",
    ):
        table, name = column.split(".")
        found[column] = digest(getattr(walk, table)[name])
    found["track.range_m"] = digest(np.hypot(walk.track["x_m"], walk.track["y_m"]))
    return found


def analyzed(placement, *, mixed=True, gyroscope=True, gps=False, stated=True, **options):
    rec, truth = simulated(placement, mixed)
    track = og.GpsTrack(*fixes(truth), accuracy_m=2.0) if gps else None
    rec = og.Recording(rec.acc, rec.gyr if gyroscope else None, t=rec.t, gps=track)
    return of_walk(og.analyze(rec, placement if stated else "auto", height_m=1.75, **options))


def calibrated(placement, method):
    """Networks train for three epochs only: a longer training amplifies rounding."""
    rec, truth = og.simulate(placement, duration_s=40, seed=8)
    brief = {name: 3 for name in og.parameters(placement, method)["name"] if "max_epochs" in name}
    profile = og.calibrate(
        rec, truth["distance_m"], placement, height_m=1.75, method=method, params=brief
    )
    return analyzed(placement, mixed=False, profile=profile)


def line_lengths(model):
    steps = {"range_mps2": np.array([3.0, 9.0]), "sd_mps2": np.array([1.0, 3.0])}
    return {m: digest(og.gait.motion_lengths(steps, m, model=model)) for m in MOTIONS}


def all_cases():
    cases = {}
    for placement in PLACEMENTS:
        run = partial(analyzed, placement)
        for method in og.methods(placement):
            if method in TRAINED:
                cases[f"{placement} {method}"] = partial(calibrated, placement, method)
            else:
                cases[f"{placement} {method}"] = partial(run, method=method)
        cases[f"{placement} auto, live"] = partial(run, refine=False)
        cases[f"{placement} auto, placement found"] = partial(run, mixed=False, stated=False)
        cases[f"{placement} auto, calibrated"] = partial(calibrated, placement, "auto")
        cases[f"{placement} auto, GPS"] = partial(run, mixed=False, gps=True)
        if placement not in ("foot", "shank"):
            cases[f"{placement} auto, no gyroscope"] = partial(run, gyroscope=False)
            cases[f"{placement} auto, treadmill"] = partial(run, treadmill=True)
    cases["foot openshoe, live"] = partial(analyzed, "foot", method="openshoe", refine=False)
    cases["chest hmm, live"] = partial(analyzed, "chest", method="hmm", refine=False)
    cases["chest logic, GPS"] = partial(analyzed, "chest", method="logic", mixed=False, gps=True)
    for model in ("amplitude", "variance"):
        cases[f"motion_lengths {model}"] = partial(line_lengths, model)
    return cases


CASES = all_cases()


@pytest.fixture(scope="module")
def stored():
    if os.environ.get("ODOGRAPH_WRITE_SNAPSHOTS"):
        blocks = []
        for name, case in CASES.items():
            lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in case().items())
            blocks.append(f" {json.dumps(name)}: {{\n" + ",\n".join(lines) + "\n }")
        STORED.write_text("{\n" + ",\n".join(blocks) + "\n}\n")
    return json.loads(STORED.read_text())


@pytest.mark.parametrize("name", CASES)
def test_result_is_as_stored(name, stored):
    def allowing_rounding(value):
        numbers = isinstance(value, list) and all(isinstance(v, (int, float)) for v in value)
        return pytest.approx(value, rel=TOLERANCE) if numbers else value

    assert CASES[name]() == {key: allowing_rounding(value) for key, value in stored[name].items()}


def test_no_snapshot_is_left_over(stored):
    assert list(stored) == list(CASES)

import json
import pickle
from functools import cache

import numpy as np
import pytest

import odograph as og
from odograph.cli import main
from outdoors import fixes

UNTRAINED = [
    *(("foot", method) for method in og.methods("foot")[1:]),
    *(("shank", method) for method in ("wsi", "swi-s1", "swi-tilt")),
    *(("waist", method) for method in ("drorsen-1", "logic", "hmm", "weinberg")),
]
FIXED = {"shoe.threshold": 3e4}


@cache
def simulated(placement, duration_s=10):
    return og.simulate(placement, duration_s=duration_s, rate_hz=50, seed=3)


def walked(placement, method, params=None, **options):
    return og.analyze(simulated(placement)[0], placement, method=method, params=params, **options)


def codes(walk):
    return [warning.code for warning in walk.warnings]


@pytest.mark.parametrize("placement", ["foot", "shank", "waist", "pocket"])
def test_every_published_method_describes_its_parameters(placement):
    assert len(og.parameters(placement, "auto")) == 0
    for method in og.methods(placement)[1:]:
        table = og.parameters(placement, method)
        assert len(set(table["name"])) == len(table) > 5
        assert (
            (table["lowest"] <= table["default"]) & (table["default"] <= table["highest"])
        ).all()
        assert all(meaning.endswith(".") for meaning in table["meaning"])


@pytest.mark.parametrize(("placement", "method"), UNTRAINED)
def test_the_listed_defaults_are_the_ones_in_use(placement, method):
    table = og.parameters(placement, method)
    given = walked(placement, method, dict(zip(table["name"], table["default"], strict=True)))
    assert given.distance_m == walked(placement, method).distance_m > 3


@pytest.mark.parametrize(("placement", "method"), UNTRAINED)
def test_any_values_within_the_ranges_give_a_sound_result(placement, method):
    table, random = og.parameters(placement, method), np.random.default_rng(0)
    table = table[table["name"] != "smoother.max_rounds"]
    distances_m = set()
    for share in (0.1, 0.2, 0.4, 1.0) * 3:
        ends = np.where(random.random(len(table)) < 0.5, table["lowest"], table["highest"])
        chosen = random.random(len(table)) < share
        walk = walked(
            placement, method, dict(zip(table["name"][chosen], ends[chosen], strict=True))
        )
        assert np.isfinite(walk.distance_interval_m).all()
        assert (walk.steps["end_s"] > walk.steps["start_s"]).all()
        assert (walk.steps["start_s"][1:] >= walk.steps["end_s"][:-1] - 1e-9).all()
        distances_m.add(walk.distance_m)
    assert len(distances_m) > 1


@pytest.mark.parametrize(
    ("method", "params", "message"),
    [
        ("openshoe", {"shoe.treshold": 1e4}, "nearest is 'shoe.threshold'"),
        ("openshoe", {"threshold": 1e4}, "nearest is 'shoe.threshold'"),
        ("openshoe", {"shoe.window": 0.1}, "nearest is 'shoe.window_s'"),
        ("openshoe", {"shoe.window_s": 50}, "is 50: give a value from 0.005 to 1 s"),
        ("openshoe", {"shoe.threshold": np.nan}, "from 0 to"),
        ("openshoe", {"shoe.threshold": 10**400}, "from 0 to"),
        ("smoother", {"smoother.max_rounds": 2.5}, "a whole number from 1"),
        ("openshoe", {"shoe.threshold": "high"}, "must be a number"),
        ("openshoe", ["shoe.threshold"], "must map names to numbers"),
        ("auto", FIXED, "only the published methods.*openshoe, smoother"),
        ("auto", {"leg.stepper.min_step_s": 0.2}, "only the published methods"),
    ],
)
def test_a_wrong_parameter_is_refused_everywhere(method, params, message):
    rec, truth = simulated("foot")
    with pytest.raises(og.InputError, match=message):
        walked("foot", method, params)
    with pytest.raises(og.InputError, match=message):
        og.calibrate([rec], [truth["distance_m"]], "foot", method=method, params=params)
    if method != "smoother":
        with pytest.raises(og.InputError, match=message):
            og.Tracker("foot", method=method, params=params)


@pytest.mark.parametrize(
    ("placement", "method", "params"),
    [
        ("foot", "openshoe", FIXED),
        ("foot", "openshoe", {"shoe.lowest_threshold": 1e5}),
        ("waist", "hmm", {"length.variance_model": True}),
        ("waist", "cgan", {"steps.mean_s": 0.3}),
    ],
)
def test_a_tracker_takes_them_and_keeps_them_in_its_state(placement, method, params):
    rec = simulated(placement)[0]
    wanted_m = walked(placement, method, params, refine=False).distance_m
    assert wanted_m != walked(placement, method, refine=False).distance_m
    tracker = og.Tracker(placement, rate_hz=50, method=method, params=params)
    tracker = pickle.loads(pickle.dumps(tracker))
    for acc, gyr in zip(np.array_split(rec.acc, 9), np.array_split(rec.gyr, 9), strict=True):
        tracker.push(acc, gyr)
    tracker.flush()
    assert tracker.distance_m == pytest.approx(wanted_m)


def test_the_command_takes_them(tmp_path, capsys):
    rec, path = simulated("foot")[0], tmp_path / "foot.csv"
    rows = np.column_stack([rec.t, rec.acc, rec.gyr])
    np.savetxt(path, rows, delimiter=",", header="t,ax,ay,az,gx,gy,gz", comments="")
    command = ["analyze", str(path), "--method", "openshoe", "--json", "--param"]
    assert main([*command, "shoe.threshold=3e4"]) == 0
    found_m = json.loads(capsys.readouterr().out)["distance_m"]
    assert found_m == pytest.approx(walked("foot", "openshoe", FIXED).distance_m, rel=1e-4)
    assert main([*command, "shoe.thresh=3e4"]) == 1
    assert "shoe.threshold" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("placement", "method", "name", "value"),
    [
        ("foot", "openshoe", "shoe.threshold", 3e5),
        ("foot", "smoother", "shoe.threshold", 3e5),
        ("shank", "wsi", "filter.high_pass_hz", 0.6),
        ("shank", "swi-tilt", "speed.lever_arm_m", 0.3),
        ("waist", "drorsen-2", "cut.mean_s", 0.2),
        ("waist", "logic", "length.variance_model", 1),
        ("waist", "weinberg", "steps.gravity_time_s", 1),
    ],
)
def test_a_profile_keeps_its_parameters(placement, method, name, value, tmp_path):
    rec, truth = simulated(placement, 20)
    known_m, path = 1.1 * truth["distance_m"], tmp_path / "me.json"
    og.calibrate([rec], [known_m], placement, method=method, params={name: value}).save(path)
    profile = og.Profile.load(path)
    assert profile.params[name] == value
    walk = og.analyze(rec, profile=profile, params={name: value})
    assert og.analyze(rec, profile=profile).distance_m == walk.distance_m
    assert walk.distance_m == pytest.approx(known_m, rel=0.01)
    assert "params_differ" not in codes(walk)
    default = next(
        row["default"] for row in og.parameters(placement, method) if row["name"] == name
    )
    changed = og.analyze(rec, profile=profile, params={name: default})
    assert changed.distance_m != walk.distance_m and "params_differ" in codes(changed)
    assert og.calibrate([rec], [known_m], profile=profile, method=method).params[name] == value


def test_gps_teaches_the_variance_model():
    rec, truth = simulated("waist", 150)
    outdoors = og.Recording(
        rec.acc, rec.gyr, t=rec.t, gps=og.GpsTrack(*fixes(truth), accuracy_m=2.0)
    )
    profile = og.calibrate(
        [outdoors], None, "waist", method="hmm", params={"length.variance_model": 1}
    )
    assert profile.params["length.variance_model"] == 1
    assert og.analyze(rec, profile=profile).distance_m == pytest.approx(
        truth["distance_m"], rel=0.03
    )

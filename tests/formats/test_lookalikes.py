"""Tables that hold more than one clock or sensor, or a convention that their names only hint at."""

import json

import numpy as np
import pandas as pd
import pytest

import odograph as og
from exports import G, walk

TABLE = walk()[500:1100]
T, ACC, GYR = TABLE[:, 0], TABLE[:, 1:4], TABLE[:, 4:]
NAMES = ["time", "ax", "ay", "az", "gx", "gy", "gz"]
LEFT = pd.DataFrame(TABLE, columns=NAMES)
RIGHT = pd.DataFrame(np.column_stack([T + 0.005, TABLE[::-1, 1:] + 1]), columns=NAMES)


def as_csv(frame, path):
    frame.to_csv(path, index=False)


def as_lines(frame, path):
    frame.to_json(path, orient="records", lines=True)


def as_tagged(frame, path):
    rows = frame.to_numpy().tolist()
    cells = [
        [tag, r[7], r[0], *r[at : at + 3]] for r in rows for tag, at in (("ACC", 1), ("GYR", 4))
    ]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in cells))


def as_recordings(frame, path):
    parts = [
        {"placement": label, "samples": rows[NAMES].to_dict("records")}
        for label, rows in frame.groupby("worn")
    ]
    path.write_text(json.dumps(parts))


@pytest.mark.parametrize(
    ("save", "labels"),
    [
        (as_csv, ("left", "right")),
        (as_csv, (1, 2)),
        (as_lines, (1, 2)),
        (as_tagged, (1, 2)),
        (as_recordings, ("left", "right")),
    ],
)
def test_two_sensors_are_never_mixed(tmp_path, save, labels):
    both = pd.concat([LEFT.assign(worn=labels[0]), RIGHT.assign(worn=labels[1])])
    save(both.sort_values("time").astype({"worn": object}), path := tmp_path / "log.txt")
    with pytest.raises(og.InputError, match="several sensors"):
        og.read(path)
    rec = og.read(path, device=str(labels[0]))
    np.testing.assert_allclose(np.hstack([rec.acc, rec.gyr]), TABLE[:, 1:], atol=1e-6)


def test_flags_that_flicker_are_no_sensors():
    noise = np.random.default_rng(1).integers(-1, 2, ACC.shape) * [0.04, 0, 0]
    still = pd.DataFrame(noise + np.array([0, 0, G]), columns=NAMES[1:4]).assign(time=T)
    for frame in (LEFT, still):
        flags = {"slot": np.arange(len(T)) % 2, "tilt": np.sign(frame.ax).astype(int)}
        assert len(og.read(frame.assign(**flags)).t) == len(T)


def test_a_duration_beside_the_time_is_no_clock():
    frame = LEFT.copy()
    frame.insert(0, "active", pd.to_timedelta(T / 2, unit="s"))
    np.testing.assert_allclose(np.diff(og.read(frame).t), 0.01, atol=1e-6)


@pytest.mark.parametrize("user", ["userAcceleration.", "userAccel", "user_acc_"])
def test_core_motion_has_its_sign_under_short_names_too(user):
    down = np.tile([0.0, 0.0, -1.0], (len(T), 1))
    names = [name + axis for name in (user, "gravity_", "gyro_") for axis in "xyz"]
    frame = pd.DataFrame(np.hstack([-ACC / G - down, down, GYR]), columns=names)
    np.testing.assert_allclose(og.read(frame.assign(time=T)).acc, ACC, atol=1e-6)


@pytest.mark.parametrize("rate", ["100", "1e2", "1.0E+02"])
def test_the_nearest_bids_sidecar_gives_the_rate(tmp_path, rate):
    (tmp_path / "dataset_description.json").write_text("{}")
    (tmp_path / "task-a_motion.json").write_text('{"SamplingFrequencyEffective": 200}')
    channels = "".join(f"a{axis}\t{axis}\tACCEL\tm/s^2\n" for axis in "xyz")
    (tmp_path / "task-a_channels.tsv").write_text("name\tcomponent\ttype\tunits\n" + channels)
    (folder := tmp_path / "sub-1" / "motion").mkdir(parents=True)
    own = f'{{"SamplingFrequency": {rate}, "SamplingFrequencyEffective": "n/a"}}'
    (folder / "sub-1_task-a_motion.json").write_text(own)
    np.savetxt(path := folder / "sub-1_task-a_motion.tsv", ACC, delimiter="\t")
    np.testing.assert_allclose(np.diff(og.read(path).t), 0.01, atol=1e-6)

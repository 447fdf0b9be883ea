import json

import numpy as np
import pytest

import odograph as og
from odograph._simulate import Leg, simulate_course
from odograph.cli import main, train

MOTIONS = ("still", "walk", "run", "walk", "backward", "left", "right")
LABELS = [(15.0 * i, 15.0 * i + 15, motion) for i, motion in enumerate(MOTIONS)]


def course(seed=0, motions=MOTIONS):
    return simulate_course("chest", [Leg(motion, 15.0) for motion in motions], seed=seed).recording


def save(rec, path):
    table = np.column_stack([rec.t, rec.acc, rec.gyr])
    np.savetxt(path, table, "%.5f", ",", header="t,ax,ay,az,gx,gy,gz", comments="")
    return str(path)


def middles(rec, **options):
    """The motion in the middle of each 15 s."""
    spans = og.analyze(rec, "chest", **options).motion
    return spans["label"][np.searchsorted(spans["end_s"], np.arange(7.5, rec.t[-1], 15))].tolist()


@pytest.fixture(scope="module")
def rec():
    return course()


@pytest.mark.parametrize("method", ["hmm", "weinberg"])
def test_the_users_labels_prevail(rec, method):
    labels = [(a, b, "other" if motion == "run" else motion) for a, b, motion in LABELS]
    profile = og.train_motions([rec], [labels], placement="chest")
    assert middles(course(1), method=method, profile=profile) == [row[2] for row in labels]


def test_one_recording_per_motion_shares_the_forward_axis():
    motions = ("walk", "backward", "left")
    recs, labels = [course(0, [m]) for m in motions], [[(0, 15, m)] for m in motions]
    profile = og.train_motions(recs, labels, placement="chest")
    tried = ["walk", "left", "walk", "backward"]
    assert middles(course(1, tried), method="hmm", profile=profile) == tried
    with pytest.raises(og.InputError, match="which way is forward"):
        og.train_motions(recs[1:], labels[1:], placement="chest")


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ([[(0, 15, "stroll")]], "unknown label 'stroll'"),
        ([[(0, 15, "still"), (15, 18, "walk")]], "too little of 'walk'"),
        ([[(0, 20, "still"), (15, 30, "walk")]], "overlap"),
        ([[(0, 500, "walk")]], "within the recording"),
        ([[(0, 15)]], "start_s, end_s, label"),
        ([], "for each recording"),
    ],
)
def test_bad_labels_are_named(rec, labels, words):
    with pytest.raises(og.InputError, match=words):
        og.train_motions([rec], labels, placement="chest")


def test_the_leg_has_no_classifier(rec):
    with pytest.raises(og.InputError, match="own trajectory"):
        og.train_motions([rec], [LABELS], placement="foot")


@pytest.mark.parametrize(
    "data",
    [
        b"0,1.5,walk\n",
        b"\xef\xbb\xbfLabel,start_s,end_s\r\n Walk ,0,1.5\r\n\r\n",
        "start_s;end_s;label\n0;1,5;walk".encode("utf-16"),
        b"Course, day 2\n\nSTART_S;END_S;LABEL\n;;\n0;1,500;walk\n",
        b'sep=;\nLabel;Note;Start (s);End (s)\ns;;s;s\nwalk;"a\nb";0;1.5 s\n',
        b"Course\n0\t1,5\twalk\n",
    ],
)
def test_label_files_as_spreadsheets_save_them(data, tmp_path):
    (tmp_path / "labels.csv").write_bytes(data)
    assert train.read_labels(tmp_path / "labels.csv") == [(0, 1.5, "walk")]


def test_the_command_trains_both_and_repeats(rec, tmp_path, capsys):
    labels, output = tmp_path / "labels.csv", tmp_path / "me.json"
    labels.write_text("start_s,end_s,label\n0,15,still\n15,30,walk\n")
    words = ["train", save(rec.between(0, 30), tmp_path / "walk.csv"), "--placement", "chest"]
    words += ["--labels", str(labels), "--distance", "19", "-o", str(output)]
    assert main(words) == 0
    assert "still, walk" in capsys.readouterr().out
    first = output.read_text()
    assert {"cgan", "motion_hmm"} <= set(json.loads(first)["models"])
    assert main(words) == 0 and output.read_text() == first
    labels.write_text("0,15\n")
    assert main(words) == 1
    assert "line 1" in capsys.readouterr().err


def test_an_interrupted_command_leaves_no_file(rec, tmp_path, monkeypatch):
    def interrupt(self, share):
        raise KeyboardInterrupt

    monkeypatch.setattr(train.Progress, "__call__", interrupt)
    walk = save(rec.between(10, 30), tmp_path / "walk.csv")
    words = ["train", walk, "--placement", "chest", "--distance", "19"]
    assert main([*words, "-o", str(tmp_path / "me.json")]) == 130
    assert [file.name for file in tmp_path.iterdir()] == ["walk.csv"]

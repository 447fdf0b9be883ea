"""`odograph study` and `og.study`: what is written, and what is done again."""

import csv
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from exports import clean, text, walk, write
from odograph._study import study as running
from odograph._study.tables import COLUMNS
from odograph._types.warnings import QualityWarning
from odograph.cli import main
from odograph.views.cohort import Listed, concerns

MARKUP = "<img src=x onerror=alert(1)>"
#: Ten seconds before summer time begins in Berlin.
START = datetime(2024, 3, 31, 0, 59, 50, tzinfo=timezone.utc)
MANIFEST = f"""file,subject,side,placement,height_m,start_s,timezone
data/dated.csv,007,-2,waist,1.9,,Europe/Berlin
data/absent.csv,=1+1,left,,,,
data/foot.csv,{MARKUP},left,foot,,,
data/bad.csv,s4,,,,,
data/dated.csv,007,right,waist,1.6,5,Europe/Berlin
"""
COMMAND = ["study", "site/manifest.csv", "--out", "out"]


@pytest.fixture
def done(tmp_path, monkeypatch):
    """Sets up a study, and gives the list of the rows that are analysed from then on."""
    monkeypatch.chdir(tmp_path)
    data = Path("site/data")
    data.mkdir(parents=True)
    rows = walk("waist")
    write(
        data, text("t,ax,ay,az,gx,gy,gz", rows[:, 0] + START.timestamp(), rows[:, 1:]), "dated.csv"
    )
    write(data, clean(walk("foot")), "foot.csv")
    write(data, "no samples", "bad.csv")
    write(data.parent, MANIFEST, "manifest.csv")
    numbers, store = [], running.Folder.store

    def noting(folder, entry, packed):
        numbers.append(entry.number)
        store(folder, entry, packed)

    monkeypatch.setattr(running.Folder, "store", noting)
    return numbers


def table(name, out="out"):
    with Path(out, f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def written(out="out"):
    files = (path for path in Path(out).rglob("*.*") if path.is_file() and path.suffix != ".zip")
    return {path.relative_to(out): path.read_bytes() for path in files}


def test_each_row_has_its_own_options_and_a_bad_file_costs_its_row(done, capsys):
    assert main(COMMAND) == 1
    assert "2 of 5 row(s) failed" in capsys.readouterr().err
    summary = table("summary")
    assert [row["subject"] for row in summary] == ["007", "'=1+1", MARKUP, "s4", "007"]
    assert summary[0]["side"] == "-2"
    assert [bool(row["error"]) for row in summary] == [False, True, False, True, False]
    walks = {
        "1": og.analyze("site/data/dated.csv", "waist", height_m=1.9),
        "3": og.analyze("site/data/foot.csv", "foot"),
        "5": og.analyze("site/data/dated.csv", "waist", height_m=1.6, start_s=5),
    }
    found_m = [float(row["distance_m"]) for row in summary if not row["error"]]
    assert found_m == pytest.approx([each.distance_m for each in walks.values()])
    for name in ("bouts", "strides", "turns"):
        wanted = [(key, end_s) for key, w in walks.items() for end_s in getattr(w, name)["end_s"]]
        found = [(row["entry"], pytest.approx(float(row["end_s"]))) for row in table(name)]
        assert found == wanted
    strides = table("strides")
    assert (strides[0]["manifest_side"], strides[0]["side"]) == (
        "-2",
        walks["1"].strides["side"][0],
    )
    assert strides[0]["start_time"].endswith("+01:00") and strides[-1]["end_time"].endswith(
        "+02:00"
    )
    last = START + timedelta(seconds=5 + float(strides[-1]["end_s"]))
    assert abs(datetime.fromisoformat(strides[-1]["end_time"]) - last) < timedelta(seconds=0.001)
    assert [(row["entry"], row["date"]) for row in table("days")] == [
        (k, "2024-03-31") for k in "15"
    ]
    assert Path("out/tests.csv").read_text().strip().split(",")[4:] == list(COLUMNS["tests"])

    index = Path("out/index.html").read_text("utf-8")
    assert index.index("absent.csv") < index.index("bad.csv") < index.index("foot.csv")
    page = Path("out", summary[2]["page"]).read_text("utf-8")
    assert summary[2]["page"] in index
    assert all(MARKUP not in html and "&lt;img" in html for html in (index, page))


def test_no_column_of_a_walk_is_left_out():
    found = og.analyze(og.simulate("foot", duration_s=10)[0], "foot")
    for name in ("bouts", "strides", "turns"):
        assert set(getattr(found, name).dtype.names) <= set(COLUMNS[name])


def test_resume_does_just_the_rows_that_changed(done):
    def resumed():
        done.clear()
        main([*COMMAND, "--resume"])
        return sorted(done)

    assert resumed() == [1, 3, 5]
    first = written()
    shutil.copytree("site", "copy")
    shutil.rmtree("site")
    Path("copy").rename("site")
    shutil.rmtree("out/pages")
    assert (resumed(), written()) == ([], first)

    header, *rows = MANIFEST.replace("007", "008").replace("1.6", "1.7").splitlines()
    write(Path("site"), "\n".join([header, *reversed(rows)]), "manifest.csv")
    assert resumed() == [1]
    foot = Path("site/data/foot.csv")
    before = foot.stat()
    foot.write_bytes(foot.read_bytes().replace(b"1\n", b"2\n", 1))
    os.utime(foot, ns=(before.st_atime_ns, before.st_mtime_ns))
    shutil.copy(foot, "site/data/absent.csv")
    assert resumed() == [3, 4]
    damaged = next(Path("out/.rows").iterdir())
    damaged.write_bytes(damaged.read_bytes()[:-100])
    assert len(resumed()) == 1
    main([*COMMAND[:-1], "fresh"])
    assert written() == written("fresh")
    assert len(list(Path("out/.rows").iterdir())) == 4


def test_a_changed_sidecar_is_done_again(done):
    folder, rows = Path("site/data/sub-1"), walk("waist")
    folder.mkdir()
    np.savetxt(folder / "sub-1_task-walk_motion.tsv", rows[:, 1:4], "%.4f", "\t")
    channels = "".join(f"a{axis}\t{axis}\tACCEL\tm/s^2\n" for axis in "xyz")
    write(folder, "name\tcomponent\ttype\tunits\n" + channels, "sub-1_channels.tsv")
    write(Path("site"), "file\ndata/sub-1/sub-1_task-walk_motion.tsv\ndata/foot.csv", "m.csv")
    for name, rate_hz, wanted in (
        ("task-walk_motion.json", 100, [1, 2]),
        ("task-walk_motion.json", 80, [1]),
        ("task-run_motion.json", 80, []),
        ("Metadata.csv", 80, [2]),
    ):
        write(folder.parent, f'{{"SamplingFrequency": {rate_hz}}}', name)
        done.clear()
        duration_s = og.study("site/m.csv", "out", resume=True)["duration_s"][0]
        assert (sorted(done), duration_s) == (wanted, pytest.approx(len(rows) / rate_hz, abs=0.1))


def test_a_changed_profile_is_done_again(done):
    write(Path("site"), "file,profile\ndata/dated.csv,me.json\ndata/foot.csv,", "manifest.csv")
    for distance_m, wanted in ((30, [1, 2]), (30, []), (33, [1])):
        og.calibrate(["site/data/dated.csv"], [distance_m], "waist").save("site/me.json")
        done.clear()
        summary = og.study("site/manifest.csv", "out", resume=True)
        assert (sorted(done), summary["distance_m"][0]) == (wanted, pytest.approx(distance_m, 0.02))


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_kill_loses_no_finished_row(done, how):
    """The third row is a pipe that nobody writes to, so the run is certain to be caught there."""
    lines = ["file", "data/foot.csv", "data/dated.csv", "data/pipe.csv"]
    write(Path("site"), "\n".join(lines), "manifest.csv")
    os.mkfifo(pipe := Path("site/data/pipe.csv"))
    command = [sys.executable, "-m", "odograph", *COMMAND, "--jobs", "1"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process, pipe.open("wb") as held:
        while len(list(Path("out/pages").glob("*.html"))) < 2 and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(getattr(signal, how))
        while how == "SIGINT" and not Path("out/index.html").exists() and process.poll() is None:
            time.sleep(0.02)
        held.close()
    if how == "SIGINT":
        assert [row["error"][:8] for row in table("summary")] == ["", "", "not done"]
    pipe.unlink()
    shutil.copy("site/data/foot.csv", pipe)
    assert main([*COMMAND, "--resume"]) == 0
    assert done == [3]
    og.study("site/manifest.csv", "fresh")
    assert written() == written("fresh")


def test_processes_and_dask_give_what_threads_give(done):
    shares = []
    summary = og.study("site/manifest.csv", "out", progress=shares.append)
    assert shares[-1] == 1 and len(shares) >= 5
    assert summary["subject"].tolist() == ["007", "=1+1", MARKUP, "s4", "007"]
    assert np.isnan(summary["distance_m"]).tolist() == (summary["error"] != "").tolist()
    with ProcessPoolExecutor(1) as pool:
        og.study("site/manifest.csv", "processes", executor=pool)
    assert written("processes") == written()
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        assert main([*COMMAND[:-1], "dask", "--dask", cluster.scheduler_address]) == 1
    assert written("dask") == written()


def test_nothing_is_written_before_all_rows_are_checked(done, capsys):
    write(Path("site"), MANIFEST.replace("1.6", "160").replace(",foot,", ",fot,"), "manifest.csv")
    assert main(COMMAND) == 1
    first, second = capsys.readouterr().err.splitlines()
    assert "row 4, column placement" in first and "row 6, column height_m" in second
    assert not Path("out").exists()


@pytest.mark.parametrize("name", ["strides.csv", "index.html"])
def test_no_file_of_another_origin_is_replaced(done, name):
    og.study("site/manifest.csv", "out")
    shutil.copy("site/data/foot.csv", Path("out", name))
    with pytest.raises(og.InputError, match="which no study wrote"):
        og.study("site/manifest.csv", "out")
    assert Path("out", name).read_bytes() == Path("site/data/foot.csv").read_bytes()


def test_tests_and_pairs_have_the_results_of_their_own_functions(done, cases):
    long = next(case for case in cases("waist_felius") if case.path.stem == "h10_1")
    left, right = (case.path for case in cases("foot_ipol")[:2])
    lines = [
        "file,placement,test,course_m,pair,start_s,height_m,age_years,sex,weight_kg",
        f"{long.path},waist,2MWT,14",
        f"{left},foot,,,{right}",
        f"{left},foot,,,{right},10",
        f"{long.path},waist,tug",
        f"{long.path},waist,6mwt,,,,1.7,60,F,70",
    ]
    write(Path("site"), "\n".join(lines), "manifest.csv")
    summary = og.study("site/manifest.csv", "out")
    test = og.walk_test(long.path, "2mwt", course_m=14, placement="waist")
    rows = table("tests")
    assert summary["test_distance_m"][0] == summary["distance_m"][0] == test.distance_m
    assert float(rows[0]["distance_m"]) == pytest.approx(test.distance_m)
    # Enright and Sherrill's equation for women.
    assert float(rows[-1]["predicted_m"]) == pytest.approx(2.11 * 170 - 2.29 * 70 - 5.78 * 60 + 667)
    for number, start_s in ((2, None), (3, 10)):
        pair = og.analyze_pair(left, right, "foot", start_s=start_s)
        assert summary["distance_m"][number - 1] == pair.distance_m
        sides = [row["side"] for row in table("strides") if row["entry"] == str(number)]
        assert sides == pair.strides["side"].tolist()
    assert (summary["error"] != "").tolist() == [False, False, False, True, False]


def test_failures_then_outliers_then_rare_warnings_need_a_look():
    def listed(number, *codes, **row):
        row = {"step_count": 9, "steady_speed_mps": 1 + number / 100} | row
        return Listed(number, "", {}, row, [QualityWarning(code, "") for code in codes], False)

    cohort = [
        *(listed(1, "usual"), listed(2), listed(3, "usual", "rare"), listed(4, "usual")),
        *(
            listed(5, steady_speed_mps=2.5),
            listed(6, step_count=0),
            listed(7, error="x"),
            listed(8),
        ),
    ]
    assert list(concerns(cohort)) == [7, 6, 5, 3, 1, 4]

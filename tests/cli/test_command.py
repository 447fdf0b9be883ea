"""The frame of the command, and `analyze`, `demo` and `inspect`."""

import csv
import json
import subprocess
import sys

import pytest

import odograph as og
from exports import clean, gpx, walk, write
from odograph.cli import COMMANDS, _output, main


@pytest.fixture
def path(tmp_path):
    return str(write(tmp_path, clean(walk("waist"))))


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([*command.split(), "--help"])
    assert stop.value.code == 0
    assert f"odograph {command}" in capsys.readouterr().out.partition("example")[2]


@pytest.mark.parametrize(
    "words", ["", "walk", "analyze", "analyze a --rate 0", "analyze a --resume"]
)
def test_bad_usage_exits_with_2(words):
    with pytest.raises(SystemExit) as stop:
        main(words.split())
    assert stop.value.code == 2


def test_the_module_runs_and_bad_input_gives_one_line_and_exit_1(tmp_path):
    def run(*words):
        return subprocess.run(
            [sys.executable, "-m", "odograph", *words], capture_output=True, text=True
        )

    assert run("--version").stdout == f"odograph {og.__version__}\n"
    done = run("analyze", str(tmp_path / "absent.csv"))
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "absent.csv: no such file" in done.stderr


def test_analyze_gives_what_the_library_gives(path, tmp_path, capsys):
    found = og.analyze(og.read(path), "waist", height_m=1.9, start_s=2, end_s=15)
    command = ["analyze", path, "--placement", "waist", "--height", "1.9", "--start=2", "--end=15"]
    assert main([*command, "--json", "--csv", str(tmp_path / "steps.csv")]) == 0
    assert json.loads(capsys.readouterr().out) == found.to_dict()
    rows = csv.DictReader((tmp_path / "steps.csv").read_text().splitlines())
    assert [float(row["length_m"]) for row in rows] == pytest.approx(
        found.steps["length_m"], abs=1e-6
    )
    assert main(command) == 0
    assert f"distance   {found.distance_m:.2f} m" in capsys.readouterr().out


def test_no_output_replaces_an_input(path, tmp_path, capsys):
    for source in (path, str(tmp_path)):
        assert main(["analyze", source, "--placement", "waist", "--csv", path]) == 1
        assert "among the inputs" in capsys.readouterr().err
    assert (tmp_path / "walk.csv").read_text() == clean(walk("waist"))


def test_the_demo_saves_a_walk_that_analyze_reads(tmp_path, capsys):
    saved = str(tmp_path / "demo.csv")
    assert main(["demo", "--placement", "waist", "--save", saved]) == 0
    line = next(
        line for line in capsys.readouterr().out.splitlines() if line.startswith("distance")
    )
    truth_m, found_m = float(line.split()[1]), float(line.split()[3])
    assert found_m == pytest.approx(truth_m, rel=0.15)
    assert og.analyze(saved, "waist").distance_m == pytest.approx(found_m, rel=0.05)


def test_inspect(tmp_path, capsys):
    lines = clean().splitlines()
    path = write(tmp_path, "\n".join(["t,ax,ay,az,\x1b[2Jgx,gy,gz", *lines[1:500], *lines[700:]]))
    path.write_text(path.read_text().replace("\x1b[2J", "\x1b "))
    assert main(["inspect", str(path)]) == 0
    printed = capsys.readouterr().out
    assert all(part in printed for part in ("1800, 20.0 s at 100 Hz", "4.98 to 6.99 s", "gy, gz"))
    assert "\x1b" not in printed
    assert main(["inspect", str(write(tmp_path, gpx(), "a.gpx")), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["gps"]["fixes"] == 10


def test_csv_cells_are_no_formulas():
    cells = ["=1+1", " @A1", "-2", "\t+x", -2.5, float("nan"), "walk"]
    assert _output.csv_text([cells]) == "'=1+1,' @A1,'-2,' +x,-2.5,,walk\n"


@pytest.mark.parametrize("terminal", [True, False])
def test_the_progress_bar_shows_on_a_terminal_only(terminal, path, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(_output.Progress, "_DELAY_S", 0)
    assert main(["analyze", path, "--placement", "waist"]) == 0
    assert ("#] 100%" in capsys.readouterr().err) == terminal

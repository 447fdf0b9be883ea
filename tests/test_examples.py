"""Each script in examples/ runs from an empty folder, and shows what it says."""

import re
import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def output_of(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(EXAMPLES / name)), capsys.readouterr().out

    return output_of


def test_a_phones_export_gives_a_page(run, tmp_path):
    names, printed = run("phone_to_report.py")
    assert 40 < names["walk"].distance_m < 90 and not names["walk"].warnings
    assert "<html" in (tmp_path / "walk.html").read_text("utf-8")
    assert run("phone_to_report.py", "simulated_phone.zip")[1] == printed


def test_a_study_gives_a_dataframe(run):
    summary = run("study_to_dataframe.py")[0]["summary"]
    assert list(summary["subject"]) == ["s1", "s2", "s3"]
    assert summary["steady_speed_mps"].between(0.8, 2).all()


@pytest.mark.parametrize("name", ["live_tracker.py", "own_pipeline.py"])
def test_a_walk_comes_out_at_its_true_length(run, name):
    found_m, true_m = re.search(r"([\d.]+) m, of a true ([\d.]+) m", run(name)[1]).groups()
    assert float(found_m) == pytest.approx(float(true_m), rel=0.03)

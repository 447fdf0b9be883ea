"""What the command must do by itself on Windows. It does the same everywhere, or is made to."""

import errno
import io
import json
import os
import sys
from types import SimpleNamespace

from odograph.cli import _streams, main


def test_wildcards_are_expanded_in_order_and_brackets_are_plain(tmp_path, capsys):
    folder = tmp_path / "visit [1]"
    folder.mkdir()
    for name in ("b.csv", "a.csv"):
        assert main(["demo", "--save", str(folder / name)]) == 0
    capsys.readouterr()
    assert main(["analyze", str(folder / "?.c*"), "--json", "--jobs", "1"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [json.loads(line)["file"] for line in lines] == [
        str(folder / name) for name in ("a.csv", "b.csv")
    ]


def test_a_pattern_without_a_match_is_named(tmp_path, capsys):
    assert main(["analyze", str(tmp_path / "*.csv")]) == 1
    assert "*.csv" in capsys.readouterr().err


def test_an_invalid_argument_on_writing_is_a_closed_pipe(monkeypatch, capsys):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    windows = SimpleNamespace(name="nt", devnull=os.devnull, dup2=os.dup2)
    monkeypatch.setattr(_streams, "os", windows)
    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(["demo"]) == 0
    assert capsys.readouterr().err == ""

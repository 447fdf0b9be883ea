"""How the commands print: results to stdout, warnings and progress to stderr."""

import json
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from odograph._base.csv_text import csv_text
from odograph._base.text import printable
from odograph._types.settings import settings_row
from odograph._types.tables import plain_value
from odograph._types.warnings import QualityWarning

_ROWS_AT_ONCE = 1000


def print_json(value: Any) -> None:
    """One line. A dict's arrays go out in pieces, as a week's steps take gigabytes as objects."""
    dumps = json.JSONEncoder(allow_nan=False).encode
    if not isinstance(value, dict) or not any(isinstance(v, np.ndarray) for v in value.values()):
        print(dumps(value), flush=True)
        return
    for number, (name, member) in enumerate(value.items()):
        print(", " if number else "{", dumps(name), ": ", sep="", end="")
        if not isinstance(member, np.ndarray):
            print(dumps(member), end="")
            continue
        for first in range(0, max(len(member), 1), _ROWS_AT_ONCE):
            rows = dumps(plain_value(member[first : first + _ROWS_AT_ONCE]))
            print(", " if first else "[", rows[1:-1], sep="", end="")
        print("]", end="")
    print("}", flush=True)


def print_warnings(warnings: Iterable[QualityWarning], source: str = "") -> None:
    for warning in warnings:
        print(printable(f"warning: {source}{': ' if source else ''}{warning}"), file=sys.stderr)


def print_aligned(rows: Iterable[Sequence[str]]) -> None:
    """Rows of equally many cells, in columns."""
    table = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def csv_with_settings(
    names: Iterable[str], rows: Iterable[Iterable[Any]], settings: Mapping[str, Any]
) -> str:
    """Each row ends in what made it, so that this survives when tables are cut or joined."""
    made = settings_row(settings)
    return csv_text([(*names, *made), *((*row, *made.values()) for row in rows)])


class Progress:
    """A bar on stderr, shown only on a terminal and once the work has taken a moment.

    Use it in a `with` block, and call it with the share that is done.
    """

    _DELAY_S = 0.3
    _REFRESH_S = 0.1
    _WIDTH = 30

    def __init__(self, label: str) -> None:
        self._label = printable(label)[-self._WIDTH :]
        self._due_s = time.monotonic() + self._DELAY_S if sys.stderr.isatty() else float("inf")
        self._shown = 0

    def __call__(self, share: float) -> None:
        if time.monotonic() < self._due_s:
            return
        self._due_s = time.monotonic() + self._REFRESH_S
        share = min(max(share, 0.0), 1.0)
        bar = "#" * round(share * self._WIDTH)
        line = f"{self._label} [{bar:<{self._WIDTH}}] {share:4.0%}"
        self._shown = len(line)
        print("\r" + line, end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown:
            print("\r" + " " * self._shown + "\r", end="", file=sys.stderr, flush=True)
            self._shown = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

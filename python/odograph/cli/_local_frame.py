"""The flags that put a track into a local frame, and the file of fixes."""

import argparse
import csv
from pathlib import Path

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError
from odograph._types.local_frame import FIX_COLUMNS

_ADVICE = f"give rows of {', '.join(FIX_COLUMNS)}, under a header of those names or in that order"


def add_fixes_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fixes",
        metavar="FILE",
        help=f"positions in a local frame, as from beacons: a CSV of {','.join(FIX_COLUMNS)}",
    )


def read_fixes(path: str) -> Floats:
    """An empty cell is NaN, so that a row without a position is skipped."""
    try:
        lines = Path(path).read_text("utf-8-sig", errors="replace").splitlines()
        separator = max(",;\t", key=next(filter(str.strip, lines), "").count)
        rows = list(enumerate(csv.reader(lines, delimiter=separator), 1))
    except (OSError, csv.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the fixes in {path}: {cause}") from None
    rows = [(line, cells) for line, cells in rows if "".join(cells).strip()]
    names = [cell.strip().lower() for cell in rows[0][1]] if rows else []
    if set(FIX_COLUMNS) <= set(names):
        del rows[0]
    else:
        names = list(FIX_COLUMNS)
    if not rows:
        raise InputError(f"{path} has no fixes: {_ADVICE}")
    fixes = []
    for line, cells in rows:
        try:
            row = dict(zip(names, cells, strict=True))
            fixes.append([float(row[n].strip().replace(",", ".") or "nan") for n in FIX_COLUMNS])
        except ValueError:
            raise InputError(f"line {line} of {path} is no fix: {_ADVICE}") from None
    return np.array(fixes)

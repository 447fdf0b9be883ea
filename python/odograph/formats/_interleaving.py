"""Finds a column that says which sensor each row is from, where its name does not tell so."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from odograph._base.arrays import quantile
from odograph._core import io
from odograph.formats._names import Column
from odograph.formats._table import Filters, Table

_ROWS = 200
_MIN_ROWS = 40
_MAX_COLUMNS_TRIED = 8
_MAX_LABELS = 16
_MIN_ROWS_OF_LABEL = 4
_MIN_CHANGE_SHARE = 0.4
#: Rows of different sensors differ by this share of their size at least, which noise does not.
_MIN_JUMP_SHARE = 0.05
#: They also differ so many times as much as successive rows of one sensor.
_JUMP_RATIO = 2.0


def mark_interleaving(tables: list[Table]) -> None:
    """Such a column changes with most rows, and the signal is smooth only within each label.

    What the accelerometer's table shows also holds for the same column of the other tables.
    """
    found = set()
    for table in tables:
        axes = [c for c in table.columns if c.quantity == "acc" or (c.bare and not c.quantity)][:3]
        for column, labels in _changing_labels(table) if len(axes) == 3 else ():
            jump, size = _jump_and_size(table, axes, [])
            own = (_jump_and_size(table, axes, [(column.index, label)])[0] for label in labels)
            if jump > _MIN_JUMP_SHARE * size and all(jump > _JUMP_RATIO * each for each in own):
                found.add(column.key or column.index)
                break
    for column in (column for table in tables if found for column in table.columns):
        if (column.key or column.index) in found and _may_label(column):
            column.quantity, column.interleaves = "label", True


def _may_label(column: Column) -> bool:
    return column.axis is None and column.quantity in ("", "skip", "label")


def _changing_labels(table: Table) -> list[tuple[Column, list[bytes]]]:
    """The columns that switch between a few words or whole numbers, each with these."""
    free = list(filter(_may_label, table.columns))
    rows = [io.split_cells(row, table.separator) for row in table.rows[:_ROWS]] if free else []
    found = []
    for column in free:
        cells = [row[column.index] for row in rows if any(row[column.index : column.index + 1])]
        counts = Counter(cells)
        labels = [cell for cell, count in counts.items() if count >= _MIN_ROWS_OF_LABEL]
        if (
            len(cells) >= _MIN_ROWS
            and len(labels) > 1
            and len(counts) <= _MAX_LABELS
            and not any(re.fullmatch(rb"-?\d*[.,]0*[1-9]\d*", label) for label in labels)
            and sum(a != b for a, b in pairwise(cells)) > _MIN_CHANGE_SHARE * len(cells)
        ):
            found.append((column, labels))
    return found[:_MAX_COLUMNS_TRIED]


def _jump_and_size(table: Table, axes: list[Column], filters: Filters) -> tuple[float, float]:
    """The median change from one row to the next, and the median size. Zero without rows."""
    values = table.peek(axes, filters)
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 2:
        return 0.0, 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        jumps, sizes = (np.linalg.norm(each, axis=1) for each in (np.diff(values, axis=0), values))
        return quantile(jumps, 0.5), quantile(sizes, 0.5)

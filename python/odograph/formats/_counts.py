"""Whole numbers that were written oddly: with thousands separators, or without their sign."""

import re
from collections.abc import Sequence

import numpy as np

from odograph._base.arrays import Floats, quantile
from odograph.formats._names import Column

_WORD_SIZES = (2.0**16, 2.0**32)
#: No sensor that a walker wears gives samples this close together.
_MIN_STEP_S = 1e-4
_SUCCESSIVE_ROWS = 50


def grouped_columns(columns: Sequence[Column], rows: Sequence[Sequence[bytes]]) -> list[int]:
    """The columns in which 1,234 or 1.234 is a whole number, from some rows in order."""
    cells = {
        c.index: [row[c.index] for row in rows if any(row[c.index : c.index + 1])] for c in columns
    }
    for mark in (b",", b"."):
        grouped = re.compile(rb"-?(0|[1-9]\d{0,2}(%s\d{3})*)" % re.escape(mark))
        fitting = [c for c in columns if all(map(grouped.fullmatch, cells[c.index]))]
        marked = [c for c in fitting if any(mark in cell for cell in cells[c.index])]
        if shown := [c for c in marked if _groups(c, cells[c.index], mark)]:
            others = (cell for c in columns if c not in fitting for cell in cells[c.index])
            is_decimal_too = any(mark in cell for cell in others)
            return [column.index for column in (shown if is_decimal_too else fitting)]
    return []


def _groups(column: Column, cells: list[bytes], mark: bytes) -> bool:
    """Whether the mark cannot be a decimal one."""
    if any(cell.count(mark) > 1 for cell in cells):
        return True
    wholes = [cell.lstrip(b"-").partition(mark)[0] for cell in cells]
    below = any(len(cell.lstrip(b"-")) == 3 for cell in cells)
    if below and any(mark in cell and len(w) < 3 for cell, w in zip(cells, wholes, strict=True)):
        return True
    if column.quantity not in ("time", "counter") or len(cells) < 2:
        return False
    steps = np.diff([float(cell.replace(mark, b".")) for cell in cells[:_SUCCESSIVE_ROWS]])
    if column.quantity == "counter":
        return bool(0 < steps.mean() < 0.5)
    return bool(0 < steps.mean() * (column.scale or 0.0) < _MIN_STEP_S)


def unsigned_word(values: Floats) -> float | None:
    """The size of the word, if these rows of a sensor may be signed counts printed unsigned."""
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) == 0 or values.min() < 0 or (values != values.round()).any():
        return None
    word = next((size for size in _WORD_SIZES if values.max() < size), None)
    if word is None:
        return None
    # The counts of an analogue converter lie around the middle of the word instead.
    from_middle = np.linalg.norm(values - word / 2, axis=1)
    from_zero = np.linalg.norm(np.minimum(values, word - values), axis=1)
    return word if quantile(from_zero - from_middle, 0.5) < 0 else None


def signed(values: Floats, word: float) -> Floats:
    """Rows that have a sign, or do not fit the word, show that the counts were never unsigned."""
    if (values < 0).any() or (values >= word).any():
        return values
    return np.where(values >= word / 2, values - word, values)

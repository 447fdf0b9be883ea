"""CSV that a spreadsheet opens without evaluating any of it."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from odograph._base.text import printable


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """CSV in which no cell is a formula to a spreadsheet. None and NaN are empty cells."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if value != value else round(value, 6)
    return cell_text(value) if isinstance(value, str) else value


def cell_text(text: str) -> str:
    """As `csv_text` writes it: an apostrophe goes before what a spreadsheet would evaluate."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text

"""The labels file of `odograph train`."""

from collections.abc import Sequence

from odograph._base.files import PathLike
from odograph._core import InputError
from odograph.formats._names import squashed
from odograph.formats._sheet import is_number, read_sheet

_COLUMNS = ("start_s", "end_s", "label")
_SPELLINGS = {"starts": 0, "start": 0, "ends": 1, "end": 1, "label": 2}
_EXAMPLE = "expected start_s,end_s,label, such as 0,30,walk"


def read_labels(path: PathLike) -> list[tuple[float, float, str]]:
    """Rows of start_s, end_s and label, under an optional header, as a spreadsheet saves them."""
    sheet = read_sheet(path, _likeness)
    header = sheet.rows[0] if sheet else None
    order = _order(header.cells) if header else None
    rows = [row for row in sheet.rows if not _order(row.cells)] if sheet else []
    if not (sheet and header and rows):
        raise InputError(f"{path} holds no labels: {_EXAMPLE}")
    spans = []
    for row in rows:
        start, end, label = map(row.cell, order or range(len(_COLUMNS)))
        place = f"{path}, line {row.number}"
        if not label or (sheet.separator == "," and any(row.cells[len(header.cells) :])):
            raise InputError(f"{place}: {_EXAMPLE}")
        times_s = []
        for name, text in zip(_COLUMNS, (start, end), strict=False):
            try:
                times_s.append(sheet.number(text, "s"))
            except InputError as error:
                raise InputError(f"{place}, column {name}: {error}; {_EXAMPLE}") from None
        spans.append((times_s[0], times_s[1], label.lower()))
    return spans


def _order(cells: Sequence[str]) -> list[int] | None:
    """Where each of the columns is, if this is a header."""
    places = {_SPELLINGS.get(squashed(cell)): place for place, cell in enumerate(cells)}
    order = [places[column] for column in range(len(_COLUMNS)) if column in places]
    return order if len(order) == len(_COLUMNS) else None


def _likeness(cells: Sequence[str]) -> int:
    """Without a header, the table starts at the first row that is no title, right or wrong."""
    filled = [cell for cell in cells if cell]
    if _order(cells):
        return 2
    return int(len(filled) >= len(_COLUMNS) or any(map(is_number, filled[:1])))

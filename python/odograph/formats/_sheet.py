"""A small table that a person has typed, such as a manifest, as CSV or as an Excel workbook."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from odograph._base.files import PathLike
from odograph._core import InputError
from odograph.formats._export import Export
from odograph.formats._member import Member
from odograph.formats._text import decoded, line_chunks

_MAX_BYTES = 16_000_000
_MAX_TITLE_LINES = 100
#: With a single column, the first is taken, which leaves commas in its cells alone.
_SEPARATORS = "\t,;|"
#: Numbers with a decimal point and with a decimal comma, whose thousands may be grouped.
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)([1-9]\d{{0,2}}([{group}'’ ]\d{{3}})+|\d*)"
        rf"([{mark}]\d*)?(e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_PLAIN_UNITS = ("s", "m", "hz", "-")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
#: A last line, which an open quote would take into its cell.
_END = "."


class Row(NamedTuple):
    #: As a spreadsheet numbers it.
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """`rows` begins with the header, and leaves out empty rows, comments and repeated headers."""

    rows: list[Row]
    separator: str

    def number(self, text: str, unit: str = "", below: float = math.inf) -> float:
        """The value of a cell, which may end in its `unit`. `below` tells 1.750 from 1,750."""
        values = _readings(text.lower().removesuffix(unit))
        if not values:
            raise InputError(f"{text!r} is not a number{f' in {unit}' if unit else ''}")
        if len(set(values.values())) == 1 or max(values.values()) >= below:
            return min(values.values())
        mark = "," if "," in text else "."
        if mark != self._decimal_mark:
            fraction, whole = sorted(values.values(), key=abs)
            raise InputError(
                f"{text!r} may be {fraction:g} or {whole:g}: write it as {text}0 or as {whole:g}"
            )
        return values[mark]

    @cached_property
    def _decimal_mark(self) -> str:
        """The one that the other cells show, or else the one that goes with the separator."""
        readings = (_readings(cell) for row in self.rows for cell in row.cells)
        shown = {next(iter(values)) for values in readings if len(values) == 1}
        return shown.pop() if len(shown) == 1 else "," if self.separator == ";" else "."


def _readings(text: str) -> dict[str, float]:
    """The value by each decimal mark with which the text is a number."""
    text = " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())
    values = {
        mark: float(re.sub(rf"[^\de+{mark}-]", "", text).replace(",", "."))
        for mark, form in _NUMBERS.items()
        if form.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def is_number(text: str) -> bool:
    return bool(_readings(text.lower()))


def read_sheet(path: PathLike, likeness: Callable[[Sequence[str]], int]) -> Sheet | None:
    """The table that starts at the first of the rows with the greatest `likeness` above zero."""
    try:
        if Path(path).is_dir():
            raise InputError("it is a folder: give the table's file")
        members = Export(path, as_shown=True).members
        found = {m.name: sheet for m in members if (sheet := _sheet(_text(m), likeness))}
        if len(found) > 1:
            names = " and ".join(Path(name).stem for name in found)
            raise InputError(
                f"the sheets {names} all look like the table: keep one, or save as CSV"
            )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return next(iter(found.values()), None)


def _text(member: Member) -> str:
    data = b""
    for chunk in line_chunks(member):
        data += chunk
        if data.startswith(_OLD_EXCEL):
            raise InputError("it is an old or locked Excel file: save it as .xlsx or CSV")
        if len(data) > _MAX_BYTES:
            raise InputError(f"it is larger than the limit of {_MAX_BYTES // 10**6} MB")
    return decoded(data).replace("\r\r\n", "\n").rstrip("\x1a") + "\n"


def _sheet(text: str, likeness: Callable[[Sequence[str]], int]) -> Sheet | None:
    lines = list(io.StringIO(text, newline=None))
    best, first, separator = (0, 0), 0, ""
    for number, line in enumerate(islice(lines, _MAX_TITLE_LINES)):
        for mark in _SEPARATORS:
            cells = next(_records([line[: csv.field_size_limit()]], mark), [])
            score = likeness(cells), len(cells)
            if score[0] > best[0] or (number == first and score[0] and score > best):
                best, first, separator = score, number, mark
    if not separator:
        return None
    rows: list[Row] = []
    try:
        for number, cells in enumerate(_records([*lines[first:], _END], separator), first + 1):
            rows.append(Row(number, cells))
    except csv.Error:
        rows.append(Row(first + len(rows) + 1, []))
    if (last := rows.pop()).cells != [_END]:
        raise InputError(f"row {last.number} has a quote that is never closed: remove it")
    return Sheet([row for row in rows if row is rows[0] or not _is_void(row, rows[0])], separator)


def _records(lines: list[str], separator: str) -> Iterator[list[str]]:
    for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        yield [cell.replace("\u200b", "").strip() for cell in cells]


def _is_void(row: Row, header: Row) -> bool:
    """It is empty, a comment, or holds only the header's names and units that change nothing."""
    filled = [cell for cell in row.cells if cell]
    is_comment = len(filled) == 1 and row.cells[0].startswith(("# ", "```"))
    return is_comment or all(
        cell in ("", header.cell(column)) or cell.strip("[]()").lower() in _PLAIN_UNITS
        for column, cell in enumerate(row.cells)
    )

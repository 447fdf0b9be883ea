"""A table of samples: its columns, what is known of them, and its rows as numbers."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._core import InputError, io
from odograph._types.warnings import QualityWarning
from odograph.formats._member import Member, Progress
from odograph.formats._names import Column, columns_named, squashed
from odograph.formats._text import decoded, line_chunks

#: Only rows that hold these texts in the columns with these numbers are taken.
Filters = Sequence[tuple[int, bytes]]

HEAD_LINES = 300


class NoTableError(InputError):
    """In a folder or a zip, such a file is passed over."""


@dataclass(frozen=True)
class Recipe:
    """A vendor's way to get specific force from other columns."""

    inputs: Mapping[str, list[Column]]
    make: Callable[[Mapping[str, Floats]], Floats]


@dataclass
class Batch:
    """Some rows of a table, with an array for each group of columns that was asked for."""

    arrays: list[Floats]
    lines: NDArray[np.int64]  #: Each row's line in the file, counted from 1.
    is_whole: bool = True  #: The last line has its end.
    filtered_rows: int = 0
    bad_rows: int = 0
    fault: str = ""  #: What is wrong with the first bad row.


@dataclass(eq=False)
class Table:
    """A table as its first lines show it. A vendor's module fills in what they do not say."""

    member: Member
    separator: str
    preamble: list[str]
    columns: list[Column]
    has_header: bool
    #: The number of the first line of data, counted from 0.
    first_line: int
    rows: list[bytes]  #: The first lines of data.
    kinds: str  #: What most cells of each column are; see `io.cell_kinds`.
    min_cells: int

    format: str = "table"
    place: str = "line"  #: What messages call a row's place.
    device: str = ""
    #: The column and the text that mark this table's rows among those of other sensors.
    tag: tuple[int, bytes] | None = None
    fix_filters: Filters = ()  #: They choose the rows whose position is a GPS fix.
    grouped: list[int] = field(default_factory=list)  #: The columns with thousands separators.
    #: The single values that a file holds beside the table, by their `squashed` names.
    facts: dict[str, str] = field(default_factory=dict)
    rate_hz: float | None = None
    #: The time of the first row, where only the header tells it.
    start_time: datetime | None = None
    #: The moment at which the time column read zero.
    zero_time: datetime | None = None
    zone: tzinfo | None = None
    local_epoch: bool = False  #: Seconds since 1970 count local time, not UTC.
    day_first: bool | None = None
    date_order: str = ""  #: As "ymd", where the file states it.
    unpadded_ms: bool = False
    #: Each pause has a time and a length, in seconds.
    pauses: list[tuple[float, float]] = field(default_factory=list)
    recipe: Recipe | None = None
    #: A vendor's correction of the acceleration, given it and the angular rate.
    correct_acc: Callable[[Floats, Floats], Floats] | None = None
    refusal: str = ""  #: Why it gives no acceleration, where the vendor's module knows.
    notes: list[str] = field(default_factory=list)
    warnings: list[QualityWarning] = field(default_factory=list)

    def holding(self, quantity: str) -> list[Column]:
        return [column for column in self.columns if column.quantity == quantity]

    def named(self, pattern: str) -> list[Column]:
        """The columns whose names match, in lower case and without punctuation."""
        return [column for column in self.columns if re.fullmatch(pattern, column.key)]

    def stated(self, pattern: str) -> str:
        """What the pattern's group matches in the lines above the table."""
        match = re.search(pattern, "\n".join(self.preamble), re.IGNORECASE)
        return match[1] if match else ""

    def rename(self, names: Sequence[str]) -> None:
        self.columns = columns_named([*names, *[""] * (len(self.kinds) - len(names))], [])

    def assume_units(self, **scales: float) -> None:
        """For the quantities whose columns state none."""
        for column in self.columns:
            column.scale = column.scale or scales.get(column.quantity)

    def skip_row(self) -> None:
        self.first_line, self.rows = self.first_line + 1, self.rows[1:]
        self.__dict__.pop("_head", None)

    def add_rows(self, rows: list[bytes]) -> None:
        """Rows from further on, for a device that the first ones lack."""
        self.rows = self.rows + rows
        self.__dict__.pop("_head", None)

    def look_for(self, column: Column, label: str) -> None:
        """Adds the first rows whose cell in that column holds the label, wherever they are."""
        rows: list[bytes] = []
        is_wanted = cache(lambda cell: squashed(label) in squashed(decoded(cell)))
        for line in (line for text in self._texts(None) for line in text.splitlines()):
            cells = io.split_cells(line, self.separator)
            rows += [line] * (len(cells) > column.index and is_wanted(cells[column.index]))
            if len(rows) >= HEAD_LINES:
                break
        self.add_rows(rows)

    def moment(self, cell: bytes) -> io.Moment | None:
        return io.parse_moment(cell, self.day_first is not False, self.unpadded_ms, self.date_order)

    def cells(self, column: Column, count: int = HEAD_LINES) -> list[bytes]:
        rows = (io.split_cells(row, self.separator) for row in self.rows[:count])
        whole = (row for row in rows if max(self.min_cells, column.index + 1) <= len(row))
        return [row[column.index] for row in whole if row[column.index]]

    def parser(self, groups: Sequence[Sequence[Column]], filters: Filters = ()) -> io.TableParser:
        return io.TableParser(
            separator=self.separator,
            min_cells=self.min_cells,
            max_cells=len(self.kinds),
            groups=[[column.index for column in group] for group in groups],
            date_columns=[index for index, kind in enumerate(self.kinds) if kind == "d"],
            day_first=self.day_first is not False,
            unpadded_ms=self.unpadded_ms,
            filters=[*filters, *([self.tag] if self.tag else [])],
            date_order=self.date_order,
            tagged=self.tag is not None,
            grouped_columns=self.grouped,
        )

    def batches(
        self, groups: Sequence[Sequence[Column]], filters: Filters, progress: Progress | None = None
    ) -> Iterator[Batch]:
        """The numbers of these columns in all rows, as they are written."""
        parser = self.parser(groups, filters)
        line = self.first_line + 1
        for text in self._texts(progress):
            arrays, lines, report = parser.parse(text)
            yield Batch(
                [array[: report.rows] for array in arrays],
                lines[: report.rows] + line,
                text.endswith((b"\n", b"\r")),
                0 if self.tag else report.filtered_rows,
                report.bad_rows,
                fault_text(f"line {line + report.first_bad_line}", report),
            )
            line += report.lines

    def peek(self, columns: Sequence[Column], filters: Filters = ()) -> Floats:
        """The numbers of these columns in the first rows."""
        (values,), _, report = self.parser([columns], filters).parse(self._head)
        return values[: report.rows]

    @cached_property
    def _head(self) -> bytes:
        return b"\n".join(self.rows) + b"\n"

    def _texts(self, progress: Progress | None) -> Iterator[bytes]:
        """The table's text from its first row on."""
        left = self.first_line
        for text in line_chunks(self.member, progress):
            start = 0
            for _, end in zip(range(left), re.finditer(rb"\r\n?|\n", text), strict=False):
                start, left = end.end(), left - 1
            if left == 0 and start < len(text):
                yield text[start:]


def fault_text(where: str, report: io.TableReport) -> str:
    if report.first_bad_cell:
        return f"{where} has {decoded(report.first_bad_cell)!r} in place of a number or date"
    return f"{where} has too few or too many cells"

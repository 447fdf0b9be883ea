"""Finds the separator, the header and the first row of a text table."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from functools import cached_property
from itertools import islice

from odograph._base.arrays import Floats
from odograph._core import InputError, io
from odograph._types.warnings import QualityWarning
from odograph.formats._export import FIRST_CHUNK_BYTES
from odograph.formats._limits import MAX_COLUMNS, MAX_HEADER_LINES
from odograph.formats._member import Member
from odograph.formats._names import Column, columns_named
from odograph.formats._text import decoded, line_chunks
from odograph.formats._units import unit_named

_SAMPLE_LINES = 24
_HEAD_LINES = 300
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB": "a MATLAB file",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a numpy file",
    b"%PDF": "a PDF file",
    b"PK\x03\x04": "a zip inside an archive",
    b"{": "JSON",
    b"<": "XML",
}


class NoTableError(InputError):
    """In a folder or a zip, such a file is passed over."""


@dataclass(frozen=True)
class Recipe:
    """A vendor's way to get specific force from other columns."""

    inputs: Mapping[str, list[Column]]
    make: Callable[[Mapping[str, Floats]], Floats]


@dataclass(eq=False)
class Table:
    """A text table as its first lines show it. A vendor's module fills in what they do not say."""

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
    device: str = ""
    rate_hz: float | None = None
    #: The time of the first row, where only the header tells it.
    start_time: datetime | None = None
    #: The moment at which the time column read zero.
    zero_time: datetime | None = None
    zone: tzinfo | None = None
    local_epoch: bool = False  #: Seconds since 1970 count local time, not UTC.
    day_first: bool | None = None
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

    def cells(self, column: Column, count: int = _HEAD_LINES) -> list[bytes]:
        rows = (io.split_cells(row, self.separator) for row in self.rows[:count])
        whole = (row for row in rows if max(self.min_cells, column.index + 1) <= len(row))
        return [row[column.index] for row in whole if row[column.index]]

    def parser(
        self, groups: Sequence[Sequence[Column]], filters: Sequence[tuple[int, bytes]] = ()
    ) -> io.TableParser:
        return io.TableParser(
            separator=self.separator,
            min_cells=self.min_cells,
            max_cells=len(self.kinds),
            groups=[[column.index for column in group] for group in groups],
            date_columns=[index for index, kind in enumerate(self.kinds) if kind == "d"],
            day_first=self.day_first is not False,
            unpadded_ms=self.unpadded_ms,
            filters=filters,
        )

    def peek(self, columns: Sequence[Column], filters: Sequence[tuple[int, bytes]] = ()) -> Floats:
        """The numbers of these columns in the first rows."""
        (values,), _, report = self.parser([columns], filters).parse(self._head)
        return values[: report.rows]

    @cached_property
    def _head(self) -> bytes:
        return b"\n".join(self.rows) + b"\n"


def find_table(member: Member) -> Table:
    return table_in(_head_lines(member), member)


def _head_lines(member: Member) -> list[bytes]:
    head = b""
    for chunk in line_chunks(member):
        head += chunk
        if len(head) > 16 * FIRST_CHUNK_BYTES:
            break
        if (
            len(head) > FIRST_CHUNK_BYTES / 2
            and head.count(b"\n") + head.count(b"\r") > _HEAD_LINES
        ):
            break
    if not head.strip():
        raise NoTableError("the file is empty: export it again")
    for start, kind in _FOREIGN.items():
        if head.startswith(start):
            gps = ". A GPS track goes with gps= (--gps)" if b"<gpx" in head[:1000] else ""
            raise NoTableError(
                f"it is {kind}, which cannot be read: export the samples as CSV{gps}"
            )
    most = 2 * MAX_HEADER_LINES
    lines = head[: 32 * FIRST_CHUNK_BYTES].split(b"\n" if b"\n" in head else b"\r", most)
    return head[: len(head) - sum(map(len, lines[most:]))].splitlines()[:most]


def table_in(lines: list[bytes], member: Member) -> Table:
    filled = (line for line in reversed(lines) if line.strip(b" \t\0,;"))
    last = list(islice(filled, _SAMPLE_LINES))[::-1]
    if any(line.count(mark) > MAX_COLUMNS for line in lines[:3] + last for mark in b",;\t|"):
        raise _too_wide()
    separator = _separator(last)
    sample = [kinds for line in last if _numbers(kinds := io.cell_kinds(line, separator)) >= 2]
    if not sample:
        raise NoTableError("it has no rows of numbers: give the file that holds the samples")
    start = _first_row(lines, separator, sample)
    header, columns = _header(lines[:start], separator, _usual([len(kinds) for kinds in sample]))
    if header is not None:  # A damaged row or two may have hidden the true start.
        below = range(header + 1, start)
        start = next((i for i in below if _numbers(io.cell_kinds(lines[i], separator)) > 1), start)
    rows = [line for line in lines[start : start + _SAMPLE_LINES] if line.strip()]
    sample = [io.cell_kinds(line, separator) for line in rows + last[start - len(lines) :]]
    sample = [kinds for kinds in sample if _numbers(kinds) >= 2] or [""]
    kinds = _column_kinds(sample, len(columns))
    if len(kinds) > MAX_COLUMNS:
        raise _too_wide()
    widths = sorted(len(row.rstrip("-")) for row in sample)
    table = Table(
        member=member,
        separator=separator,
        preamble=[decoded(line[:2000]) for line in lines[: start if header is None else header]],
        columns=columns + [Column(index) for index in range(len(columns), len(kinds))],
        has_header=header is not None,
        first_line=start,
        rows=lines[start:],
        kinds=kinds,
        min_cells=widths[len(widths) // 4],
    )
    for column in (column for column in table.columns if kinds[column.index] == "d"):
        for cell in table.cells(column, 5):
            orders = [order for order in (True, False) if io.parse_moment(cell, order, False)]
            table.day_first = orders[0] if len(orders) == 1 else table.day_first
    if header is not None and "n" in kinds[len(columns) :]:
        table.rename([])
        table.refusal = (
            f"line {header + 1} names {len(columns)} columns, but the rows hold {len(kinds)}: name "
            "them with columns= (--columns). With decimal commas, separate by semicolons"
        )
    return table


def _too_wide() -> InputError:
    return InputError(f"it has more than the limit of {MAX_COLUMNS} columns: put samples in rows")


def _numbers(kinds: str) -> int:
    return kinds.count("n") + kinds.count("d")


def _usual(values: list[int]) -> int:
    return max(Counter(values).items(), key=lambda pair: pair[::-1])[0]


def _separator(lines: list[bytes]) -> str:
    def score(separator: str) -> float:
        counts = sorted(_numbers(io.cell_kinds(line, separator)) for line in lines)
        best = counts[-3:]
        mean = sum(best) / max(len(best), 1)
        # Blanks also part a date from its time, and the words of a note, which must not count.
        return mean - max(1.1, 0.25 * mean) if separator == " " else mean

    return max(",\t;| ", key=score)


def _first_row(lines: list[bytes], separator: str, sample: list[str]) -> int:
    numbers = max(2, sorted(map(_numbers, sample))[len(sample) // 4] - 1)
    texts = max(kinds.count("t") for kinds in sample) + 1
    run: list[int] = []
    for index, line in enumerate(lines[: MAX_HEADER_LINES + 1]):
        kinds = io.cell_kinds(line, separator)
        if _numbers(kinds) >= numbers and kinds.count("t") <= texts:
            cells = [cell for cell in io.split_cells(line, separator) if cell]
            if index or cells != [b"%d" % i for i in range(len(cells))]:  # pandas numbers them.
                run.append(index)
        elif kinds.strip("-") and not _numbers(kinds):
            # Text ends a row or two of numbers, as in a block of settings; a header ends any.
            run = [] if len(run) < 2 or _names_samples(_names(line, separator), []) else run
        if len(run) > 3:
            break
    if not run:
        raise NoTableError(f"it has no rows of numbers in its first {MAX_HEADER_LINES} lines")
    return run[0]


def _names(line: bytes, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(rb" +(?=[(\[])", b"", line)
    cells = io.split_cells(re.sub(rb"^[#%/]+ *", b"", line), separator)
    if len(cells) > MAX_COLUMNS:
        raise _too_wide()
    return [decoded(cell).strip() for cell in cells]


def _names_samples(names: list[str], units: list[str]) -> list[Column] | None:
    if len(names) < 3:
        return None
    columns = columns_named(names, units)
    vectors = [column for column in columns if column.axis is not None]
    return columns if len(vectors) > 1 or any(c.quantity == "lat" for c in columns) else None


def _header(lines: list[bytes], separator: str, width: int) -> tuple[int | None, list[Column]]:
    """The line that names the columns. Groups may stand above it, and units below."""
    above = [
        (i, _names(line, separator)) for i, line in list(enumerate(lines))[-8:] if line.strip()
    ]
    above = [(i, names) for i, names in above if any(names)]
    units: list[str] = []
    for place, (index, names) in reversed(list(enumerate(above))):
        if columns := _names_samples(names, units):
            axes = [(c.quantity, c.device, c.rank, c.axis) for c in columns if c.axis is not None]
            unclear = len(set(axes)) < len(axes) or any(c.bare and not c.quantity for c in columns)
            if place and unclear and sum(map(bool, above[place - 1][1])) > 1:
                columns = _grouped(above[place - 1][1], names, units, columns)
            return index, columns
        if sum(unit_named(name) is not None for name in names) > 1:
            units = names
    for index, names in reversed(above[-2:]):
        full = len(names) >= width - 1 and 2 * sum(map(bool, names)) > width
        if full and names is not units and not any(name[:1].isdigit() for name in names):
            return index, columns_named(names, units)
    return None, []


def _grouped(
    groups: list[str], names: list[str], units: list[str], plain: list[Column]
) -> list[Column]:
    """A group's name stands over its first column only."""
    group = ""
    joined = []
    for name, over in zip(names, groups + [""] * len(names), strict=False):
        group = over or group
        joined.append(f"{group} {name}".strip())
    named = zip(plain, columns_named(joined, units), strict=True)
    return [old if old.axis is None else replace(new, name=old.name) for old, new in named]


def _column_kinds(sample: list[str], named: int) -> str:
    widths = sorted(map(len, sample))
    width = max(named, widths[3 * len(widths) // 4])
    kinds = ""
    for cells in zip(*(row.ljust(width, "-")[:width] for row in sample), strict=True):
        kinds += max("ndt", key=cells.count) if set(cells) != {"-"} else "-"
    return kinds

"""Finds the separator, the header and the first row of a text table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from odograph._core import InputError, io
from odograph.formats._counts import grouped_columns
from odograph.formats._export import FIRST_CHUNK_BYTES
from odograph.formats._kinds import why_unread
from odograph.formats._limits import MAX_COLUMNS, MAX_HEADER_LINES
from odograph.formats._member import Member
from odograph.formats._names import Column, columns_named
from odograph.formats._table import HEAD_LINES, NoTableError, Table
from odograph.formats._text import decoded, line_chunks
from odograph.formats._units import unit_named

_SAMPLE_LINES = 24
_SPREAD_ROWS = 64


def head_lines(member: Member) -> list[bytes]:
    if cause := why_unread(member):
        raise NoTableError(cause)
    head = b""
    for chunk in line_chunks(member):
        head += chunk
        if len(head) > 16 * FIRST_CHUNK_BYTES:
            break
        if len(head) > FIRST_CHUNK_BYTES / 2 and head.count(b"\n") + head.count(b"\r") > HEAD_LINES:
            break
    if not head.strip():
        raise NoTableError("the file is empty: export it again")
    most = 2 * MAX_HEADER_LINES
    lines = head[: 32 * FIRST_CHUNK_BYTES].split(b"\n" if b"\n" in head else b"\r", most)
    return head[: len(head) - sum(map(len, lines[most:]))].splitlines()[:most]


def table_in(lines: list[bytes], member: Member, separator: str = "") -> Table:
    filled = (line for line in reversed(lines) if line.strip(b" \t\0,;"))
    last = list(islice(filled, _SAMPLE_LINES))[::-1]
    if any(line.count(mark) > MAX_COLUMNS for line in lines[:3] + last for mark in b",;\t|"):
        raise too_wide()
    separator = separator or _separator(last)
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
    kinds = column_kinds(sample, len(columns))
    if len(kinds) > MAX_COLUMNS:
        raise too_wide()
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
    settle_cells(table, table.columns)
    if header is not None and "n" in kinds[len(columns) :]:
        table.rename([])
        table.refusal = (
            f"line {header + 1} names {len(columns)} columns, but the rows hold {len(kinds)}: name "
            "them with columns= (--columns). With decimal commas, separate by semicolons"
        )
    return table


def settle_cells(table: Table, written: Sequence[Column]) -> None:
    """Finds how the columns that are written as text spell their dates and their thousands."""
    for column in (column for column in written if table.kinds[column.index] == "d"):
        for cell in table.cells(column, 5):
            orders = [order for order in (True, False) if io.parse_moment(cell, order, False)]
            table.day_first = orders[0] if len(orders) == 1 else table.day_first
    rows = [io.split_cells(row, table.separator) for row in spread_rows(table.rows)]
    numeric = [column for column in written if table.kinds[column.index : column.index + 1] == "n"]
    table.grouped = grouped_columns(numeric, [row for row in rows if len(row) >= table.min_cells])


def spread_rows(rows: list[bytes]) -> list[bytes]:
    """The first rows, and as many again from among the others."""
    rest = rows[_SPREAD_ROWS:]
    return rows[:_SPREAD_ROWS] + rest[:: len(rest) // _SPREAD_ROWS + 1]


def too_wide() -> InputError:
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
            run = [] if len(run) < 2 or _names_samples(names_in(line, separator), []) else run
        if len(run) > 3:
            break
    if not run:
        raise NoTableError(f"it has no rows of numbers in its first {MAX_HEADER_LINES} lines")
    return run[0]


def names_in(line: bytes, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(rb" +(?=[(\[])", b"", line)
    cells = io.split_cells(re.sub(rb"^[#%/]+ *", b"", line), separator)
    if len(cells) > MAX_COLUMNS:
        raise too_wide()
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
        (i, names_in(line, separator)) for i, line in list(enumerate(lines))[-8:] if line.strip()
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


def column_kinds(sample: list[str], named: int) -> str:
    widths = sorted(map(len, sample))
    width = max(named, widths[3 * len(widths) // 4])
    kinds = ""
    for cells in zip(*(row.ljust(width, "-")[:width] for row in sample), strict=True):
        kinds += max("ndt", key=cells.count) if set(cells) != {"-"} else "-"
    return kinds

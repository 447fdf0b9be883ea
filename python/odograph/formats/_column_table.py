"""A table whose columns are arrays: from a DataFrame, or from a file that is not a text table.

Its first rows are also written as text, so that the rules for names, units and vendors see it as
they see a CSV file.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._core import InputError, io
from odograph._types.recording import BLOCK_ROWS
from odograph.formats._layout import column_kinds, settle_cells, spread_rows, too_wide
from odograph.formats._limits import MAX_COLUMNS
from odograph.formats._member import Member, Progress
from odograph.formats._names import Column, are_sensor_tags, columns_named, sensor_tagged
from odograph.formats._table import Batch, Filters, NoTableError, Table, fault_text
from odograph.formats._text import decoded

#: A column: float64, datetime64 (UTC if the table has a zone), timedelta64, or any objects.
Cells = NDArray[Any]
#: Gives the columns with these numbers, some rows at a time.
ReadColumns = Callable[[list[int]], Iterator[list[Cells]]]

_HEAD_ROWS = 2000
_HEAD_CELLS = 40_000
_MIN_HEAD_ROWS = 20
_MAX_LABELS = 64
_CELL_CHARS = 100
_ONE_CELL = str.maketrans('\t\r\n"', "    ")


@dataclass(eq=False)
class ColumnTable(Table):
    read: ReadColumns = field(kw_only=True)
    row_count: int = field(kw_only=True)

    def batches(
        self, groups: Sequence[Sequence[Column]], filters: Filters, progress: Progress | None = None
    ) -> Iterator[Batch]:
        filters = [*filters, *([self.tag] if self.tag else [])]
        wanted = sorted({c.index for group in groups for c in group} | {i for i, _ in filters})
        end = 0
        for arrays in self.read(wanted):
            cells = dict(zip(wanted, arrays, strict=True))
            rows = np.arange(end, end := end + len(arrays[0]))
            keep = rows >= self.first_line
            for index, label in filters:
                keep &= _labels(cells[index]) == decoded(label)
            if not keep.all():
                cells, rows = {index: each[keep] for index, each in cells.items()}, rows[keep]
            batch = Batch([], rows + 1)
            for group in groups:
                numbers = [self._numbers(c, cells[c.index], batch) for c in group]
                batch.arrays.append(np.column_stack(numbers))
            if progress:
                progress(end / max(end, self.row_count))
            yield batch

    def look_for(self, column: Column, label: str) -> None:
        """The first rows of every label are there already."""

    def _numbers(self, column: Column, cells: Cells, batch: Batch) -> Floats:
        if cells.dtype.kind != "O":
            return _as_seconds_or_numbers(cells)
        alone = replace(
            self,
            kinds=self.kinds[column.index],
            grouped=[0] * (column.index in self.grouped),
            tag=None,
        )
        text = "\n".join(_texts(cells)).encode(errors="replace")
        (values,), lines, report = alone.parser([[Column(0)]]).parse(text)
        numbers = np.full(len(cells), np.nan)
        numbers[lines[: report.rows]] = values[: report.rows, 0]
        if report.bad_rows > batch.bad_rows:
            batch.bad_rows = report.bad_rows
            batch.fault = fault_text(f"row {batch.lines[report.first_bad_line]}", report)
        return numbers


def held_columns(columns: Sequence[Cells]) -> ReadColumns:
    """For columns that are in memory whole."""

    def read(wanted: list[int]) -> Iterator[list[Cells]]:
        for first in range(0, len(columns[0]), BLOCK_ROWS):
            yield [columns[index][first : first + BLOCK_ROWS] for index in wanted]

    return read


def column_tables(
    member: Member,
    format_name: str,
    names: Sequence[str],
    read: ReadColumns,
    row_count: int,
    zone: tzinfo | None = None,
) -> list[Table]:
    """One table; or one for each sensor, if a column says which sensor each row holds."""
    if len(names) > MAX_COLUMNS:
        raise too_wide()
    head = next(read(list(range(len(names)))), None) if names else None
    if head is None or len(head[0]) == 0:
        raise NoTableError("it has no rows: export it again")
    most = max(min(_HEAD_ROWS, _HEAD_CELLS // len(names)), _MIN_HEAD_ROWS)

    def table_of(part: Member, rows: list[bytes]) -> ColumnTable:
        kinds = column_kinds([io.cell_kinds(row, "\t") for row in spread_rows(rows)], len(names))
        table = ColumnTable(
            member=part,
            separator="\t",
            preamble=[],
            columns=columns_named(list(names), []),
            has_header=any(names),
            first_line=0,
            rows=rows,
            kinds="".join(
                "d" if cells.dtype.kind == "M" else kind
                for cells, kind in zip(head, kinds, strict=True)
            ),
            min_cells=1,
            format=format_name,
            place="row",
            zone=zone,
            read=read,
            row_count=row_count,
        )
        # Beside a column that is named as the time, other durations are no clock.
        for column in table.holding("time") or table.columns:
            if head[column.index].dtype.kind == "m":
                column.quantity, column.scale = "time", 1.0
        settle_cells(table, [c for c in table.columns if head[c.index].dtype.kind == "O"])
        return table

    table = table_of(member, _lines([cells[:most] for cells in head], zone))
    for column in table.holding("label")[:2]:
        firsts = _first_rows_by_label(table, column, most)
        if any(c.bare for c in table.columns) and are_sensor_tags(firsts):
            tables: list[Table] = []
            for label, (number, rows) in firsts.items():
                part = table_of(member.part(sensor_tagged(label) or label), rows)
                part.tag, part.first_line = (column.index, label.encode(errors="replace")), number
                part.columns[column.index].quantity = "skip"
                tables.append(part)
            return tables
        table.add_rows([row for number, rows in firsts.values() if number >= most for row in rows])
    return [table]


def _first_rows_by_label(
    table: ColumnTable, column: Column, most: int
) -> dict[str, tuple[int, list[bytes]]]:
    """For each label, the number of its first row, and its first rows. Empty for too many."""
    found: dict[str, tuple[int, list[bytes]]] = {}
    number = 0
    for arrays in table.read(list(range(len(table.columns)))):
        labels = _labels(arrays[column.index])
        for label in filter(None, dict.fromkeys(labels.tolist())):
            at = np.flatnonzero(labels == label)
            rows = found.setdefault(label, (number + int(at[0]), []))[1]
            rows += _lines([cells[at[: most - len(rows)]] for cells in arrays], table.zone)
            if len(found) > _MAX_LABELS:
                return {}
        number += len(labels)
    return found


def _as_seconds_or_numbers(cells: Cells) -> Floats:
    if cells.dtype.kind == "M":
        cells = cells - np.datetime64(0, "s")
    if cells.dtype.kind == "m":
        cells = cells / np.timedelta64(1, "s")
    return np.where(np.isinf(cells), np.nan, cells)


def _texts(cells: Cells, zone: tzinfo | None = None) -> list[str]:
    if cells.dtype.kind == "M":
        dates = np.datetime_as_string(cells, "ns", "naive" if zone is None else "UTC")
        return list(map(str, dates))
    if cells.dtype.kind == "O":
        return [
            "" if cell is None else str(cell)[:_CELL_CHARS].translate(_ONE_CELL).strip()
            for cell in cells
        ]
    numbers = _as_seconds_or_numbers(cells).tolist()
    return [repr(number).removesuffix(".0").replace("nan", "") for number in numbers]


def _labels(cells: Cells) -> Cells:
    """The cells as text, for a column with few distinct ones."""
    try:
        distinct = list(dict.fromkeys(cells.tolist()))
    except TypeError:
        raise InputError("a column of labels holds lists: give one label to a row") from None
    texts = dict(zip(distinct, _texts(np.fromiter(distinct, object)), strict=True))
    if cells.dtype.kind == "f":
        texts = {key: text.removesuffix(".0") for key, text in texts.items()}
    return np.array([texts.get(cell, "") for cell in cells.tolist()], dtype=object)


def _lines(columns: list[Cells], zone: tzinfo | None) -> list[bytes]:
    rows = zip(*(_texts(cells, zone) for cells in columns), strict=True)
    return ["\t".join(row).encode(errors="replace") for row in rows]

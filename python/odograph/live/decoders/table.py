"""Rows of cells: parts them by the cells that name their device and their kind of sensor."""

import re
from dataclasses import replace

from odograph._core import io
from odograph.formats._layout import names_in
from odograph.formats._limits import MAX_COLUMNS
from odograph.formats._names import Column, column_named, columns_named, device_named, sensor_named
from odograph.formats._table import Table
from odograph.formats._text import decoded
from odograph.live.decoders._labels import (
    is_letter,
    kind_named,
    may_name_device,
    may_name_kind,
    names_by_count,
    names_device,
)
from odograph.live.decoders._parts import Heading, Part, unreadable

_CONTROL = re.compile(rb"[\0-\x08\x0e-\x1f]")
_ONE_SENSOR_CELLS = 4


class TableRows:
    """Made from the table that the first lines show, and the lines above its rows."""

    def __init__(self, table: Table, above: list[bytes], names: tuple[str, ...] | None) -> None:
        self.header = above[len(table.preamble)] if table.has_header else b""
        self.separator = table.separator
        #: Tagged rows that stand above the first of the usual width.
        self.early_rows: list[bytes] = []
        self._device, self._kind = _label_places(table, above, names)
        self._cell_counts = range(table.min_cells, len(table.kinds) + 2)
        if self._kind is not None:  # Each kind of row has a width of its own.
            self._cell_counts = range(max(self._kind, self._device or 0) + 2, MAX_COLUMNS)
            self.early_rows = [line for line in above if self._is_tagged(line)]
            above = [line for line in above if not self._is_tagged(line)]
            self.header = b"" if self.header.startswith(b"#") else self.header
        elif self._device is not None:
            self._cell_counts = range(max(table.min_cells, self._device + 1), len(table.kinds) + 2)
        self.lines_above = b"".join(_CONTROL.sub(b"", line) + b"\n" for line in above)
        self._heading = Heading("", self.lines_above, as_sent=True)
        if self._kind is None and self._device is not None and not (table.has_header or names):
            by_count = list(names_by_count(len(table.kinds.rstrip("-")) - 1) or ())
            if by_count:
                by_count.insert(self._device, "device")
                self._heading = Heading("", self.separator.join(by_count).encode() + b"\n")

    def parts(self, text: bytes) -> list[Part]:
        if self._device is None and self._kind is None:
            return [Part(None, self._heading, text)] if text.strip() else []
        rows: dict[tuple[bytes, bytes], list[bytes]] = {}
        bad = 0
        for line in text.splitlines():
            cells = io.split_cells(line, self.separator)
            if len(cells) in self._cell_counts and not line.startswith(b"#"):
                device = b"" if self._device is None else cells[self._device]
                kind = b"" if self._kind is None else cells[self._kind]
                rows.setdefault((device, kind), []).append(line)
            else:
                bad += bool(line.strip()) and not line.startswith(b"#")
        parts = []
        for (device, kind), lines in rows.items():
            name = kind_named(decoded(kind))
            if name or self._kind is None:
                heading = self._heading._replace(name=name)
                parts.append(Part(decoded(device) or None, heading, b"\n".join(lines) + b"\n"))
        return parts + unreadable(bad)

    def _is_tagged(self, line: bytes) -> bool:
        kinds = io.cell_kinds(line, self.separator)
        is_row = kinds.count("n") > 1 and kinds[self._kind :].startswith("t")
        return is_row and not line.startswith(b"#")


def _label_places(
    table: Table, above: list[bytes], names: tuple[str, ...] | None
) -> tuple[int | None, int | None]:
    """The cells that name the device, and the kind of sensor."""
    if names is None and any(_explains_tag(line, table.separator) for line in above):
        return None, 0
    given = [*(names or (column.name for column in table.columns))][: len(table.kinds)]
    columns = columns_named(given, [])
    axes = [column for column in columns if column.axis is not None]
    numbers = table.kinds.count("n") + table.kinds.count("d")
    devices, kinds = [column.index for column in columns if names_device(column)], []
    for column in (column for column in columns if not names_device(column)):
        can_be_kind = can_be_device = table.kinds[column.index] == "t"
        if names or axes or (table.has_header and not table.refusal):
            can_be_kind = may_name_kind(column) and all(axis.bare for axis in axes)
            can_be_device = may_name_device(column)
        if can_be_kind and _holds_kinds(table, column, numbers):
            kinds.append(column.index)
        elif can_be_device and not _is_sparse_tag(table, column):
            devices.append(column.index)
    return next(iter(devices), None), next(iter(kinds), None)


def _explains_tag(line: bytes, separator: str) -> bool:
    """As `# Accel,time,x,y,z` does."""
    tag, *names = names_in(line, separator) or [""] if line.startswith(b"#") else [""]
    is_tag = sensor_named(tag) and column_named(0, tag).axis is None
    return bool(is_tag) and any(column.axis is not None for column in columns_named(names, []))


def _holds_kinds(table: Table, column: Column, numbers: int) -> bool:
    words = _words(table, column)
    if all(map(is_letter, words)):
        return bool(words) and numbers <= _ONE_SENSOR_CELLS
    return any(kind_named(word) and not is_letter(word) for word in words)


def _is_sparse_tag(table: Table, column: Column) -> bool:
    """Rows of several sensors' columns may also say which of them they fill."""
    words = _words(table, column)
    return bool(words) and all(sensor_named(word) and not device_named(word) for word in words)


def _words(table: Table, column: Column) -> set[str]:
    return set(map(decoded, replace(table, min_cells=0).cells(column)))

"""Records of named values, as JSON and labelled lines hold them, to rows of tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from odograph.formats._names import VECTORS, Column, column_named, columns_named, sensor_named
from odograph.live._fixes import is_fix_column
from odograph.live._limits import MAX_TABLES, Allowance
from odograph.live.decoders._labels import (
    is_letter,
    kind_named,
    may_name_device,
    may_name_kind,
    names_by_count,
    names_device,
)
from odograph.live.decoders._parts import Heading, Part, unreadable

Record = dict[str, str]

_MAX_FIELDS = 256
_MAX_SHAPES = 256
#: Names are slow to recognise, so a sender may bring only so many new ones a second.
_NEW_FIELDS_PER_S = 100
_MAX_DEPTH = 8
_MAX_NAME_CHARS = 100
_UNSAFE = re.compile('[,"\r\n]')
_NUMBER = re.compile(r"[-+]?(?:[\d.]+(?:e[-+]?\d+)?|nan|inf\w*)|", re.IGNORECASE)
_CLOCKS = ("time", "nanos", "counter")
_AXES = ("x", "y", "z")


def flat_records(value: Any, depth: int = 0) -> Iterator[Record]:
    """Decoded JSON, whose numbers are still text, as records without nesting.

    A list of records inherits the fields beside it, and lists under the names of axes are columns.
    """
    if depth > _MAX_DEPTH:
        return
    if isinstance(value, list):
        if value and isinstance(value[0], str):
            yield {str(place): _cell(cell) for place, cell in enumerate(value)}
        else:
            for each in value:
                yield from flat_records(each, depth + 1)
    elif isinstance(value, dict):
        fields: Record = {}
        lists: dict[str, list[Any]] = {}
        _gather(value, "", fields, lists, depth)
        if len(fields) + len(lists) > _MAX_FIELDS:
            return
        if lists:
            yield from _unrolled(fields, lists, depth)
        else:
            yield fields


def _gather(
    value: dict[str, Any], prefix: str, fields: Record, lists: dict[str, list[Any]], depth: int
) -> None:
    for key, item in value.items():
        name = prefix + key[:_MAX_NAME_CHARS]
        if isinstance(item, str):
            fields[name] = item
        elif isinstance(item, dict):
            if depth < _MAX_DEPTH:
                _gather(item, f"{name}.", fields, lists, depth + 1)
        elif isinstance(item, list):
            lists[name] = item
        else:
            fields[name] = ""


def _unrolled(fields: Record, lists: dict[str, list[Any]], depth: int) -> Iterator[Record]:
    plain = {name: item for name, item in lists.items() if item and isinstance(item[0], str)}
    if any(_is_axis(name) for name in plain):
        count = max(map(len, plain.values()))
        columns = {name: item for name, item in plain.items() if len(item) == count}
        for row in zip(*columns.values(), strict=True):
            yield fields | dict(zip(columns, map(_cell, row), strict=True))
        return
    for name, item in plain.items():
        if len(item) == len(_AXES):
            fields |= {f"{name}.{axis}": _cell(c) for axis, c in zip(_AXES, item, strict=True)}
    nested = {name: item for name, item in lists.items() if item and name not in plain}
    if not nested:
        yield fields
    for name, item in nested.items():
        kind = {"type": name} if sensor_named(name) else {}
        for record in flat_records(item, depth + 1):
            yield kind | fields | record


@lru_cache(maxsize=_MAX_SHAPES)
def _is_axis(name: str) -> bool:
    return column_named(0, name).axis is not None


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else ""


def row_of(cells: list[str]) -> bytes:
    """No cell can end its row or add a cell."""
    if _UNSAFE.search("".join(cells)):
        cells = [_UNSAFE.sub(" ", cell) for cell in cells]
    return (",".join(cells) + "\n").encode(errors="replace")


@dataclass
class _Table:
    #: The record's field for each column.
    keys: list[str]
    header: bytes
    #: The fields of its axes.
    axes: frozenset[str]


@dataclass
class _Shape:
    """How the records with one set of fields are read."""

    device_key: str | None
    #: Fields that name the kind of sensor, and whether each may name a device instead.
    kind_keys: list[tuple[str, bool]]
    tables: list[_Table]
    has_samples: bool
    has_one_sensor: bool
    is_torn: bool


class Records:
    """Records that differ only in their order or in optional fields go to one table."""

    def __init__(self, names: tuple[str, ...] | None) -> None:
        self._names = names
        self._shapes: dict[tuple[str, ...], _Shape] = {}
        self._tables: list[_Table] = []
        self._new_fields = Allowance(_NEW_FIELDS_PER_S)

    def parts(self, record: Record) -> list[Part]:
        keys = tuple(record)
        shape = self._shapes.get(keys)
        if shape is None:
            if not self._new_fields.covers(len(keys)):
                return unreadable(1)
            if len(self._shapes) >= _MAX_SHAPES:
                self._shapes.clear()
            shape = self._shapes[keys] = self._shape_of(record)
        if shape.is_torn:
            return unreadable(1)
        device = record[shape.device_key] if shape.device_key else None
        kind = ""
        for key, may_be_device in shape.kind_keys:
            word = record[key]
            if (
                shape.has_one_sensor
                and kind_named(word)
                and not (may_be_device and is_letter(word))
            ):
                kind = kind_named(word)
            elif may_be_device and shape.has_samples:
                device = device or word
            elif shape.has_one_sensor and key == "type":
                kind = kind or "other"
        return [
            Part(
                device or None, Heading(kind, t.header), row_of([record.get(k, "") for k in t.keys])
            )
            for t in shape.tables
        ]

    def _shape_of(self, record: Record) -> _Shape:
        keys = list(record)[:_MAX_FIELDS]
        columns = dict(zip(keys, columns_named(self._names_of(keys), []), strict=True))
        device_key = next((key for key, c in columns.items() if names_device(c)), None)
        kind_keys = [(key, may_name_device(c)) for key, c in columns.items() if may_name_kind(c)]
        columns = {
            key: column
            for key, column in columns.items()
            if column.name != "-"
            and column.quantity != "label"
            and not may_name_kind(column)
            and (column.quantity in _CLOCKS or _NUMBER.fullmatch(record[key]))
        }
        axes = {key: c for key, c in columns.items() if c.axis is not None and not is_fix_column(c)}
        sensors = [key for key, c in axes.items() if c.quantity in VECTORS or c.bare]
        has_samples = len(axes) >= len(_AXES)
        is_torn = len(sensors) % len(_AXES) > 0
        useful = has_samples or any(map(is_fix_column, columns.values()))
        tables = self._tables_for(columns, axes) if useful and not is_torn else []
        return _Shape(device_key, kind_keys, tables, has_samples, len(sensors) <= 3, is_torn)

    def _names_of(self, keys: list[str]) -> list[str]:
        if self._names:
            return [*self._names, *"-" * len(keys)][: len(keys)]
        numbered = [key for key in keys if key.isdigit()]
        names = dict(zip(numbered, names_by_count(len(numbered)) or (), strict=False))
        # Such as {"type": "gyro", "values": [1, 2, 3]}.
        return [names.get(key) or re.sub(r"^(values?|data)\.", "", key) for key in keys]

    def _tables_for(self, columns: dict[str, Column], axes: dict[str, Column]) -> list[_Table]:
        clocks = [key for key, column in columns.items() if column.quantity in _CLOCKS]
        lead = {key for key, c in axes.items() if c.quantity in ("acc", "linear")} or set(axes)
        for table in self._tables if lead else ():
            if lead <= table.axes and set(clocks) <= set(table.keys):
                rest = {key: c for key, c in columns.items() if key not in table.keys}
                if not any(c.quantity in VECTORS or is_fix_column(c) for c in rest.values()):
                    return [table]
                return [table, _table_of({key: columns[key] for key in clocks} | rest, axes)]
        table = _table_of(columns, axes)
        self._tables = [*self._tables[-MAX_TABLES:], table]
        return [table]


def _table_of(columns: dict[str, Column], axes: dict[str, Column]) -> _Table:
    header = row_of([column.name for column in columns.values()])
    return _Table(list(columns), header, frozenset(key for key in columns if key in axes))

"""MATLAB files up to version 7: the Mobilise-D layout, or any struct with named arrays."""

import struct
import zlib
from collections import defaultdict
from collections.abc import Iterator
from io import SEEK_END, BytesIO
from math import prod
from typing import Any

import numpy as np

from odograph._base.arrays import as_floats
from odograph._base.constants import DEGREE, GRAVITY_MPS2
from odograph._core import InputError, io
from odograph.formats._column_table import Cells, column_tables, held_columns
from odograph.formats._export import opened
from odograph.formats._extras import extra, read_by_library
from odograph.formats._hints import zone_if_known
from odograph.formats._limits import MAX_FILES, MAX_JSON_DEPTH, MAX_MAT_BYTES
from odograph.formats._member import Member
from odograph.formats._names import sensor_named, squashed
from odograph.formats._series import rate_in
from odograph.formats._table import NoTableError, Table
from odograph.formats._timing import as_datetime, zone_in

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
#: The types of elements that hold numbers or characters.
_PLAIN_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
#: The classes of arrays whose items are arrays again, and of those with numbers or characters.
_CONTAINER_CLASSES, _PLAIN_CLASSES = (1, 2, 3), range(4, 16)
_SPARSE = 5
_COMPLEX_FLAG = 0x800
_MAX_PLAIN_WIDTH = 32
_MIN_ROWS = 10
_MEASURED_BYTES = 4096


def mat_tables(member: Member) -> list[Table]:
    matlab = extra("scipy.io", "mat", "a MATLAB file")
    with opened(member) as file, read_by_library("the MATLAB file"):
        _check_size(file.seek(0, SEEK_END))
        file.seek(0)
        data = _unpacked(file.read())
        variables = matlab.loadmat(data, simplify_cells=True)
    tables = []
    for table in _tables_below(variables, (), {}, member):
        tables.append(table)
        if len(tables) > MAX_FILES:
            raise InputError(f"it holds more than the limit of {MAX_FILES} recordings: save fewer")
    if not tables:
        raise NoTableError(
            "the MATLAB file holds no arrays of samples: save them as acc and gyr, each with three "
            "columns. Tables and timetables are not read"
        )
    return tables


def _check_size(size: int) -> None:
    if size > MAX_MAT_BYTES:
        raise InputError(
            f"it unpacks to more than the limit of {MAX_MAT_BYTES // 10**6} MB: save one sensor, "
            "or export it as CSV or Parquet"
        )


def _unpacked(data: bytes) -> BytesIO:
    """The same file without compression, checked, since a wrong tag can crash scipy's reader."""
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    plain = BytesIO()
    plain.write(data[:_HEADER_BYTES])
    at = _HEADER_BYTES
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        element = data[at : (at := at + 8 + size)]
        if kind == _COMPRESSED:
            _check_size(plain.tell() + _unpacked_size(element[8:]))
            element = zlib.decompress(element[8:])
        for kind, body in _elements(memoryview(element), order):
            if kind != _MATRIX:
                raise ValueError("a variable is no array")
            _check_array(body, order, 0)
        plain.write(element)
    plain.seek(0)
    return plain


def _unpacked_size(data: bytes) -> int:
    """Measured in little memory, and only as far as the limit."""
    stream, size = zlib.decompressobj(), 0
    for at in range(0, len(data), _MEASURED_BYTES):
        if (size := size + len(stream.decompress(data[at : at + _MEASURED_BYTES]))) > MAX_MAT_BYTES:
            break
    return size


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and bytes. One of up to four bytes has its size in the tag."""
    while len(data):
        kind, size = struct.unpack_from(f"{order}II", data)
        start, size, kind = (4, kind >> 16, kind & 0xFFFF) if kind >> 16 else (8, size, kind)
        if start + size > (8 if start == 4 else len(data)) or kind not in (*_PLAIN_TYPES, _MATRIX):
            raise ValueError("an element has a wrong size or type")
        yield kind, data[start : start + size]
        data = data[-(-(start + size) // 8) * 8 :]


def _check_array(data: memoryview, order: str, depth: int) -> None:
    parts = list(_elements(data, order))
    if not parts:
        return
    flags = struct.unpack(f"{order}II", parts[0][1])[0]
    array_class, inner = flags & 0xFF, [body for kind, body in parts if kind == _MATRIX]
    is_sound = depth < MAX_JSON_DEPTH
    if array_class in (*_CONTAINER_CLASSES, *_PLAIN_CLASSES):
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        is_sound &= (
            len(shape) > 1
            and min(shape) >= 0
            and (array_class == _SPARSE or prod(shape) <= len(data))
        )
    if array_class in _PLAIN_CLASSES:
        is_sparse = array_class == _SPARSE
        is_sound &= not inner and len(parts) == 4 + bool(flags & _COMPLEX_FLAG) + 2 * is_sparse
    if not is_sound:
        raise ValueError("an array's parts do not fit together")
    for body in inner:
        _check_array(body, order, depth + 1)


def _tables_below(
    node: Any, path: tuple[str, ...], facts: dict[str, str], member: Member
) -> Iterator[Table]:
    """A table for the arrays of each length in each struct. Single values hold for all below."""
    if isinstance(node, list):
        node = {str(number): each for number, each in enumerate(node, start=1)}
    if not isinstance(node, dict):
        return
    rates = node["Fs"] if isinstance(node.get("Fs"), dict) else {}
    singles = node | ({"Fs": rates.get("Acc")} if rates else {})
    facts = facts | {
        squashed(key): str(value)
        for key, value in singles.items()
        if isinstance(value, (str, int, float))
    }
    by_length: dict[int, list[tuple[str, Cells]]] = defaultdict(list)
    for key, value in node.items():
        for name, cells in _columns(key, value):
            by_length[len(cells)].append((name, cells))
        yield from _tables_below(value, (*path, key), facts, member)
    is_mobilised = bool(rates) and any(
        name == "Acc x" for each in by_length.values() for name, _ in each
    )
    for named in by_length.values():
        if is_mobilised and rate_in(facts):  # Its samples are evenly spaced, whatever the stamps.
            named = [(name, cells) for name, cells in named if name.endswith((" x", " y", " z"))]
        names, columns = [name for name, _ in named], [cells for _, cells in named]
        if len(path) > 1 and not any(sensor_named(name.removesuffix(" x")) for name in names):
            continue  # A study's structs hold many results and markers beside the samples.
        if len(names) < 3 or (is_mobilised and "Acc x" not in names):
            if is_mobilised and names[:1] == ["Gyr x"]:
                yield from _at_own_rate(member, path, names, columns, rates.get("Gyr"))
            continue
        for table in _tables_of(member, path, names, columns):
            table.facts, table.rate_hz = facts, rate_in(facts)
            if is_mobilised:
                _describe_mobilised(table, path)
            yield table


def _columns(key: str, value: Any) -> list[tuple[str, Cells]]:
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "iuf" or value.ndim > 2:
        return []
    rows = value.T if value.ndim == 2 and value.shape[0] < value.shape[1] else value
    if rows.ndim == 0 or len(rows) < _MIN_ROWS:
        return []
    if rows.ndim == 1:
        return [(key, as_floats(rows, key))]
    names = [f"{key} {axis}" for axis in "xyz"] if rows.shape[1] == 3 else [""] * rows.shape[1]
    named = zip(names[:_MAX_PLAIN_WIDTH], rows.T, strict=False)
    return [(name, as_floats(cells, key)) for name, cells in named]


def _tables_of(
    member: Member, path: tuple[str, ...], names: list[str], columns: list[Cells]
) -> list[Table]:
    device = "/".join(key for key in path if key not in ("data", "SU"))
    part = member.part(device) if device else member
    tables = column_tables(part, "MATLAB", names, held_columns(columns), len(columns[0]))
    for table in tables:
        table.device = device
    return tables


def _at_own_rate(
    member: Member, path: tuple[str, ...], names: list[str], columns: list[Cells], rate_hz: Any
) -> Iterator[Table]:
    """A gyroscope with another rate than the accelerometer's."""
    for table in _tables_of(member, path, names, columns):
        table.rate_hz = rate_in({"fs": str(rate_hz)})
        table.assume_units(gyr=DEGREE)
        yield table


def _describe_mobilised(table: Table, path: tuple[str, ...]) -> None:
    table.format = "Mobilise-D MATLAB"
    table.assume_units(acc=GRAVITY_MPS2, gyr=DEGREE)
    for column in table.columns:  # The other sensors belong to the reference system.
        column.on_request = "SU" not in path
    table.zone = zone_if_known(table.facts.get("timezone", "?"))
    start = io.parse_moment(table.facts.get("startdatetime", "").encode(), True, False)
    if start and start.has_date:
        table.start_time = as_datetime(start.seconds, zone_in(start))

"""Tables of pandas, polars and Arrow, known by their methods, and Parquet files."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from odograph._base.arrays import as_floats, as_ticks, zone_of
from odograph._core import InputError
from odograph._types.recording import BLOCK_ROWS
from odograph.formats._column_table import Cells, column_tables
from odograph.formats._export import opened
from odograph.formats._extras import extra, read_by_library
from odograph.formats._member import Member
from odograph.formats._records import flat_columns
from odograph.formats._table import Table

#: Gives the library's own columns with these numbers, some rows at a time.
ReadParts = Callable[[list[int]], Iterator[list[Any]]]

#: The names that the libraries give to columns without one.
_UNNAMED = re.compile(r"(column_|f)?\d+|__index_level_\d+__|None")


def frame_tables(frame: Any) -> list[Table]:
    named = _named_columns(frame)
    columns = [column for _, column in named]
    try:
        (rows,) = {len(column) for column in columns} or {0}
    except (TypeError, ValueError):
        raise InputError(
            "its columns must be arrays of one length: take out the other entries"
        ) from None

    def read(wanted: list[int]) -> Iterator[list[Any]]:
        sliceable = [getattr(columns[index], "iloc", columns[index]) for index in wanted]
        for first in range(0, rows, BLOCK_ROWS):
            yield [column[first : first + BLOCK_ROWS] for column in sliceable]

    member = Member("table", lambda _: iter(()))
    return _tables(member, "table", [name for name, _ in named], read, rows)


def parquet_tables(member: Member) -> list[Table]:
    parquet = extra("pyarrow.parquet", "parquet", "a Parquet file")
    with opened(member) as file, read_by_library("the Parquet file"):
        about = parquet.ParquetFile(file)
        names, rows = about.schema_arrow.names, about.metadata.num_rows

    def read(wanted: list[int]) -> Iterator[list[Any]]:
        with opened(member) as file, read_by_library("the Parquet file"):
            chosen = [names[index] for index in wanted]
            reader = parquet.ParquetFile(file, page_checksum_verification=True)
            for batch in reader.iter_batches(BLOCK_ROWS, columns=chosen, use_threads=False):
                batch.validate(full=True)
                yield [batch.column(name) for name in chosen]

    return _tables(member, "Parquet", names, read, rows)


def _named_columns(frame: Any) -> list[tuple[Any, Any]]:
    if hasattr(type(frame), "itertuples"):
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        told = [each for each in levels if each.name is not None or each.dtype.kind in "Mm"]
        return [*frame.items(), *((level.name, level) for level in told)]
    if hasattr(type(frame), "get_columns"):
        return [(column.name, column) for column in frame.get_columns()]
    if hasattr(type(frame), "column_names"):
        return list(zip(frame.column_names, frame.columns, strict=True))
    return [
        (name, frame[name]) for name in (frame if isinstance(frame, Mapping) else frame.dtype.names)
    ]


def _tables(
    member: Member, format_name: str, names: list[Any], read: ReadParts, rows: int
) -> list[Table]:
    """A column of structs or of short lists gives a column for each of their members."""
    texts = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in names]
    texts = ["" if _UNNAMED.fullmatch(text) else text for text in texts]
    first = next(read(list(range(len(names)))), []) if names else []
    layout = [(at, name) for at, part in enumerate(first) for name in _cells(texts[at], part)]
    zone = next(filter(None, map(zone_of, first)), None)

    def read_cells(wanted: list[int]) -> Iterator[list[Cells]]:
        places = sorted({layout[index][0] for index in wanted})
        for parts in read(places):
            found = {at: _cells(texts[at], part) for at, part in zip(places, parts, strict=True)}
            missing = np.full(len(parts[0]), np.nan)
            yield [found[at].get(name, missing) for at, name in map(layout.__getitem__, wanted)]

    return column_tables(member, format_name, [name for _, name in layout], read_cells, rows, zone)


def _cells(name: str, part: Any) -> dict[str, Cells]:
    type_name = str(getattr(part, "dtype", getattr(part, "type", ""))).lower()
    if re.match(r"struct|(large_|fixed_size_)?list|array", type_name):
        return flat_columns(
            name, part.to_pylist() if hasattr(part, "to_pylist") else part.to_list()
        )
    try:
        if (ticks := as_ticks(part)) is not None:
            return {name: ticks}
        array = np.asarray(part)
    except (ValueError, TypeError, OverflowError, NotImplementedError):
        return {}  # No sample has a type that numpy cannot hold.
    if array.ndim > 1 or (
        array.dtype.kind == "O" and isinstance(array[0], (dict, list, np.ndarray))
    ):
        return flat_columns(name, [getattr(cell, "tolist", lambda c=cell: c)() for cell in array])
    if getattr(getattr(part, "dtype", None), "kind", "O") in "iufb" or array.dtype.kind in "iufb":
        return {name: as_floats(part, name)}
    return {name: array.astype(object)}

"""The tables in an export's files, of whatever kind, with their columns named."""

import re
from collections.abc import Iterator

from odograph._core import InputError
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._kinds import kind_of
from odograph.formats._layout import head_lines, table_in
from odograph.formats._member import Member
from odograph.formats._names import named_columns
from odograph.formats._table import NoTableError, Table
from odograph.formats._tagged import tagged_tables
from odograph.formats._vendors import recognise

NO_TABLE = "it holds no table of samples: give the export's own folder or zip"


class NoSamplesError(InputError):
    """These files hold no accelerometer, so others of the export may be tried."""


def tables_of(members: list[Member], export: Export, hints: Hints) -> list[Table]:
    tables: list[Table] = []
    failure = NoTableError(NO_TABLE)
    for parts in _recordings(members):
        try:
            tables += tables_in(parts, hints)
        except NoTableError as error:
            if len(export.files) == 1:
                failure = error
            elif len(members) == 1 or re.search("acc|motion|imu", parts[0].base):
                failure = NoTableError(f"{parts[0].name}: {error}")
    if not tables:
        raise NoSamplesError(str(failure))
    return named(tables, export, hints)


def named(tables: list[Table], export: Export, hints: Hints) -> list[Table]:
    """The tables, with what their vendor or the user says of their columns."""
    if hints.columns is not None:
        # Narrower tables beside the samples hold something else.
        tables = [table for table in tables if len(table.kinds) >= len(hints.columns)] or tables
    for table in tables:
        if hints.columns is None:
            recognise(table, export, hints)
        else:
            name_columns(table, hints.columns)
    return tables


def name_columns(table: Table, names: tuple[str, ...]) -> None:
    if len(names) > len(table.kinds):
        raise InputError(
            f"columns= names {len(names)} columns, but the rows hold {len(table.kinds)}"
        )
    columns = named_columns([*names, *"-" * (len(table.kinds) - len(names))])
    for column, written in zip(columns, table.columns, strict=True):
        if column.quantity == written.quantity:
            column.scale, column.sign = column.scale or written.scale, written.sign
        if table.tag and column.index == table.tag[0]:
            column.quantity = "skip"
    table.columns, table.refusal = columns, ""


def _recordings(members: list[Member]) -> Iterator[list[Member]]:
    """Each file alone, but for the numbered parts into which ROS splits a recording."""
    bags: dict[str, dict[int, Member]] = {}
    for member in members:
        if match := re.fullmatch(r"(.*)_(\d{1,6})\.(bag|mcap|db3)", member.name):
            bags.setdefault(match[1], {})[int(match[2])] = member
        else:
            yield [member]
    for parts in bags.values():
        yield [parts[number] for number in sorted(parts)]


def tables_in(parts: list[Member], hints: Hints) -> list[Table]:
    """Each reader is imported on use, so that a CSV file does not wait for them all."""
    member = parts[0]
    kind = kind_of(member)
    if kind == "json":
        from odograph.formats._json import json_tables

        return json_tables(member)
    if kind == "parquet":
        from odograph.formats._frames import parquet_tables

        return parquet_tables(member)
    if kind == "mat":
        from odograph.formats._matlab import mat_tables

        return mat_tables(member)
    if kind in ("ros1", "ros2"):
        from odograph.formats._rosbag import bag_tables

        return bag_tables(parts, is_ros1=kind == "ros1")
    lines = head_lines(member)
    names_sensors = any(
        c.axis is not None and not c.bare for c in named_columns([*(hints.columns or ())])
    )
    return ([] if names_sensors else tagged_tables(member, lines)) or [table_in(lines, member)]

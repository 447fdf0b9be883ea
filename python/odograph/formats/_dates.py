"""The calendar of a table: the order of day and month, and the moment of its first row."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from odograph._core import InputError, io
from odograph._types.warnings import QualityWarning
from odograph.formats._hints import Hints
from odograph.formats._names import Column
from odograph.formats._table import Table
from odograph.formats._timing import as_datetime, moment_in, timing_of, zone_in


def settle_date_order(table: Table, hints: Hints) -> bool:
    """Sets `table.day_first`. Returns False if the file cannot tell which date it means."""
    if hints.day_first is not None:
        table.day_first = hints.day_first
    if table.day_first is not None:
        return True
    for column in (column for column in table.columns if table.kinds[column.index] == "d"):
        cell = next(iter(table.cells(column, 5)), b"")
        dmy, mdy = (io.parse_moment(cell, order, table.unpadded_ms) for order in (True, False))
        if dmy and mdy and dmy.order_assumed:
            if _order_from_later_days(table, column) or dmy.seconds == mdy.seconds:
                return True
            text = (
                f"The date {cell.decode()[:10]} may have the day or the month first, so the start"
            )
            remedy = "time is left open. To settle it: date_order= (--date-order)."
            table.warnings.append(QualityWarning("ambiguous_date", f"{text} {remedy}"))
            return False
    return True


def _order_from_later_days(table: Table, column: Column) -> bool:
    """Read the wrong way round, the next day is a month later, or no date at all."""
    readings = (replace(table, day_first=order).batches([[column]], []) for order in (True, False))
    firsts = None
    for batches in zip(*readings, strict=True):
        dmy, mdy = (batch.arrays[0][:, 0] for batch in batches)
        dmy, mdy = dmy[np.isfinite(dmy)], mdy[np.isfinite(mdy)]
        if len(dmy) != len(mdy):
            table.day_first = len(dmy) > len(mdy)
            return True
        if len(dmy):
            firsts = firsts or (dmy[0], mdy[0])
            spans = abs(dmy[-1] - firsts[0]), abs(mdy[-1] - firsts[1])
            if abs(spans[0] - spans[1]) > 1:
                table.day_first = bool(spans[0] < spans[1])
                return True
    return False


def first_row_time(table: Table) -> datetime | None:
    """From any column that tells the date, or from one with the day and one with the time."""
    day = of_day = None
    for column in table.columns:
        if table.kinds[column.index] == "d" and (moment := moment_in(table, column)):
            zone = zone_in(moment)
            if moment.has_date and moment.has_time:
                return as_datetime(moment.seconds, zone)
            day = moment.seconds if moment.has_date and day is None else day
            of_day = of_day or (None if moment.has_date else (moment.seconds, zone))
        elif column.quantity == "time":
            raw = table.peek([column])[:, 0]
            raw = raw[np.isfinite(raw)]
            try:
                timing = timing_of(table, column, raw, Hints(), []) if len(raw) else None
            except InputError:
                continue
            if timing and timing.since_1970_s is not None and raw[-1] > raw[0]:
                return timing.moment(raw[0] * timing.scale)
    return None if day is None or of_day is None else as_datetime(day + of_day[0], of_day[1])

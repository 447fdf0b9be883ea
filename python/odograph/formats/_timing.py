"""What a table's time column counts, and from when."""

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np

from odograph._base.arrays import Floats, quantile
from odograph._base.clock import DAY_S, HOUR_S
from odograph._core import InputError, io
from odograph._types.recording import rate_of
from odograph._types.warnings import QualityWarning
from odograph.formats._hints import Hints
from odograph.formats._names import Column
from odograph.formats._table import Table
from odograph.formats._units import unit_text

_SCALES = (1.0, 1e-3, 1e-6, 1e-9)
#: The plausible rates span a factor of 1000, so exactly one unit of time fits.
_RATES_HZ = (4.0, 4000.0)
#: Seconds since 1970 are recognised from 1995 to 2100.
_EPOCH_S = (7.9e8, 4.2e9)
#: The seconds in one count, and the count at 1970, for the dates of Excel, MATLAB and .NET.
_CALENDARS = ((DAY_S, 25569.0), (DAY_S, 719529.0), (1e-7, 621355968e9))
_EXCEL_1904 = (DAY_S, 24107.0)
#: A unit that gives a higher rate than this is taken only if the signal is smooth enough for it.
_FAST_HZ = 400.0
#: A sensor is in motion if its median deviation is more than this share of gravity.
_MOVING_SHARE = 0.02
#: Stamps are shuffled if this share of their steps go far back.
_SHUFFLED_SHARE = 0.25
_MAX_FIX_STEP_S = 45.0
_RATE_TOLERANCE = 0.05


@dataclass
class Timing:
    """How a stream's rows are timed: by `column`, or without one by `rate_hz` alone."""

    column: Column | None = None
    nanos: Column | None = None
    rate_hz: float | None = None
    scale: float = 1.0  #: Seconds in one count of the column.
    since_1970_s: float | None = None  #: The moment of count zero, if the column tells the date.
    zone: tzinfo | None = None  #: UTC or an offset, where that moment is not in local time.
    of_day_s: float | None = None  #: The period after which a time without a date starts again.

    def moment(self, seconds: float) -> datetime:
        """The date at which a column that tells it has counted so many seconds."""
        since_1970_s = float(seconds + (self.since_1970_s or 0.0))
        # A count of days holds a date only to some microseconds.
        return as_datetime(round(since_1970_s, 4 if self.scale == DAY_S else 7), self.zone)

    def describe(self) -> str:
        if self.column is None:
            return f"none; {self.rate_hz:g} rows a second"
        kind = (
            "a counter"
            if self.column.quantity == "counter"
            else "unit: " + unit_text("time", self.scale)
        )
        dated = "" if self.since_1970_s is None else ", with the date"
        return f"{self.column.name or f'column {self.column.index + 1}'}  [{kind}{dated}]"


def moment_in(table: Table, column: Column) -> io.Moment | None:
    """The first date or time in that column."""
    return next(filter(None, map(table.moment, table.cells(column, 5))), None)


def zone_in(moment: io.Moment) -> tzinfo | None:
    offset_s = moment.utc_offset_s
    return None if offset_s is None else timezone(timedelta(seconds=offset_s))


def as_datetime(seconds: float, zone: tzinfo | None) -> datetime:
    """Seconds since 1970: in UTC where there is a zone, else in local time."""
    moment = datetime(1970, 1, 1) + timedelta(seconds=seconds)
    return moment if zone is None else moment.replace(tzinfo=timezone.utc).astimezone(zone)


def timing_of(
    table: Table,
    column: Column,
    raw: Floats,
    hints: Hints,
    warnings: list[QualityWarning],
    *,
    fixes: bool = False,
) -> Timing:
    """Settles the unit of a time column from its name, its size or its steps in `raw`.

    GPS `fixes` come about once a second, samples far more often.
    """
    timing = Timing(column, next(iter(table.holding("nanos")), None))
    if table.kinds[column.index] == "d":
        moment = moment_in(table, column)
        if moment and moment.has_date:
            timing.since_1970_s, timing.zone = 0.0, zone_in(moment)
        else:
            one_colon = all(cell.count(b":") == 1 for cell in table.cells(column, 5))
            timing.of_day_s = HOUR_S if one_colon else DAY_S
        return timing
    first = float(raw[0])
    step = mean_step(raw)
    stated = hints.time_unit or column.scale or (1.0 if timing.nanos else None)
    calendars = [(scale, 0.0) for scale in _SCALES] + list(_CALENDARS)
    if table.member.counts_from_1904:
        calendars = [each for each in calendars if each != _CALENDARS[0]] + [_EXCEL_1904]
    for scale, at_1970 in [] if column.undated else calendars:
        fits = stated == scale or (stated is None and (step == 0 or 2e-5 < step * scale < 100))
        if fits and _EPOCH_S[0] < (first - at_1970) * scale < _EPOCH_S[1]:
            # Microseconds since power-on pass through the same numbers, but in far longer steps.
            timing.scale, timing.since_1970_s = scale, -at_1970 * scale
            timing.zone = None if at_1970 or table.local_epoch else timezone.utc
            return timing
    if fixes and not stated:
        stated = next((scale for scale in _SCALES if step * scale < _MAX_FIX_STEP_S), 1.0)
    timing.scale = stated or _guess_scale(
        table, column, raw, hints.rate_hz or table.rate_hz, warnings
    )
    return timing


def mean_step(raw: Floats) -> float:
    """The usual step of some stamps, in their own unit; zero if they do not advance."""
    steps = np.diff(raw)
    steps = steps[steps >= 0]
    if not steps.any():
        return 0.0
    return float(steps[steps <= 20 * quantile(steps[steps > 0], 0.9)].mean())


def _guess_scale(
    table: Table, column: Column, raw: Floats, rate_hz: float | None, warnings: list[QualityWarning]
) -> float:
    step = mean_step(raw)
    # Shuffled stamps tell no unit. As seconds, they are refused for their disorder.
    if step == 0 or (len(raw) > 20 and quantile(np.diff(raw), _SHUFFLED_SHARE) < -np.ptp(raw) / 20):
        return 1.0
    if rate_hz:
        for scale in (*_SCALES, 1e-4):
            if abs(step * scale * rate_hz - 1) < 4 * _RATE_TOLERANCE:
                return scale
    if quantile(np.diff(raw), 0.1) == 1 == quantile(np.diff(raw), 0.9):
        if rate_hz:
            return 1 / rate_hz
        raise InputError(
            f"the column {column.name!r} counts 1, 2, 3, which may be samples, seconds or "
            "milliseconds: give rate_hz= (--rate) or time_unit= (--time-unit)"
        )
    if step < 1e-5 and 0 <= raw[0] < 1:
        scale = DAY_S  # A spreadsheet's time of day.
    else:
        scale = next((scale for scale in _SCALES if step * scale <= 1 / _RATES_HZ[0]), 1.0)
        if scale < 1.0 and step * scale * _FAST_HZ < 1 and _is_too_slow_for_that(table):
            scale = _SCALES[_SCALES.index(scale) - 1]
    if scale != 1.0:
        warnings.append(
            QualityWarning(
                "time_unit",
                f"The column {column.name!r} has no unit and was read as "
                f"{unit_text('time', scale)}, which gives {1 / (step * scale):.4g} Hz. "
                "To settle it: time_unit= (--time-unit).",
            )
        )
    return scale


def _is_too_slow_for_that(table: Table) -> bool:
    """Whether the rows cannot be hundreds a second: they show motion, each unlike the last."""
    axes = (table.holding("acc") or [c for c in table.columns if c.axis is not None])[:3]
    rows = table.peek(axes) if axes else np.empty((0, 3))
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < 2:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        middle = np.array([quantile(axis, 0.5) for axis in rows.T])
        deviation = quantile(np.linalg.norm(rows - middle, axis=1), 0.5)
        change = quantile(np.linalg.norm(np.diff(rows, axis=0), axis=1), 0.5)
        moves = deviation > _MOVING_SHARE * np.linalg.norm(middle)
    return bool(moves and 2 * change > deviation)


def agrees_with_rate(timing: Timing, raw: Floats, rate_hz: float) -> bool:
    steps = np.diff(raw, prepend=raw[0])
    forward = np.cumsum(steps[steps >= 0]) * timing.scale  # This leaves the wraps out.
    if forward[-1] == 0:
        return False
    coarse = bool(np.mean(np.diff(forward) == 0) > 0.5)  # Their rate is only roughly known.
    return abs(rate_of(forward) / rate_hz - 1) < _RATE_TOLERANCE * (10 if coarse else 1)

"""One device's rows, once their layout is known, to samples on one clock."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from odograph._base.arrays import Floats
from odograph._types.warnings import QualityWarning
from odograph.formats._table import Table
from odograph.formats._timing import Timing
from odograph.live._channel import Channel, Companion, Rows
from odograph.live._fixes import FIX_COLUMNS, FIX_VALUES, LOCAL_COLUMNS, LiveFixes, fix_places
from odograph.live._layout import MIXED_DEVICES, Layout
from odograph.live._overlap import Overlap
from odograph.live.decoders._parts import Heading

#: The core's clock knows a gap of just this length for a restart.
_RESTART_S = 1.00001
#: Samples wait this long for a sensor that lags.
_COMPANION_WAIT_S = 2.5
#: A fix whose stamp lies further than this from the samples' is on another clock, or stale.
_FIX_REACH_S = 30.0
_UNPAIRED_BATCHES = 20
_MAX_WAITING_ROWS = 20_000
_MAX_WAITING_FIXES = 64
#: A stamp beyond this many seconds tells the date.
_DATED_S = 1e9
_NO_GPS = np.empty((0, 1 + len(FIX_COLUMNS)))
_NO_LOCAL = np.empty((0, 1 + len(LOCAL_COLUMNS)))


@dataclass(frozen=True)
class Mark:
    """A sample's time, its stamp as it came, and the seconds in one count: 0 without stamps."""

    t_s: float
    stamp: float
    scale: float


class Samples(NamedTuple):
    t: Floats
    acc: Floats
    gyr: Floats | None
    mag: Floats | None
    #: Rows of time, latitude, longitude, speed and accuracy.
    gps: Floats
    #: Rows of time, x, y and sigma in a local frame.
    fixes: Floats
    last: Mark


class Sampler:
    """Times count from the first sample, or go on from the `mark` of an earlier run."""

    def __init__(self, layout: Layout, mark: Mark | None, fixes: LiveFixes) -> None:
        self.layout = layout
        self.mark = mark
        (self.lead_heading, lead), *others = layout.streams
        self._lead = Channel(lead, layout.rate_hz, fix_places(lead.table))
        self._companions = [
            (heading, Companion(Channel(stream, layout.rate_hz, {}))) for heading, stream in others
        ]
        self.headings = {heading for heading, _ in layout.streams}
        self._fixes = fixes
        self._fix_tables: dict[Heading, _FixTable] = {}
        self._timed_fixes: list[tuple[Floats, Floats]] = []
        self._waiting: Rows | None = None
        self._latest: tuple[float, float] | None = None
        self._unpaired = 0
        self._overlap = Overlap()
        self._warnings: dict[str, QualityWarning] = {}
        self._scale = self._lead.timing.scale if self._lead.is_stamped else 0.0
        #: The time of the sensor's clock that is time zero.
        self._origin_s: float | None = None
        if mark and mark.scale and mark.scale == self._scale:
            self._origin_s = mark.stamp * mark.scale - mark.t_s
            for channel in (self._lead, *(each.channel for _, each in self._companions)):
                channel.go_on_from(mark.stamp * mark.scale / channel.timing.scale)

    @property
    def bad_rows(self) -> int:
        """Sensors that share a table meet the same bad rows."""
        channels = {heading: each.channel for heading, each in self._companions}
        return sum(c.bad_rows for c in (channels | {self.lead_heading: self._lead}).values())

    @property
    def since_1970_s(self) -> float | None:
        return self._lead.timing.since_1970_s if self.layout.is_dated else None

    @property
    def timing(self) -> Timing:
        return self._lead.timing

    def warnings(self) -> dict[str, QualityWarning]:
        core, found = self._lead.clock.core, dict(self._warnings)
        for code, text in core.warnings(self._origin_s or 0.0):
            found[code] = QualityWarning(code, text)
        if core.in_disorder() or self._overlap.is_plain:
            found["mixed_devices"] = MIXED_DEVICES
        if count := self._lead.repeated_rows:
            text = f"{count} row(s) were no later than the saved state, and were left out."
            found["repeated_rows"] = QualityWarning("repeated_rows", text)
        return found

    def add_fix_table(self, heading: Heading, table: Table) -> bool:
        """Whether the table holds fixes, which `take` then reads."""
        if not fix_places(table):
            return False
        self._fix_tables[heading] = _FixTable(table, self._lead.timing)
        self.headings.add(heading)
        return True

    def take(self, texts: Mapping[Heading, bytes], *, last: bool = False) -> Samples | None:
        """With `last`, no row waits for those to come."""
        lead = self._lead
        rows = _read(lead, texts.get(self.lead_heading), last)
        if rows:
            self._latest = float(rows.t[-1]), float(rows.table[-1, -1]) * lead.timing.scale
            self._overlap.add(rows.table[:, -1] * lead.timing.scale)
        for heading, table in self._fix_tables.items():
            if heading in texts:
                self._timed_fixes.append(table.parse(texts[heading]))
                del self._timed_fixes[:-_MAX_WAITING_FIXES]
        if self._companions:
            for heading, companion in self._companions:
                if own := _read(companion.channel, texts.get(heading), last):
                    companion.add(own, self._latest if lead.is_stamped else None)
            self._check_pairing()
            rows = self._ready(rows, last)
        return self._samples(rows) if rows else None

    def restart(self) -> None:
        """Only rows without stamps need to be told. No row may be waiting."""
        if not self._lead.is_stamped:
            for channel in (self._lead, *(each.channel for _, each in self._companions)):
                channel.count = self._lead.count
                channel.clock.core.restart()

    def _check_pairing(self) -> None:
        """Rows without stamps pair up by their count, which each lost row upsets."""
        gyroscopes = (each.channel for _, each in self._companions if "gyr" in each.channel.places)
        gyroscope = next(gyroscopes, None)
        if self._lead.is_stamped or gyroscope is None:
            return
        self._unpaired = 0 if gyroscope.count == self._lead.count else self._unpaired + 1
        if self._unpaired >= _UNPAIRED_BATCHES:
            gyroscope.count, self._unpaired = self._lead.count, 0
            self._warnings["unpaired_rows"] = QualityWarning(
                "unpaired_rows",
                "The accelerometer and the gyroscope have sent unequally many rows, so they were "
                "out of step for a while. Give the rows stamps.",
            )

    def _ready(self, rows: Rows | None, last: bool) -> Rows | None:
        """Of these rows and the waiting ones, those that the other sensors have caught up with."""
        overdue_s = rows.t[0] - _COMPANION_WAIT_S if rows else -np.inf
        rows = _joined(self._waiting, rows)
        if rows is None:
            return None
        until_s = max(overdue_s, min(each.latest_s for _, each in self._companions))
        count = len(rows.t) if last else int(np.searchsorted(rows.t, until_s, side="right"))
        count = max(count, len(rows.t) - _MAX_WAITING_ROWS)
        self._waiting = Rows(rows.t[count:], rows.table[count:]) if count < len(rows.t) else None
        return Rows(rows.t[:count], rows.table[:count]) if count else None

    def _samples(self, rows: Rows) -> Samples | None:
        if self._origin_s is None:
            self._origin_s = float(rows.t[0]) - (self.mark.t_s + _RESTART_S if self.mark else 0.0)
        t = rows.t - self._origin_s
        if abs(self._origin_s) > 1e6:  # A double holds a date only so finely.
            t = t.round(6)
        self.mark = Mark(float(t[-1]), float(rows.table[-1, -1]), self._scale)
        gps, fixes = self._due_fixes(t, given := self._lead.fix_values(rows.table))
        values = self._lead.values(rows.table)
        for _, companion in self._companions:
            values |= companion.at(rows.t)
        acc, gyr, mag = self.layout.specific_force(values), values.get("gyr"), values.get("mag")
        if (
            given is not None
            and (is_fix := np.isnan(acc[:, 0]) & ~np.isnan(given).all(axis=1)).any()
        ):
            t, acc = t[~is_fix], acc[~is_fix]
            gyr, mag = (None if each is None else each[~is_fix] for each in (gyr, mag))
        return Samples(t, acc, gyr, mag, gps, fixes, self.mark)

    def _due_fixes(self, t: Floats, given: Floats | None) -> tuple[Floats, Floats]:
        gps = self._fixes.due(t[-1]) if self._fixes.is_waiting else _NO_GPS
        if given is None and not self._timed_fixes:
            return gps, _NO_LOCAL
        found = [(t, given)] if given is not None else []
        found += [self._on_our_clock(*each, t[0]) for each in self._timed_fixes]
        self._timed_fixes = []
        times, values = (np.concatenate(each) for each in zip(*found, strict=True))
        order = np.argsort(times, kind="stable")
        in_columns, local = self._fixes.in_columns(times[order], values[order])
        return np.vstack([gps, in_columns]), local

    def _on_our_clock(
        self, stamps_s: Floats, values: Floats, from_s: float
    ) -> tuple[Floats, Floats]:
        """A fix without a stamp of the samples' clock is timed by its arrival."""
        assert self._latest and self._origin_s is not None
        now_s, stamp_s = self._latest
        ahead_s, batch_s = stamps_s - stamp_s, now_s - self._origin_s - from_s
        is_near = (ahead_s < _FIX_REACH_S) & (ahead_s > -_FIX_REACH_S - batch_s)
        is_near &= self._lead.is_stamped
        t = now_s - self._origin_s + np.where(is_near, ahead_s, 0.0)
        is_stale = ~is_near & (stamps_s > _DATED_S) & (self.since_1970_s is not None)
        self._fixes.skipped["stale"] += int(is_stale.sum())
        return t[~is_stale], values[~is_stale]


class _FixTable:
    """Fixes in rows of their own. A time column without a unit has that of the samples'."""

    def __init__(self, table: Table, samples: Timing) -> None:
        self._places = fix_places(table)
        columns = list(self._places.values())
        self._factors = [(column.scale or 1.0) for column in columns]
        times = table.holding("time")
        like_samples = [c for c in times if samples.column and c.key == samples.column.key]
        self._time = (like_samples or times)[:1]
        self._scale = samples.scale if like_samples or not times else times[0].scale or 1.0
        self._parser = table.parser([columns + self._time], table.fix_filters)

    def parse(self, text: bytes) -> tuple[Floats, Floats]:
        """The stamps in seconds, or NaN, and rows of FIX_VALUES."""
        (table,), _, report = self._parser.parse(text)
        table, width = table[: report.rows], len(self._factors)
        values = np.full((len(table), FIX_VALUES), np.nan)
        values[:, list(self._places)] = table[:, :width] * self._factors
        return table[:, -1] * self._scale if self._time else np.full(len(table), np.nan), values


def _read(channel: Channel, text: bytes | None, last: bool) -> Rows | None:
    rows = channel.take(text) if text else None
    return _joined(rows, channel.flush()) if last else rows


def _joined(first: Rows | None, second: Rows | None) -> Rows | None:
    if first is None or second is None:
        return first or second
    return Rows(np.concatenate([first.t, second.t]), np.concatenate([first.table, second.table]))

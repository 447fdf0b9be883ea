"""From a table's time column to seconds that run forward."""

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._base.clock import DAY_S, HOUR_S
from odograph._core import InputError
from odograph._core.input import MAX_SPAN_S, Clock
from odograph._input.row_clock import Columns, RowClock
from odograph._types.warnings import QualityWarning
from odograph.formats._timing import Timing

#: The counts at which a sensor's clock may return to zero.
_WRAPS = (256.0, 1000.0, 2.0**16, 2.0**24, 1e6, 2.0**31, 2.0**32, 2.0**32 / 1e3, 2.0**32 / 1e6)
#: A gap across a wrap may last this share of it.
_WRAP_SLACK = 1 / 8
_MIDNIGHT_SLACK = 1 / 2

Lines = NDArray[np.int64]


def row_clock(timing: Timing, period_s: float = 0.0, max_gap_s: float = MAX_SPAN_S) -> RowClock:
    """A clock that knows the column's unit, and where it may wrap."""
    if timing.of_day_s:
        return RowClock(
            Clock(timing.scale, period_s, max_gap_s, [timing.of_day_s], _MIDNIGHT_SLACK)
        )
    own = (timing.column.wrap,) if timing.column and timing.column.wrap else ()
    wraps = (*own, *_WRAPS) if timing.since_1970_s is None else ()
    return RowClock(Clock(timing.scale, period_s, max_gap_s, wraps, _WRAP_SLACK))


class FileClock:
    """Times the rows of one stream, chunk by chunk, in seconds from the recording's start."""

    def __init__(
        self,
        timing: Timing,
        origin_s: float | None,
        warnings: dict[str, QualityWarning],
        *,
        place: str = "line",
        may_restart: bool = True,
    ) -> None:
        self._timing = timing
        self._warnings = warnings
        self._place = place
        self._may_restart = may_restart
        #: The origin is in the column's seconds. It is None until the first row.
        self.origin_s = origin_s
        self._clock = row_clock(timing, max_gap_s=MAX_SPAN_S if may_restart else np.inf)
        self._rows = 0
        self._first = 0.0
        self._last = np.nan
        self._added = 0.0
        self._fault_lines: dict[str, int] = {}

    def count(self, rows: int) -> Floats:
        """For a stream without a time column."""
        self._rows += rows
        self.origin_s = self.origin_s or 0.0
        return np.arange(self._rows - rows, self._rows, dtype=np.float64) / (
            self._timing.rate_hz or 1
        )

    def runs_backward(self, raw: float) -> bool:
        return raw < self._last

    def push(self, raw: Floats, lines: Lines, columns: Columns) -> tuple[Floats, Columns]:
        """The rows that are done, and their times. `raw` is finite and not empty."""
        return self._in_seconds(
            *self._clock.push(self._on_one_scale(raw, lines), [lines, *columns])
        )

    def flush(self) -> tuple[Floats, Columns]:
        return self._in_seconds(*self._clock.flush())

    def _on_one_scale(self, raw: Floats, lines: Lines) -> Floats:
        """Undoes what only the kind of column explains: summer time, and a counter's resets."""
        timing = self._timing
        before, self._last = self._last, float(raw[-1])
        is_counter = timing.column is not None and timing.column.quantity == "counter"
        if not is_counter and (timing.since_1970_s is None or timing.zone is not None):
            return raw
        steps = np.diff(raw, prepend=before)
        added = np.zeros(len(raw))
        if is_counter:
            back = steps < 0
            added[back] = 1 - steps[back]
            for wrap in reversed(_WRAPS) if back.any() else ():
                across = steps + wrap
                fits = (raw - steps <= wrap) & (across >= 0) & (across < _WRAP_SLACK * wrap)
                added[back & fits] = wrap
        else:
            rows = np.flatnonzero(np.abs(np.abs(steps * timing.scale) - HOUR_S) <= 1)
            rows = rows[(raw[rows] * timing.scale + (timing.since_1970_s or 0.0)) % HOUR_S <= 1]
            added[rows] = -np.sign(steps[rows]) * HOUR_S / timing.scale
            if len(rows) and "clock_change" not in self._warnings:
                self._warnings["clock_change"] = QualityWarning(
                    "clock_change",
                    f"The clock jumps by an hour at {self._place} {lines[rows[0]]}. That was taken "
                    "for a change of summer time, and undone.",
                )
        added = self._added + np.cumsum(added)
        self._added = float(added[-1])
        return raw + added

    def _in_seconds(self, stamps: Floats, columns: Columns) -> tuple[Floats, Columns]:
        if len(stamps) == 0:
            return stamps, []
        lines, scale = columns[0], self._timing.scale
        if self._rows == 0:
            self._first = float(stamps[0])
            self.origin_s = self._first * scale if self.origin_s is None else self.origin_s
        self._report(lines)
        self._rows += len(stamps)
        counts = stamps - self._first
        if not counts[-1] * scale <= MAX_SPAN_S:
            raise InputError(
                f"the stamp at {self._place} {lines[(counts * scale > MAX_SPAN_S).argmax()]} takes "
                f"the recording past the limit of {MAX_SPAN_S / DAY_S:.0f} days: correct it, or "
                "check --time-unit"
            )
        per_second = round(1 / scale)
        t = counts / per_second if abs(per_second * scale - 1) < 1e-12 else counts * scale
        t += self._first * scale - (self.origin_s or 0.0)
        if abs(self._first * scale) > 1e6 or scale == DAY_S:
            # A double holds a date only so finely: take off the noise of its last bits.
            t = t.round(4 if scale == DAY_S else 6)
        return t, columns[1:]

    def _report(self, lines: Lines) -> None:
        core = self._clock.core
        for code, row in core.first_rows().items():
            if code not in self._fault_lines:
                self._fault_lines[code] = int(lines[row - self._rows])
        if core.in_disorder() or ("restart" in self._fault_lines and not self._may_restart):
            raise InputError(
                f"time runs backward at {self._place} {min(self._fault_lines.values())}: sort the "
                "rows, or split the file there. If the rows are in order and only their stamps are "
                "wrong, give rate_hz= and time_unit='none' (--rate, --time-unit none)"
            )
        for code, message in core.warnings(self.origin_s or 0.0):
            where = f"See {self._place} {self._fault_lines[code]}."
            self._warnings[code] = QualityWarning(code, f"{message} {where}")

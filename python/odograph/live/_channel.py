"""The rows of one stream of a device: parsed, in SI units, and with stamps that run forward."""

from collections import deque
from typing import NamedTuple

import numpy as np

from odograph._base.arrays import Floats
from odograph.formats._clock import row_clock
from odograph.formats._counts import signed
from odograph.formats._names import Column
from odograph.formats._streams import Chunk, Follower, Stream
from odograph.formats._timing import Timing
from odograph.live._fixes import FIX_VALUES
from odograph.live._layout import raw_stamps

#: A longer gap than this means that the clock was set.
_MAX_GAP_S = 86400.0
#: After a restart, dated rows up to this much older than the last are taken for sent again.
_REPEAT_S = 60.0
_MAX_WAITING_CHUNKS = 256
#: Two clocks that bridged the same restart differ by less than this.
_SAME_BRIDGE_S = 0.25
#: Sensors of one device are never further apart than this.
_TOGETHER_S = 5.0


class Rows(NamedTuple):
    #: Seconds on the sensor's clock, with its wraps and restarts undone.
    t: Floats
    #: The values, and last the stamp as it came.
    table: Floats


class Channel:
    """`fixes` are further columns to read, by their places among a fix's values."""

    def __init__(self, stream: Stream, rate_hz: float, fixes: dict[int, Column]) -> None:
        self.bad_rows = self.repeated_rows = 0
        self.is_stamped = stream.timing.column is not None
        self.timing = stream.timing if self.is_stamped else Timing(scale=1 / rate_hz)
        self.clock = row_clock(self.timing, 1 / rate_hz, _MAX_GAP_S)
        self.count = 0
        self._sparse = stream.sparse
        self._repeats_until: float | None = None
        self.places: dict[str, slice] = {}
        columns: list[Column] = []
        for name, group in stream.columns.items():
            self.places[name] = slice(len(columns), len(columns) + len(group))
            columns += group
        self._sensors = len(columns)
        self._unsigned = [(p, w) for p in self.places.values() if (w := columns[p.start].wrap)]
        self._fix_places = list(fixes)
        columns += fixes.values()
        self._factors = np.array([column.sign * (column.scale or 1.0) for column in columns])
        self._is_scaled = bool((self._factors != 1).any())
        stamps = [column for column in (self.timing.column, self.timing.nanos) if column]
        self._parser = stream.table.parser([columns + stamps], stream.filters)

    def go_on_from(self, stamp: float) -> None:
        """The stamp of a row before the first, so that the clock judges the step from there."""
        self.clock.core.push(np.array([stamp]), True)
        self._repeats_until = None if self.timing.since_1970_s is None else stamp

    def take(self, text: bytes) -> Rows | None:
        (table,), _, report = self._parser.parse(text)
        self.bad_rows += report.bad_rows
        table, width = table[: report.rows], len(self._factors)
        for place, word in self._unsigned:
            table[:, place] = signed(table[:, place], word)
        if self._is_scaled:
            table[:, :width] *= self._factors
        if self._sparse:
            own = np.isfinite(table[:, :3]) | np.isfinite(table[:, self._sensors : width]).any(
                axis=1, keepdims=True
            )
            table = table[own.any(axis=1)]
        if not self.is_stamped:
            self.count += len(table)
            counts = np.arange(self.count - len(table), self.count, dtype=np.float64)
            table = np.column_stack([table, counts])
        elif self.timing.nanos:
            table = np.column_stack([table[:, :width], raw_stamps(table[:, width:])])
        if np.isnan(stamps := table[:, -1]).any():
            table = table[~np.isnan(stamps)]
        if self._repeats_until is not None and len(table):
            table = self._unrepeated(table, self._repeats_until)
        return self._rows(*self.clock.push(table[:, -1], [table]))

    def flush(self) -> Rows | None:
        return self._rows(*self.clock.flush())

    def values(self, table: Floats) -> dict[str, Floats]:
        return {name: table[:, place] for name, place in self.places.items()}

    def fix_values(self, table: Floats) -> Floats | None:
        if not self._fix_places:
            return None
        values = np.full((len(table), FIX_VALUES), np.nan)
        values[:, self._fix_places] = table[:, self._sensors : -1]
        return values

    def _unrepeated(self, table: Floats, until: float) -> Floats:
        """A sender that got no answer sends again what was counted before the restart."""
        age_s = (until - table[:, -1]) * self.timing.scale
        is_new = (age_s < 0) | (age_s > _REPEAT_S)
        count = int(is_new.argmax()) if is_new.any() else len(table)
        self.repeated_rows += count
        self._repeats_until = None if is_new.any() else until
        return table[count:]

    def _rows(self, stamps: Floats, columns: list[Floats]) -> Rows | None:
        return Rows(stamps * self.timing.scale, columns[0]) if len(stamps) else None


class Companion:
    """A sensor with rows of its own, which is interpolated at the times of the leading one."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.latest_s = -np.inf
        self._shift_s = 0.0
        self._chunks: deque[Chunk] = deque(maxlen=_MAX_WAITING_CHUNKS)
        self._follower = Follower(self, list(channel.places))

    def __iter__(self) -> "Companion":
        return self

    def __next__(self) -> Chunk:
        if not self._chunks:
            raise StopIteration
        return self._chunks.popleft()

    def add(self, rows: Rows, lead: tuple[float, float] | None) -> None:
        """`lead` has the leading sensor's latest time, and its stamp in seconds.

        Each sensor's clock undoes wraps and restarts by itself. The leading one's word holds.
        """
        stamps_s = rows.table[:, -1] * self.channel.timing.scale
        added_s = rows.t - stamps_s
        shifts_s = np.full(len(added_s), self._shift_s)
        if lead:
            shift_s = lead[0] - lead[1] - added_s[-1]
            change_s = abs(shift_s - self._shift_s)
            is_together = abs(stamps_s[-1] - lead[1]) < min(_TOGETHER_S, change_s / 10)
            if change_s > 1e-5 and (change_s < _SAME_BRIDGE_S or is_together):
                shifts_s[np.abs(added_s - added_s[-1]) < _SAME_BRIDGE_S] = self._shift_s = shift_s
        t = np.maximum.accumulate(np.maximum(rows.t + shifts_s, self.latest_s))
        self.latest_s = float(t[-1])
        self._chunks.append((t, self.channel.values(rows.table)))

    def at(self, t: Floats) -> dict[str, Floats]:
        return self._follower.at(t)

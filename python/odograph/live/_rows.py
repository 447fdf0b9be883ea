"""Rows of text that are still being written: torn lines, a restart and gaps are ordinary here."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError, io
from odograph._types.recording import rate_of
from odograph._types.warnings import QualityWarning
from odograph.formats._clock import row_clock
from odograph.formats._gps_table import fix_columns
from odograph.formats._hints import Hints
from odograph.formats._layout import table_in
from odograph.formats._limits import MAX_HEADER_LINES, MAX_LINE_BYTES
from odograph.formats._member import Member
from odograph.formats._sensors import choose_sensors, sensors_in
from odograph.formats._table import NoTableError, Table
from odograph.formats._table_source import no_accelerometer
from odograph.formats._tables import name_columns
from odograph.formats._time_columns import choose_timing
from odograph.formats._timing import Timing
from odograph.live._fixes import FIX_COLUMNS, RECEIVER_LINE, LiveFixes

_FIRST_ROWS = 16  # They settle the layout; without a stated rate, five times as many do.
_SENSOR_NAMES = ("ax", "ay", "az", "gx", "gy", "gz", "mx", "my", "mz")
_REST_OF_LINE = re.compile(rb"[^\r\n]*[\r\n]+")
#: A longer gap than this means that the clock was set.
_MAX_GAP_S = 86400.0


class Samples(NamedTuple):
    t: Floats
    acc: Floats
    gyr: Floats | None
    mag: Floats | None
    #: The GPS fixes, as `LiveFixes` gives them.
    fixes: Floats


class LiveRows:
    """Takes bytes as they come, in constant memory. `rate_hz` is set before the first samples."""

    def __init__(self, hints: Hints) -> None:
        self.rate_hz = 0.0
        self.warnings: dict[str, QualityWarning] = {}
        self._hints = hints
        self._rest = b""
        self._head: list[bytes] = []
        self._parser: io.TableParser | None = None
        self._header = b""
        self._scales: dict[str, list[float]] = {}
        self._timing = Timing()
        self._clock = row_clock(self._timing)
        self._count = 0
        self._origin: float | None = None
        self._last_s = 0.0
        self._bad_rows = 0
        self._fixes = LiveFixes()
        self._fix_scales: dict[str, float] = {}

    def feed(self, data: bytes) -> Iterator[Samples]:
        text = self._rest + data
        cut = max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
        self._rest = text[cut:]
        if len(self._rest) > MAX_LINE_BYTES:
            self._rest = b""
            self._count_bad(1)
        return self._take(text[:cut], last=False)

    def finish(self, *, cut_short: bool) -> Iterator[Samples]:
        """Where the input was `cut_short`, an unfinished line is dropped."""
        if self._parser or not cut_short:
            yield from self._take(b"" if cut_short else self._rest, last=True)

    def _take(self, text: bytes, last: bool) -> Iterator[Samples]:
        start = 0
        while match := RECEIVER_LINE.search(text, start):
            line = max(
                start, *(text.rfind(end, start, match.start()) + 1 for end in (b"\n", b"\r"))
            )
            yield from self._take_rows(text[start:line], last=False)
            rest = _REST_OF_LINE.match(text, match.start())
            start = rest.end() if rest else len(text)
            if self._parser:
                self._count_bad(bool(text[line : match.start()].strip()))
                self._fixes.hear(text[line:start], self._last_s)
        yield from self._take_rows(text[start:], last)
        if skipped := +self._fixes.skipped:
            counts = ", ".join(f"{count} {cause}" for cause, count in skipped.items())
            self.warnings["gps_skipped"] = QualityWarning(
                "gps_skipped", f"GPS fixes skipped: {counts}."
            )

    def _take_rows(self, text: bytes, last: bool) -> Iterator[Samples]:
        if self._parser is None:
            self._head += filter(bytes.strip, text.removeprefix(b"\xef\xbb\xbf").splitlines())
            table = self._find_table(last) if text or last else None
            if table is None:
                return
            self._parser = self._settle(table)
            text, self._head = b"\n".join(table.rows), []
        for number, part in enumerate(text.split(self._header) if self._header else [text]):
            if number:  # The sensor has sent its header again.
                yield from self._samples(*self._clock.flush())
                self._clock.core.restart()
            yield from self._samples(*self._timed(self._parser, part))
        if last:
            yield from self._samples(*self._clock.flush())
        origin_s = (self._origin or 0.0) * self._timing.scale
        for code, message in self._clock.core.warnings(origin_s):
            self.warnings[code] = QualityWarning(code, message)

    def _find_table(self, last: bool) -> Table | None:
        wanted = _FIRST_ROWS * (1 if self._hints.rate_hz else 5)
        if len(self._head) < wanted and not last:
            return None
        try:
            table = table_in(self._head, Member("stream", lambda _: iter(())))
        except NoTableError:
            if last or len(self._head) > MAX_HEADER_LINES:
                raise InputError(
                    "the input has no rows of numbers: send CSV rows, and check --baud"
                ) from None
            return None
        return table if last or len(table.rows) >= wanted else None

    def _settle(self, table: Table) -> io.TableParser:
        hints = self._hints
        width = len(table.kinds.rstrip("-"))
        if hints.columns is not None:
            name_columns(table, hints.columns)
        elif not table.has_header and width in (3, 4, 6, 7, 9, 10):
            table.rename(("t",) * (width % 3) + _SENSOR_NAMES[: width - width % 3])
        found = sensors_in(table, one_of_many=False)
        sensors, _ = choose_sensors(found, hints)
        if "acc" not in sensors:
            raise no_accelerometer([table], found)
        acc = sensors["acc"]
        if any(sensor.filters != acc.filters for sensor in sensors.values()):
            raise InputError("a stream needs the accelerometer and the gyroscope in one row")
        timing = choose_timing(table, acc.columns, acc.filters, hints, shared=False)
        groups = [sensor.columns for sensor in sensors.values()]
        for name, sensor in sensors.items():
            stated = {"acc": hints.acc_unit, "gyr": hints.gyr_unit}.get(name)
            self._scales[name] = [stated or column.scale or 1.0 for column in sensor.columns]
        for name, columns in fix_columns(table).items():
            groups.append(columns)
            self._fix_scales[name] = columns[0].scale or 1.0
        if timing.column:
            groups.append([timing.column])
            steps = np.diff(table.peek([timing.column], acc.filters)[:, 0], prepend=np.nan)
            timing.rate_hz = timing.rate_hz or rate_of(np.cumsum(steps[steps >= 0]) * timing.scale)
        elif table.has_header:
            self._header = self._head[len(table.preamble)].strip()
        self.rate_hz = timing.rate_hz or 0.0
        self._timing = timing if timing.column else Timing(scale=1 / self.rate_hz)
        self._clock = row_clock(self._timing, 1 / self.rate_hz, _MAX_GAP_S)
        self.warnings |= {warning.code: warning for warning in table.warnings}
        return table.parser(groups, acc.filters)

    def _timed(self, parser: io.TableParser, text: bytes) -> tuple[Floats, list[Floats]]:
        arrays, _, report = parser.parse(text)
        self._count_bad(report.bad_rows)
        rows = np.hstack([array[: report.rows] for array in arrays])
        if self._timing.column:
            rows = rows[~np.isnan(rows[:, -1])]
            return self._clock.push(rows[:, -1], [rows])
        self._count += len(rows)
        counts = np.arange(self._count - len(rows), self._count, dtype=np.float64)
        return self._clock.push(counts, [rows])

    def _samples(self, stamps: Floats, columns: list[Floats]) -> Iterator[Samples]:
        if len(stamps) == 0:
            return
        self._origin = float(stamps[0]) if self._origin is None else self._origin
        t, rows = (stamps - self._origin) * self._timing.scale, columns[0]
        self._last_s = float(t[-1])
        with np.errstate(over="ignore"):
            values = {
                name: rows[:, 3 * place : 3 * place + 3] * scales
                for place, (name, scales) in enumerate(self._scales.items())
            }
        fixes = self._fixes.due(t[-1])
        if self._fix_scales:
            given = np.full((len(t), len(FIX_COLUMNS)), np.nan)
            with np.errstate(over="ignore"):
                for place, (name, scale) in enumerate(self._fix_scales.items(), 3 * len(values)):
                    given[:, FIX_COLUMNS.index(name)] = rows[:, place] * scale
            fixes = np.vstack([fixes, self._fixes.in_columns(t, given)])
        yield Samples(t, values["acc"], values.get("gyr"), values.get("mag"), fixes)

    def _count_bad(self, count: int) -> None:
        if count:
            self._bad_rows += count
            text = f"{self._bad_rows} torn or unreadable line(s) were left out."
            self.warnings["bad_rows"] = QualityWarning("bad_rows", text)

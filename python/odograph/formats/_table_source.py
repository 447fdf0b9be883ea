"""Reads an export that consists of tables."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from odograph._base.arrays import Floats, quantile
from odograph._core import InputError
from odograph._types.gps_track import GpsTrack
from odograph._types.recording import later
from odograph._types.warnings import QualityWarning
from odograph.formats._clock import FileClock
from odograph.formats._counts import signed, unsigned_word
from odograph.formats._dates import first_row_time, settle_date_order
from odograph.formats._gps_table import fix_columns, fixes_in
from odograph.formats._hints import Hints
from odograph.formats._interleaving import mark_interleaving
from odograph.formats._member import Progress
from odograph.formats._names import VECTORS, squashed
from odograph.formats._sensors import Sensor, choose_sensors, sensors_in
from odograph.formats._shapes import unused_triples
from odograph.formats._source import Source
from odograph.formats._streams import Chunk, Follower, Stream
from odograph.formats._table import Table
from odograph.formats._tables import NoSamplesError
from odograph.formats._text import decoded
from odograph.formats._time_columns import choose_timing
from odograph.formats._timing import Timing
from odograph.formats._units import unit_text

_EARTH_FIELD_UT = 50.0
_FIELD_LIMITS_UT = (10.0, 400.0)
_SPARSE_SHARE = 0.1


class TableSource(Source):
    def __init__(self, tables: list[Table], hints: Hints, *, many_files: bool = False) -> None:
        self._hints = hints
        self._many = many_files or len(tables) > 1
        self._tables = tables
        mark_interleaving(tables)
        for table in tables if hints.device else ():
            _find_device(table, hints.device or "")
        sensors = [sensor for table in self._tables for sensor in sensors_in(table, self._many)]
        self._sensors, self._devices = choose_sensors(sensors, hints)
        if not self._sensors:
            raise no_accelerometer(self._tables, sensors)
        self._table = next(iter(self._sensors.values())).table
        super().__init__(self._table.format)
        self._used = list(dict.fromkeys(sensor.table for sensor in self._sensors.values()))
        dates_known = [settle_date_order(table, hints) for table in self._used]
        self._dated = dates_known[0]
        self._set_units()
        self.streams: list[Stream] = []
        for quantity, sensor in self._sensors.items():
            self._add(quantity, sensor)
        self.rate_hz = self.streams[0].timing.rate_hz
        for warning in (warning for table in self._used for warning in table.warnings):
            self.warnings.setdefault(warning.code, warning)
        empty = [s for s in sensors if s.quantity == "gyr" and s.table is self._table]
        if empty and "gyr" not in self._sensors and len(self._devices) == 1:
            text = "The gyroscope's columns are empty where the file starts, so they were left out."
            self.warnings["no_gyroscope"] = QualityWarning("no_gyroscope", text)
        self._unused = self._unused_columns()

    def _unused_columns(self) -> list[list[str]]:
        """The names in each group of three that is not read. Warns if one may be the gyroscope."""
        unused = []
        for table in self._tables if len(self._devices) == 1 else self._used:
            streams = [stream for stream in self.streams if stream.table is table]
            used = {c.index for s in streams for group in s.columns.values() for c in group}
            for group, may_be_gyroscope in unused_triples(table, used):
                names = [column.name or f"column {column.index + 1}" for column in group]
                unused.append([f"{table.member.name}: " * self._many + names[0], *names[1:]])
                if may_be_gyroscope and "gyr" not in self._sensors:
                    remedy = "name them gx, gy and gz with columns= (--columns)"
                    if self._many:
                        remedy = "put the word gyroscope in their names, or in their file's"
                    text = f"No gyroscope was found, and {', '.join(unused[-1])} are unused."
                    warning = QualityWarning("unused_columns", f"{text} If they are one, {remedy}.")
                    self.warnings.setdefault(warning.code, warning)
        return unused

    def _set_units(self) -> None:
        for quantity, sensor in self._sensors.items():
            dimension = VECTORS.get(quantity)
            scale = {"acc": self._hints.acc_unit, "gyr": self._hints.gyr_unit}.get(dimension or "")
            stated = next((column.scale for column in sensor.columns if column.scale), None)
            first = sensor.table.peek(sensor.columns, sensor.filters)
            if (word := unsigned_word(first)) and (first >= word / 2).any():
                first = signed(first, word)
                sensor.table.notes.append(
                    f"{quantity} is in counts without their sign, which was restored"
                )
            if dimension == "mag" and stated is None:
                scale = _field_scale(sensor.table, first)
            sensor.columns = [
                replace(column, scale=scale or column.scale or stated, wrap=word)
                for column in sensor.columns
            ]
        self.acc_unit = next(iter(self._sensors.values())).columns[0].scale
        if "gyr" in self._sensors:
            self.gyr_unit = self._sensors["gyr"].columns[0].scale

    def _add(self, quantity: str, sensor: Sensor) -> None:
        table = sensor.table
        label = f"{table.member.name}: " if self._many else ""
        try:
            # The sensors of one log share each of its clocks, so that the best one can serve.
            shared = len(self._used) > 1 and table.tag is None
            like = self.streams[0].timing.column if self.streams and table.tag else None
            timing = choose_timing(
                table, sensor.columns, sensor.filters, self._hints, shared=shared, like=like
            )
        except InputError as error:
            raise InputError(f"{label}{error}") from None
        columns = {quantity: sensor.columns}
        if quantity == "recipe" and table.recipe:
            columns = dict(table.recipe.inputs)
        sole = bool(sensor.filters) and len(self._devices) == 1 and self._hints.device is None
        sole &= all(len(set(table.cells(table.columns[i]))) == 1 for i, _ in sensor.filters)
        stream = Stream(table, timing, columns, sensor.filters, sole_device=sole, label=label)
        for other in self.streams:
            if (other.table, other.timing, other.filters) == (table, timing, sensor.filters):
                first = next(iter(other.columns.values()))
                filled = np.isfinite(table.peek([first[0], sensor.columns[0]], sensor.filters))
                if np.mean(filled[:, 0] != filled[:, 1]) < _SPARSE_SHARE:
                    other.columns |= columns
                    return
                other.sparse |= bool(np.mean(~filled[:, 0] & filled[:, 1]) > 0)
                stream.sparse = True
        self.streams.append(stream)

    def chunks(self, progress: Progress | None) -> Iterator[Chunk]:
        lead, *others = self.streams
        clock = FileClock(lead.timing, None, self.warnings, place=lead.table.place)
        followers: list[Follower] | None = None
        for t, values in lead.chunks(clock, self.warnings, progress):
            if followers is None:
                self._begin(clock.origin_s or 0.0)
                followers = [self._follow(stream) for stream in others]
                first_s = t[0]
            for follower in followers:
                values |= follower.at(t)
            values["acc"] = self.specific_force(values)
            yield (t - first_s if first_s else t), values
        for stream, follower in zip(others, followers or [], strict=False):
            if not follower.overlaps and set(stream.columns) != {"mag"}:
                raise InputError(
                    f"the stamps in {stream.table.member.name} do not overlap the accelerometer's: "
                    "check that the files are from one recording"
                )

    def specific_force(self, values: dict[str, Floats]) -> Floats:
        """The acceleration with gravity, from all streams' values at the same times."""
        with np.errstate(over="ignore", invalid="ignore"):
            if "linear" in values:
                return values["linear"] + values["gravity"]
            if "acc" not in values and self._table.recipe:
                return self._table.recipe.make(values)
            if self._table.correct_acc and "gyr" in values:
                return self._table.correct_acc(values["acc"], values["gyr"])
        return values["acc"]

    def _follow(self, stream: Stream) -> Follower:
        clock = FileClock(stream.timing, self.origin_s, self.warnings, place=stream.table.place)
        return Follower(stream.chunks(clock, self.warnings), list(stream.columns))

    def _begin(self, origin_s: float) -> None:
        self.origin_s = origin_s
        self.pauses = [(t - origin_s, length) for t, length in self._table.pauses if t > origin_s]
        start = self._start_time() if self._dated else None
        zone = self._table.zone
        if start and zone:
            start = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
        self.start_time = start

    def _start_time(self) -> datetime | None:
        table, timing = self._table, self.streams[0].timing
        if timing.since_1970_s is not None:
            return timing.moment(self.origin_s)
        if table.zero_time:
            paused_s = sum(length for t, length in table.pauses if t <= self.origin_s)
            return later(table.zero_time, self.origin_s + paused_s)
        return table.start_time or first_row_time(table)

    def gps(self) -> GpsTrack | None:
        lead = self.streams[0]
        beside = [t for t in self._tables if t.member.folder == self._table.member.folder]
        beside.sort(key=lambda table: table.device != self._table.device)
        if len(self._devices) > 1:
            beside = []
        table = next((table for table in [self._table, *beside] if fix_columns(table)), None)
        if table is None:
            return None
        try:
            if table is self._table:
                return fixes_in(table, lead.timing, lead.filters, self.origin_s, held=True)[0]
            columns = fix_columns(table)["lat"]
            filters = list(table.fix_filters)
            timing = choose_timing(table, columns, filters, Hints(), shared=True, fixes=True)
            return fixes_in(table, timing, filters, self._origin_on(timing))[0]
        except InputError as error:
            self.warnings["gps_unread"] = QualityWarning(
                "gps_unread", f"The export's GPS is left out: {error}."
            )
            return None

    def _origin_on(self, timing: Timing) -> float:
        """The first sample's time on the clock of the fixes, which need not be the samples' own."""
        own, table = self.streams[0].timing, self._table
        if own.column and timing.column and own.column.key != timing.column.key:
            alike = [c for c in table.holding("time") if c.key == timing.column.key]
            if alike and np.isfinite(first := table.peek(alike[:1])[0, 0]):
                return float(first) * timing.scale
            start, is_utc = self.start_time, timing.zone and own.since_1970_s is None
            if is_utc and start and start.tzinfo:
                return start.timestamp()
        return self.origin_s

    def describe(self) -> dict[str, Any]:
        columns, units = {}, {}
        for stream in self.streams:
            for quantity, group in stream.columns.items():
                columns[quantity] = [f"{stream.label}{c.name or c.index + 1}" for c in group[:1]]
                columns[quantity] += [column.name or str(column.index + 1) for column in group[1:]]
                if quantity in VECTORS:
                    scale = group[0].scale
                    units[quantity] = unit_text(VECTORS[quantity], scale) if scale else "not stated"
                    units[quantity] += ", sign turned" * (group[0].sign < 0)
        return {
            "columns": columns,
            "units": units,
            "time": self.streams[0].timing.describe(),
            "devices": [device for device in self._devices if device],
            "notes": list(dict.fromkeys(note for table in self._used for note in table.notes)),
            "unused": self._unused,
        }


def _find_device(table: Table, wanted: str) -> None:
    """The rows of the device that the user names may begin far down."""
    for column in table.holding("label")[:1]:
        labels = set(table.cells(column, len(table.rows)))
        if not any(squashed(wanted) in squashed(decoded(label)) for label in labels):
            table.look_for(column, wanted)


def _field_scale(table: Table, rows: Floats) -> float:
    """A magnetometer in arbitrary units is brought to the size of the earth's field."""
    with np.errstate(over="ignore"):
        sizes = np.linalg.norm(rows, axis=1)
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    size = quantile(sizes, 0.5) if len(sizes) else _EARTH_FIELD_UT
    if _FIELD_LIMITS_UT[0] < size < _FIELD_LIMITS_UT[1]:
        return 1.0
    table.notes.append(f"the magnetometer has no unit; scaled to {_EARTH_FIELD_UT:g} uT")
    return _EARTH_FIELD_UT / size


def no_accelerometer(tables: list[Table], sensors: list[Sensor]) -> NoSamplesError:
    if refusal := next((table.refusal for table in tables if table.refusal), ""):
        return NoSamplesError(refusal)
    if linear := next((sensor for sensor in sensors if sensor.quantity == "linear"), None):
        return NoSamplesError(
            f"it holds only linear acceleration ({linear.columns[0].name!r}), from which gravity "
            "has been removed: record the accelerometer with gravity, or give the whole export "
            "with its gravity file"
        )
    example = 'columns= (--columns), such as "t ax ay az gx gy gz"'
    if len(tables) > 1:
        return NoSamplesError(
            "none of its tables has accelerometer columns: export that sensor too"
        )
    if any(sensor.quantity == "acc" for sensor in sensors):
        return NoSamplesError(
            "the accelerometer's columns hold no numbers, only NaN: export them again"
        )
    if not tables[0].has_header:
        return NoSamplesError(
            f"it has {len(tables[0].kinds)} columns and no header: name them with {example}, and "
            "give acc_unit= and gyr_unit= (--acc-unit, --gyr-unit)"
        )
    names = ", ".join(repr(column.name[:40]) for column in tables[0].columns[:12] if column.name)
    return NoSamplesError(
        f"it has no accelerometer columns among {names}: name them with {example}"
    )

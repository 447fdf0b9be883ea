"""Reads an export that consists of text tables."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from odograph._base.arrays import quantile
from odograph._core import InputError
from odograph._types.gps_track import GpsTrack
from odograph._types.recording import later
from odograph._types.warnings import QualityWarning
from odograph.formats._clock import FileClock
from odograph.formats._dates import first_row_time, settle_date_order
from odograph.formats._export import Export
from odograph.formats._gps_table import fix_columns, fixes_in
from odograph.formats._hints import Hints
from odograph.formats._member import Progress
from odograph.formats._names import VECTORS, named_columns
from odograph.formats._sensors import Sensor, choose_sensors, sensors_in
from odograph.formats._source import Source
from odograph.formats._streams import Chunk, Follower, Stream
from odograph.formats._table import NoTableError, Table, find_table
from odograph.formats._time_columns import choose_timing
from odograph.formats._timing import as_datetime
from odograph.formats._units import unit_text
from odograph.formats._vendors import recognise

_EARTH_FIELD_UT = 50.0
_FIELD_LIMITS_UT = (10.0, 400.0)
_SPARSE_SHARE = 0.1


class TableSource(Source):
    def __init__(self, export: Export, hints: Hints) -> None:
        self._hints = hints
        self._many = len(export.members) > 1
        self._tables = _tables_of(export, hints)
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
        self._streams: list[Stream] = []
        for quantity, sensor in self._sensors.items():
            self._add(quantity, sensor)
        self.rate_hz = self._streams[0].timing.rate_hz
        for warning in (warning for table in self._used for warning in table.warnings):
            self.warnings.setdefault(warning.code, warning)
        empty = [s for s in sensors if s.quantity == "gyr" and s.table is self._table]
        if empty and "gyr" not in self._sensors and len(self._devices) == 1:
            text = "The gyroscope's columns are empty where the file starts, so they were left out."
            self.warnings["no_gyroscope"] = QualityWarning("no_gyroscope", text)

    def _set_units(self) -> None:
        for quantity, sensor in self._sensors.items():
            dimension = VECTORS.get(quantity)
            scale = {"acc": self._hints.acc_unit, "gyr": self._hints.gyr_unit}.get(dimension or "")
            stated = next((column.scale for column in sensor.columns if column.scale), None)
            if dimension == "mag" and stated is None:
                scale = _field_scale(sensor)
            sensor.columns = [replace(c, scale=scale or c.scale or stated) for c in sensor.columns]
        self.acc_unit = next(iter(self._sensors.values())).columns[0].scale
        if "gyr" in self._sensors:
            self.gyr_unit = self._sensors["gyr"].columns[0].scale

    def _add(self, quantity: str, sensor: Sensor) -> None:
        table = sensor.table
        label = f"{table.member.name}: " if self._many else ""
        try:
            shared = len(self._used) > 1
            timing = choose_timing(
                table, sensor.columns, sensor.filters, self._hints, shared=shared
            )
        except InputError as error:
            raise InputError(f"{label}{error}") from None
        columns = {quantity: sensor.columns}
        if quantity == "recipe" and table.recipe:
            columns = dict(table.recipe.inputs)
        sole = bool(sensor.filters) and len(self._devices) == 1 and self._hints.device is None
        sole &= all(len(set(table.cells(table.columns[i]))) == 1 for i, _ in sensor.filters)
        stream = Stream(table, timing, columns, sensor.filters, sole_device=sole, label=label)
        for other in self._streams:
            if (other.table, other.timing, other.filters) == (table, timing, sensor.filters):
                first = next(iter(other.columns.values()))
                filled = np.isfinite(table.peek([first[0], sensor.columns[0]], sensor.filters))
                if np.mean(filled[:, 0] != filled[:, 1]) < _SPARSE_SHARE:
                    other.columns |= columns
                    return
                other.sparse |= bool(np.mean(~filled[:, 0] & filled[:, 1]) > 0)
                stream.sparse = True
        self._streams.append(stream)

    def chunks(self, progress: Progress | None) -> Iterator[Chunk]:
        lead, *others = self._streams
        clock = FileClock(lead.timing, None, self.warnings)
        followers: list[Follower] | None = None
        for t, values in lead.chunks(clock, self.warnings, progress):
            if followers is None:
                self._begin(clock.origin_s or 0.0)
                followers = [self._follow(stream) for stream in others]
                first_s = t[0]
            for follower in followers:
                values |= follower.at(t)
            with np.errstate(over="ignore", invalid="ignore"):
                if "linear" in values:
                    values["acc"] = values["linear"] + values["gravity"]
                elif "acc" not in values and self._table.recipe:
                    values["acc"] = self._table.recipe.make(values)
                elif self._table.correct_acc and "gyr" in values:
                    values["acc"] = self._table.correct_acc(values["acc"], values["gyr"])
            yield (t - first_s if first_s else t), values
        for stream, follower in zip(others, followers or [], strict=False):
            if not follower.overlaps and set(stream.columns) != {"mag"}:
                raise InputError(
                    f"the stamps in {stream.table.member.name} do not overlap the accelerometer's: "
                    "check that the files are from one recording"
                )

    def _follow(self, stream: Stream) -> Follower:
        clock = FileClock(stream.timing, self.origin_s, self.warnings)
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
        table, timing = self._table, self._streams[0].timing
        if timing.since_1970_s is not None:
            return as_datetime(self.origin_s + timing.since_1970_s, timing.zone)
        if table.zero_time:
            paused_s = sum(length for t, length in table.pauses if t <= self.origin_s)
            return later(table.zero_time, self.origin_s + paused_s)
        return table.start_time or first_row_time(table)

    def gps(self) -> GpsTrack | None:
        lead = self._streams[0]
        beside = [t for t in self._tables if t.member.folder == self._table.member.folder]
        if len(self._devices) > 1:
            beside = []
        table = next((table for table in [self._table, *beside] if fix_columns(table)), None)
        if table is None:
            return None
        try:
            if table is self._table:
                return fixes_in(table, lead.timing, lead.filters, self.origin_s, held=True)[0]
            columns = fix_columns(table)["lat"]
            timing = choose_timing(table, columns, [], Hints(), shared=True, fixes=True)
            return fixes_in(table, timing, [], self.origin_s)[0]
        except InputError as error:
            self.warnings["gps_unread"] = QualityWarning(
                "gps_unread", f"The export's GPS is left out: {error}."
            )
            return None

    def describe(self) -> dict[str, Any]:
        columns, units = {}, {}
        for stream in self._streams:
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
            "time": self._streams[0].timing.describe(),
            "devices": [device for device in self._devices if device],
            "notes": list(dict.fromkeys(note for table in self._used for note in table.notes)),
        }


def _tables_of(export: Export, hints: Hints) -> list[Table]:
    tables = []
    failure = NoTableError("it holds no table of samples: give the export's own folder or zip")
    for member in export.members:
        try:
            table = find_table(member)
        except NoTableError as error:
            if len(export.members) == 1:
                failure = error
            elif any(word in member.base for word in ("acc", "motion", "imu")):
                failure = NoTableError(f"{member.name}: {error}")
            continue
        if hints.columns is None:
            recognise(table, export, hints)
        else:
            name_columns(table, hints.columns)
        tables.append(table)
    if not tables:
        raise InputError(str(failure))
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
    table.columns, table.refusal = columns, ""


def _field_scale(sensor: Sensor) -> float:
    """A magnetometer in arbitrary units is brought to the size of the earth's field."""
    with np.errstate(over="ignore"):
        sizes = np.linalg.norm(sensor.table.peek(sensor.columns, sensor.filters), axis=1)
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    size = quantile(sizes, 0.5) if len(sizes) else _EARTH_FIELD_UT
    if _FIELD_LIMITS_UT[0] < size < _FIELD_LIMITS_UT[1]:
        return 1.0
    sensor.table.notes.append(f"the magnetometer has no unit; scaled to {_EARTH_FIELD_UT:g} uT")
    return _EARTH_FIELD_UT / size


def no_accelerometer(tables: list[Table], sensors: list[Sensor]) -> InputError:
    if refusal := next((table.refusal for table in tables if table.refusal), ""):
        return InputError(refusal)
    if linear := next((sensor for sensor in sensors if sensor.quantity == "linear"), None):
        return InputError(
            f"it holds only linear acceleration ({linear.columns[0].name!r}), without gravity: "
            "record the accelerometer with gravity, or give the whole export with its gravity file"
        )
    example = 'columns= (--columns), such as "t ax ay az gx gy gz"'
    if len(tables) > 1:
        return InputError("none of its files has accelerometer columns: export that sensor too")
    if any(sensor.quantity == "acc" for sensor in sensors):
        return InputError(
            "the accelerometer's columns hold no numbers, only NaN: export them again"
        )
    if not tables[0].has_header:
        return InputError(
            f"it has {len(tables[0].kinds)} columns and no header: name them with {example}, and "
            "give acc_unit= and gyr_unit= (--acc-unit, --gyr-unit)"
        )
    names = ", ".join(repr(column.name[:40]) for column in tables[0].columns[:12] if column.name)
    return InputError(f"it has no accelerometer columns among {names}: name them with {example}")

"""Finds the sensors in an export's tables, and chooses one device's."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from odograph._core import InputError
from odograph.formats._hints import Hints
from odograph.formats._names import (
    VECTORS,
    Column,
    as_gauss,
    device_named,
    is_second_choice,
    sensor_named,
    squashed,
)
from odograph.formats._table import Table
from odograph.formats._text import decoded

_MAX_LABELS = 32
_FEW_ROWS = 5
_UNNAMED_RANK = -4
#: The numbers of Android's Sensor.getType().
_ANDROID_TYPES = {b"1": "acc", b"2": "mag", b"4": "gyr", b"9": "gravity", b"10": "linear"}


@dataclass
class Sensor:
    """Three columns, in the rows that pass the filters."""

    table: Table
    quantity: str
    columns: list[Column]
    device: str
    rank: int
    filters: list[tuple[int, bytes]] = field(default_factory=list)

    @property
    def on_request(self) -> bool:
        return self.columns[0].on_request


def sensors_in(table: Table, one_of_many: bool) -> list[Sensor]:
    sets: dict[tuple[str, str, int], list[dict[int, Column]]] = {}
    for column in table.columns:
        if column.axis is not None and (column.quantity in (*VECTORS, "recipe") or column.bare):
            alike = sets.setdefault((column.quantity, column.device, column.rank), [{}])
            if column.axis in alike[-1]:
                alike.append({})
            alike[-1][column.axis] = column
    place = table.device
    if one_of_many and not place:
        place = f"{table.member.folder} {device_named(table.member.base)}"
    sensors: list[Sensor] = []
    for (quantity, device, rank), alike in sets.items():
        for number, axes in enumerate(alike, start=1):
            name = f"{place} {device} {number if len(alike) > 1 else ''}"
            if len(axes) == 3:
                sensor = Sensor(table, quantity, [axes[i] for i in range(3)], _tidy(name), rank)
                sensors += map(_named_by_file, _split_by_labels(sensor))
    for (quantity, _, rank), (axes, *_) in sets.items():
        whole = any(sensor.quantity == quantity for sensor in sensors)
        if len(axes) == 2 and quantity in ("acc", "gyr") and rank >= 0 and not whole:
            names = " and ".join(repr(column.name) for column in axes.values())
            raise InputError(
                f"{names} have no third axis: export all three, or name the columns to read with "
                "columns= (--columns)"
            )
    return [sensor for sensor in sensors if sensor.quantity]


def _tidy(name: str) -> str:
    return " ".join(name.split())


def _split_by_labels(sensor: Sensor) -> list[Sensor]:
    """A column may say which device, or which kind of sensor, each row is from."""
    split = [sensor]
    for column in sensor.table.holding("label")[:2]:
        cells = Counter(sensor.table.cells(column, len(sensor.table.rows)))
        first_cells = set(sensor.table.cells(column))
        labels = [cell for cell, count in cells.items() if cell in first_cells or count > _FEW_ROWS]
        kinds = [sensor_named(decoded(label)) for label in labels]
        is_type = column.key.endswith("type")
        if is_type and column.interleaves and {b"1", b"4"} <= set(labels) and b"0" not in labels:
            kinds = [_ANDROID_TYPES.get(label, "") for label in labels]
        by_kind = sensor.columns[0].bare and "acc" in kinds
        if not 0 < len(labels) <= _MAX_LABELS or (is_type and not (by_kind or column.interleaves)):
            continue
        split = [
            replace(
                each,
                quantity=(kind or "other") if by_kind else each.quantity,
                device=each.device if by_kind else _tidy(f"{each.device} {decoded(label)}"),
                rank=each.rank - 2 * (by_kind and is_second_choice(decoded(label))),
                columns=[replace(c, bare=c.bare and not by_kind) for c in each.columns],
                filters=[*each.filters, (column.index, label)],
            )
            for each in split
            for label, kind in zip(labels, kinds, strict=True)
        ]
    return split


def _named_by_file(sensor: Sensor) -> Sensor:
    """Columns called x, y and z hold what the file's name says."""
    if not sensor.columns[0].bare:
        return sensor
    base = sensor.table.member.base
    named = sensor_named(base)
    rank = sensor.rank - 2 * is_second_choice(base)
    if named == "mag" and sensor.quantity == "acc":
        columns = [replace(c, scale=c.scale and as_gauss(c.scale)) for c in sensor.columns]
        if all(re.search(r"[ (\[_]m?G\W*$", column.name) for column in columns):
            return replace(sensor, quantity=named, rank=rank, columns=columns)
    if named and (not sensor.quantity or VECTORS[named] == VECTORS.get(sensor.quantity)):
        return replace(sensor, quantity=named, rank=rank)
    if not sensor.quantity:
        return replace(sensor, quantity="acc", rank=_UNNAMED_RANK)
    return replace(sensor, rank=rank)


def choose_sensors(sensors: list[Sensor], hints: Hints) -> tuple[dict[str, Sensor], list[str]]:
    """One device's sensors by quantity, and the names of all devices. Empty without acceleration.

    The first is `acc`, `recipe`, or `linear` with `gravity` beside it.
    """

    def worth(sensor: Sensor) -> float:
        return {"acc": sensor.rank, "linear": -0.5, "recipe": -1.5}[sensor.quantity]

    filled = [sensor for sensor in sensors if _has_numbers(sensor)]
    with_gravity = any(sensor.quantity == "gravity" for sensor in filled)
    usable = ("acc", "recipe", "linear") if with_gravity else ("acc", "recipe")
    leads = [sensor for sensor in filled if sensor.quantity in usable]
    if any(sensor.quantity == "linear" for sensor in filled):
        leads = [sensor for sensor in leads if sensor.rank > _UNNAMED_RANK]
    if not leads:
        return {}, []
    usual = [sensor for sensor in leads if not sensor.on_request] or leads
    best = max(map(worth, usual))
    devices = list(dict.fromkeys(sensor.device for sensor in usual if worth(sensor) == best))
    others = list(
        dict.fromkeys(s.device for s in leads if s.on_request and s.device not in devices)
    )
    device = _choose_device(devices, others, hints.device)
    own = [sensor for sensor in leads if sensor.device == device]
    own = [sensor for sensor in own if worth(sensor) == max(map(worth, own))]
    lead = own[0]
    if other := next((sensor for sensor in own if sensor.table is not lead.table), None):
        names = f"{lead.table.member.name} and {other.table.member.name}"
        raise InputError(f"both {names} hold an accelerometer: give one file, or move one away")
    chosen = {lead.quantity: lead}
    for quantity in ("gravity", "gyr", "mag")[lead.quantity != "linear" :]:
        rivals = [sensor for sensor in filled if sensor.quantity == quantity]
        mates = [sensor for sensor in rivals if sensor.device == device]
        if not mates and len(devices) == 1 and not lead.on_request:
            mates = [sensor for sensor in rivals if not sensor.on_request]
        if mates:
            chosen[quantity] = max(mates, key=lambda mate: (mate.rank, mate.table is lead.table))
    if others and hints.device is None:
        lead.table.notes.append(f"device= (--device) can also choose {_listed(others)}")
    return ({} if lead.quantity == "linear" and "gravity" not in chosen else chosen), devices


def _has_numbers(sensor: Sensor) -> bool:
    filled = np.isfinite(sensor.table.peek(sensor.columns, sensor.filters)).any(axis=0)
    if filled.any() and not filled.all() and sensor.quantity in ("acc", "gyr"):
        column = sensor.columns[int(filled.argmin())]
        cell = next(iter(sensor.table.cells(column, 5)), b"")
        raise InputError(
            f"the column {column.name!r} holds no numbers, only {decoded(cell)[:40]!r}: export it "
            "again, or name the columns to read with columns= (--columns)"
        )
    return bool(filled.all())


def _listed(devices: list[str]) -> str:
    return ", ".join(map(repr, devices[:_MAX_LABELS])) + ", ..." * (len(devices) > _MAX_LABELS)


def _choose_device(usual: list[str], others: list[str], wanted: str | None) -> str:
    if wanted is None or usual + others == [""]:
        if len(usual) > 1:
            raise InputError(
                f"it holds several sensors: choose device= (--device) from {_listed(usual)}"
            )
        return usual[0]
    for text in (wanted, device_named(wanted.removesuffix(".csv"))):
        fits = {device: _fit(squashed(text), device) for device in usual + others}
        best = [device for device, fit in fits.items() if fit and fit == max(fits.values())]
        if len(found := [device for device in best if device in usual] or best) == 1:
            return found[0]
    raise InputError(
        f"no single sensor is called {wanted!r}: choose from {_listed(usual + others)}"
    )


def _fit(key: str, device: str) -> int:
    """The whole name fits best, and whole words better than a part, so Trial1 is not Trial10."""
    if squashed(device) == key:
        return 3
    if not key or key not in squashed(device):
        return 0
    words = r"(?<![^\W_])" + r"[\W_]*".join(map(re.escape, key)) + r"(?![^\W_])"
    return 2 if re.search(words, device.lower()) else 1

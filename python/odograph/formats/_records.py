"""From decoded JSON to columns. Records of one kind make one series."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from odograph._core import InputError
from odograph.formats._column_table import Cells
from odograph.formats._limits import MAX_COLUMNS, MAX_FILES, MAX_HELD_VALUES, MAX_JSON_DEPTH
from odograph.formats._names import (
    Column,
    are_sensor_tags,
    column_named,
    is_second_choice,
    sensor_tagged,
    squashed,
)

#: The keys and tags that lead to a series.
Path = tuple[str, ...]

#: Keys that say nothing of what they hold.
WRAPPER = re.compile(
    r"(?i)values?|data|payload|body|items|samples?|records?|readings?|events?|meas"
)
_TAG = re.compile("(sensor|data|event)?(name|type|kind|tag|label)?")
_DEVICE = re.compile("(device|imu|node)(name|id|address)?|sensorid|mac|serial|movesenseseries")
_PLACE = re.compile("(sensor|body)?(placement|position|location|part)|side|foot|limb")
#: The keys of records that describe a column, and are no samples.
_DESCRIBING = {"name", "unit", "units"}
_MAX_VECTOR = 16
#: A text takes the memory of so many numbers.
_TEXT_VALUES = 8
_FREE_VALUES = 1_000_000


@dataclass
class Series:
    device: str
    path: Path
    rows: int = 0
    #: Each part has the number of its first row.
    parts: dict[str, list[tuple[int, Cells]]] = field(default_factory=lambda: defaultdict(list))
    #: Where samples come in packets: the length of the packets' path, and their sizes and stamps.
    packet_depth: int = 0
    packet_sizes: list[NDArray[np.intp]] = field(default_factory=list)
    packet_stamps: "Series | None" = None

    def append(self, columns: dict[str, Cells], rows: int) -> None:
        for name, cells in columns.items():
            self.parts[name].append((self.rows, cells))
        self.rows += rows

    def take_columns(self) -> dict[str, Cells]:
        """Whole, and NaN where a record lacked the key. The parts are given up."""
        columns = {}
        for name in list(self.parts):
            parts = self.parts.pop(name)
            whole = np.full(self.rows, np.nan, np.result_type(*{cells.dtype for _, cells in parts}))
            for first, cells in parts:
                whole[first : first + len(cells)] = cells
            columns[name] = whole
        return columns


@lru_cache(maxsize=4096)
def key_column(key: str) -> Column:
    """What a key or a flattened name holds. The result is shared, so it must not be changed."""
    return column_named(0, key)


def flat_columns(name: str, values: list[Any]) -> dict[str, Cells]:
    """The members of nested objects and of vectors, as columns with dotted names."""
    return dict(_Flattening(len(values) * MAX_COLUMNS, in_series=False).columns(name, values))


class _Flattening:
    def __init__(self, room: int, in_series: bool) -> None:
        #: What makes series of its own: for each name, a list of samples for each record.
        self.nested: dict[str, list[list[Any]]] = {}
        self._room = room
        self._in_series = in_series

    def columns(self, name: str, values: list[Any], depth: int = 0) -> Iterator[tuple[str, Cells]]:
        self._room -= len(values)
        if self._room < 0 or depth > MAX_JSON_DEPTH:
            raise _too_large()
        types = set(map(type, values))
        if dict in types:
            objects = values if len(types) == 1 else [v if type(v) is dict else {} for v in values]
            if name and self._in_series and _is_stamped(next(filter(None, objects), {})):
                self.nested[name] = [[each] if each else [] for each in objects]
                return
            for key in dict.fromkeys(chain.from_iterable(objects)):
                inner = [each.get(key) for each in objects]
                yield from self.columns(f"{name}.{key[:200]}".lstrip("."), inner, depth + 1)
        elif list in types:
            lists = values if len(types) == 1 else [v if type(v) is list else [] for v in values]
            members = _vector_names(name, lists)
            if members is None:
                self.nested[name] = lists
            for at, member in enumerate(members or ()):
                inner = [each[at] if len(each) > at else None for each in lists]
                yield from self.columns(member, inner, depth + 1)
        elif types != {type(None)}:
            yield name, _as_cells(values)


def _as_cells(values: list[Any]) -> Cells:
    try:
        return np.array(values, dtype=np.float64)
    except (ValueError, TypeError, OverflowError):
        return np.fromiter(values, object, len(values))


def _is_stamped(record: dict[str, Any]) -> bool:
    """Whether an inner object has a time of its own, and samples to go with it."""
    single = [key for key, value in record.items() if not isinstance(value, (dict, list))]
    return any(key_column(key).quantity == "time" for key in single) and (
        len(single) < len(record) or any(key_column(key).axis is not None for key in single)
    )


def _vector_names(name: str, lists: list[list[Any]]) -> list[str] | None:
    """The names of the members, or None if the lists are packets of samples."""
    width = max(map(len, lists))
    first = next(filter(None, lists), [None])[0]
    if isinstance(first, (dict, list)):
        return None
    if not name:  # The records are rows without names.
        return [f"#{at}" for at in range(min(width, MAX_COLUMNS + 1))]
    column = key_column(name.rpartition(".")[2])
    if width > _MAX_VECTOR or column.axis is not None or column.quantity == "time":
        return None
    # Android lets the bias follow the three axes of an uncalibrated sensor.
    if width == 3 or (width > 3 and (WRAPPER.fullmatch(name) or is_second_choice(name))):
        return [f"{name}.{axis}" for axis in "xyz"]
    return [f"{name} ({at + 1} of {width})" for at in range(width)]


class Records:
    """Takes the items of JSON arrays, some at a time, and sorts them into series."""

    def __init__(self) -> None:
        #: The single values of records that hold others, as the first such record has them.
        self.facts: dict[str, Any] = {}
        self._series: dict[tuple[str, Path], Series] = {}
        self._tag_keys: dict[Path, str] = {}
        self._values = 0
        self._room = 0

    def add(self, path: Path, values: list[Any], chars: int) -> None:
        """`chars` is the length of all the text so far, which bounds what it may expand to."""
        self._room = min(MAX_HELD_VALUES, _FREE_VALUES + chars)
        self._sort("", path, values)

    def series(self) -> list[Series]:
        return list(self._series.values())

    def _sort(self, device: str, path: Path, values: list[Any]) -> None:
        first = next((each for each in values if type(each) is dict), None)
        if first is None:
            self._take(device, path, values)
            return
        objects = [each for each in values if type(each) is dict]
        tag_key = self._tag_key(path, objects)
        labels = (key for key, value in first.items() if _label(value))
        device_key = next((key for key in labels if _DEVICE.fullmatch(squashed(key))), None)
        if device_key is None and any(map(_is_recording, first.values())):
            texts = (key for key, value in first.items() if type(value) is str)
            device_key = next((key for key in texts if _PLACE.fullmatch(squashed(key))), None)
        groups: dict[tuple[Any, Any], list[Any]] = {(None, None): objects}
        if tag_key or device_key:
            groups = defaultdict(list)
            for each in objects:
                groups[_label(each.pop(device_key, None)), _label(each.pop(tag_key, None))].append(
                    each
                )
        for (own_device, tag), group in groups.items():
            inner = (*path, sensor_tagged(tag) or tag) if tag else path
            self._take(own_device or device, inner, group)

    def _tag_key(self, path: Path, objects: list[dict[str, Any]]) -> str | None:
        """The key that says which sensor a record is from."""
        is_settled = path in self._tag_keys or objects[0].keys() <= _DESCRIBING
        keys = [] if is_settled else dict.fromkeys(chain(objects[0], objects[-1]))
        for key in (key for key in keys if key and _TAG.fullmatch(squashed(key))):
            tags = {tag for each in objects if isinstance(tag := each.get(key), str)}
            is_plain = squashed(key) in ("sensor", "sensortype") or "values" in objects[0]
            if tags and (is_plain or are_sensor_tags(tags)):
                return self._tag_keys.setdefault(path, key)
        return self._tag_keys.get(path)

    def _take(self, device: str, path: Path, values: list[Any]) -> Series | None:
        """Returns the series that took the values' own columns, if they have any."""
        if len(path) > MAX_JSON_DEPTH:
            raise _too_large()
        flattening = _Flattening(self._room - self._values, in_series=True)
        columns = dict(flattening.columns("", values))
        stamps = {n: c for n, c in columns.items() if key_column(n).quantity == "time"}
        for name, packets in flattening.nested.items():
            for key, cells in columns.items():
                self.facts.setdefault(key, cells[0])
            inner = (*path, *filter(None, name.split(".")))
            samples = list(chain.from_iterable(packets))
            if not stamps or _have_stamps(samples):
                self._sort(device, inner, samples)
            elif series := self._take(device, inner, samples):
                sizes = np.fromiter(map(len, packets), np.intp, len(packets))
                series.packet_depth = len(path)
                series.packet_sizes.append(sizes[sizes > 0])
                series.packet_stamps = series.packet_stamps or Series(device, path)
                kept = {key: cells[sizes > 0] for key, cells in stamps.items()}
                series.packet_stamps.append(kept, len(series.packet_sizes[-1]))
        if not columns:
            return None
        series = self._series.setdefault((device, path), Series(device, path))
        self._values -= series.rows * len(series.parts)
        series.append(columns, len(values))
        self._values += series.rows * len(series.parts)
        self._values += _TEXT_VALUES * sum(len(c) for c in columns.values() if c.dtype.kind == "O")
        if self._values > self._room or len(self._series) > MAX_FILES:
            raise _too_large()
        return series


def _label(value: Any) -> str:
    if type(value) is str:
        return value[:100]
    return repr(value).removesuffix(".0") if type(value) is float else ""


def _is_recording(value: Any) -> bool:
    return type(value) is list and len(value) > _MAX_VECTOR


def _have_stamps(samples: list[Any]) -> bool:
    first = samples[0] if samples else None
    if isinstance(first, list):
        return len(first) > 3 and len(first) % 3 == 1
    return isinstance(first, dict) and any(key_column(key).quantity == "time" for key in first)


def _too_large() -> InputError:
    return InputError(
        f"the JSON holds more than the limit of {MAX_HELD_VALUES // 10**6} million values, "
        f"{MAX_FILES} kinds of record or {MAX_JSON_DEPTH} levels, or its records share few keys: "
        "export the samples as CSV"
    )

"""Whether a word in a row names a device or a kind of sensor."""

import re
from functools import lru_cache

from odograph.formats._names import Column, sensor_tagged, squashed

_OTHER_KINDS = re.compile(
    "^type|orient|rotation|quat|euler|attitude|location|position|gps|gnss|^fix$|baro|pressure"
)
_SAMPLE_NAMES = ("ax", "ay", "az", "gx", "gy", "gz", "mx", "my", "mz")


def names_device(column: Column) -> bool:
    """Whether its name alone says so. A column called `sensor` may hold either."""
    return column.quantity == "label" and not may_name_kind(column)


def may_name_kind(column: Column) -> bool:
    return bool(re.fullmatch("sensor|sensorname|.*type|kind|tag|name", column.key))


def may_name_device(column: Column) -> bool:
    return column.quantity == "label" and not column.key.endswith("type")


@lru_cache(maxsize=256)
def kind_named(word: str) -> str:
    """The name of a file that would hold that kind of sensor, or nothing if it is none."""
    key = squashed(word[:60])
    return sensor_tagged(key) or (key if _OTHER_KINDS.search(key) else "")


def is_letter(word: str) -> bool:
    """Such a tag may as well be a device's name."""
    return len(word) == 1 and bool(kind_named(word))


def names_by_count(count: int) -> tuple[str, ...] | None:
    """What so many cells without names hold."""
    if count not in (3, 4, 6, 7, 9, 10):
        return None
    return ("t",) * (count % 3) + _SAMPLE_NAMES[: count - count % 3]

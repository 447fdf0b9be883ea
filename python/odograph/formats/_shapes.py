"""Names columns by their numbers, where only a file's name or a row's tag tells the sensor."""

import re

import numpy as np

from odograph._base.arrays import Floats
from odograph.formats._names import Column, is_second_choice, sensor_named
from odograph.formats._table import Table

_MAX_STATES = 4
_MAX_BACKWARD_SHARE = 0.1
#: Names of what is known to be no angular rate.
_NO_RATE = re.compile(
    r"acc|grav|mag|orient|euler|angle|attitude|roll|pitch|yaw|azimuth|bias|drift|pos|vector",
    re.IGNORECASE,
)


def name_by_shape(table: Table) -> bool:
    """Finds the time and the three axes of one sensor. Returns whether the shape is that clear."""
    base = table.member.base
    if table.refusal or not sensor_named(base) or any(c.axis is not None for c in table.columns):
        return False
    kinds = table.kinds
    numeric = [c for c in table.columns if kinds[c.index] in "nd" and c.quantity != "skip"]
    values = dict(zip((c.index for c in numeric), table.peek(numeric).T, strict=True))
    unknown = [c for c in numeric if not c.quantity and kinds[c.index] == "n"]
    clocks = [c for c in unknown if _is_clock(values[c.index])][: max(len(unknown) - 3, 0)]
    rest = [c for c in unknown if c not in clocks]
    after_tag = [c for c in rest if table.tag and c.index > table.tag[0]]
    rest = after_tag if len(after_tag) >= 3 else rest
    while len(rest) > 3 and _is_state(values[rest[0].index]):
        del rest[0]
    axes, more = rest[:3], rest[3:]
    if len(axes) < 3 or len({re.sub(r"\d|\b\w\b", "", column.name) for column in axes}) > 1:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        size = np.linalg.norm([values[column.index] for column in axes], axis=0)
        more = [c for c in more if not np.allclose(values[c.index], size, 0.01, 0.01, True)]
    # Android gives the bias after the values of an uncalibrated sensor.
    if not (table.tag or is_second_choice(base) or all(_is_state(values[c.index]) for c in more)):
        return False
    for axis, column in enumerate(sorted(axes, key=lambda column: column.key)):
        column.axis, column.bare = axis, True
    for column in clocks:
        counts = bool(np.mean(np.diff(values[column.index]) == 1) > 1 - _MAX_BACKWARD_SHARE)
        column.quantity = "counter" if counts else "time"
        column.name = column.name or f"column {column.index + 1}"
    return True


def _is_clock(values: Floats) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.diff(values)
    fewer, more = sorted((np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)))
    return bool(fewer < _MAX_BACKWARD_SHARE * more)


def _is_state(values: Floats) -> bool:
    """An identifier, a flag or a level of accuracy."""
    distinct = set(values[np.isfinite(values)].tolist())
    return len(distinct) <= _MAX_STATES and all(value.is_integer() for value in distinct)


def unused_triples(table: Table, used: set[int]) -> list[tuple[list[Column], bool]]:
    """Groups of three columns of numbers that are not read, and whether each may be a gyroscope."""
    free = [
        column
        for column in table.columns
        if table.kinds[column.index] == "n"
        and column.index not in used
        and (column.axis is not None or not column.quantity)
        and column.quantity != "skip"
        and not re.search("quat|^q[wxyz0-3]$", column.key)
    ]
    values = dict(zip((c.index for c in free), table.peek(free).T, strict=True)) if free else {}
    triples = []
    while len(free) >= 3:
        group = free[:3]
        series = [values[column.index] for column in group]
        axes = {column.axis for column in group}
        numbered = len({column.key[:-1] for column in group}) == 1 and all(c.key for c in group)
        swings = all((each > 0).any() and (each < 0).any() for each in series)
        is_group = axes == {0, 1, 2} or (axes == {None} and (numbered or swings))
        if is_group and group[2].index == group[0].index + 2:
            names = [f"{table.member.base * c.bare} {c.name}" for c in group]
            known = any(c.quantity for c in group) or any(map(_NO_RATE.search, names))
            triples.append((group, not known and not all(map(_is_state, series))))
            del free[:2]
        del free[0]
    return triples

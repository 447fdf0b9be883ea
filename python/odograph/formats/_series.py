"""Makes tables of the series in JSON: joins those that stand side by side, and times packets."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import quantile
from odograph.formats._column_table import Cells, column_tables, held_columns
from odograph.formats._member import Member
from odograph.formats._names import sensor_named, squashed
from odograph.formats._records import WRAPPER, Path, Series, key_column
from odograph.formats._table import Table

_RATE = re.compile("(sampl(e|ing))?(rate|freq|frequency)(hz)?|fs|hz")
_INTERVAL_MS = re.compile("(sampl(e|ing))?(interval|period)ms")
_NAMES_KEYS = ("columns", "header", "headers", "fields", "names", "sensors", "channels")
#: Packets whose stamps lie further apart than usual by this share have lost others between them.
_PACKET_JITTER = 0.25


@dataclass
class _Held:
    series: Series
    columns: dict[str, Cells]

    def names_below(self, depth: int) -> list[str]:
        """The columns' names, led by the path from that depth on."""
        paths = ((*self.series.path[depth:], *name.split(".")) for name in self.columns)
        return [".".join(filter(None, _told(path))) or ".".join(path) for path in map(tuple, paths)]

    @property
    def has_time(self) -> bool:
        names = [name or "".join(self.series.path[-1:]) for name in self.columns]
        is_wide = "#3" in names  # Rows of more than three numbers may hold their own time.
        return is_wide or any(key_column(name).quantity == "time" for name in names)


def series_tables(series: list[Series], facts: Mapping[str, Any], member: Member) -> list[Table]:
    held = [_Held(each, each.take_columns()) for each in series]
    about = {squashed(key): str(value).removesuffix(".0") for key, value in facts.items()}
    for each in (each for each in held if each.series.rows == 1):
        about |= {squashed(name): str(cells[0]) for name, cells in each.columns.items()}
    lists_of_names = [each for each in held if "".join(each.series.path[-1:]) in _NAMES_KEYS]
    held = [each for each in held if each.series.rows > 1]
    groups = [group for group in _side_by_side(held) if sum(len(e.columns) for e in group) > 2]
    is_one_device = len({group[0].series.device for group in groups}) == 1
    tables = []
    for group in groups:
        first = group[0].series
        keys = zip(*(each.series.path for each in group), strict=False)
        path = first.path[: sum(1 for _ in takewhile(lambda alike: len(set(alike)) == 1, keys))]
        names = [name for each in group for name in each.names_below(len(path))]
        columns = [cells for each in group for cells in each.columns.values()]
        if all(name.startswith("#") for name in names):
            names = _stated_names(lists_of_names, len(names))
        names = [_with_axis(name, names) for name in names]
        if first.packet_stamps and sum(map(sum, first.packet_sizes)) == first.rows:
            sizes = np.concatenate(first.packet_sizes)
            for name, stamps in first.packet_stamps.take_columns().items():
                names.append(name)
                columns.append(_spread(stamps, sizes))
        part = member if is_one_device or not first.device else member.part(first.device)
        title = " ".join(_told(path))
        if title or part is not member:
            part = part.part(title if sensor_named(title) else f"{member.base} {title}".strip())
        for table in column_tables(part, "JSON", names, held_columns(columns), first.rows):
            table.facts, table.rate_hz = about, rate_in(about)
            tables.append(table)
    return tables


def rate_in(facts: Mapping[str, str]) -> float | None:
    for key, text in facts.items():
        if (match := re.fullmatch(r"(\d{1,5}(\.\d+)?)( ?Hz)?", text)) and float(match[1]) > 0:
            if _RATE.fullmatch(key):
                return float(match[1])
            if _INTERVAL_MS.fullmatch(key):
                return 1000 / float(match[1])
    return None


def _told(path: Path) -> list[str]:
    return [key for key in path if not WRAPPER.fullmatch(key)]


def _side_by_side(held: list[_Held]) -> list[list[_Held]]:
    """Series of one length join, from the innermost object outward, until they have a time."""
    done: list[list[_Held]] = []
    open_groups: list[list[_Held]] = []
    for depth in range(max((len(each.series.path) for each in held), default=0), -1, -1):
        joined: dict[tuple[str, Path, int], list[_Held]] = defaultdict(list)
        for group in open_groups:
            first = group[0].series
            joined[first.device, first.path[:depth], first.rows] += group
        open_groups = []
        for group in [*joined.values(), *([e] for e in held if len(e.series.path) == depth)]:
            is_timed = any(e.has_time for e in group) and sum(len(e.columns) for e in group) > 1
            is_outermost = depth <= max(each.series.packet_depth for each in group)
            (done if is_timed or is_outermost else open_groups).append(group)
    return done


def _stated_names(lists_of_names: list[_Held], width: int) -> list[str]:
    """The names of rows that are plain lists, from a list beside them. Empty without one."""
    for each in lists_of_names:
        names = each.columns.get("", each.columns.get("name"))
        if names is not None and len(names) == width:
            units = each.columns.get("units", each.columns.get("unit", [""] * width))
            return [f"{n} ({u})" if u else str(n) for n, u in zip(names, units, strict=True)]
    return [""] * width


def _with_axis(name: str, names: list[str]) -> str:
    """Rows of three under a sensor's key are its axes."""
    stem, _, number = name.rpartition("#")
    is_triple = number in ("0", "1", "2") and f"{stem}#2" in names and f"{stem}#3" not in names
    return stem + "xyz"[int(number)] if is_triple else name


def _spread(stamps: Cells, sizes: NDArray[np.intp]) -> Cells:
    """A packet's stamp is that of its first sample, and the others follow at the usual step."""
    repeated = np.repeat(stamps, sizes)
    if stamps.dtype.kind != "f":
        return repeated
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.diff(stamps, append=np.nan) / sizes
        if not np.isfinite(steps).any():
            return repeated
        usual = quantile(steps[np.isfinite(steps)], 0.5)
        is_usual = np.abs(steps - usual) <= _PACKET_JITTER * usual
        steps = np.where(is_usual | ((steps >= 0) & (steps < usual)), steps, max(usual, 0.0))
        places = np.arange(len(repeated)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        spread: Cells = repeated + places * np.repeat(steps, sizes)
    return spread

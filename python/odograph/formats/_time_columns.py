"""Chooses what times a sensor's rows: one of its table's time columns, a counter, or a rate."""

import numpy as np

from odograph._base.arrays import Floats, quantile
from odograph._core import InputError
from odograph._types.warnings import QualityWarning
from odograph.formats._hints import Hints
from odograph.formats._names import Column
from odograph.formats._table import Filters, Table
from odograph.formats._timing import Timing, agrees_with_rate, mean_step, moment_in, timing_of

_AS_REGULAR = 0.05
_EPOCH_SIZE = 7e8
_STATED_RATE = r"(?:sampl\w*|rate|freq\w*)\W[^\d\n]{0,20}(\d{1,5}(?:[.,]\d+)?)\W{0,3}hz"
_NEWEST_FIRST_SHARE = 0.9
_FEW_STEPS = 3


def choose_timing(
    table: Table,
    columns: list[Column],
    filters: Filters,
    hints: Hints,
    *,
    shared: bool,
    fixes: bool = False,
    like: Column | None = None,
) -> Timing:
    """With `shared`, other files must find the same clock, so dates are preferred.

    A column with the name of `like` goes before all others.
    """
    stated = table.stated(_STATED_RATE).replace(",", ".")
    rate_hz = hints.rate_hz or table.rate_hz or (float(stated) if stated else None)
    stamps = _stamps(table, columns, filters, bool(rate_hz) or hints.ignore_stamps)
    if stamps and all(map(_is_newest_first, stamps.values())):
        raise InputError(
            "time runs backward throughout, as the rows are sorted newest first: sort them oldest "
            "first"
        )
    if stamps and not hints.ignore_stamps:
        alike = {i: raw for i, raw in stamps.items() if like and table.columns[i].key == like.key}
        index = _best(table, alike or stamps, shared)
        raw = stamps[index]
        timing = timing_of(table, table.columns[index], raw, hints, table.warnings, fixes=fixes)
        if hints.rate_hz is None and (raw.max() > raw[0] or not rate_hz):
            return timing
        if hints.rate_hz and agrees_with_rate(timing, raw, hints.rate_hz):
            timing.rate_hz = hints.rate_hz
            return timing
        if raw.max() > raw[0]:
            text = f"The stamps do not give the stated {rate_hz:g} Hz and were ignored, so gaps"
            remedy = "go unseen. To use the stamps, leave out rate_hz= (--rate)."
            table.warnings.append(QualityWarning("rate_mismatch", f"{text} {remedy}"))
    if not rate_hz:
        raise InputError(
            "it has no time column and states no rate: give rate_hz= (--rate), or name the time "
            "column with columns= (--columns)"
        )
    for counter in [] if hints.ignore_stamps else table.holding("counter")[:1]:
        steps = np.diff(_finite(table, counter, filters))
        if len(steps) and np.mean(steps == 1) > 0.9:  # It then shows the lost packets.
            return Timing(counter, rate_hz=rate_hz, scale=1 / rate_hz)
    return Timing(rate_hz=rate_hz)


def _is_newest_first(raw: Floats) -> bool:
    with np.errstate(over="ignore"):
        steps = np.diff(raw)
    backward = np.count_nonzero(steps < 0)
    return bool(backward > max(_NEWEST_FIRST_SHARE * np.count_nonzero(steps), _FEW_STEPS))


def _finite(table: Table, column: Column, filters: Filters) -> Floats:
    raw = table.peek([column], filters)[:, 0]
    return raw[np.isfinite(raw)]


def _stamps(
    table: Table, columns: list[Column], filters: Filters, rate_known: bool
) -> dict[int, Floats]:
    """The first values of each column that may hold the time."""

    def tells_time(column: Column) -> bool:
        if table.kinds[column.index] != "d":
            return column.quantity == "time"
        moment = moment_in(table, column)
        return bool(moment and moment.has_time) and column.quantity != "skip"

    times = [column for column in table.columns if tells_time(column)][:32]
    unread = [column for column in table.holding("time") if table.kinds[column.index] in "td"]
    if unread and not rate_known and all(table.kinds[column.index] == "t" for column in times):
        cell = next(iter(table.cells(unread[0], 5)), b"").decode(errors="replace")
        raise InputError(
            f"the column {unread[0].name!r} holds {cell[:40]!r}, which is no time of day: write it "
            "as 2024-01-31 13:05:09.250, or give rate_hz= (--rate)"
        )
    # Where tables stand side by side, each has its time column on its left.
    first = min(column.index for column in columns)
    if len({column.key for column in times}) < len(times) or _each_starts_a_sensor(table, times):
        times = [column for column in times if column.index < first][-1:] or times
    found = {column.index: _finite(table, column, filters) for column in times}
    return {index: raw for index, raw in found.items() if len(raw)}


def _each_starts_a_sensor(table: Table, times: list[Column]) -> bool:
    following = [table.columns[column.index + 1 :][:1] for column in times]
    return len(times) > 1 and all(after and after[0].axis is not None for after in following)


def _best(table: Table, stamps: dict[int, Floats], shared: bool) -> int:
    """The most regular clock; of equally good ones, numbers that tell the date."""

    def irregularity(raw: Floats) -> float:
        steps, usual = np.diff(raw), mean_step(raw)
        if usual == 0 or quantile(steps, 0.1) < 0:
            return np.inf
        return float(np.minimum(np.abs(steps / usual - 1), 2).mean())

    def preference(index: int) -> tuple[bool, ...]:
        is_text, dated = table.kinds[index] == "d", stamps[index][0] > _EPOCH_SIZE
        return (dated, not is_text) if shared else (not is_text, dated)

    if len(stamps) == 1:
        return next(iter(stamps))
    scores = {index: irregularity(raw) for index, raw in stamps.items()}
    best = min(scores.values())
    if shared and any(stamps[i][0] > _EPOCH_SIZE and scores[i] < 1 for i in stamps):
        best = 1.0
    ranked = [index for index in stamps if scores[index] <= best + _AS_REGULAR]
    return max(ranked, key=lambda index: (table.columns[index].rank, *preference(index)))

"""The samples of one sensor."""

import copy
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike, NDArray

from odograph._base.arrays import (
    Floats,
    as_clock,
    as_floats,
    as_number,
    as_positive,
    as_series,
    as_vectors,
    quantile,
)
from odograph._core import InputError
from odograph._core.input import MAX_GAP_S, MAX_SPAN_S, Clock
from odograph._types.gps_track import GpsTrack, check_overlap, on_clock_of, part_of, shifted
from odograph._types.warnings import QualityWarning

#: Samples are handed on in blocks of this many. The first block settles the rate.
BLOCK_ROWS = 1 << 16


class Recording:
    """Samples in SI units and the sensor's own axes. Give `rate_hz`, or stamps `t` in seconds.

    The arrays may be lists, or columns of a DataFrame, and `t` may hold dates. They are never
    changed. NaN marks a missing sample. `rec.t` and `rec.gps.t` count from the first sample.
    `warnings` holds the reader's warnings, which `analyze` passes on.
    """

    #: What `read` was told about the file.
    _hints: Mapping[str, object] = MappingProxyType({})

    def __init__(
        self,
        acc: ArrayLike,
        gyr: ArrayLike | None = None,
        *,
        rate_hz: float | None = None,
        t: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        gps: GpsTrack | None = None,
        start_time: datetime | None = None,
    ) -> None:
        acc = as_floats(acc, "acc")
        if acc.size == 0:
            raise InputError("the recording has no samples")
        self.acc = as_vectors(acc, "acc")
        rows = len(self.acc)
        self.gyr = None if gyr is None else as_vectors(gyr, "gyr", rows)
        self.mag = None if mag is None else as_vectors(mag, "mag", rows)
        _check_numbers(self.acc, "acc", "check its columns")
        _check_numbers(self.gyr, "gyr", "check its columns, or leave it out")
        self.warnings: list[QualityWarning] = []
        #: Times at which the recorder was paused while its clock stood still.
        self._pauses_s: tuple[float, ...] = ()
        #: The files that the samples and the GPS track were read from, if any.
        self._paths = ("", "")
        stated_hz = None if rate_hz is None else as_positive(rate_hz, "rate_hz")
        stamped = t is not None
        if t is None:
            if stated_hz is None:
                raise InputError("the recording has no time: give rate_hz=, or t= in seconds")
            t = np.arange(rows, dtype=np.float64) / stated_hz
        stamps, self.start_time = as_clock(t, start_time)
        self.t: Floats = as_series(stamps, "t", rows)
        if not np.isfinite(self.t).all():
            self._keep(np.flatnonzero(np.isfinite(self.t)))
        if stamped:
            self.t, self.warnings = _running_forward(self.t)
        _check_span(self.t)
        first_s = float(self.t[0])
        self.t -= first_s
        self.rate_hz: float = stated_hz or rate_of(self.t)
        if stated_hz and stamped:
            _check_rate(stated_hz, self.t)
        self.gps = None if gps is None else on_clock_of(gps, self.start_time, first_s)
        if self.gps is not None:
            check_overlap(self.gps, self.duration_s)

    @property
    def duration_s(self) -> float:
        return float(self.t[-1] - self.t[0])

    def between(self, start_s: float | None = None, end_s: float | None = None) -> "Recording":
        """The samples from `start_s` to `end_s`, both included, with times that start at zero."""
        low, high = checked_span(start_s, end_s)
        part = rows_of(self, span_rows(self.t, low, high))
        if len(part.t) == 0:
            raise nothing_between(low, high, self.duration_s)
        part.gps = part_of(self.gps, float(part.t[0]), high) if self.gps else None
        return counted_from(part, float(part.t[0]))

    def __len__(self) -> int:
        return len(self.t)

    def __repr__(self) -> str:
        streams = [name for name in ("acc", "gyr", "mag", "gps") if getattr(self, name) is not None]
        return f"<Recording {self.duration_s:.1f} s at {self.rate_hz:.4g} Hz: {', '.join(streams)}>"

    def _keep(self, rows: slice | NDArray[np.intp]) -> None:
        self.acc, self.t = self.acc[rows], self.t[rows]
        self.gyr = None if self.gyr is None else self.gyr[rows]
        self.mag = None if self.mag is None else self.mag[rows]


def rows_of(rec: Recording, rows: slice) -> Recording:
    """A view of some rows, on the same clock."""
    part = copy.copy(rec)
    part._keep(rows)
    part.warnings = list(rec.warnings)
    return part


def counted_from(rec: Recording, first_s: float) -> Recording:
    """The same samples, on a clock whose zero is at `first_s`."""
    moved = copy.copy(rec)
    moved.t = rec.t - first_s
    moved.start_time = later(rec.start_time, first_s)
    moved.gps = shifted(rec.gps, -first_s, moved.start_time) if rec.gps else None
    moved._pauses_s = tuple(pause_s - first_s for pause_s in rec._pauses_s)
    return moved


def blocks_of(rec: Recording) -> Iterator[Recording]:
    """Views of BLOCK_ROWS samples each, on the recording's clock."""
    for first in range(0, len(rec), BLOCK_ROWS):
        yield rows_of(rec, slice(first, first + BLOCK_ROWS))


def later(moment: datetime | None, by_s: float) -> datetime | None:
    """Elapsed time, also across a change to summer time."""
    if moment is None or moment.tzinfo is None:
        return moment and moment + timedelta(seconds=by_s)
    return datetime.fromtimestamp(moment.timestamp() + by_s, moment.tzinfo)


def checked_span(start_s: float | None, end_s: float | None) -> tuple[float, float]:
    low = 0.0 if start_s is None else as_number(start_s, "start_s")
    high = np.inf if end_s is None or end_s == np.inf else as_number(end_s, "end_s")
    if high <= low:
        raise InputError(f"the end ({high:g} s) must come after the start ({low:g} s)")
    return low, high


def span_rows(t: Floats, start_s: float, end_s: float) -> slice:
    rounding_s = 1e-9
    return slice(*np.searchsorted(t, (start_s - rounding_s, end_s + rounding_s)))


def nothing_between(start_s: float, end_s: float, duration_s: float) -> InputError:
    return InputError(
        f"no sample lies between {start_s:g} and {end_s:g} s: "
        f"the recording runs from 0 to {duration_s:g} s"
    )


def rate_of(t: Floats) -> float:
    """The sensor's own rate, from the first stamps: lost packets and gaps do not lower it."""
    steps = np.diff(t[:BLOCK_ROWS])
    forward = steps[steps > 0]
    if len(forward) == 0:
        raise InputError("the stamps give no rate, as time stands still: give rate_hz= (--rate)")
    median = quantile(forward, 0.5)
    usual = np.abs(steps - median) < 0.25 * median
    # Stamps that run evenly between the stalls of a link show the rate by themselves.
    in_runs = np.count_nonzero(usual[1:] & usual[:-1]) > 0.95 * len(forward)
    counted = (
        steps[usual] if usual.mean() > 0.9 or in_runs else steps[steps < MAX_GAP_S + 5 * median]
    )
    long = steps > 2 * median
    has_fallen = 2 * np.count_nonzero(long[1:] & long[:-1]) > np.count_nonzero(long)
    if counted.sum() < 0.5 * steps.sum() and not has_fallen:
        # Where samples arrive in bursts, the long steps are too regular to be gaps.
        regular = steps[steps <= 2 * quantile(steps, 1 - max(0.005, 5 / len(steps)))]
        counted = regular if counted.sum() < 0.5 * regular.sum() else counted
    return float(f"{1 / max(counted.mean(), 1e-12):.7g}")


def _check_rate(stated_hz: float, t: Floats) -> None:
    if len(t) > 10 and t[10] > t[0] and not 0.2 < rate_of(t) / stated_hz < 5:
        raise InputError(
            f"rate_hz is {stated_hz:g}, but t gives {rate_of(t):g} samples a second: "
            "give t in seconds, or only one of the two"
        )


def _check_numbers(rows: Floats | None, name: str, remedy: str) -> None:
    if rows is None or np.isfinite(rows[0]).all() or np.isfinite(rows).all(axis=1).any():
        return
    raise InputError(f"{name} has no sample that is a number, only NaN: {remedy}")


def _running_forward(t: Floats) -> tuple[Floats, list[QualityWarning]]:
    """A copy of the stamps, with spoilt ones replaced and restarts bridged."""
    if len(t) == 0:
        raise InputError("t holds no number, only NaN: give stamps in seconds, or rate_hz=")
    clock = Clock()
    forward, _ = clock.push(t, True)
    if clock.in_disorder():
        _check_span(t)
        row = int((t[1:] < t[:-1]).argmax()) + 1
        raise InputError(
            f"time runs backward at sample {row}, from {t[row - 1]:.10g} to {t[row]:.10g}, and "
            "often after that: sort the samples, or give rate_hz= in place of t="
        )
    return forward, [QualityWarning(*warning) for warning in clock.warnings(forward[0])]


def _check_span(t: Floats) -> None:
    if float(t[-1]) - float(t[0]) > MAX_SPAN_S:
        raise InputError(
            f"t spans more than the limit of {MAX_SPAN_S / 86400:.0f} days: "
            "give it in seconds, and look for a wrong stamp"
        )

"""Parses the rows of a table in chunks, and brings streams with other stamps onto one clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError
from odograph._core.input import MAX_GAP_PERIODS, MAX_GAP_S
from odograph._types.warnings import QualityWarning
from odograph.formats._clock import FileClock
from odograph.formats._counts import signed
from odograph.formats._member import Progress
from odograph.formats._names import Column
from odograph.formats._table import Batch, Table
from odograph.formats._timing import Timing, mean_step

Chunk = tuple[Floats, dict[str, Floats]]

_MAX_BAD_SHARE = 0.2
_FEW_BAD_ROWS = 5


@dataclass
class Stream:
    """Quantities that share their rows and stamps."""

    table: Table
    timing: Timing
    columns: dict[str, list[Column]]
    filters: list[tuple[int, bytes]] = field(default_factory=list)
    sparse: bool = False  #: Rows without these quantities belong to another sensor.
    sole_device: bool = False  #: The first rows named one device, and the user chose none.
    #: The number of bad rows so far.
    bad_rows: int = 0
    label: str = ""  #: Starts each message, where the export has several files.

    def chunks(
        self,
        clock: FileClock,
        warnings: dict[str, QualityWarning],
        progress: Progress | None = None,
    ) -> Iterator[Chunk]:
        """Times in seconds, and each quantity in SI units."""
        stamps = [column for column in (self.timing.column, self.timing.nanos) if column]
        groups = [*self.columns.values(), *([stamps] if stamps else [])]
        try:
            for batch in self._batches(groups, warnings, progress):
                arrays, lines = batch.arrays, batch.lines
                keep = np.isfinite(arrays[0]).any(axis=1) if self.sparse else None
                if stamps:
                    parts = arrays.pop()
                    raw = parts[:, 0] + 1e-9 * parts[:, 1] if self.timing.nanos else parts[:, 0]
                    keep = np.isfinite(raw) if keep is None else keep & np.isfinite(raw)
                    if not batch.is_whole and clock.runs_backward(raw[-1]):
                        keep[-1] = False  # The last line is torn in the middle of its stamp.
                else:
                    raw = clock.count(len(lines))
                if keep is not None and not keep.all():
                    arrays, raw, lines = [array[keep] for array in arrays], raw[keep], lines[keep]
                if len(raw):
                    yield from self._chunk(
                        *(clock.push(raw, lines, arrays) if stamps else (raw, arrays))
                    )
            yield from self._chunk(*clock.flush())
        except InputError as error:
            raise InputError(f"{self.label}{error}") from None

    def _chunk(self, t: Floats, arrays: list[Floats]) -> Iterator[Chunk]:
        if len(t):
            yield t, self.in_si(arrays)

    def in_si(self, arrays: list[Floats]) -> dict[str, Floats]:
        """From the numbers of `columns` as they are written. The arrays may be changed."""
        converted = {}
        for (quantity, columns), values in zip(self.columns.items(), arrays, strict=False):
            values = signed(values, columns[0].wrap) if columns[0].wrap else values
            factors = [column.sign * (column.scale or 1.0) for column in columns]
            if set(factors) != {1.0}:
                with np.errstate(over="ignore", invalid="ignore"):
                    values *= factors[0] if len(set(factors)) == 1 else factors
            converted[quantity] = values
        return converted

    def _batches(
        self,
        groups: Sequence[list[Column]],
        warnings: dict[str, QualityWarning],
        progress: Progress | None,
    ) -> Iterator[Batch]:
        """Those that have rows. Bad rows are counted, and too many of them are refused."""
        rows = bad_rows = 0
        fault = ""
        last_line = self.table.first_line + 1
        for batch in self.table.batches(groups, self.filters, progress):
            if batch.filtered_rows > _FEW_BAD_ROWS and self.sole_device:
                raise InputError(
                    f"after line {last_line} other devices join: choose device= (--device)"
                )
            rows, bad_rows = rows + len(batch.lines), bad_rows + batch.bad_rows
            self.bad_rows = bad_rows
            if batch.bad_rows:
                fault = fault or batch.fault
                if bad_rows > max(_FEW_BAD_ROWS, _MAX_BAD_SHARE * rows):
                    raise InputError(
                        f"{fault}, and {bad_rows - 1} more rows are bad: correct the file"
                    )
                message = f"{self.label}{bad_rows} row(s) could not be read in full and were left"
                warnings["bad_rows"] = QualityWarning(
                    "bad_rows", f"{message} out; the first: {fault}."
                )
            if len(batch.lines):
                last_line = int(batch.lines[-1])
                yield batch


class Follower:
    """Interpolates a stream at another's times, holding only the rows that it needs."""

    def __init__(self, chunks: Iterator[Chunk], quantities: Sequence[str]) -> None:
        self._chunks = chunks
        self._t: Floats = np.empty(0)
        self._values: dict[str, Floats] = {name: np.empty((0, 3)) for name in quantities}
        self._bridge_s: float | None = None
        self.overlaps = False

    def at(self, t: Floats) -> dict[str, Floats]:
        """NaN where the stream has a gap, or has not begun."""
        while len(self._t) == 0 or self._t[-1] <= t[-1]:
            chunk = next(self._chunks, None)
            if chunk is None:
                break
            start = max(int(np.searchsorted(self._t, t[0])) - 1, 0)
            self._t = np.concatenate([self._t[start:], chunk[0]])
            for name, values in chunk[1].items():
                self._values[name] = np.concatenate([self._values[name][start:], values])
        if len(self._t) == 0:
            return {name: np.full((len(t), 3), np.nan) for name in self._values}
        if self._bridge_s is None:
            self._bridge_s = max(MAX_GAP_S, MAX_GAP_PERIODS * mean_step(self._t))
        after = np.searchsorted(self._t, t)
        before, after = np.maximum(after - 1, 0), np.minimum(after, len(self._t) - 1)
        from_s, to_s = self._t[before], self._t[after]
        known = (np.maximum(to_s, t) - np.minimum(from_s, t) <= self._bridge_s) | (to_s == t)
        self.overlaps |= bool(known.any())
        share = np.divide(t - from_s, to_s - from_s, out=np.zeros(len(t)), where=to_s > from_s)
        share[~known] = np.nan
        rows, weight = _same_stamps(self._t, t), share[:, None]
        with np.errstate(over="ignore", invalid="ignore"):
            return {
                name: values[rows]
                if rows
                else (1 - weight) * values[before] + weight * values[after]
                for name, values in self._values.items()
            }


def _same_stamps(own: Floats, wanted: Floats) -> slice | None:
    """Files written row by row together pair up by row, even where a stamp repeats."""
    end = int(np.searchsorted(own, wanted[-1], side="right"))
    for start in (int(np.searchsorted(own, wanted[0])), end - len(wanted)):
        if start >= 0 and np.array_equal(own[start : start + len(wanted)], wanted):
            return slice(start, start + len(wanted))
    return None

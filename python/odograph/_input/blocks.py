"""A recording as a series of blocks, so that a long one is never in memory whole."""

import copy
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from odograph._types.gps_track import part_of
from odograph._types.recording import (
    BLOCK_ROWS,
    Recording,
    blocks_of,
    counted_from,
    nothing_between,
    rows_of,
    span_rows,
)


class Blocks:
    """Recordings of BLOCK_ROWS samples each, on one clock. It can be run through many times.

    The checks before an analysis each look at the start, so the first few blocks are kept.
    """

    _KEPT = 6

    def __init__(self, make: Callable[[], Iterator[Recording]], *, keep: bool = False) -> None:
        self._make = make
        self._room = self._KEPT if keep else 0
        self._kept: list[Recording] = []
        self._rest: Iterator[Recording] | None = None
        self._whole = False

    @classmethod
    def of(cls, rec: Recording) -> "Blocks":
        return cls(lambda: blocks_of(rec))

    def __iter__(self) -> Iterator[Recording]:
        seen = 0
        while seen < len(self._kept) or (seen < self._room and self._keep_next()):
            yield self._kept[seen]
            seen += 1
        if self._whole:
            return
        rest, self._rest = self._rest, None
        if rest is None:
            rest = self._make()
            for _ in range(seen):
                next(rest)
        yield from rest

    def first(self) -> Recording:
        return next(iter(self))

    def each(self, change: Callable[[Recording], Recording]) -> "Blocks":
        return Blocks(lambda: map(change, self))

    def _keep_next(self) -> bool:
        if self._whole:
            return False
        self._rest = self._rest or self._make()
        block = next(self._rest, None)
        if block is None:
            self._whole = True
        else:
            self._kept.append(block)
        return block is not None


def joined(parts: list[Recording]) -> Recording:
    """Consecutive parts of one recording as one."""
    whole = copy.copy(parts[-1])
    if len(parts) > 1:
        for name in ("t", "acc", "gyr", "mag"):
            if getattr(whole, name) is not None:
                setattr(whole, name, np.concatenate([getattr(part, name) for part in parts]))
    return whole


def in_blocks(parts: Iterable[Recording]) -> Iterator[Recording]:
    """Parts of any length, cut as `blocks_of` cuts the whole."""
    held: list[Recording] = []
    room = BLOCK_ROWS
    for part in parts:
        while len(part) >= room:
            yield joined([*held, rows_of(part, slice(room))])
            part, held, room = rows_of(part, slice(room, None)), [], BLOCK_ROWS
        if len(part):
            held.append(part)
            room -= len(part)
    if held:
        yield joined(held)


def between(
    blocks: Blocks, start_s: float, end_s: float, margin_s: float = 0.0, zero_s: float = 0.0
) -> Blocks:
    """The samples of a span and of a margin around it, on a clock whose zero is at `zero_s`.

    Nothing later is read. It is an error if the span itself has no sample.
    """
    outer_s = start_s - margin_s, end_s + margin_s

    def parts() -> Iterator[Recording]:
        found = False
        last_s = 0.0
        for block in blocks:
            found = found or len(block.t[span_rows(block.t, start_s, end_s)]) > 0
            part = rows_of(block, span_rows(block.t, *outer_s))
            if len(part):
                part.gps = part_of(part.gps, *outer_s) if part.gps else None
                yield counted_from(part, zero_s)
            last_s = float(block.t[-1])
            if last_s > outer_s[1] and found:
                return
        if not found:
            raise nothing_between(start_s, end_s, last_s)

    return Blocks(lambda: in_blocks(parts()), keep=True)

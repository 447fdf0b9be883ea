"""What the loggers' readers share: the clock, and the warnings of damage."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from datetime import timezone, tzinfo
from typing import Any

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.constants import DEGREE, GRAVITY_MPS2
from odograph._core import InputError, io
from odograph._types.warnings import QualityWarning
from odograph.formats._clock import FileClock
from odograph.formats._member import Member, Progress
from odograph.formats._source import Source
from odograph.formats._streams import Chunk
from odograph.formats._timing import Timing, as_datetime

#: Local times in seconds since 1970, and the flat acceleration and angular rate in SI units.
Decoded = tuple[Floats, Floats, Floats]


class LoggerSource(Source):
    def __init__(self, format_name: str, member: Member, block_name: str) -> None:
        super().__init__(format_name)
        self.acc_unit, self.gyr_unit = GRAVITY_MPS2, DEGREE
        self._member = member
        self._block_name = block_name
        self._zone: tzinfo | None = None
        self._has_gyroscope = False
        self._notes: list[str] = []
        self._devices: list[str] = []

    @abstractmethod
    def _decoded(self, progress: Progress | None) -> Iterator[tuple[Decoded, io.DecoderReport]]:
        """The samples, some at a time, each with the decoder's report so far."""

    def chunks(self, progress: Progress | None) -> Iterator[Chunk]:
        for origin_s, (t, values) in self._timed(self._decoded(progress), None):
            self.origin_s = origin_s
            self.start_time = as_datetime(origin_s, None).replace(tzinfo=self._zone)
            self._has_gyroscope |= "gyr" in values
            yield t, values

    def _timed(
        self, decoded: Iterator[tuple[Decoded, io.DecoderReport]], origin_s: float | None
    ) -> Iterator[tuple[float, Chunk]]:
        """The origin, and the samples in seconds from it. The first block settles the sensors."""
        # A logger's clock knows no summer time, just like UTC.
        timing = Timing(since_1970_s=0.0, zone=timezone.utc)
        clock = FileClock(timing, origin_s, self.warnings, place=self._block_name)
        names: tuple[str, ...] = ()
        block = 0

        def done(t: Floats, columns: list[Floats]) -> Iterator[tuple[float, Chunk]]:
            if len(t):
                yield clock.origin_s or 0.0, (t, dict(zip(names, columns, strict=True)))

        for (t, acc, gyr), report in decoded:
            self._warn(report)
            if len(t):
                names = names or ("acc", "gyr")[: 1 + (len(gyr) > 0)]
                columns = [acc, gyr if len(gyr) else acc * np.nan][: len(names)]
                places = block + 1 + np.arange(len(t)) * (report.blocks - block) // len(t)
                yield from done(*clock.push(t, places, [each.reshape(-1, 3) for each in columns]))
            block = report.blocks
        yield from done(*clock.flush())

    def _warn(self, report: io.DecoderReport) -> None:
        for code, faults, fate in (
            ("bad_rows", report.damaged, "are damaged, and were left out"),
            ("bad_stamp", report.retimed, "have a wrong time, and were timed by their neighbours"),
        ):
            if faults.count:
                text = f"{faults.count} {self._block_name}(s) {fate}; the first is {faults.first}."
                self.warnings[code] = QualityWarning(code, text)

    def _pieces(
        self, progress: Progress | None, whole: Callable[[bytes], int] = len
    ) -> Iterator[tuple[bytes, bool]]:
        """The file in pieces, and whether each is the last. `whole` tells where a piece may end."""
        held = rest = b""
        try:
            for chunk in self._member.chunks(progress):
                rest += chunk
                cut = whole(rest)
                # A short piece joins the one before it, so that a wrong time in it has neighbours.
                if held and 8 * cut >= len(held):
                    yield held, False
                    held = b""
                held, rest = held + rest[:cut], rest[cut:]
        except InputError as error:
            if not held:
                raise
            text = f"The file was read only in part, because {error}."
            self.warnings["cut_short"] = QualityWarning("cut_short", text)
        yield held + rest, True

    def describe(self) -> dict[str, Any]:
        units = {"acc": "g", "gyr": "deg/s"} if self._has_gyroscope else {"acc": "g"}
        return {
            "columns": {name: ["x", "y", "z"] for name in units},
            "units": units,
            "time": f"the {self._block_name}s' time marks",
            "devices": self._devices,
            "notes": self._notes,
            "unused": [],
        }

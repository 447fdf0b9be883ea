"""The .gt3x file of an ActiGraph: a zip with info.txt, and log.bin or the older activity.bin."""

import json
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.constants import GRAVITY_MPS2
from odograph._base.text import duration_text
from odograph._core import InputError, io
from odograph._types.recording import BLOCK_ROWS
from odograph.formats._hints import Hints, zone_if_known
from odograph.formats._loggers.base import Decoded, LoggerSource
from odograph.formats._member import Member, Progress
from odograph.formats._streams import Chunk, Follower
from odograph.formats._text import small_text

LOG_NAMES = ("log.bin", "activity.bin")

_MAX_RATE_HZ = 4096
#: The counts in one g where info.txt states none: of the 6 g models, by serial, and of the others.
_OLDER_SERIALS, _OLDER_COUNTS, _NEWER_COUNTS = ("NEO", "CLE", "MRA"), 341.0, 256.0
#: Dates are .NET ticks.
_TICKS_PER_S, _TICKS_AT_1970 = 10**7, 621355968 * 10**9
_PAIR_BYTES = 9  # Two samples of 36 bits.
#: The IMU's records start within so many pieces of the file, if it has any.
_FIRST_PIECES = 2


class Gt3xSource(LoggerSource):
    def __init__(self, log: Member, info: Member, calibration: Member | None, hints: Hints) -> None:
        super().__init__("ActiGraph gt3x", log, "record")
        lines = (line.partition(":") for line in small_text(info).splitlines())
        self._info = {name.strip(): value.strip() for name, _, value in lines}
        self._rate_hz = round(self._number("Sample Rate"))
        if not 0 < self._rate_hz <= _MAX_RATE_HZ:
            raise InputError("its info.txt states no sample rate: download the device again")
        offset = re.match(r"(-?)(\d\d:\d\d)", self._info.get("TimeZone", ""))
        self._zone = zone_if_known(f"{offset[1] or '+'}{offset[2]}") if offset else None
        self._is_old = log.base == "activity"
        is_older = self._is_old or self._info.get("Serial Number", "").startswith(_OLDER_SERIALS)
        counts = self._number("Acceleration Scale") or (
            _OLDER_COUNTS if is_older else _NEWER_COUNTS
        )
        self._unit = GRAVITY_MPS2 / counts
        self._calibration = _calibration(small_text(calibration), self._rate_hz)
        imu_acc, self._imu_gyr = self._imu_sensors()
        self._devices = ["main", "imu"] if imu_acc else []
        wanted = (hints.device or "main").lower()
        if imu_acc and wanted not in self._devices:
            raise InputError(
                f"no single sensor is called {hints.device!r}: choose from 'main', 'imu'"
            )
        self._reads_imu = imu_acc and wanted == "imu"
        self.rate_hz = None if self._reads_imu else float(self._rate_hz)

    def _number(self, name: str) -> float:
        """Zero if it is not stated."""
        match = re.fullmatch(r"\d{1,19}([.,]\d+)?", self._info.get(name, ""))
        return float(match[0].replace(",", ".")) if match else 0.0

    def _imu_sensors(self) -> tuple[bool, bool]:
        """Whether the IMU logs its accelerometer, and its gyroscope."""
        for (t, acc, gyr), _ in () if self._is_old else islice(self._imu(None), _FIRST_PIECES):
            if len(t):
                return bool(np.isfinite(acc[:3]).all()), bool(np.isfinite(gyr[:3]).all())
        return False, False

    def chunks(self, progress: Progress | None) -> Iterator[Chunk]:
        gyroscope = None
        is_empty = True
        for t, values in super().chunks(progress):
            if self._imu_gyr and not self._reads_imu:
                if gyroscope is None:
                    timed = self._timed(self._imu(None), self.origin_s)
                    gyroscope = Follower(((t, {"gyr": v["gyr"]}) for _, (t, v) in timed), ["gyr"])
                values |= gyroscope.at(t)
                self._has_gyroscope = True
            is_empty = False
            yield t, values
        if is_empty:
            raise InputError(
                "it holds no raw acceleration, perhaps only counts per epoch: record with raw data"
            )

    def _decoded(self, progress: Progress | None) -> Iterator[tuple[Decoded, io.DecoderReport]]:
        if self._reads_imu:
            for (t, acc, gyr), report in self._imu(progress):
                yield (t, acc, gyr if self._imu_gyr else gyr[:0]), report
        else:
            for (t, counts, gyr), report in (self._old if self._is_old else self._main)(progress):
                yield (t, self._in_si(counts), gyr), report

    def _in_si(self, counts: Floats) -> Floats:
        if self._calibration is None:
            counts *= self._unit
            return counts
        offsets, g_per_count = self._calibration
        return ((counts.reshape(-1, 3) - offsets) @ (GRAVITY_MPS2 * g_per_count)).ravel()

    def _main(self, progress: Progress | None) -> Iterator[tuple[Decoded, io.DecoderReport]]:
        decoder = io.Gt3xDecoder(self._rate_hz)
        for piece, is_last in self._pieces(progress):
            decoder.feed(piece, is_last)
            while len((samples := decoder.take(BLOCK_ROWS))[0]):
                yield samples, decoder.report()
        self._warn(decoder.report())
        if slept_s := decoder.report().slept_s:
            self._notes = [f"the device slept for {duration_text(slept_s)}, which counts as rest"]

    def _imu(self, progress: Progress | None) -> Iterator[tuple[Decoded, io.DecoderReport]]:
        decoder = io.Gt3xImuDecoder()
        for piece, is_last in self._pieces(progress):
            yield decoder.decode(piece, is_last), decoder.report()

    def _old(self, progress: Progress | None) -> Iterator[tuple[Decoded, io.DecoderReport]]:
        """activity.bin is one run of samples from the start date on, without records."""
        start_s = (self._number("Start Date") - _TICKS_AT_1970) / _TICKS_PER_S
        if not 0 < start_s < 2**32:
            raise InputError("its info.txt states no start date: download the device again")
        rows = 0
        for piece, _ in self._pieces(progress, lambda data: len(data) - len(data) % _PAIR_BYTES):
            counts = io.unpack_gt3x_samples(piece)
            t = round(start_s) + np.arange(rows, rows := rows + len(counts) // 3) / self._rate_hz
            yield (t, counts, np.empty(0)), io.DecoderReport()


def _calibration(text: str, rate_hz: int) -> tuple[Floats, Floats] | None:
    """The offsets in counts and the matrix in g per count, for a device that logs raw counts.

    The equations are those of ActiGraph's own reader, pygt3x. Sensitivities are in hundredths of a
    count per g, and those across axes are differences from the nominal one.
    """
    nominal_counts = 250.0
    try:
        stated = json.loads(text) if text else {}
        if stated.get("isCalibrated", True):
            return None
        if stated["calibrationMethod"] != 2:
            raise ValueError
        offsets = np.array([float(stated[f"offset{axis}_{rate_hz}"]) for axis in "XYZ"])
        matrix = np.empty((3, 3))
        for row, column in np.ndindex(3, 3):
            pair = "".join("XYZ"[axis] for axis in sorted((row, column)))
            counts = float(stated[f"sensitivity{pair}_{rate_hz}"]) / 100
            across = 1 / (nominal_counts + counts) - 1 / nominal_counts
            matrix[row, column] = 1 / counts if row == column else across
    except (ValueError, KeyError, TypeError, AttributeError, ZeroDivisionError, RecursionError):
        raise InputError(
            "its samples are raw, and its calibration.json is of an unknown kind: export CSV"
        ) from None
    return offsets, matrix

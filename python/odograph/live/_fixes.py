"""Fixes among live rows: NMEA sentences between them, or columns of GPS or of a local frame."""

import re
from collections import Counter

import numpy as np

from odograph._base.arrays import Floats
from odograph.formats._gps_table import fix_columns
from odograph.formats._names import Column
from odograph.formats._nmea import SENTENCE, Fix, Log
from odograph.formats._table import Table

#: Whatever a receiver says, of which only some sentences are of use.
RECEIVER_LINE = re.compile(
    rb"\$(?:(?:G[ABILNPQ]|BD|QZ)[A-Z]{3}|PUBX|PMTK\w*|PGTOP|PGRM[A-Z])[,*]|" + SENTENCE.pattern
)
FIX_COLUMNS = ("lat", "lon", "speed", "accuracy")
_BURST_S = 0.5  # The sentences of one fix arrive within this time.
LOCAL_COLUMNS = ("x_m", "y_m", "sigma_m")
#: A fix's values: those of GPS, and then those of a local frame.
FIX_VALUES = len(FIX_COLUMNS) + len(LOCAL_COLUMNS)
_MAX_LOCAL_M = 1e7
_LOCAL_NAME = re.compile("(?:fix)?(x|y|sigma)m")


def is_local_column(column: Column) -> bool:
    return bool(_LOCAL_NAME.fullmatch(column.key))


def is_fix_column(column: Column) -> bool:
    return column.quantity in FIX_COLUMNS or is_local_column(column)


def fix_places(table: Table) -> dict[int, Column]:
    """The table's columns of fixes, by their places among a fix's values."""
    places = {FIX_COLUMNS.index(name): found[0] for name, found in fix_columns(table).items()}
    local = [table.named(f"(fix)?{name.replace('_', '')}") for name in LOCAL_COLUMNS]
    if all(local):
        places |= {place: found[0] for place, found in enumerate(local, len(FIX_COLUMNS))}
    return places


class LiveFixes:
    """Gives rows of time, latitude, longitude, speed and accuracy, on the samples' clock.

    A receiver's clock is not the sensor's, so a fix is timed by its first sentence's arrival.
    """

    def __init__(self) -> None:
        self.skipped: Counter[str] = Counter()
        self._log = Log()
        self._waiting: list[tuple[float, Fix]] = []
        self._held = {"gps": np.full(len(FIX_COLUMNS), np.inf), "local": np.full(3, np.inf)}

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    def hear(self, line: bytes, now_s: float) -> None:
        for match in SENTENCE.finditer(line):
            known = len(self._log.fixes)
            self._log.hear(match)
            for fix in self._log.fixes[known:]:
                # While the samples are silent their clock stands, and only one fix fits on it.
                self._waiting = [each for each in self._waiting if each[0] < now_s]
                self._waiting.append((now_s, fix))
            del self._log.fixes[:-1]
        self.skipped["checksum"] = self._log.bad_checksums

    def due(self, now_s: float) -> Floats:
        rows = []
        while self._waiting and self._waiting[0][0] + _BURST_S <= now_s:
            t_s, fix = self._waiting.pop(0)
            if fix.is_good:
                rows.append((t_s, fix.lat, fix.lon, fix.speed_mps, fix.accuracy_m))
            else:
                self.skipped["void"] += 1
        return np.array(rows).reshape(-1, 1 + len(FIX_COLUMNS))

    def in_columns(self, t: Floats, values: Floats) -> tuple[Floats, Floats]:
        """The GPS fixes and the local ones, each after its time, from rows of FIX_VALUES.

        A fix is left empty, or held, until the next one comes. Zeros mean that there is none.
        """
        gps, local = np.hsplit(values, [len(FIX_COLUMNS)])
        given = np.isfinite(gps[:, :2]).all(axis=1) & gps[:, :2].any(axis=1)
        gps = self._fresh("gps", t[given], gps[given])
        on_earth = (np.abs(gps[:, 1:3]) <= (90, 360)).all(axis=1)
        self.skipped["not in degrees"] += int((~on_earth).sum())
        given = np.isfinite(local[:, :2]).all(axis=1) & local.any(axis=1)
        local = self._fresh("local", t[given], local[given])
        is_sound = (local[:, 3] > 0) & (np.abs(local[:, 1:]) < _MAX_LOCAL_M).all(axis=1)
        self.skipped["without a valid sigma_m"] += int((~is_sound).sum())
        return gps[on_earth], local[is_sound]

    def _fresh(self, frame: str, t: Floats, values: Floats) -> Floats:
        fixes = np.vstack([self._held[frame], np.nan_to_num(values)])
        self._held[frame] = fixes[-1]
        fresh: Floats = np.column_stack([t, values])[(fixes[1:] != fixes[:-1]).any(axis=1)]
        return fresh

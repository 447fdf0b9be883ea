"""NMEA 0183: GGA, GNS, RMC and GLL give fixes; VTG adds the speed, and GST or GSA the accuracy."""

import math
import operator
import re
from dataclasses import dataclass
from datetime import timezone
from functools import reduce

from odograph._base.clock import DAY_S
from odograph._core import InputError, io
from odograph._types.gps_track import GpsTrack
from odograph.formats._member import Member
from odograph.formats._text import line_chunks
from odograph.formats._timing import as_datetime

SENTENCE = re.compile(rb"\$([A-Z]{2}(?:GGA|GNS|RMC|GLL|VTG|GST|GSA),[^$*\r\n]{0,200})(?:\*(\w\w))?")
_KNOT_MPS = 1852 / 3600
#: Where each sentence has its time, its latitude and its status, and the statuses of a true fix.
_PLACES = {"GGA": (1, 2, 6, "123459"), "RMC": (1, 3, 2, "AD"), "GLL": (5, 1, 6, "A")}
_PLACES |= {"GNS": (1, 2, 6, "RFPDA")}  # Its statuses are listed from the best down.
#: Where a sentence has its mode indicator, since NMEA 2.3.
_MODES = {"RMC": 12, "GLL": 7, "VTG": 9}
#: The modes of what was not measured: estimated, manual, not valid and simulated.
_UNMEASURED = ("E", "M", "N", "S")
#: The horizontal error at an HDOP of 1, which is the user equivalent range error.
_RANGE_ERROR_M = 4.0
#: The same for RTK, fixed and float, by GGA's quality or the mode indicator.
_RTK_RANGE_ERROR_M = {"4": 0.05, "R": 0.05, "5": 0.5, "F": 0.5}


@dataclass(slots=True)
class Fix:
    #: The time counts from the midnight before the first fix.
    t_s: float
    lat: float = math.nan
    lon: float = math.nan
    speed_mps: float = math.nan
    #: The error that GST states.
    stated_error_m: float = math.nan
    #: GGA's HDOP, and that of the latest GSA, which receivers may send with only some fixes.
    hdop: float = math.nan
    gsa_hdop: float = math.nan
    range_error_m: float = _RANGE_ERROR_M
    void: bool = False

    @property
    def accuracy_m(self) -> float:
        """The first that is known. Receivers write zero for unknown."""
        by_hdop = (self.range_error_m * hdop for hdop in (self.hdop, self.gsa_hdop))
        return next((each for each in (self.stated_error_m, *by_hdop) if each > 0), math.nan)

    @property
    def is_good(self) -> bool:
        return not self.void and math.isfinite(self.lat + self.lon)


class Log:
    """Several sentences in a row describe one fix."""

    def __init__(self) -> None:
        self.fixes: list[Fix] = []
        self.midnight_s: float | None = None
        self.bad_checksums = 0
        self._day = 0
        #: Whether VTG comes before the timed sentences of its fix, as the log's start shows.
        self._vtg_leads: bool | None = None
        self._early_vtg: list[str] | None = None

    def hear(self, sentence: re.Match[bytes]) -> None:
        if (sentence[2] or b"").upper() == b"%02X" % reduce(operator.xor, sentence[1]):
            self._take(sentence[1].decode("latin-1").split(",") + [""] * 16)
        else:
            self.bad_checksums += 1

    def _take(self, fields: list[str]) -> None:
        kind = fields[0][2:]
        mode = fields[_MODES[kind]] if kind in _MODES else ""
        if self._vtg_leads is None and kind != "GSA":
            self._vtg_leads = kind == "VTG"
        if kind == "VTG" and self._vtg_leads:
            self._early_vtg = None if mode in _UNMEASURED else fields
            return
        if kind in ("VTG", "GSA"):
            if self.fixes and mode not in _UNMEASURED:
                _add_untimed(self.fixes[-1], kind, fields)
            return
        time, place, status, good = _PLACES.get(kind, (1, 0, 0, ""))
        if kind == "GNS":  # It has a status for each constellation, of which the best counts.
            fields[status] = next((each for each in good if each in fields[status]), "N")
        valid = len(fields[status]) == 1 and fields[status] in good and mode not in _UNMEASURED
        fix = self._fix_at(
            _time_of_day_s(fields[time]), fields[9] if valid and kind == "RMC" else ""
        )
        if self._early_vtg:
            _add_untimed(fix, "VTG", self._early_vtg)
            self._early_vtg = None
        if kind == "GST":
            fix.stated_error_m = math.hypot(_number(fields[6]), _number(fields[7]))
            return
        fix.void |= not valid
        if math.isnan(fix.lat):
            fix.lat = _degrees(fields[place], fields[place + 1], ("N", "S"), 90)
            fix.lon = _degrees(fields[place + 2], fields[place + 3], ("E", "W"), 180)
        if kind == "RMC" and fields[7]:
            fix.speed_mps = _number(fields[7]) * _KNOT_MPS
        if kind in ("GGA", "GNS"):
            fix.hdop = _number(fields[8])
        fix.range_error_m = _RTK_RANGE_ERROR_M.get(mode or fields[status], fix.range_error_m)

    def _fix_at(self, of_day_s: float, date: str) -> Fix:
        if math.isnan(of_day_s):
            self.fixes.append(Fix(self.fixes[-1].t_s if self.fixes else 0.0, void=True))
            return Fix(of_day_s)
        if self.fixes and of_day_s + self._day * DAY_S < self.fixes[-1].t_s - DAY_S / 2:
            self._day += 1
        day = io.parse_moment(f"{date[:2]}.{date[2:4]}.{date[4:]}".encode(), True, False)
        if day and day.has_date:
            if self.midnight_s is None:
                self.midnight_s = day.seconds - self._day * DAY_S
            self._day = round((day.seconds - self.midnight_s) / DAY_S)
        t_s = of_day_s + self._day * DAY_S
        if not self.fixes or t_s != self.fixes[-1].t_s:
            self.fixes.append(
                Fix(t_s, gsa_hdop=self.fixes[-1].gsa_hdop if self.fixes else math.nan)
            )
        return self.fixes[-1]


def _add_untimed(fix: Fix, kind: str, fields: list[str]) -> None:
    """VTG and GSA have no time, and go with the fix that they stand beside."""
    if kind == "VTG" and math.isnan(fix.speed_mps):
        fix.speed_mps = _number(fields[5]) * _KNOT_MPS
    elif kind == "GSA" and fields[2] in ("2", "3"):  # A constellation without a fix has a 1.
        fix.gsa_hdop = _number(fields[16])


def read_nmea(member: Member) -> GpsTrack:
    log = Log()
    for text in line_chunks(member):
        for match in SENTENCE.finditer(text):
            log.hear(match)
    good = [fix for fix in log.fixes if fix.is_good]
    skipped = {"checksum": log.bad_checksums, "void": len(log.fixes) - len(good)}
    if not good:
        raise InputError(
            f"it has no valid fix ({skipped['void']} void, {skipped['checksum']} with a bad "
            "checksum): record in the open, once the receiver has a position"
        )
    first_s = min(fix.t_s for fix in good)
    dated = log.midnight_s is not None
    track = GpsTrack(
        [round(fix.t_s - first_s, 6) for fix in good],
        [fix.lat for fix in good],
        [fix.lon for fix in good],
        [fix.speed_mps for fix in good],
        [fix.accuracy_m for fix in good],
        start_time=as_datetime((log.midnight_s or 0) + first_s, timezone.utc) if dated else None,
        skipped=skipped,
    )
    track._utc_of_day_s = None if dated else first_s % DAY_S
    return track


def _number(text: str) -> float:
    return float(text) if re.fullmatch(r"[0-9]{1,9}(\.[0-9]*)?", text) else math.nan


def _time_of_day_s(text: str) -> float:
    return _number(text[:2]) * 3600 + _number(text[2:4]) * 60 + _number(text[4:9])


def _degrees(text: str, side: str, sides: tuple[str, str], most: float) -> float:
    """From degrees and minutes, written ddmm.mmmm."""
    whole, minutes = divmod(_number(text), 100)
    degrees = whole + minutes / 60
    if side not in sides or not (minutes < 60 and degrees <= most):
        return math.nan
    return degrees if side == sides[0] else -degrees

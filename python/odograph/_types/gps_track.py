"""The fixes of a satellite receiver."""

import copy
from collections.abc import Mapping
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike, NDArray

from odograph._base.arrays import Floats, as_clock, as_series
from odograph._base.clock import DAY_S
from odograph._core import InputError

_YEAR_S = 365 * DAY_S


class GpsTrack:
    """Fixes in degrees (WGS 84), at times `t` in seconds.

    `start_time` is the moment at which `t` is zero. Without it, `t` is on the clock of the
    recording that the track is given to. An unknown speed or accuracy is NaN. Rows without a
    position and repeats of a time are dropped; `skipped` counts them by cause.
    """

    def __init__(
        self,
        t: ArrayLike,
        lat: ArrayLike,
        lon: ArrayLike,
        speed_mps: ArrayLike | None = None,
        accuracy_m: ArrayLike | None = None,
        *,
        start_time: datetime | None = None,
        skipped: Mapping[str, int] | None = None,
    ) -> None:
        stamps, self.start_time = as_clock(t, start_time)
        rows = len(stamps)
        north, east = as_series(lat, "lat", rows), as_series(lon, "lon", rows)
        placed = np.flatnonzero(np.isfinite(stamps) & np.isfinite(north) & np.isfinite(east))
        if np.any(np.abs(north[placed]) > 90) or np.any(np.abs(east[placed]) > 360):
            raise InputError(
                "lat must lie within ±90 and lon within ±180: give decimal degrees, latitude first"
            )
        kept = placed[np.unique(stamps[placed], return_index=True)[1]]
        self.t: Floats = stamps[kept]
        self.lat: Floats = north[kept]
        self.lon: Floats = np.where(np.abs(east) > 180, east - np.copysign(360, east), east)[kept]
        self.speed_mps: Floats = _measured(speed_mps, "speed_mps", rows)[kept]
        self.accuracy_m: Floats = _measured(accuracy_m, "accuracy_m", rows)[kept]
        counts = dict(skipped or {})
        counts["void"] = counts.get("void", 0) + rows - len(placed)
        counts["repeated"] = counts.get("repeated", 0) + len(placed) - len(kept)
        self.skipped = {cause: count for cause, count in counts.items() if count}
        #: Where a receiver gave no date: the time of day in UTC at which `t` is zero.
        self._utc_of_day_s: float | None = None

    def __len__(self) -> int:
        return len(self.t)

    def __repr__(self) -> str:
        span_s = self.t[-1] - self.t[0] if len(self) else 0.0
        return f"<GpsTrack {len(self)} fixes over {span_s:.0f} s>"


def _measured(values: ArrayLike | None, name: str, rows: int) -> Floats:
    """Phones write a negative number for unknown."""
    if values is None:
        return np.full(rows, np.nan)
    array = as_series(values, name)
    array = np.repeat(array, rows) if np.ndim(values) == 0 else as_series(array, name, rows)
    return np.where(np.isfinite(array) & (array >= 0), array, np.nan)


def fix_rows(track: GpsTrack) -> Floats:
    """As the core takes them."""
    return np.column_stack([track.t, track.lat, track.lon, track.speed_mps, track.accuracy_m])


def shifted(track: GpsTrack, by_s: float, start_time: datetime | None) -> GpsTrack:
    """The same fixes, `by_s` later on a clock whose zero is `start_time`."""
    moved = copy.copy(track)
    moved.t, moved.start_time = track.t + by_s, start_time
    moved._utc_of_day_s = None
    return moved


def part_of(track: GpsTrack, start_s: float, end_s: float) -> GpsTrack | None:
    """The fixes of that span; None if there are none."""
    return only(track, (track.t >= start_s) & (track.t <= end_s))


def only(track: GpsTrack, wanted: NDArray[np.bool_]) -> GpsTrack | None:
    part = copy.copy(track)
    part.t, part.lat, part.lon = track.t[wanted], track.lat[wanted], track.lon[wanted]
    part.speed_mps, part.accuracy_m = track.speed_mps[wanted], track.accuracy_m[wanted]
    return part if len(part) else None


def on_clock_of(track: GpsTrack, start_time: datetime | None, first_stamp_s: float) -> GpsTrack:
    """The track in seconds from a recording's first sample, which was stamped `first_stamp_s`."""
    if not isinstance(track, GpsTrack):
        raise InputError(f"gps must be a GpsTrack, not {type(track).__name__}: see read_gps")
    if track._utc_of_day_s is not None:
        if start_time is None or start_time.tzinfo is None:
            raise InputError(
                "the GPS track has times of day in UTC, but the recording has none: give "
                "gps_offset_s= (--gps-offset), the recording's time at the first fix"
                + ("" if start_time is None else ", or timezone= (--timezone)")
            )
        lead = (track._utc_of_day_s - start_time.timestamp() + DAY_S / 2) % DAY_S - DAY_S / 2
        return shifted(track, lead, start_time)
    if track.start_time is None:
        return shifted(track, -first_stamp_s, start_time)
    if start_time is None:
        if track.start_time.tzinfo and abs(track.start_time.timestamp() - first_stamp_s) < _YEAR_S:
            # The stamps are seconds since 1970.
            return shifted(track, track.start_time.timestamp() - first_stamp_s, None)
        raise InputError(
            "the GPS track has dates, but the recording has none: give gps_offset_s= "
            "(--gps-offset), the recording's time at the first fix, or the recording's start_time="
        )
    if (start_time.tzinfo is None) != (track.start_time.tzinfo is None):
        local = "recording" if start_time.tzinfo is None else "GPS track"
        raise InputError(
            f"the {local} is in local time, so GPS cannot be aligned: give timezone= (--timezone), "
            "such as Europe/Berlin, or gps_offset_s= (--gps-offset)"
        )
    lead = (track.start_time - start_time).total_seconds()
    if start_time.tzinfo is not None:  # Subtraction within one zone ignores summer time.
        lead = track.start_time.timestamp() - start_time.timestamp()
    return shifted(track, lead, start_time)


def check_overlap(track: GpsTrack, duration_s: float) -> None:
    """`track` is on the clock of a recording of that duration."""
    if len(track) == 0:
        raise InputError("the GPS track has no valid fix: leave it out")
    if track.t[0] > duration_s or track.t[-1] < 0:
        raise InputError(
            f"the GPS track does not overlap the recording: it runs from {track.t[0]:.0f} to "
            f"{track.t[-1]:.0f} s, and the recording from 0 to {duration_s:.0f} s. Check that they "
            "belong together, and give timezone= (--timezone) or gps_offset_s= (--gps-offset)"
        )

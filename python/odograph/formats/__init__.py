"""Reads the files that devices and apps write. docs/formats.md lists them."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Any

from odograph._base.files import PathLike
from odograph._types.gps_track import GpsTrack
from odograph._types.recording import Recording
from odograph.formats._export import Readable
from odograph.formats._hints import Hints
from odograph.formats._reading import Reading

__all__ = ["read", "read_gps"]


def read(
    path: Readable,
    *,
    rate_hz: float | None = None,
    acc_unit: str | float | None = None,
    gyr_unit: str | float | None = None,
    time_unit: str | float | None = None,
    date_order: str | None = None,
    columns: str | Sequence[str] | None = None,
    device: str | None = None,
    timezone: str | tzinfo | None = None,
    gps: GpsTrack | PathLike | None = None,
    gps_offset_s: float | None = None,
) -> Recording:
    """Read a file, folder or zip; an open binary file; or a pandas, polars or Arrow table.

    Give a hint only where the input does not say it.
    The accelerometer keeps its own samples and stamps, and the other sensors are interpolated onto
    them. A unit is a name, such as "g" or "deg/s", or the SI value of one count; `time_unit="none"`
    ignores the stamps. `columns` names the columns in order, as in "ax ay az gx gy gz t_ms -".
    `device` chooses among several sensors, and `date_order` is "dmy" or "mdy". `gps_offset_s` is
    added to the times of `gps`; where the two share no clock, it is the time of the first fix.
    """
    hints: dict[str, Any] = {
        "rate_hz": rate_hz,
        "acc_unit": acc_unit,
        "gyr_unit": gyr_unit,
        "time_unit": time_unit,
        "date_order": date_order,
        "columns": columns,
        "device": device,
        "timezone": timezone,
        "gps": gps,
        "gps_offset_s": gps_offset_s,
    }
    rec = Reading(path, Hints.checked(**hints)).whole()
    rec._hints = hints
    return rec


def read_gps(
    path: PathLike, *, timezone: str | tzinfo | None = None, date_order: str | None = None
) -> GpsTrack:
    """Read a GPS track from GPX, NMEA 0183 or a table with time, lat and lon.

    With dates, `t` counts from `start_time`. A table in plain seconds keeps them.
    """
    from odograph.formats._gps import track_in

    return track_in(path, Hints.checked(timezone=timezone, date_order=date_order))[0]

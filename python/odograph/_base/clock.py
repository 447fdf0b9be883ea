"""What the clock on the wall shows at times of a recording, also across a change of summer time."""

from datetime import datetime, timezone

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats

MINUTE_S = 60.0
HOUR_S = 3600.0
DAY_S = 86_400.0
#: Zones change their offset only at whole multiples of this.
_CHANGE_GRID_S = 900.0


def wall_s(start: datetime, times_s: Floats) -> Floats:
    """The local times of so many seconds after `start`, as seconds since the start of 1970."""
    if start.tzinfo is None:
        return start.replace(tzinfo=timezone.utc).timestamp() + times_s
    moments, rows = _moments(start, times_s)
    offsets_s = np.array([_offset_s(moment) for moment in moments])
    local_s: Floats = start.timestamp() + times_s + offsets_s[rows]
    return local_s


def clock_texts(start: datetime, times_s: Floats) -> list[str]:
    """The same in ISO 8601, to the millisecond, and with the offset if `start` has a zone."""
    local_ms = np.round(1000 * wall_s(start, times_s)).astype(np.int64)
    texts: list[str] = np.datetime_as_string(local_ms.astype("datetime64[ms]")).tolist()
    if start.tzinfo is None:
        return texts
    moments, rows = _moments(start, times_s)
    offsets = [moment.isoformat()[len("2000-01-01T00:00:00") :] for moment in moments]
    return [text + offsets[row] for text, row in zip(texts, rows.tolist(), strict=True)]


def _moments(start: datetime, times_s: Floats) -> tuple[list[datetime], NDArray[np.intp]]:
    """A few moments, and for each time the one that has its offset."""
    cells, rows = np.unique((start.timestamp() + times_s) // _CHANGE_GRID_S, return_inverse=True)
    return [datetime.fromtimestamp(cell * _CHANGE_GRID_S, start.tzinfo) for cell in cells], rows


def _offset_s(moment: datetime) -> float:
    offset = moment.utcoffset()
    return offset.total_seconds() if offset else 0.0

"""Signs that a smoothed trajectory has drifted, although it meets its constraints."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats

#: Speeds are means over this time, which is about a stride.
_WINDOW_S = 1.0
#: Where the acceleration's norm has a higher SD, this is running, or the sensor is on a leg.
_RUNNING_SD_MPS2 = 5.0
#: The limits of the horizontal and of the vertical speed.
_WALKING_MPS, _RUNNING_MPS = (2.5, 0.7), (12.0, 2.0)
#: More height than this is doubtful where no standstill follows or precedes it.
_OPEN_RISE_M = 1.0
_LONGEST_FREE_S = 15.0


def signs_of_drift(
    position: Floats,
    acc: Floats,
    rate_hz: float,
    still: NDArray[np.bool_],
    measured: Sequence[tuple[float, float]],
) -> list[str]:
    """A sentence for each sign. `measured` holds the start and end of each known distance."""
    signs = [
        *_beyond_human_limits(position, acc, rate_hz),
        _open_rise(position[:, 2], still),
        _free_stretch(still, rate_hz, measured),
    ]
    return [sign for sign in signs if sign]


def _beyond_human_limits(position: Floats, acc: Floats, rate_hz: float) -> list[str]:
    size = round(_WINDOW_S * rate_hz)
    if len(position) <= size:
        return []
    velocity = (position[size:] - position[:-size]) * rate_hz / size
    norm = np.linalg.norm(acc, axis=1)
    sums = np.cumsum([norm, norm**2], axis=1)
    mean, mean_square = (sums[:, size:] - sums[:, :-size]) / size
    running = mean_square - mean**2 > _RUNNING_SD_MPS2**2
    speeds = np.column_stack([np.hypot(*velocity.T[:2]), np.abs(velocity[:, 2])])
    shares = speeds / np.where(running[:, None], _RUNNING_MPS, _WALKING_MPS)
    sentences = (
        "Near {:.0f} s it moves at {:.1f} m/s, too fast for the gait in the signal: stand still at "
        "both ends, or give straight spans of known distance.",
        "Near {:.0f} s it rises or falls at {:.1f} m/s, too fast for the gait in the signal: "
        "on one floor, give stair_m=100.",
    )
    return [
        sentences[axis].format((worst + size / 2) / rate_hz, speeds[worst, axis])
        for axis, worst in enumerate(shares.argmax(axis=0))
        if shares[worst, axis] > 1
    ]


def _open_rise(height_m: Floats, still: NDArray[np.bool_]) -> str | None:
    first, last = np.flatnonzero(still)[[0, -1]]
    rise_m = max(np.ptp(height_m[: first + 1]), np.ptp(height_m[last:]))
    if rise_m <= _OPEN_RISE_M:
        return None
    return (
        f"Its height changes by {rise_m:.1f} m at an end without a standstill, where nothing holds "
        "it: stand still at both ends."
    )


def _free_stretch(
    still: NDArray[np.bool_], rate_hz: float, measured: Sequence[tuple[float, float]]
) -> str | None:
    t = np.arange(len(still)) / rate_hz
    held = still.copy()
    for start_s, end_s in measured:
        held |= (start_s <= t) & (t <= end_s)
    free_s = np.diff(np.concatenate([t[:1], t[held], t[-1:]])).max()
    if free_s <= _LONGEST_FREE_S:
        return None
    return f"For {free_s:.0f} s it has no standstill and no known distance: give distance_m."

"""When the sensor was worn: the core's spans of non-wear, judged by what surrounds them."""

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._base.clock import DAY_S, HOUR_S, MINUTE_S, wall_s
from odograph._types.walk import Walk

#: A shorter stillness may be sleep if its start or its middle lies in the night.
_MAX_SLEEP_S = 3 * HOUR_S
_NIGHT_FROM_S, _NIGHT_UNTIL_S = 23 * HOUR_S, 7 * HOUR_S
#: What happens within this time of a span's end is what ended it.
_NEAR_S = 5 * MINUTE_S
#: Movement between two spans of non-wear is handling, unless it lasts so long or has so many steps.
_MIN_WEAR_S = HOUR_S
_MIN_WEAR_STEPS = 50


def time_within(starts_s: Floats, ends_s: Floats, times_s: Floats) -> Floats:
    """How much of the spans, which are in order and do not overlap, lies before each time."""
    if len(starts_s) == 0:
        return np.zeros_like(times_s)
    totals_s = np.cumsum(ends_s - starts_s)
    knots_s = np.column_stack([starts_s, ends_s]).ravel()
    before_s: Floats = np.interp(times_s, knots_s, np.repeat(np.append(0.0, totals_s), 2)[1:-1])
    return before_s


def recorded_before(walk: Walk, times_s: Floats) -> Floats:
    """The seconds with a signal before each time."""
    return time_within(walk.motion["start_s"], walk.motion["end_s"], times_s)


def worn_before(walk: Walk, times_s: Floats) -> Floats:
    """The seconds of wear before each time; NaN for a walk that an earlier version has pickled."""
    if walk._non_wear is None:
        return np.full_like(times_s, np.nan)
    spans_s = np.column_stack([walk._non_wear["start_s"], walk._non_wear["end_s"]])
    spans_s = _joined_across_handling(walk, spans_s[~_is_sleep(walk, spans_s)])
    # On a clock that runs only while there is a signal, gaps within a span do not count twice.
    starts_s, ends_s = recorded_before(walk, spans_s).T
    recorded_s = recorded_before(walk, times_s)
    return recorded_s - time_within(starts_s, ends_s, recorded_s)


def not_worn_s(walk: Walk) -> float:
    end_s = np.array([walk.duration_s])
    return float((recorded_before(walk, end_s) - worn_before(walk, end_s))[0])


def _is_sleep(walk: Walk, spans_s: Floats) -> NDArray[np.bool_]:
    """A sleeper's breathing does not show on every sensor, but turning in bed does."""
    if walk.start_time is None or len(spans_s) == 0:
        return np.zeros(len(spans_s), bool)
    starts_s, ends_s = spans_s.T
    of_day_s = wall_s(walk.start_time, np.append(starts_s, (starts_s + ends_s) / 2)) % DAY_S
    in_night = (of_day_s >= _NIGHT_FROM_S) | (of_day_s < _NIGHT_UNTIL_S)
    at_night = in_night.reshape(2, -1).any(axis=0)
    is_long = ends_s - starts_s >= _MAX_SLEEP_S
    # A stillness may be cut short by an end of the recording, or by a knock on the table.
    long_starts_s = np.append(starts_s[is_long], walk.duration_s)
    long_ends_s = np.append(ends_s[is_long], 0.0)
    is_cut = (np.abs(starts_s[:, None] - long_ends_s) < _NEAR_S).any(axis=1)
    is_cut |= (np.abs(ends_s[:, None] - long_starts_s) < _NEAR_S).any(axis=1)
    walks_at_ends = (_step_counts(walk, spans_s - _NEAR_S, spans_s + _NEAR_S) > 0).all(axis=1)
    sleep: NDArray[np.bool_] = at_night & ~is_long & ~is_cut & ~walks_at_ends
    return sleep


def _joined_across_handling(walk: Walk, spans_s: Floats) -> Floats:
    if len(spans_s) < 2:
        return spans_s
    starts_s, ends_s = spans_s.T
    stays = starts_s[1:] - ends_s[:-1] >= _MIN_WEAR_S
    stays |= _step_counts(walk, ends_s[:-1], starts_s[1:]) >= _MIN_WEAR_STEPS
    return np.column_stack([starts_s[np.append(True, stays)], ends_s[np.append(stays, True)]])


def _step_counts(walk: Walk, starts_s: Floats, ends_s: Floats) -> NDArray[np.intp]:
    step_ends_s = walk.steps["end_s"]
    return np.searchsorted(step_ends_s, ends_s) - np.searchsorted(step_ends_s, starts_s)

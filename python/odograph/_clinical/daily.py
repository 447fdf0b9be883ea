"""A walk, by calendar day."""

import math
from dataclasses import replace
from datetime import datetime, timezone, tzinfo
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._base.clock import DAY_S, HOUR_S, MINUTE_S, wall_s
from odograph._base.text import counted
from odograph._clinical.walking_bouts import OUTCOMES, outcomes, walking_bouts
from odograph._clinical.wear import recorded_before, worn_before
from odograph._core import InputError
from odograph._types.tables import Table, make_table, table_rows
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning
from odograph.formats._hints import zone_named

TOTAL_COLUMNS = ("date", "distance_m", "step_count", "speed_mps", "walking_s", "recorded_s")
OUTCOME_COLUMNS = (
    "wear_h",
    "waking_wear_h",
    "valid_day",
    "peak_1min_cadence_per_min",
    "peak_30min_cadence_per_min",
    *OUTCOMES,
)
DAILY_COLUMNS = (*TOTAL_COLUMNS, *OUTCOME_COLUMNS)
AVERAGED_COLUMNS = tuple(name for name in DAILY_COLUMNS if name not in ("date", "valid_day"))

#: Mobilise-D counts a day with over 12 hours of wear from 07:00 to 22:00, and a week with three.
WAKING_FROM_H, WAKING_UNTIL_H = 7, 22
VALID_WEAR_H = 12
_MIN_VALID_DAYS = 3
_PEAK_MINUTES = 30
#: A valid day with fewer steps may be non-wear that noise or shaking hides.
_FEW_STEPS = 100


class Minutes(NamedTuple):
    """Each minute of the clock that the recording touches. A step counts where it ends."""

    starts_s: Floats
    #: In days since 1970, and the hour and minute, as the clock shows them.
    day: NDArray[np.int64]
    hour: NDArray[np.int64]
    minute: NDArray[np.int64]
    recorded_s: Floats
    worn_s: Floats
    walking_s: Floats
    distance_m: Floats
    step_count: NDArray[np.intp]

    def by_day(self) -> list["Minutes"]:
        cuts = np.flatnonzero(np.diff(self.day)) + 1
        return list(map(Minutes, *(np.split(column, cuts) for column in self)))


def daily(walk: Walk, timezone: str | tzinfo | None = None) -> Table:
    """A row for each calendar day: distance, steps, wear, peak cadence and Mobilise-D outcomes.

    Days end at midnight in `timezone`, or else in the zone of `walk.start_time`. The table is a
    numpy structured array; its columns are described in docs/daily.md.
    """
    if not isinstance(walk, Walk):
        raise InputError(f"daily takes the Walk that analyze gives, not {type(walk).__name__}")
    start = walk.start_time
    if start is None:
        raise InputError(
            "days need the date of the recording, and it has none: see odograph inspect"
        )
    if timezone is not None:
        zone = zone_named(timezone)
        start = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
        walk = replace(walk, start_time=start)
    minutes, bouts = by_minute(walk), walking_bouts(walk)
    bout_days = minutes.day[_minute_of(minutes.starts_s, bouts["start_s"])]
    rows = [
        _totals(day) | outcomes(bouts[bout_days == day.day[0]], walk._provenance.has_gyroscope)
        for day in minutes.by_day()
    ]
    return make_table({name: np.array([row[name] for row in rows]) for name in DAILY_COLUMNS})


def by_minute(walk: Walk) -> Minutes:
    """A recording without a date is taken to start at midnight."""
    start = walk.start_time or datetime(1970, 1, 1)
    past_s = start.second + start.microsecond / 1e6
    count = max(1, math.ceil((past_s + walk.duration_s) / MINUTE_S))
    edges_s = MINUTE_S * np.arange(count + 1) - past_s
    days, of_day_s = np.divmod(wall_s(start, edges_s[:-1] + MINUTE_S / 2), DAY_S)
    steps = walk.steps
    rows = _minute_of(edges_s[:-1], steps["end_s"])
    return Minutes(
        starts_s=edges_s[:-1],
        day=days.astype(np.int64),
        hour=(of_day_s // HOUR_S).astype(np.int64),
        minute=(of_day_s % HOUR_S // MINUTE_S).astype(np.int64),
        recorded_s=np.diff(recorded_before(walk, edges_s)),
        worn_s=np.diff(worn_before(walk, edges_s)).round(6).clip(0),
        walking_s=np.bincount(rows, steps["end_s"] - steps["start_s"], count).astype(float),
        distance_m=np.bincount(rows, steps["length_m"], count).astype(float),
        step_count=np.bincount(rows, minlength=count),
    )


def _minute_of(starts_s: Floats, times_s: Floats) -> NDArray[np.intp]:
    return np.searchsorted(starts_s[1:], times_s, "right")


def _totals(day: Minutes) -> dict[str, Any]:
    distance_m, walking_s = day.distance_m.sum(), day.walking_s.sum()
    waking = (day.hour >= WAKING_FROM_H) & (day.hour < WAKING_UNTIL_H)
    waking_wear_h = (day.worn_s * waking).sum() / HOUR_S
    busiest = np.sort(day.step_count)[-_PEAK_MINUTES:]
    return {
        "date": str(np.datetime64(int(day.day[0]), "D")),
        "distance_m": distance_m,
        "step_count": day.step_count.sum(),
        "speed_mps": distance_m / walking_s if walking_s > 0 else math.nan,
        "walking_s": walking_s,
        "recorded_s": day.recorded_s.sum(),
        "wear_h": day.worn_s.sum() / HOUR_S,
        "waking_wear_h": waking_wear_h,
        "valid_day": waking_wear_h > VALID_WEAR_H,
        "peak_1min_cadence_per_min": float(busiest[-1]),
        "peak_30min_cadence_per_min": busiest.sum() / _PEAK_MINUTES,
    }


def daily_summary(days: Table) -> dict[str, Any]:
    """The number of `valid_days`, and the mean of each column over those that have a value."""
    valid = days[days["valid_day"]]
    known = {name: valid[name][np.isfinite(valid[name])] for name in AVERAGED_COLUMNS}
    means = {name: float(values.mean()) if len(values) else None for name, values in known.items()}
    return {"valid_days": len(valid), **means}


def daily_dict(days: Table) -> dict[str, Any]:
    """The keys that the days add to a walk's JSON."""
    return {"daily": table_rows(days), "daily_summary": daily_summary(days)}


def with_day_warnings(walk: Walk, days: Table, zone_given: bool) -> Walk:
    found = list(walk.warnings)
    if not zone_given and walk.start_time and walk.start_time.tzinfo is timezone.utc:
        found.append(
            QualityWarning("utc_days", "Days end at midnight UTC. For local days, give --timezone.")
        )
    valid_days = int(days["valid_day"].sum())
    if walk.duration_s > VALID_WEAR_H * HOUR_S and valid_days < _MIN_VALID_DAYS:
        found.append(
            QualityWarning(
                "few_valid_days",
                f"The recording has {counted(valid_days, 'valid day')}, with over {VALID_WEAR_H} "
                f"hours of wear from {WAKING_FROM_H}:00 to {WAKING_UNTIL_H}:00. Mobilise-D asks "
                f"for {_MIN_VALID_DAYS} before it averages them.",
            )
        )
    idle = days["date"][days["valid_day"] & (days["step_count"] < _FEW_STEPS)]
    if len(idle):
        found.append(
            QualityWarning(
                "idle_days",
                f"The means include {counted(len(idle), 'valid day')} with under {_FEW_STEPS} "
                f"steps, first {idle[0]}. A sensor that is noisy, shaken or in the post can seem "
                "worn. Check that it was.",
            )
        )
    return replace(walk, warnings=found)

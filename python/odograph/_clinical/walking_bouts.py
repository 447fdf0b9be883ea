"""Walking bouts and their daily outcomes, by the rules of Mobilise-D and under mobgap's names."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._base.clock import MINUTE_S
from odograph._types.tables import Table, make_table
from odograph._types.walk import Walk

_MIN_STRIDE_S, _MAX_STRIDE_S = 0.2, 3.0
_MIN_STRIDE_M = 0.15
_MAX_BREAK_S = 3.0
_MIN_STRIDES = 4
_STEPS_PER_STRIDE = 2
#: Times are rounded to microseconds, so that a duration that equals a limit compares as equal.
_DECIMALS = 6

#: The durations of each class of bouts: above the first, and up to the second.
_CLASSES_S = {
    "wb_all": (0.0, math.inf),
    "wb_10_30": (10.0, 30.0),
    "wb_10": (10.0, math.inf),
    "wb_30": (30.0, math.inf),
    "wb_60": (60.0, math.inf),
}
#: Each statistic, and the number of bouts that it needs. mobgap's `var` is the CV, as a ratio.
_STATISTICS: dict[str, tuple[Callable[[Floats], float | np.floating], int]] = {
    "sum": (np.sum, 0),
    "avg": (np.mean, 1),
    "median": (np.median, 1),
    "p90": (lambda values: np.percentile(values, 90), 1),
    "var": (lambda values: values.std(ddof=1) / values.mean(), 2),
}
#: A name is the class of bouts, their column and the statistic.
OUTCOMES = (
    "wb_all__count",
    "total_walking_duration_min",
    "wb_all__n_raw_initial_contacts__sum",
    "wb_all__n_turns__sum",
    "wb_all__duration_s__avg",
    "wb_all__duration_s__p90",
    "wb_all__duration_s__var",
    "wb_all__cadence_spm__avg",
    "wb_all__stride_duration_s__avg",
    "wb_all__cadence_spm__var",
    "wb_all__stride_duration_s__var",
    "wb_10_30__count",
    "wb_10_30__walking_speed_mps__avg",
    "wb_10_30__stride_length_m__avg",
    "wb_10__count",
    "wb_10__walking_speed_mps__p90",
    "wb_30__count",
    "wb_30__walking_speed_mps__avg",
    "wb_30__stride_length_m__avg",
    "wb_30__cadence_spm__avg",
    "wb_30__stride_duration_s__avg",
    "wb_30__walking_speed_mps__p90",
    "wb_30__cadence_spm__p90",
    "wb_30__walking_speed_mps__var",
    "wb_30__stride_length_m__var",
    "wb_60__count",
)


def walking_bouts(walk: Walk) -> Table:
    """A row for each bout, with the means of its strides."""
    starts_s, ends_s = (walk.strides[name].round(_DECIMALS) for name in ("start_s", "end_s"))
    times_s, lengths_m = (ends_s - starts_s).round(_DECIMALS), walk.strides["length_m"]
    rows = np.flatnonzero(
        (times_s > _MIN_STRIDE_S) & (times_s <= _MAX_STRIDE_S) & (lengths_m > _MIN_STRIDE_M)
    )
    rows = rows[np.lexsort((ends_s[rows], starts_s[rows]))]
    breaks_s = (starts_s[rows] - np.append(-np.inf, ends_s[rows])[:-1]).round(_DECIMALS)
    firsts = np.flatnonzero(breaks_s > _MAX_BREAK_S)
    counts = np.diff(firsts, append=len(rows))
    starts_s, ends_s = starts_s[rows][firsts], np.maximum.reduceat(ends_s[rows], firsts)
    times_s, lengths_m = times_s[rows], lengths_m[rows]

    def mean(values: Floats) -> Floats:
        means: Floats = np.add.reduceat(values, firsts) / counts
        return means

    def inside(events_s: Floats) -> NDArray[np.intp]:
        events_s = np.sort(events_s.round(_DECIMALS))
        return np.searchsorted(events_s, ends_s, "right") - np.searchsorted(events_s, starts_s)

    turn_counts = inside((walk.turns["start_s"] + walk.turns["end_s"]) / 2)
    columns = {
        "start_s": starts_s,
        "end_s": ends_s,
        "n_strides": counts,
        "duration_s": (ends_s - starts_s).round(_DECIMALS),
        # A sensor on the leg lists only its own foot's contacts, but has the steps of both.
        "n_raw_initial_contacts": inside(walk.steps["end_s"]),
        "n_turns": turn_counts,
        "stride_duration_s": mean(times_s),
        "cadence_spm": mean(_STEPS_PER_STRIDE * MINUTE_S / times_s),
        "stride_length_m": mean(lengths_m),
        "walking_speed_mps": mean(lengths_m / times_s),
    }
    return make_table(columns)[counts >= _MIN_STRIDES]


def outcomes(bouts: Table, sees_turns: bool) -> dict[str, float]:
    """The values of OUTCOMES. One is NaN where there are too few bouts for it."""
    found = {name: _outcome(bouts, name) for name in OUTCOMES}
    turns = "wb_all__n_turns__sum"
    return found | {turns: float(found[turns]) if sees_turns else math.nan}


def _outcome(bouts: Table, name: str) -> float:
    if name == "total_walking_duration_min":
        return float(bouts["duration_s"].sum()) / MINUTE_S
    kind, column, *statistic = name.split("__")
    above_s, up_to_s = _CLASSES_S[kind]
    chosen = bouts[(bouts["duration_s"] > above_s) & (bouts["duration_s"] <= up_to_s)]
    if column == "count":
        return len(chosen)
    # Durations are so skewed that Mobilise-D takes their median for the average.
    compute, least = _STATISTICS[
        "median" if name.endswith("_all__duration_s__avg") else statistic[0]
    ]
    value: float = np.asarray(compute(chosen[column])).item() if len(chosen) >= least else math.nan
    return value

"""The six- and two-minute walk tests: when they are, and how far the walker got."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.clock import MINUTE_S
from odograph._base.text import clock_text
from odograph._clinical.lengths import measure_lengths
from odograph._clinical.session import Session
from odograph._types.periods import periods
from odograph._types.steps import walked_m
from odograph._types.tables import Table, make_table
from odograph._types.walk import Walk
from odograph._types.walk_test import WalkTest
from odograph._types.warnings import QualityWarning

DURATIONS_S = {"6mwt": 360.0, "2mwt": 120.0}


@dataclass(frozen=True)
class Params:
    """A start's score is the share of the test's time after it that is walked, plus a bonus."""

    #: A test has at least this share of walking, and each further one of the recording the second.
    min_share: float = 0.25
    min_further_share: float = 0.6
    #: The bonus for a start after which the walker stops when the time is up.
    stop_bonus: float = 0.15
    #: That stop is at most so long before or after the end.
    stop_early_s: float = 5.0
    stop_late_s: float = 10.0
    #: The bonus for having stood for `wait_s` or more before the start, or for being the first.
    wait_bonus: float = 0.03
    wait_s: float = 10.0
    #: The start is unsure if one that is further off than `rival_s` scores within this margin.
    rival_margin: float = 0.02
    rival_s: float = 5.0
    #: It is unsure, too, if the walk goes on for so long after the end.
    max_overrun_s: float = 30.0
    min_stop_s: float = 2.0  #: A shorter pause is no stop.
    #: The test is cut short if the samples end so long before it does, or the steps so long.
    max_unrecorded_s: float = 0.5
    max_last_rest_s: float = 10.0


PARAMS = Params()


def timed_walks(
    session: Session, kind: str, course_m: float | None, params: Params = PARAMS
) -> list[WalkTest]:
    duration_s = DURATIONS_S[kind]
    starts = sorted(_starts(session, duration_s, params), key=lambda start: start[0])
    if not starts:
        raise session.no_test(
            kind, f"{params.min_share * duration_s:.0f} s or more of walking in {duration_s:.0f} s"
        )
    return [_test(session, kind, *start, course_m, params) for start in starts]


def _starts(
    session: Session, duration_s: float, params: Params
) -> Iterator[tuple[float, list[QualityWarning]]]:
    """The best first. Tests do not overlap."""
    if session.given_start_s is not None:
        end_s = min(session.given_start_s + duration_s, session.last_s)
        if walked_m(session.walk.steps, session.given_start_s, end_s) > 0:
            yield session.given_start_s, []
        return
    bouts = session.walk.bouts[session.walk.bouts["start_s"] < session.last_s]
    if len(bouts) == 0:
        return
    starts_s, ends_s = bouts["start_s"].copy(), np.minimum(bouts["end_s"], session.last_s)
    walking = make_table({"start_s": starts_s, "end_s": ends_s, "length_m": ends_s - starts_s})
    shares = walked_m(walking, starts_s, starts_s + duration_s) / duration_s
    last_rows = np.searchsorted(starts_s, starts_s + duration_s - params.stop_early_s) - 1
    overruns_s = ends_s[last_rows] - starts_s - duration_s
    stops = (overruns_s > -params.stop_early_s) & (overruns_s < params.stop_late_s)
    waits = np.minimum((starts_s - np.r_[-np.inf, ends_s[:-1]]) / params.wait_s, 1.0)
    scores = shares + params.stop_bonus * stops + params.wait_bonus * waits
    scores[shares < params.min_share] = -np.inf
    while np.isfinite(scores.max()):
        best = int(scores.argmax())
        apart_s = np.abs(starts_s - starts_s[best])
        close = (apart_s > params.rival_s) & (apart_s < duration_s)
        rivals_s = starts_s[close & (scores > scores[best] - params.rival_margin)]
        start_s = float(starts_s[best])
        yield start_s, _unsure(session, start_s, rivals_s, overruns_s[best], params)
        scores[(apart_s < duration_s) | (shares < params.min_further_share)] = -np.inf


def _unsure(
    session: Session, start_s: float, rivals_s: Floats, overrun_s: float, params: Params
) -> list[QualityWarning]:
    if len(rivals_s):
        cause = f"it may as well begin at {rivals_s[0]:.1f} s"
    elif overrun_s > params.max_overrun_s:
        cause = f"the walk goes on for {overrun_s:.0f} s after its end"
    elif session.is_at_edge(start_s):
        cause = "the walker is not seen standing before it, so the recording may have begun late"
    else:
        return []
    return [
        QualityWarning(
            "start_unsure",
            f"The test was taken to begin at {start_s:.1f} s, but {cause}. Check the kind of test, "
            "or give --start.",
        )
    ]


def _test(
    session: Session,
    kind: str,
    start_s: float,
    doubts: list[QualityWarning],
    course_m: float | None,
    params: Params,
) -> WalkTest:
    duration_s = DURATIONS_S[kind]
    recorded = session.last_s > start_s + duration_s - params.max_unrecorded_s
    end_s = start_s + duration_s if recorded else session.last_s
    total_s = duration_s if recorded else end_s - start_s
    walk = session.part(start_s, end_s)
    lengths = measure_lengths(walk, start_s, end_s, course_m)
    distance_m = float(lengths.table["distance_m"].sum())
    rest_s = end_s - walk.steps["end_s"][-1]
    if not recorded or rest_s > params.max_last_rest_s:
        cause = (
            f"The walker stopped for good after {clock_text(total_s - rest_s)}"
            if recorded
            else f"The signal ends after {clock_text(total_s)}"
        )
        short = QualityWarning(
            "test_cut_short",
            f"{cause} of the test's {clock_text(duration_s)}. The distance is that of this time.",
        )
        doubts = [short, *doubts]
    return WalkTest(
        kind=kind,
        walk=walk,
        start_s=start_s,
        end_s=end_s,
        total_s=total_s,
        distance_m=distance_m,
        distance_interval_m=lengths.distance_interval_m,
        speed_mps=distance_m / total_s,
        warnings=[*doubts, *lengths.warnings, *walk.warnings],
        course_m=lengths.course_m,
        laps=lengths.laps,
        lengths=lengths.table,
        minutes=_minutes(walk, lengths.table, start_s, end_s),
        stops=_stops(walk, start_s, end_s, params),
    )


def _minutes(walk: Walk, lengths: Table, start_s: float, end_s: float) -> Table:
    """Within each length, the distance is spread over the time as the IMU measured it."""
    minutes = periods(walk.steps, walk.turns, start_s, end_s, MINUTE_S)
    measured_m, stated_m = (np.r_[0.0, lengths[n].cumsum()] for n in ("measured_m", "distance_m"))
    reached_m = np.interp(np.r_[0.0, minutes["distance_m"].cumsum()], measured_m, stated_m)
    minutes["distance_m"] = np.diff(reached_m)
    minutes["speed_mps"] = minutes["distance_m"] / (minutes["end_s"] - minutes["start_s"])
    return minutes


def _stops(walk: Walk, start_s: float, end_s: float, params: Params) -> Table:
    """A gap in the signal is no stop."""
    from_s, to_s = np.r_[start_s, walk.steps["end_s"]], np.r_[walk.steps["start_s"], end_s]
    spans = {name: walk.motion[name] for name in ("start_s", "end_s")}
    seen = make_table(spans | {"length_m": spans["end_s"] - spans["start_s"]})
    stops = walked_m(seen, from_s, to_s) >= params.min_stop_s
    return make_table(
        {"start_s": from_s[stops], "end_s": to_s[stops], "duration_s": (to_s - from_s)[stops]}
    )

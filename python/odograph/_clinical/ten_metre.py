"""The ten-metre walk test: the speed over the timed part of each pass."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from odograph._base.text import counted
from odograph._clinical import course
from odograph._clinical.lengths import plausible_ratios
from odograph._clinical.session import Session
from odograph._types.steps import walked_m
from odograph._types.tables import Table, make_table
from odograph._types.walk import Walk
from odograph._types.walk_test import WalkTest
from odograph._types.warnings import QualityWarning

USUAL_COURSE_M = 10.0
USUAL_TIMED_M = 6.0
_LISTED_WALKS = 6


@dataclass(frozen=True)
class Params:
    max_pause_s: float = 4.0  #: A longer pause ends a pass, as a U-turn does.
    #: By the IMU, a pass is between these shares of the course.
    min_share: float = 0.7
    max_share: float = 1.6
    #: Over the timed part, the ends are at least this share of the path apart.
    min_straightness: float = 0.9
    #: The SD of a pass's true length about a stated course: where the feet start and stop.
    end_sigma_m: float = 0.4
    max_speed_ratio: float = 1.2  #: Passes whose speeds differ more were walked at other paces.
    #: A walk within this share of the passes' length may have been meant as one.
    like_share: float = 0.3


PARAMS = Params()


def ten_metre_walk(
    session: Session,
    course_m: float | None,
    timed_m: float | tuple[float, float],
    params: Params = PARAMS,
) -> WalkTest:
    """`timed_m` is the length of the middle part, or the distances of its ends from the start."""
    walk = session.part(session.first_s, session.last_s)
    route = course.route_of(walk)
    nominal_m = course_m or USUAL_COURSE_M
    if isinstance(timed_m, tuple):
        needed_m, length_m = timed_m[1], timed_m[1] - timed_m[0]
    else:
        needed_m = length_m = timed_m
    least_m = max(params.min_share * nominal_m, 0.0 if course_m else needed_m)
    most_m = params.max_share * max(nominal_m, needed_m)
    rows, others_m = [], []
    for start_s, end_s in _straights(walk, route, params):
        before_m, measured_m = (walked_m(walk.steps, *s) for s in ((0, start_s), (start_s, end_s)))
        whole_m = course_m or measured_m
        first_m = timed_m[0] if isinstance(timed_m, tuple) else (whole_m - length_m) / 2
        marks_m = before_m + np.array([first_m, first_m + length_m]) * measured_m / whole_m
        timed = (route.along_m >= marks_m[0]) & (route.along_m <= marks_m[1])
        directions = np.exp(1j * np.radians(route.heading_deg[timed]))
        straight = abs(directions.sum()) >= params.min_straightness * len(directions)
        if not (least_m <= measured_m <= most_m and straight):
            others_m.append(measured_m)
            continue
        from_s, to_s = np.interp(marks_m, route.along_m, route.t_s).clip(start_s, end_s)
        rows.append(
            (from_s, to_s, length_m, length_m / (to_s - from_s), measured_m, start_s, end_s)
        )
    if not rows:
        longest = ", ".join(f"{each:.1f}" for each in sorted(others_m)[::-1][:_LISTED_WALKS])
        raise session.no_test(
            "10mwt",
            f"a straight walk of {least_m:.0f} to {most_m:.0f} m between stops or U-turns",
            longest and f"the longest such walks, straight or not, are {longest} m",
        )
    names = (
        "start_s",
        "end_s",
        "distance_m",
        "speed_mps",
        "measured_m",
        "pass_start_s",
        "pass_end_s",
    )
    passes = make_table(dict(zip(names, np.array(rows).T, strict=True)))
    walk = session.part(passes["pass_start_s"][0], passes["pass_end_s"][-1])
    low, high = np.divide(walk.distance_interval_m, walk.distance_m)
    warnings = [*_paces(passes["speed_mps"].tolist(), params), *_left_out(passes, others_m, params)]
    if course_m is not None or isinstance(timed_m, tuple):
        warnings += _cut(session, passes, params)
    if course_m is not None:
        slack = 2 * params.end_sigma_m / course_m
        ratios = passes["measured_m"] / course_m
        least, most = plausible_ratios(walk)
        odd = (ratios * least > 1 + slack) | (ratios * most < 1 - slack)
        ends = [1 - slack, 1 + slack, *(ratios[odd] * low), *(ratios[odd] * high)]
        low, high = min(ends), max(ends)
        if odd.any():
            warnings.append(_mismatch(float(passes["measured_m"][odd][0]), course_m))
    total_s = float((passes["end_s"] - passes["start_s"]).mean())
    return WalkTest(
        kind="10mwt",
        walk=walk,
        start_s=float(passes["start_s"][0]),
        end_s=float(passes["end_s"][-1]),
        total_s=total_s,
        distance_m=length_m,
        distance_interval_m=(float(low * length_m), float(high * length_m)),
        speed_mps=length_m / total_s,
        warnings=[*warnings, *walk.warnings],
        course_m=course_m,
        lengths=passes,
    )


def _straights(walk: Walk, route: course.Route, params: Params) -> Iterator[tuple[float, float]]:
    """The walking between pauses and U-turns."""
    turns_s = course.u_turns_s(route)
    pauses = walk.steps["start_s"][1:] - walk.steps["end_s"][:-1] > params.max_pause_s
    for steps in np.split(walk.steps, 1 + np.flatnonzero(pauses)) if walk.step_count else ():
        start_s, end_s = steps["start_s"][0], steps["end_s"][-1]
        yield from pairwise([start_s, *turns_s[(turns_s > start_s) & (turns_s < end_s)], end_s])


def _paces(speeds_mps: list[float], params: Params) -> Iterator[QualityWarning]:
    if max(speeds_mps) > params.max_speed_ratio * min(speeds_mps):
        yield QualityWarning(
            "passes_differ",
            f"The passes range from {min(speeds_mps):.2f} to {max(speeds_mps):.2f} m/s, so their "
            "mean mixes paces. Read each pass, or choose some with --start and --end.",
        )


def _left_out(passes: Table, others_m: list[float], params: Params) -> Iterator[QualityWarning]:
    usual_m = np.median(passes["measured_m"])
    alike_m = [each for each in others_m if abs(each / usual_m - 1) < params.like_share]
    if alike_m:
        listed = ", ".join(f"{each:.1f}" for each in alike_m[:_LISTED_WALKS])
        yield QualityWarning(
            "passes_left_out",
            f"The result leaves out {counted(len(alike_m), 'walk')} of about a pass's length "
            f"({listed} m) as too short, too long or not straight. Check the count of passes "
            "against your own, and --course.",
        )


def _cut(session: Session, passes: Table, params: Params) -> Iterator[QualityWarning]:
    """The course and the marks are laid from the ends of a pass, so those must be its own."""
    for time_s, border_s, outward in (
        (passes["pass_start_s"][0], session.first_s, -1),
        (passes["pass_end_s"][-1], session.last_s, 1),
    ):
        beyond_s = sorted((border_s, border_s + outward * params.max_pause_s))
        goes_on = walked_m(session.walk.steps, *beyond_s) > 2 * params.end_sigma_m
        if session.is_at_edge(time_s) or (goes_on and np.isclose(time_s, border_s)):
            yield QualityWarning(
                "pass_cut",
                f"The walker is not seen standing at {time_s:.1f} s, where the recording or its "
                "part cuts a pass. The result holds only if that is an end of the course. Else "
                "leave out --course, or choose whole passes with --start and --end.",
            )


def _mismatch(measured_m: float, course_m: float) -> QualityWarning:
    return QualityWarning(
        "course_mismatch",
        f"The IMU measures {measured_m:.1f} m for a pass, not {course_m:g} m. The speed rests on "
        "the course. Give --course only if the walker starts and stops at its ends.",
    )

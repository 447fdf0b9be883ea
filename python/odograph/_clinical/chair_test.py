"""The timed up-and-go: which sensors can do it, and its result from the borders of its phases."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from odograph._analysis.analyze import analyze
from odograph._clinical.session import Session
from odograph._clinical.up_and_go import UpAndGo, find_up_and_go, trace_of
from odograph._core import InputError
from odograph._core.placement import traits
from odograph._input.corrections import checked_recording
from odograph._types.tables import make_table
from odograph._types.walk import Walk
from odograph._types.walk_test import PHASES, WalkTest
from odograph._types.warnings import QualityWarning

#: The segments that show both the transfers and the turns.
_PLACEMENTS = ("waist", "chest", "thigh", "pocket")
#: On so few steps, a phone in a pocket can pass for one of these.
_LIKE_A_POCKET = ("hand", "bag", "arm", "shank")
_NEEDS = "rising from a seat, a walk, a half turn, the walk back, a turn and sitting down"
#: A longer walk is an errand. The usual test has 6 m, and its extended form 14 or 20 m.
_MAX_WALK_M = 30.0
#: The walk of the usual test is not measured longer than this.
_USUAL_WALK_M = 12.0
#: The IMU contradicts a stated course by this factor. It is rough on so short a walk.
_MAX_COURSE_RATIO = 1.8
#: A test may reach over a given start or end by this much.
_SLACK_S = 1.0
#: A given start is the word "go" if the sitter moves within this time. Else it limits the search.
_MAX_REACTION_S = 2.0
#: The sitter was seen at rest if the signal reaches this far beyond the test.
_MIN_MARGIN_S = 0.02


def check_placement(placement: str, found: bool = False) -> None:
    if placement not in ("auto", *_PLACEMENTS):
        how = f"seems to be at the {placement}" if found else f"is at the {placement}"
        raise InputError(
            f"the sensor {how}, which does not show rising and turning well enough to time an "
            f"up-and-go: it needs the {', '.join(_PLACEMENTS[:-1])} or {_PLACEMENTS[-1]}"
            + ". If it was at one of those, state the placement (--placement)"
            * found
        )


def chair_tests(session: Session, course_m: float | None) -> list[WalkTest]:
    placement, was_found = session.walk.placement, session.walk._provenance.placement_found
    if was_found and placement in _LIKE_A_POCKET:
        with suppress(InputError):
            return _tests(_as_pocket(session), course_m)
    check_placement(placement, was_found)
    return _tests(session, course_m)


def _as_pocket(session: Session) -> Session:
    walk = analyze(session.rec, "pocket", **session.options)
    unsure = QualityWarning(
        "placement_unsure",
        f"The steps look like those of a sensor at the {session.walk.placement}, but it was taken "
        "to be in a pocket. The times hold only for the trunk, the thigh or a pocket. State the "
        "placement to be sure.",
    )
    warnings = [unsure, *(each for each in walk.warnings if each.code != "placement_mismatch")]
    made = replace(walk._provenance, placement_found=True)
    walk = replace(walk, duration_s=session.walk.duration_s, settings=session.walk.settings)
    return replace(session, walk=replace(walk, warnings=warnings, _provenance=made))


def _tests(session: Session, course_m: float | None) -> list[WalkTest]:
    rec = checked_recording(session.rec)
    if rec.gyr is None or not session.walk._provenance.has_gyroscope:
        raise InputError("the turns of an up-and-go need a gyroscope: record with one")
    trace = trace_of(rec)
    found, seen = find_up_and_go(trace, traits(session.walk.placement).on_trunk)
    tests = []
    for each in found:
        start_s, end_s = each.borders_s[0], each.borders_s[-1]
        if start_s < session.first_s - _SLACK_S or end_s > session.last_s + _SLACK_S:
            seen = f"a test from {start_s:.1f} to {end_s:.1f} s, outside the part that was given"
            continue
        test = _test(session, each, course_m, (trace.t_s[0], trace.t_s[-1]))
        if test.walk.distance_m > max(_MAX_WALK_M, 2 * _MAX_COURSE_RATIO * (course_m or 0.0)):
            seen = f"a walk from seat to seat at {start_s:.1f} s that is too long for a test"
        else:
            tests.append(test)
    if not tests:
        raise session.no_test("tug", _NEEDS, seen)
    first, given_s = tests[0], session.given_start_s
    if given_s is not None and first.start_s > given_s:
        unused = QualityWarning(
            "start_unsure",
            f"The sitter first moves {first.start_s - given_s:.1f} s after the given start, and "
            "the time counts from that movement. If the start was the word to go, add that wait.",
        )
        tests[0] = replace(first, warnings=[unused, *first.warnings])
    return tests


def _test(
    session: Session, found: UpAndGo, course_m: float | None, signal_s: tuple[float, float]
) -> WalkTest:
    borders_s = np.array(found.borders_s)
    given_s = session.given_start_s
    if given_s is not None and borders_s[0] - given_s < _MAX_REACTION_S:
        borders_s[0] = min(given_s, borders_s[1])
    start_s, end_s = float(borders_s[0]), float(borders_s[-1])
    walk = session.part(start_s, end_s)
    distance_m = walk.distance_m if course_m is None else 2 * course_m
    rests = (
        found.rests[0] and found.borders_s[0] > signal_s[0] + _MIN_MARGIN_S,
        found.rests[1] and end_s < signal_s[1] - _MIN_MARGIN_S,
    )
    spans = {"start_s": borders_s[:-1], "end_s": borders_s[1:], "label": np.array(PHASES)}
    return WalkTest(
        kind="tug",
        walk=walk,
        start_s=start_s,
        end_s=end_s,
        total_s=end_s - start_s,
        distance_m=distance_m,
        distance_interval_m=walk.distance_interval_m if course_m is None else (distance_m,) * 2,
        speed_mps=distance_m / (end_s - start_s),
        warnings=[*_doubts(walk, rests, course_m), *walk.warnings],
        course_m=course_m,
        phases=make_table(spans | {"duration_s": np.diff(borders_s)}),
    )


def _doubts(
    walk: Walk, rests: tuple[bool, bool], course_m: float | None
) -> Iterator[QualityWarning]:
    if not all(rests):
        sides = " or ".join(
            word for word, rest in zip(("before", "after"), rests, strict=True) if not rest
        )
        yield QualityWarning(
            "no_rest",
            f"The sitter is not seen at rest {sides} the test, so its time is less sure. Record "
            "two seconds of quiet sitting at each end.",
        )
    low_m, high_m = walk.distance_interval_m
    if course_m is None:
        contradicts = low_m > _USUAL_WALK_M
    else:
        contradicts = not low_m / _MAX_COURSE_RATIO < 2 * course_m < high_m * _MAX_COURSE_RATIO
    if contradicts:
        course = "the usual 3" if course_m is None else f"{course_m:g}"
        yield QualityWarning(
            "course_mismatch",
            f"The IMU measures a walk of {walk.distance_m:.1f} m, which does not fit {course} m "
            "out and back. Check that this is a test, and give its --course.",
        )

"""Finds and measures the clinical walk tests of a recording."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from odograph._analysis.analyze import analyze, source_blocks
from odograph._analysis.part import CONTEXT_S
from odograph._base.arrays import as_floats, as_positive
from odograph._base.files import PathLike
from odograph._clinical.chair_test import chair_tests, check_placement
from odograph._clinical.reference import Walker, with_prediction
from odograph._clinical.session import Session
from odograph._clinical.ten_metre import USUAL_TIMED_M, ten_metre_walk
from odograph._clinical.timed_walk import DURATIONS_S, timed_walks
from odograph._core import InputError
from odograph._input.blocks import between, joined
from odograph._types.keywords import Placement, Unpack, WalkKeywords, WalkTestKind
from odograph._types.options import as_profile
from odograph._types.recording import Recording, checked_span
from odograph._types.settings import plain
from odograph._types.steps import walked_m
from odograph._types.walk_test import TEST_KINDS, WalkTest
from odograph._types.warnings import QualityWarning, first_of_each

#: The samples are held in memory, so a longer recording needs a start and an end.
_MAX_SEARCH_S = 4 * 3600.0
#: Running or stairs are no stray labels if they make up this share of a pass or a minute.
_MAX_OTHER_SHARE = 0.25
_SEXES = {"male": "male", "m": "male", "female": "female", "f": "female"}
#: The ranges outside which a value is a mistake, such as one of the unit.
_RANGES = {"course_m": (1.0, 2000.0), "age_years": (2.0, 120.0), "weight_kg": (10.0, 400.0)}


@dataclass(frozen=True)
class Protocol:
    """The options of a test itself."""

    kind: str
    course_m: float | None
    timed_m: float | tuple[float, float] | None
    age_years: float | None
    sex: str | None
    weight_kg: float | None


def walk_test(
    rec: Recording | PathLike,
    kind: WalkTestKind | str,
    placement: Placement | str = "auto",
    *,
    course_m: float | None = None,
    timed_m: float | Sequence[float] | None = None,
    age_years: float | None = None,
    sex: str | None = None,
    weight_kg: float | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    **options: Unpack[WalkKeywords],
) -> WalkTest:
    """Find and measure a "6mwt", "2mwt", "10mwt" or "tug". The `options` are those of `analyze`.

    `course_m` is the length from turn to turn, of a lap, of a pass, or from the chair to the turn.
    `timed_m` is the timed part of a ten-metre pass: the length of its middle, or the distances of
    two marks from its start. `age_years`, `sex`, `weight_kg` and `height_m` give the predicted
    six-minute distance. The start is found unless `start_s` gives it, and nothing after `end_s`
    counts. The result is the first test, and its `tests` are all of them. Raises InputError,
    which says what was seen, if there is none.
    """
    protocol = check_test_options(
        kind, course_m=course_m, timed_m=timed_m, age_years=age_years, sex=sex, weight_kg=weight_kg
    )
    if protocol.kind == "tug":
        check_placement(str(placement))
    session = _session(rec, placement, protocol, start_s, end_s, dict(options))
    if protocol.kind == "tug":
        tests = chair_tests(session, protocol.course_m)
    elif protocol.kind == "10mwt":
        tests = [ten_metre_walk(session, protocol.course_m, protocol.timed_m or USUAL_TIMED_M)]
    else:
        tests = timed_walks(session, protocol.kind, protocol.course_m)
    profile = as_profile(options.get("profile"))
    height_m = options.get("height_m") or (profile.height_m if profile else None)
    walker = Walker(protocol.age_years, protocol.sex, height_m, protocol.weight_kg)
    settings = copy.deepcopy(session.walk.settings)
    settings["options"] |= plain({"start_s": start_s, "end_s": end_s})
    settings["test"] = plain(asdict(protocol))
    first, *later = (
        with_prediction(
            replace(
                test,
                settings=settings,
                warnings=first_of_each([*test.warnings, *_other_gait(test)]),
            ),
            walker,
            whole=test.total_s == DURATIONS_S.get(protocol.kind),
        )
        for test in tests
    )
    if not later:
        return first
    several = QualityWarning(
        "several_tests",
        f"The recording has {len(tests)} tests, and this is the first. All are listed under tests.",
    )
    return replace(first, warnings=[*first.warnings, several], _later=tuple(later))


def _other_gait(test: WalkTest) -> Iterator[QualityWarning]:
    spans, steps = test.lengths if test.kind == "10mwt" else test.minutes, test.walk.steps
    if len(spans) == 0:
        return
    times_s = spans["start_s"], spans["end_s"]
    for gait, rows in (
        ("running", steps["motion"] == "run"),
        ("stairs or a steep slope", np.isin(steps["terrain"], ("up", "down"))),
    ):
        other = walked_m(steps[rows], *times_s) > _MAX_OTHER_SHARE * walked_m(steps, *times_s)
        if np.any(other):
            start_s, end_s = (each[other][0] for each in times_s)
            yield QualityWarning(
                "not_level_walking",
                f"Steps between {start_s:.0f} and {end_s:.0f} s look like {gait}, and count in the "
                "result. Check that this is the test, or choose it with --start and --end.",
            )


def check_test_options(
    kind: str,
    *,
    course_m: float | None = None,
    timed_m: float | Sequence[float] | None = None,
    age_years: float | None = None,
    sex: str | None = None,
    weight_kg: float | None = None,
) -> Protocol:
    """Raises InputError for what is wrong whatever the recording."""
    name = str(kind).strip().lower()
    if name not in TEST_KINDS:
        raise InputError(f"there is no test {kind!r}: use {', '.join(TEST_KINDS)}")
    known_sex = None if sex is None else _SEXES.get(str(sex).strip().lower())
    if sex is not None and known_sex is None:
        raise InputError(f"sex must be male or female for the reference equations, not {sex!r}")
    course_m = _in_range(course_m, "course_m")
    if timed_m is not None and name != "10mwt":
        raise InputError("timed_m (--timed) is for the ten-metre test alone: leave it out")
    return Protocol(
        name,
        course_m,
        _timed_part(timed_m, course_m) if name == "10mwt" else None,
        _in_range(age_years, "age_years"),
        known_sex,
        _in_range(weight_kg, "weight_kg"),
    )


def _in_range(given: float | None, name: str) -> float | None:
    if given is None:
        return None
    value, (low, high) = as_positive(given, name), _RANGES[name]
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}: check its unit, and give {low:g} to {high:g}")
    return value


def _timed_part(
    given: float | Sequence[float] | None, course_m: float | None
) -> float | tuple[float, float]:
    marks_m = as_floats(USUAL_TIMED_M if given is None else given, "timed_m").ravel().tolist()
    low_m, high_m = marks_m if len(marks_m) == 2 else (0.0, sum(marks_m))
    if len(marks_m) > 2 or not 0 <= low_m <= high_m - 1 < _RANGES["course_m"][1]:
        raise InputError(
            "timed_m (--timed) must be the length of the middle part, such as 6, or two rising "
            "distances from the start, such as 2 and 8; the part is 1 m or more"
        )
    if course_m is not None and high_m > course_m:
        raise InputError(
            f"the timed part needs {high_m:g} m, but the course has {course_m:g} m: give a "
            "shorter timed_m (--timed)"
        )
    return (low_m, high_m) if len(marks_m) == 2 else high_m


def _session(
    source: Recording | PathLike,
    placement: str,
    protocol: Protocol,
    start_s: float | None,
    end_s: float | None,
    given: dict[str, Any],
) -> Session:
    own = analyze.__kwdefaults__ or {}
    options = {name: value for name, value in given.items() if name in own}
    hints = {name: value for name, value in given.items() if name not in own}
    low_s, high_s = checked_span(start_s, end_s)
    if low_s < 0:
        raise InputError(f"the start ({low_s:g} s) lies before the recording: give 0 or more")
    if start_s is not None:
        high_s = min(high_s, low_s + DURATIONS_S.get(protocol.kind, float("inf")))
    blocks, reader_warnings = source_blocks(source, options.pop("progress", None), hints)
    parts = []
    for part in between(blocks, low_s, high_s, CONTEXT_S):
        parts.append(part)
        if min(part.t[-1], high_s) - low_s > _MAX_SEARCH_S:
            raise InputError(
                f"tests are looked for in at most {_MAX_SEARCH_S / 3600:g} hours: choose a part "
                "with start_s and end_s (--start, --end)"
            )
    rec = joined(parts)
    rec.warnings, rec._hints = reader_warnings(), {**rec._hints, **hints}
    first_s, last_s = max(low_s, float(rec.t[0])), min(high_s, float(rec.t[-1]))
    walk = replace(analyze(rec, placement, **options), duration_s=float(rec.t[-1]))
    return Session(rec, walk, options, None if start_s is None else low_s, first_s, last_s)

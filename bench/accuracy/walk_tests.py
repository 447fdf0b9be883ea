"""Print how well the walk tests agree with the truth.

    python -m bench.accuracy.walk_tests [2mwt] [10mwt] [tug] [none]

The thresholds of the lengths and of the up-and-go are also chosen again without each person, and
scored on that person. `none` looks for an up-and-go in recordings that have none.
"""

import sys
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np

import odograph as og
from bench import datasets
from bench.accuracy.gait_table import true_strides
from bench.datasets import Case
from bench.metrics import agreement
from odograph._clinical import course, lengths, up_and_go
from odograph._types.steps import walked_m

#: From turn to turn, the path in `waist_felius` is this much longer than its stated course.
_TURN_M = 0.6
_SLOW_MPS = 0.4
_GRID_S = 0.02
#: A truth is whole if the IMU sees less than this share of the distance in its holes.
_HOLE_SHARE = 0.005


def attempt(case: Case, kind: str, **options: Any) -> og.WalkTest | None:
    try:
        return og.walk_test(case.recording, kind, **options)
    except og.InputError:
        return None


def _true_speeds_mps(case: Case, t_s: np.ndarray) -> np.ndarray:
    """At each time, the mean of the feet that have a true stride then; else zero."""
    true = true_strides(case)
    during = (t_s[:, None] >= true["start_s"]) & (t_s[:, None] < true["end_s"])
    speeds_mps = during @ (true["length_m"] / (true["end_s"] - true["start_s"]))
    return speeds_mps / np.maximum(during.sum(axis=1), 1)


def true_distance_m(case: Case, start_s: float, end_s: float) -> float:
    return float(_true_speeds_mps(case, np.arange(start_s, end_s, _GRID_S)).sum() * _GRID_S)


def unscored_m(case: Case, test: og.WalkTest) -> float:
    """What the IMU measures between two true bouts, where the truth may lack a turn's strides."""
    pauses_s = [(a["end_s"], b["start_s"]) for a, b in pairwise(case.truth["bouts"])]
    return sum(walked_m(test.walk.steps, *pause_s) for pause_s in pauses_s)


def left_out(people: list[str], costs: np.ndarray) -> np.ndarray:
    """For each recording, the row of `costs` with the least mean over the other people."""
    others = np.array(people)[:, None] != np.array(people)
    return np.array([costs[:, each].mean(axis=1).argmin() for each in others])


def two_minute_cases() -> list[tuple[Case, float]]:
    """The whole tests, each with its course."""
    whole = [case for case in datasets.load("waist_felius") if case.name.endswith("_1")]
    return [(case, case.meta["feet"]["course_m"] + _TURN_M) for case in whole]


def two_minutes() -> None:
    cases = two_minute_cases()
    tried = [(c, m, attempt(c, "2mwt", placement="waist", course_m=m)) for c, m in cases]
    found = [(case, course_m, test) for case, course_m, test in tried if test]
    print(f"waist_felius: {len(found)} of {len(cases)} tests found")
    true_m = np.array([true_distance_m(case, t.start_s, t.end_s) for case, _, t in found])
    holes_m = np.array([unscored_m(case, test) for case, _, test in found])
    whole = holes_m < _HOLE_SHARE * true_m
    true_m += holes_m
    speeds = np.array([case.meta["speed_mps"] for case, _, _ in found])
    tests = [test for _, _, test in found]

    def by_course(params: lengths.Params) -> list[float]:
        tables = (
            lengths.measure_lengths(t.walk, t.start_s, t.end_s, m, params) for _, m, t in found
        )
        return [each.table["distance_m"].sum() for each in tables]

    grid = product((0.4, 0.7, 1.0), (1.5, 2.5, 4.0), (100, 120, 140), (0.2, 0.3))
    trials_m = np.array(
        [by_course(lengths.Params(course.Params(*shape), tolerance)) for *shape, tolerance in grid]
    )
    chosen = left_out([case.person for case, _, _ in found], np.abs(trials_m / true_m - 1))
    estimates = {
        "with the course": np.array([test.distance_m for test in tests]),
        "thresholds without the person": trials_m[chosen, np.arange(len(tests))],
        "without the course": np.array([test.walk.distance_m for test in tests]),
    }
    covered = np.array([t.distance_interval_m for t in tests]) - true_m[:, None]
    bands = {
        f"over {_SLOW_MPS} m/s": speeds > _SLOW_MPS,
        "of those, with a whole truth": (speeds > _SLOW_MPS) & whole,
        "slower": speeds <= _SLOW_MPS,
        "all": speeds > 0,
    }
    for band, rows in bands.items():
        print(f"  {band}: {rows.sum()} tests")
        for name, found_m in estimates.items():
            errors = 100 * np.abs(found_m / true_m - 1)[rows]
            median, ninth, worst = np.quantile(errors, (0.5, 0.9, 1.0))
            print(
                f"    {name:30} median {median:.2f} %  nine in ten {ninth:.2f}  worst {worst:.1f}"
            )
        print("    in m:", agreement(estimates["with the course"][rows], true_m[rows]))
        codes = Counter(
            w.code for t, row in zip(tests, rows, strict=True) if row for w in t.warnings
        )
        print(f"    covered {np.mean(covered[rows].prod(axis=1) <= 0):.0%}; warnings {dict(codes)}")
    for ratio in (0.8, 1.2):
        wrong = (
            lengths.measure_lengths(t.walk, t.start_s, t.end_s, ratio * m) for _, m, t in found
        )
        noticed = sum(any(w.code == "course_mismatch" for w in each.warnings) for each in wrong)
        print(f"  with {ratio} times the course, {noticed} are warned of")
    early_s = [
        test.start_s - next(b for b in case.truth["bouts"] if b["end_s"] > test.start_s)["start_s"]
        for case, _, test in found
    ]
    print("  start less the first true contact, s, at 5, 50 and 95 %:", end=" ")
    print(np.quantile(early_s, (0.05, 0.5, 0.95)).round(1))


def ten_metres() -> None:
    rows, counts = [], Counter()
    for case in datasets.load("waist_ipol"):
        test = attempt(case, "10mwt", **case.options)
        counts[len(test.lengths) if test else 0] += 1
        for each in test.lengths if test else ():
            span_s = each["start_s"], each["end_s"]
            rows.append((each["speed_mps"], true_distance_m(case, *span_s) / np.ptp(span_s)))
    print(f"waist_ipol, recordings by passes found: {dict(counts)}")
    print("  speed of a pass:", agreement(*np.transpose(rows)))
    rows, counts = [], Counter()
    for case in datasets.load("foot_pennstate"):
        if "als" in case.name:
            test = attempt(case, "10mwt", **case.options)
            for bout in case.truth["bouts"]:
                middle_s = (bout["start_s"] + bout["end_s"]) / 2
                passes = test.lengths if test else []
                same = [p["speed_mps"] for p in passes if p["start_s"] < middle_s < p["end_s"]]
                counts["found" if same else "missed"] += 1
                rows += [(x, bout["distance_m"] / (bout["end_s"] - bout["start_s"])) for x in same]
    print(f"foot_pennstate with ALS, against a stopwatch: {dict(counts)}")
    print("  speed of a pass:", agreement(*np.transpose(rows)))


def true_borders_s(case: Case) -> list[float]:
    test = case.truth["test"]
    return [*(phase["start_s"] for phase in test["phases"]), test["end_s"]]


def _print_borders(name: str, errors_s: np.ndarray) -> None:
    total_s = errors_s[:, -1] - errors_s[:, 0]
    print(
        f"  {name:30} total {np.abs(total_s).mean():.2f} s (bias {total_s.mean():+.2f}), borders",
        np.abs(errors_s).mean(axis=0).round(2),
    )


def up_and_go_tests() -> None:
    cases = datasets.load("pocket_tug")
    tests = [attempt(case, "tug") for case in cases]
    print(f"pocket_tug: tests per recording {Counter(len(t.tests) if t else 0 for t in tests)}")
    true_s = np.array([true_borders_s(case) for case in cases])
    found_s = np.array([[*t.phases["start_s"], t.end_s] if t else [np.nan] * 6 for t in tests])
    _print_borders("as shipped", found_s - true_s)
    print("  total, s:", agreement(np.ptp(found_s, axis=1), np.ptp(true_s, axis=1)))

    traces = [up_and_go.trace_of(case.recording) for case in cases]
    trials = []
    for rest, seated, upright in product((0.1, 0.2, 0.3), (0.05, 0.1, 0.2), (0.2, 0.3, 0.4)):
        params = up_and_go.Params(rest_share=rest, seated_share=seated, upright_share=upright)
        searches = (
            up_and_go.find_up_and_go(t, False, replace(params, shifts_s=(0,) * 6)) for t in traces
        )
        trials.append([s.tests[0].borders_s if s.tests else [np.inf] * 6 for s in searches])
    errors_s, people = np.array(trials) - true_s, np.array([case.person for case in cases])
    held_out = []
    for person in np.unique(people):
        others_s = errors_s[:, people != person]
        shifts_s = -np.median(others_s, axis=1, keepdims=True)
        best = np.abs(others_s + shifts_s).mean(axis=(1, 2)).argmin()
        held_out += list(errors_s[best, people == person] + shifts_s[best])
    _print_borders("thresholds without the person", np.array(held_out))

    cases = datasets.load("waist_tug")
    tests = [attempt(case, "tug", placement="waist") for case in cases]
    errors_s = np.array(
        [t.total_s - c.truth["test"]["total_s"] for c, t in zip(cases, tests, strict=True) if t]
    )
    print(f"waist_tug: tests per recording {Counter(len(t.tests) if t else 0 for t in tests)}")
    print(
        f"  total less seat-off to seat-on: {errors_s.mean():+.2f} ± {errors_s.std(ddof=1):.2f} s"
    )


def false_tests() -> None:
    names = datasets.sets_named(["waist", "chest", "thigh", "pocket"])
    cases = [case for name in names if "tug" not in name for case in datasets.load(name)]
    cases = [case for case in cases if case.recording.gyr is not None]
    wrong = [case.name for case in cases if attempt(case, "tug", **case.options)]
    print(f"an up-and-go is found in {len(wrong)} of {len(cases)} other recordings:", *wrong)


def main() -> None:
    parts = {"2mwt": two_minutes, "10mwt": ten_metres, "tug": up_and_go_tests, "none": false_tests}
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()

"""Accuracy off the leg, on people and sources that its models have not seen.

    python -m bench.accuracy.held_out [person] [source] [--sets trunk|limb] [--shipped-classifiers]

The step-length prior and its errors are refitted without each person, and the two classifiers
without a quarter of the people at a time; or all three without the whole source. That takes about
half an hour. The prior is always fitted on the steps of the shipped classifiers. The
thresholds and noise settings of the pipeline were chosen with these sets in view, and stay.
"""

import argparse
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import odograph as og
from bench import datasets
from bench.datasets import Case
from bench.fit import gait_classifiers, step_priors
from bench.fit._gait_examples import family_of
from bench.metrics import Result, distances, format_figures, score
from odograph._analysis.internals import Models, current_internals, internals
from odograph._types.steps import shares_inside

SETS = (
    "waist_felius", "waist_ipol", "waist_sle", "waist_rtk", "waist_clinic", "waist_mobilised",
    "waist_stanford",
)  # fmt: skip
LIMB_SETS = (
    "pocket_sle", "pocket_inria", "pocket_oxford", "pocket_weallwalk", "thigh_sle", "thigh_marpino",
    "thigh_dsads", "arm_sle", "hand_mall", "hand_sle", "hand_inria", "hand_advio", "bag_sle",
    "phone_oxford", "wrist_dsads", "wrist_stanford", "wrist_bangle",
)  # fmt: skip
#: The bands of `waist_felius`, by the true speed in m/s.
BANDS = {"over 0.8": (0.8, np.inf), "0.5 to 0.8": (0.5, 0.8), "under 0.5": (0.0, 0.5)}
FOLDS = 4
MOTION_SETS = ("chest_dsads", "waist_sisfall", "chest_accad+chest_cmu", "chest_bandai")


def cases_of(names: str) -> list[Case]:
    """Virtual clips count from 4 s."""
    cases = [case for name in names.split("+") for case in datasets.load(name)]
    return [case for case in cases if not case.meta.get("virtual") or case.recording.t[-1] >= 4]


@cache
def _prior(placement: str, left_out: str, who: str) -> og.Profile:
    fields = step_priors.fit(placement, lambda case: getattr(case, left_out) != who)
    return step_priors.profile_with(placement, fields)


def prior_without(case: Case, left_out: str) -> og.Profile:
    """`left_out` is "person" or "source"."""
    return _prior(case.meta["placement"], left_out, getattr(case, left_out))


class LeftOut(NamedTuple):
    """What the models of a figure have not seen."""

    #: It is "person" or "source".
    kind: str
    #: Whether the classifiers are refitted too, which is slow.
    classifiers: bool = False

    def group_of(self, person: str, source: str) -> object:
        if self.kind == "source" or source == "simulated":
            return source
        return zlib.crc32(person.encode()) % FOLDS


@cache
def _classifiers(family: str, left_out: LeftOut, group: object) -> Models:
    return gait_classifiers.fit(
        family, lambda seen: left_out.group_of(seen.person, seen.source) != group
    )


@contextmanager
def _as_stranger(case: Case, left_out: LeftOut) -> Iterator[og.Profile]:
    """Puts the classifiers without this case in place, and gives the prior without it."""
    prior = prior_without(case, left_out.kind)
    group = left_out.group_of(case.person, case.source)
    family = family_of(case.meta["placement"])
    models = _classifiers(family, left_out, group) if left_out.classifiers else None
    with internals(prior_only=current_internals().prior_only, models=models):
        yield prior


def uncalibrated(names: str, left_out: LeftOut, **options: Any) -> list[Result]:
    def analyze(case: Case) -> og.Walk | None:
        with _as_stranger(case, left_out) as prior:
            return case.analyze(profile=prior, **options)

    return [(case, analyze(case)) for case in cases_of(names)]


def without_gyroscope(names: str, left_out: LeftOut) -> list[Result]:
    def analyze(case: Case) -> og.Walk:
        rec = og.Recording(case.recording.acc, t=case.recording.t)
        with _as_stranger(case, left_out) as prior:
            return og.analyze(rec, **case.options, profile=prior)

    return [(case, analyze(case)) for case in cases_of(names)]


def in_band(results: list[Result], band: str) -> list[Result]:
    low, high = BANDS[band]
    return [(case, walk) for case, walk in results if low < case.meta["speed_mps"] <= high]


def known(case: Case) -> Any:
    """What `calibrate` is told of a recording's length."""
    bouts = case.truth.get("bouts")
    if not bouts:
        return case.truth["distance_m"]
    return [(b["start_s"], b["end_s"], b["distance_m"]) for b in bouts if b["distance_m"] >= 3]


def calibrated(name: str, left_out: LeftOut, **options: Any) -> list[Result]:
    """On each person's first recording, or their 15 m walks; scored on their others.

    Where a set says who is healthy, only they count: patients change between visits.
    """
    by_person = defaultdict(list)
    for case in datasets.load(name):
        if case.meta.get("group", "healthy") == "healthy":
            by_person[case.person].append(case)
    results = []
    for own in by_person.values():
        training = [case for case in own if case.truth.get("distance_m", 20) < 20] or own[:1]
        if len(training) == len(own):
            continue
        with _as_stranger(own[0], left_out) as prior:
            recs, lengths = zip(*((case.recording, known(case)) for case in training), strict=True)
            try:
                profile = og.calibrate([*recs], [*lengths], profile=prior, **own[0].options)
            except og.InputError:  # The person goes on without a calibration.
                profile = prior
            others = [case for case in own if case not in training]
            results += [(case, case.analyze(profile=profile, **options)) for case in others]
    return results


def _show(name: str, how: str, results: list[Result], *metrics: str) -> None:
    parts = {name: results}
    if name == "waist_felius" and not how.startswith("calibrated"):
        parts |= {f"  {band} m/s": in_band(results, band) for band in BANDS}
    if name.endswith("inria"):
        runs = [(case, walk) for case, walk in results if case.meta["carry"] == "running"]
        parts = {name: [result for result in results if result not in runs], "  running": runs}
    for label, part in parts.items():
        figures = {k: v for k, v in score(part).items() if k.startswith(metrics or "")}
        print(f"{label:22} {how:17} {format_figures(figures)}", flush=True)


def step_error(case: Case, walk: og.Walk) -> float:
    """The relative error of the number of steps inside the true bouts."""
    bouts = case.truth["bouts"]
    found = sum(shares_inside(walk.steps, bout["start_s"], bout["end_s"]).sum() for bout in bouts)
    return abs(found / sum(bout["step_count"] for bout in bouts) - 1)


def silent_losses(results: list[Result]) -> list[str]:
    """The recordings that lose half of their distance without a warning."""
    totals = ((case, walk, np.sum(distances(case, walk), axis=0)) for case, walk in results)
    return [c.name for c, walk, (found, true) in totals if found < true / 2 and not walk.warnings]


def _show_slow_walks(results: list[Result]) -> None:
    for low, high in ((0.3, np.inf), (0.3, 0.5), (0.0, 0.3)):
        errors = [step_error(c, walk) for c, walk in results if low < c.meta["speed_mps"] <= high]
        print(f"  {low} to {high} m/s: steps_% {100 * np.mean(errors):.2f}")
    print(f"  half is lost without a warning in {silent_losses(results)}")


def idle_steps_per_hour(results: list[Result]) -> dict[str, float]:
    """Of the recordings that count no true step."""
    return {
        case.truth["activity"] + case.path.stem[-3:]: 3600 * walk.step_count / walk.duration_s
        for case, walk in results
        if case.truth.get("reference_step_count") == 0
    }


def _show_set(name: str, left_out: LeftOut) -> list[Result]:
    lengths = ("distance", "bias", "stride", "coverage", "half_width")
    results = uncalibrated(name, left_out)
    _show(name, "default", results)
    if name == "waist_felius":
        _show_slow_walks(results)
    if idle := idle_steps_per_hour(results):
        print(f"  steps an hour: {format_figures(idle)}")
    if "distance_%" not in score(results):
        return results
    _show(name, "live", uncalibrated(name, left_out, refine=False), *lengths)
    first = results[0][0]
    if name not in MOTION_SETS and first.recording.gyr is not None:
        with internals(prior_only=True):
            _show(name, "prior alone", uncalibrated(name, left_out), *lengths)
        _show(name, "no gyroscope", without_gyroscope(name, left_out), *lengths)
    if first.meta.get("height_m"):
        unmeasured = uncalibrated(name, left_out, height_m=None, sensor_height_m=None)
        _show(name, "no height", unmeasured, *lengths)
    if name in ("waist_felius", "waist_ipol", "waist_clinic", "pocket_sle", "bag_sle"):
        _show(name, "calibrated", calibrated(name, left_out), *lengths)
    return results


def main() -> None:
    groups = {"trunk": SETS + MOTION_SETS, "limb": LIMB_SETS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=["person", "source"], help="what is left out")
    parser.add_argument("--sets", choices=groups, help="only these")
    parser.add_argument("--shipped-classifiers", action="store_true", help="refit the prior only")
    args = parser.parse_args()
    for left_out in (LeftOut(kind, not args.shipped_classifiers) for kind in args.kinds):
        print(f"\nWith the {left_out.kind} left out")
        for group in [args.sets] if args.sets else groups:
            results = [result for name in groups[group] for result in _show_set(name, left_out)]
            real = [(case, walk) for case, walk in results if not case.meta.get("virtual")]
            _show(f"all real, {group}", "default", real, "coverage", "half_width")


if __name__ == "__main__":
    main()

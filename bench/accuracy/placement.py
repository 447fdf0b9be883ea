"""How far the distance with no placement given is from the one with it given, and the warnings.

    python -m bench.accuracy.placement [person] [source] [shipped] [--wrong] [--no-gyroscope]
        [--no-heights]

The classifier is refitted without a quarter of the people at a time, or without each source. That
takes some minutes. The models of steps and lengths are the shipped ones, on both sides.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import odograph as og
from bench import datasets
from bench.datasets import Case
from bench.fit import placement as fitting
from bench.fit._placement_examples import Examples, recorded, simulated
from odograph._analysis.internals import internals
from odograph._core import pipeline

FOLDS = 4
#: Distances agree within this share, or within these metres, which matters where there is no walk.
SAME_SHARE, SAME_M = 0.1, 0.5
#: A wrongly stated placement matters if it changes the distance by this share and these metres.
GROSS_SHARE, GROSS_M = 0.25, 2.0


class Outcome(NamedTuple):
    """What became of one recording."""

    set_name: str
    agrees: bool
    named: bool
    unsure: bool
    #: Whether the interval holds the distance that the true placement gives.
    held: bool
    false_mismatch: bool
    #: For each wrong placement that matters, whether stating it drew the warning.
    caught: list[bool]


def _warns(walk: og.Walk | None, code: str) -> bool:
    return walk is not None and any(warning.code == code for warning in walk.warnings)


def outcome_of(case: Case, wrong: Sequence[str] = (), **options: Any) -> Outcome:
    """`wrong` are the placements to state besides the true one."""
    given, found = case.analyze(**options), case.analyze(placement="auto", **options)
    given_m, found_m = (walk.distance_m if walk else 0.0 for walk in (given, found))
    low_m, high_m = found.distance_interval_m if found else (0.0, 0.0)
    others = (
        case.analyze(placement=each, **options) for each in wrong if each != case.meta["placement"]
    )
    return Outcome(
        case.set_name,
        abs(found_m - given_m) <= max(SAME_SHARE * given_m, SAME_M),
        found is not None and found.placement == case.meta["placement"],
        _warns(found, "placement_unsure"),
        low_m - 1e-9 <= given_m <= high_m + 1e-9,
        _warns(given, "placement_mismatch"),
        [
            _warns(walk, "placement_mismatch")
            for walk in others
            if walk and abs(walk.distance_m - given_m) > max(GROSS_SHARE * given_m, GROSS_M)
        ],
    )


def _left_out(
    cases: list[Case], examples: list[Examples], group_of: Callable[[Any], object]
) -> Iterator[Case]:
    """Each case, while a classifier without its group is in place."""
    for group in dict.fromkeys(map(group_of, cases)):
        fields = fitting.fit([each for each in examples if group_of(each) != group])
        model = {name: values.ravel().tolist() for name, values in fields.items()}
        with internals(models={"placement": model}):
            yield from (case for case in cases if group_of(case) == group)


def _show(title: str, outcomes: list[Outcome]) -> None:
    def share(values: list[bool]) -> str:
        return f"{100 * np.mean(values):7.1f}" if values else "      -"

    columns = (
        [each.agrees for each in outcomes],
        [each.named for each in outcomes],
        [each.unsure for each in outcomes],
        [not (each.agrees or each.unsure) for each in outcomes],
        [each.held for each in outcomes if each.unsure],
        [each.false_mismatch for each in outcomes],
        [caught for each in outcomes for caught in each.caught],
    )
    print(f"{title:18} {len(outcomes):5}", *map(share, columns), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=["person", "source"], help="what is left out")
    parser.add_argument("--wrong", action="store_true", help="also state each wrong placement")
    parser.add_argument("--no-gyroscope", action="store_true", help="and without the legs' sets")
    parser.add_argument("--no-heights", action="store_true", help="without sensor_height_m")
    args = parser.parse_args()
    cases = [case for name in datasets.sets_named([]) for case in datasets.load(name)]
    examples = [] if args.kinds == ["shipped"] else [*recorded(), *simulated()]
    folds = {person: i % FOLDS for i, person in enumerate(sorted({c.person for c in cases}))}
    groups = {"person": lambda each: folds.get(each.person), "source": lambda each: each.source}
    if args.no_gyroscope:
        cases = [case for case in cases if case.meta["placement"] not in ("foot", "shank")]
        for case in cases:
            case.recording.gyr = None
    told = {"sensor_height_m": None} if args.no_heights else {}
    for kind in args.kinds:
        outcomes = [
            outcome_of(case, pipeline.PLACEMENTS if args.wrong else (), **told)
            for case in (cases if kind == "shipped" else _left_out(cases, examples, groups[kind]))
        ]
        names = ("agrees", "named", "unsure", "silent", "held", "false", "caught")
        print(f"\n{kind + ', in %':18} count", *(f"{name:>7}" for name in names))
        for name in sorted({each.set_name for each in outcomes}):
            _show(name, [each for each in outcomes if each.set_name == name])
        _show("all", outcomes)


if __name__ == "__main__":
    main()

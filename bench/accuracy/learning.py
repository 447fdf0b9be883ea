"""Pham's comparison of learned step lengths.

    python -m bench.accuracy.learning [--repeats N] [--people N] [personal] [subsampled] [long]

`personal` and `subsampled` train on each person's first three recordings of waist_ipol, and test on
the others. `long` is the paper's protocol on long walks: up to 300 steps, drawn evenly from three
groups of speed. The figure is the mean distance error in %. The CNN takes part where PyTorch is
installed.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable
from importlib.util import find_spec
from itertools import pairwise

import numpy as np

import odograph as og
from bench import datasets
from bench.labels import Spans, balanced, labelled, smoothed, spans_of, true_steps
from bench.metrics import score
from odograph._building_blocks.arguments import even_samples
from odograph._calibration.fit_learned import LINEAR, NETWORKS, fit_steps
from odograph._calibration.fit_methods import default_values
from odograph._calibration.step_labels import LabelledSteps, join_steps
from odograph._core import pipeline
from odograph._types.profile import with_models
from odograph._types.steps import walked_m
from odograph._types.tables import Table, make_table

TRAINING_RECORDINGS = 3
LEARNED = (*NETWORKS, *LINEAR)
Cases = list[datasets.Case]
#: A recording, and its test distances: each is the sum of some spans.
Test = tuple[datasets.Case, list[Spans]]
#: The paper's number of training steps, and its test distance.
STEPS, TEST_M = 300, 80.0
#: A two-minute walk is cut into blocks of this length, which train and test in turn.
BLOCK_S, LEAST_BLOCKS = 15.0, 6
#: The paper's walkers were healthy, so slower people are left out.
LEAST_SPEED_MPS = 1.0


def people() -> list[tuple[Cases, Cases]]:
    """Each person's training and test recordings."""
    own = defaultdict(list)
    for case in datasets.load("waist_ipol"):
        own[case.person].append(case)
    return [(c[:TRAINING_RECORDINGS], c[TRAINING_RECORDINGS:]) for c in own.values()]


def calibrated_error(method: str, train: Cases, test: Cases, seed: int = 0) -> float:
    """Through `calibrate`, as a user would."""
    recs, spans = [case.recording for case in train], [spans_of(case) for case in train]
    profile = og.calibrate(recs, spans, method=method, seed=seed, **train[0].options)
    return score((case, case.analyze(profile=profile)) for case in test)["distance_%"]


def trained_error(method: str, steps: LabelledSteps, tests: list[Test], seed: int) -> float:
    """From the step labels alone, as in the paper: the sum is not fitted to a distance."""
    measure = trained(method, steps, seed)
    errors = []
    for case, walks in tests:
        found = measure(case)
        for spans in walks:
            seen_m = sum(walked_m(found, start_s, end_s) for start_s, end_s, _ in spans)
            errors.append(abs(seen_m / sum(metres for _, _, metres in spans) - 1))
    return 100 * float(np.mean(errors))


def trained(method: str, steps: LabelledSteps, seed: int) -> Callable[[datasets.Case], Table]:
    if method != "cnn":
        fields = fit_steps(method, steps, default_values("waist", method), seed=seed)
        profile = with_models(og.Profile(pipeline.Profile("waist")), {method: fields})
        return lambda case: case.analyze(method=method, profile=profile).steps
    from bench.torch_networks import train_cnn

    predict = train_cnn(steps.windows, steps.lengths_m, seed)

    def measure(case: datasets.Case) -> Table:
        found = og.gait.norm_steps(even_samples(case.recording)[1], case.recording.rate_hz)
        columns = {"start_s": found.start_s, "end_s": found.end_s}
        return make_table(columns | {"length_m": predict(found.windows)})

    return measure


def each_bout(cases: Cases) -> list[Test]:
    return [(case, [[span] for span in spans_of(case)]) for case in cases]


def blocks_of(case: datasets.Case) -> Spans:
    steps = true_steps(case)
    start_s, end_s, _ = max(spans_of(case), key=lambda span: span[2])
    borders_s = np.arange(start_s, end_s, BLOCK_S)
    return [(a, b, walked_m(steps, a, b)) for a, b in pairwise(borders_s)]


def long_walks() -> dict[str, list[tuple[LabelledSteps, list[Test]]]]:
    """Training steps and tests, for each person or recording."""
    plans = defaultdict(list)
    for case in datasets.load("waist_rtk"):
        spans = spans_of(case)
        steps, tested = labelled(case, spans[::2]), spans[1::2]
        count = round(TEST_M / np.mean([metres for _, _, metres in tested]))
        walks = [tested[i : i + count] for i in range(0, len(tested) - count + 1, count)]
        plans["waist_rtk, 80 m"].append((steps, [(case, walks)]))
        plans["waist_rtk, 450 m"].append((steps, [(case, [tested])]))
    visits = defaultdict(list)
    for case in datasets.load("waist_felius"):
        if case.meta["speed_mps"] >= LEAST_SPEED_MPS:
            visits[case.person].append(case)
    for first, second in (cases for cases in visits.values() if len(cases) == 2):
        if len(blocks := blocks_of(first)) < LEAST_BLOCKS:
            continue
        plans["waist_felius, same walk"].append(
            (labelled(first, blocks[::2]), [(first, [blocks[1::2]])])
        )
        plans["waist_felius, other visit"].append((labelled(first), [(second, [spans_of(second)])]))
    return plans


def show(title: str, methods: tuple[str, ...], errors: Callable[[str], list[float]]) -> None:
    print(f"{title:26}", "  ".join(f"{m} {np.mean(errors(m)):.2f}" for m in methods), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["personal", "subsampled", "long"])
    parser.add_argument("--repeats", type=int, default=30, help="seeds; the paper used 30")
    parser.add_argument("--people", type=int, help="only the first so many")
    args = parser.parse_args()
    everyone, seeds = people(), range(args.repeats)
    chosen = everyone[: args.people]
    methods = (*LEARNED, "cnn") if find_spec("torch") else LEARNED

    if "personal" in args.parts:
        cases = [case for train, _ in chosen for case in train]
        count = sum(smoothed(case).refusal is None for case in cases)
        print(f"the smoother labels {count} of {len(cases)} training recordings")
        show(
            "personal, by calibrate",
            ("auto", *LEARNED, "drorsen-1", "hmm"),
            lambda m: [
                calibrated_error(m, *person, seed)
                for person in chosen
                for seed in (seeds if m in NETWORKS else [0])
            ],
        )
    for count in (30, 60, None) if "subsampled" in args.parts else ():
        draws = [
            (balanced(join_steps([*map(smoothed, train)]), count, seed), each_bout(test), seed)
            for train, test in chosen
            for seed in seeds
        ]
        title = f"personal, {np.mean([len(draw[0].lengths_m) for draw in draws]):.0f} steps"
        show(title, methods, lambda m, draws=draws: [trained_error(m, *draw) for draw in draws])
    for title, plans in long_walks().items() if "long" in args.parts else ():
        draws = [
            (balanced(steps, STEPS, seed), tests, seed)
            for steps, tests in plans[: args.people]
            for seed in seeds
        ]
        steps = np.mean([len(draw[0].lengths_m) for draw in draws])
        metres = np.mean([sum(s[2] for s in w) for _, tests in plans for w in tests[0][1]])
        title += f": {len(draws) // len(seeds)} × {steps:.0f} steps, {metres:.0f} m"
        show(title, methods, lambda m, draws=draws: [trained_error(m, *draw) for draw in draws])


if __name__ == "__main__":
    main()

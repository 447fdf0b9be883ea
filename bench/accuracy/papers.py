"""The published methods under their papers' conditions, and how honest their intervals are.

python -m bench.accuracy.papers [drorsen] [andersson] [coverage]
"""

import argparse

import numpy as np

import odograph as og
from bench import datasets
from bench.labels import spans_of
from bench.metrics import contact_errors, distances, score
from odograph._types.steps import shares_inside, walked_m

#: The sets on which each placement's methods are scored, and which share of their recordings.
SETS = {
    "foot": {"foot_llio": 1, "foot_clinic": 1, "foot_gaitmap": 1, "foot_pennstate": 1},
    "shank": {"shank_vermont": 1, "shank_unsw": 1, "shank_clinic": 1, "shank_tenmetre": 1},
    "waist": {"waist_ipol": 1, "waist_rtk": 1, "waist_sle": 1, "waist_felius": 2, "pocket_sle": 1},
}
NEED_A_PROFILE = ("auto", "dnn", "feature-dnn", "shin", "guo")
#: The warnings that say that a distance may be far off.
DOUBTS = {"untrained_speed", "tilt_ignored", "method_unsuited", "uncounted_motion", "no_stance"}


def drorsen() -> None:
    ipol, rtk = datasets.load("waist_ipol"), datasets.load("waist_rtk")
    found = true = 0.0
    for case in ipol:
        steps = case.analyze(method="drorsen-1").steps
        for bout in case.truth["bouts"]:
            found += shares_inside(steps, bout["start_s"], bout["end_s"]).sum()
            true += bout["step_count"]
    print(f"drorsen-1 finds {100 * found / true:.1f} % of the steps of waist_ipol")
    recs, spans = [case.recording for case in ipol], [spans_of(case) for case in ipol]
    fitted = og.calibrate(recs, spans, "waist", method="drorsen-1").k
    for title, params in (
        ("shipped", {}),
        ("waist_ipol's", {"length.k": fitted}),
        ("published", {"length.k": og.gait.DRORSEN_K[1]}),
    ):
        results = [(case, case.analyze(method="drorsen-1", params=params)) for case in rtk]
        totals = [np.divide(*np.sum(distances(*result), axis=0)) for result in results]
        print(
            f"waist_rtk, {title} K {params}: {score(results)['distance_%']:.1f} % in 30 s, "
            f"{100 * np.abs(np.subtract(totals, 1)).mean():.1f} % in whole walks"
        )


def andersson() -> None:
    errors = [
        contact_errors(case, case.analyze(method="hmm")) for case in datasets.load("waist_ipol")
    ]
    hits, missed = sum(len(each[0]) for each in errors), sum(each[1] for each in errors)
    print(f"hmm misses {missed} of {hits + missed} contacts of waist_ipol")
    for variance_model in (False, True):
        misses = []
        for case in datasets.load("waist_rtk"):
            if "RTK" not in case.meta["gps"]:
                continue
            rec = og.read(case.path, gps=case.path.with_suffix(".gps.csv"))
            half_s, params = rec.duration_s / 2, {"length.variance_model": variance_model}
            profile = og.calibrate(
                [rec.between(0, half_s)], None, "waist", method="hmm", params=params
            )
            steps = case.analyze(profile=profile).steps
            later = np.array([span for span in spans_of(case) if span[0] >= half_s])
            misses.append(walked_m(steps, later[:, 0], later[:, 1]).sum() / later[:, 2].sum() - 1)
        rms = 100 * np.sqrt(np.mean(np.square(misses)))
        print(f"hmm {params}, taught by GPS in half of {len(misses)} walk(s): {rms:.1f} % RMS")


def coverage() -> None:
    """Distance error, and the share of distances that are covered or come with a warning."""
    for placement, sets in SETS.items():
        for method in og.methods(placement):
            if method in NEED_A_PROFILE:
                continue
            cells = []
            for name, every in sets.items():
                results = [(c, c.analyze(method=method)) for c in datasets.load(name)[::every]]
                honest = [
                    covered or walk is None or any(each.code in DOUBTS for each in walk.warnings)
                    for case, walk in results
                    for covered in _covered(case, walk)
                ]
                ratios = [seen / true for result in results for seen, true in distances(*result)]
                cells.append(
                    f"{name} {score(results)['distance_%']:.1f} % "
                    f"({np.mean(ratios):.2f} ± {np.std(ratios):.2f}) {100 * np.mean(honest):.0f} %"
                )
            print(f"{method:10}", " | ".join(cells), flush=True)


def _covered(case: datasets.Case, walk: og.Walk | None) -> list[bool]:
    total_m = walk.distance_m if walk else 0.0
    low, high = np.divide(walk.distance_interval_m, total_m) if total_m else (1.0, 1.0)
    return [low * seen <= true <= high * seen for seen, true in distances(case, walk)]


def main() -> None:
    parts = {part.__name__: part for part in (drorsen, andersson, coverage)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()

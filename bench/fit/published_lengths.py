"""Fit the default step lengths of methods `logic`, `hmm`, `weinberg` and `drorsen-N`.

    python -m bench.fit.published_lengths [--held-out]

Writes motion_lengths.json, weinberg.json, their `_thigh` variants and drorsen.json in cpp/models.
With --held-out nothing is written, and each set's bias is printed with that set left out.
"""

import argparse
from collections import defaultdict
from functools import cache

import numpy as np

import odograph as og
from bench import datasets
from bench.metrics import distances
from odograph._building_blocks.arguments import even_samples
from odograph._types.steps import shares_inside

#: The real sets of each site, by the suffix of its models.
SETS = {
    "": ("waist_ipol", "waist_felius", "waist_rtk", "waist_sle", "chest_dsads"),
    "_thigh": ("pocket_sle", "thigh_sle", "thigh_dsads", "thigh_marpino"),
}
#: The only backward walking. Virtual sensors pull a constant down, so only its ratio is taken.
VIRTUAL_SETS = ("chest_accad", "chest_cmu")
#: The sets with a sensor on the midline, as the paper's was. `waist_rtk` is left out to test K.
DRORSEN_SETS = ("waist_ipol", "waist_felius")
#: A single constant overrates the steps of slower gait. Such gait gives a warning instead.
LEAST_SPEED_MPS = 1.0
#: The relative SD of the distance between people.
SCALE_SIGMA = 0.15
#: There is too little sideways walking to fit on. Side steps are about half a forward step.
SIDEWAYS_SHARE = 0.55


def known_stretches(case: datasets.Case) -> list[tuple[float, float, float, str]]:
    """Start, end, metres and motion."""
    motions = {span["label"] for span in case.truth.get("motion", [])} or {"walk"}
    label = motions.pop() if len(motions) == 1 else None
    bouts = case.truth.get("bouts") or []
    if not bouts and (metres := case.truth.get("distance_m")):
        bouts = [{"start_s": 0, "end_s": case.recording.t[-1], "distance_m": metres}]
    rows = [(b["start_s"], b["end_s"], b["distance_m"], b.get("label", label)) for b in bouts]
    return [row for row in rows if row[1] - row[0] >= 2]


@cache
def set_steps(name: str) -> dict[str, list[list[float]]]:
    """Per motion, a row per stretch: step length, and the means of the three features."""
    rows = defaultdict(list)
    for case in datasets.load(name):
        if not (stretches := known_stretches(case)):
            continue
        rate_hz = case.recording.rate_hz
        _, acc, gyr = even_samples(case.recording, longest_gap_s=10)
        valleys = og.gait.valley_steps(og.gait.body_axes(acc, gyr, rate_hz)[0], rate_hz)
        crossings = og.gait.norm_steps(acc, rate_hz)
        for start_s, end_s, metres, motion in stretches:
            steps = valleys[(valleys["start_s"] >= start_s) & (valleys["end_s"] <= end_s)]
            inside = (crossings.start_s >= start_s) & (crossings.end_s <= end_s)
            if len(steps) < 2 or not inside.any():
                continue
            step_s = np.mean(steps["end_s"] - steps["start_s"])
            step_m = metres / shares_inside(valleys, start_s, end_s).sum()
            if step_m >= LEAST_SPEED_MPS * step_s or name in VIRTUAL_SETS:
                features = steps["range_mps2"] ** 0.25, steps["sd_mps2"]
                rows[motion].append(
                    [step_m, *map(np.mean, (*features, crossings.features[inside, 3]))]
                )
    return rows


def mean_steps(names: tuple[str, ...], motion: str) -> np.ndarray:
    """The sets' rows, each behind a weight by which all sets count the same."""
    sets = [set_steps(name)[motion] for name in names]
    return np.array([[1 / len(rows), *row] for rows in sets for row in rows])


def line(rows: np.ndarray, feature: int, *, through_zero: bool = False) -> np.ndarray:
    design = np.column_stack([np.full(len(rows), not through_zero), rows[:, feature]])
    root = np.sqrt(rows[:, 0])
    return np.linalg.lstsq(design * root[:, None], rows[:, 1] * root, rcond=None)[0]


def motion_lengths(names: tuple[str, ...]) -> dict[str, object]:
    walk, run = mean_steps(names, "walk"), mean_steps(names, "run")
    # The sets hold running at about one speed, which shows a scale but no slope. So length follows
    # the fourth root of the range, and the variance model is the tangent to that law.
    run_m, run_sd = np.average(run[:, [1, 3]], axis=0, weights=run[:, 0])
    ahead, back = (mean_steps(VIRTUAL_SETS, motion) for motion in ("walk", "backward"))
    return {
        "amplitude_walk": line(walk, 2, through_zero=True),
        "amplitude_run": line(run, 2, through_zero=True),
        "variance_walk": line(walk, 3),
        "variance_run": [0.75 * run_m, 0.25 * run_m / run_sd],
        "backward_share": np.median(back[:, 1] / back[:, 2]) / np.median(ahead[:, 1] / ahead[:, 2]),
        "sideways_share": SIDEWAYS_SHARE,
        "scale_sigma": SCALE_SIGMA,
    }


def weinberg(names: tuple[str, ...]) -> dict[str, object]:
    factors = np.zeros(8)
    factors[3] = line(mean_steps(names, "walk"), 4, through_zero=True)[1]
    fields = {"feature_offsets": 0 * factors, "feature_factors": factors, "intercept": 0}
    return fields | {"scale": 1, "scale_sigma": SCALE_SIGMA}


def drorsen_k(model: int) -> float:
    """The mean of each set's least-squares K."""
    scales = []
    for name in DRORSEN_SETS:
        cases = [
            c for c in datasets.load(name) if c.meta.get("speed_mps", np.inf) >= LEAST_SPEED_MPS
        ]
        walks = ((c, c.analyze(method=f"drorsen-{model}", params={"length.k": 1})) for c in cases)
        scales.append(og.learn.fit_scale(*np.transpose([d for w in walks for d in distances(*w)])))
    return float(np.mean(scales))


def show_held_out(names: tuple[str, ...]) -> None:
    for name in names:
        own, others = mean_steps((name,), "walk"), mean_steps(tuple(set(names) - {name}), "walk")
        for method, feature in (("hmm", 2), ("weinberg", 4)):
            ratios = line(others, feature, through_zero=True)[1] * own[:, feature] / own[:, 1]
            print(f"{name:14} {method:9} bias_% {100 * (ratios.mean() - 1):+.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", action="store_true")
    held_out = parser.parse_args().held_out
    for suffix, names in SETS.items():
        if held_out:
            show_held_out(names)
            continue
        datasets.write_model(f"motion_lengths{suffix}", motion_lengths(names))
        datasets.write_model(f"weinberg{suffix}", weinberg(names))
    if not held_out:
        datasets.write_model("drorsen", {"k": [drorsen_k(model) for model in og.gait.DRORSEN_K]}, 3)


if __name__ == "__main__":
    main()

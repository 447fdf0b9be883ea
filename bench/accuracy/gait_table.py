"""Print how well the gait table, the turns and short parts of a walk agree with the truth.

    python -m bench.accuracy.gait_table [--source-left-out]

With the flag, the step-length prior is refitted without each recording's source.
"""

import argparse
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import odograph as og
from bench import datasets
from bench.accuracy.held_out import prior_without
from bench.datasets import Case
from bench.metrics import agreement
from odograph._clinical.up_and_go import trace_of

SETS = ("waist_ipol", "waist_felius", "waist_clinic", "thigh_marpino")
FIGURES = ("speed_mps", "cadence_per_min", "stride_length_m", "stride_time_cv_pct")
_MATCH_S = 0.3
_WINDOW_STRIDES = 4
_MIN_STRIDES = 3


def true_strides(case: Case) -> dict[str, np.ndarray]:
    """In order of their ends."""
    strides = sorted(case.truth["strides"], key=lambda stride: stride["end_s"])
    return {name: np.array([stride[name] for stride in strides]) for name in strides[0]}


def steady_truth(case: Case, walk: og.Walk) -> np.ndarray:
    """Marks the true strides that end with a steady one of the walk."""
    ends_s = walk.strides["end_s"][walk.strides["steady"]]
    return (np.abs(true_strides(case)["end_s"][:, None] - ends_s) < _MATCH_S).any(axis=1)


def inner_truth(case: Case, _: og.Walk) -> np.ndarray:
    """Marks the true strides that keep two steps from their bout's ends, whatever the walk says."""
    true = true_strides(case)
    inner = np.zeros(len(true["end_s"]), bool)
    for bout in case.truth["bouts"]:
        inside = (true["start_s"] > bout["start_s"] - 0.01) & (true["end_s"] < bout["end_s"] + 0.01)
        inner[np.flatnonzero(inside)[2:-2]] = True
    return inner


def gait_pairs(
    results: list[tuple[Case, og.Walk]], choose: Callable[..., np.ndarray] = steady_truth
) -> dict[str, np.ndarray]:
    """For each figure, rows of estimate and truth."""
    rows = []
    for case, walk in results:
        true, steady = true_strides(case), choose(case, walk)
        if min(steady.sum(), walk.gait["stride_count"][0]) < _MIN_STRIDES:
            continue
        time_s, length_m = (true["end_s"] - true["start_s"])[steady], true["length_m"][steady]
        truth = (
            length_m.mean() / time_s.mean(),
            120 / time_s.mean(),
            length_m.mean(),
            100 * time_s.std(ddof=1) / time_s.mean(),
        )
        rows.append([(walk.gait[name][0], x) for name, x in zip(FIGURES, truth, strict=True)])
    return dict(zip(FIGURES, np.transpose(rows, (1, 0, 2)), strict=True))


def asymmetry_pair(case: Case, walk: og.Walk) -> tuple[float, float]:
    true, steady = true_strides(case), steady_truth(case, walk)
    step_s, side = np.diff(true["end_s"]), true["side"][1:]
    # The other foot's contact must lie within this stride.
    known = steady[1:] & (side != true["side"][:-1]) & (true["end_s"][:-1] > true["start_s"][1:])
    if len(set(side[known])) < 2:
        return np.nan, np.nan
    left, right = (step_s[known & (side == each)].mean() for each in ("left", "right"))
    return walk.gait["step_time_asymmetry_pct"][0], 200 * (left - right) / (left + right)


def window_errors(case: Case, **options: Any) -> Iterator[float]:
    """The relative error over four true strides in the middle of each straight."""
    true = true_strides(case)
    for bout in case.truth["bouts"]:
        inside = (true["start_s"] >= bout["start_s"]) & (true["end_s"] <= bout["end_s"])
        for side in ("left", "right"):
            own = np.flatnonzero(inside & (true["side"] == side))
            if len(own) < _WINDOW_STRIDES + 2:
                continue
            rows = own[(len(own) - _WINDOW_STRIDES) // 2 :][:_WINDOW_STRIDES]
            part = case.analyze(
                start_s=true["start_s"][rows[0]], end_s=true["end_s"][rows[-1]], **options
            )
            yield (part.distance_m if part else 0.0) / true["length_m"][rows].sum() - 1


def peak_rate_pairs(case: Case, walk: og.Walk) -> Iterator[tuple[float, float]]:
    """Each turn's peak rate, and the gyroscope's about the vertical, as a mean over 0.3 s."""
    trace = trace_of(case.recording)
    later_deg = np.interp(trace.t_s + 0.3, trace.t_s, trace.heading_deg)
    rate_degps = np.abs(later_deg - trace.heading_deg) / 0.3
    for turn in walk.turns:
        inside = (trace.t_s > turn["start_s"] - 0.3) & (trace.t_s < turn["end_s"])
        yield turn["peak_rate_degps"], rate_degps[inside].max()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source-left-out", action="store_true")
    held_out = parser.parse_args().source_left_out

    def options(case: Case) -> dict[str, Any]:
        return {"profile": prior_without(case, "source")} if held_out else {}

    for name in datasets.sets_named(list(SETS)):
        walks = ((case, case.analyze(**options(case))) for case in datasets.load(name))
        results = [(case, walk) for case, walk in walks if walk]
        print(f"{name}: {len(datasets.load(name))} recordings")
        pairs = gait_pairs(results)
        if name.startswith("waist"):
            # The clocks of `waist_felius` agree only to 0.1 s, so its truth of this is weak.
            # Its healthy people are left out.
            chosen = [each for each in results if each[0].meta.get("group") != "healthy"]
            rows = np.array([asymmetry_pair(*result) for result in chosen])
            print(f"  asymmetry is NaN in {np.isnan(rows[:, 0]).sum()} of {len(rows)}")
            pairs["step_time_asymmetry_pct"] = rows[np.isfinite(rows).all(axis=1)]
        if name == "waist_ipol":
            inner = gait_pairs(results, inner_truth)
            pairs |= {f"{figure}, inner": rows for figure, rows in inner.items()}
            pairs["peak_rate_degps"] = np.array([p for r in results for p in peak_rate_pairs(*r)])
        for figure, rows in pairs.items():
            print(f"  {figure:26}", agreement(*rows.T))
    cases = datasets.load("waist_ipol")
    errors = 100 * np.array([e for case in cases for e in window_errors(case, **options(case))])
    print(
        f"waist_ipol, {len(errors)} windows of four strides: "
        f"mean error {np.abs(errors).mean():.2f} %, bias {errors.mean():+.2f} %"
    )


if __name__ == "__main__":
    main()

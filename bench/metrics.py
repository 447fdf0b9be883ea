"""How a result is scored against ground truth. docs/accuracy.md defines each metric."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

import odograph as og
from bench.datasets import Case
from odograph._types.steps import walked_m

Result = tuple[Case, og.Walk | None]
NOT_WALKING = ("sitting", "standing", "bike", "rowing", "jump", "bending")


def _on_leg(case: Case) -> bool:
    return case.meta["placement"] in ("foot", "shank")


def _middles(strides: np.ndarray) -> np.ndarray:
    return (strides["start_s"] + strides["end_s"]) / 2


def _passes(truth: dict[str, Any]) -> list[list[dict[str, float]]]:
    """The true strides, by bout where there are several: the walking between has no truth."""
    strides, bouts = truth["strides"], truth.get("bouts") or []
    if len(bouts) <= 1:
        return [strides]
    return [
        [s for s in strides if bout["start_s"] <= (s["start_s"] + s["end_s"]) / 2 <= bout["end_s"]]
        for bout in bouts
        if bout["distance_m"] >= 3
    ]


def _whole_strides(true: list[dict[str, float]], walk: og.Walk | None) -> tuple[float, float]:
    total = sum(stride["length_m"] for stride in true)
    if walk is None:
        return 0.0, total
    middles = _middles(walk.strides)
    inside = (middles >= true[0]["start_s"]) & (middles <= true[-1]["end_s"])
    return float(walk.strides["length_m"][inside].sum()), total


def distances(case: Case, walk: og.Walk | None) -> list[tuple[float, float]]:
    """Estimate and truth of each scored distance."""
    truth = case.truth
    if _on_leg(case) and truth.get("strides"):
        return [_whole_strides(true, walk) for true in _passes(truth)]
    if truth.get("bouts"):
        return [
            (walked_m(walk.steps, b["start_s"], b["end_s"]) if walk else 0.0, b["distance_m"])
            for b in truth["bouts"]
            if (b.get("distance_m") or 0) >= 3
        ]
    total = truth.get("distance_m") or truth.get("nominal_distance_m")
    return [(walk.distance_m if walk else 0.0, total)] if total and total >= 3 else []


def stride_errors(case: Case, walk: og.Walk | None) -> list[float]:
    """Estimate less truth for each true stride; NaN where none matches."""
    true_strides = [s for s in case.truth.get("strides", []) if s.get("length_m") is not None]
    if walk is None or len(walk.strides) == 0:
        return [np.nan] * len(true_strides)
    found, errors = walk.strides, []
    middles = _middles(found)
    for true in true_strides:
        if _on_leg(case):
            inside = (middles >= true["start_s"]) & (middles < true["end_s"])
            matches = np.flatnonzero(inside & (found["length_m"] >= 0.15))
            match = matches[0] if len(matches) == 1 else None
        else:
            apart = abs(found["start_s"] - true["start_s"]) + abs(found["end_s"] - true["end_s"])
            match = apart.argmin() if apart.min() <= 0.6 else None
        errors.append(np.nan if match is None else found["length_m"][match] - true["length_m"])
    return errors


def contact_errors(case: Case, walk: og.Walk | None) -> tuple[list[float], int, int]:
    """Time errors of matched initial contacts, and how many were missed and invented."""
    true = np.array(case.truth.get("initial_contacts_s") or [], dtype=float)
    true = true[np.isfinite(true)]
    if len(true) == 0:
        return [], 0, 0
    whole = [{"start_s": true.min(), "end_s": true.max()}]
    spans = [(b["start_s"], b["end_s"]) for b in case.truth.get("bouts") or whole]

    def inside(times: np.ndarray, margin_s: float) -> np.ndarray:
        return np.any([(times >= a - margin_s) & (times <= b + margin_s) for a, b in spans], axis=0)

    # A contact found just outside a bout may match the bout's first or last, and counts as
    # invented if it does not.
    found = walk.initial_contacts_s if walk else np.empty(0)
    true, found = true[inside(true, 1e-6)], found[inside(found, 0.25)]
    apart = found[None, :] - true[:, None]
    taken_true, taken_found, errors = set(), set(), []
    for i, j in sorted(np.argwhere(abs(apart) <= 0.25), key=lambda p: abs(apart[p[0], p[1]])):
        if i not in taken_true and j not in taken_found:
            taken_true.add(i)
            taken_found.add(j)
            errors.append(float(apart[i, j]))
    return errors, len(true) - len(errors), len(found) - len(errors)


def labelled_time(case: Case, walk: og.Walk | None) -> Iterable[tuple[str, float, float]]:
    """For each true span: its label, the seconds labelled alike, and its length."""
    for true in case.truth.get("motion", []):
        if true["label"].startswith("stairs"):
            continue
        same = 0.0
        if walk is not None:
            spans = walk.motion[walk.motion["label"] == true["label"]]
            ends = np.minimum(spans["end_s"], true["end_s"])
            same = np.clip(ends - np.maximum(spans["start_s"], true["start_s"]), 0, None).sum()
        yield true["label"], float(same), true["end_s"] - true["start_s"]


def score(results: Iterable[Result]) -> dict[str, float]:
    """Every metric that these cases have truth for. Shares and errors are in per cent."""
    lists: dict[str, list[Any]] = defaultdict(list)
    for case, walk in results:
        _collect(case, walk, lists)
    figures = {}
    if lists["ratio"]:
        ratio, covered, half = np.array(lists["ratio"]).T
        figures |= {"distance_%": 100 * abs(ratio - 1).mean(), "bias_%": 100 * (ratio - 1).mean()}
        figures |= {"coverage_%": 100 * covered.mean(), "half_width_%": 100 * np.median(half)}
    if lists["stride"]:
        errors = np.array(lists["stride"])
        matched = np.isfinite(errors)
        figures["stride_cm"] = 100 * abs(errors[matched]).mean() if matched.any() else np.nan
        figures["matched_%"] = 100 * matched.mean()
    if lists["contact"] or sum(lists["wrong"]):
        hits = len(lists["contact"])
        figures["contacts_f1"] = 2 * hits / (2 * hits + sum(lists["wrong"]))
        figures["contacts_ms"] = 1000 * np.abs(lists["contact"]).mean() if hits else np.nan
    for name in ("steps_%", "closure_%"):
        if lists[name]:
            figures[name] = 100 * np.mean(lists[name])
    for name in sorted(lists):
        if name.startswith(("recall", "phantom")):
            part, whole = np.sum(lists[name], axis=0)
            figures[name] = part / whole * (100 if name.startswith("recall") else 1)
    return {name: float(value) for name, value in figures.items()}


def _collect(case: Case, walk: og.Walk | None, lists: dict[str, list[Any]]) -> None:
    truth, total_m = case.truth, walk.distance_m if walk else 0.0
    low, high = np.divide(walk.distance_interval_m, total_m) if total_m else (1.0, 1.0)
    for found, true in distances(case, walk):
        lists["ratio"].append((found / true, low * found <= true <= high * found, (high - low) / 2))
    lists["stride"] += stride_errors(case, walk)
    errors, missed, invented = contact_errors(case, walk)
    lists["contact"] += errors
    lists["wrong"].append(missed + invented)
    if truth.get("step_count", 0) >= 10:
        lists["steps_%"].append(abs((walk.step_count if walk else 0) / truth["step_count"] - 1))
    if truth.get("closed_loop"):
        end = walk.track[-1] if total_m else None
        lists["closure_%"].append(np.hypot(end["x_m"], end["y_m"]) / total_m if total_m else 1.0)
    for label, same_s, true_s in labelled_time(case, walk):
        lists[f"recall_{label}_%"].append((same_s, true_s))
    if any(word in truth.get("activity", "") for word in NOT_WALKING):
        lists["phantom_m_per_min"].append((total_m, case.recording.t[-1] / 60))


def format_figures(figures: dict[str, float]) -> str:
    return "  ".join(
        f"{name} {value:.{3 if name.endswith('f1') else 2}f}" for name, value in figures.items()
    )


class Agreement(NamedTuple):
    count: int
    mean_error: float
    bias: float
    #: The 95 % limits of agreement (Bland & Altman 1986).
    limits: tuple[float, float]
    #: ICC(2,1): two-way, absolute agreement, of single measures (Shrout & Fleiss 1979).
    icc: float
    correlation: float

    def __str__(self) -> str:
        return (
            f"n {self.count}  mean error {self.mean_error:.3f}  bias {self.bias:+.3f}  limits "
            f"{self.limits[0]:+.3f} to {self.limits[1]:+.3f}  ICC {self.icc:.3f}  "
            f"r {self.correlation:.2f}"
        )


def agreement(found: np.ndarray, true: np.ndarray) -> Agreement:
    errors, count = found - true, len(true)
    between = np.var(found + true, ddof=1) / 2
    residual, raters = errors.var(ddof=1) / 2, count * errors.mean() ** 2 / 2
    icc = (between - residual) / (between + residual + 2 * (raters - residual) / count)
    half = 1.96 * errors.std(ddof=1)
    bias = errors.mean()
    limits = bias - half, bias + half
    return Agreement(
        count, np.abs(errors).mean(), bias, limits, icc, np.corrcoef(found, true)[0, 1]
    )

"""One distance and step count from the walks of both legs."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from odograph._base.arrays import Floats
from odograph._types.steps import shares_inside, walked_m
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning

_MAX_DISAGREEMENT = 0.05
#: The feet need not be side by side at the start and the end, so they may differ by this much.
_FOOT_PLACEMENT_M = 0.3
#: Within this time of an end that cuts through the walk, one leg may lack a stride.
_EDGE_S = 2.0


@dataclass(frozen=True)
class Totals:
    distance_m: float
    distance_interval_m: tuple[float, float]
    step_count: int
    warnings: tuple[QualityWarning, ...]


def pair_totals(
    left: Walk, right: Walk, offset_s: float | None, part_s: tuple[float, float]
) -> Totals:
    """The mean of the legs while both were recorded; before and after, the one that shows more."""
    common_s = (-math.inf, math.inf) if offset_s is None else _common_span_s(left, right, offset_s)
    borders_s = np.clip([-math.inf, *common_s, math.inf], *part_s)
    legs = ((left.steps, borders_s), (right.steps, borders_s - (offset_s or 0.0)))
    lengths_m = np.array([walked_m(steps, t[:-1], t[1:]) for steps, t in legs])
    counts = np.array(
        [[shares_inside(steps, *span).sum() for span in pairwise(t)] for steps, t in legs]
    )
    distance_m = _joined(lengths_m)
    ends = [np.divide(w.distance_interval_m, w.distance_m) for w in (left, right) if w.distance_m]
    low_m, high_m = distance_m * np.mean(ends or [(1.0, 1.0)], axis=0)
    left_m, right_m = lengths_m[:, 1]
    apart_m = abs(left_m - right_m)
    warnings = []
    if apart_m > max(_MAX_DISAGREEMENT * (left_m + right_m) / 2, _FOOT_PLACEMENT_M):
        low_m, high_m = max(low_m - apart_m / 2, 0.0), high_m + apart_m / 2
        when = "" if offset_s is None else " in the same time"
        warnings.append(
            QualityWarning(
                "legs_disagree",
                f"The left leg covers {left_m:.1f} m and the right {right_m:.1f} m{when}. The "
                "distance is their mean, and the interval holds both. Check each leg's warnings, "
                "and that both recordings are of one walk.",
            )
        )
    return Totals(
        distance_m, (float(low_m), float(high_m)), round(_joined(counts)), tuple(warnings)
    )


def _joined(values: Floats) -> float:
    """From a row for each leg: before, in and after the common time."""
    return float(values[:, 1].mean() + values[:, ::2].max(axis=0).sum())


def _common_span_s(left: Walk, right: Walk, offset_s: float) -> tuple[float, float]:
    """The time that both legs have recorded, without the strides that its ends cut through."""
    start_s, end_s = max(0.0, offset_s), min(left.duration_s, right.duration_s + offset_s)
    if not (left.step_count and right.step_count):
        return start_s, end_s
    still = left.motion[left.motion["label"] == "still"]

    def cuts(from_s: float, to_s: float) -> bool:
        rests = np.minimum(still["end_s"], to_s) > np.maximum(still["start_s"], from_s)
        return to_s - from_s < _EDGE_S and not rests.any()

    firsts_s = left.steps["start_s"][0], right.steps["start_s"][0] + offset_s
    lasts_s = left.steps["end_s"][-1], right.steps["end_s"][-1] + offset_s
    if cuts(start_s, min(firsts_s)):
        start_s = float(np.clip(max(firsts_s), start_s, start_s + _EDGE_S))
    if cuts(max(lasts_s), end_s):
        end_s = float(np.clip(min(lasts_s), end_s - _EDGE_S, end_s))
    return start_s, max(start_s, end_s)

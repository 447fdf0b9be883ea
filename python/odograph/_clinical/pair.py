"""Analyses the sensors of both legs together."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from odograph._analysis.analyze import analyze
from odograph._base.arrays import as_number
from odograph._base.files import PathLike
from odograph._clinical.leg_clock import align
from odograph._clinical.pair_gait import joint_strides, pair_gait, turn_taking_warnings
from odograph._clinical.pair_totals import pair_totals
from odograph._core import InputError
from odograph._core.placement import traits
from odograph._types.keywords import Placement, Unpack, WalkKeywords
from odograph._types.pair import Pair
from odograph._types.recording import Recording, checked_span
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning


def analyze_pair(
    left: Recording | PathLike | Walk,
    right: Recording | PathLike | Walk,
    placement: Placement | str = "auto",
    *,
    offset_s: float | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    **options: Unpack[WalkKeywords],
) -> Pair:
    """One distance and step count from both feet or both shanks, with support and asymmetry.

    `offset_s` is added to the right leg's times. Without it the recordings' dates are used, or else
    their starts, stops and turns. `start_s` and `end_s` choose a part, on the left leg's clock.
    The `options` of `analyze` apply to both legs; where they differ, give each leg's `Walk`.
    Two IMUs do not measure step length.
    """
    given_s = None if offset_s is None else as_number(offset_s, "offset_s")
    low_s, high_s = checked_span(start_s, end_s)
    part_s = (-math.inf if start_s is None else low_s), high_s
    if options and isinstance(left, Walk) and isinstance(right, Walk):
        raise InputError(
            f"{', '.join(options)} cannot apply to walks that are already analysed: "
            "give the recordings, or give the options to analyze"
        )
    left = leg_walk(left, "left", placement, dict(options))
    right = leg_walk(right, "right", left.placement, dict(options))
    if left.step_count and left.steps.tobytes() == right.steps.tobytes():
        raise InputError("left and right are the same recording: give one of each leg")
    alignment = align(left, right, given_s)
    _check_times(left, right, alignment.offset_s, part_s)
    strides = joint_strides(left, right, alignment)
    totals = pair_totals(left, right, alignment.offset_s, part_s)
    warnings = [
        *alignment.warnings,
        *_side_warnings(left, right),
        *turn_taking_warnings(strides, left, right, alignment.offset_s),
        *totals.warnings,
    ]
    for name, walk in (("Left", left), ("Right", right)):
        warnings += [QualityWarning(w.code, f"{name} leg: {w.message}") for w in walk.warnings]
    middles_s = (strides["start_s"] + strides["end_s"]) / 2
    strides = strides[(middles_s >= part_s[0]) & (middles_s < part_s[1])]
    return Pair(
        left=left,
        right=right,
        offset_s=alignment.offset_s,
        offset_source=alignment.source,
        start_s=None if start_s is None else low_s,
        end_s=high_s if math.isfinite(high_s) else None,
        distance_m=totals.distance_m,
        distance_interval_m=totals.distance_interval_m,
        step_count=totals.step_count,
        strides=strides,
        gait=pair_gait(strides),
        warnings=warnings,
    )


def leg_walk(
    source: Recording | PathLike | Walk, side: str, placement: str, options: dict[str, Any]
) -> Walk:
    """One leg's walk. An error names the side."""
    try:
        walk = source if isinstance(source, Walk) else analyze(source, placement, **options)
    except InputError as error:
        raise InputError(f"the {side} leg: {error}") from None
    if not traits(walk.placement).on_leg:
        raise InputError(
            f"the {side} sensor's placement is {walk.placement}, but a pair is of two feet or two "
            "shanks: if it is one, state the placement (--placement)"
        )
    if placement not in ("auto", walk.placement):
        raise InputError(
            f"the {side} sensor is on the {walk.placement}, not the {placement}: "
            "a pair is of two feet or two shanks"
        )
    return walk


def _check_times(
    left: Walk, right: Walk, offset_s: float | None, part_s: tuple[float, float]
) -> None:
    if offset_s is None:
        if np.isfinite(part_s).any():
            raise InputError(
                "a part cannot be chosen, as the offset between the legs is unknown: "
                "state offset_s= (--pair-offset)"
            )
        return
    if not -right.duration_s < offset_s < left.duration_s:
        raise InputError(
            f"with an offset of {offset_s:g} s the recordings do not overlap: give the seconds "
            "from the left leg's first sample to the right leg's"
        )
    first_s, last_s = min(0.0, offset_s), max(left.duration_s, right.duration_s + offset_s)
    if part_s[0] >= last_s or part_s[1] <= first_s:
        raise InputError(
            f"the part lies outside the recordings, which run from {first_s:g} to {last_s:g} s"
        )


def _side_warnings(left: Walk, right: Walk) -> Iterator[QualityWarning]:
    wrong = [
        f"the {stated} recording swings like a {other} leg"
        for walk, stated, other in ((left, "left", "right"), (right, "right", "left"))
        if np.sum(walk.strides["side"] == other) > len(walk.strides) / 2
    ]
    if wrong:
        yield QualityWarning(
            "legs_swapped",
            f"The legs may be swapped: {', and '.join(wrong)}. They were taken as given, so check "
            "their order: it decides the sign of each asymmetry.",
        )

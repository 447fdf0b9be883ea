"""Clips a walk to a span of time, after the analysis has seen what lies around it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError, summary
from odograph._core.input import MAX_GAP_S
from odograph._core.placement import traits
from odograph._types.distance_errors import DistanceErrors
from odograph._types.steps import shares_inside
from odograph._types.tables import Table, core_columns, gait_table, make_table
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning

#: So much signal on either side of a part is analysed with it.
CONTEXT_S = 120.0
#: These warnings are about some moments, and say nothing about the rest of the recording.
_MOMENTARY = frozenset(
    (
        *("clipping", "frozen", "gap", "irregular_steps", "lost_samples", "no_stance", "spikes"),
        "uncounted_motion",
    )
)
_SAME_INSTANT_S = 1e-6
_NO_ALLOWANCE_M = 1e-3


def errors_from_core(found: Mapping[str, Any], widened_m: Sequence[float]) -> DistanceErrors:
    """`widened_m` is the distance by the placements that may be right, from least to most."""
    distance_m, (low_m, high_m) = found["distance_m"], found["distance_interval_m"]
    errors = DistanceErrors(
        found["step_scale_sigma"] * found["steps"]["length_m"], found["step_length_sigma_m"] ** 2
    )
    below_m, above_m = distance_m - low_m, high_m - distance_m
    half_m = errors.half_width_m()
    least, most = (each / distance_m if distance_m else 1.0 for each in widened_m)
    return errors._replace(
        allowance_m=(max(below_m - half_m, 0.0), max(above_m - half_m, 0.0)),
        rival_ratios=(least, most),
    )


def part_of_walk(walk: Walk, start_s: float, end_s: float, alone: Callable[[], Walk]) -> Walk:
    """The walk between two times, on the same clock.

    `alone` analyses the samples of that span by themselves. It is called only to learn whether a
    fault lies inside the span or outside.
    """
    steps, errors = _clipped_steps(walk, start_s, end_s)
    strides = walk.strides[_inside(walk.strides, start_s, end_s)]
    for rows in (strides, steps):
        rows["bout"] -= steps["bout"][:1].sum()
    middles_s = (walk.turns["start_s"] + walk.turns["end_s"]) / 2
    motion = _clipped(walk.motion, start_s, end_s)
    warnings, allowance_m = _faults_inside(walk, motion, start_s, end_s, alone)
    errors = errors._replace(allowance_m=allowance_m)
    distance_m = float(steps["length_m"].sum())
    columns, site = (core_columns(steps), core_columns(strides)), traits(walk.placement)
    track = _track_of(steps, walk)
    # A step that the border cuts ends short of where the whole one does.
    for name in set(track.dtype.names or ()) - {"t_s"}:
        steps[name] = np.where(np.isnan(steps[name]), np.nan, track[name][1:])
    return replace(
        walk,
        distance_m=distance_m,
        distance_interval_m=errors.interval_m(distance_m),
        steps=steps,
        strides=strides,
        bouts=make_table(summary.bouts(*columns, not site.on_leg)),
        gait=gait_table(summary.gait(*columns, site.on_trunk)),
        turns=_clipped(walk.turns[(middles_s >= start_s) & (middles_s < end_s)], start_s, end_s),
        initial_contacts_s=_times_inside(walk.initial_contacts_s, start_s, end_s),
        final_contacts_s=_times_inside(walk.final_contacts_s, start_s, end_s),
        motion=motion,
        track=track,
        warnings=warnings,
        _provenance=replace(walk._provenance, errors=errors),
        _non_wear=None if walk._non_wear is None else _clipped(walk._non_wear, start_s, end_s),
    )


def _inside(rows: Table, start_s: float, end_s: float) -> Any:
    return (rows["start_s"] > start_s - _SAME_INSTANT_S) & (rows["end_s"] < end_s + _SAME_INSTANT_S)


def _times_inside(times_s: Floats, start_s: float, end_s: float) -> Floats:
    inside_s: Floats = times_s[(times_s >= start_s) & (times_s <= end_s)]
    return inside_s


def _clipped(spans: Table, start_s: float, end_s: float) -> Table:
    kept: Table = spans[(spans["end_s"] > start_s) & (spans["start_s"] < end_s)]
    for name in ("start_s", "end_s"):
        kept[name] = kept[name].clip(start_s, end_s)
    return kept


def _clipped_steps(walk: Walk, start_s: float, end_s: float) -> tuple[Table, DistanceErrors]:
    """A step across a border is shared by time.

    Less than half of one is joined to its neighbour, so that a step counts where its middle lies.
    """
    errors = walk._provenance.errors
    shares = shares_inside(walk.steps, start_s, end_s)
    rows = np.flatnonzero(shares > 0)
    steps, shares = _clipped(walk.steps[rows], start_s, end_s), shares[rows]
    steps["steady"] &= _inside(walk.steps[rows], start_s, end_s)
    amounts = [steps["length_m"], steps["rise_m"], errors.shared_m[rows], errors.own_m2[rows]]
    for amount in amounts:
        amount *= shares
    kept = np.ones(len(steps), bool)
    ends = ((0, 1, "start_s", "end_s"), (-1, -2, "end_s", "start_s")) if len(steps) > 1 else ()
    for edge, inner, outward, inward in ends:
        adjoins = abs(steps[inward][edge] - steps[outward][inner]) < _SAME_INSTANT_S
        if shares[edge] < 0.5 and adjoins and kept[inner]:
            for amount in amounts:
                amount[inner] += amount[edge]
            steps[outward][inner] = steps[outward][edge]
            steps["steady"][inner] = kept[edge] = False
    return steps[kept], errors._replace(shared_m=amounts[2][kept], own_m2=amounts[3][kept])


def _track_of(steps: Table, walk: Walk) -> Table:
    """The start of the first step, then a point for each, in the whole walk's frame."""
    if len(steps) == 0:
        return walk.track[:0]
    # The walker waits between two steps, so each step's start has the point of the one before.
    knots_s = np.column_stack([walk.steps["start_s"], walk.steps["end_s"]]).ravel()
    times_s = np.append(steps["start_s"][0], steps["end_s"])
    track = np.empty(len(times_s), walk.track.dtype)
    for name in track.dtype.names or ():
        values = np.unwrap(walk.track[name], period=360) if name == "lon" else walk.track[name]
        track[name] = np.interp(times_s, knots_s, np.repeat(values, 2)[1:-1])
    if "lon" in (track.dtype.names or ()):
        track["lon"] -= 360 * np.round(track["lon"] / 360)
    track["t_s"] = times_s
    return track


def _faults_inside(
    walk: Walk, motion: Table, start_s: float, end_s: float, alone: Callable[[], Walk]
) -> tuple[list[QualityWarning], tuple[float, float]]:
    """The warnings and the allowance of the interval that concern the span."""
    everything = walk.warnings, walk._provenance.errors.allowance_m
    momentary = _MOMENTARY & {warning.code for warning in walk.warnings}
    if not (momentary or max(everything[1]) > _NO_ALLOWANCE_M) or len(walk.motion) == 0:
        return everything
    first_s, last_s = walk.motion["start_s"][0], walk.motion["end_s"][-1]
    if start_s <= first_s and last_s <= end_s:
        return everything
    recorded_s = max(start_s, first_s), min(end_s, last_s)
    if len(motion) == 0 or (
        max(motion["start_s"][0] - recorded_s[0], recorded_s[1] - motion["end_s"][-1]) > MAX_GAP_S
    ):
        return everything  # A gap lies across a border, where the span alone would not show it.
    try:
        own = alone()
    except InputError:
        return everything
    outside = momentary - {warning.code for warning in own.warnings}
    below_m, above_m = map(min, everything[1], own._provenance.errors.allowance_m)
    return [warning for warning in walk.warnings if warning.code not in outside], (below_m, above_m)

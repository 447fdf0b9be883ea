"""Steps of known length for the learned methods, from the recordings' ground truth."""

from functools import cache

import numpy as np

import odograph as og
from bench.datasets import Case
from odograph._calibration.fit_methods import default_values
from odograph._calibration.spans import KnownWalk
from odograph._calibration.step_labels import LabelledSteps, label_steps
from odograph._types.options import Options
from odograph._types.tables import Table, make_table

Spans = list[tuple[float, float, float]]


def spans_of(case: Case) -> Spans:
    truth = case.truth
    whole = {"start_s": 0.0, "end_s": case.recording.t[-1], "distance_m": truth.get("distance_m")}
    bouts = truth.get("bouts") or [whole]
    return [(b["start_s"], b["end_s"], b["distance_m"]) for b in bouts if b.get("distance_m")]


def true_steps(case: Case) -> Table:
    """From one foot's contact to the other's: the mean speed of the strides that overlap it."""
    strides = [s for s in case.truth["strides"] if s.get("length_m")]
    start_s, end_s, length_m = np.array(
        [(s["start_s"], s["end_s"], s["length_m"]) for s in strides]
    ).T
    borders_s = np.unique(np.append(start_s, end_s))
    middles_s = (borders_s[1:] + borders_s[:-1])[:, None] / 2
    overlaps = (start_s < middles_s) & (middles_s < end_s)
    known = overlaps.any(axis=1)
    speeds_mps = (overlaps @ (length_m / (end_s - start_s)))[known] / overlaps.sum(axis=1)[known]
    first_s, last_s = borders_s[:-1][known], borders_s[1:][known]
    return make_table(
        {"start_s": first_s, "end_s": last_s, "length_m": speeds_mps * (last_s - first_s)}
    )


def labelled(case: Case, spans: Spans | None = None) -> LabelledSteps:
    """The steps in the spans, by default in all bouts. Their lengths are the true strides', or
    where there are none, those that `calibrate` would give them."""
    walk = KnownWalk(case.recording, spans_of(case) if spans is None else spans)
    if case.truth.get("strides"):
        steps = true_steps(case)
        inside = [(steps["start_s"] >= a) & (steps["end_s"] <= b) for a, b, _ in walk.spans]
        walk = walk._replace(reference=steps[np.any(inside, axis=0)])
    placement = case.meta["placement"]
    options = Options(
        height_m=case.meta.get("height_m"), treadmill=case.set_name == "chest_dsads" or None
    )
    return label_steps(walk, placement, options, default_values(placement, "cgan"))


@cache
def smoothed(case: Case) -> LabelledSteps:
    """The steps as `calibrate` labels them from the bouts' distances alone."""
    walk = KnownWalk(case.recording, spans_of(case))
    options = Options(height_m=case.meta.get("height_m"))
    return label_steps(walk, "waist", options, default_values("waist", "cgan"))


def balanced(steps: LabelledSteps, count: int | None, seed: int) -> LabelledSteps:
    """A random draw that takes from three k-means groups of speed in turn, while each lasts."""
    speeds = steps.lengths_m * steps.features[:, 0]
    order = np.random.default_rng(seed).permutation(len(speeds))
    groups = og.learn.kmeans(speeds, 3)[1][order]
    turn = (np.cumsum(np.eye(3)[groups], axis=0))[np.arange(len(groups)), groups]
    return steps[order[np.argsort(turn, kind="stable")][:count]]

"""Foot recordings of the calibration walks, as lengths on those walks' own clocks."""

from collections.abc import Sequence

import numpy as np

from odograph._analysis.analyze import analyze
from odograph._calibration.spans import Span
from odograph._core import InputError
from odograph._types.recording import Recording
from odograph._types.steps import walked_m
from odograph._types.tables import Table
from odograph._types.walk import Walk

_MIN_STEPS = 4
#: Two sensors on one walk may differ by this many steps, plus this share of the count.
_STEP_SLACK, _STEP_SHARE = 4, 0.12
#: The SD of the offset that lines up the two walks' ends, and of one contact's time.
_ENDS_SIGMA_S, _CONTACT_SIGMA_S = 1.5, 0.08
#: Offsets are tried this far on each side of the one that lines up the ends.
_OFFSET_REACH_S, _OFFSET_STEP_S = 4.0, 0.02
#: Where a scale is fitted, strides count in groups, since a single one is cut too unsurely.
_STEPS_PER_SPAN = 8
#: A group whose length the two sensors put further apart holds missed or invented steps.
_LARGEST_RATIO = 1.5


def foot_walk(rec: Recording) -> Walk:
    walk = analyze(rec, "foot")
    if walk.step_count < _MIN_STEPS or any("placement" in each.code for each in walk.warnings):
        raise InputError("a reference shows no walking foot: record it with the sensor on the shoe")
    return walk


def reference_steps(walk: Walk, foot: Walk, name: str) -> Table:
    """The foot's steps on the clock of `walk`. The two recordings need no common clock."""
    if abs(walk.step_count - foot.step_count) > _STEP_SLACK + _STEP_SHARE * foot.step_count:
        raise InputError(
            f"{name} has {walk.step_count} steps and its reference {foot.step_count}: "
            "cut both to the same walk"
        )
    steps = foot.steps.copy()
    if walk.step_count >= _MIN_STEPS:
        offset_s = _offset_s(walk, foot)
        steps["start_s"] += offset_s
        steps["end_s"] += offset_s
    return steps


def _offset_s(walk: Walk, foot: Walk) -> float:
    """The offset at which most of the foot's contacts meet one of the walk's, near the one that
    lines up their first and last steps."""
    own_s, other_s = walk.steps["end_s"], foot.initial_contacts_s
    ends_s = np.mean(own_s[[0, -1]] - foot.steps["end_s"][[0, -1]])
    shifts_s = np.arange(-_OFFSET_REACH_S, _OFFSET_REACH_S, _OFFSET_STEP_S)
    borders_s = (own_s[1:] + own_s[:-1]) / 2

    def met(shift_s: float) -> float:
        moved_s = other_s + ends_s + shift_s
        apart_s = moved_s - own_s[np.searchsorted(borders_s, moved_s)]
        return float(np.exp(-0.5 * (apart_s / _CONTACT_SIGMA_S) ** 2).sum())

    scores = np.array([met(shift_s) for shift_s in shifts_s]) - (shifts_s / _ENDS_SIGMA_S) ** 2
    return float(ends_s + shifts_s[scores.argmax()])


def stride_spans(walk: Walk, reference: Table, whole: Sequence[Span]) -> list[Span]:
    """The `whole` spans, which hold the total, and every four strides in steady walking."""
    usual = sum(span.distance_m for span in whole) / walk.distance_m
    spans = list(whole)
    for bout in np.split(reference, 1 + np.flatnonzero(np.diff(reference["bout"]))):
        inner = bout[2:-2]
        for first in range(0, len(inner) - _STEPS_PER_SPAN + 1, _STEPS_PER_SPAN):
            steps = inner[first : first + _STEPS_PER_SPAN]
            span = Span(
                float(steps["start_s"][0]),
                float(steps["end_s"][-1]),
                float(steps["length_m"].sum()),
            )
            ratio = usual * walked_m(walk.steps, span.start_s, span.end_s) / span.distance_m
            if 1 / _LARGEST_RATIO < ratio < _LARGEST_RATIO:
                spans.append(span)
    return spans

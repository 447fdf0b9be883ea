"""From walks of known length to single steps of known length, for the learned methods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from odograph._analysis.analyze import analyze
from odograph._base.arrays import Floats
from odograph._building_blocks.arguments import even_samples
from odograph._building_blocks.smoother import Trajectory, smooth
from odograph._core import InputError
from odograph._types.options import Options
from odograph._types.recording import Recording
from odograph._types.steps import walked_m
from odograph._types.tables import Table
from odograph.gait import norm_steps

Spans: TypeAlias = Sequence[tuple[float, float, float]]

#: Outside these shares of the usual step, the detector has invented a step or missed one.
_LABELS_OF_MEDIAN = (0.15, 1.5)
_SHORTEST_SPAN_M = 0.1
#: Smoothed steps that differ more from the default pipeline's, RMS, have drifted.
_LARGEST_DISAGREEMENT_M = 0.12
_LONGEST_SMOOTHED_S = 600.0
_LONGEST_GAP_S = 3600.0


@dataclass(frozen=True, eq=False)
class LabelledSteps:
    windows: Floats
    features: Floats
    lengths_m: Floats
    #: Why the smoother did not give the labels, if it did not.
    refusal: str | None = None

    def __getitem__(self, rows: Any) -> "LabelledSteps":
        return LabelledSteps(self.windows[rows], self.features[rows], self.lengths_m[rows])


def join_steps(parts: Sequence[LabelledSteps]) -> LabelledSteps:
    columns = zip(*((part.windows, part.features, part.lengths_m) for part in parts), strict=True)
    windows, features, lengths_m = map(np.concatenate, columns)
    return LabelledSteps(windows, features, lengths_m)


def steps_by(rec: Recording, placement: str, options: Options) -> Table:
    return analyze(rec, placement, **vars(options)).steps


def label_steps(rec: Recording, spans: Spans, placement: str, options: Options) -> LabelledSteps:
    """The steps that reach into the spans, and their lengths."""
    default = steps_by(rec, placement, replace(options, method="auto", profile=None, params=None))
    steps = norm_steps(even_samples(rec, longest_gap_s=_LONGEST_GAP_S)[1], rec.rate_hz)
    lengths_m = np.full(len(steps.start_s), np.nan)
    for start_s, end_s, metres in spans:
        inside = (steps.end_s > start_s) & (steps.start_s < end_s)
        scale = metres / max(walked_m(default, start_s, end_s), _SHORTEST_SPAN_M)
        lengths_m[inside] = scale * walked_m(default, steps.start_s[inside], steps.end_s[inside])
    kept = np.isfinite(lengths_m)
    refusal = None
    if kept.any():
        try:
            path = _smoothed(rec, spans, options)
            x, y = (
                np.interp(steps.end_s, path.t, axis) - np.interp(steps.start_s, path.t, axis)
                for axis in path.position.T[:2]
            )
            if np.sqrt(np.mean((np.hypot(x, y) - lengths_m)[kept] ** 2)) > _LARGEST_DISAGREEMENT_M:
                raise InputError("its steps drift: walk straight and evenly, from stand to stand")
            lengths_m = np.hypot(x, y)
        except InputError as error:
            refusal = str(error)
        usual_m = np.median(lengths_m[kept])
        kept &= lengths_m >= _LABELS_OF_MEDIAN[0] * usual_m
        kept &= lengths_m <= _LABELS_OF_MEDIAN[1] * usual_m
    return LabelledSteps(steps.windows[kept], steps.features[kept], lengths_m[kept], refusal)


def _smoothed(rec: Recording, spans: Spans, options: Options) -> Trajectory:
    """With as many of the constraints as the walk allows."""
    if options.treadmill:
        raise InputError("on a treadmill the body goes nowhere")
    if rec.t[-1] > _LONGEST_SMOOTHED_S:
        raise InputError("the recording is longer than ten minutes")
    for straight, constant_speed in ((True, True), (True, False)):
        try:
            return smooth(rec, distance_m=spans, straight=straight, constant_speed=constant_speed)
        except InputError:
            continue
    return smooth(rec, distance_m=spans)

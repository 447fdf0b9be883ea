"""From walks of known length to single steps of known length, for the learned methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from odograph._analysis.analyze import analyze
from odograph._base.arrays import Floats
from odograph._building_blocks.arguments import even_samples
from odograph._building_blocks.smoother import Trajectory, chords_m, smooth_trunk
from odograph._calibration.spans import KnownWalk
from odograph._core import InputError
from odograph._types.options import Options
from odograph._types.recording import Recording
from odograph._types.steps import walked_m
from odograph._types.tables import Table
from odograph.gait import NormSteps, norm_steps

Spans: TypeAlias = Sequence[tuple[float, float, float]]

_SHORTEST_SPAN_M = 0.1
#: Smoothed steps that differ more from the default pipeline's, RMS, have drifted.
_LARGEST_DISAGREEMENT_M = 0.12
_LONGEST_SMOOTHED_S = 600.0
_LONGEST_GAP_S = 3600.0


@dataclass(frozen=True, eq=False)
class LabelledSteps:
    windows: Floats
    features: Floats
    statistics: Floats
    lengths_m: Floats
    #: Why the smoother did not give the labels, if it did not.
    refusal: str | None = None

    def __getitem__(self, rows: Any) -> "LabelledSteps":
        return LabelledSteps(
            self.windows[rows], self.features[rows], self.statistics[rows], self.lengths_m[rows]
        )


def join_steps(parts: Sequence[LabelledSteps]) -> LabelledSteps:
    rows = ((part.windows, part.features, part.statistics, part.lengths_m) for part in parts)
    windows, features, statistics, lengths_m = map(np.concatenate, zip(*rows, strict=True))
    return LabelledSteps(windows, features, statistics, lengths_m)


def steps_by(rec: Recording, placement: str, options: Options) -> Table:
    return analyze(rec, placement, **vars(options)).steps


def group_of(values: Mapping[str, float], group: str) -> dict[str, float]:
    """The values whose names begin with the group's, without it."""
    names = (name for name in values if name.startswith(f"{group}."))
    return {name.partition(".")[2]: values[name] for name in names}


def label_steps(
    walk: KnownWalk, placement: str, options: Options, values: Mapping[str, float]
) -> LabelledSteps:
    """The steps to learn from, and their lengths. `values` holds all the method's parameters."""
    acc = even_samples(walk.rec, longest_gap_s=_LONGEST_GAP_S)[1]
    steps = norm_steps(acc, walk.rec.rate_hz, **group_of(values, "steps"))
    refusal = None
    if walk.reference is None:
        lengths_m, refusal = _span_labels(walk, steps, placement, options)
    else:
        lengths_m = walked_m(walk.reference, steps.start_s, steps.end_s)
        lengths_m[lengths_m <= 0] = np.nan
    kept = np.isfinite(lengths_m)
    if kept.any() and not values["labels.end_steps"]:
        joined = kept[1:] & kept[:-1] & (steps.start_s[1:] <= steps.end_s[:-1])
        kept = np.append(False, joined) & np.append(joined, False)
    if kept.any():
        usual_m, margin = np.median(lengths_m[kept]), values["labels.margin"]
        kept &= lengths_m >= min(values["labels.shortest_m"], usual_m / margin)
        kept &= lengths_m <= max(values["labels.longest_m"], usual_m * margin)
    labelled = LabelledSteps(steps.windows, steps.features, steps.statistics, lengths_m)
    return replace(labelled[kept], refusal=refusal)


def _span_labels(
    walk: KnownWalk, steps: NormSteps, placement: str, options: Options
) -> tuple[Floats, str | None]:
    """A length for each step that reaches into a span, else NaN; and why the smoother gave none."""
    plain = replace(options, method="auto", profile=None, params=None)
    default = steps_by(walk.rec, placement, plain)
    lengths_m = np.full(len(steps.start_s), np.nan)
    for start_s, end_s, metres in walk.spans:
        inside = (steps.end_s > start_s) & (steps.start_s < end_s)
        scale = metres / max(walked_m(default, start_s, end_s), _SHORTEST_SPAN_M)
        lengths_m[inside] = scale * walked_m(default, steps.start_s[inside], steps.end_s[inside])
    if np.isnan(lengths_m).all():
        return lengths_m, None
    try:
        path = _smoothed(walk.rec, walk.spans, options)
    except InputError as error:
        return lengths_m, str(error)
    smoothed_m = chords_m(path.t, path.position, steps.start_s, steps.end_s)
    if np.sqrt(np.nanmean((smoothed_m - lengths_m) ** 2)) > _LARGEST_DISAGREEMENT_M:
        return lengths_m, "its steps drift: walk straight and evenly, from stand to stand"
    return np.where(np.isnan(lengths_m), np.nan, smoothed_m), None


def _smoothed(rec: Recording, spans: Spans, options: Options) -> Trajectory:
    """With as many of the constraints as the walk allows."""
    if options.treadmill:
        raise InputError("on a treadmill the body goes nowhere")
    if rec.t[-1] > _LONGEST_SMOOTHED_S:
        raise InputError("the recording is longer than ten minutes")
    for constant_speed in (True, False):
        try:
            return smooth_trunk(rec, spans, straight=True, constant_speed=constant_speed)
        except InputError:
            continue
    return smooth_trunk(rec, spans, straight=False, constant_speed=False)

"""Fits the motion classifier to a user's own labelled recordings."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from odograph import gait, learn
from odograph._analysis.placement import choose_placement
from odograph._base.arrays import Floats, as_number
from odograph._base.files import PathLike
from odograph._building_blocks.arguments import as_direction, as_seed, even_samples
from odograph._core import InputError, pipeline
from odograph._core import gait as _core
from odograph._core.placement import BODY_CHOICES, traits
from odograph._input.blocks import Blocks
from odograph._input.corrections import checked_recording
from odograph._types.keywords import Placement
from odograph._types.options import Options, as_profile
from odograph._types.profile import Profile, with_models
from odograph._types.recording import Recording
from odograph._types.warnings import QualityWarning
from odograph.formats import read

Labels: TypeAlias = Sequence[tuple[float, float, str]]

_LEAST_S = 10.0
_FRAME_HOP_S = 16 / 30
_FRAMES_PER_COMPONENT = 30
_MOST_COMPONENTS = 5
#: Generous, because the next recording differs more from these than they do among themselves.
_VARIANCE_FLOOR = 0.3
_LEAST_RATE_HZ = 19.0
_LONGEST_GAP_S = 3600.0
_SLACK_S = 1.0
_FORWARD, _OTHER_DIRECTIONS = ("walk", "run"), ("backward", "left", "right")


def train_motions(
    recordings: Sequence[Recording | PathLike],
    labels: Sequence[Labels],
    *,
    profile: Profile | PathLike | None = None,
    placement: Placement | str = "auto",
    forward: ArrayLike | None = None,
    seed: int = 0,
) -> Profile:
    """A profile whose classifier knows these motions, for a sensor off the leg.

    `labels` holds, for each recording, `(start_s, end_s, label)` spans. Use any of `still`,
    `walk`, `run`, `backward`, `left`, `right` and `other`, with 10 s or more of each that you
    use. The result also keeps all that `profile` holds. The `walk` and `run` spans show which
    way is forward; without them, give `forward` in sensor axes.
    """
    if isinstance(recordings, (Recording, str, os.PathLike)) or not np.iterable(recordings):
        raise InputError("give a list of recordings, and a list of spans for each")
    recs = [checked_recording(r if isinstance(r, Recording) else read(r)) for r in recordings]
    if not recs or not hasattr(labels, "__len__") or len(labels) != len(recs):
        raise InputError("give one list of (start_s, end_s, label) spans for each recording")
    spans = [_checked_spans(rows, rec) for rows, rec in zip(labels, recs, strict=True)]
    base, warnings = _base_profile(as_profile(profile), recs, placement)

    frames: dict[str, list[Floats]] = {label: [] for rows in spans for _, _, label in rows}
    for rec, rows, ahead in zip(recs, spans, _forward_axes(recs, spans, forward), strict=True):
        for label, values in labelled_frames(rec, rows, ahead):
            frames[label].append(values)
    examples = {label: np.concatenate(parts) for label, parts in frames.items()}
    for label, values in examples.items():
        labelled_s = sum(b - a for rows in spans for a, b, kind in rows if kind == label)
        if labelled_s < _LEAST_S or len(values) * _FRAME_HOP_S < _LEAST_S / 2:
            raise InputError(
                f"there is too little of '{label}' to learn from, {labelled_s:.1f} s: label "
                f"{_LEAST_S:g} s or more of it, in recordings of some seconds, or leave it out"
            )
    if "walk" not in examples:
        message = "No span is labelled 'walk', so this profile takes walking for something else."
        warnings.append(QualityWarning("no_walk_label", message))
    return with_models(base, {"motion_hmm": fit_classifier(examples, seed=seed)}, warnings)


def labelled_frames(
    rec: Recording, spans: Labels, forward: ArrayLike | None
) -> list[tuple[str, Floats]]:
    """For each span, the feature frames that are centred in it."""
    _, acc, gyr = even_samples(rec, longest_gap_s=_LONGEST_GAP_S)
    body = gait.body_axes(acc, gyr, rec.rate_hz, forward=forward)[0]
    centres_s, values = _core.motion_features(body, rec.rate_hz, {})
    after = np.searchsorted(rec.t, centres_s).clip(0, len(rec.t) - 1)
    sampled = rec.t[after] - rec.t[after - 1] < _FRAME_HOP_S
    return [(label, values[sampled & (centres_s >= a) & (centres_s < b)]) for a, b, label in spans]


def fit_classifier(
    examples: Mapping[str, Floats], *, seed: int = 0, most_components: int = _MOST_COMPONENTS
) -> dict[str, list[float]]:
    """The fields of the model `motion_hmm`, from the frames of each label."""
    names = [name for name in pipeline.MOTIONS if name in examples]
    counts = [len(examples[name]) for name in names]
    components = min(max(min(counts) // _FRAMES_PER_COMPONENT, 1), most_components)
    model = learn.fit_hmm(
        np.concatenate([examples[name] for name in names]),
        np.repeat(np.arange(len(names)), counts),
        components=components,
        variance_floor=_VARIANCE_FLOOR,
        seed=as_seed(seed),
    )
    fields = {
        name: values.ravel().tolist() for name, values in vars(model).items() if name != "labels"
    }
    return fields | {"labels": [*map(pipeline.MOTIONS.index, names)], "components": [components]}


def _checked_spans(rows: Any, rec: Recording) -> Labels:
    if rec.rate_hz < _LEAST_RATE_HZ:
        raise InputError(f"the classifier needs 20 Hz or more, not {rec.rate_hz:g} Hz")
    try:
        given = [(start_s, end_s, str(label)) for start_s, end_s, label in rows]
    except (TypeError, ValueError):
        given = []
    if not given:
        raise InputError("the labels of a recording must be a list of (start_s, end_s, label)")
    spans = sorted((as_number(a, "start_s"), as_number(b, "end_s"), label) for a, b, label in given)
    before_s = -_SLACK_S
    for start_s, end_s, label in spans:
        if label not in pipeline.MOTIONS:
            raise InputError(f"unknown label {label!r}: use {', '.join(pipeline.MOTIONS)}")
        if not before_s - 1e-6 <= start_s < end_s <= rec.t[-1] + _SLACK_S:
            raise InputError(
                f"the span from {start_s:g} s to {end_s:g} s must end after it starts, overlap no "
                f"other, and lie within the recording's {rec.t[-1]:.1f} s"
            )
        before_s = end_s
    return spans


def _base_profile(
    profile: Profile | None, recs: Sequence[Recording], stated: str
) -> tuple[Profile, list[QualityWarning]]:
    if profile is not None and stated not in ("auto", profile.placement):
        raise InputError(f"the profile is for placement {profile.placement}, not {stated}")
    if profile:
        placement, warnings = profile.placement, list[QualityWarning]()
    else:
        choice, warnings = choose_placement(map(Blocks.of, recs), stated, Options())
        placement = choice.placement
    base = profile or Profile(pipeline.Profile(str(placement)))
    if traits(placement).on_leg:
        raise InputError(
            f"a {placement} sensor takes its motions from its own trajectory: the classifier is "
            f"for the {BODY_CHOICES}"
        )
    return base, list(warnings)


def _forward_axes(
    recs: Sequence[Recording], spans: Sequence[Labels], forward: ArrayLike | None
) -> list[ArrayLike | None]:
    """Each recording's own, from its forward spans; else, where it matters, that of the others."""
    if forward is not None:
        return [as_direction(forward)] * len(recs)
    own = [_walked_forward(rec, rows) for rec, rows in zip(recs, spans, strict=True)]
    known = [axis for axis in own if axis is not None]
    axes: list[ArrayLike | None] = []
    for axis, rows in zip(own, spans, strict=True):
        if axis is not None or not any(label in _OTHER_DIRECTIONS for _, _, label in rows):
            axes.append(axis)
        elif known:
            axes.append(np.sum(known, axis=0))
        else:
            raise InputError(
                "nothing shows which way is forward: label some 'walk' too, or give forward= in "
                "sensor axes"
            )
    return axes


def _walked_forward(rec: Recording, spans: Labels) -> list[float] | None:
    t, acc, gyr = even_samples(rec, longest_gap_s=_LONGEST_GAP_S)
    total = np.zeros(3)
    for start_s, end_s, label in spans:
        rows = slice(*np.searchsorted(t, [start_s, end_s]))
        if label in _FORWARD:
            found = _core.find_forward(acc[rows], None if gyr is None else gyr[rows], rec.rate_hz)
            total += (end_s - start_s) * np.array(found or [0.0, 0.0, 0.0])
    return [*map(float, total / np.linalg.norm(total))] if total.any() else None

"""Fit the classifiers of the body's default method, and write them to cpp/models.

One picks the contacts among the peaks of the detection signal. The other tells the steps between
those contacts from other motion, and is fitted on what the first one finds. The trunk has one such
pair, and the limbs, with all that is carried, another.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

import odograph as og
from bench import datasets
from bench.fit._gait_examples import Example, examples, variants
from bench.fit._perceptron import train
from bench.fit._steady_contacts import Spans
from odograph._analysis.internals import Internals, Models, internals

#: A peak is looked for this long after a true contact, with this SD about a recording's own delay.
USUAL_DELAY_S, DELAY_SD_S, MAX_DELAY_S = 0.08, 0.09, 0.25
#: Slow gait and running are rare, so a recording counts by these factors at these step times.
STEP_TIMES_S, STEP_TIME_WEIGHTS = (0.35, 0.5, 0.65, 1.0), (3, 1, 1, 4)
#: Only simulated and virtual sensors go backward, sideways or at a sprint, so they count more.
ARTIFICIAL_WEIGHT = {"trunk": 5, "limb": 1}
#: Gait that was recorded at another placement counts for less.
BORROWED_WEIGHT = 0.4
#: On a thigh a jump is much like a run, and to lose a run is the greater harm.
THIGH_JUMP_WEIGHT = 0.2
#: The share of all weight that is given to motion other than gait.
IDLE_SHARE = {"contacts": 0.03, "steps": 0.3}
FAMILIES = ("trunk", "limb")
Use = Callable[[Example], bool]


class Rows(NamedTuple):
    example: Example
    inputs: np.ndarray
    labels: np.ndarray
    idle: bool


def _inspected(example: Example, models: Models) -> Internals:
    with internals(inspect=True, prior_only=True, models=models) as seen:
        try:
            og.analyze(example.recording, example.placement)
        except og.InputError:  # A variant may be too slowly sampled, or fail the checks of units.
            return Internals()
    return seen


def _inside(times_s: np.ndarray, spans: Spans, margin_s: float = 0.0) -> np.ndarray:
    starts_s, ends_s = np.reshape(spans, (-1, 2)).T[:, :, None]
    return np.any((times_s > starts_s - margin_s) & (times_s < ends_s + margin_s), axis=0)


def _split(
    example: Example, inputs: np.ndarray, true: np.ndarray, *where: np.ndarray
) -> list[Rows]:
    """The rows in gait, and those in other motion."""
    return [
        Rows(example, inputs[chosen], true[chosen].astype(np.float32) * (not idle), idle)
        for idle, chosen in zip((False, True), where, strict=True)
        if chosen.any()
    ]


def _peak_rows(example: Example) -> list[Rows]:
    peaks = _inspected(example, {}).peaks
    if not peaks:
        return []
    times_s = np.array([peak[0] for peak in peaks])
    inputs = np.array([peak[2] for peak in peaks], np.float32)
    true = np.zeros(len(peaks), bool)
    contacts_s = example.contacts_s[example.contacts_s > 0]
    if len(contacts_s):
        near = (times_s.searchsorted(contacts_s)[:, None] + np.arange(-2, 3)).clip(
            0, len(peaks) - 1
        )
        delays_s, each = times_s[near] - contacts_s[:, None], np.arange(len(near))
        delay_s = np.median(delays_s[each, abs(delays_s - USUAL_DELAY_S).argmin(axis=1)])
        # The first input is the logarithm of the prominence.
        best = (inputs[near, 0] - 0.5 * ((delays_s - delay_s) / DELAY_SD_S) ** 2).argmax(axis=1)
        true[near[each, best][abs(delays_s[each, best] - delay_s) < MAX_DELAY_S]] = True
        times_s = times_s - delay_s
    in_gait = _inside(times_s, example.gait, 0.1) & (len(contacts_s) > 0)
    return _split(example, inputs, true, in_gait, _inside(times_s, example.idle, -0.3))


def _step_rows(example: Example, models: Models) -> list[Rows]:
    steps = _inspected(example, models).candidates
    if not steps:
        return []
    middles_s = np.array([(step["start_s"] + step["end_s"]) / 2 for step in steps])
    inputs = np.array([step["input"] for step in steps], np.float32)
    in_gait = _inside(middles_s, example.gait)
    return _split(example, inputs, in_gait, in_gait, _inside(middles_s, example.idle, -0.3))


def _weights(rows: list[Rows], idle_share: float) -> np.ndarray:
    """A person's gait at one placement, or another activity, counts by its rows' cube root."""
    keys = [
        part.example.activity if part.idle else f"{part.example.person} {part.example.placement}"
        for part in rows
    ]
    totals: Counter[str] = Counter()
    for key, part in zip(keys, rows, strict=True):
        totals[key] += len(part.labels)
    each = np.array([totals[key] ** (-2 / 3) for key in keys])
    for i, part in enumerate(rows):
        if not part.idle and len(part.example.contacts_s) > 1:
            each[i] *= np.interp(part.example.step_s, STEP_TIMES_S, STEP_TIME_WEIGHTS)
            each[i] *= ARTIFICIAL_WEIGHT[part.example.family] if part.example.artificial else 1
            each[i] *= BORROWED_WEIGHT if part.example.borrowed else 1
        elif part.example.activity == "jumping (thigh)":
            each[i] *= THIGH_JUMP_WEIGHT
    sizes, idle = np.array([len(part.labels) for part in rows]), np.array([r.idle for r in rows])
    for chosen, share in ((idle, idle_share), (~idle, 1 - idle_share)):
        each[chosen] *= share / (each[chosen] @ sizes[chosen])
    return np.repeat(each, sizes)


def _fitted(task: str, rows: list[Rows], decay: float, noise: float, members: int) -> Models:
    inputs = np.vstack([part.inputs for part in rows])
    labels = np.concatenate([part.labels for part in rows])
    fields = train(
        inputs, labels, _weights(rows, IDLE_SHARE[task]), decay=decay, noise=noise, members=members
    )
    name = f"{rows[0].example.family}_{task}"
    return {name: {field: values.ravel().tolist() for field, values in fields.items()}}


@cache
def _all_variants(family: str) -> list[Example]:
    own = (example for example in examples() if example.family == family)
    return [variant for example in own for variant in variants(example)]


@cache
def _all_peak_rows(family: str) -> list[Rows]:
    return [rows for example in _all_variants(family) for rows in _peak_rows(example)]


@cache
def _contact_model(family: str, use: Use | None = None) -> Models:
    peaks = [rows for rows in _all_peak_rows(family) if not use or use(rows.example)]
    return _fitted("contacts", peaks, decay=2e-4, noise=0.1, members=2)


@cache
def _all_step_rows(family: str) -> list[Rows]:
    models = _contact_model(family, None)
    return [rows for example in _all_variants(family) for rows in _step_rows(example, models)]


def fit(family: str, use: Use | None = None) -> Models:
    """Both models of the trunk or of the limbs, from the examples that `use` lets in.

    The steps of those examples are always cut at the contacts of the full fit.
    """
    steps = [rows for rows in _all_step_rows(family) if not use or use(rows.example)]
    return {
        **_contact_model(family, use),
        **_fitted("steps", steps, decay=3e-4, noise=0.15, members=3),
    }


if __name__ == "__main__":
    if not datasets.set_names():
        raise SystemExit(f"the recordings are not in {datasets.DATA}: set ODOGRAPH_DATA")
    for family in FAMILIES:
        for model, fields in fit(family).items():
            datasets.write_model(model, fields)

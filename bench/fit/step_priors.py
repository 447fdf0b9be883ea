"""Fit the step-length priors of every placement off the leg, and write them to cpp/models.

Each is a power law whose weights start at the inverted pendulum and move only as far as the data
push them. Its shape is fitted within people, on true strides with each recording's own scale taken
out. Its scale is fitted between people, on whole distances. All sensors are real.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

import odograph as og
from bench import datasets
from bench.datasets import Case
from bench.fit._prior_recipes import RECIPES, RUN_SIGMA, SHAPE_SD, START, TERMS, Recipe, terms_of
from odograph._analysis.internals import internals
from odograph._core import pipeline
from odograph._types.profile import with_models

Use = Callable[[Case], bool]

#: Beyond this relative error, a row counts for less.
ROBUST_SIGMA = 0.07
#: A distance is used if steps were found in this share of its time, and if their count is off by no
#: more than one step and this share.
MIN_FOUND, MAX_MISCOUNT = 0.7, 0.08


@dataclass(frozen=True, eq=False)
class Rows:
    """Known distances of one recording, by the start's lengths of the steps in them."""

    #: The log of the start's distance over the true one.
    errors: np.ndarray
    #: The mean terms of each distance's steps, weighted by length.
    terms: np.ndarray


def profile_with(placement: str, fields: dict[str, Any]) -> og.Profile:
    """A profile that puts this prior in the shipped one's place."""
    model = {name: np.ravel(values).tolist() for name, values in fields.items()}
    return with_models(og.Profile(pipeline.Profile(placement)), {f"step_prior_{placement}": model})


@cache
def _heights() -> dict[str, float]:
    """Some people's height is given only in another set of theirs."""
    cases = (case for name in datasets.set_names() for case in datasets.load(name))
    return {c.person: c.meta["height_m"] for c in cases if (c.meta.get("height_m") or 0) > 0}


def _steps(case: Case, change: np.ndarray) -> np.ndarray:
    fields = {gait: start + change for gait, start in START.items()}
    fields |= dict.fromkeys(("walk_sigma", "run_sigma", "limp_sigma"), 0.1)
    profile = profile_with(case.meta["placement"], fields)
    options = case.options | {"height_m": _heights().get(case.person)}
    with internals(prior_only=True):
        return og.analyze(case.recording, **options, profile=profile).steps


def _known_spans(case: Case) -> list[tuple[float, float, float]]:
    truth = case.truth
    if case.set_name == "pocket_gps":
        t, speed = np.genfromtxt(case.path.with_suffix(".gps.csv"), delimiter=",").T[[0, 3], 1:]
        return [
            (start, start + 20, 20 * np.nanmean(speed[(t >= start) & (t < start + 20)]))
            for span in truth["motion"]
            for start in np.arange(span["start_s"] + 5, span["end_s"] - 20, 20)
        ]
    if truth.get("bouts"):
        return [(b["start_s"], b["end_s"], b["distance_m"]) for b in truth["bouts"]]
    return [(0.0, case.recording.t[-1], truth["distance_m"])] if "distance_m" in truth else []


@cache
def _rows(case: Case) -> dict[str, Rows]:
    """The distances walked and run, and the strides walked."""
    spans = [span for span in _known_spans(case) if span[2] >= 3]
    steps = _steps(case, np.zeros(len(TERMS))) if spans else np.empty(0)
    if len(steps) == 0:
        return {}
    # The core is asked for the terms, so that they cannot differ from those that it uses.
    nudged = [_steps(case, 1e-6 * unit)["length_m"] for unit in np.eye(len(TERMS))]
    terms = np.log(np.transpose(nudged) / steps["length_m"][:, None]) / 1e-6
    counts = {b["start_s"]: b.get("step_count") for b in case.truth.get("bouts") or []}

    def rows(known: list[tuple[float, float, float]], gait: str, counts: list[float]) -> Rows:
        start, end, metres = np.reshape(known, (-1, 3)).T
        overlap = np.minimum(steps["end_s"], end[:, None]) - np.maximum(
            steps["start_s"], start[:, None]
        )
        overlap = overlap.clip(0) * ((steps["motion"] == "run") == (gait == "run"))
        shares = overlap / (steps["end_s"] - steps["start_s"])
        found = overlap.sum(axis=1) / (end - start)
        count = shares.sum(axis=1)
        use = (found > MIN_FOUND) & ~(abs(count - counts) > 1 + MAX_MISCOUNT * count)
        lengths = (shares * steps["length_m"])[use]
        total = lengths.sum(axis=1)
        return Rows(np.log(total / metres[use]), lengths @ terms / total[:, None])

    true_counts = [counts.get(start) or np.nan for start, _, _ in spans]
    found = {gait: rows(spans, gait, true_counts) for gait in START}
    strides = [(s["start_s"], s["end_s"], s["length_m"]) for s in case.truth.get("strides", [])]
    strides = [stride for stride in strides if (stride[2] or 0) > 0.1]
    found["strides"] = rows(strides, "walk", [2.0] * len(strides))
    return {name: own for name, own in found.items() if len(own.errors)}


def _gather(recipe: Recipe, kind: str, use: Use) -> tuple[list[Rows], np.ndarray]:
    """The rows of a kind, and their weights. However much people walk, they count the same."""
    cases = [case for name in recipe.sets for case in datasets.load(name)]
    seen = {case: _rows(case).get(kind) for case in cases if case.fittable and use(case)}
    found = {case: own for case, own in seen.items() if own}
    totals: Counter[tuple[str, str]] = Counter()
    for case, own in found.items():
        totals[case.person, case.set_name] += len(own.errors)
    each = [recipe.sets[case.set_name] / totals[case.person, case.set_name] for case in found]
    return list(found.values()), np.repeat(each, [len(own.errors) for own in found.values()])


def _regress(
    errors: np.ndarray, terms: np.ndarray, weights: np.ndarray, prior_sd: np.ndarray
) -> np.ndarray:
    """The change of weights that cancels the errors, by robust ridge regression."""
    free = prior_sd > 0
    centred = np.eye(len(TERMS))
    centred[0] = np.average(terms, axis=0, weights=weights)
    root = centred[free][:, free] / prior_sd[free, None]
    change = np.zeros(len(TERMS))
    for _ in range(8):
        robust = weights / ROBUST_SIGMA / np.hypot(ROBUST_SIGMA, errors + terms @ change)
        weighted = terms[:, free].T * robust
        change[free] = -np.linalg.solve(
            weighted @ terms[:, free] + root.T @ root, weighted @ errors
        )
    return change


def _fit_shape(recipe: Recipe, use: Use) -> np.ndarray:
    rows, weights = _gather(recipe, "strides", use)
    errors = np.concatenate([own.errors - own.errors.mean() for own in rows])
    terms = np.concatenate([own.terms - own.terms.mean(axis=0) for own in rows])
    return _regress(errors, terms, weights, SHAPE_SD)


def _fit_sigmas(errors: np.ndarray, incoherence: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The most likely `walk_sigma` and `limp_sigma`."""

    def cost(sigmas: np.ndarray) -> float:
        sigma = np.hypot(sigmas[0], sigmas[1] * incoherence)
        return weights @ (np.log(sigma) + 0.5 * (errors / sigma) ** 2)

    return minimize(cost, [0.1, 1.0], bounds=[(0.01, 1), (0, 10)]).x


def _fit_gait(recipe: Recipe, use: Use) -> dict[str, Any]:
    gait, start = recipe.gait, START[recipe.gait]
    fields = _fit_gait(recipe.parent, use) if recipe.parent else {gait: start}
    if recipe.sigmas:
        fields["walk_sigma"], fields["limp_sigma"] = recipe.sigmas
    rows, weights = _gather(recipe, gait, use)
    if not rows:
        return fields
    errors = np.concatenate([own.errors for own in rows])
    terms = np.concatenate([own.terms for own in rows])
    change = fields[gait] - start
    if recipe.shaped:
        shape = _fit_shape(recipe, use)
        fields["walk_shape"] = start + shape
        change += shape * terms_of(turn=1)
    change += _regress(errors + terms @ change, terms, weights, recipe.prior_sd)
    fields[gait] = start + change
    if recipe.shaped:
        # The shape's constant has no effect, except that it makes the shape a length of its own.
        apart = terms @ (fields[gait] - fields["walk_shape"])
        fields["walk_shape"][0] += np.average(apart, weights=weights)
    if gait == "walk" and not recipe.sigmas:
        incoherence = 1 - np.exp(terms[:, TERMS.index("coherence")])
        sigmas = _fit_sigmas(errors + terms @ change, incoherence, weights)
        fields["walk_sigma"], fields["limp_sigma"] = sigmas
    return fields


def fit(placement: str, use: Use = lambda case: True) -> dict[str, Any]:
    """The model's fields, from the cases that `use` lets in."""
    walk, run = RECIPES[placement]
    return _fit_gait(walk, use) | _fit_gait(run, use) | {"run_sigma": RUN_SIGMA}


if __name__ == "__main__":
    if not datasets.set_names():
        raise SystemExit(f"the recordings are not in {datasets.DATA}: set ODOGRAPH_DATA")
    for name in RECIPES:
        datasets.write_model(f"step_prior_{name}", fit(name))

"""Fit the two networks behind placement="auto": one for the accelerometer, one for both sensors.

    python -m bench.fit.placement

bench/accuracy/placement.py measures the result with people and sources left out.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from bench import datasets
from bench.fit._adam import Adam
from bench.fit._placement_examples import Examples, recorded, simulated
from odograph._core import pipeline
from odograph._core import placement as core

HIDDEN, BATCH, ROUNDS = 64, 256, 5000
#: The noise on the inputs in SDs, the share of inputs dropped, and the pull toward zero weights.
NOISE, DROPPED, DECAY = 0.3, 0.1, 6e-4
#: The share of each label that is spread over all placements, which bounds the confidence.
SMOOTHING = 0.02
#: The hand counts for its three ways: held for reading, at the ear, and swinging.
WAYS = {"hand": 3}
#: The weight of other movement in learning the placement, which is judged on walking.
IDLE = 0.25


def _weights(examples: Sequence[Examples]) -> np.ndarray:
    """Of each window. Ways count alike, and within one a set counts by the root of its size."""
    sizes = Counter((e.placement, e.set_name) for e in examples)
    totals: dict[str, float] = defaultdict(float)
    for (placement, _), size in sizes.items():
        totals[placement] += size**0.5 / WAYS.get(placement, 1)
    own = [sizes[e.placement, e.set_name] ** -0.5 / totals[e.placement] for e in examples]
    counts = [len(e.walking) for e in examples]
    return np.repeat(np.divide(own, counts), counts)


def _train(
    inputs: np.ndarray, places: np.ndarray, walking: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Adam on the cross-entropy of placement and of walking. A layer's last row is its bias."""
    rng = np.random.default_rng(0)
    mean, sd = inputs.mean(axis=0), inputs.std(axis=0)
    scaled = ((inputs - mean) / sd).astype(np.float32)
    count, classes = inputs.shape[1], len(pipeline.PLACEMENTS)
    wanted = np.eye(classes)[places] * (1 - SMOOTHING) + SMOOTHING / classes
    wanted = np.column_stack([wanted, np.nan_to_num(walking)]).astype(np.float32)
    counts = np.column_stack([*[np.where(walking == 0, IDLE, 1.0)] * classes, ~np.isnan(walking)])
    counts = (counts / BATCH).astype(np.float32)
    layers = [(count, HIDDEN), (HIDDEN, classes + 1)]
    model = [(rng.normal(size=shape) / np.sqrt(shape[0])).astype(np.float32) for shape in layers]
    model += [np.zeros(shape[1], np.float32) for shape in layers]
    hidden, output, hidden_bias, output_bias = model
    adam = Adam(model, 0.006, ROUNDS)
    noises = NOISE * rng.standard_normal((32 * BATCH, count), np.float32)
    kept = ((rng.random(noises.shape) > DROPPED) / (1 - DROPPED)).astype(np.float32)
    batches = rng.choice(len(inputs), (ROUNDS, BATCH), p=weights / weights.sum())
    for rows in batches:
        noise, keep = (table[rng.integers(31 * BATCH) :][:BATCH] for table in (noises, kept))
        batch = scaled[rows] * keep + noise
        units = np.maximum(batch @ hidden + hidden_bias, 0)
        chance = np.exp(np.clip(units @ output + output_bias, -30, 30))
        chance[:, :-1] /= chance[:, :-1].sum(axis=1, keepdims=True)
        chance[:, -1] /= 1 + chance[:, -1]
        error = (chance - wanted[rows]) * counts[rows]
        back = error @ output.T * (units > 0)
        gradients = (
            batch.T @ back + DECAY * hidden,
            units.T @ error + DECAY * output,
            back.sum(axis=0),
            error.sum(axis=0),
        )
        adam.step(gradients)
    raw = hidden / sd[:, None]
    return np.vstack([raw, hidden_bias - mean @ raw]), np.vstack([output, output_bias])


def fit(examples: Sequence[Examples]) -> dict[str, np.ndarray]:
    """The fields of the model."""
    features = np.vstack([e.features for e in examples])
    walking = np.concatenate([e.walking for e in examples])
    places = np.concatenate(
        [np.full(len(e.walking), pipeline.PLACEMENTS.index(e.placement)) for e in examples]
    )
    weights, fields = _weights(examples), {}
    for name, count in zip(("accelerometer", "imu"), core.FEATURE_COUNTS, strict=True):
        rows = ~np.isnan(features[:, count - 1])
        layers = _train(features[rows, :count], places[rows], walking[rows], weights[rows])
        fields |= {f"{name}_hidden": layers[0].round(4), f"{name}_output": layers[1].round(4)}
    return fields


def main() -> None:
    examples = list(recorded())
    if not examples:
        raise SystemExit(f"no recordings in {datasets.DATA}: set ODOGRAPH_DATA")
    datasets.write_model("placement", fit([*examples, *simulated()]))


if __name__ == "__main__":
    main()

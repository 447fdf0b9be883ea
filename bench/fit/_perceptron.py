"""Trains the core's `Perceptron`: one hidden layer, cross-entropy, Adam, and noisy inputs."""

import numpy as np

from bench.fit._adam import Adam

HIDDEN = 24
BATCH = 256


def _train_one(
    inputs: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    *,
    decay: float,
    noise: float,
    seed: int,
    rounds: int = 12000,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    mean, sd = inputs.mean(axis=0), inputs.std(axis=0) + 1e-6
    scaled = ((inputs - mean) / sd).astype(np.float32)
    count = inputs.shape[1]
    hidden = rng.normal(size=(count, HIDDEN)) / np.sqrt(count)
    output = rng.normal(size=HIDDEN) / np.sqrt(HIDDEN)
    model = [part.astype(np.float32) for part in (hidden, np.zeros(HIDDEN), output, np.zeros(1))]
    hidden, hidden_bias, output, output_bias = model
    adam = Adam(model, 0.004, rounds)
    noises = noise * rng.standard_normal((16 * BATCH, count), np.float32)
    batches = rng.choice(len(inputs), (rounds, BATCH), p=weights / weights.sum())
    for rows in batches:
        batch = scaled[rows] + noises[rng.integers(15 * BATCH) :][:BATCH]
        units = np.maximum(batch @ hidden + hidden_bias, 0)
        chance = 0.5 + 0.5 * np.tanh(0.5 * (units @ output + output_bias))
        error = (chance - labels[rows]) / BATCH
        back = np.outer(error, output) * (units > 0)
        gradients = (
            batch.T @ back + decay * hidden,
            back.sum(axis=0),
            units.T @ error + decay * output,
            error.sum(keepdims=True),
        )
        adam.step(gradients)
    raw = hidden / sd[:, None]
    return np.vstack([raw, hidden_bias - mean @ raw]), output, output_bias


def train(
    inputs: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    *,
    decay: float,
    noise: float,
    members: int,
) -> dict[str, np.ndarray]:
    """The fields of one model that averages the log-odds of `members`, side by side.

    `noise` is in SDs of each input, and `decay` pulls the weights toward zero.
    """
    fits = [
        _train_one(inputs, labels, weights, decay=decay, noise=noise, seed=seed)
        for seed in range(members)
    ]
    hidden, output, bias = (np.hstack(parts) for parts in zip(*fits, strict=True))
    return {"hidden": hidden.round(5), "output": (np.append(output, bias.sum()) / members).round(5)}

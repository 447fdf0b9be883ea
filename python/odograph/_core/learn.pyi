from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats

def fit_scale(estimates: Floats, actuals: Floats, /) -> float: ...
def fit_line(
    x: Floats, y: Floats, /
) -> tuple[float, float, tuple[float, float], tuple[float, float], float]: ...
def kmeans(points: Floats, count: int, seed: int, /) -> tuple[Floats, NDArray[np.intc]]: ...
def fit_hmm(
    frames: Floats,
    labels: Sequence[int],
    components: int,
    restarts: int,
    max_rounds: int,
    variance_floor: float,
    switch_probability: float,
    seed: int,
    /,
) -> list[Floats]: ...
def refine_hmm(
    model: Sequence[Floats], frames: Floats, rounds: int, variance_floor: float, /
) -> tuple[list[Floats], Floats]: ...
def decode_hmm(
    model: Sequence[Floats], frames: Floats, lag: int | None, /
) -> tuple[NDArray[np.intc], float]: ...
def train_network(
    adversarial: bool,
    inputs: Floats,
    targets: Floats,
    widths: Sequence[int],
    max_epochs: int,
    patience: int,
    validation_share: float,
    learning_rate: float,
    momentum: float,
    decay: float,
    batches: int,
    averaging_epochs: float,
    seed: int,
    progress: Callable[[float], None] | None,
    /,
) -> dict[str, list[float]]: ...
def predict(model: Mapping[str, Sequence[float]], inputs: Floats, /) -> Floats: ...
def viterbi(
    log_likelihoods: Floats, log_transitions: Floats, log_start: Floats, lag: int, /
) -> tuple[NDArray[np.intc], float]: ...

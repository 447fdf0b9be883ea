"""Building blocks that learn: least squares, clusters, a GMM-HMM and small networks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from odograph._base.arrays import Floats, as_floats, as_number, as_positive, as_series
from odograph._building_blocks.andersson import classifier_fields
from odograph._building_blocks.arguments import as_count, as_seed, as_table, finite, finite_series
from odograph._core import InputError, pipeline
from odograph._core import learn as _core
from odograph._types.profile import Profile

__all__ = [
    "GmmHmm",
    "LineFit",
    "Regressor",
    "fit_hmm",
    "fit_line",
    "fit_scale",
    "kmeans",
    "motion_hmm",
    "train_cgan",
    "train_dnn",
    "viterbi",
]


def fit_scale(estimates: ArrayLike, actuals: ArrayLike) -> float:
    """The least-squares K in `actual = K * estimate`."""
    return _core.fit_scale(finite_series(estimates, "estimates"), finite_series(actuals, "actuals"))


@dataclass(frozen=True)
class LineFit:
    """`y = intercept + slope * x`, with 95 % confidence intervals."""

    intercept: float
    slope: float
    intercept_interval: tuple[float, float]
    slope_interval: tuple[float, float]
    residual_sd: float

    @property
    def significant(self) -> bool:
        """Whether the slope's interval leaves out zero."""
        return not self.slope_interval[0] <= 0 <= self.slope_interval[1]


def fit_line(x: ArrayLike, y: ArrayLike) -> LineFit:
    """Regress `y` on `x`: for instance, each person's K on leg length."""
    return LineFit(*_core.fit_line(finite_series(x, "x"), finite_series(y, "y")))


def kmeans(points: ArrayLike, count: int, *, seed: int = 0) -> tuple[Floats, NDArray[np.intc]]:
    """The centres of `count` clusters, and each point's cluster. Points are rows."""
    table = finite(as_table(points, "points"), "points")
    return _core.kmeans(table, as_count(count, "count"), as_seed(seed))


def viterbi(
    log_likelihoods: ArrayLike,
    log_transitions: ArrayLike,
    log_start: ArrayLike | None = None,
    *,
    lag: int | None = None,
) -> tuple[NDArray[np.intc], float]:
    """The likeliest states of a Markov chain, and the log-probability of that path.

    Shapes: `log_likelihoods` (frames, states), `log_transitions` (from, to), and `log_start`
    (states,), which is uniform unless given. Minus infinity rules a state or a move out. With a
    `lag`, each state is decided that many frames later, as it would be live.
    """
    scores = as_floats(log_likelihoods, "log_likelihoods")
    if scores.ndim != 2 or scores.shape[1] == 0:
        raise InputError(f"log_likelihoods must have shape (frames, states), not {scores.shape}")
    count = scores.shape[1]
    moves = as_floats(log_transitions, "log_transitions")
    start = (
        np.full(count, -np.log(count)) if log_start is None else as_floats(log_start, "log_start")
    )
    if moves.shape != (count, count) or start.shape != (count,):
        raise InputError(
            f"with {count} states, log_transitions must have shape ({count}, {count}), "
            f"and log_start ({count},)"
        )
    if not all((values < np.inf).all() for values in (scores, moves, start)):
        raise InputError("a log-probability is NaN or plus infinity")
    delay = len(scores) if lag is None else as_count(lag, "lag", 0)
    states, log_probability = _core.viterbi(scores, moves, start, delay)
    if not np.isfinite(log_probability):
        raise InputError("every path has probability zero: allow some state in each frame")
    return states, log_probability


@dataclass(frozen=True, eq=False)
class GmmHmm:
    """A hidden Markov model whose states emit mixtures of diagonal Gaussians.

    Shapes: `start` (states,), `transitions` (from, to), `weights` (states, components), and
    `means` and `variances` (states, components, features). Frames are rows of features.
    `labels` names the states, where they have names.
    """

    start: Floats
    transitions: Floats
    weights: Floats
    means: Floats
    variances: Floats
    labels: tuple[str, ...] = ()

    def decode(
        self, frames: ArrayLike, *, lag: int | None = None
    ) -> tuple[NDArray[np.intc], float]:
        """The likeliest states, and the log-probability of the best path.

        With a `lag`, each state is decided that many frames later, as it would be live.
        """
        delay = None if lag is None else as_count(lag, "lag", 0)
        return _core.decode_hmm(self._arrays(), as_table(frames, "frames"), delay)

    def refine(
        self, frames: ArrayLike, *, rounds: int = 10, variance_floor: float = 0.01
    ) -> "tuple[GmmHmm, Floats]":
        """Baum-Welch on unlabelled frames: a better model, and each round's log-likelihood."""
        arrays, history = _core.refine_hmm(
            self._arrays(),
            finite(as_table(frames, "frames"), "frames"),
            as_count(rounds, "rounds"),
            as_positive(variance_floor, "variance_floor"),
        )
        return replace(_hmm_from(arrays), labels=self.labels), history

    def _arrays(self) -> list[Floats]:
        start, transitions, weights, means, variances = (
            as_floats(value, name) for name, value in vars(self).items() if name != "labels"
        )
        if means.ndim != 3 or means.size == 0 or means.shape[:2] != weights.shape:
            raise InputError("means must have shape (states, components, features)")
        if variances.shape != means.shape:
            raise InputError("variances must have the shape of means")
        flat = (-1, means.shape[2])
        return [start, transitions, weights, means.reshape(flat), variances.reshape(flat)]


def _hmm_from(arrays: Sequence[Floats]) -> GmmHmm:
    start, transitions, weights, means, variances = arrays
    shape = (*weights.shape, -1)
    return GmmHmm(start, transitions, weights, means.reshape(shape), variances.reshape(shape))


def motion_hmm(placement: str | None = None, *, profile: Profile | None = None) -> GmmHmm:
    """The classifier of method `hmm`, for the frames of `gait.motion_features`.

    It is the one that `train_motions` put into the `profile`, or else the one that is shipped for
    the `placement`, by default the waist. `labels` holds each state's motion.
    """
    fields = {name: np.array(row) for name, row in classifier_fields(placement, profile).items()}
    count = len(fields["labels"])
    tables = [fields[name].reshape(count, -1) for name in ("transitions", "weights")]
    model = _hmm_from([fields["start"], *tables, fields["means"], fields["variances"]])
    return replace(model, labels=tuple(pipeline.MOTIONS[int(i)] for i in fields["labels"]))


def fit_hmm(
    frames: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    components: int = 5,
    restarts: int = 6,
    max_rounds: int = 100,
    variance_floor: float = 0.01,
    switch_probability: float = 1e-10,
    seed: int = 0,
) -> GmmHmm:
    """Fit each state's mixture to the frames with its label, by EM from k-means starts.

    Labels count from 0. Without them there is one state: a plain Gaussian mixture. No variance
    falls below `variance_floor` times that feature's over all frames.
    """
    table = finite(as_table(frames, "frames"), "frames")
    states = np.zeros(len(table)) if labels is None else as_series(labels, "labels", len(table))
    if not np.isin(states, np.arange(len(table))).all():
        raise InputError("labels must be whole numbers that count the states from 0")
    return _hmm_from(
        _core.fit_hmm(
            table,
            states.astype(int).tolist(),
            as_count(components, "components"),
            as_count(restarts, "restarts"),
            as_count(max_rounds, "max_rounds"),
            as_positive(variance_floor, "variance_floor"),
            as_number(switch_probability, "switch_probability"),
            as_seed(seed),
        )
    )


@dataclass(frozen=True, eq=False, repr=False)
class Regressor:
    """A trained network. `fields` is all of it, as plain numbers that JSON can store."""

    fields: Mapping[str, Sequence[float]]

    @property
    def validation_rmse(self) -> float:
        """On the examples held out of the training, or on all if none were."""
        return self.fields["validation_rmse"][0]

    @property
    def epochs(self) -> int:
        return int(self.fields["epochs"][0])

    def predict(self, inputs: ArrayLike) -> Floats:
        """One value per row."""
        return _core.predict(self.fields, finite(as_table(inputs, "inputs"), "inputs"))


def train_dnn(
    inputs: ArrayLike,
    targets: ArrayLike,
    *,
    widths: Sequence[int] = (64, 32, 16),
    max_epochs: int = 1000,
    patience: int = 100,
    validation_share: float = 0.2,
    learning_rate: float = 1e-4,
    momentum: float = 0.9,
    decay: float = 1e-3,
    batches: int = 3,
    averaging_epochs: float = 30.0,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Regressor:
    """A SELU network with hidden layers of these `widths`, by Adam on the squared error.

    Scale the inputs to about 1. Training stops after `patience` epochs without a gain on the
    held-out share. `momentum` is Adam's β1, and the rate falls by `decay` in each of an epoch's
    `batches`. The weights kept are a running mean over `averaging_epochs`. `progress` is called
    with the share done. The defaults are those of Pham 2022.
    """
    schedule = _Schedule(
        max_epochs,
        patience,
        validation_share,
        learning_rate,
        momentum,
        decay,
        batches,
        averaging_epochs,
    )
    return _train(False, inputs, targets, widths, schedule, seed, progress)


def train_cgan(
    inputs: ArrayLike,
    targets: ArrayLike,
    *,
    widths: Sequence[int] = (64, 32, 16),
    max_epochs: int = 1000,
    patience: int = 100,
    validation_share: float = 0.2,
    learning_rate: float = 1e-4,
    momentum: float = 0.5,
    decay: float = 1e-4,
    batches: int = 2,
    averaging_epochs: float = 30.0,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Regressor:
    """Like `train_dnn`, but the generator of a conditional GAN (Pham 2022).

    Inputs and noise each get a layer of the first width, ahead of the layers in `widths`.
    """
    schedule = _Schedule(
        max_epochs,
        patience,
        validation_share,
        learning_rate,
        momentum,
        decay,
        batches,
        averaging_epochs,
    )
    return _train(True, inputs, targets, widths, schedule, seed, progress)


class _Schedule(NamedTuple):
    max_epochs: int
    patience: int
    validation_share: float
    learning_rate: float
    momentum: float
    decay: float
    batches: int
    averaging_epochs: float


def _train(
    adversarial: bool,
    inputs: ArrayLike,
    targets: ArrayLike,
    widths: Sequence[int],
    schedule: _Schedule,
    seed: int,
    progress: Callable[[float], None] | None,
) -> Regressor:
    if not np.iterable(widths):
        raise InputError(f"widths must list the sizes of the hidden layers, not {widths!r}")
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function of the share that is done")
    return Regressor(
        _core.train_network(
            adversarial,
            as_table(inputs, "inputs"),
            as_series(targets, "targets"),
            [as_count(width, "a width") for width in widths],
            as_count(schedule.max_epochs, "max_epochs"),
            as_count(schedule.patience, "patience"),
            as_number(schedule.validation_share, "validation_share"),
            as_positive(schedule.learning_rate, "learning_rate"),
            as_number(schedule.momentum, "momentum"),
            as_number(schedule.decay, "decay"),
            as_count(schedule.batches, "batches"),
            as_number(schedule.averaging_epochs, "averaging_epochs"),
            as_seed(seed),
            progress,
        )
    )

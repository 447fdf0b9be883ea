"""Fits Pham's learned step lengths to labelled steps."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from odograph import learn
from odograph._base.arrays import Floats
from odograph._calibration.step_labels import LabelledSteps, group_of
from odograph._core import InputError, pipeline

Fields: TypeAlias = dict[str, list[float]]
Progress: TypeAlias = Callable[[float], None] | None

NETWORKS = ("cgan", "dnn", "feature-dnn")
_FREQUENCY, _VARIANCE, _RANGE, _RANGE_ROOT = range(4)
#: The features of each linear model, and whether it has an intercept.
LINEAR = {
    "weinberg": ([_RANGE_ROOT], False),
    "shin": ([_FREQUENCY, _VARIANCE], True),
    "guo": ([_RANGE, _RANGE_ROOT], False),
}
_LEAST_STEPS = dict.fromkeys(NETWORKS, 20) | dict.fromkeys(LINEAR, 6)
#: The hidden layers (Pham 2022, 4.3.2 and 5.2.1).
_WINDOW_WIDTHS, _FEATURE_WIDTHS = (64, 32, 16), (5, 5, 5)
#: The relative SD of a calibrated step-length model on another walk.
CALIBRATED_SIGMA = 0.04


def fit_steps(
    method: str,
    steps: LabelledSteps,
    values: Mapping[str, float],
    *,
    seed: int = 0,
    progress: Progress = None,
) -> Fields:
    """The model of one learned method. `values` holds all its parameters."""
    if len(steps.lengths_m) < _LEAST_STEPS[method]:
        raise InputError(
            f"method '{method}' needs {_LEAST_STEPS[method]} steps or more to learn from, "
            f"but these walks have {len(steps.lengths_m)}, without their first and last: add walks"
        )
    features, lengths_m = steps.features, steps.lengths_m
    fields = pipeline.new_calibration(values) | {"scale": [1.0], "scale_sigma": [CALIBRATED_SIGMA]}
    fields |= trained_range(features[:, _FREQUENCY], np.sqrt(features[:, _VARIANCE]))
    if method in LINEAR:
        columns, has_intercept = LINEAR[method]
        design = np.column_stack([features[:, columns], np.full(len(features), has_intercept)])
        *slopes, intercept = np.linalg.lstsq(design, lengths_m, rcond=None)[0]
        factors = np.zeros(features.shape[1])
        factors[columns] = slopes
        return fields | _feature_map(0 * factors, factors) | {"intercept": [float(intercept)]}
    training = group_of(values, "training")
    inputs = steps.windows
    if method == "feature-dnn":
        inputs = steps.statistics[:, : int(training["features"])]
        # A feature that hardly varies in training must not be blown up.
        offsets = inputs.mean(axis=0)
        factors = 1 / np.maximum(inputs.std(axis=0), 0.1 * np.abs(offsets) + 1e-6)
        fields |= _feature_map(offsets, factors)
        inputs = (inputs - offsets) * factors
    network = (learn.train_cgan if method == "cgan" else learn.train_dnn)(
        inputs,
        lengths_m,
        widths=_FEATURE_WIDTHS if method == "feature-dnn" else _WINDOW_WIDTHS,
        max_epochs=int(training["max_epochs"]),
        patience=int(training["patience"]),
        validation_share=training["validation_share"],
        learning_rate=training["learning_rate"],
        momentum=training["momentum"],
        decay=training["decay"],
        batches=int(training["batches"]),
        averaging_epochs=training["averaging_epochs"],
        seed=seed,
        progress=progress,
    )
    # Seven digits are all that the network's own numbers hold.
    return fields | {name: [float(f"{v:.7g}") for v in row] for name, row in network.fields.items()}


def trained_range(frequencies_hz: Floats, sds_mps2: Floats) -> Fields:
    """The fields by which a model knows the gait that it was fitted on."""
    return {
        "frequencies_hz": np.percentile(frequencies_hz, [5, 95]).tolist(),
        "spreads_mps2": np.percentile(sds_mps2, [5, 95]).tolist(),
    }


def _feature_map(offsets: Floats, factors: Floats) -> Fields:
    return {"feature_offsets": offsets.tolist(), "feature_factors": factors.tolist()}

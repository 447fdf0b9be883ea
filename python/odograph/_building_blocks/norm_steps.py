"""The step detector of Pham 2022, and what the learned models see of each step."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from odograph._base.arrays import Floats
from odograph._building_blocks.arguments import (
    as_rate,
    finite_vectors,
    parameter_values,
)
from odograph._core import gait as _core


@dataclass(frozen=True, eq=False)
class NormSteps:
    """Steps as the learned models see them. The amplitude is the acceleration's size less gravity.

    `windows` (steps, 150) is the amplitude at 100 Hz over 15 m/s², padded with zeros. `features`
    (steps, 8) serve the linear models: step frequency, then the amplitude's variance, range, fourth
    root of the range, maximum, minimum and mean size, then duration. `statistics` (steps, 15) serve
    the feature network: mean, median, SD, skewness, kurtosis, energy, zero-crossing rate and
    highest spectral peak; then frequency, maximum, minimum, range, variance, the range's fourth
    root and the cube root of the mean size.
    """

    start_s: Floats
    end_s: Floats
    windows: Floats
    features: Floats
    statistics: Floats = field(default_factory=lambda: np.empty((0, 15)))


def norm_steps(
    acc: ArrayLike,
    rate_hz: float,
    *,
    mean_s: float = 0.15,
    peak_mps2: float = 0.5,
    peak_reach_s: float = 0.25,
    longest_step_s: float = 1.5,
    gravity_time_s: float = 5.0,
) -> NormSteps:
    """The step detector of Pham 2022. It takes the sensor's own acceleration, with gravity.

    The keywords are the parameters `steps.*` of method `cgan`.
    """
    values = parameter_values(
        mean_s=mean_s,
        peak_mps2=peak_mps2,
        peak_reach_s=peak_reach_s,
        longest_step_s=longest_step_s,
        gravity_time_s=gravity_time_s,
    )
    return NormSteps(*_core.norm_steps(finite_vectors(acc, "acc"), as_rate(rate_hz), values))

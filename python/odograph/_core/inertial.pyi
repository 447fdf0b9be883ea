from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats

GRAVITY_MPS2: float

def align(acc: Sequence[float], /) -> list[float]: ...
def mechanize(
    acc: Floats,
    gyr: Floats,
    rate_hz: float,
    orientation: Sequence[float],
    velocity: Sequence[float],
    gravity_mps2: float,
    /,
) -> Floats: ...
def shoe_statistic(
    acc: Floats,
    gyr: Floats,
    rate_hz: float,
    window_s: float,
    acc_sigma_mps2: float,
    gyr_sigma_radps: float,
    gravity_mps2: float,
    /,
) -> Floats: ...
def zupt_filter(
    acc: Floats,
    gyr: Floats,
    rate_hz: float,
    still: Floats,
    orientation: Sequence[float],
    acc_noise_mps2: float,
    gyr_noise_radps: float,
    still_sigma_mps: float,
    tilt_sigma_rad: float,
    gravity_mps2: float,
    reset: Mapping[str, float] | None,
    with_covariances: bool,
    /,
) -> tuple[Floats, Floats, Floats]: ...
def detect_stance(
    acc: Floats,
    gyr: Floats,
    rate_hz: float,
    window_s: float,
    acc_sigma_mps2: float,
    gyr_sigma_radps: float,
    gravity_mps2: float,
    values: Mapping[str, float],
    /,
) -> NDArray[np.bool_]: ...

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats

def smooth(
    acc: Floats,
    gyr: Floats,
    rate_hz: float,
    still: NDArray[np.bool_],
    spans: Sequence[tuple[float, float, float | None, bool, bool]],
    on_foot: bool,
    values: Mapping[str, float],
    filter_only: bool,
    /,
) -> dict[str, Any]: ...
def solve_block_tridiagonal(diagonal: Floats, upper: Floats, side: Floats, /) -> Floats: ...
def still_by_change(
    acc: Floats,
    gyr: Floats,
    rate_hz: float,
    max_rate_radps: float,
    max_change_mps2: float,
    window_s: float,
    /,
) -> NDArray[np.bool_]: ...
def still_by_norm(
    acc: Floats,
    gyr: Floats,
    rate_hz: float,
    acc_weight: float,
    gyr_weight: float,
    threshold: float,
    window_s: float,
    /,
) -> NDArray[np.bool_]: ...
def step_borders(acc: Floats, rate_hz: float, /) -> NDArray[np.uintp]: ...

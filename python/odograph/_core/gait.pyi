from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats

DRORSEN_SCALES: tuple[float, ...]
SHANK_METHODS: tuple[str, ...]

def find_forward(acc: Floats, gyr: Floats | None, rate_hz: float, /) -> list[float] | None: ...
def body_axes(
    acc: Floats, gyr: Floats | None, rate_hz: float, forward: Sequence[float] | None, /
) -> tuple[Floats, Floats]: ...
def cut(
    acc: Floats, gyr: Floats | None, rate_hz: float, values: Mapping[str, float], /
) -> tuple[int, int] | None: ...
def segment(
    acc: Floats, gyr: Floats | None, rate_hz: float, values: Mapping[str, float], /
) -> list[tuple[int, int, int, bool]]: ...
def contacts(
    forward: Floats, vertical: Floats, rate_hz: float, refined: bool, values: Mapping[str, float], /
) -> list[list[int]]: ...
def drorsen_lengths(
    model: int,
    vertical: Floats,
    pairs: Sequence[Sequence[int]],
    rate_hz: float,
    leg_length_m: float,
    foot_length_m: float,
    /,
) -> Floats: ...
def replace_outliers(values: Floats, limit_sd: float, /) -> Floats: ...
def valley_steps(
    vertical: Floats, rate_hz: float, values: Mapping[str, float], /
) -> dict[str, Floats]: ...
def motion_features(
    acc: Floats, rate_hz: float, values: Mapping[str, float], /
) -> tuple[Floats, Floats]: ...
def classify(
    acc: Floats,
    rate_hz: float,
    hmm: Mapping[str, Sequence[float]] | None,
    lag: int,
    on_trunk: bool,
    values: Mapping[str, float],
    /,
) -> NDArray[np.intc]: ...
def motion_lines(
    variance: bool, on_trunk: bool, learned: Mapping[str, Sequence[float]] | None, /
) -> list[list[float]]: ...
def norm_steps(
    acc: Floats, rate_hz: float, values: Mapping[str, float], /
) -> tuple[Floats, Floats, Floats, Floats, Floats]: ...
def shipped_hmm(on_trunk: bool, /) -> dict[str, list[float]]: ...
def shank_velocity(
    acc: Floats, gyr: Floats, rate_hz: float, borders: int, values: Mapping[str, float], /
) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]: ...

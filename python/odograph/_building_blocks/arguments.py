"""Checks that the building blocks share. Unlike `analyze`, they take no missing values."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from odograph._base.arrays import Floats, as_floats, as_positive, as_series, as_vectors
from odograph._core import InputError
from odograph._core.input import MAX_GAP_S
from odograph._types.parameters import as_params
from odograph._types.recording import Recording

_MAX_COUNT = 2**24
_MAX_VALUE = 1e100
_RATES_HZ = (1.0, 1e5)
_MAX_READING = 1e4
#: Keywords that are the two ends of one range.
_RANGES = (
    ("shortest_step_s", "longest_step_s"),
    ("min_stride_s", "max_stride_s"),
    ("high_pass_hz", "low_pass_hz"),
    ("lowest_threshold", "highest_threshold"),
)


def finite(array: Floats, name: str) -> Floats:
    if array.size and not -_MAX_VALUE < array.min() <= array.max() < _MAX_VALUE:
        raise InputError(f"{name} holds NaN or an enormous value: leave it out, or interpolate")
    return array


def finite_series(values: ArrayLike, name: str, rows: int | None = None) -> Floats:
    return finite(as_series(values, name, rows), name)


def finite_vectors(values: ArrayLike, name: str, rows: int | None = None) -> Floats:
    return finite(as_vectors(values, name, rows), name)


def as_table(values: ArrayLike, name: str) -> Floats:
    """An (n, k) array; an (n,) one becomes a single column."""
    array = as_floats(values, name)
    if array.ndim not in (1, 2) or array.shape[1:] == (0,):
        raise InputError(f"{name} must have shape (n,) or (n, columns), not {array.shape}")
    return array[:, None] if array.ndim == 1 else array


def as_count(value: Any, name: str, least: int = 1, most: int = _MAX_COUNT) -> int:
    if not isinstance(value, (int, np.integer)) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def parameter_values(**keywords: float | None) -> dict[str, float]:
    """The keywords that are not None, for the core, which checks their ranges."""
    values = as_params({name: value for name, value in keywords.items() if value is not None}) or {}
    for low, high in _RANGES:
        if low in values and high in values and values[low] > values[high]:
            raise InputError(
                f"{low} is {values[low]:g}: it must not exceed {high}, {values[high]:g}"
            )
    return values


def as_seed(value: Any) -> int:
    return as_count(value, "seed", 0, 2**64 - 1)


def as_rate(value: Any) -> float:
    rate_hz = as_positive(value, "rate_hz")
    if not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        raise InputError(f"rate_hz is {rate_hz:g}: give it in samples per second")
    return rate_hz


def as_direction(forward: ArrayLike | None) -> list[float] | None:
    if forward is None:
        return None
    vector = finite(as_floats(forward, "forward"), "forward")
    if vector.shape != (3,) or not vector.any():
        raise InputError("forward must be a direction in sensor axes, such as (1, 0, 0)")
    return [float(value) for value in vector / np.abs(vector).max()]


def even_samples(
    rec: Recording, *, longest_gap_s: float = MAX_GAP_S
) -> tuple[Floats, Floats, Floats | None]:
    """Times, acceleration and rate at `rec.rate_hz`, bridging holes up to that long."""
    if not isinstance(rec, Recording):
        raise InputError(f"give a Recording, as from odograph.read, not {type(rec).__name__}")
    rate_hz = as_rate(rec.rate_hz)
    values = rec.acc if rec.gyr is None else np.hstack([rec.acc, rec.gyr])
    usable = (np.abs(values) < _MAX_READING).all(axis=1)
    stamps = rec.t[usable]
    if len(stamps) < 2:
        raise InputError("the recording has fewer than two samples that are numbers")
    edges = np.concatenate([[0.0], stamps])
    widest = np.diff(edges).argmax()
    if edges[widest + 1] - edges[widest] > max(longest_gap_s, 3.5 / rate_hz):
        raise InputError(
            f"the signal has a gap from {edges[widest]:.1f} s to {edges[widest + 1]:.1f} s: "
            "take a part without one, with Recording.between"
        )
    t = np.arange(int(stamps[-1] * rate_hz + 1.5), dtype=np.float64) / rate_hz
    even = np.column_stack([np.interp(t, stamps, column) for column in values[usable].T])
    return t, even[:, :3].copy(), None if rec.gyr is None else even[:, 3:].copy()

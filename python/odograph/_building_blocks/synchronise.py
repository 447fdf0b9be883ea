"""Finds the offset between the clocks of two sensors."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from odograph._base.arrays import Floats, as_floats, as_positive
from odograph._core import InputError
from odograph._types.recording import Recording

_MIN_SAMPLES = 8
_MAX_SAMPLES = 1 << 27
#: Unrelated walks reach about this correlation at some lag; the same movement gives far more.
_MIN_CORRELATION = 0.3
#: Sensors on one segment of the body correlate better than this; those on two legs do not.
_ONE_SEGMENT = 0.98
_STRIDE_S = (0.7, 2.5)
#: A leg's signal is at least this alike after a stride, and less than this alike after half of one.
_ALIKE_SHARE = 0.5
#: The stride is at the first peak of the correlation that reaches this share of the highest.
_PEAK_SHARE = 0.9


def synchronise(
    reference: Recording | ArrayLike,
    other: Recording | ArrayLike,
    rate_hz: float | None = None,
    *,
    other_rate_hz: float | None = None,
    max_lag_s: float | None = None,
) -> float:
    """The seconds to add to the times of `other` to put it on the clock of `reference`.

    Both must see the same movement (Orlowski & Loose, 2.4). Each is a `Recording`, or an array at
    `rate_hz`: one signal (n,), or vectors (n, 3), whose length is used, so that the mounting does
    not matter. Of recordings the angular rate is used, or the acceleration if one lacks it.
    Steady walking repeats itself: include a start or a stop, or bound the lag with `max_lag_s`.

    Two legs do not see the same movement, and come out half a stride off. Signals that may be from
    two legs give a `UserWarning`; `analyze_pair` finds their offset.
    """
    by_rate = all(not isinstance(x, Recording) or x.gyr is not None for x in (reference, other))
    first = _series(reference, "reference", rate_hz, by_rate)
    second = _series(other, "other", rate_hz if other_rate_hz is None else other_rate_hz, by_rate)
    common_hz = max(first[2], second[2])
    a, b = (_resampled(t, values, common_hz) for t, values, _ in (first, second))

    size = 1 << (len(a) + len(b)).bit_length()
    lags = np.arange(1 - len(b), len(a))
    products = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size).conj(), size)[lags]
    reach = np.inf if max_lag_s is None else as_positive(max_lag_s, "max_lag_s") * common_hz
    allowed = np.flatnonzero(abs(lags) <= reach)
    # The sum of products favours long overlaps, and the misfit tells one stride from the next.
    energy = _overlap_energy(a, lags, len(b)) * _overlap_energy(b, -lags, len(a))
    correlation = products / np.sqrt(np.maximum(energy, 1e-12 * energy.max()))
    ample = allowed[products[allowed] >= 0.5 * products[allowed].max()]
    best = ample[correlation[ample].argmax()] if len(ample) else allowed[0]
    if correlation[best] < _MIN_CORRELATION:
        raise InputError(
            "the two signals show no common movement: check that they overlap, and max_lag_s"
        )
    if correlation[best] < _ONE_SEGMENT and _repeats_by_strides(correlation, best, common_hz):
        warnings.warn(
            "the signals may be from two legs, which swing in turn, and then this offset is half a "
            "stride off: for a left and a right leg use analyze_pair(left, right).offset_s",
            stacklevel=2,
        )
    between = 0.0
    if allowed[0] < best < allowed[-1]:
        before, peak, after = correlation[best - 1 : best + 2]
        if peak > max(before, after):
            between = 0.5 * (before - after) / (before - 2 * peak + after)
    return float((lags[best] + between) / common_hz + first[0][0] - second[0][0])


def _repeats_by_strides(correlation: Floats, best: int, rate_hz: float) -> bool:
    """A leg's signal repeats once a stride, and the trunk's with every step."""

    def at(lags: NDArray[np.intp]) -> Floats:
        sides = (correlation.take(best + sign * lags, mode="clip") for sign in (1, -1))
        return np.asarray(np.maximum(*sides))

    lags = np.arange(int(_STRIDE_S[0] * rate_hz), int(_STRIDE_S[1] * rate_hz) + 1)
    values = at(lags)
    high = values >= _PEAK_SHARE * values.max()
    stride = int(np.argmax(high & (values >= np.append(values[1:], -np.inf))))
    half = at(lags // 2)[stride]
    return bool(half / _ALIKE_SHARE < values[stride] > _ALIKE_SHARE * correlation[best])


def _series(
    source: Recording | ArrayLike, name: str, rate_hz: float | None, by_rate: bool
) -> tuple[Floats, Floats, float]:
    """Times, values and rate of the samples that are numbers."""
    if isinstance(source, Recording):
        t, rate_hz = source.t, source.rate_hz
        values = source.gyr if by_rate and source.gyr is not None else source.acc
    else:
        if rate_hz is None:
            raise InputError(f"{name} is an array, which has no time: give rate_hz")
        values, rate_hz = as_floats(source, name), as_positive(rate_hz, "rate_hz")
        if values.shape[1:] not in ((), (3,)):
            raise InputError(f"{name} must have shape (n,) or (n, 3), not {values.shape}")
        t = np.arange(len(values), dtype=np.float64) / rate_hz
    values = np.linalg.norm(values, axis=1) if values.ndim == 2 else values
    known = np.isfinite(values)
    if known.sum() < _MIN_SAMPLES or np.ptp(values[known]) == 0:
        raise InputError(f"{name} shows no movement: give a stretch in which the sensor moves")
    return t[known], values[known], rate_hz


def _resampled(t: Floats, values: Floats, rate_hz: float) -> Floats:
    count = (t[-1] - t[0]) * rate_hz + 1
    if count > _MAX_SAMPLES:
        raise InputError("the signals are too long to correlate: give a part of each")
    even = np.interp(t[0] + np.arange(int(count)) / rate_hz, t, values)
    return np.asarray(even - values.mean())


def _overlap_energy(values: Floats, starts: NDArray[np.intp], count: int) -> Floats:
    total = np.append(0.0, np.cumsum(values**2))
    return np.asarray(total.take(starts + count, mode="clip") - total.take(starts, mode="clip"))

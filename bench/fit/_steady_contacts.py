"""Model-labelled contacts, for recordings in which it is known only that the wearer walked."""

import numpy as np
from scipy import signal

import odograph as og

Spans = list[tuple[float, float]]
_RATE_HZ, _WINDOW_S, _MARGIN_S = 50, 8.0, 1.2
_BAND_HZ = {"walk": (0.95, 2.6), "run": (2.2, 3.4)}
#: A window is steady if its motion correlates this well with that one stride later.
_MIN_CORRELATION = 0.35
_MIN_VERTICAL_MPS2 = 0.2
#: A window whose cadence is this factor from the recording's usual one may be an octave off.
_MAX_CADENCE_RATIO = 1.3
_PEAK_DELAY_S = 0.08


def _window(acc: np.ndarray, gait: str) -> tuple[float, np.ndarray] | None:
    """The step frequency and the peaks of that tone, if the gait is steady."""
    motion, up = acc - acc.mean(axis=0), acc.mean(axis=0) / np.linalg.norm(acc.mean(axis=0))
    vertical = motion @ up
    hz, rise = signal.periodogram(vertical, _RATE_HZ, "hann", 4096)
    sway = signal.periodogram(motion - np.outer(vertical, up), _RATE_HZ, "hann", 4096, axis=0)[1]
    # The body rises once a step, and it sways, or a limb swings, at half that frequency.
    likeness = rise * np.sqrt(np.interp(hz / 2, hz, sway.sum(axis=1))) / (hz + 1e-9) ** 2
    low_hz, high_hz = _BAND_HZ[gait]
    step_hz = hz[np.argmax(likeness * (hz > low_hz) * (hz < high_hz))]
    lag = round(2 * _RATE_HZ / step_hz)
    repeats = np.corrcoef(motion[lag:].ravel(), motion[:-lag].ravel())[0, 1]
    if vertical.std() < _MIN_VERTICAL_MPS2 or repeats < _MIN_CORRELATION:
        return None
    band = signal.butter(2, [0.8 * step_hz, 1.25 * step_hz], "band", fs=_RATE_HZ, output="sos")
    peaks_s = signal.find_peaks(signal.sosfiltfilt(band, vertical))[0] / _RATE_HZ - _PEAK_DELAY_S
    return step_hz, peaks_s[(peaks_s > _MARGIN_S) & (peaks_s < _WINDOW_S - _MARGIN_S)]


def steady_contacts(rec: og.Recording, motions: list[dict]) -> tuple[np.ndarray, Spans]:
    """The contacts in these spans of gait, and the spans in which they leave no doubt."""
    t = np.arange(0, rec.t[-1], 1 / _RATE_HZ)
    acc = np.column_stack([np.interp(t, rec.t, axis) for axis in rec.acc.T])
    contacts_s: list[np.ndarray] = []
    for span in motions:
        gait = "run" if span["label"] == "run" else "walk"
        starts_s = np.arange(span["start_s"], span["end_s"] - _WINDOW_S, _WINDOW_S - 2)
        windows = ((s, _window(acc[(t >= s) & (t < s + _WINDOW_S)], gait)) for s in starts_s)
        found = [(window[0], start_s + window[1]) for start_s, window in windows if window]
        usual_hz = np.median([hz for hz, _ in found]) if found else np.nan
        contacts_s += [
            own_s for hz, own_s in found if abs(np.log(hz / usual_hz)) < np.log(_MAX_CADENCE_RATIO)
        ]
    return np.concatenate([[], *contacts_s]), [(own[0], own[-1]) for own in contacts_s]

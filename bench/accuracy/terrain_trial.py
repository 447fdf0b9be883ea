"""Try to tell stairs from level ground off the leg. No shipped model comes from this.

    python -m bench.accuracy.terrain_trial

A logistic regression on the shape of the vertical and horizontal acceleration is fitted on
`chest_dsads`, the only set off the leg with stairs in both directions and a licence that allows it.
"""

from collections.abc import Iterator

import numpy as np

from bench import datasets
from bench.datasets import Case

TERRAINS = ("level", "up", "down")
LEVEL_SETS = ("waist_ipol", "waist_sisfall", "waist_felius", "waist_clinic")
_RATE_HZ, _WINDOW_S = 25, 4
_MIN_SD_MPS2 = 0.5
_RIDGE, _ITERATIONS, _STEP = 0.01, 2000, 0.2
#: A window gets a terrain only at this probability.
_SURE = 0.8


def features(acc: np.ndarray) -> list[float]:
    up = acc.mean(axis=0) / np.linalg.norm(acc.mean(axis=0))
    moving = acc - acc.mean(axis=0)
    vertical = moving @ up
    horizontal = moving - np.outer(vertical, up)
    z, jerk = vertical / vertical.std(), np.diff(vertical) / np.diff(vertical).std()
    power = abs(np.fft.rfft(z * np.hanning(len(z)))) ** 2
    hz = np.fft.rfftfreq(len(z), 1 / _RATE_HZ)
    step_hz = hz[np.argmax(power * (hz > 1) * (hz < 3))]
    sizes = np.sqrt(np.linalg.eigvalsh(np.cov(horizontal.T))[1:]) / vertical.std()
    return [
        *np.log([vertical.std(), step_hz, *sizes, np.mean(z**4)]),
        np.mean(z**3),
        np.mean(jerk**3),
        power[hz > 1.5 * step_hz].sum() / power.sum(),
        np.linalg.norm(z @ horizontal) / len(z) / horizontal.std(),
        np.linalg.norm(jerk @ horizontal[1:]) / len(z) / horizontal.std(),
    ]


def spans(case: Case) -> Iterator[tuple[float, float, int]]:
    labels = {"walk": 0, "stairs_up": 1, "stairs_down": 2}
    if "uphill" in case.truth.get("activity", ""):
        return
    for span in case.truth.get("motion", []):
        if span["label"] in labels:
            yield span["start_s"], span["end_s"], labels[span["label"]]
    if not any(span["label"] == "walk" for span in case.truth.get("motion", [])):
        yield from ((bout["start_s"], bout["end_s"], 0) for bout in case.truth.get("bouts", []))


def windows(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Features, terrain and person of each window of walking."""
    rows = []
    for case in datasets.load(name):
        if any(span["label"] == "run" for span in case.truth.get("motion", [])):
            continue
        rec = case.recording
        width = max(round(rec.rate_hz / _RATE_HZ), 1)
        smooth = [np.convolve(axis, np.ones(width) / width, "same") for axis in rec.acc.T]
        for start_s, end_s, terrain in spans(case):
            for first_s in np.arange(start_s, min(end_s, rec.duration_s) - _WINDOW_S, _WINDOW_S):
                t = first_s + np.arange(_WINDOW_S * _RATE_HZ) / _RATE_HZ
                acc = np.column_stack([np.interp(t, rec.t, axis) for axis in smooth])
                if np.linalg.norm(acc, axis=1).std() > _MIN_SD_MPS2:
                    rows.append((features(acc), terrain, case.meta["subject"]))
    x, y, people = map(np.array, zip(*rows, strict=True))
    return x, y, people


def predict(x: np.ndarray, y: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The terrain of each new row by a fit to `x` and `y`; -1 where it is unsure."""

    def probabilities(rows: np.ndarray) -> np.ndarray:
        odds = np.exp(rows @ weights)
        return odds / odds.sum(axis=1, keepdims=True)

    x, new = (np.column_stack([(z - x.mean(0)) / x.std(0), np.ones(len(z))]) for z in (x, new))
    weights = np.zeros((x.shape[1], len(TERRAINS)))
    for _ in range(_ITERATIONS):
        misfit = probabilities(x) - np.eye(len(TERRAINS))[y]
        weights -= _STEP * (x.T @ misfit / len(x) + _RIDGE * weights)
    found = probabilities(new)
    return np.where(found.max(axis=1) >= _SURE, found.argmax(axis=1), -1)


def print_shares(title: str, true: np.ndarray, found: np.ndarray) -> None:
    for terrain in np.unique(true):
        own = found[true == terrain]
        right, unsure = np.mean(own == terrain), np.mean(own < 0)
        wrong = np.mean((own >= 0) & (own != terrain))
        print(
            f"{title:30} {TERRAINS[terrain]:6} {len(own):5} windows: right {100 * right:3.0f} %, "
            f"wrong {100 * wrong:3.0f} %, unsure {100 * unsure:3.0f} %"
        )


def main() -> None:
    datasets.sets_named(["chest_dsads"])
    x, y, people = windows("chest_dsads")
    found = np.empty_like(y)
    for person in np.unique(people):
        own = people == person
        found[own] = predict(x[~own], y[~own], x[own])
    print_shares("chest_dsads, person left out", y, found)
    for name in (*LEVEL_SETS, "hand_advio"):
        new, true, _ = windows(name)
        print_shares(f"{name}, source left out", true, predict(x, y, new))


if __name__ == "__main__":
    main()

"""Motions drawn from a few harmonics. They keep the classifiers sensible far from real data."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

import odograph as og

_T = np.arange(2000) / 100


def _wander(rng: np.random.Generator, smooth_s: float) -> np.ndarray:
    values = gaussian_filter1d(rng.normal(size=len(_T)), 100 * smooth_s)
    return values / values.std()


def _cycles(rng: np.random.Generator, period_s: float, unevenness: float) -> np.ndarray:
    return np.cumsum(1 + unevenness * _wander(rng, 0.5)) / 100 / period_s


def _waves(rng: np.random.Generator, cycles: np.ndarray) -> np.ndarray:
    """A random shape that repeats with each cycle."""
    sizes = (1, 0.6 * rng.random(), 0.3 * rng.random())
    return sum(a * np.sin(2 * np.pi * (k * cycles + rng.random())) for k, a in enumerate(sizes, 1))


def _recording(rng: np.random.Generator, acc: list, gyr: list) -> og.Recording:
    noisy_acc = rng.normal(np.column_stack(acc), 0.03 * rng.random()) + np.array([0, 0, 9.81])
    return og.Recording(noisy_acc, rng.normal(np.column_stack(gyr), 0.01 * rng.random()), t=_T)


def gait(seed: int, runs: bool) -> tuple[og.Recording, np.ndarray]:
    """An even rise and fall, and its contacts. A walk may lack any other motion; a run yaws."""
    rng = np.random.default_rng(seed)
    period_s = rng.uniform(0.28, 0.48) if runs else rng.uniform(0.42, 0.75)
    cycles = _cycles(rng, period_s, 0.02 * rng.random())
    vertical = rng.uniform(6, 13) if runs else rng.uniform(1, 3.5)
    forward, sideways, yaw = rng.random(3) * (rng.random(3) < 0.6) * (rng.random() < 0.8 or runs)
    if not runs and rng.random() < 0.15:  # It glides, and brakes at each contact.
        vertical, sideways, yaw = 0.3 * rng.random(), rng.uniform(0.3, 1), rng.uniform(0.2, 1)
        braking = -sum(np.sin(2 * np.pi * k * cycles) / k for k in (1, 2, 3))
        forward_mps2 = rng.uniform(1.2, 2.5) * braking
    else:
        forward_mps2 = 2 * forward * _waves(rng, cycles)
    acc = [forward_mps2, (sideways + 0.3 * runs) * _waves(rng, cycles / 2)]
    yaw_radps = (0.6 * yaw + 0.6 * runs) * np.sin(np.pi * cycles + 6 * rng.random())
    rec = _recording(
        rng, [*acc, vertical * np.cos(2 * np.pi * cycles)], [0 * _T, 0 * _T, yaw_radps]
    )
    return rec, np.interp(np.arange(1, cycles[-1]), cycles, _T) - 0.08


def hopping(seed: int) -> og.Recording:
    """The trunk in hops on both legs: flights, landings, and a rocking with each hop."""
    rng = np.random.default_rng(seed)
    phase = _cycles(rng, rng.uniform(0.45, 0.75), 0.05 * rng.random()) % 1
    load = np.sin(np.pi * np.minimum(phase / rng.uniform(0.5, 0.8), 1)) ** rng.uniform(1, 2)

    def rocking(size: float) -> np.ndarray:
        unsteady = rng.uniform(0, 0.4) * _wander(rng, 0.08)
        return size * (rng.random() * _waves(rng, phase) + unsteady)

    size = min(1.0, 1.5 * rng.random())
    acc = [rocking(3 * size), rocking(1.5 * size), 9.81 * (load / load.mean() - 1)]
    return _recording(rng, acc, [rocking(size * radps) for radps in (0.4, 1.2, 0.4)])


def rowing(seed: int) -> og.Recording:
    """Motion to and fro along one line, with hardly any rise."""
    rng = np.random.default_rng(seed)
    cycles = _cycles(rng, rng.uniform(1.2, 2.5), 0.03 * rng.random())
    along = 2 * _waves(rng, cycles) + 2 * rng.random() * _waves(rng, 2 * cycles)
    turning = [0.3 * rng.random() * _waves(rng, cycles) for _ in range(3)]
    return _recording(rng, [along, 0 * _T, 0.2 * _waves(rng, 2 * cycles)], turning)


def knocks(seed: int) -> og.Recording:
    """Vertical jolts at a slow and even pace, as from the joints of a track."""
    rng = np.random.default_rng(seed)
    period_s = rng.uniform(1.0, 2.2)
    beat = (_cycles(rng, period_s, 0.02) % 1 - 0.5) * period_s / rng.uniform(0.04, 0.15)
    jolts = rng.uniform(0.5, 3) * (1 - 2 * beat**2) * np.exp(-(beat**2))
    acc = [0.2 * rng.random() * jolts, 0.1 * rng.random() * _wander(rng, 0.1), jolts]
    return _recording(rng, acc, [0.02 * rng.random() * _wander(rng, 0.1) for _ in range(3)])


def noise(seed: int) -> og.Recording:
    """Shaking without any rhythm."""
    rng = np.random.default_rng(seed)
    size, smooth_s = rng.uniform(0.3, 2.5), rng.choice([0.002, 0.002, 0.02])
    shakes = [size * _wander(rng, smooth_s) for _ in range(6)]
    return _recording(rng, shakes[:3], [0.1 * shake for shake in shakes[3:]])


def gestures(seed: int) -> og.Recording:
    """A hand that wipes, stirs, brushes or waves: spells of one rhythm along one or two lines."""
    rng = np.random.default_rng(seed)
    cycles = _cycles(rng, np.exp(rng.uniform(np.log(0.22), np.log(1.2))), rng.uniform(0.03, 0.2))
    spells = np.clip(0.7 + 0.5 * _wander(rng, 0.7), 0, None)
    lines = rng.normal(size=(2, 6)) * [[1], [rng.random()]] * (1, 1, 0.5, 0.4, 0.4, 0.4)
    waves = np.column_stack([_waves(rng, cycles), _waves(rng, cycles)])
    motion = rng.uniform(0.7, 3) * spells * (waves @ lines).T
    motion += [0.3 * _wander(rng, 0.15) for _ in range(6)]
    return _recording(rng, list(motion[:3]), list(motion[3:]))

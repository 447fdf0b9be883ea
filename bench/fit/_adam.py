"""The optimiser of the small networks that ship with the core."""

from collections.abc import Sequence

import numpy as np


class Adam:
    """Updates `model` in place. The rate warms up, and then falls to zero over `rounds`."""

    def __init__(self, model: Sequence[np.ndarray], rate: float, rounds: int) -> None:
        self._moments = [(part, np.zeros_like(part), np.zeros_like(part)) for part in model]
        self._rate, self._rounds, self._done = rate, rounds, 0

    def step(self, gradients: Sequence[np.ndarray]) -> None:
        self._done += 1
        rate = self._rate * min(self._done / 50, 1 - self._done / self._rounds)
        for (part, drift, power), gradient in zip(self._moments, gradients, strict=True):
            drift += 0.1 * (gradient - drift)
            power += max(0.01, 1 / self._done) * (gradient**2 - power)
            part -= rate * drift / (np.sqrt(power) + 1e-7)

"""Tells two sensors that share a name and a clock, and take turns with a few rows each."""

import numpy as np

from odograph._base.arrays import Floats

#: Longer steps are gaps, wraps and restarts, which the core's clock judges.
_MAX_STEP_S = 0.15
#: The steps on either side of a turn differ by less than this share. Those of jitter do not.
_EVEN = 0.25
_FEWEST_TURNS = 20
#: Two sensors go back over a third to a half of what their stamps advance.
_SHARE = 0.25
#: The count starts anew after so much advance, as the second sensor may join late.
_WINDOW_S = 30.0


class Overlap:
    """Each sensor's stamps run evenly, and the next one's go back over the same time."""

    def __init__(self) -> None:
        self.is_plain = False
        self._last_s = np.empty(0)
        self._turns = 0
        self._back_s = self._ahead_s = 0.0

    def add(self, stamps_s: Floats) -> None:
        stamps_s = np.concatenate([self._last_s, stamps_s])
        self._last_s = stamps_s[-3:].copy()
        steps = stamps_s[1:] - stamps_s[:-1]
        before, step, after = steps[:-2], steps[1:-1], steps[2:]
        is_short = np.abs(step) < _MAX_STEP_S
        self._ahead_s += float(step[is_short & (step > 0)].sum())
        if (is_back := is_short & (step < 0)).any():
            is_turn = is_back & (np.abs(before - after) < _EVEN * after)
            self._turns += int(is_turn.sum())
            self._back_s -= float(step[is_turn].sum())
            self.is_plain |= self._turns >= _FEWEST_TURNS and self._back_s > _SHARE * self._ahead_s
        if self._ahead_s > _WINDOW_S:
            self._turns, self._back_s, self._ahead_s = 0, 0.0, 0.0

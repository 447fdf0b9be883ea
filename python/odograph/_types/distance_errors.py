"""What a distance's interval is made of, so that a part of the walk can have its own."""

from typing import NamedTuple

import numpy as np

from odograph._base.arrays import Floats

NORMAL_95 = 1.959964


class DistanceErrors(NamedTuple):
    #: For each step, the SD of the error that all steps share, and the variance of its own.
    shared_m: Floats
    own_m2: Floats
    #: What the interval allows below and above for time that was lost or is in doubt.
    allowance_m: tuple[float, float] = (0.0, 0.0)
    #: The least and greatest distance by the placements that may be right, over the distance.
    rival_ratios: tuple[float, float] = (1.0, 1.0)

    def half_width_m(self) -> float:
        """That of the steps' lengths alone."""
        return NORMAL_95 * float(np.sqrt(self.shared_m.sum() ** 2 + self.own_m2.sum()))

    def interval_m(self, distance_m: float) -> tuple[float, float]:
        below_m, above_m = (self.half_width_m() + each for each in self.allowance_m)
        least, most = self.rival_ratios
        return (
            max(min(distance_m - below_m, least * distance_m), 0.0),
            max(distance_m + above_m, most * distance_m),
        )

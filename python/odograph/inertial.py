"""Inertial navigation, part by part: arrays in and arrays out."""

from odograph._building_blocks.navigation import (
    NavStates,
    align,
    detect_stance,
    mechanize,
    shoe_statistic,
    zupt_filter,
)
from odograph._building_blocks.smoother import (
    Trajectory,
    kalman_filter,
    smooth,
    still_by_change,
    still_by_norm,
)

__all__ = [
    "NavStates",
    "Trajectory",
    "align",
    "detect_stance",
    "kalman_filter",
    "mechanize",
    "shoe_statistic",
    "smooth",
    "still_by_change",
    "still_by_norm",
    "zupt_filter",
]

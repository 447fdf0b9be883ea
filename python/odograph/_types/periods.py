"""A span of a walk cut into equal periods, such as the minutes of a timed test."""

import numpy as np

from odograph._base.arrays import Floats
from odograph._types.steps import walked_m
from odograph._types.tables import Table, make_table

_MIN_REST_S = 1.0  # A shorter last period joins the one before it.


def periods(steps: Table, turns: Table, start_s: float, end_s: float, length_s: float) -> Table:
    """Each period's distance, steps, turns and speed. Pauses count, as they do in a timed test.

    The steps and turns are those of the span. A step's length is shared by time, and it counts
    where it ends; a turn, at its middle.
    """
    inner_s = np.arange(start_s + length_s, end_s - _MIN_REST_S, length_s)
    done = np.searchsorted(steps["end_s"], inner_s)
    turned = np.searchsorted((turns["start_s"] + turns["end_s"]) / 2, inner_s)
    edges_s: Floats = np.r_[-np.inf, inner_s, np.inf]
    starts_s, ends_s = np.r_[start_s, inner_s], np.r_[inner_s, end_s]
    distances_m = walked_m(steps, edges_s[:-1], edges_s[1:])
    return make_table(
        {
            "start_s": starts_s,
            "end_s": ends_s,
            "distance_m": distances_m,
            "step_count": np.diff(np.r_[0, done, len(steps)]),
            "turn_count": np.diff(np.r_[0, turned, len(turns)]),
            "speed_mps": distances_m / np.where(ends_s > starts_s, ends_s - starts_s, np.inf),
        }
    )

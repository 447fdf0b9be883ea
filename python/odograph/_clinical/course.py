"""Reads the shape of a walked course from the headings: U-turns, or the laps of a loop.

Headings are compared over a few metres or one lap, so their slow drift does not matter, and over
distance, so neither does the pace.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from odograph._base.arrays import Floats
from odograph._types.walk import Walk

_GRID_M = 0.1
_CIRCLE_DEG = 360.0


@dataclass(frozen=True)
class Params:
    #: The heading before and after a place is the mean between these distances from it.
    near_m: float = 0.7
    far_m: float = 2.5
    #: A U-turn changes that heading by more than this.
    u_turn_deg: float = 120.0
    #: A lap is searched within this share of the length that the whole turning suggests.
    lap_tolerance: float = 0.25
    #: The weight of a lap's difference from a full circle, beside that of its shape.
    circle_weight: float = 0.1
    #: Laps are alike if their headings differ by less than this RMS.
    max_lap_misfit_deg: float = 30.0
    min_lap_m: float = 8.0


PARAMS = Params()


class Route(NamedTuple):
    """The walk at even intervals of distance."""

    along_m: Floats
    t_s: Floats
    heading_deg: Floats


def route_of(walk: Walk) -> Route:
    steps = walk.steps
    if len(steps) == 0:
        return Route(np.empty(0), np.empty(0), np.empty(0))
    # Where no heading is known, the walk counts as straight.
    known = np.flatnonzero(np.isfinite(steps["heading_deg"]))
    headings_deg = np.zeros(len(steps))
    if len(known):
        known_deg = np.unwrap(steps["heading_deg"][known], period=_CIRCLE_DEG)
        headings_deg = np.interp(np.arange(len(steps)), known, known_deg)
    # In a pocket, one step of a sharp turn can point anywhere. A median keeps the turn itself.
    padded_deg = np.pad(headings_deg, 1, "edge")
    headings_deg = np.median([padded_deg[:-2], headings_deg, padded_deg[2:]], axis=0)
    ends_m = steps["length_m"].cumsum()
    middles_m = ends_m - steps["length_m"] / 2
    along_m = np.arange(0.0, ends_m[-1], _GRID_M)
    knots_m = np.column_stack([ends_m - steps["length_m"], ends_m]).ravel()
    knots_s = np.column_stack([steps["start_s"], steps["end_s"]]).ravel()
    return Route(
        along_m, np.interp(along_m, knots_m, knots_s), np.interp(along_m, middles_m, headings_deg)
    )


def u_turns_s(route: Route, params: Params = PARAMS) -> Floats:
    """When the walker was halfway round each U-turn."""
    near, far, count = round(params.near_m / _GRID_M), round(params.far_m / _GRID_M), len(route.t_s)
    directions = np.exp(1j * np.radians(route.heading_deg))
    sums = np.append(0, directions.cumsum())
    rows = np.arange(near + 1, count - near - 1)
    before = sums[rows - near] - sums[np.maximum(rows - far, 0)]
    after = sums[np.minimum(rows + far, count)] - sums[rows + near]
    reverses = np.abs(np.angle(after * before.conj(), deg=True)) > params.u_turn_deg
    edges = np.flatnonzero(np.diff(np.r_[False, reverses, False])).reshape(-1, 2)
    apexes: list[int] = []
    for first, end in edges.tolist():
        middle = (first + end) // 2
        # The walker turns where the advance toward the end of the course is greatest.
        outward = before[middle] / abs(before[middle]) - after[middle] / abs(after[middle])
        low, high = max(rows[middle] - far, 0), rows[middle] + far
        apex = low + int((sums[low:high] * outward.conjugate()).real.argmax())
        if not apexes or apex - apexes[-1] > near:
            apexes.append(apex)
    return route.t_s[np.minimum(np.array(apexes, np.intp), count - 1)]


def circles(route: Route) -> float:
    """The net turning, in full circles to the left."""
    return float(np.diff(route.heading_deg).sum()) / _CIRCLE_DEG


def lap_ends_s(route: Route, params: Params = PARAMS) -> Floats:
    """When the walker was back at the start of a loop; empty if the laps are not alike."""
    heading_deg, count = route.heading_deg, len(route.t_s)
    rounds = abs(circles(route))
    if rounds < 1 - params.lap_tolerance or count * _GRID_M < rounds * params.min_lap_m:
        return np.empty(0)
    full_deg = np.sign(circles(route)) * _CIRCLE_DEG
    # With few laps, the turning of an unfinished one tells little about its length.
    lap, tolerance = count / rounds, params.lap_tolerance * (1 + 1 / rounds)
    ends = [0]
    while True:
        start = ends[-1]
        tried = np.arange(round(lap * (1 - tolerance)), round(lap * (1 + tolerance)))
        costs = []
        for length in tried.tolist():
            rows = np.arange(max(start - length // 2, 0), min(start + length // 2, count - length))
            turned_deg = heading_deg[rows + length] - heading_deg[rows]
            costs.append(
                turned_deg.var() + params.circle_weight * (turned_deg.mean() - full_deg) ** 2
                if len(rows) > params.far_m / _GRID_M
                else np.inf
            )
        best = int(np.argmin(costs))
        if costs[best] > params.max_lap_misfit_deg**2 or start + tried[best] >= count:
            return route.t_s[np.array(ends[1:], np.intp)]
        lap, tolerance = tried[best], params.lap_tolerance
        ends.append(start + int(lap))

"""Finds timed up-and-go tests in the tilt and the heading of the trunk or the thigh.

Between two rests on the chair the segment is upright, and turns about twice. To leave or reach the
seat, the thigh swings through a large angle and the trunk bows. docs/walk-tests.md has the rules.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._core import summary
from odograph._types.recording import Recording

_RATE_HZ = 50.0
_QUARTER_TURN_DEG = 90.0
_HALF_TURN_DEG = 180.0


@dataclass(frozen=True)
class Params:
    """Smoothing times are the SDs of Gaussian filters."""

    #: Tilt and heading are smoothed by this much, which removes most of a stride's swing.
    stride_smoothing_s: float = 0.35
    #: The same for the tilt and its rate within a transfer from or to the seat.
    transfer_smoothing_s: float = 0.12
    #: A test is looked for around each peak of the smoothed rate of turn that is above this.
    seed_rate_degps: float = 15.0
    #: The upright posture is first taken from so long before and after that peak.
    upright_s: float = 1.5
    #: The seat is at most so long before and after that peak.
    reach_s: float = 90.0
    #: A transfer tilts the segment by at least this much from upright.
    min_transfer_deg: float = 15.0
    #: Its slowest half takes at most this long.
    max_transfer_s: float = 4.0
    #: The sitter rests while the rate of tilt is under this share of its peak in the transfer.
    rest_share: float = 0.2
    min_rest_degps: float = 5.0  #: A lower rate of tilt is always rest.
    min_rest_s: float = 0.3  #: A shorter lull is part of the movement.
    #: The sitter is seated within this share of the transfer's angle from the posture of rest.
    seated_share: float = 0.1
    #: The walker is up once the tilt has fallen to this share of the transfer's greatest.
    upright_share: float = 0.3
    #: A turn is timed between the crossings of this share of its angle from either end.
    turn_share: float = 0.2
    #: The whole turn is longer by this share of that time at each end.
    turn_margin: float = 0.2
    #: What is added to each of the six borders. A movement begins before it crosses a threshold,
    #: and ends after.
    shifts_s: tuple[float, ...] = (-0.35, 0.2, 0.0, 0.0, 0.0, 0.45)
    #: The first turn is within this of half a circle.
    turn_tolerance_deg: float = 55.0
    #: The second is at least this large. Some people sit down before they have turned fully.
    min_last_turn_deg: float = 70.0


PARAMS = Params()


class UpAndGo(NamedTuple):
    #: The test's start, the four borders between its phases, and its end.
    borders_s: tuple[float, ...]
    #: Whether the sitter was seen at rest before it, and after it.
    rests: tuple[bool, bool]


class Search(NamedTuple):
    tests: list[UpAndGo]
    #: How far the best other candidate got, in words; empty if nothing turned.
    nearest: str


class Trace(NamedTuple):
    """The posture on an even grid."""

    t_s: Floats
    up: Floats
    heading_deg: Floats
    tilt_rate_degps: Floats


class _Transfer(NamedTuple):
    """Rows, counted outward from the walk."""

    upright: int
    seated: int
    rests: bool


def trace_of(rec: Recording) -> Trace:
    """The recording has a gyroscope."""
    assert rec.gyr is not None
    found = summary.posture(rec.acc, rec.gyr, rec.t, rec.rate_hz)
    known_s = found["t_s"]
    if len(known_s) < 2:
        return Trace(np.empty(0), np.empty((0, 3)), np.empty(0), np.empty(0))
    t_s = np.arange(known_s[0], known_s[-1], 1 / _RATE_HZ)
    *up, yaw_radps, tilt_radps = (
        np.interp(t_s, known_s, values)
        for values in (*found["up"].T, found["yaw_rate_radps"], found["tilt_rate_radps"])
    )
    heading_deg = np.degrees(yaw_radps.cumsum() / _RATE_HZ)
    return Trace(t_s, np.column_stack(up), heading_deg, np.degrees(tilt_radps))


def find_up_and_go(trace: Trace, params: Params = PARAMS) -> Search:
    """All tests, in order of time."""
    if len(trace.t_s) < 2:
        return Search([], "")
    finder = _Finder(trace, params)
    tests: list[UpAndGo] = []
    nearest = 0, ""
    for seed in finder.seeds():
        if tests and trace.t_s[seed] <= tests[-1].borders_s[-1]:
            continue
        found = finder.around(seed)
        if not isinstance(found, UpAndGo):
            nearest = max(nearest, found, key=lambda each: each[0])
        elif not tests or found.borders_s[1] > tests[-1].borders_s[-1]:
            tests.append(found)
    return Search(tests, nearest[1])


class _Finder:
    def __init__(self, trace: Trace, params: Params) -> None:
        self._params = params
        self._t_s = trace.t_s
        self._slow_up = _smoothed(trace.up, params.stride_smoothing_s)
        self._quick_up = _smoothed(trace.up, params.transfer_smoothing_s)
        self._heading_deg = _smoothed(trace.heading_deg, params.stride_smoothing_s)
        self._rate_degps = _smoothed(trace.tilt_rate_degps, params.transfer_smoothing_s)

    def seeds(self) -> list[int]:
        """The rows at which the walker turns fastest."""
        heading_deg = _smoothed(self._heading_deg, self._params.stride_smoothing_s)
        rate = np.abs(np.gradient(heading_deg)) * _RATE_HZ
        peaks = (rate[1:-1] > rate[:-2]) & (rate[1:-1] >= rate[2:])
        rows: list[int] = (
            1 + np.flatnonzero(peaks & (rate[1:-1] > self._params.seed_rate_degps))
        ).tolist()
        return rows

    def around(self, seed: int) -> UpAndGo | tuple[int, str]:
        """The test whose walk holds this row. Else how many checks passed, and what was seen."""
        reach, near = _rows(self._params.reach_s), _rows(self._params.upright_s)
        back = np.arange(seed, max(seed - reach, -1), -1)
        ahead = np.arange(seed, min(seed + reach, len(self._t_s)))
        walking = slice(max(seed - near, 0), seed + near)
        for _ in range(2):  # The second pass knows the upright posture from the whole walk.
            upright = np.median(self._slow_up[walking], axis=0)
            rise, sit = self._transfer(back, upright), self._transfer(ahead, upright)
            if rise is None or sit is None:
                break
            walking = slice(back[rise.upright], ahead[sit.upright] + 1)
        at = f"a turn at {self._t_s[seed]:.1f} s"
        if rise is None:
            return 1, f"{at}, but no rising from a seat before it"
        if sit is None:
            return 2, f"rising from a seat and {at}, but no sitting down after it"
        start, up, end = int(back[rise.seated]), int(back[rise.upright]), int(ahead[sit.seated])
        turns_s = self._turns(up, end)
        if turns_s is None:
            return 3, (
                f"a change of posture at {self._t_s[start]:.1f} and at {self._t_s[end]:.1f} s, "
                "but not a walk with two half turns between them"
            )
        borders_s = np.add(
            (self._t_s[start], self._t_s[up], *turns_s, self._t_s[end]), self._params.shifts_s
        ).clip(self._t_s[0], self._t_s[-1])
        return UpAndGo(tuple(np.maximum.accumulate(borders_s).tolist()), (rise.rests, sit.rests))

    def _transfer(self, rows: NDArray[np.intp], upright: Floats) -> _Transfer | None:
        """The first along `rows` that leads to a rest, or else the first of all."""
        tilted = _angles_deg(self._slow_up[rows], upright) > self._params.min_transfer_deg
        if tilted[0]:
            return None
        up, rate_degps = self._quick_up[rows], self._rate_degps[rows]
        tilt_deg = _angles_deg(up, upright)
        transfers = [
            self._transfer_from(first, up, tilt_deg, rate_degps)
            for first in np.flatnonzero(tilted[1:] & ~tilted[:-1]).tolist()
        ]
        return next((each for each in transfers if each.rests), next(iter(transfers), None))

    def _transfer_from(
        self, first: int, up: Floats, tilt_deg: Floats, rate_degps: Floats
    ) -> _Transfer:
        params, longest = self._params, _rows(self._params.max_transfer_s)
        top = first + int(tilt_deg[first : first + longest].argmax())
        top_deg = tilt_deg[top]
        half = first + _first(tilt_deg[first:] > top_deg / 2, 0)
        upright = half - _first(tilt_deg[half::-1] < params.upright_share * top_deg, half)
        # A trunk is still for a moment at the bottom of its bow, and then comes up again.
        moving = top + _first(tilt_deg[top : top + longest] < top_deg / 2, half - top)
        peak_degps = rate_degps[upright : max(top, moving) + 1].max()
        after = rate_degps[moving : moving + longest]
        quiet = after < max(params.rest_share * peak_degps, params.min_rest_degps)
        lull = _rows(params.min_rest_s)
        stays = np.convolve(np.append(quiet, [True] * (lull - 1)), np.ones(lull), "valid") == lull
        rest = moving + _first(stays, int(after.argmin()))
        from_rest_deg = _angles_deg(up[: rest + 1], up[rest])
        near = from_rest_deg[moving:] <= params.seated_share * from_rest_deg[upright:].max()
        return _Transfer(upright, moving + _first(near, 0), bool(stays.any()))

    def _turns(self, up: int, end: int) -> tuple[float, float, float] | None:
        """The start and end of the first turn, and the start of the second."""
        params, t_s = self._params, self._t_s[up : end + 1]
        turned = self._heading_deg[up : end + 1] - self._heading_deg[up]
        first = _first(np.abs(turned) > _QUARTER_TURN_DEG, 0)
        if first == 0:
            return None
        turned = (turned - np.median(turned[:first])) * np.sign(turned[first])
        facing_back = np.abs(turned - _HALF_TURN_DEG) < params.turn_tolerance_deg
        arrives = _first(facing_back, 0)
        leaves = arrives + _first(np.abs(turned[arrives:] - _HALF_TURN_DEG) > _QUARTER_TURN_DEG, 0)
        if arrives == 0:
            return None
        back_deg = float(np.median(turned[arrives : leaves if leaves > arrives else None]))
        last = (turned - back_deg) * np.sign(turned[-1] - back_deg)
        if not params.min_last_turn_deg < last[-1] < _HALF_TURN_DEG + _QUARTER_TURN_DEG:
            return None
        # The second turn is the last crossing of its middle. A third turn would be another.
        second = len(last) - _first(last[::-1] < last[-1] / 2, 0)
        if np.abs(last[arrives:second]).max(initial=0) > max(last[-1] / 2, _QUARTER_TURN_DEG):
            return None
        out_s = self._timed(t_s, turned / back_deg, first)
        return *out_s, self._timed(t_s, last / last[-1], second)[0]

    def _timed(self, t_s: Floats, done: Floats, middle: int) -> tuple[float, float]:
        """`done` runs from 0 to 1 in the turn, and `middle` is a row within it."""
        params, middle = self._params, min(middle, len(done) - 1)
        early_s = t_s[middle - _first(done[middle::-1] < params.turn_share, middle)]
        late_s = t_s[middle + _first(done[middle:] > 1 - params.turn_share, 0)]
        margin_s = params.turn_margin * (late_s - early_s)
        return early_s - margin_s, late_s + margin_s


def _rows(duration_s: float) -> int:
    return round(duration_s * _RATE_HZ)


def _first(marks: NDArray[np.bool_], otherwise: int) -> int:
    return int(marks.argmax()) if marks.any() else otherwise


def _angles_deg(vectors: Floats, axis: Floats) -> Floats:
    across = np.linalg.norm(np.cross(vectors, axis), axis=1)
    angles_deg: Floats = np.degrees(np.arctan2(across, vectors @ axis))
    return angles_deg


def _smoothed(values: Floats, sd_s: float) -> Floats:
    if values.ndim > 1:
        return np.column_stack([_smoothed(column, sd_s) for column in values.T])
    reach = 3 * _rows(sd_s)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (sd_s * _RATE_HZ)) ** 2)
    return np.convolve(np.pad(values, reach, "edge"), weights / weights.sum(), "valid")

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
    #: The upright posture is first taken from so long before that peak, and so long after it.
    upright_s: float = 2.0
    #: The seat is at most so long before and after that peak.
    reach_s: float = 90.0
    #: A transfer tilts the segment by at least the first of these from upright. Where that gives no
    #: test, the second is tried, as a phone may shift in its pocket during the walk.
    min_transfers_deg: tuple[float, ...] = (12.0, 28.0)
    #: A tilt of this much is no swing of a step, and needs no rest after it to show that.
    clear_transfer_deg: float = 35.0
    #: Otherwise it is at least this share of the greatest tilt before the next long stillness.
    rival_share: float = 0.7
    still_degps: float = 8.0
    still_s: float = 1.0
    #: The slowest half of a transfer takes at most this long.
    max_transfer_s: float = 4.0
    #: A bow is held for at most so long on the trunk, and so long if the sensor seems to be on the
    #: thigh. A tilt that is held longer is the posture of sitting.
    max_trunk_hold_s: float = 2.0
    max_thigh_hold_s: float = 0.6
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
    #: A trunk that bows shows the first and the last movement itself, and needs so much less.
    bow_relief_s: float = 0.15
    #: The first turn is within this of half a circle.
    turn_tolerance_deg: float = 55.0
    #: The second is at least this large. Some people sit down before they have turned fully.
    min_last_turn_deg: float = 70.0
    min_walk_share: float = 0.07  #: The walks out and back each take this share of the time.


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


def find_up_and_go(trace: Trace, on_trunk: bool, params: Params = PARAMS) -> Search:
    """All tests, in order of time."""
    if len(trace.t_s) < 2:
        return Search([], "")
    finder = _Finder(trace, on_trunk, params)
    tests: list[UpAndGo] = []
    nearest = 0, ""
    for seed in finder.seeds():
        for least_deg in params.min_transfers_deg:
            if tests and trace.t_s[seed] <= tests[-1].borders_s[-1]:
                break
            found = finder.around(seed, least_deg)
            if not isinstance(found, UpAndGo):
                nearest = max(nearest, found, key=lambda each: each[0])
            elif not tests or found.borders_s[1] > tests[-1].borders_s[-1]:
                tests.append(found)
    return Search(tests, nearest[1])


class _Finder:
    def __init__(self, trace: Trace, on_trunk: bool, params: Params) -> None:
        self._params = params
        self._max_hold_s = params.max_trunk_hold_s if on_trunk else params.max_thigh_hold_s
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

    def around(self, seed: int, least_deg: float) -> UpAndGo | tuple[int, str]:
        """The test whose walk holds this row. Else how many checks passed, and what was seen."""
        reach = _rows(self._params.reach_s)
        back = np.arange(seed, max(seed - reach, -1), -1)
        ahead = np.arange(seed, min(seed + reach, len(self._t_s)))
        rise, sit = self._transfer(back, least_deg), self._transfer(ahead, least_deg)
        at = f"a turn at {self._t_s[seed]:.1f} s"
        if rise is None:
            return 1, f"{at}, but no rising from a seat before it"
        if sit is None:
            return 2, f"rising from a seat and {at}, but no sitting down after it"
        start, up, end = int(back[rise.seated]), int(back[rise.upright]), int(ahead[sit.seated])
        turns_s = self._turns(up, end)
        least_s = self._params.min_walk_share * (end - start) / _RATE_HZ
        if turns_s is None or min(turns_s[0] - self._t_s[up], turns_s[2] - turns_s[1]) < least_s:
            return 3, (
                f"a change of posture at {self._t_s[start]:.1f} and at {self._t_s[end]:.1f} s, "
                "but not a walk with two half turns between them"
            )
        borders_s = np.add(
            (self._t_s[start], self._t_s[up], *turns_s, self._t_s[end]), self._params.shifts_s
        ).clip(self._t_s[0], self._t_s[-1])
        return UpAndGo(tuple(np.maximum.accumulate(borders_s).tolist()), (rise.rests, sit.rests))

    def _transfer(self, rows: NDArray[np.intp], least_deg: float) -> _Transfer | None:
        """The second pass knows the upright posture from all the walking up to the transfer."""
        rough = self._first_transfer(rows, _rows(self._params.upright_s), least_deg)
        return rough and self._first_transfer(rows, rough.upright + 1, least_deg)

    def _first_transfer(
        self, rows: NDArray[np.intp], walking: int, least_deg: float
    ) -> _Transfer | None:
        """The first along `rows` that is more than the swing of a step."""
        params, upright = self._params, np.median(self._slow_up[rows[:walking]], axis=0)
        tilted = _angles_deg(self._slow_up[rows], upright) > least_deg
        tilted[: _first(~tilted, len(rows))] = False
        up, rate_degps = self._quick_up[rows], self._rate_degps[rows]
        tilt_deg = _angles_deg(up, upright)
        spans = np.flatnonzero(np.diff(np.append(tilted, False))).reshape(-1, 2) + 1
        longest = _rows(params.max_transfer_s)
        tops = [
            first + int(tilt_deg[first : min(end, first + longest)].argmax())
            for first, end in spans
        ]
        still = _stays(rate_degps < params.still_degps, params.still_s)
        for first, top in zip(spans[:, 0].tolist(), tops, strict=True):
            greatest_deg = tilt_deg[top : top + _first(still[top:], len(rows)) + 1].max()
            clear = tilt_deg[top] > params.clear_transfer_deg
            if clear or tilt_deg[top] >= params.rival_share * greatest_deg:
                transfer = self._transfer_at(first, top, up, tilt_deg, rate_degps)
                if clear or transfer.rests:
                    return transfer
        return None

    def _transfer_at(
        self, first: int, top: int, up: Floats, tilt_deg: Floats, rate_degps: Floats
    ) -> _Transfer:
        """The tilt begins at the row `first`, and is greatest at `top`."""
        params, longest, top_deg = self._params, _rows(self._params.max_transfer_s), tilt_deg[top]
        half = first + _first(tilt_deg[first:] > top_deg / 2, 0)
        upright = half - _first(tilt_deg[half::-1] < params.upright_share * top_deg, half)
        rest_degps = max(
            params.rest_share * rate_degps[upright : top + 1].max(), params.min_rest_degps
        )
        quiet = rate_degps < rest_degps
        # A trunk is still for a moment at the bottom of its bow, and then comes up again.
        risen = top + _first(tilt_deg[top : top + longest] < top_deg / 2, 0)
        bows = risen > top and quiet[half:risen].sum() < _rows(self._max_hold_s)
        moving = risen if bows else half
        after = slice(moving, moving + longest)
        stays = _stays(quiet, params.min_rest_s)[after]
        rest = moving + _first(stays, int(rate_degps[after].argmin()))
        from_rest_deg = _angles_deg(up[: rest + 1], up[rest])
        near = from_rest_deg[moving:] <= params.seated_share * from_rest_deg[upright:].max()
        seated = moving + _first(near, 0) - bows * _rows(params.bow_relief_s)
        return _Transfer(upright, max(seated, half), bool(stays.any()))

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


def _stays(marks: NDArray[np.bool_], duration_s: float) -> NDArray[np.bool_]:
    """Where the marks hold from there on for so long, or to their end."""
    misses = np.append(0, (~marks).cumsum())
    rows = np.arange(len(marks))
    held: NDArray[np.bool_] = (
        misses[np.minimum(rows + _rows(duration_s), len(marks))] == misses[rows]
    )
    return held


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

"""Puts the walks of two legs on one clock.

The legs never see the same movement, so their signals cannot be correlated. But they share the
body's starts, stops and turns, and each leg swings in the middle of the other's stance.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning

_RATE_HZ = 20.0
#: Swings further apart are not consecutive.
_LONGEST_STRIDE_S = 3.0
#: The differences between the legs in speed and in rate of turn that cost as much as one of a
#: radian in the phase of the gait cycle.
_SPEED_MPS, _TURN_DEGPS = 0.5, 120.0
#: An offset must overlap this share of the shorter walk.
_MIN_OVERLAP = 0.5
_MIN_SWINGS = 3
#: Two legs of one walk differ by at least about this cost a second, so smaller costs are equal.
_COST_FLOOR = 0.02
#: Above this cost a second, the legs are not of one walk.
_MAX_COST = 1.0
#: The next best offset must cost so many times more.
_MARGIN = 1.5
#: A clock must put the swings this near the middle of the other leg's stance, as a share of the
#: stride time. Further off, one foot would leave the ground before the other lands.
_MAX_PHASE_ERROR = 0.1
#: A given offset that is this many strides from the movement's pairs the wrong strides.
_MIN_SLIP_STRIDES = 0.75
_REMEDY = "State offset_s= (--pair-offset), the seconds to add to the right leg's times."


@dataclass(frozen=True)
class Alignment:
    #: The seconds to add to the right leg's times; None if that cannot be known.
    offset_s: float | None
    #: "given", "stamps", "first_samples" or "movement"; None without an offset.
    source: str | None
    warnings: tuple[QualityWarning, ...] = ()


def align(left: Walk, right: Walk, offset_s: float | None) -> Alignment:
    """A given offset is obeyed. Any other clock counts only if the movement bears it out."""
    found_s, sure = _offset_from_movement(left, right)
    if offset_s is not None:
        doubts = _stride_slip_warnings(left, right, offset_s, found_s) if sure else ()
        return Alignment(offset_s, "given", doubts)

    def fits(clock_s: float, near_found: bool) -> bool:
        error_s, stride_s = _phase_error(left, right, clock_s)
        near = not near_found or abs(found_s - clock_s) < stride_s / 2
        return near and abs(error_s) <= _MAX_PHASE_ERROR * stride_s

    stamped_s = _offset_from_stamps(left, right)
    cause = "The recordings have no common clock"
    if stamped_s is not None:
        untested = not _can_compare(left, right) and -right.duration_s < stamped_s < left.duration_s
        if untested or fits(stamped_s, sure):
            return Alignment(stamped_s, "stamps")
        cause = f"By the stamps the right leg begins at {stamped_s:+.2f} s, which its strides deny"
    if stamped_s is None and fits(0.0, True):
        warning = QualityWarning(
            "pair_offset",
            f"{cause}, but their strides fit a common start, which was assumed. Each 10 ms of "
            "error in that moves the step-time asymmetry by about 4 points. If they did start "
            "together, state offset_s=0 (--pair-offset 0).",
        )
        return Alignment(0.0, "first_samples", (warning,))
    if not sure:
        warning = QualityWarning(
            "pair_unaligned",
            f"{cause}, and no start, stop or turn shows their offset. Step times and support are "
            f"unknown, and the recordings may not be of one walk. {_REMEDY}",
        )
        return Alignment(None, None, (warning,))
    warning = QualityWarning(
        "pair_offset",
        f"{cause}. Starts, stops and turns give an offset of {found_s:+.2f} s, which is too rough "
        f"for the step time of each leg. {_REMEDY}",
    )
    return Alignment(found_s, "movement", (warning,))


def _stride_slip_warnings(
    left: Walk, right: Walk, given_s: float, found_s: float
) -> tuple[QualityWarning, ...]:
    """An offset that is wrong by whole strides goes unseen elsewhere: the legs still take turns."""
    _, stride_s = _phase_error(left, right, found_s)
    if abs(given_s - found_s) < _MIN_SLIP_STRIDES * stride_s:
        return ()
    message = (
        f"The given offset of {given_s:+.2f} s was used, but starts, stops and turns give "
        f"{found_s:+.2f} s. Step times, and the distance, may be wrong. Check its size and sign: "
        "it is added to the right leg's times."
    )
    return (QualityWarning("pair_offset", message),)


def _can_compare(left: Walk, right: Walk) -> bool:
    return min(len(_mid_swings_s(left)), len(_mid_swings_s(right))) >= _MIN_SWINGS


def _offset_from_movement(left: Walk, right: Walk) -> tuple[float, bool]:
    """The offset at which phase, speed and turning agree best, and whether no other comes near."""
    if not _can_compare(left, right):
        return math.nan, False
    offsets_s, costs = _costs(left, right)
    inner = costs[1:-1]
    minima = 1 + np.flatnonzero((inner < costs[:-2]) & (inner <= costs[2:]))
    best, *others = minima[np.argsort(costs[minima])[:2]].tolist() or [0]
    if costs[best] > _MAX_COST:
        return math.nan, False
    offset_s = float(offsets_s[best]) - _phase_error(left, right, offsets_s[best])[0]
    stands_out = all(costs[other] >= _MARGIN * costs[best] for other in others)
    return offset_s, stands_out and math.isfinite(offset_s)


def _offset_from_stamps(left: Walk, right: Walk) -> float | None:
    first, second = left.start_time, right.start_time
    if first is None or second is None or (first.tzinfo is None) != (second.tzinfo is None):
        return None
    if first.tzinfo is None:
        return (second - first).total_seconds()
    return round(second.timestamp() - first.timestamp(), 6)


def _mid_swings_s(walk: Walk) -> Floats:
    if len(walk.final_contacts_s) != len(walk.initial_contacts_s):
        return np.empty(0)
    return (walk.final_contacts_s + walk.initial_contacts_s) / 2


def _phase_error(left: Walk, right: Walk, offset_s: float) -> tuple[float, float]:
    """The median time from the left leg's mid-stance to the right's mid-swing, and of a stride."""
    own_s, other_s = _mid_swings_s(left), _mid_swings_s(right) + offset_s
    after = np.searchsorted(own_s, other_s)
    inside = (after > 0) & (after < len(own_s))
    before_s, after_s = own_s[after[inside] - 1], own_s[after[inside]]
    walking = after_s - before_s < _LONGEST_STRIDE_S
    if not walking.any():
        return math.nan, math.nan
    errors_s = other_s[inside] - (before_s + after_s) / 2
    return float(np.median(errors_s[walking])), float(np.median((after_s - before_s)[walking]))


def _costs(left: Walk, right: Walk) -> tuple[Floats, Floats]:
    """For each offset, the legs' squared difference per second of walking that both have seen."""
    (a, a_seen, a_walks), (b, b_seen, b_walks) = _course(left, 0.0), _course(right, np.pi)
    size = 1 << (len(a_seen) + len(b_seen)).bit_length()
    lags = np.arange(1 - len(b_seen), len(a_seen))

    def products(*pairs: tuple[Floats, Floats]) -> Floats:
        spectra = (np.fft.rfft(x, size) * np.fft.rfft(y, size).conj() for x, y in pairs)
        return np.asarray(np.fft.irfft(sum(spectra), size)[lags])

    squares = products(
        ((a**2).sum(0), b_seen), (a_seen, (b**2).sum(0)), *zip(-2 * a, b, strict=True)
    )
    walked = products((a_walks, b_seen), (a_seen, b_walks)) / 2
    ample = walked >= _MIN_OVERLAP * min(a_walks.sum(), b_walks.sum())
    costs = np.where(ample, _COST_FLOOR + squares / np.maximum(walked, 1.0), np.inf)
    return lags / _RATE_HZ, costs


def _course(walk: Walk, phase_rad: float) -> tuple[Floats, Floats, Floats]:
    """Rows of the gait cycle's cosine and sine, the speed and the rate of turn, at even times.

    Also where the leg is known to walk or to rest, and where it walks. Elsewhere the rows are zero.
    """
    t = np.arange(int(walk.duration_s * _RATE_HZ) + 1) / _RATE_HZ
    swings_s = _mid_swings_s(walk)
    # The body moves from the middle of the stance before a swing to the middle of the one after.
    gaps_s = np.diff(swings_s)
    usual_s = min(float(np.median(gaps_s)), _LONGEST_STRIDE_S)
    gaps_s = np.concatenate(
        [[usual_s], np.where(gaps_s < _LONGEST_STRIDE_S, gaps_s, usual_s), [usual_s]]
    )
    starts_s, ends_s = swings_s - gaps_s[:-1] / 2, swings_s + gaps_s[1:] / 2
    swing, walks = _span_at(t, starts_s, ends_s)
    since_s = t - swings_s[swing]
    cycle_rad = phase_rad + 2 * np.pi * since_s / gaps_s[swing + (since_s > 0)]
    stride = np.searchsorted(walk.strides["end_s"], swings_s).clip(max=len(walk.strides) - 1)
    speed_mps = (walk.strides["length_m"][stride] / (ends_s - starts_s))[swing]
    turns = walk.turns
    turn, turning = _span_at(t, turns["start_s"], turns["end_s"])
    rates_degps = np.append(turns["angle_deg"] / (turns["end_s"] - turns["start_s"]), 0.0)
    rows = [np.cos(cycle_rad), np.sin(cycle_rad), speed_mps / _SPEED_MPS]
    rows.append(turning * rates_degps[turn] / _TURN_DEGPS)
    rests = walk.motion[walk.motion["label"] == "still"]
    seen = walks | _span_at(t, rests["start_s"], rests["end_s"])[1]
    return np.array(rows) * walks, seen.astype(float), walks.astype(float)


def _span_at(
    t: Floats, starts_s: Floats, ends_s: Floats
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """The index of the last span to begin before each time, and whether it lasts until then."""
    index = np.searchsorted(starts_s, t, "right") - 1
    return index.clip(min=0), t < np.append(ends_s, -np.inf)[index]

"""The lengths or laps of a six- or two-minute test, and its distance by a known course."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._base.text import counted
from odograph._clinical import course
from odograph._types.distance_errors import NORMAL_95
from odograph._types.steps import walked_m
from odograph._types.tables import Table, make_table
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning


@dataclass(frozen=True)
class Params:
    shape: course.Params = course.PARAMS
    #: A stretch between two turns is full if it is within this share of whole usual lengths.
    length_tolerance: float = 0.3
    #: The first length is full from this share of the usual one on.
    first_share: float = 0.8
    #: The IMU contradicts a course outside its interval, if that is at least this share off.
    min_mismatch: float = 0.1
    #: The IMU contradicts it in any case by this factor.
    max_ratio: float = 1.5
    #: Beyond this factor the turns are not those of the course, which is then not used.
    max_used_ratio: float = 3.0
    #: Another meaning of the course is tried only if the IMU's interval ends within this factor.
    sure_ratio: float = 1.35
    #: The path around a turn is up to this much longer than the course.
    turn_path_m: float = 1.0
    #: The least relative SD of a scaled part of a length, and the SD of where it ends.
    part_sigma: float = 0.03
    end_sigma_m: float = 0.4
    #: The SD of the walked path about the course, which all lengths share: where the walker turns.
    turn_sigma_m: float = 0.15
    lone_sigma: float = 0.1  #: The relative SD where one full length alone gives the scale.


PARAMS = Params()


class Lengths(NamedTuple):
    table: Table
    laps: bool
    #: The length of a full row of the table, if the course was used.
    course_m: float | None
    distance_interval_m: tuple[float, float]
    warnings: list[QualityWarning]


class _Division(NamedTuple):
    """The test cut into stretches. The last is unfinished."""

    edges_s: Floats
    measured_m: Floats
    laps: bool
    #: What the IMU measures for a full stretch; NaN if there is none.
    usual_m: float

    @property
    def noun(self) -> str:
        return "lap" if self.laps else "length"


def measure_lengths(
    walk: Walk, start_s: float, end_s: float, course_m: float | None, params: Params = PARAMS
) -> Lengths:
    """`walk` has the steps of the test alone."""
    divisions = _divisions(walk, start_s, end_s, params)
    division = next(divisions)
    warnings = []
    sure = walk.distance_interval_m[1] < params.sure_ratio * walk.distance_m
    if course_m is not None and sure and not _fits(division, course_m, walk, params):
        fitting = next((each for each in divisions if _fits(each, course_m, walk, params)), None)
        if fitting is not None and fitting.laps and np.isfinite(division.usual_m):
            warnings.append(_there_and_back(division, course_m))
        division = fitting or division
    if course_m is not None and not _factor(division, course_m) < params.max_used_ratio:
        warnings.append(_unused(division, course_m, walk))
        course_m = None
    counts = _full_counts(division, params)
    distances_m = division.measured_m
    interval_m = walk.distance_interval_m
    if course_m is not None:
        distances_m, half_m = _by_course(division, counts, course_m, params)
        doubts = list(_doubts(division, counts, course_m, walk, params))
        warnings += doubts
        total_m, (below_m, above_m) = distances_m.sum(), walk._provenance.errors.allowance_m
        # Time that was lost may hide whole lengths only if it is long enough for two turns.
        hidden_m = above_m if above_m > course_m else min(above_m, course_m - distances_m[-1])
        ends_m = [total_m - half_m - min(below_m, distances_m[-1]), total_m + half_m + hidden_m]
        ends_m += [total_m + half_m, *interval_m] if doubts else [total_m + half_m]
        interval_m = max(float(min(ends_m)), 0.0), float(max(ends_m))
    edges_s = division.edges_s
    table = make_table(
        {
            "start_s": edges_s[:-1],
            "end_s": edges_s[1:],
            "distance_m": distances_m,
            "speed_mps": distances_m / np.diff(edges_s),
            "measured_m": division.measured_m,
            "full_count": counts,
        }
    )
    return Lengths(table, division.laps, course_m, interval_m, warnings)


def _divisions(walk: Walk, start_s: float, end_s: float, params: Params) -> Iterator[_Division]:
    """The one that the course's shape suggests, then others that a stated length may mean."""

    def divided(inner_s: Floats, laps: bool) -> _Division:
        edges_s = np.unique(np.r_[start_s, inner_s, end_s])
        measured_m = walked_m(walk.steps, edges_s[:-1], edges_s[1:])
        closed_m = measured_m[1:-1]
        # The first stretch may begin anywhere. Alone it counts, unless the rest is longer.
        if len(measured_m) == 2 and measured_m[1] < measured_m[0] * (1 + params.length_tolerance):
            closed_m = measured_m[:1]
        closed_m = closed_m[closed_m > 0]
        alike = np.abs(closed_m / closed_m[:, None] - 1) < params.length_tolerance
        usual_m = np.median(closed_m[alike[(alike @ closed_m).argmax()]]) if alike.size else np.nan
        return _Division(edges_s, measured_m, laps, float(usual_m))

    route = course.route_of(walk)
    turns_s = course.u_turns_s(route, params.shape)
    if len(turns_s) > abs(course.circles(route)):
        yield divided(turns_s, False)
        yield divided(turns_s[1::2], True)
    laps_s = course.lap_ends_s(route, params.shape)
    if len(laps_s) == 0:
        yield divided(turns_s, False)
        return
    yield divided(laps_s, True)
    # The course of a narrow loop may be given from one end to the other.
    ends_m = np.interp(laps_s, route.t_s, route.along_m)
    bounds_m = np.r_[0.0, ends_m, ends_m[-1] * (1 + 1 / len(ends_m))]
    halves_m = (bounds_m[:-1] + bounds_m[1:]) / 2
    halves_s = np.interp(halves_m[halves_m < route.along_m[-1]], route.along_m, route.t_s)
    yield divided(np.r_[laps_s, halves_s], False)


def plausible_ratios(walk: Walk, params: Params = PARAMS) -> tuple[float, float]:
    """The least and greatest true distance over the IMU's that do not contradict it."""
    low, high = np.divide(walk.distance_interval_m, walk.distance_m)
    return min(low, 1 - params.min_mismatch), max(high, 1 + params.min_mismatch)


def _fits(division: _Division, course_m: float, walk: Walk, params: Params) -> bool:
    low, high = plausible_ratios(walk, params)
    return division.usual_m * low - params.turn_path_m <= course_m <= division.usual_m * high


def _factor(division: _Division, course_m: float) -> float:
    """By which a full stretch differs from the course, either way; NaN if there is none."""
    return max(division.usual_m / course_m, course_m / division.usual_m)


def _full_counts(division: _Division, params: Params) -> NDArray[np.int64]:
    """How many full lengths each stretch is: more than one where a turn was missed."""
    ratios = np.nan_to_num(division.measured_m / division.usual_m)
    counts = np.where(np.abs(ratios - ratios.round()) < params.length_tolerance, ratios.round(), 0)
    if ratios[0] < params.first_share:
        counts[0] = 0
    counts[-1] = 0
    return counts.astype(np.int64)


def _by_course(
    division: _Division, counts: NDArray[np.int64], course_m: float, params: Params
) -> tuple[Floats, float]:
    """Each stretch's distance, and half of the 95 % interval of their sum."""
    full = counts > 0
    each_m = division.measured_m[full] / counts[full]
    distances_m = np.where(full, counts, division.measured_m / each_m.mean()) * course_m
    if distances_m[-1] < course_m * (1 + params.length_tolerance):
        distances_m[-1] = min(distances_m[-1], course_m)
    scatter = each_m.std(ddof=1) / each_m.mean() if len(each_m) > 1 else params.lone_sigma
    sigma_m = max(scatter, params.part_sigma) * distances_m[~full].sum()
    sigmas_m = sigma_m, params.end_sigma_m, params.turn_sigma_m * counts.sum()
    return distances_m, NORMAL_95 * math.hypot(*sigmas_m)


def _doubts(
    division: _Division, counts: NDArray[np.int64], course_m: float, walk: Walk, params: Params
) -> Iterator[QualityWarning]:
    noun = division.noun
    if (
        not _fits(division, course_m, walk, params)
        or _factor(division, course_m) > params.max_ratio
    ):
        yield QualityWarning(
            "course_mismatch",
            f"The IMU measures {division.usual_m:.1f} m for a {noun}, not {course_m:g} m. The "
            f"distance rests on the course; by the IMU it is {walk.distance_m:.1f} m. Check "
            "--course, --height and the placement.",
        )
    odd = counts != 1
    odd[-1] = division.measured_m[-1] > division.usual_m * (1 + params.length_tolerance)
    if odd.any():
        first = int(odd.argmax())
        yield QualityWarning(
            "uneven_lengths",
            f"{counted(int(odd.sum()), 'stretch', 'stretches')} of the test did not match one "
            f"{noun}, first from {division.edges_s[first]:.0f} s, with "
            f"{division.measured_m[first]:.1f} m for a usual {division.usual_m:.1f} m. A turn was "
            "missed or made early, steps were lost, or the test began in mid-course. Check the "
            "count against your own.",
        )


def _unused(division: _Division, course_m: float, walk: Walk) -> QualityWarning:
    outcome = "so the course is not used, and the distance is the IMU's."
    if np.isfinite(division.usual_m):
        return QualityWarning(
            "course_mismatch",
            f"The IMU measures {division.usual_m:.1f} m for a {division.noun}, far from "
            f"{course_m:g} m, {outcome} Check --course and its unit.",
        )
    cause = "No full length or lap was seen"
    if not walk._provenance.has_gyroscope:
        cause = "Without a gyroscope no turn is seen"
    return QualityWarning("course_unused", f"{cause}, {outcome}")


def _there_and_back(division: _Division, course_m: float) -> QualityWarning:
    return QualityWarning(
        "course_mismatch",
        f"The IMU measures {division.usual_m:.1f} m from turn to turn, so {course_m:g} m was taken "
        "as a whole lap. For a corridor, give --course from one end to the other.",
    )

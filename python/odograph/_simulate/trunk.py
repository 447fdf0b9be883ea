"""The path of the simulated body, and how pelvis and chest move about it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.constants import GRAVITY_MPS2
from odograph._simulate.course import GAITS, MIN_STAND_S, Bout
from odograph._simulate.curves import RoundedLine, rotate, rotation, turned

#: Heights above the floor, as shares of the walker's (Drillis & Contini 1966).
HIP_SHARE, WAIST_SHARE, CHEST_SHARE = 0.53, 0.59, 0.75

#: A step is this many times as long as that of a compass gait of equal rise (Zijlstra & Hof 2003).
_PENDULUM_RATIO = 1.25
#: The body is lowest at this share of a step after contact.
_WALK_LOWEST, _RUN_LOWEST = 0.1, 0.33
#: The harmonics of a half-sine load that leaves the rest of a running step for flight.
_RUN_LOAD_G = (1.35, 0.38)
#: Each part of the impact has a harmonic number, an amplitude and a phase lead in radians.
_IMPACT = ((2, 0.030, 0.9), (3, 0.016, 1.2), (4, 0.006, 1.5))
#: The anteroposterior amplitude over the vertical range, in walking.
_ANTEROPOSTERIOR_PER_VERTICAL = 0.3
_RUN_ANTEROPOSTERIOR_M = 0.007
_MEDIOLATERAL_M, _RUN_MEDIOLATERAL_M = 0.02, 0.008
#: The yaw and pitch amplitudes of the pelvis, per metre of step length.
_YAW_RAD_PER_M, _PITCH_RAD_PER_M = 0.09, 0.02
_ROLL_RAD_PER_MEDIOLATERAL_M = 1.7
#: The swing of the arms adds this much yaw to the chest in running.
_ARM_SWING_RAD = 0.15
#: The trunk yaws and rolls by this much to reach out with the leading leg in a side step.
_SIDE_STEP_YAW_RAD, _SIDE_STEP_ROLL_RAD = 0.06, 0.04
_LAST_STEP_SHARE = 0.8


@dataclass(frozen=True)
class Path:
    """Where the body is over the floor, and where it faces, at a bout's start and contacts."""

    #: The positions have shape (3, steps + 1).
    position: Floats
    heading_rad: Floats


def lay_paths(bouts: Sequence[Bout]) -> list[Path]:
    paths, position, heading = [], np.zeros((3, 1)), 0.0
    for bout in bouts:
        headings = heading + np.concatenate([[0.0], np.cumsum(bout.turn_rad)])
        course = headings[1:] - bout.turn_rad / 2 + _directions(bout)
        moves = turned(course, bout.length_m, 0 * course, bout.rise_m)
        paths.append(Path(np.hstack([position, position + np.cumsum(moves, axis=1)]), headings))
        position, heading = paths[-1].position[:, -1:], headings[-1]
    return paths


def _directions(bout: Bout) -> Floats:
    return np.array([GAITS[motion].direction_rad for motion in bout.motion])


@dataclass(frozen=True)
class TrunkState:
    """The trunk at some instants."""

    #: The position on the floor, without the oscillation of each step, as (3, n).
    path: Floats
    heading_rad: Floats
    #: The point midway between the hip joints, as (3, n).
    hips: Floats
    pelvis_yaw_rad: Floats
    pitch_rad: Floats
    roll_rad: Floats
    #: The yaw that the arms add to the chest alone.
    arm_swing_rad: Floats
    #: How far the trunk turns and leans into a side step, from -1 to 1.
    reach: Floats
    #: It counts the steps. The left foot lands at odd values.
    phase: Floats
    #: The forward part of the step length, which fades to zero at a stop.
    step_m: Floats
    #: How much the gait is a run, from 0 to 1.
    running: Floats


class Trunk:
    """An inverted pendulum in walking and a bouncing mass in running, along a smooth path."""

    def __init__(
        self, bouts: Sequence[Bout], paths: Sequence[Path], height_m: float, length_scale: float
    ) -> None:
        self._height_m = height_m
        knots, columns, phase = [np.array([-MIN_STAND_S])], [np.zeros((13, 1))], 0
        for bout, path in zip(bouts, paths, strict=True):
            count, borders = len(bout.motion), bout.borders_s
            sizes = self._sizes(bout, length_scale)
            at_contacts = (sizes + np.hstack([sizes[:, 1:], sizes[:, -1:]])) / 2
            at_contacts[:, -1] *= _LAST_STEP_SHARE
            # One more knot lets the last step die away.
            knots.append(np.append(borders, borders[-1] + MIN_STAND_S / 2))
            place = np.pad(np.vstack([path.position, path.heading_rad]), ((0, 0), (0, 1)), "edge")
            phases = phase + np.append(np.arange(count + 1), count + 0.75)
            columns.append(np.vstack([place, phases, np.pad(at_contacts, ((0, 0), (1, 1)))]))
            phase += count + 2 - count % 2
        self._line = RoundedLine(np.concatenate(knots), np.hstack(columns), MIN_STAND_S / 2)

    def _sizes(self, bout: Bout, length_scale: float) -> Floats:
        """The amplitudes of each step, as rows.

        They are the vertical range in walking, the vertical amplitude in running, the forward and
        left parts of the oscillation along the travel, the mediolateral amplitude, the forward
        step length, and how much the step is a running step and a side step.
        """
        leg_m = HIP_SHARE * self._height_m
        runs = np.array(bout.motion) == "run"
        # The first and last steps move the body half as far, but the legs part further than that.
        step_m = bout.length_m / length_scale
        step_m[[0, -1]] *= 1.5
        half = np.minimum(step_m / (2 * _PENDULUM_RATIO), 0.7 * leg_m)
        rise = np.where(runs, 0.0, leg_m - np.sqrt(leg_m**2 - half**2))
        run_vertical = np.where(runs, GRAVITY_MPS2 * (bout.duration_s / (2 * np.pi)) ** 2, 0.0)
        travel, direction = _ANTEROPOSTERIOR_PER_VERTICAL * rise, _directions(bout)
        mediolateral = np.where(runs, _RUN_MEDIOLATERAL_M, _MEDIOLATERAL_M)
        along, across = travel * np.cos(direction), travel * np.sin(direction)
        ahead, sideways = step_m * np.cos(direction), np.abs(np.sin(direction))
        return np.array([rise, run_vertical, along, across, mediolateral, ahead, runs, sideways])

    def state(self, t: Floats) -> TrunkState:
        channels = self._line(t)
        path = channels[:3]
        heading, phase, rise, run_vertical, along, across, mediolateral, step_m = channels[3:11]
        running, sideways = channels[11:]
        walk, run = 2 * np.pi * (phase - _WALK_LOWEST), 2 * np.pi * (phase - _RUN_LOWEST)
        impact = sum(size * np.cos(k * walk + lead / 2) for k, size, lead in _IMPACT)
        up = -rise / 2 * (np.cos(walk) + impact)
        up -= run_vertical * (_RUN_LOAD_G[0] * np.cos(run) + _RUN_LOAD_G[1] / 4 * np.cos(2 * run))
        # At its lowest, the body is fastest in walking and slowest in running. In walking it
        # brakes sharply at contact.
        walk_wave = np.sin(walk) + 0.1 * np.sin(2 * walk) + 0.02 * np.sin(3 * walk)
        typical_run_vertical_m = 0.035
        run_anteroposterior = (
            -_RUN_ANTEROPOSTERIOR_M * run_vertical / typical_run_vertical_m * np.sin(run)
        )
        # The left foot lands at odd phases, and then carries the body.
        to_left = -np.sin(walk / 2)
        about = turned(
            heading,
            along * walk_wave + run_anteroposterior,
            across * walk_wave + mediolateral * to_left,
            HIP_SHARE * self._height_m + up,
        )
        return TrunkState(
            path=path,
            heading_rad=heading,
            hips=path + about,
            pelvis_yaw_rad=_YAW_RAD_PER_M * step_m * np.cos(np.pi * phase),
            pitch_rad=_PITCH_RAD_PER_M * step_m * np.sin(walk),
            roll_rad=_ROLL_RAD_PER_MEDIOLATERAL_M * mediolateral * to_left,
            arm_swing_rad=_ARM_SWING_RAD * running * np.cos(np.pi * phase),
            reach=sideways * to_left,
            phase=phase,
            step_m=step_m,
            running=running,
        )

    def waist(self, state: TrunkState) -> tuple[Floats, Floats]:
        """Position and attitude on the lower back."""
        yaw = state.heading_rad + state.pelvis_yaw_rad + _SIDE_STEP_YAW_RAD * state.reach
        attitude = rotation(
            yaw, state.pitch_rad, state.roll_rad + _SIDE_STEP_ROLL_RAD * state.reach
        )
        lever_arm = np.array([-0.08, 0.0, (WAIST_SHARE - HIP_SHARE) * self._height_m])
        return state.hips + rotate(attitude, lever_arm), attitude

    def chest(self, state: TrunkState) -> tuple[Floats, Floats]:
        """On the breastbone, which yaws against the pelvis and is kept steadier."""
        yaw = state.heading_rad - 0.7 * state.pelvis_yaw_rad - state.arm_swing_rad
        yaw += _SIDE_STEP_YAW_RAD * state.reach
        roll = -0.4 * state.roll_rad - _SIDE_STEP_ROLL_RAD / 2 * state.reach
        attitude = rotation(yaw, -0.6 * state.pitch_rad, roll)
        lever_arm = np.array([0.1, 0.0, (CHEST_SHARE - HIP_SHARE) * self._height_m])
        return state.hips + rotate(attitude, lever_arm), attitude

"""The simulated right leg: a foot that rolls from heel to toe, a shank and a thigh."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from odograph._base.arrays import Floats
from odograph._simulate.course import GAITS, Bout
from odograph._simulate.curves import ramp, rotate, rotation, turned
from odograph._simulate.trunk import Path, TrunkState

ANKLE_HEIGHT_M = 0.08
#: The distance from the ankle up to the sensor on the shank.
SHANK_LEVER_ARM_M = 0.15
_HALF_WIDTH_M = 0.08
#: The positions of the heel and the ball of the foot, ahead of the ankle.
_HEEL_M, _BALL_M = -0.06, 0.14
#: The lever arm from the ankle to the sensor on the instep.
_INSTEP_M = np.array([0.07, 0.0, -0.01])
#: The lever arm from the hip joint to the sensor in the pocket.
_POCKET_M = np.array([0.07, 0.0, -0.15])
#: The lever arm from the hip joint to a sensor strapped on the outside of the thigh.
_STRAP_M = np.array([0.02, -0.07, -0.22])
_LIFT_M, _RUN_LIFT_M = 0.04, 0.16
_TOE_OUT_RAD = -0.1
_SWING_OUT_RAD, _BOW_M = -0.15, -0.025
#: The foot tips outward as it pushes off.
_ROLL_PER_PITCH = -0.12


@dataclass(frozen=True)
class Timing:
    """The events of a stride, as shares of its duration."""

    swing: float
    #: How long before toe-off the heel lifts.
    heel_off: float
    #: How long after contact the foot lies flat.
    flat: float


_WALK, _RUN = Timing(0.39, 0.22, 0.11), Timing(0.64, 0.14, 0.07)


def swing_s(bout: Bout) -> Floats:
    """How long the foot that lands at the end of each step was in the air."""
    shares = np.array([(_RUN if motion == "run" else _WALK).swing for motion in bout.motion])
    before = np.append(bout.duration_s[0], bout.duration_s[:-1])
    return np.asarray(np.minimum(shares * (before + bout.duration_s), np.cumsum(bout.duration_s)))


def right_footprints(path: Path) -> tuple[Floats, Floats]:
    """Place (3, strides + 1) and heading of the right foot: at the start, then at each contact."""
    body = path.position
    ahead = np.zeros_like(body)
    ahead[:, 1:-1] = (body[:, 2:] - body[:, :-2]) / 4
    if body.shape[1] > 2:
        ahead[:, -2] = body[:, -1] - body[:, -2]
    heading = path.heading_rad
    aside = turned(heading, 0 * heading, 0 * heading - _HALF_WIDTH_M, 0 * heading)
    ahead[2, :-2] = 0.0
    return (body + ahead + aside)[:, ::2], heading[::2]


@dataclass(frozen=True)
class LimbState:
    """The leg at some instants."""

    #: The position of the ankle, as (3, n).
    ankle: Floats
    yaw_rad: Floats
    #: The pitch of the foot is positive with the toes down.
    pitch_rad: Floats
    knee_rad: Floats
    #: The part of the yaw that only the swing has.
    swing_out_rad: Floats


class Limb:
    """Each stride adds smooth ramps to the pose, so the foot is exactly still in between."""

    def __init__(self, bouts: Sequence[Bout], paths: Sequence[Path]) -> None:
        # Strides of no size, long before and after, spare the edges a special case.
        far_s = 1e7
        idle = np.array([0.0, 1, 2, 3, *[0] * 8])[:, None]
        shift = np.array([far_s] * 4 + [0] * 8)[:, None]
        strides = [self._strides(bout, path) for bout, path in zip(bouts, paths, strict=True)]
        self._table = np.hstack([idle - 2 * shift, idle - shift, *strides, idle + shift])
        self._reached = np.cumsum(self._table[4:8], axis=1)
        self._reached[1] -= _HALF_WIDTH_M

    @staticmethod
    def _strides(bout: Bout, path: Path) -> Floats:
        """Rows: four instants, the change of place and heading, and the sizes of the swing."""
        place, heading = right_footprints(path)
        move, motions = np.diff(place), bout.motion[1::2]
        contact, swing = bout.borders_s[2::2], swing_s(bout)[1::2]
        runs = np.array([motion == "run" for motion in motions], dtype=bool)
        period = np.diff(bout.borders_s[::2])
        heel_off = contact - swing - period * np.where(runs, _RUN.heel_off, _WALK.heel_off)
        flat = contact + period * np.where(runs, _RUN.flat, _WALK.flat)
        size = np.minimum(np.hypot(move[0], move[1]) / 1.4, 1.2) ** 0.6
        along = np.cos([GAITS[motion].direction_rad for motion in motions])
        # Backward, the heel leaves last and the toes land first; sideways, the foot stays level.
        push = size * (0.2 + np.where(along > 0, 1.05, 0.65) * along)
        land = size * np.where(runs, 0.25, np.where(along > 0, 0.45, 0.6) * along)
        lift = np.where(runs, _RUN_LIFT_M, _LIFT_M) + abs(move[2]) / 3
        knee = np.where(runs, 1.5, size * (0.6 + 0.4 * along))
        times = [heel_off, contact - swing, contact, flat]
        return np.vstack([*times, move, np.diff(heading), push, land, lift, knee])

    def state(self, t: Floats) -> LimbState:
        latest = np.searchsorted(self._table[0], t, side="right") - 1
        # Where gaits change, a stride may begin before the one before it has quite ended.
        pose = np.vstack([self._reached.take(np.maximum(latest - 2, 0), 1), np.zeros((4, len(t)))])
        for index in (latest - 1, latest):
            active = np.flatnonzero(t < self._table[3, index] + 1.0)
            pose[:4] += self._table[4:8].take(index, axis=1)
            pose[:, active] += self._rest_of_stride(t[active], self._table[:, index[active]])
        yaw, push, land, lift, knee = pose[3:]
        # In its swing the leg bows outward and turns its toes out.
        out = np.tanh(lift / _LIFT_M)
        yaw = yaw + _TOE_OUT_RAD + _SWING_OUT_RAD * out
        forward, up = _rocker(push) + _rocker(-land)
        ankle = pose[:3] + turned(yaw, forward, _BOW_M * out, ANKLE_HEIGHT_M + lift + up)
        return LimbState(ankle, yaw, push - land, knee, _SWING_OUT_RAD * out)

    @staticmethod
    def _rest_of_stride(t: Floats, stride: Floats) -> Floats:
        """How the pose differs from that after the stride."""
        heel_off, toe_off, contact, flat = stride[:4]
        push, land, lift, knee = stride[8:]
        swing = contact - toe_off

        def part(start: float, end: float) -> Floats:
            return ramp(t, toe_off + start * swing, toe_off + end * swing)

        pushed = ramp(t, heel_off, toe_off + 0.3 * swing) - part(-0.05, 1.0)
        landed = part(0.3, 1.1) - ramp(t, contact - 0.06 * swing, flat)
        bent = ramp(t, heel_off, toe_off + 0.45 * swing) - part(0.15, 1.1)
        loaded = 0.25 * (
            ramp(t, contact - 0.1 * swing, flat + 0.1 * swing)
            - ramp(t, flat, flat + 0.6 * np.minimum(swing, 1.0))
        )
        lifted = part(0.0, 0.45) - part(0.4, 1.04)
        remaining = stride[4:8] * (part(-0.08, 1.08) - 1)
        sizes = [push * pushed, land * landed, lift * lifted, knee * (bent + loaded)]
        return np.vstack([remaining, *sizes])


def _rocker(pitch: Floats) -> Floats:
    """How far forward and up the ankle goes as the sole rolls onto its ball or heel."""
    # The pivot glides under the ankle as the foot comes level, which keeps the path smooth.
    share = np.tanh(pitch / 0.1)
    pivot = share * ((_BALL_M - _HEEL_M) + share * (_BALL_M + _HEEL_M)) / 2
    cos, sin = np.cos(pitch), np.sin(pitch)
    return np.array(
        [pivot * (1 - cos) + ANKLE_HEIGHT_M * sin, pivot * sin + ANKLE_HEIGHT_M * (cos - 1)]
    )


def foot_pose(limb: LimbState) -> tuple[Floats, Floats]:
    """Position and attitude on the instep."""
    attitude = rotation(limb.yaw_rad, limb.pitch_rad, _ROLL_PER_PITCH * limb.pitch_rad**2)
    return limb.ankle + rotate(attitude, _INSTEP_M), attitude


def shank_pose(limb: LimbState, trunk: TrunkState) -> tuple[Floats, Floats]:
    _, pitch, roll = _leg_line(limb, trunk)
    yaw = trunk.heading_rad + trunk.pelvis_yaw_rad + limb.swing_out_rad
    attitude = rotation(yaw, pitch + limb.knee_rad / 2, roll + limb.swing_out_rad / 2)
    return limb.ankle + rotate(attitude, np.array([0.0, 0.0, SHANK_LEVER_ARM_M])), attitude


def pocket_pose(limb: LimbState, trunk: TrunkState) -> tuple[Floats, Floats]:
    return _on_thigh(limb, trunk, _POCKET_M)


def thigh_pose(limb: LimbState, trunk: TrunkState) -> tuple[Floats, Floats]:
    return _on_thigh(limb, trunk, _STRAP_M)


def _on_thigh(limb: LimbState, trunk: TrunkState, lever_arm: Floats) -> tuple[Floats, Floats]:
    hip, pitch, roll = _leg_line(limb, trunk)
    yaw = trunk.heading_rad + 2 * trunk.pelvis_yaw_rad
    attitude = rotation(yaw, 0.85 * pitch - limb.knee_rad / 2, roll)
    return hip + rotate(attitude, lever_arm), attitude


def _leg_line(limb: LimbState, trunk: TrunkState) -> tuple[Floats, Floats, Floats]:
    """The hip joint, and the pitch and roll of the line up to it from the ankle."""
    zero = 0 * trunk.heading_rad
    hip = trunk.hips + turned(
        trunk.heading_rad + trunk.pelvis_yaw_rad, zero, zero - _HALF_WIDTH_M, zero
    )
    forward, left, up = turned(-trunk.heading_rad, *(hip - limb.ankle))
    return hip, np.arctan2(forward, up), -np.arctan2(left, up)

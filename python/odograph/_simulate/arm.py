"""The simulated right arm, and what it holds or carries."""

from dataclasses import dataclass

import numpy as np

from odograph._base.arrays import Floats
from odograph._simulate.curves import product, rotate, rotation
from odograph._simulate.trunk import CHEST_SHARE, Trunk, TrunkState

Pose = tuple[Floats, Floats]

#: Lengths, as shares of the walker's height (Drillis & Contini 1966).
_SHOULDER_HEIGHT, _HALF_WIDTH, _UPPER_ARM, _FOREARM, _HAND = 0.818, 0.11, 0.186, 0.146, 0.05
#: The shoulder's amplitude grows with the square of step length, and so in step with speed.
_SWING_RAD_PER_M2, _MAX_SWING_RAD = 0.45, 0.6
#: Below this step length the growth is linear, which keeps it smooth through zero.
_SHORT_STEP_M = 0.1
#: The elbow bends as the arm swings forward: its amplitude over the shoulder's, and its delay.
_ELBOW_PER_SHOULDER, _ELBOW_LAG_STEPS = 0.7, 0.12
_ELBOW_RAD, _RUN_ELBOW_RAD = 0.3, 1.4
_ABDUCTION_RAD = 0.12
#: The arm turns inward as it swings forward.
_INWARD_PER_SHOULDER = 0.35


@dataclass(frozen=True)
class _Held:
    """A phone that the bent arm holds in one place."""

    #: Forward, left and up from the breastbone, as shares of the walker's height.
    place: tuple[float, float, float]
    #: Its yaw, pitch and roll from the way that the walker faces.
    attitude_rad: tuple[float, float, float]
    #: The share of the chest's rotation that reaches it.
    follows: float
    #: The amplitude with which it nods at each step, per metre of step length.
    nod_rad_per_m: float


_READING = _Held((0.16, -0.03, -0.07), (0.15, -0.55, 0.0), 0.6, 0.03)
_AT_EAR = _Held((-0.04, -0.05, 0.16), (2.8, -1.0, -1.4), 0.4, 0.02)

#: A bag hangs this far below the shoulder, as a share of the walker's height.
_STRAP = 0.33
#: It swings fore and aft by this share of the free arm's angle, and later.
_BAG_PER_SHOULDER, _BAG_LAG_STEPS = 0.25, 0.35
#: The hip pushes it outward and twists it, by these shares of that swing.
_BAG_ROLL, _BAG_YAW = 0.4, 1.5
#: Yaw, pitch and roll of a phone that lies on its edge in the bag.
_IN_BAG_RAD = (0.5, 0.2, 1.3)


def _swing_rad(body: TrunkState, lag_steps: float = 0.0) -> Floats:
    """How far forward the right arm is. It is furthest as the left foot lands."""
    wanted = _SWING_RAD_PER_M2 * body.step_m * np.hypot(body.step_m, _SHORT_STEP_M)
    amplitude = _MAX_SWING_RAD * np.tanh(wanted / _MAX_SWING_RAD)
    return np.asarray(-amplitude * np.cos(np.pi * (body.phase - lag_steps)))


class Arm:
    """Two links that hang from the shoulder, and swing once a stride."""

    def __init__(self, trunk: Trunk, height_m: float) -> None:
        self._trunk, self._height_m = trunk, height_m

    def upper_arm(self, body: TrunkState) -> Pose:
        """Position and attitude midway between shoulder and elbow."""
        return self._down(self._shoulder(body), _UPPER_ARM / 2)

    def wrist(self, body: TrunkState) -> Pose:
        return self._down(self._elbow(body), _FOREARM)

    def swinging(self, body: TrunkState) -> Pose:
        return self._down(self._elbow(body), _FOREARM + _HAND)

    def reading(self, body: TrunkState) -> Pose:
        return self._held(body, _READING)

    def at_ear(self, body: TrunkState) -> Pose:
        return self._held(body, _AT_EAR)

    def bag(self, body: TrunkState) -> Pose:
        swing = _BAG_PER_SHOULDER * _swing_rad(body, _BAG_LAG_STEPS)
        strap = rotation(body.heading_rad + _BAG_YAW * swing, -swing, _BAG_ROLL * swing)
        position, _ = self._down((self._shoulder(body)[0], strap), _STRAP)
        return position, product(strap, rotation(*np.array(_IN_BAG_RAD)))

    def _down(self, joint: Pose, share: float) -> Pose:
        position, attitude = joint
        return position + rotate(attitude, np.array([0.0, 0.0, -share * self._height_m])), attitude

    def _shoulder(self, body: TrunkState) -> Pose:
        """The joint, and the attitude of the upper arm."""
        chest, nav_from_chest = self._trunk.chest(body)
        lever_arm = self._height_m * np.array(
            [-_HAND, -_HALF_WIDTH, _SHOULDER_HEIGHT - CHEST_SHARE]
        )
        swing = _swing_rad(body)
        yaw = body.heading_rad + _INWARD_PER_SHOULDER * swing
        attitude = rotation(yaw, -swing, 0 * swing - _ABDUCTION_RAD)
        return chest + rotate(nav_from_chest, lever_arm), attitude

    def _elbow(self, body: TrunkState) -> Pose:
        """The joint, and the attitude of the forearm."""
        position, upper_arm = self._down(self._shoulder(body), _UPPER_ARM)
        bend = _ELBOW_RAD + (_RUN_ELBOW_RAD - _ELBOW_RAD) * body.running
        bend += _ELBOW_PER_SHOULDER * (1 - body.running) * _swing_rad(body, _ELBOW_LAG_STEPS)
        return position, product(upper_arm, rotation(0 * bend, -bend, 0 * bend))

    def _held(self, body: TrunkState, held: _Held) -> Pose:
        chest, _ = self._trunk.chest(body)
        yaw = body.heading_rad - held.follows * (body.pelvis_yaw_rad + body.arm_swing_rad)
        nod = held.nod_rad_per_m * body.step_m * np.cos(2 * np.pi * body.phase)
        frame = rotation(yaw, nod, -held.follows * body.roll_rad / 2)
        position = chest + rotate(frame, self._height_m * np.array(held.place))
        return position, product(frame, rotation(*np.array(held.attitude_rad)))

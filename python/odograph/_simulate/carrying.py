"""The ways in which a simulated sensor is carried, and its moves from one to the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError
from odograph._simulate.arm import Arm, Pose
from odograph._simulate.curves import ramp, turned
from odograph._simulate.limb import Limb, foot_pose, pocket_pose, shank_pose, thigh_pose
from odograph._simulate.trunk import Trunk, TrunkState

#: Midway through a transfer, the hand is this far ahead of the straight line, to clear the body.
_CLEARANCE_M = 0.12


@dataclass(frozen=True)
class Carry:
    """A way of carrying: a placement, or `reading`, `ear` or `swinging`. A `hand` reads."""

    way: str
    #: The transfer from the way before begins at this time. The first way holds from the start.
    from_s: float = 0.0
    transfer_s: float = 1.5


class Carrier:
    """The pose of a sensor that is carried in one way after another."""

    def __init__(self, carries: Sequence[Carry], trunk: Trunk, limb: Limb, arm: Arm) -> None:
        self._ways: dict[str, Callable[[Floats, TrunkState], Pose]] = {
            "foot": lambda t, _: foot_pose(limb.state(t)),
            "shank": lambda t, body: shank_pose(limb.state(t), body),
            "thigh": lambda t, body: thigh_pose(limb.state(t), body),
            "pocket": lambda t, body: pocket_pose(limb.state(t), body),
            "waist": lambda _, body: trunk.waist(body),
            "chest": lambda _, body: trunk.chest(body),
            "hand": lambda _, body: arm.reading(body),
            "reading": lambda _, body: arm.reading(body),
            "ear": lambda _, body: arm.at_ear(body),
            "swinging": lambda _, body: arm.swinging(body),
            "wrist": lambda _, body: arm.wrist(body),
            "arm": lambda _, body: arm.upper_arm(body),
            "bag": lambda _, body: arm.bag(body),
        }
        for carry in carries:
            if carry.way not in self._ways:
                raise InputError(f"cannot simulate {carry.way!r}: use {', '.join(self._ways)}")
        self._carries = carries
        # A quaternion and its negative are one attitude. The sign picks the shorter turn.
        self._signs = [1.0]
        for before, carry in pairwise(carries):
            t = np.array([carry.from_s + carry.transfer_s / 2])
            old, new = (self._ways[each.way](t, trunk.state(t))[1] for each in (before, carry))
            self._signs.append(self._signs[-1] * (1.0 if np.sum(old * new) >= 0 else -1.0))

    def pose(self, t: Floats, body: TrunkState) -> Pose:
        position, attitude = self._ways[self._carries[0].way](t, body)
        for carry, sign in zip(self._carries[1:], self._signs[1:], strict=True):
            share = ramp(t, carry.from_s, carry.from_s + carry.transfer_s)
            new_position, new_attitude = self._ways[carry.way](t, body)
            ahead = 4 * _CLEARANCE_M * share * (1 - share)
            position = position + share * (new_position - position)
            position += turned(body.heading_rad, ahead, 0 * ahead, 0 * ahead)
            attitude = attitude + share * (sign * new_attitude - attitude)
            attitude /= np.linalg.norm(attitude, axis=0)
        return position, attitude

"""Joins two real walks into one in which the way of carrying changes, with its true track."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

import odograph as og

RATE_HZ = 100.0
TRANSFER_S = 1.5
#: The attitude in a transfer comes from gravity and the field, averaged from this long before.
_MARGIN_S = 2.0


@dataclass(frozen=True)
class Walked:
    """A recording with its true places, as east + i north, at the times `t`."""

    recording: og.Recording
    t: np.ndarray
    places: np.ndarray

    def at(self, t: np.ndarray | float) -> np.ndarray:
        return np.interp(t, self.t, self.places)

    def sampled(self, t: np.ndarray) -> list[np.ndarray]:
        rec = self.recording
        return [
            np.column_stack([np.interp(t, rec.t, axis) for axis in values.T])
            for values in (rec.acc, rec.gyr, rec.mag)
        ]

    def turned(self, angle_deg: float) -> "Walked":
        """The same walk with the phone turned about the normal of its screen."""
        rec, turn = self.recording, Rotation.from_euler("z", angle_deg, degrees=True).as_matrix()
        acc, gyr, mag = (values @ turn for values in (rec.acc, rec.gyr, rec.mag))
        return Walked(og.Recording(acc, gyr, t=rec.t, mag=mag), self.t, self.places)


def _attitudes(walked: Walked, start_s: float, count: int) -> Rotation:
    """East, north and up from the sensor's axes, at `count` samples from `start_s` on."""
    margin = round(_MARGIN_S * RATE_HZ)
    acc, gyr, mag = walked.sampled(start_s + np.arange(-margin, count + margin) / RATE_HZ)
    matrices = [np.eye(3)]
    for turn in Rotation.from_rotvec((gyr[1:] + gyr[:-1]) / 2 / RATE_HZ).as_matrix():
        matrices.append(matrices[-1] @ turn)
    carried, taper = Rotation.from_matrix(matrices), np.hanning(len(acc))
    up = taper @ carried.apply(acc)
    east = np.cross(taper @ carried.apply(mag), up)
    axes = np.array([east, np.cross(up, east), up])
    level = Rotation.from_matrix(axes / np.linalg.norm(axes, axis=1, keepdims=True))
    return level * carried[margin : margin + count]


def splice(first: Walked, first_s: float, second: Walked, second_s: float, side_s: float) -> Walked:
    """`side_s` of each walk, and a transfer between that begins at `first_s` and at `second_s`.

    The second walk is turned to go on in the direction of the first. In the transfer, the attitude
    and the acceleration over the ground fade from the one to the other. The field is left out.
    """
    count, side = round(TRANSFER_S * RATE_HZ), round(side_s * RATE_HZ)
    t = np.arange(-side, count + side) / RATE_HZ
    old, new = first.sampled(first_s + t), second.sampled(second_s + t)
    old_places, new_places = first.at(first_s + t), second.at(second_s + t)
    chords = [places[side + count] - places[side] for places in (old_places, new_places)]
    turn_rad = np.angle(chords[0] / chords[1])
    before = _attitudes(first, first_s, count)
    after = Rotation.from_rotvec([0, 0, turn_rad]) * _attitudes(second, second_s, count)

    share = np.sin(np.linspace(0, np.pi / 2, count))[:, None] ** 2
    ends = [before.as_quat(), after.as_quat()]
    for quaternions in ends:
        flips = np.sign(np.sum(quaternions[1:] * quaternions[:-1], axis=1))
        quaternions[1:] *= np.cumprod(flips)[:, None]
    ends[1] *= np.sign(ends[0][count // 2] @ ends[1][count // 2])
    attitude = Rotation.from_quat((1 - share) * ends[0] + share * ends[1])
    during = slice(side, side + count)
    force = (1 - share) * before.apply(old[0][during]) + share * after.apply(new[0][during])
    rates = (attitude[:-2].inv() * attitude[2:]).as_rotvec() * RATE_HZ / 2
    acc = np.vstack([old[0][:side], attitude.inv().apply(force), new[0][side + count :]])
    gyr = np.vstack([old[1][: side + 1], rates, new[1][side + count - 1 :]])
    later = old_places[side] + (new_places - new_places[side]) * np.exp(1j * turn_rad)
    return Walked(og.Recording(acc, gyr, t=t - t[0]), t - t[0], np.where(t < 0, old_places, later))

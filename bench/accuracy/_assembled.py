"""Days put together from one person's recordings, and from simulated rest, sleep and non-wear."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

import odograph as og

G = 9.80665
#: The time in which the sensor turns from one posture to the next.
TURN_S = 3.0
NOISE_MPS2 = 0.004 * G
GYROSCOPE_NOISE_RADPS = 0.002
#: Of the sensor's tilt while the wearer breathes. No recording of sleep was at hand to set it.
BREATH_RAD = 0.004
BREATH_HZ = 0.24
#: The least and greatest time between two changes of posture.
HOLDS_S = {"sit": (120, 900), "ride": (120, 900), "sleep": (900, 6000), "still_sleep": (900, 6000)}
#: The side to which the body leans or lies changes by an angle between these.
ROLLS_RAD = (0.5, 2 * np.pi - 0.5)
IDLE_AFTER_S = 10.0
NOT_WORN = ("table", "idle")


@dataclass(frozen=True)
class Part:
    """`kind` is "real", with a recording, or what is simulated until the second `until_s`.

    That is "sit", "ride", "sleep", "still_sleep" (in which no breathing shows), "table", or "idle"
    (a table, on which a sensor without a gyroscope repeats its last sample).
    """

    kind: str
    until_s: float = 0.0
    recording: og.Recording | None = None


class Assembly:
    """Run through it for rows of acceleration and, with `gyroscope`, angular rate.

    `spans` then holds each part with its start and end.
    """

    def __init__(
        self, parts: Sequence[Part], rate_hz: float, gyroscope: bool = False, seed: int = 0
    ) -> None:
        self._parts, self._rate_hz, self._gyroscope = parts, rate_hz, gyroscope
        self._random = np.random.default_rng(seed)
        walks = [part.recording for part in parts if part.recording]
        rest = self._quietest_second(walks[0]) if walks else np.array([0, 0, G, 0, 0, 0])
        # The simulated time has the real sensor's scale and its gyroscope's bias.
        self._upright, self._bias_radps = rest[:3], rest[3:]
        self._gravity = self._upright
        self._aside = np.cross(self._upright, self._random.normal(size=3))
        self.spans: list[tuple[Part, float, float]] = []

    def __iter__(self) -> Iterator[np.ndarray]:
        count = 0
        for part in self._parts:
            first = count
            left = round(part.until_s * self._rate_hz) - count
            for rows in self._real(part) if part.recording else self._simulated(part.kind, left):
                count += len(rows)
                yield rows if self._gyroscope else rows[:, :3]
            self.spans.append((part, first / self._rate_hz, count / self._rate_hz))

    def recording(self, **options: object) -> og.Recording:
        rows = np.vstack(list(self))
        gyr = rows[:, 3:] if self._gyroscope else None
        return og.Recording(rows[:, :3], gyr, rate_hz=self._rate_hz, **options)

    def worn_s(self, start_s: float, end_s: float) -> float:
        worn = (span for part, *span in self.spans if part.kind not in NOT_WORN)
        return sum(max(0.0, min(b, end_s) - max(a, start_s)) for a, b in worn)

    def resampled(self, rec: og.Recording) -> np.ndarray:
        t = np.arange(0, rec.t[-1], 1 / self._rate_hz)
        values = np.hstack([rec.acc, 0 * rec.acc if rec.gyr is None else rec.gyr])
        return np.column_stack([np.interp(t, rec.t, column) for column in values.T])

    def _quietest_second(self, rec: og.Recording) -> np.ndarray:
        rows, size = self.resampled(rec), round(self._rate_hz)
        seconds = rows[: len(rows) // size * size].reshape(-1, size, 6)
        return seconds[seconds.var(axis=1).sum(axis=1).argmin()].mean(axis=0)

    def _real(self, part: Part) -> Iterator[np.ndarray]:
        rows, second = self.resampled(part.recording), round(self._rate_hz)
        yield self._posture(rows[:second, :3].mean(axis=0), round(2 * TURN_S * self._rate_hz))
        yield rows
        last = rows[-second:, :3].mean(axis=0)
        self._gravity = last * np.linalg.norm(self._upright) / np.linalg.norm(last)

    def _simulated(self, kind: str, count: int) -> Iterator[np.ndarray]:
        size = np.linalg.norm(self._upright)
        while count > 0:
            hold = round(self._random.uniform(*HOLDS_S.get(kind, (1e6, 1e6))) * self._rate_hz)
            hold = min(hold, count)
            count -= hold
            roll = self._random.uniform(*ROLLS_RAD) * self._upright / size
            aside = self._aside = Rotation.from_rotvec(roll).apply(self._aside)
            aside *= size / np.linalg.norm(aside)
            tilt_rad = self._random.uniform(0.1, 0.4) if kind in ("sit", "ride") else np.pi / 2
            rows = self._posture(np.cos(tilt_rad) * self._upright + np.sin(tilt_rad) * aside, hold)
            if kind in ("sit", "sleep"):
                self._breathe(rows)
            elif kind == "ride":
                rows[:, :3] += self._road(hold)
            elif kind == "idle" and not self._gyroscope:
                awake = min(hold - 1, round((TURN_S + IDLE_AFTER_S) * self._rate_hz))
                rows[awake:] = rows[awake]
            yield rows

    def _posture(self, gravity: np.ndarray, count: int) -> np.ndarray:
        """A smooth turn to where gravity reads so, and then rest."""
        rows = np.zeros((count, 6))
        columns = 6 if self._gyroscope else 3
        rows[:, :columns] = self._random.standard_normal((count, columns), np.float32)
        rows *= np.repeat([NOISE_MPS2, GYROSCOPE_NOISE_RADPS], 3)
        rows[:, 3:] += self._bias_radps
        gravity = gravity * np.linalg.norm(self._upright) / np.linalg.norm(gravity)
        turn = Rotation.align_vectors([gravity], [self._gravity])[0].as_rotvec()
        moving = min(count, round(TURN_S * self._rate_hz))
        share = np.sin(np.linspace(0, np.pi / 2, moving))[:, None] ** 2
        rows[:moving, :3] += Rotation.from_rotvec(share * turn).apply(self._gravity)
        rows[:moving, 3:] -= np.diff(share, axis=0, prepend=0) * turn * self._rate_hz
        rows[moving:, :3] += gravity
        self._gravity = gravity
        return rows

    def _breathe(self, rows: np.ndarray) -> None:
        axis = np.cross(self._gravity, self._random.normal(size=3))
        axis /= np.linalg.norm(axis)
        phase = 2 * np.pi * BREATH_HZ * np.arange(len(rows))[:, None] / self._rate_hz
        rows[:, :3] += BREATH_RAD * np.sin(phase) * np.cross(axis, self._gravity)
        rows[:, 3:] -= BREATH_RAD * 2 * np.pi * BREATH_HZ * np.cos(phase) * axis

    def _road(self, count: int) -> np.ndarray:
        """A seat that bounces at about 1.5 Hz, and slow changes of speed and direction."""
        radius, angle = np.exp(-3.0 / self._rate_hz), 2 * np.pi * 1.5 / self._rate_hz
        poles = [1, -2 * radius * np.cos(angle), radius**2]
        bounce = lfilter([1], poles, self._random.normal(size=count))
        slow = [1, -np.exp(-0.2 / self._rate_hz)]
        drive = lfilter([1], slow, self._random.normal(size=(count, 3)), axis=0)
        up = self._gravity / np.linalg.norm(self._gravity)
        return 0.5 * np.outer(bounce / bounce.std(), up) + 0.5 * np.cross(drive / drive.std(), up)

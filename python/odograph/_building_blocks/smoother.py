"""The trajectory of a whole recording, from its standstills and what else is known of it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from odograph._base.arrays import Floats, as_floats, as_number, as_positive
from odograph._building_blocks.arguments import (
    as_count,
    as_rate,
    even_samples,
    finite_vectors,
    parameter_values,
)
from odograph._building_blocks.drift import signs_of_drift
from odograph._building_blocks.navigation import detect_stance
from odograph._building_blocks.norm_steps import norm_steps
from odograph._core import InputError
from odograph._core import smoother as _core
from odograph._core.placement import PlacementSearch
from odograph._types.options import Options
from odograph._types.recording import Recording
from odograph._types.tables import Table, make_table

_MIN_RATE_HZ = 19.0
#: Only a foot turns faster than this for a fifth of its moving time.
_FAST_FOOT_RADPS = 3.5
_LONGEST_STEP_S = 1.5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trajectory:
    """A pose for each of the evenly spaced times `t`.

    It starts at the origin; z is up, and x lies along the first straight span, or else the first
    walking. `orientation` is `nav_from_sensor`, as w, x, y, z. `steps` holds `start_s`, `end_s`
    and `length_m` between the step borders: it is meant for the trunk.
    """

    t: Floats
    position: Floats
    velocity: Floats
    orientation: Floats
    still: NDArray[np.bool_]
    steps: Table
    gyr_bias_radps: Floats
    acc_bias_mps2: Floats
    rounds: int

    def __repr__(self) -> str:
        end_m = np.hypot(*self.position[-1, :2])
        return f"<Trajectory of {self.t[-1]:.1f} s, ending {end_m:.2f} m from its start>"


def still_by_change(
    acc: ArrayLike,
    gyr: ArrayLike,
    rate_hz: float,
    *,
    max_rate_radps: float = 0.8,
    max_change_mps2: float = 4.0,
    window_s: float = 0.06,
) -> NDArray[np.bool_]:
    """Flags samples around which the sensor neither turns nor jolts (Pham 2022, equation 2.3).

    The change is that of the acceleration in 10 ms. The defaults suit a foot in walking.
    """
    forces = finite_vectors(acc, "acc")
    return _core.still_by_change(
        forces,
        finite_vectors(gyr, "gyr", len(forces)),
        as_rate(rate_hz),
        as_positive(max_rate_radps, "max_rate_radps"),
        as_positive(max_change_mps2, "max_change_mps2"),
        as_positive(window_s, "window_s"),
    )


def still_by_norm(
    acc: ArrayLike,
    gyr: ArrayLike,
    rate_hz: float,
    *,
    acc_weight: float = 1.0,
    gyr_weight: float = 1.0,
    threshold: float = 0.1,
    window_s: float = 0.8,
) -> NDArray[np.bool_]:
    """Flags samples around which the sensor reads gravity alone (Pham 2022, equation 3.3).

    The defaults suit the trunk of someone standing.
    """
    forces = finite_vectors(acc, "acc")
    return _core.still_by_norm(
        forces,
        finite_vectors(gyr, "gyr", len(forces)),
        as_rate(rate_hz),
        as_number(acc_weight, "acc_weight"),
        as_number(gyr_weight, "gyr_weight"),
        as_positive(threshold, "threshold"),
        as_positive(window_s, "window_s"),
    )


def smooth(
    rec: Recording,
    *,
    distance_m: float | Sequence[tuple[float, float, float | None]] | None = None,
    straight: bool = False,
    constant_speed: bool = False,
    still: ArrayLike | None = None,
    level_floor: bool = True,
    max_rounds: int = 200,
    on_foot: bool | None = None,
    step_borders: str = "crossings",
    acc_noise: float | None = None,
    turn_noise: float | None = None,
    position_noise: float = 1e-3,
    gyr_bias_radps: float = 0.02,
    acc_bias_mps2: float = 0.1,
    still_mps: float = 0.03,
    floor_m: float = 0.03,
    stair_m: float = 0.1,
    gyr_noise: float = 5e-4,
    distance_sigma_m: float = 0.02,
    line_m: float = 0.1,
    max_bend_rad: float = 1.0,
    peak_speed_mps: float = 0.1,
    max_unevenness: float = 0.12,
    max_misfit: float = 100.0,
    tolerance_mps: float = 2e-3,
) -> Trajectory:
    """Find the likeliest trajectory, as one sparse problem over all samples (Pham 2022).

    `distance_m` is the length of the whole walk, or a list of `(start_s, end_s, metres)` spans,
    where metres may be None. `straight` and `constant_speed` then hold within each span.
    `still` flags the samples without velocity, in place of the detectors. With `level_floor`,
    standstills are equally high unless they clearly are not.

    `on_foot` chooses the detector of standstills, and the defaults of `acc_noise` and `turn_noise`;
    None finds out. Steps are cut at the zero `crossings` of `gait.norm_steps`, or at the `minima`
    of the acceleration's size (equation 3.34). The other keywords are SDs and limits, which the
    manual's page on the smoother lists.

    Raises InputError without a standstill, where the signal contradicts a constraint, and where
    `max_rounds` of relinearisation do not converge. Issues a UserWarning where the result may have
    drifted: it is beyond human limits, or too little holds it.
    """
    if step_borders not in ("crossings", "minima"):
        raise InputError(f"step_borders must be 'crossings' or 'minima', not {step_borders!r}")
    signal = _Signal.of(rec, still, on_foot)
    known = _spans(distance_m, signal.t[-1])
    values = parameter_values(
        acc_noise=acc_noise,
        turn_noise=turn_noise,
        position_noise=position_noise,
        gyr_bias_radps=gyr_bias_radps,
        acc_bias_mps2=acc_bias_mps2,
        still_mps=still_mps,
        floor_m=floor_m,
        stair_m=stair_m,
        gyr_noise=gyr_noise,
        distance_sigma_m=distance_sigma_m,
        line_m=line_m,
        max_bend_rad=max_bend_rad,
        peak_speed_mps=peak_speed_mps,
        max_unevenness=max_unevenness,
        max_misfit=max_misfit,
        tolerance_mps=tolerance_mps,
        level_floor=bool(level_floor),
        max_rounds=as_count(max_rounds, "max_rounds"),
    )
    spans = [(*span, bool(straight), bool(constant_speed)) for span in known]
    path = signal.solve(spans, values, step_borders, filter_only=False)
    measured = [(start_s, end_s) for start_s, end_s, metres in known if metres is not None]
    if signs := signs_of_drift(path.position, signal.acc, signal.rate_hz, path.still, measured):
        warnings.warn(" ".join(["The smoothed path may have drifted.", *signs]), stacklevel=2)
    return path


def smooth_trunk(
    rec: Recording,
    known: Sequence[tuple[float, float, float]],
    *,
    straight: bool,
    constant_speed: bool,
) -> Trajectory:
    """`smooth` with its defaults and without its warning, for a caller that judges the drift."""
    signal = _Signal.of(rec, None, False)
    spans = [(*span, straight, constant_speed) for span in _spans(known, signal.t[-1])]
    return signal.solve(spans, {}, "crossings", filter_only=False)


def kalman_filter(
    rec: Recording,
    *,
    still: ArrayLike | None = None,
    level_floor: bool = True,
    on_foot: bool | None = None,
    acc_noise: float | None = None,
    position_noise: float = 1e-3,
    gyr_bias_radps: float = 0.02,
    acc_bias_mps2: float = 0.1,
    still_mps: float = 0.03,
    floor_m: float = 0.03,
    stair_m: float = 0.1,
    gyr_noise: float = 5e-4,
) -> Trajectory:
    """The indirect Kalman filter with zero-velocity and level-floor updates (Pham 2022, 2.1).

    It is the first guess of `smooth`, and takes the same keywords. Its position jumps at each
    standstill, and on the trunk it drifts freely between them.
    """
    values = parameter_values(
        acc_noise=acc_noise,
        position_noise=position_noise,
        gyr_bias_radps=gyr_bias_radps,
        acc_bias_mps2=acc_bias_mps2,
        still_mps=still_mps,
        floor_m=floor_m,
        stair_m=stair_m,
        gyr_noise=gyr_noise,
        level_floor=bool(level_floor),
    )
    return _Signal.of(rec, still, on_foot).solve([], values, "crossings", filter_only=True)


@dataclass(frozen=True, eq=False)
class _Signal:
    """Evenly spaced samples with their standstills."""

    t: Floats
    acc: Floats
    gyr: Floats
    rate_hz: float
    still: NDArray[np.bool_]
    on_foot: bool

    @classmethod
    def of(cls, rec: Recording, still: ArrayLike | None, on_foot: bool | None) -> "_Signal":
        t, acc, gyr = even_samples(rec)
        if gyr is None:
            raise InputError("the smoother needs a gyroscope, and the recording has none")
        if rec.rate_hz < _MIN_RATE_HZ:
            raise InputError(f"the smoother needs 20 Hz or more, not {rec.rate_hz:g} Hz")
        flags = still_by_norm(acc, gyr, rec.rate_hz)
        if on_foot is None:
            on_foot = _is_on_foot(t, acc, gyr, rec.rate_hz, ~flags)
        if still is not None:
            flags = _given_flags(still, rec, t)
        elif on_foot:
            flags = detect_stance(acc, gyr, rec.rate_hz)
        return cls(t, acc, gyr, rec.rate_hz, flags, bool(on_foot))

    def solve(
        self,
        spans: Sequence[tuple[float, float, float | None, bool, bool]],
        values: dict[str, float],
        step_borders: str,
        *,
        filter_only: bool,
    ) -> Trajectory:
        found = _core.smooth(
            self.acc, self.gyr, self.rate_hz, self.still, spans, self.on_foot, values, filter_only
        )
        if not found.pop("converged"):
            raise InputError(
                f"the smoother did not converge in {found['rounds']} round(s): check the units and "
                "the distance, and keep the walking between standstills under a minute"
            )
        steps = self._steps(found["position"], step_borders)
        return Trajectory(t=self.t, still=self.still, steps=steps, **found)

    def _steps(self, position: Floats, step_borders: str) -> Table:
        if step_borders == "minima":
            borders_s = self.t[_core.step_borders(self.acc, self.rate_hz)]
            start_s, end_s = borders_s[:-1], borders_s[1:]
        else:
            found = norm_steps(self.acc, self.rate_hz)
            start_s, end_s = found.start_s, found.end_s
        lengths_m = chords_m(self.t, position, start_s, end_s)
        steps = make_table({"start_s": start_s, "end_s": end_s, "length_m": lengths_m})
        return steps[end_s - start_s <= _LONGEST_STEP_S]


def chords_m(t: Floats, position: Floats, start_s: Floats, end_s: Floats) -> Floats:
    """The horizontal distances between the positions at two arrays of times."""
    x, y = (np.interp(end_s, t, axis) - np.interp(start_s, t, axis) for axis in position.T[:2])
    return np.asarray(np.hypot(x, y))


def _is_on_foot(
    t: Floats, acc: Floats, gyr: Floats, rate_hz: float, moving: NDArray[np.bool_]
) -> bool:
    """A slow foot turns no faster than some trunks do, so it takes the classifier to tell."""
    if not moving.any():
        return False
    if np.percentile(np.linalg.norm(gyr[moving], axis=1), 80) > _FAST_FOOT_RADPS:
        return True
    search = PlacementSearch(Options().for_core("waist", 0.0, False), None, None)
    search.begin(rate_hz, True)
    if not search.push(acc, gyr, t):
        search.end()
    return search.choice().placement == "foot"


def _given_flags(still: ArrayLike, rec: Recording, t: Floats) -> NDArray[np.bool_]:
    flags = np.asarray(still)
    if flags.dtype != np.bool_ or flags.shape != rec.t.shape:
        raise InputError(f"still must hold True or False for each of the {len(rec.t)} samples")
    return np.asarray(np.interp(t, rec.t, flags.astype(float)) > 0.5)


def _spans(
    distance_m: float | Sequence[tuple[float, float, float | None]] | None, end_s: float
) -> list[tuple[float, float, float | None]]:
    if distance_m is None:
        return [(0.0, end_s, None)]
    if not np.iterable(distance_m) or isinstance(distance_m, str):
        return [(0.0, end_s, as_positive(distance_m, "distance_m"))]
    rows = as_floats(distance_m, "distance_m")  # type: ignore[arg-type]
    if rows.ndim != 2 or rows.shape[1] != 3:
        raise InputError("distance_m must be a number, or a list of (start_s, end_s, metres)")
    slack_s = 0.5
    if not ((rows[:, :2] >= -slack_s) & (rows[:, :2] <= end_s + slack_s)).all():
        raise InputError(f"a span must lie within the recording, from 0 s to {end_s:.1f} s")
    return [
        (first_s, last_s, None if np.isnan(metres) else as_positive(metres, "a span's metres"))
        for first_s, last_s, metres in sorted(rows.tolist())
    ]

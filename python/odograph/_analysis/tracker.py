"""Follows a walk live."""

import threading
from collections.abc import Mapping

from numpy.typing import ArrayLike

from odograph._base.arrays import Floats, as_floats, as_positive, as_series, as_vectors
from odograph._base.files import PathLike
from odograph._core import InputError, pipeline
from odograph._core.placement import CHOICES
from odograph._types.gps_track import GpsTrack, fix_rows
from odograph._types.keywords import Method, Placement
from odograph._types.local_frame import as_fixes, as_start, fixes_of_columns
from odograph._types.options import Options, as_profile
from odograph._types.parameters import as_params
from odograph._types.profile import Profile
from odograph._types.tables import Table, step_table
from odograph._types.warnings import QualityWarning

_NO_STEPS = step_table(pipeline.no_steps())


class Tracker:
    """Takes samples as they come and gives steps, in constant memory.

    The steps equal those of `analyze(..., refine=False)`, however the samples are cut into chunks.
    Wrong stamps, units and axes are corrected with a warning, as soon as the signal shows them.
    Without a `placement` it takes the profile's, and without either the waist.
    `start` is (x_m, y_m, heading_deg) in a local frame, and `fixes` are rows for `push_fix`.
    A tracker pickles by its `save_state`.
    """

    _core: pipeline.Tracker
    _lock: threading.Lock
    _started: bool

    def __init__(
        self,
        placement: Placement | str | None = None,
        *,
        rate_hz: float = 100.0,
        height_m: float | None = None,
        sensor_height_m: float | None = None,
        profile: Profile | PathLike | None = None,
        method: Method | str = "auto",
        treadmill: bool | None = None,
        forward: ArrayLike | None = None,
        params: Mapping[str, float] | None = None,
        start: ArrayLike | None = None,
        fixes: ArrayLike | None = None,
        refine: bool = False,
    ) -> None:
        if refine:
            raise InputError("a Tracker cannot look ahead: for refine=True, use analyze")
        profile = as_profile(profile)
        if profile is not None and placement in (None, "auto"):
            placement = profile.placement
        if placement == "auto":
            raise InputError(
                f"a Tracker needs the placement: {CHOICES}. "
                "To find it, analyze a short recording and read walk.placement"
            )
        placement = "waist" if placement is None else placement
        options = Options(
            method=method,
            height_m=height_m,
            sensor_height_m=sensor_height_m,
            treadmill=treadmill,
            forward=forward,
            params=as_params(params),
            start=as_start(start),
            profile=profile,
        )
        rate_hz = as_positive(rate_hz, "rate_hz")
        self._adopt(pipeline.Tracker(options.for_core(placement, rate_hz, has_gyroscope=True)))
        if (rows := as_fixes(fixes)) is not None:
            self._core.push_fixes(rows)

    def push(
        self,
        acc: ArrayLike,
        gyr: ArrayLike | None = None,
        *,
        t: ArrayLike | None = None,
        mag: ArrayLike | None = None,
    ) -> Table:
        """Add any number of samples, and return the steps just completed.

        Steps are timed on the clock of `t`, or from the first sample. A bad chunk raises
        InputError and leaves the tracker as it was.
        """
        with self._lock:
            steps = self._core.push_one(acc, gyr, t, mag) if self._started else False
            if steps is False:
                steps = self._push_arrays(acc, gyr, t, mag)
        return _NO_STEPS[:] if steps is None else step_table(steps)

    def _push_arrays(
        self, acc: ArrayLike, gyr: ArrayLike | None, t: ArrayLike | None, mag: ArrayLike | None
    ) -> dict[str, Floats] | None:
        acc_rows = _rows(acc, "acc", None)
        count = len(acc_rows)
        gyr_rows = None if gyr is None else _rows(gyr, "gyr", count)
        mag_rows = None if mag is None else _rows(mag, "mag", count)
        stamps = None if t is None else as_series(t, "t", count)
        # Only the first samples tell whether there is a gyroscope.
        first_without = count > 0 and gyr is None and not self._started
        core = self._core.without_gyroscope() if first_without else self._core
        steps = core.push(acc_rows, gyr_rows, stamps, mag_rows)
        self._core = core
        self._started |= count > 0
        return steps

    def push_gps(
        self,
        t: ArrayLike,
        lat: ArrayLike,
        lon: ArrayLike,
        speed_mps: ArrayLike | None = None,
        accuracy_m: ArrayLike | None = None,
    ) -> None:
        """Add one fix or several, on the samples' clock, before the samples that follow them.

        Fixes without a position, and repeats, are skipped.
        """
        rows = fix_rows(GpsTrack(t, lat, lon, speed_mps, accuracy_m))
        with self._lock:
            self._core.push_gps(rows)

    def push_fix(self, t: ArrayLike, x_m: ArrayLike, y_m: ArrayLike, sigma_m: ArrayLike) -> None:
        """Add one fix in the local frame or several, as for `push_gps`.

        `sigma_m` is the SD of x, and of y. A fix that comes late counts for less, and a wild one
        not at all.
        """
        rows = fixes_of_columns(t, x_m, y_m, sigma_m)
        with self._lock:
            self._core.push_fixes(rows)

    def save_state(self) -> str:
        """The options and all that was learned and counted, as versioned JSON text.

        It holds the last seconds of signal too, so it needs no `flush`. It changes nothing.
        """
        with self._lock:
            return self._core.save_state()

    @classmethod
    def from_state(cls, state: str | bytes) -> "Tracker":
        """A tracker that goes on from `save_state`. Its stamps may run on, jump, or begin anew.

        Raises InputError if the state is damaged, or from a newer version.
        """
        tracker = cls.__new__(cls)
        tracker.__setstate__(state)
        return tracker

    def __getstate__(self) -> str:
        return self.save_state()

    def __setstate__(self, state: str | bytes) -> None:
        if not isinstance(state, (str, bytes, bytearray)):
            raise InputError(f"a state is the text from save_state, not {type(state).__name__}")
        raw = state.encode(errors="replace") if isinstance(state, str) else state
        self._adopt(pipeline.Tracker.from_state(raw.decode(errors="replace")))

    @property
    def time_s(self) -> float | None:
        """The time of the last sample, on the clock of `t`. None before the first."""
        with self._lock:
            return self._core.time_s

    @property
    def profile(self) -> Profile | None:
        """The given profile, with the GPS calibration so far. None if there is neither."""
        with self._lock:
            core = self._core.profile()
        return None if core is None else Profile(core)

    def flush(self) -> Table:
        """Return the steps still held back. More samples may follow, as after a gap."""
        with self._lock:
            return step_table(self._core.flush())

    @property
    def distance_m(self) -> float:
        with self._lock:
            return self._core.distance_m

    @property
    def distance_interval_m(self) -> tuple[float, float]:
        """The 95 % interval of the distance so far."""
        with self._lock:
            low_m, high_m = self._core.distance_interval_m
        return low_m, high_m

    @property
    def step_count(self) -> int:
        with self._lock:
            return self._core.step_count

    @property
    def warnings(self) -> list[QualityWarning]:
        with self._lock:
            return [QualityWarning(*found) for found in self._core.warnings()]

    def _adopt(self, core: pipeline.Tracker) -> None:
        self._core = core
        self._lock = threading.Lock()
        self._started = core.time_s is not None


def _rows(values: ArrayLike, name: str, count: int | None) -> Floats:
    """An (n, 3) array; one bare sample is one row."""
    array = as_floats(values, name)
    return as_vectors(array.reshape(-1, 3) if array.shape in ((3,), (0,)) else array, name, count)

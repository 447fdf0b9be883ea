"""What a walk remembers of its recording and its analysis, for the views."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from odograph._base.arrays import Floats
from odograph._types.distance_errors import DistanceErrors
from odograph._types.excerpt import Excerpt
from odograph._types.gps_track import GpsTrack
from odograph._types.options import Options

_MAX_FIXES = 2000
_NO_ERRORS = DistanceErrors(np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False, kw_only=True)
class Provenance:
    version: str = ""
    #: Absolute, so that no view overwrites one. Only their last parts are ever shown.
    source_path: str = ""
    gps_path: str = ""
    profile_path: str = ""
    rate_hz: float | None = None
    has_gyroscope: bool = True
    placement_found: bool = False
    refined: bool = True
    #: The options that were given, in words.
    settings: tuple[tuple[str, str], ...] = ()
    #: Where the walk begins in the recording, if a part was chosen.
    part_start_s: float | None = None
    excerpts: tuple[Excerpt, ...] = ()
    #: Rows of time, latitude and longitude.
    fixes: Floats | None = None
    errors: DistanceErrors = _NO_ERRORS

    @property
    def name(self) -> str:
        return Path(self.source_path).name

    @property
    def input_paths(self) -> list[str]:
        return [path for path in (self.source_path, self.gps_path, self.profile_path) if path]


def path_text(given: object) -> str:
    """Empty for anything but a path."""
    return os.path.abspath(given) if isinstance(given, (str, os.PathLike)) else ""  # noqa: PTH100


def settings_of(options: Options) -> tuple[tuple[str, str], ...]:
    rows = []
    if (profile := options.profile) is not None:
        models = ", ".join(profile._core.models()) or "body measures only"
        rows.append(("Profile", f"{profile.placement}, method {profile.method}: {models}"))
    height_m = options.height_m or (profile and profile.height_m)
    for name, value in (("Height", height_m), ("Sensor height", options.sensor_height_m)):
        if value:
            rows.append((name, f"{float(value):.2f} m"))
    if options.treadmill is not None:
        rows.append(("Treadmill", "yes" if options.treadmill else "no"))
    if options.forward is not None:
        rows.append(("Forward", ", ".join(f"{x:g}" for x in np.asarray(options.forward, float))))
    if options.params:
        rows.append(("Parameters", ", ".join(f"{n} = {v:g}" for n, v in options.params.items())))
    return tuple(rows)


def thinned_fixes(gps: GpsTrack | None, duration_s: float) -> Floats | None:
    if gps is None:
        return None
    rows = np.flatnonzero((gps.t >= 0) & (gps.t <= duration_s))
    rows = rows[:: 1 + len(rows) // _MAX_FIXES]
    return np.column_stack([gps.t[rows], gps.lat[rows], gps.lon[rows]]) if len(rows) else None

"""The options that `analyze`, `calibrate` and `Tracker` share."""

import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from odograph._base.arrays import Floats, as_floats, as_measure
from odograph._base.files import PathLike
from odograph._core import InputError, pipeline
from odograph._types.keywords import Placement
from odograph._types.local_frame import as_start
from odograph._types.parameters import as_params
from odograph._types.profile import Profile


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user said, before placement and rate are known. The core checks the ranges."""

    method: str = "auto"
    height_m: float | None = None
    sensor_height_m: float | None = None
    treadmill: bool | None = None
    forward: ArrayLike | None = None
    profile: Profile | None = None
    params: Mapping[str, float] | None = None
    start: tuple[float, float, float] | None = None
    #: Rows of FIX_COLUMNS. The core takes them apart from its options.
    fixes: Floats | None = None

    def for_core(self, placement: str, rate_hz: float, has_gyroscope: bool) -> pipeline.Options:
        forward = None if self.forward is None else as_floats(self.forward, "forward")
        if forward is not None and forward.shape != (3,):
            raise InputError("forward must be three numbers in sensor axes, such as (1, 0, 0)")
        if self.treadmill is not None and not isinstance(self.treadmill, (bool, np.bool_)):
            raise InputError(f"treadmill must be True, False or None, not {self.treadmill!r}")
        return pipeline.Options(
            placement=str(placement),
            rate_hz=rate_hz,
            has_gyroscope=has_gyroscope,
            method=str(self.method),
            height_m=as_measure(self.height_m, "height_m"),
            sensor_height_m=as_measure(self.sensor_height_m, "sensor_height_m"),
            treadmill=self.treadmill,
            forward=None if forward is None else forward.tolist(),
            profile=None if self.profile is None else self.profile._core,
            params=as_params(self.params) or {},
            start=as_start(self.start),
        )


def as_profile(profile: Profile | PathLike | None) -> Profile | None:
    if profile is None or isinstance(profile, Profile):
        return profile
    if isinstance(profile, (str, os.PathLike)):
        return Profile.load(profile)
    raise InputError(f"profile must be a Profile or its path, not {type(profile).__name__}")


def methods(placement: Placement | str) -> list[str]:
    """The names that `method=` takes for this placement: `auto`, then the published ones."""
    return pipeline.method_names(str(placement))

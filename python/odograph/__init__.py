"""Walked distance, steps, strides, kind of motion and a track from one body-worn IMU."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from odograph._analysis.analyze import analyze
from odograph._base.old_pickles import install as _resolve_old_pickles
from odograph._base.version import __version__ as __version__
from odograph._core import InputError
from odograph._types.keywords import Method, Placement
from odograph._types.options import methods
from odograph._types.parameters import parameters
from odograph._types.profile import Profile
from odograph._types.recording import Recording
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning

_resolve_old_pickles()

__all__ = [
    "GpsTrack",
    "InputError",
    "Method",
    "Pair",
    "Placement",
    "Profile",
    "QualityWarning",
    "Recording",
    "Tracker",
    "Walk",
    "WalkTest",
    "analyze",
    "analyze_many",
    "analyze_pair",
    "calibrate",
    "daily",
    "gait",
    "inertial",
    "learn",
    "methods",
    "parameters",
    "plot",
    "read",
    "read_gps",
    "report",
    "signal",
    "simulate",
    "study",
    "train_motions",
    "walk_test",
]

# Loaded on first use, so that the command starts quickly.
_LAZY_MODULES = ("gait", "inertial", "learn", "signal")
_LAZY_NAMES = {
    "GpsTrack": "_types.gps_track",
    "Pair": "_types.pair",
    "Tracker": "_analysis.tracker",
    "WalkTest": "_types.walk_test",
    "analyze_many": "_analysis.batch",
    "analyze_pair": "_clinical.pair",
    "calibrate": "_calibration.calibrate",
    "daily": "_clinical.daily",
    "plot": "views.plot",
    "read": "formats",
    "read_gps": "formats",
    "report": "views.report",
    "simulate": "_simulate",
    "study": "_study.study",
    "train_motions": "_calibration.train_motions",
    "walk_test": "_clinical.walk_test",
}

if _TYPE_CHECKING:
    from odograph import gait, inertial, learn, signal
    from odograph._analysis.batch import analyze_many
    from odograph._analysis.tracker import Tracker
    from odograph._calibration.calibrate import calibrate
    from odograph._calibration.train_motions import train_motions
    from odograph._clinical.daily import daily
    from odograph._clinical.pair import analyze_pair
    from odograph._clinical.walk_test import walk_test
    from odograph._simulate import simulate
    from odograph._study.study import study
    from odograph._types.gps_track import GpsTrack
    from odograph._types.pair import Pair
    from odograph._types.walk_test import WalkTest
    from odograph.formats import read, read_gps
    from odograph.views.plot import plot
    from odograph.views.report import report
else:

    def __getattr__(name: str) -> object:
        if name in _LAZY_MODULES:
            return _import_module(f"odograph.{name}")
        if name in _LAZY_NAMES:
            return getattr(_import_module(f"odograph.{_LAZY_NAMES[name]}"), name)
        raise AttributeError(f"module 'odograph' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__

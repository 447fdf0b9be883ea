"""The names and keywords that the public functions take, as type checkers see them.

A parameter takes these names or any `str`, so that a name may come from a file or a flag.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from datetime import tzinfo
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike

from odograph._base.files import PathLike
from odograph._types.gps_track import GpsTrack
from odograph._types.profile import Profile

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:

    class Unpack:
        """Python 3.10 has none, and only type checkers need it."""

        def __class_getitem__(cls, keywords: object) -> object:
            return Any


Placement = Literal[
    "auto", "foot", "shank", "thigh", "pocket", "waist", "chest", "hand", "wrist", "arm", "bag"
]
Method = Literal[
    "auto", "openshoe", "smoother", "wsi", "swi-s1", "swi-s2", "swi-s3", "swi-tilt",
    "drorsen-1", "drorsen-2", "drorsen-3", "drorsen-4", "drorsen-5", "drorsen-6", "drorsen-7",
    "drorsen-8", "logic", "hmm", "cgan", "dnn", "feature-dnn", "weinberg", "shin", "guo",
]  # fmt: skip
WalkTestKind = Literal["6mwt", "2mwt", "10mwt", "tug"]
DateOrder = Literal["dmy", "mdy"]


class HintKeywords(TypedDict, total=False):
    """The hints of `read`."""

    rate_hz: float | None
    acc_unit: str | float | None
    gyr_unit: str | float | None
    time_unit: str | float | None
    date_order: DateOrder | str | None
    columns: str | Sequence[str] | None
    device: str | None
    timezone: str | tzinfo | None
    gps: GpsTrack | PathLike | None
    gps_offset_s: float | None


class _OptionKeywords(HintKeywords, total=False):
    height_m: float | None
    sensor_height_m: float | None
    profile: Profile | PathLike | None
    method: Method | str
    treadmill: bool | None
    forward: ArrayLike | None
    params: Mapping[str, float] | None
    start: ArrayLike | None
    fixes: ArrayLike | None
    refine: bool


class _ChoiceKeywords(TypedDict, total=False):
    placement: Placement | str
    start_s: float | None
    end_s: float | None


class WalkKeywords(_OptionKeywords, total=False):
    """The keywords of `analyze`, but for the placement and the part."""

    progress: Callable[[float], object] | None


class AnalyzeKeywords(WalkKeywords, _ChoiceKeywords):
    """All keywords of `analyze`."""


class StudyKeywords(_OptionKeywords, _ChoiceKeywords, total=False):
    """What can stand in for the empty cells of a manifest."""

    test: WalkTestKind | str | None
    course_m: float | None

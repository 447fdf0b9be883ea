"""What a reader of one kind of file offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from odograph._types.gps_track import GpsTrack
from odograph._types.warnings import QualityWarning
from odograph.formats._member import Progress
from odograph.formats._streams import Chunk


class Source(ABC):
    """The attributes are complete once `chunks` has given its first; `warnings` after its last."""

    def __init__(self, format_name: str) -> None:
        self.format = format_name
        #: The rate that the file or the user states. A measured rate is not kept here.
        self.rate_hz: float | None = None
        #: The units of the accelerometer and the gyroscope, if they are stated.
        self.acc_unit: float | None = None
        self.gyr_unit: float | None = None
        self.origin_s = 0.0  #: The first sample's time on the file's own clock.
        self.start_time: datetime | None = None
        #: Each pause has a time from the first sample, and a length.
        self.pauses: list[tuple[float, float]] = []
        self.warnings: dict[str, QualityWarning] = {}

    @abstractmethod
    def chunks(self, progress: Progress | None) -> Iterator[Chunk]:
        """Seconds from the first sample, with `acc`, and `gyr` and `mag` if there are any."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """`columns` and `units` by sensor, `time`, `devices`, `notes` and `unused`."""

    def gps(self) -> GpsTrack | None:
        """The export's own fixes, on the clock of `chunks`."""
        return None

from collections.abc import Mapping, Sequence

from odograph._base.arrays import Floats
from odograph._core.pipeline import Options

FEATURE_COUNTS: tuple[int, int]

CHOICES: str
BODY_CHOICES: str

class Traits:
    on_leg: bool
    on_trunk: bool
    preposition: str
    min_rate_hz: float
    parameters: list[tuple[str, float]]

def traits(placement: str, /) -> Traits: ...
def placement_windows(
    acc: Floats, gyr: Floats | None, t: Floats, most: int, /
) -> tuple[Floats, Floats]: ...

class PlacementChoice:
    placement: str
    warnings: list[tuple[str, str]]
    def widened(
        self, interval_m: Sequence[float], distance_m: float, duration_s: float, /
    ) -> list[float]: ...

class PlacementSearch:
    def __init__(
        self, options: Options, stated: str | None, fields: Mapping[str, Sequence[float]] | None, /
    ) -> None: ...
    def begin(self, rate_hz: float, has_gyroscope: bool, /) -> None: ...
    def push(self, acc: Floats, gyr: Floats | None, t: Floats, /) -> bool: ...
    def end(self) -> bool: ...
    def choice(self) -> PlacementChoice: ...

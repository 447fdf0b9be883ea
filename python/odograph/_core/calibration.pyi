from collections.abc import Mapping, Sequence

from odograph._base.arrays import Floats
from odograph._core.pipeline import Options, Profile

_Spans = Sequence[tuple[float, float, float]]

def uncalibrated(placement: str, profile: Profile | None, /) -> Profile: ...
def check_known_spans(
    start_s: Floats, end_s: Floats, length_m: Floats, spans: _Spans, placement: str, name: str, /
) -> None: ...
def fit_personal_scale(
    base: Profile,
    recordings: Sequence[tuple[Options, Floats, Floats | None, Floats, _Spans]],
    refine: bool,
    prior_only: bool,
    overrides: Mapping[str, float],
    models: Mapping[str, Mapping[str, list[float]]],
    /,
) -> tuple[Profile, list[tuple[str, str]]]: ...

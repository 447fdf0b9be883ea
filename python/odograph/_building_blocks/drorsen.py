"""The blocks of Drorsén & Strandberg 2018, chapter 5.

`og.parameters("waist", "drorsen-1")` gives each keyword's meaning and range.
"""

import numpy as np
from numpy.typing import ArrayLike

from odograph._base.arrays import Floats, as_floats, as_positive
from odograph._building_blocks.arguments import (
    as_count,
    as_rate,
    finite,
    finite_series,
    parameter_values,
)
from odograph._building_blocks.body_axes import levelled
from odograph._core import InputError
from odograph._core import gait as _core
from odograph._types.tables import Table

#: The published K of models 1 to 8.
DRORSEN_K = dict(enumerate(_core.DRORSEN_SCALES, start=1))
_SEGMENT_KINDS = ("standstill", "straight", "turn")
_NORMAL_95 = 1.959964


def cut(
    acc: ArrayLike,
    gyr: ArrayLike | None,
    rate_hz: float,
    *,
    window_s: float = 4.0,
    hop_s: float = 0.5,
    max_lag_s: float = 1.5,
    periodicity: float = -2.7,
    forward_mps2: float = 2.25,
) -> tuple[float, float] | None:
    """When the walk begins and ends, or None: Cut of Drorsén & Strandberg 2018.

    The keywords are the parameters `cut.*` of method `drorsen-1`.
    """
    rate_hz = as_rate(rate_hz)
    values = parameter_values(
        window_s=window_s,
        hop_s=hop_s,
        max_lag_s=max_lag_s,
        periodicity=periodicity,
        forward_mps2=forward_mps2,
    )
    found = _core.cut(*levelled(acc, gyr), rate_hz, values)
    return None if found is None else (found[0] / rate_hz, found[1] / rate_hz)


def segment(
    acc: ArrayLike,
    gyr: ArrayLike | None,
    rate_hz: float,
    *,
    forward_weight: float = 3.0,
    left_weight: float = 1.0,
    up_weight: float = 5.0,
    cutoff_hz: float = 2.0,
    filter_s: float = 0.3,
    activity_mean_s: float = 1.5,
    turn_mean_s: float = 1.0,
    still_share: float = 0.5,
    turn_radps: float = 0.5,
    shortest_walk_s: float = 2.5,
) -> Table:
    """Their Segmentation, as rows of `start_s`, `end_s`, `kind` and `walking`.

    `kind` is `standstill`, `straight` or `turn`. A turn on the spot is not `walking`. The threshold
    is relative, so a `standstill` may hold slow steps: split in its middle, and drop nothing.
    The keywords are the parameters `segment.*` of method `drorsen-1`.
    """
    rate_hz = as_rate(rate_hz)
    values = parameter_values(
        forward_weight=forward_weight,
        left_weight=left_weight,
        up_weight=up_weight,
        cutoff_hz=cutoff_hz,
        filter_s=filter_s,
        activity_mean_s=activity_mean_s,
        turn_mean_s=turn_mean_s,
        still_share=still_share,
        turn_radps=turn_radps,
        shortest_walk_s=shortest_walk_s,
    )
    rows = [
        (first / rate_hz, end / rate_hz, _SEGMENT_KINDS[kind], walking)
        for first, end, kind, walking in _core.segment(*levelled(acc, gyr), rate_hz, values)
    ]
    return np.array(rows, [("start_s", "f8"), ("end_s", "f8"), ("kind", "U10"), ("walking", "?")])


def forward_contacts(
    acc: ArrayLike,
    rate_hz: float,
    *,
    shortest_step_s: float = 0.25,
    longest_step_s: float = 1.3,
    peak_sd: float = 0.4,
    trough_sd: float = 0.4,
    max_pair_steps: float = 0.5,
    local_steps: float = 0.0,
    least_drop_mps2: float = 0.0,
) -> Floats:
    """Their ICFCy detector, for one stretch of steady walking.

    Each row holds the time of an initial contact, and of the other foot's final contact after it.
    The keywords are the parameters `contacts.*` of method `drorsen-1`, which itself has
    `local_steps` 6 and `least_drop_mps2` 0.5.
    """
    values = parameter_values(
        shortest_step_s=shortest_step_s,
        longest_step_s=longest_step_s,
        peak_sd=peak_sd,
        trough_sd=trough_sd,
        max_pair_steps=max_pair_steps,
        local_steps=local_steps,
        least_drop_mps2=least_drop_mps2,
    )
    return _contacts(acc, as_rate(rate_hz), values, refined=False)


def vertical_contacts(
    acc: ArrayLike,
    rate_hz: float,
    *,
    shortest_step_s: float = 0.25,
    longest_step_s: float = 1.3,
    peak_sd: float = 0.4,
    trough_sd: float = 0.4,
    max_pair_steps: float = 0.5,
    local_steps: float = 0.0,
    least_drop_mps2: float = 0.0,
    search_s: float = 0.05,
) -> Floats:
    """Their ICFCz detector: `forward_contacts`, moved to minima of the vertical acceleration."""
    values = parameter_values(
        shortest_step_s=shortest_step_s,
        longest_step_s=longest_step_s,
        peak_sd=peak_sd,
        trough_sd=trough_sd,
        max_pair_steps=max_pair_steps,
        local_steps=local_steps,
        least_drop_mps2=least_drop_mps2,
        search_s=search_s,
    )
    return _contacts(acc, as_rate(rate_hz), values, refined=True)


def drorsen_lengths(
    acc: ArrayLike,
    rate_hz: float,
    contacts_s: ArrayLike,
    *,
    model: int = 1,
    k: float | None = None,
    leg_length_m: float | None = None,
    foot_length_m: float | None = None,
) -> Floats:
    """The steps between rows of contacts, in metres, by their model 1 to 8.

    `k` is the published one unless given; as in the paper, it scales a model to a stride.
    Models 4 to 8 need the leg's length, and 4 and 5 the foot's too.
    """
    rate_hz, model = as_rate(rate_hz), as_count(model, "model", 1, len(DRORSEN_K))
    up = levelled(acc)[0][:, 2].copy()
    places = np.rint(finite(as_floats(contacts_s, "contacts_s"), "contacts_s") * rate_hz)
    if places.ndim != 2 or places.shape[1] != 2 or ((places < 0) | (places >= len(up))).any():
        raise InputError("contacts_s must hold rows of two times within the signal")
    leg_m = as_positive(leg_length_m, f"leg_length_m, for model {model},") if model > 3 else 0.0
    foot_m = (
        as_positive(foot_length_m, f"foot_length_m, for model {model},") if model in (4, 5) else 0.0
    )
    scale = DRORSEN_K[model] if k is None else as_positive(k, "k")
    pairs = places.astype(np.int64).tolist()
    return scale * _core.drorsen_lengths(model, up, pairs, rate_hz, leg_m, foot_m)


def replace_outliers(lengths_m: ArrayLike, *, limit_sd: float = _NORMAL_95) -> Floats:
    """Values more than `limit_sd` standard deviations from the mean become the mean."""
    return _core.replace_outliers(
        finite_series(lengths_m, "lengths_m"), as_positive(limit_sd, "limit_sd")
    )


def _contacts(acc: ArrayLike, rate_hz: float, values: dict[str, float], *, refined: bool) -> Floats:
    forward, _, up = levelled(acc)[0].T.copy()
    pairs = _core.contacts(forward, up, rate_hz, refined, values)
    return np.array(pairs, dtype=np.float64).reshape(-1, 2) / rate_hz

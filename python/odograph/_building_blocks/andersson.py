"""The blocks of Andersson 2012, chapters 4 and 5."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from odograph._base.arrays import Floats
from odograph._building_blocks.arguments import (
    as_rate,
    finite_series,
    parameter_values,
)
from odograph._building_blocks.body_axes import levelled
from odograph._core import InputError, pipeline
from odograph._core import gait as _core
from odograph._core.placement import traits
from odograph._types.profile import Profile
from odograph._types.tables import Table, make_table

_FRAME_S, _FRAME_HOP_S = 64 / 30, 16 / 30


def valley_steps(
    acc: ArrayLike,
    rate_hz: float,
    *,
    mean_s: float = 0.1,
    spread_s: float = 1.0,
    depth_sd: float = 0.6,
    least_depth_mps2: float = 0.4,
    rise_sd: float = 0.8,
    timeout_s: float = 0.5,
    shortest_step_s: float = 0.25,
    longest_step_s: float = 1.4,
    first_step_s: float = 0.55,
) -> Table:
    """The valley detector of Andersson 2012: `start_s`, `end_s`, `range_mps2` and `sd_mps2`.

    The keywords are the parameters `valleys.*` of method `hmm`.
    """
    values = parameter_values(
        mean_s=mean_s,
        spread_s=spread_s,
        depth_sd=depth_sd,
        least_depth_mps2=least_depth_mps2,
        rise_sd=rise_sd,
        timeout_s=timeout_s,
        shortest_step_s=shortest_step_s,
        longest_step_s=longest_step_s,
        first_step_s=first_step_s,
    )
    return make_table(_core.valley_steps(levelled(acc)[0][:, 2].copy(), as_rate(rate_hz), values))


def motion_features(
    acc: ArrayLike,
    rate_hz: float,
    *,
    window_s: float = _FRAME_S,
    hop_s: float = _FRAME_HOP_S,
    faintest_mps2: float = 0.05,
) -> tuple[Floats, Floats]:
    """The centres of the windows, and the 60 values of each that the GMM-HMM sees.

    `faintest_mps2` is added to each amplitude of the spectra before its logarithm. The shipped
    `learn.motion_hmm` is fitted with the defaults.
    """
    values = parameter_values(window_s=window_s, hop_s=hop_s, faintest_mps2=faintest_mps2)
    return _core.motion_features(levelled(acc)[0], as_rate(rate_hz), values)


def classify_motions(
    acc: ArrayLike,
    rate_hz: float,
    *,
    method: str = "hmm",
    live: bool = False,
    profile: Profile | None = None,
    placement: str | None = None,
    still_sd_mps2: float | None = None,
    run_sd_mps2: float | None = None,
    run_step_hz: float | None = None,
    run_step_mps2: float | None = None,
    directions: bool | None = None,
    least_step_mps2: float | None = None,
    least_run_share: float | None = None,
) -> NDArray[np.str_]:
    """The motion at each sample, by Andersson's `hmm` or `logic` classifier.

    The HMM backtracks over everything, or if `live` over two windows. A `profile` from
    `train_motions` replaces the shipped model. `placement` is by default the profile's, or else the
    waist. The other keywords are the parameters `logic.*`, whose defaults depend on the placement.
    """
    if method not in ("hmm", "logic"):
        raise InputError(f"method must be 'hmm' or 'logic', not {method!r}")
    forces, rate_hz = levelled(acc)[0], as_rate(rate_hz)
    if len(forces) < 4.1 * _FRAME_HOP_S * rate_hz:
        raise InputError("the classifiers need 2.2 s of signal or more")
    values = parameter_values(
        still_sd_mps2=still_sd_mps2,
        run_sd_mps2=run_sd_mps2,
        run_step_hz=run_step_hz,
        run_step_mps2=run_step_mps2,
        directions=directions,
        least_step_mps2=least_step_mps2,
        least_run_share=least_run_share,
    )
    if values and method == "hmm":
        raise InputError(f"{', '.join(values)} can only be given with method 'logic'")
    lag = 2 if live else int(len(forces) / rate_hz / _FRAME_HOP_S)
    hmm = classifier_fields(placement, profile) if method == "hmm" else None
    labels = _core.classify(forces, rate_hz, hmm, lag, _on_trunk(placement, profile), values)
    return np.array(pipeline.MOTIONS)[labels]


def motion_lengths(
    steps: Table,
    motions: ArrayLike = "walk",
    *,
    model: str = "amplitude",
    profile: Profile | None = None,
    placement: str | None = None,
) -> Floats:
    """The lengths of `valley_steps`, by Andersson's `amplitude` or `variance` model.

    `motions` is one label, or one for each step. A `profile` calibrated with method `logic` or
    `hmm` replaces the shipped lines of the `placement`, which is by default the profile's, or
    else the waist.
    """
    if model not in ("amplitude", "variance"):
        raise InputError(f"model must be 'amplitude' or 'variance', not {model!r}")
    name = "sd_mps2" if model == "variance" else "range_mps2"
    try:
        sizes = np.abs(finite_series(steps[name], name))
        labels = np.broadcast_to(np.asarray(motions), sizes.shape)
        kinds = np.array([pipeline.MOTIONS.index(label) for label in labels], dtype=np.intp)
    except (ValueError, LookupError, TypeError):
        raise InputError(
            f"give steps with a finite column {name}, and for all or each of them one of "
            + ", ".join(pipeline.MOTIONS)
        ) from None
    own = _model(profile, "motion_lengths")
    lines = _core.motion_lines(model == "variance", _on_trunk(placement, profile), own)
    intercepts, slopes = np.array(lines)[kinds].T
    lengths: Floats = intercepts + slopes * (sizes if model == "variance" else sizes**0.25)
    return np.maximum(lengths, 0.0)


def classifier_fields(placement: str | None, profile: Profile | None) -> dict[str, list[float]]:
    """The profile's GMM-HMM, or else the one that is shipped for the placement."""
    return _model(profile, "motion_hmm") or _core.shipped_hmm(_on_trunk(placement, profile))


def _on_trunk(placement: str | None, profile: Profile | None) -> bool:
    name = str(placement or (profile.placement if profile else "waist"))
    if "hmm" not in pipeline.method_names(name):
        raise InputError(
            f"Andersson's methods are not for the {name}: use waist, chest, pocket or thigh"
        )
    return traits(name).on_trunk


def _model(profile: Profile | None, name: str) -> dict[str, list[float]] | None:
    if profile is not None and not isinstance(profile, Profile):
        raise InputError("profile must be a Profile, as from Profile.load")
    return None if profile is None else profile._core.models().get(name)

"""What the reader understood of a file, and its warnings."""

from typing import Any

import numpy as np

from odograph._base.arrays import Floats, quantile
from odograph._base.files import PathLike
from odograph._core import InputError, pipeline, placement
from odograph._core.input import Inspector
from odograph._input.corrections import broken_at_pauses
from odograph._types.gps_track import GpsTrack
from odograph._types.recording import Recording
from odograph._types.warnings import QualityWarning, first_of_each
from odograph.formats._gps import track_in
from odograph.formats._hints import Hints
from odograph.formats._member import Progress
from odograph.formats._reading import Reading

#: An analysis takes a rate that is this share of the one that it needs.
_CLOCK_TOLERANCE = 0.97
#: In a second of rest, the acceleration's SD is less than this share of its mean.
_REST_SHARE = 0.03


def inspect(path: PathLike, hints: Hints, progress: Progress | None = None) -> dict[str, Any]:
    """In types that strict JSON takes. A GPS track alone gives only `format` and `gps`."""
    try:
        reading = Reading(path, hints, progress)
    except InputError as error:
        try:
            track, name = track_in(path, hints)
        except InputError as gps_error:
            raise (gps_error if "XML" in str(error) else error) from None
        return {"format": name, "samples": 0, "gps": _describe_gps(track), "warnings": []}
    blocks = reading.blocks()
    first = blocks.first()
    inspector = Inspector(first.rate_hz, first.gyr is not None)
    samples = 0
    seconds = []
    for block in blocks.each(broken_at_pauses):
        inspector.push(block.acc, block.gyr, block.t)
        samples += len(block)
        seconds.append(_sizes_by_second(block))
    found = inspector.finish()
    warnings = [*reading.warnings(), *(QualityWarning(*each) for each in found["warnings"])]
    found["refusal"] = found["refusal"] or _rate_refusal(first.rate_hz)
    if found["refusal"]:
        warnings = [each for each in warnings if not each.code.startswith("not_si_")]
        text = f"An analysis will refuse it: {found['refusal']}."
        warnings.append(QualityWarning("unusable", text))
    elif first.rate_hz < _CLOCK_TOLERANCE * (needed_hz := max(_min_rates_hz().values())):
        slow = [
            name for name, hz in _min_rates_hz().items() if first.rate_hz < _CLOCK_TOLERANCE * hz
        ]
        text = f"The sample rate is too low to analyse at the {', '.join(slow)}."
        warnings.insert(
            0, QualityWarning("low_rate", f"{text} Record at {needed_hz:g} Hz or more.")
        )
    return {
        "format": reading.source.format,
        "samples": samples,
        "rate_hz": first.rate_hz,
        "duration_s": found["duration_s"],
        "start_time": first.start_time.isoformat() if first.start_time else None,
        **reading.source.describe(),
        **_gravity(np.concatenate(seconds)),
        "gap_count": found["gap_count"],
        "gaps": [{"start_s": start_s, "end_s": end_s} for start_s, end_s in found["gaps"]],
        "gps": _describe_gps(first.gps) if first.gps else None,
        "warnings": [warning.to_dict() for warning in first_of_each(warnings)],
    }


def _min_rates_hz() -> dict[str, float]:
    return {name: placement.traits(name).min_rate_hz for name in pipeline.PLACEMENTS}


def _rate_refusal(rate_hz: float) -> str:
    least_hz = min(_min_rates_hz().values())
    if rate_hz >= _CLOCK_TOLERANCE * least_hz:
        return ""
    return f"the sample rate of {rate_hz:.3g} Hz is too low, as it needs {least_hz:g} Hz or more"


def _sizes_by_second(block: Recording) -> Floats:
    """The size of the mean acceleration, and the SD around it, in each second."""
    rows = min(max(round(block.rate_hz), 2), len(block))
    seconds = block.acc[: len(block) // rows * rows].reshape(-1, rows, 3)
    with np.errstate(over="ignore", invalid="ignore"):
        mean_squared = np.square(np.einsum("srk->sk", seconds) / rows).sum(axis=1)
        variance = np.einsum("srk,srk->s", seconds, seconds) / rows - mean_squared
        return np.column_stack([np.sqrt(mean_squared), np.sqrt(np.maximum(variance, 0))])


def _gravity(seconds: Floats) -> dict[str, Any]:
    """Its size at rest, or without any rest, roughly, in motion."""
    sizes, spreads = seconds[np.isfinite(seconds).all(axis=1)].T
    at_rest = sizes[spreads < _REST_SHARE * sizes]
    size = quantile(at_rest if len(at_rest) else sizes, 0.5) if len(sizes) else None
    return {"gravity_mps2": size, "gravity_at_rest": len(at_rest) > 0}


def _describe_gps(track: GpsTrack) -> dict[str, Any]:
    return {
        "fixes": len(track),
        "start_s": float(track.t[0]),
        "end_s": float(track.t[-1]),
        "start_time": track.start_time.isoformat() if track.start_time else None,
        "skipped": track.skipped,
    }

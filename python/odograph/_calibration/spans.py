"""Stretches of a recording whose length the user knows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from odograph._base.arrays import as_floats, as_positive
from odograph._core import InputError
from odograph._types.recording import Recording
from odograph._types.tables import Table

_END_SLACK_S = 1.0


class Span(NamedTuple):
    start_s: float
    end_s: float
    distance_m: float


class KnownWalk(NamedTuple):
    rec: Recording
    spans: Sequence[tuple[float, float, float]]
    #: The steps of a foot sensor, on the recording's clock.
    reference: Table | None = None


def as_spans(known: Any, duration_s: float, name: str) -> list[Span]:
    """From metres for the whole recording, or from (start_s, end_s, metres) rows."""
    whole = not np.iterable(known) or isinstance(known, str)
    if whole:
        return [Span(0.0, duration_s, as_positive(known, f"the distance of {name}"))]
    rows = np.atleast_2d(as_floats(known, f"the spans of {name}"))
    if rows.ndim != 2 or rows.shape[1] != 3 or len(rows) == 0:
        raise InputError(
            f"give {name} one distance in metres, or a list of (start_s, end_s, metres)"
        )
    spans = sorted(Span(*row) for row in rows.tolist())
    for span in spans:
        as_positive(span.distance_m, f"the distance of a span of {name}")
        if not 0 <= span.start_s < span.end_s <= duration_s + _END_SLACK_S:
            raise InputError(
                f"the span from {span.start_s:g} to {span.end_s:g} s does not lie in {name}, which "
                f"lasts {duration_s:.1f} s: give (start_s, end_s, metres), from its first sample"
            )
    return spans

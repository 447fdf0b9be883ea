"""The result of an analysis, and its main figures as a row of values and in words."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.clock import MINUTE_S
from odograph._base.text import counted, duration_text, escaped
from odograph._core.placement import traits
from odograph._types.periods import periods
from odograph._types.provenance import Provenance
from odograph._types.settings import assumed_height_text
from odograph._types.tables import Table, gait_table, make_table, plain_value, table_rows
from odograph._types.warnings import QualityWarning, first_of_each

WALK_COLUMNS = (
    "distance_m",
    "distance_low_m",
    "distance_high_m",
    "step_count",
    "speed_mps",
    "cadence_per_min",
    "stride_length_m",
    "walking_s",
    "duration_s",
    "placement",
    "start_time",
)
#: The figures of the gait table that a table of many walks has.
_STEADY_FIGURES = (
    "speed_mps",
    "cadence_per_min",
    "stride_length_m",
    "stride_time_cv_pct",
    "stride_count",
)
STEADY_COLUMNS = tuple(f"steady_{name}" for name in _STEADY_FIGURES)
#: A part of a recording up to this long has a table of its minutes.
_MAX_TIMED_S = 3601.0


def _no_gait() -> Table:
    return make_table({"side": np.empty(0)})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Walk:
    """What one recording shows. Times are seconds from its first sample.

    The tables are numpy structured arrays, so `pandas.DataFrame(walk.steps)` works.
    """

    placement: str
    method: str
    start_time: datetime | None
    duration_s: float
    distance_m: float
    distance_interval_m: tuple[float, float]
    bouts: Table
    turns: Table
    steps: Table
    strides: Table
    initial_contacts_s: Floats
    final_contacts_s: Floats
    motion: Table
    track: Table
    warnings: list[QualityWarning]
    gait: Table = field(default_factory=_no_gait)
    #: The version, options, reading hints, profile digest and height that gave this result.
    settings: dict[str, Any] = field(default_factory=dict)
    _provenance: Provenance = field(default_factory=Provenance)
    #: Where the sensor lay still for an hour or more without breathing; None in old pickles.
    _non_wear: Table | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The pickles of version 0.1.0 have no gait table and no settings."""
        self.__dict__.update({"gait": _no_gait(), "settings": {}, **state})

    @property
    def step_count(self) -> int:
        """Steps of both feet, whatever the placement."""
        return len(self.steps)

    def to_dict(self) -> dict[str, Any]:
        """Everything, in types that strict JSON takes."""
        return {name: plain_value(value) for name, value in walk_members(self).items()}

    def __repr__(self) -> str:
        low, high = self.distance_interval_m
        return (
            f"<Walk {self.distance_m:.2f} m ({low:.2f} to {high:.2f}), {self.step_count} steps, "
            f"{self.placement}, {len(self.warnings)} warning(s)>"
        )

    def _repr_html_(self) -> str:
        """For notebooks. Their formula typesetting must leave a file's text alone."""
        rows = [*summary_rows(self), *(("warning", str(warning)) for warning in self.warnings)]
        left = 'style="text-align:left"'
        cells = (
            f"<tr><th {left}>{key}</th><td {left}>{escaped(text)}</td></tr>" for key, text in rows
        )
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(cells)}</table>'


def walk_members(walk: Walk) -> dict[str, Any]:
    """As `Walk.to_dict`, but the long members are still arrays, for `plain_value` to convert."""
    return {
        "format": 1,
        "placement": walk.placement,
        "method": walk.method,
        "start_time": walk.start_time.isoformat() if walk.start_time else None,
        "duration_s": walk.duration_s,
        "distance_m": walk.distance_m,
        "distance_interval_m": list(walk.distance_interval_m),
        "step_count": walk.step_count,
        "bouts": walk.bouts,
        "turns": walk.turns,
        "steps": walk.steps,
        "strides": walk.strides,
        "gait": walk.gait,
        "initial_contacts_s": walk.initial_contacts_s,
        "final_contacts_s": walk.final_contacts_s,
        "motion": walk.motion,
        "track": walk.track,
        "warnings": [warning.to_dict() for warning in walk.warnings],
        **({"settings": copy.deepcopy(walk.settings)} if walk.settings else {}),
        **({"minutes": walk_periods(walk)} if is_timed_part(walk) else {}),
    }


def walk_from_core(
    found: dict[str, Any],
    placement: str,
    start_time: datetime | None,
    warnings: Iterable[QualityWarning],
    provenance: Provenance,
    settings: dict[str, Any],
) -> Walk:
    """It takes the long tables out of `found`, so that each is in memory twice only briefly."""
    track = found.pop("track")
    if np.isnan(track["lat"]).all():
        del track["lat"], track["lon"]
    low, high = found["distance_interval_m"]
    return Walk(
        placement=placement,
        method=found["method"],
        start_time=start_time,
        duration_s=found["duration_s"],
        distance_m=found["distance_m"],
        distance_interval_m=(low, high),
        bouts=make_table(found["bouts"]),
        turns=make_table(found["turns"]),
        steps=make_table(found.pop("steps")),
        strides=make_table(found.pop("strides")),
        gait=gait_table(found["gait"]),
        initial_contacts_s=found["initial_contacts_s"],
        final_contacts_s=found["final_contacts_s"],
        motion=make_table(found["motion"]),
        track=make_table(track),
        warnings=first_of_each([*warnings, *(QualityWarning(*each) for each in found["warnings"])]),
        settings=settings,
        _provenance=provenance,
        _non_wear=make_table(found["non_wear"]),
    )


def walk_row(walk: Walk) -> dict[str, Any]:
    """The values of WALK_COLUMNS; None where there was no walking."""
    bouts = walk.bouts
    walking_s = float(np.sum(bouts["end_s"] - bouts["start_s"]))
    values = (
        walk.distance_m,
        *walk.distance_interval_m,
        walk.step_count,
        float(bouts["distance_m"].sum()) / walking_s if walking_s > 0 else None,
        60 * float(bouts["step_count"].sum()) / walking_s if walking_s > 0 else None,
        float(walk.strides["length_m"].mean()) if len(walk.strides) else None,
        walking_s,
        walk.duration_s,
        walk.placement,
        walk.start_time.isoformat() if walk.start_time else None,
    )
    return dict(zip(WALK_COLUMNS, values, strict=True))


def steady_row(walk: Walk) -> dict[str, Any]:
    """The values of STEADY_COLUMNS; None where there are too few steady strides."""
    both = table_rows(walk.gait[:1])[0] if len(walk.gait) else {}
    return {f"steady_{name}": both.get(name) for name in _STEADY_FIGURES}


def is_timed_part(walk: Walk) -> bool:
    return walk._provenance.part_start_s is not None and walk.duration_s < _MAX_TIMED_S


def walk_periods(walk: Walk, length_s: float = MINUTE_S) -> Table:
    return periods(walk.steps, walk.turns, 0.0, walk.duration_s, length_s)


def summary_rows(walk: Walk) -> list[tuple[str, str]]:
    row = walk_row(walk)
    interval = f"95 %: {row['distance_low_m']:.2f} to {row['distance_high_m']:.2f}"
    rows = [("distance", f"{walk.distance_m:.2f} m ({interval})"), ("steps", str(walk.step_count))]
    if row["speed_mps"] is not None:
        rows.append(("speed", f"{row['speed_mps']:.2f} m/s, with starts, turns and stops"))
        rows.append(("cadence", f"{row['cadence_per_min']:.0f} steps/min"))
    if row["stride_length_m"] is not None:
        rows.append(("stride", f"{row['stride_length_m']:.2f} m"))
    if steady := steady_text(walk):
        rows.append(("gait", steady))
    walking = f"{duration_text(row['walking_s'])} of {duration_text(walk.duration_s)}"
    counts = f"{counted(len(walk.bouts), 'bout')}, {counted(len(walk.turns), 'turn')}"
    rows.append(("walking", f"{walking}, in {counts}"))
    rows.append(("placement", walk.placement))
    if (height := assumed_height_text(walk.settings)) and not traits(walk.placement).on_leg:
        rows.append(("height", f"{height}: give --height"))
    if walk.method != "auto":
        rows.append(("method", walk.method))
    return rows


def steady_text(walk: Walk) -> str:
    """Empty without steady strides."""
    speed_mps, cadence, length_m, cv_pct, count = steady_row(walk).values()
    if speed_mps is None:
        return ""
    scatter = "" if cv_pct is None else f", stride-time CV {cv_pct:.1f} %"
    return (
        f"steady speed {speed_mps:.2f} m/s, {cadence:.0f} steps/min, stride {length_m:.2f} m"
        f"{scatter} ({counted(count, 'stride')})"
    )

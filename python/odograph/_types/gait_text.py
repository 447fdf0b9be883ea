"""A gait table and the turns in words, for the terminal and the pages."""

import math

import numpy as np

from odograph._core.placement import traits
from odograph._types.tables import Table
from odograph._types.walk import Walk

#: The name, unit and decimals of each figure of the gait table, and its column without the unit.
_FIGURES = (
    ("speed", "m/s", 2, "speed", "mps"),
    ("cadence", "steps/min", 1, "cadence", "per_min"),
    ("stride length", "m", 2, "stride_length", "m"),
    ("stride time", "s", 3, "stride_time", "s"),
    ("step time", "s", 3, "step_time", "s"),
    ("stance", "%", 1, "stance", "pct"),
    ("single support", "%", 1, "single_support", "pct"),
    ("double support", "%", 1, "double_support", "pct"),
)


def gait_rows(gait: Table) -> list[tuple[str, ...]]:
    """A row for each figure that is measured, after a row of headings."""

    def text(value: float, form: str) -> str:
        return format(value, form) if math.isfinite(value) else "-"

    names = gait.dtype.names or ()
    rows = [
        ("steady gait", "both", "left", "right", "CV, %", "asymmetry, %"),
        ("strides", *map(str, gait["stride_count"]), "", ""),
    ]
    for name, unit, decimals, stem, suffix in _FIGURES:
        if f"{stem}_{suffix}" not in names or np.isnan(gait[f"{stem}_{suffix}"]).all():
            continue
        means = (text(mean, f".{decimals}f") for mean in gait[f"{stem}_{suffix}"])
        scatter = text(gait[f"{stem}_cv_pct"][0], ".1f")
        column = f"{stem}_asymmetry_pct"
        asymmetry = text(gait[column][0], "+.1f") if column in names else ""
        rows.append((f"{name}, {unit}", *means, scatter, asymmetry))
    return rows


def has_steady_gait(walk: Walk) -> bool:
    return len(walk.gait) > 0 and walk.gait["stride_count"][0] > 0


def gait_note(walk: Walk) -> str:
    """What the table is of, and what this placement leaves out."""
    note = "Level walking, without starts, turns and stops."
    if not walk._provenance.has_gyroscope and len(walk.turns) == 0:
        note = "Level walking, without starts and stops. Turns are not seen without a gyroscope."
    site = traits(walk.placement)
    if site.on_leg:
        return f"{note} One leg shows no asymmetry: record both for that."
    if site.on_trunk:
        return (
            f"{note} Asymmetry is 100 * (left - right) / mean. From the trunk it is rough, its "
            "sign can be wrong, and in very slow gait it is left out. Stance is not measured there."
        )
    return f"{note} Stance and asymmetry are not measured {site.preposition} the {walk.placement}."


def turns_text(walk: Walk) -> str:
    turns = walk.turns
    if len(turns) == 0:
        return "none" if walk._provenance.has_gyroscope else "not seen without a gyroscope"
    left = int((turns["angle_deg"] > 0).sum())
    angle_deg = np.abs(turns["angle_deg"]).mean()
    duration_s = (turns["end_s"] - turns["start_s"]).mean()
    sides = f"{left} left, {len(turns) - left} right"
    return f"{sides}; on average {angle_deg:.0f} degrees in {duration_s:.1f} s"

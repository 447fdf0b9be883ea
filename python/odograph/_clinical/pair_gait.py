"""The strides of both legs on one clock, and their gait table."""

import math
from collections.abc import Iterator

import numpy as np

from odograph._base.arrays import Floats
from odograph._clinical.leg_clock import Alignment
from odograph._core import summary
from odograph._types.tables import Table, core_columns, gait_table, make_table
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning

#: In walking the other leg swings within this one's stance, and in running around it. With less
#: of the shorter of the two in common, the legs are not taking turns.
_MIN_SHARED = 0.8
#: A larger share of steady strides without a swing of the other leg gives a warning.
_MAX_UNPAIRED_SHARE = 0.2


def joint_strides(left: Walk, right: Walk, alignment: Alignment) -> Table:
    """Both legs' strides in order of time, with what the other leg adds to each."""
    shift_s = math.nan if alignment.offset_s is None else alignment.offset_s
    tables = []
    for side, own, other, ahead_s in (
        ("left", left, right, shift_s),
        ("right", right, left, -shift_s),
    ):
        columns = {name: own.strides[name] for name in own.strides.dtype.names or ()}
        del columns["bout"]
        columns["side"] = np.full(len(own.strides), side, dtype=own.strides["side"].dtype)
        columns |= _support(own, other, ahead_s)
        if alignment.source == "movement":
            # Such an offset was chosen to make the legs alternate evenly.
            columns["step_time_s"] *= math.nan
        tables.append(make_table(columns))
    for name in ("start_s", "end_s"):
        tables[1][name] += alignment.offset_s or 0.0
    strides = np.concatenate(tables)
    return strides[np.argsort(strides["end_s"], kind="stable")]


def turn_taking_warnings(
    strides: Table, left: Walk, right: Walk, offset_s: float | None
) -> Iterator[QualityWarning]:
    """Judges the steady strides of the time that both legs have recorded."""
    if offset_s is None:
        return
    recorded = strides["start_s"] > max(0.0, offset_s)
    recorded &= strides["end_s"] < min(left.duration_s, right.duration_s + offset_s)
    timed = strides[recorded & strides["steady"] & np.isfinite(strides["stance_s"])]
    unpaired = np.count_nonzero(np.isnan(timed["single_support_s"]))
    if unpaired > _MAX_UNPAIRED_SHARE * len(timed):
        yield QualityWarning(
            "legs_out_of_step",
            f"In {unpaired} of {len(timed)} steady strides the other leg does not swing in turn, "
            "so step times and support are unsure or unknown. Check the offset, that the clocks "
            "do not drift apart, and that the sensors are on different legs.",
        )


def pair_gait(strides: Table) -> Table:
    """The columns of a walk's gait table, then those of support."""
    columns = core_columns(strides)
    # Each stride holds one step: from the other foot's contact to its own.
    steps = columns | {"start_s": strides["end_s"] - strides["step_time_s"]}
    gait = summary.gait(steps, columns, True)
    cycle_s = strides["stance_s"] + strides["swing_s"]
    for kind in ("single_support", "double_support"):
        # Support is a share of the stride, as stance is, and is summed up in the same way.
        phase = {"stance_s": strides[f"{kind}_s"], "swing_s": cycle_s - strides[f"{kind}_s"]}
        shares = summary.gait(steps, columns | phase, True)
        for figure in ("pct", "cv_pct", "asymmetry_pct"):
            gait[f"{kind}_{figure}"] = shares[f"stance_{figure}"]
    del gait["double_support_asymmetry_pct"]  # Both legs have the same two periods of it.
    return gait_table(gait)


def _contacts_s(walk: Walk) -> Floats:
    """The initial contact that ends each stride's swing; NaN where the swing is not measured."""
    count = np.searchsorted(walk.initial_contacts_s, walk.strides["end_s"], "right")
    contacts_s = np.append(math.nan, walk.initial_contacts_s)[count]
    return np.where(np.isfinite(walk.strides["swing_s"]), contacts_s, math.nan)


def _support(own: Walk, other: Walk, ahead_s: float) -> dict[str, Floats]:
    """`ahead_s` puts the other leg's times on this one's clock."""
    landing_s, stance_s = _contacts_s(own), own.strides["stance_s"]
    lift_off_s = landing_s - own.strides["swing_s"]
    landed_s = lift_off_s - stance_s
    contacts_s = _contacts_s(other) + ahead_s
    known = np.isfinite(contacts_s)
    contacts_s, swings_s = contacts_s[known], other.strides["swing_s"][known]
    # The other foot must land exactly once in this one's stride.
    count = np.searchsorted(contacts_s, landing_s)
    once = count - np.searchsorted(contacts_s, landed_s) == 1
    contact_s, swing_s = (np.append(math.nan, values)[count] for values in (contacts_s, swings_s))
    single_s = np.minimum(contact_s, lift_off_s) - np.maximum(contact_s - swing_s, landed_s)
    paired = once & (single_s >= _MIN_SHARED * np.minimum(swing_s, stance_s))
    return {
        "step_time_s": np.where(paired, landing_s - contact_s, math.nan),
        "single_support_s": np.where(paired, single_s, math.nan),
        "double_support_s": np.where(paired, np.maximum(stance_s - single_s, 0.0), math.nan),
    }

"""Xsens MT Manager and Movella DOT, which use the same names with different units."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from odograph._base.arrays import Floats, quantile
from odograph._base.constants import DEGREE
from odograph._core import io
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._table import Recipe, Table
from odograph.formats._timing import as_datetime, mean_step

_MT_TICK_S = 1e-4
_MT_WRAP_TICKS = 864e6  # One day. Some models count on to the end of their 32 bits.
_DOT_TICK_S = 1e-6
_MAX_MT_TICKS = 1000  # One step at 10 Hz; a DOT's steps are longer even at 800 Hz.
_REMOVED_GRAVITY_MPS2 = 9.8127
#: The quantity, the names of its increments, and the factor: a quaternion holds half the angle.
_INCREMENTS = (("acc", "dv[123xyz]|velinc[xyz]", 1), ("gyr", "dq[xyz]|oriincq[123]", 2))


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    fine = table.named("sampletimefine")
    commented = any(line.startswith("//") for line in table.preamble)
    if not fine and not (commented and table.named("(packet)?counter")):
        return False
    ticks = table.peek(fine[:1]).ravel() if fine else np.empty(0)
    step = mean_step(ticks[np.isfinite(ticks)])
    is_dot = not commented and step > _MAX_MT_TICKS
    table.format = "Movella DOT" if is_dot else "Xsens MT"
    for column in table.holding("time"):
        column.quantity = "time" if column in fine else ""
        column.scale = _DOT_TICK_S if is_dot else _MT_TICK_S
        column.wrap = None if is_dot else _MT_WRAP_TICKS
    for column in table.named("(velinc|oriinc|acchr|gyrhr).*"):
        column.quantity = ""
    table.assume_units(acc=1.0, gyr=DEGREE if is_dot else 1.0)
    stated = table.stated(r"(?:Sample|Update|Output) ?Rate\W+(\d{1,5}(?:\.\d+)?)")
    table.rate_hz = float(stated or 0) or None
    if step:
        table.rate_hz = round(1 / (step * (_DOT_TICK_S if is_dot else _MT_TICK_S))) or None
    table.rate_hz = table.rate_hz or _rate_from_increments(table)
    start = table.stated(r"StartTime\W+(\d{4}-\d\d-\d\d_[\d:_]+)").encode()
    if moment := io.parse_moment(start, True, False):
        table.start_time = as_datetime(moment.seconds, None)
    _use_increments(table, hints.rate_hz or table.rate_hz)
    if not table.holding("acc"):
        _use_free_acceleration(table)
    if (acc := table.holding("acc")) and not table.peek(acc)[:1].any() and len(table.rows) > 1:
        table.skip_row()
    return True


def _rate_from_increments(table: Table) -> float | None:
    acc, increments = table.named("acc[xyz]"), table.named("velinc[xyz]")
    if len(acc) != 3 or len(increments) != 3:
        return None
    sizes = np.abs(table.peek(acc + increments)).reshape(-1, 2, 3).max(axis=2)
    sizes = sizes[(sizes > 1e-6).all(axis=1) & (sizes < 1e4).all(axis=1)]
    table.notes.append("the rate is the acceleration over the velocity increment")
    return round(quantile(sizes[:, 0] / sizes[:, 1], 0.5)) or None if len(sizes) else None


def _use_increments(table: Table, rate_hz: float | None) -> None:
    for quantity, names, factor in _INCREMENTS:
        columns = sorted(table.named(names), key=lambda column: column.key)
        if rate_hz and len(columns) == 3 and not table.holding(quantity):
            for axis, column in enumerate(columns):
                column.quantity, column.axis, column.device = quantity, axis, ""
                column.scale, column.rank = factor * rate_hz, 0
            if quantity == "acc":
                table.correct_acc = partial(_in_turning_axes, interval_s=1 / rate_hz)


def _in_turning_axes(acc: Floats, gyr: Floats, interval_s: float) -> Floats:
    """The specific force in sensor axes, from its mean in the axes at the interval's start.

    This inverts the integral of the rotation over the interval, to second order in its angle.
    """
    angle = np.nan_to_num(gyr) * interval_s
    across = np.cross(angle, acc)
    turned: Floats = acc - across / 2 + np.cross(angle, across) / 12
    return turned


def _use_free_acceleration(table: Table) -> None:
    """It is in the earth's axes and has no gravity, so it needs the orientation."""
    free = [c for axis in ("[xe]", "[yn]", "[zu]") for c in table.named(f"freeacc{axis}")]
    angles = [
        c for name in ("eulerx|roll", "eulery|pitch", "eulerz|yaw") for c in table.named(name)
    ]
    parts = [c for part in ("w|q0", "x|q1", "y|q2", "z|q3") for c in table.named(f"quat({part})")]
    if len(free) != 3:
        return
    if len(angles) != 3 and len(parts) != 4:
        table.refusal = "it holds only FreeAcc, without gravity or orientation: export Acc as well"
        return
    for axis, column in enumerate(free):
        column.quantity, column.axis, column.device, column.scale = "recipe", axis, "", 1.0
    turn = {"quaternion": parts} if len(parts) == 4 else {"euler": angles}
    table.recipe = Recipe({"free": free, **turn}, _specific_force)
    table.notes.append("the acceleration is rebuilt from FreeAcc and the orientation")


def _specific_force(values: Mapping[str, Floats]) -> Floats:
    force = values["free"] + (0.0, 0.0, _REMOVED_GRAVITY_MPS2)
    if "quaternion" in values:
        w, back = values["quaternion"][:, :1], -values["quaternion"][:, 1:]
        turned: Floats = force + 2 * np.cross(back, np.cross(back, force) + w * force)
        return turned
    for axis in (2, 1, 0):  # Undo yaw, then pitch, then roll.
        angle = values["euler"][:, axis] * DEGREE
        i, j = (axis + 1) % 3, (axis + 2) % 3
        cos, sin = np.cos(angle), np.sin(angle)
        force[:, i], force[:, j] = (
            cos * force[:, i] + sin * force[:, j],
            cos * force[:, j] - sin * force[:, i],
        )
    return force

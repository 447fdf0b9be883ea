"""Apple's Core Motion, as ResearchKit and others log it: in g, and with the opposite sign."""

import numpy as np

from odograph._base.arrays import quantile
from odograph._base.constants import GRAVITY_MPS2
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._names import VECTORS, Column, sensor_named
from odograph.formats._table import Table
from odograph.formats._timing import mean_step

#: Acceleration with gravity is in g if its median size lies between these.
_SIZES_G = (0.5, 3.0)
#: Core Motion counts seconds since the device started, which stay below this.
_MAX_UPTIME_S = 1e8


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    is_device_motion = table.named("(motion)?useracc(el|eleration)?xg?")
    if is_device_motion and is_in_g(table, table.holding("gravity")):
        table.format = "ResearchKit" if table.format == "JSON" else "Core Motion"
    elif _is_accelerometer_log(table) and is_in_g(table, table.named("[xyz]")):
        table.format = "ResearchKit"
        table.notes.append("taken for ResearchKit's by its keys, so the sign is that of iOS")
        for column in table.named("[xyz]"):
            column.quantity = "acc"
    else:
        return False
    table.assume_units(acc=GRAVITY_MPS2, linear=GRAVITY_MPS2, gravity=GRAVITY_MPS2)
    if table.named("rotationratex"):
        table.assume_units(gyr=1.0)
    turn_sign(table)
    return True


def _is_accelerometer_log(table: Table) -> bool:
    keys = {column.key for column in table.columns}
    is_plain = keys == {"timestamp", "x", "y", "z"}
    if table.format != "JSON" or sensor_named(table.member.base) not in ("", "acc"):
        return False
    if not is_plain:
        return keys >= {"timestamp", "uptime", "steppath", "x"}  # Sage's recorder adds these.
    stamps = table.peek(table.named("timestamp"))[:, 0]
    stamps = stamps[np.isfinite(stamps)]
    return len(stamps) > 1 and 0 < stamps[0] < _MAX_UPTIME_S and 0 < mean_step(stamps) < 0.25


def is_in_g(table: Table, columns: list[Column]) -> bool:
    """Whether these axes of an acceleration with gravity are in g."""
    with np.errstate(over="ignore"):
        sizes = np.linalg.norm(table.peek(columns), axis=1) if columns else np.empty(0)
    sizes = sizes[np.isfinite(sizes)]
    return len(sizes) > 0 and _SIZES_G[0] < quantile(sizes, 0.5) < _SIZES_G[1]


def turn_sign(table: Table) -> None:
    """iOS reports the opposite of specific force."""
    for column in table.columns:
        if VECTORS.get(column.quantity) == "acc":
            column.sign = -1.0

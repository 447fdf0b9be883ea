"""Axivity AX3 and AX6, as CSV without a header."""

import numpy as np

from odograph._base.arrays import quantile
from odograph._base.constants import DEGREE, GRAVITY_MPS2
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._names import sensor_named
from odograph.formats._table import Table
from odograph.formats._timing import mean_step

_LOCAL_EPOCH_S = (1.2e9, 4.2e9)


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    """Only the shape tells: a date or seconds since 1970, then three or six numbers."""
    if table.has_header or table.tag or table.kinds.rstrip("-")[1:] not in ("nnn", "nnnnnn"):
        return False
    if sensor_named(table.member.base) not in ("", "acc"):
        return False
    rows = table.peek(table.columns[:4])
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) == 0 or not _LOCAL_EPOCH_S[0] < rows[0, 0] < _LOCAL_EPOCH_S[1]:
        return False
    # Other loggers write this shape too, but not in g: the user must then name the columns.
    if quantile(np.abs(rows[:, 1:]).max(axis=1), 0.5) > 4 or not 0 < mean_step(rows[:, 0]) < 1:
        return False
    table.format = "Axivity CSV"
    table.rename(["t_s", "ax", "ay", "az", "gx", "gy", "gz"][: len(table.kinds.rstrip("-"))])
    table.assume_units(acc=GRAVITY_MPS2, gyr=DEGREE)
    table.local_epoch = True
    table.notes.append("no header; taken for Axivity's by its shape")
    return True

"""Movesense: packets of ArrayAcc in m/s2, ArrayGyro in deg/s and ArrayMagn in microtesla."""

import re

import numpy as np

from odograph._base.constants import DEGREE
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._table import Table
from odograph.formats._timing import mean_step

_SCALES = {"acc": 1.0, "gyro": DEGREE, "magn": 1.0}
#: Its rates run from 13 to 1666 Hz, so steps of another length are not in milliseconds.
_STEPS_MS = (0.5, 100.0)


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    found = False
    for column in (column for column in table.columns if column.axis is not None):
        name = table.member.base if column.bare else column.key
        if match := re.search("array(acc|gyro|magn)", name):
            column.scale, column.device, found = _SCALES[match[1]], "", True
    if not found:
        return False
    table.format = "Movesense"
    for column in table.named("timestamp"):
        stamps = table.peek([column])[:, 0]
        if _STEPS_MS[0] < mean_step(stamps[np.isfinite(stamps)]) < _STEPS_MS[1]:
            column.scale = 1e-3
    return True

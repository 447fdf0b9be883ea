"""Shimmer, as Consensys exports it."""

import re

from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._table import Table


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    if not table.named(".*(timestamp.*|accel(ln|wr|highg)x(un)?)cal"):
        return False
    table.format = "Shimmer"
    for column in table.columns:
        if column.axis is None:
            continue
        column.device = re.split(
            "(?:^|[_ ])(?:alt_)?(?:accel|gyro|mag)", column.name, flags=re.IGNORECASE
        )[0]
        # The low-noise accelerometer may clip, but the high-g one is far too coarse for a walk.
        column.rank = -1 if "accelln" in column.key else -2 * ("highg" in column.key)
        unit = hints.gyr_unit if column.quantity == "gyr" else hints.acc_unit
        if column.key.endswith("uncal"):
            column.rank -= 3
            if unit is None:
                column.quantity = ""
                table.refusal = (
                    "it holds raw counts, and neither their calibration nor their axes: export "
                    "calibrated data from Consensys"
                )
    return True

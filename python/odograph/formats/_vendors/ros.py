"""EuRoC, and dumps of the ROS message sensor_msgs/Imu."""

import re

from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._table import Table


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    if table.named("arssx.*"):
        table.format = "EuRoC"
        return True
    if not (table.named(".*angularvelocityx") and table.named(".*linearaccelerationx")):
        return False
    table.format = "ROS"
    for column in table.holding("linear"):  # Despite its name, it includes gravity (REP 145).
        column.quantity = "acc"
    table.assume_units(acc=1.0, gyr=1.0)
    if table.holding("nanos"):
        for column in table.holding("time"):
            column.quantity = "time" if re.search("stampsecs?$", column.key) else ""
    for column in table.named(".*header.*"):
        column.rank = 1
    return True

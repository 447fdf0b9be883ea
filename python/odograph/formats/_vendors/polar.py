"""Polar Sensor Logger: the sensor's clock counts from the year 2000, and is often not set."""

from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._table import Table


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    own = table.named("sensortimestampns")
    if not own or not table.named("phonetimestamp"):
        return False
    table.format = "Polar Sensor Logger"
    own[0].undated, own[0].rank = True, 1
    return True

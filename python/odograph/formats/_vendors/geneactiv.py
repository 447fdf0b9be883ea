"""GENEActiv: a hundred lines of header, and no column names."""

from odograph.formats._export import Export
from odograph.formats._hints import Hints, zone_if_known
from odograph.formats._table import Table


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    # The device's type may be blank, but the names of the lines around it stay.
    if not table.stated(r"(Device Type\W+GENEActiv|Device Type.*\n(?:.*\n)?Device Unique Serial)"):
        return False
    table.format = "GENEActiv"
    if len(table.kinds.rstrip("-")) > 7:
        table.rename([])
        table.refusal = "it holds means per epoch, not acceleration: export the raw data"
        return True
    table.rename(["time", "acc x (g)", "acc y (g)", "acc z (g)"])
    table.zone = zone_if_known(table.stated(r"Time Zone\W+(GMT ?[+-][\d:]+)"))
    return True

"""ActiGraph, as ActiLife exports raw data."""

import re

from odograph._base.constants import DEGREE, GRAVITY_MPS2
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._table import Table
from odograph.formats._timing import as_datetime


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    if not table.stated("(Data (?:Table )?File Created By ActiGraph)"):
        return False
    table.format = "ActiGraph"
    if table.stated(r"Epoch Period \S+ +([\d:]+)").strip("0:"):
        table.rename([])
        table.refusal = "it holds activity counts per epoch, not acceleration: export the raw data"
        return True
    _take_date_format(table)
    if not table.has_header:
        table.rename(["t"] * table.kinds.startswith("d") + ["ax", "ay", "az"])
    table.assume_units(acc=GRAVITY_MPS2, gyr=DEGREE)
    table.rate_hz = float(table.stated(r"at (\d{1,5}) Hz") or 0) or None
    start = table.stated(r"Start Date (\w+[./ -]+\w+[./ -]+\d+)")
    start += " " + table.stated(r"Start Time ([\d:]+)")
    if moment := table.moment(start.encode()):
        table.start_time = as_datetime(moment.seconds, None)
    return True


def _take_date_format(table: Table) -> None:
    """The banner names the format of all dates in the file, such as M/d/yyyy or yy.MM.dd."""
    letters = re.findall("[dmy]", table.stated(r"date format ([dMy./ -]+)").lower())
    order = "".join(dict.fromkeys(letters))
    if order not in ("dmy", "mdy", "ymd"):
        return
    table.date_order, table.day_first = order, order == "dmy"
    cells = table.cells(table.columns[0], 5)
    if table.kinds.startswith("t") and any(map(table.moment, cells)):
        table.kinds = "d" + table.kinds[1:]

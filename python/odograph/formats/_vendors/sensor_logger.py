"""Sensor Logger: its Accelerometer has no gravity, and iOS has the opposite sign.

The units are those of UNITS.md in github.com/tszheichoi/awesome-sensor-logger.
"""

import re

import numpy as np

from odograph._base.constants import GRAVITY_MPS2
from odograph._types.warnings import QualityWarning
from odograph.formats._export import Export
from odograph.formats._hints import Hints, zone_if_known
from odograph.formats._names import VECTORS, Column, sensor_named, squashed
from odograph.formats._table import Table
from odograph.formats._text import small_rows
from odograph.formats._vendors.core_motion import is_in_g


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    is_pushed = table.facts.keys() >= {"messageid", "sessionid"}
    if not table.named("secondselapsed") and not is_pushed:
        return False
    table.format = "Sensor Logger"
    about = next(iter(small_rows(export.beside(table.member, "Metadata.csv"))), table.facts)
    table.zone = zone_if_known(about["recordingtimezone"]) if "recordingtimezone" in about else None
    platform = about.get("platform", "").lower()
    is_standard = about.get("standardisation", "").lower() in ("true", "1", "1.0")
    _skip_cached_rows(table)
    base = squashed(table.member.base)
    table.device = f"{table.member.folder} {_accessory(base)}"
    axes = [column for column in table.columns if column.axis is not None]
    for column in axes:
        name = base if column.bare else column.key
        column.quantity, column.bare = sensor_named(name), False
        if column.quantity == "acc" and "total" not in name and "uncalibrated" not in name:
            column.quantity = "linear"
        column.rank, column.scale = -2 * ("uncalibrated" in name), 1.0
        column.device = "" if _accessory(base) else _accessory(name)
        column.on_request = bool(_accessory(base + name))
    for column in (column for column in axes if VECTORS.get(column.quantity) == "acc"):
        if column.on_request and len(column.key) > 1:
            _scale_accessory(table, column, _accessory(base + column.key), is_standard)
            continue
        flipped = platform == "ios" and not is_standard
        column.sign = -1.0 if flipped else 1.0
        if column.rank:
            column.scale = GRAVITY_MPS2 if flipped else 1.0 if platform else None
    if not platform and any(not column.on_request for column in table.holding("linear")):
        text = "Without Metadata.csv, Android's sign was assumed. On iOS, left and right then swap."
        table.warnings.append(QualityWarning("unknown_sign", f"{text} Give the whole export."))
    return True


def _accessory(name: str) -> str:
    """The device that a file or a column is from. Empty for the phone."""
    return "watch" if re.search("watch|wrist", name) else "headphone" * ("headphone" in name)


def _scale_accessory(table: Table, column: Column, accessory: str, is_standard: bool) -> None:
    """Apple's are in g unless standardised, but the headphone's gravity is always in m/s2."""
    if accessory == "watch":  # Its gravity tells, with or without Metadata.csv.
        gravity = [each for each in table.holding("gravity") if each.device == column.device]
        is_standard = not is_in_g(table, gravity) if gravity else is_standard
    if not is_standard:
        is_si = accessory == "headphone" and column.quantity == "gravity"
        column.sign, column.scale = -1.0, 1.0 if is_si else GRAVITY_MPS2


def _skip_cached_rows(table: Table) -> None:
    """Rows from before the recording began are readings that the phone had kept, even for days."""
    for column in table.named("secondselapsed")[:1]:
        elapsed_s = table.peek([column])[:, 0]
        for _ in range(int(np.argmin(elapsed_s < 0)) if len(elapsed_s) else 0):
            table.skip_row()

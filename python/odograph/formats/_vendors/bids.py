"""Motion-BIDS: the columns and the rate are in files beside the data."""

import re
from pathlib import Path

from odograph._core import InputError
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._member import Member
from odograph.formats._names import column_named
from odograph.formats._table import Table
from odograph.formats._text import small_rows, small_text

_DATA_NAME = re.compile(r"(.+)_motion\.tsv(\.gz)?", re.I)
_CHANNELS, _MOTION = "channels.tsv", "motion.json"
_QUANTITIES = {"ACCEL": "acc", "GYRO": "gyr", "MAGN": "mag"}


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    stem = _DATA_NAME.fullmatch(table.member.name.rpartition("/")[2])
    if not stem:
        return False
    channels = small_rows(next(iter(_sidecars(table.member, export, stem[1], _CHANNELS)), None))
    if not channels:
        table.refusal = f"Motion-BIDS needs {stem[1]}_channels.tsv beside the data: copy it there"
        return False
    table.format = "Motion-BIDS"
    table.device = stem[1] if sum("_motion.ts" in m.name for m in export.members) > 1 else " "
    if not len(table.kinds.rstrip("-")) <= len(channels) <= len(table.kinds):
        raise InputError(
            f"its channels file lists {len(channels)} channels, but the rows hold "
            f"{len(table.kinds)}: check that they belong together"
        )
    table.rename([])
    for index, channel in enumerate(channels):
        kind = channel.get("type", "").upper()
        name = "time" if kind == "LATENCY" else ""
        if kind in _QUANTITIES:
            name = f"{_QUANTITIES[kind]} {channel.get('component', '')}"
        column = table.columns[index] = column_named(index, name, channel.get("units", ""))
        column.name, column.device = channel.get("name", ""), channel.get("trackedpoint", "")
    table.rate_hz = _rate_hz(
        "".join(map(small_text, _sidecars(table.member, export, stem[1], _MOTION)))
    )
    return True


def sidecar_paths(path: Path) -> list[Path]:
    """Empty unless the file is named as Motion-BIDS data."""
    if not (stem := _DATA_NAME.fullmatch(path.name)):
        return []
    export = Export(path)
    return [
        Path(sidecar.name)
        for data in export.files
        for ending in (_CHANNELS, _MOTION)
        for sidecar in _sidecars(data, export, stem[1], ending)
    ]


def _sidecars(data: Member, export: Export, stem: str, ending: str) -> list[Member]:
    """Those that apply, the most specific first.

    By the principle of inheritance, one may lie in any folder above the data, and its name may
    leave out any of the data's entities, such as the subject.
    """
    entities = set(stem.split("_"))
    found = []
    for member in export.above(data, ending):
        *own, last = member.name.rpartition("/")[2].removesuffix(".gz").split("_")
        if last == ending and entities.issuperset(own):
            found.append((-member.name.count("/"), -len(own), member))
    return [member for *_, member in sorted(found, key=lambda each: each[:2])]


def _rate_hz(sidecar: str) -> float | None:
    """A key's first value is the most specific one, and hides the others even if it is n/a."""
    for key in ("SamplingFrequencyEffective", "SamplingFrequency"):
        match = re.search(rf'"{key}"\s*:\s*"?(\d{{1,6}}(\.\d+)?([eE][+-]?0*\d)?)?', sidecar)
        if match and match[1]:
            return float(match[1]) or None
    return None

"""The files that wearable loggers write themselves. The core decodes them, block by block."""

from odograph._core import InputError
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._kinds import kind_of
from odograph.formats._loggers.cwa import CwaSource
from odograph.formats._loggers.geneactiv import GeneactivSource
from odograph.formats._loggers.gt3x import LOG_NAMES, Gt3xSource
from odograph.formats._source import Source


def logger_source(export: Export, hints: Hints) -> Source | None:
    """None if the export holds no such file."""
    found = []
    for member in export.files:
        name = member.name.rpartition("/")[2].lower().removesuffix(".gz")
        if name in LOG_NAMES and (info := export.beside(member, "info.txt")):
            found.append((member, "gt3x", info))
        elif len(export.files) == 1 or name.endswith((".cwa", ".bin")):
            found.append((member, kind_of(member), member))
    found = [each for each in found if each[1] in ("gt3x", "cwa", "geneactiv")]
    if len(found) > 1:
        raise InputError("it holds several CWA, gt3x or GENEActiv files: give one")
    for member, kind, info in found:
        if kind == "gt3x":
            return Gt3xSource(member, info, export.beside(member, "calibration.json"), hints)
        return CwaSource(member) if kind == "cwa" else GeneactivSource(member)
    return None

"""Which existing files an output may replace.

A recording cannot be told by trying to read it: it may be damaged, or need flags. So the test is
the other way round, and a file is replaced only if it is known to be expendable.
"""

import json
import re
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from odograph._base.files import check_outputs, is_stream
from odograph._core import InputError

_READ_BYTES = 1 << 20

#: How the tables of steps, of strides, of days and of files begin. Later columns do not matter.
_TABLE_HEADERS = (
    "start_s,end_s,length_m,motion,side",
    "start_s,end_s,length_m,side,steady",
    "file,kind,start_s,end_s,total_s,",
    "date,distance_m,step_count,speed_mps,",
    "file,date,distance_m,step_count,",
    "file,distance_m,distance_low_m,",
)
#: A few words without a number or a column separator, which can hold no samples.
_PLACEHOLDER = re.compile(r"[A-Za-z .:!_'\"<>/{}\[\]\r\n-]{0,200}")


@dataclass(frozen=True)
class Kind:
    """What a flag writes. `matches` is given the start of a file's text."""

    name: str
    matches: Callable[[str], object]

    def wrote(self, path: str) -> bool:
        """Whether the path is an earlier output of this kind."""
        with suppress(OSError):
            return Path(path).is_file() and bool(self.matches(_start_of(path)))
        return False


def _is_table(text: str) -> bool:
    # A spreadsheet may have saved it with quotes or semicolons.
    return text.replace('"', "").replace(";", ",").startswith(_TABLE_HEADERS)


def _is_profile(text: str) -> bool:
    if re.match(r'\s*\{\s*"format":\s*\d+,\s*"placement":\s*"\w+",\s*"method":', text):
        return True  # This holds for a damaged profile too, which a new calibration must replace.
    with suppress(ValueError, RecursionError):
        found = json.loads(text)
        return isinstance(found, dict) and {"format", "placement", "models"} <= found.keys()
    return False


def marked_row(row: str) -> str:
    """A row that ends in a decimal fraction, with its own checksum as ten more decimals.

    This tells a simulated recording from a measured one, and any CSV reader still takes it.
    """
    return f"{row}{zlib.crc32(row.encode()):010d}"


def _is_simulated(text: str) -> bool:
    return any(row == marked_row(row[:-10]) for row in text.splitlines()[1:2] if row[:-10])


TABLE = Kind("a table from odograph", _is_table)
PAGE = Kind("a web page", re.compile(r"\s*<(!doctype html|html)\b", re.IGNORECASE).match)
TRACK = Kind("a track from odograph", re.compile(r'<\?xml.*\s*<gpx [^>]*creator="odograph"').match)
PROFILE = Kind("a profile", _is_profile)
SIMULATION = Kind("a walk from odograph demo", _is_simulated)


def check_replaceable(
    outputs: Mapping[str, tuple[str | None, Kind]], inputs: Iterable[str | None] = ()
) -> None:
    """Refuse, before any work, outputs that would destroy something. They are given by flag."""
    sources = [source for source in inputs if source is not None]
    files = [source for source in sources if not Path(source).is_dir()]
    for flag, (path, kind) in outputs.items():
        if not path:
            continue
        if Path(path).is_dir() or path.endswith("/"):
            raise InputError(f"{path} is a folder: give {flag} a file's name")
        if kind.wrote(path):
            check_outputs([path], files)  # It may lie in the folder of an export.
            continue
        check_outputs([path], sources)
        if _holds_data(path):
            raise InputError(
                f"{flag} would replace {path}, which is not {kind.name} and may be a recording: "
                f"put the output's name after {flag}, or delete that file first"
            )
    check_outputs([path for path, _ in outputs.values()], [])


def _holds_data(path: str) -> bool:
    if is_stream(path) or not Path(path).exists():
        return Path(path).is_block_device()  # Writing to any other stream destroys nothing.
    try:
        return not _PLACEHOLDER.fullmatch(_start_of(path))
    except OSError:
        return True


def _start_of(path: str) -> str:
    with Path(path).open("rb") as file:
        data = file.read(_READ_BYTES)
    wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")

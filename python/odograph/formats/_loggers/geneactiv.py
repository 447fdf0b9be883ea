"""The .bin file of a GENEActiv: lines of `name:value`, then pages of samples in hexadecimal."""

import re
from collections.abc import Iterator

import numpy as np

from odograph._base.constants import GRAVITY_MPS2
from odograph._core import InputError, io
from odograph.formats._hints import zone_if_known
from odograph.formats._loggers.base import Decoded, LoggerSource
from odograph.formats._member import Member, Progress
from odograph.formats._text import decoded

_PAGE_START = b"Recorded Data"
#: The header gives the gain and the offset in hundredths of a count.
_HUNDREDTHS = 100


class GeneactivSource(LoggerSource):
    def __init__(self, member: Member) -> None:
        super().__init__("GENEActiv bin", member, "page")
        header, found, _ = member.start().partition(_PAGE_START)
        if not found:
            raise InputError("it has a GENEActiv's header and no samples: extract the device again")
        self._header_bytes = len(header)
        self._header = decoded(header)
        gains, offsets = (
            np.array([self._number(f"{axis} {name}") for axis in "xyz"])
            for name in ("gain", "offset")
        )
        if not (np.isfinite(gains + offsets).all() and gains.all()):
            raise InputError(
                "the calibration in its header (x gain, x offset, ...) is missing or damaged: "
                "extract the device again"
            )
        self._scales = _HUNDREDTHS * GRAVITY_MPS2 / gains
        self._offsets = offsets / _HUNDREDTHS
        zone = re.search(r"Time Zone:\W*(GMT ?[+-][\d:]+|GMT|UTC)", self._header)
        self._zone = zone_if_known(zone[1]) if zone else None

    def _number(self, name: str) -> float:
        match = re.search(rf"(?im)^{name}: *(-?\d{{1,9}}([.,]\d+)?)\s*$", self._header)
        return float(match[1].replace(",", ".")) if match else np.nan

    def _decoded(self, progress: Progress | None) -> Iterator[tuple[Decoded, io.DecoderReport]]:
        decoder = io.GeneactivDecoder()
        start = self._header_bytes
        for piece, is_last in self._pieces(progress, _whole_pages):
            t, counts, gyr = decoder.decode(piece[start:], is_last)
            acc = counts.reshape(-1, 3)
            acc -= self._offsets
            acc *= self._scales
            yield (t, counts, gyr), decoder.report()
            start = 0


def _whole_pages(data: bytes) -> int:
    """Bytes in which no page starts are damaged, and are not held on to."""
    last_start = data.rfind(_PAGE_START)
    return last_start if last_start > 0 else len(data)

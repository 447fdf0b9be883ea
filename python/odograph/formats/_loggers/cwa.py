"""The CWA file of the Axivity AX3 and AX6."""

from collections.abc import Iterator

from odograph._core import io
from odograph.formats._loggers.base import Decoded, LoggerSource
from odograph.formats._member import Member, Progress

_SECTOR_BYTES = 512
_HEADER_BYTES = 1024


class CwaSource(LoggerSource):
    def __init__(self, member: Member) -> None:
        super().__init__("Axivity CWA", member, "sector")

    def _decoded(self, progress: Progress | None) -> Iterator[tuple[Decoded, io.DecoderReport]]:
        decoder = io.CwaDecoder()
        start = _HEADER_BYTES
        for piece, _ in self._pieces(progress, lambda data: len(data) - len(data) % _SECTOR_BYTES):
            yield decoder.decode(piece[start:]), decoder.report()
            start = 0

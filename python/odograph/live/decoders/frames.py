"""Binary frames of a fixed layout."""

import re
import struct
from dataclasses import dataclass

from odograph._core import InputError
from odograph.live.decoders._parts import rows_text

_MAX_FRAME_BYTES = 4096


@dataclass(frozen=True)
class FrameFormat:
    """`sync` starts each frame, and `layout` is what follows it."""

    layout: struct.Struct
    sync: bytes

    @classmethod
    def checked(cls, layout: str, sync: str | None) -> "FrameFormat":
        packed = None
        if re.fullmatch(r"[<>!](?:\s*\d{0,4}[xbBhHiIlLqQefd])+\s*", layout):
            packed = struct.Struct(layout)
        if (
            not packed
            or packed.size > _MAX_FRAME_BYTES
            or len(packed.unpack(bytes(packed.size))) < 3
        ):
            raise InputError(
                f"--frame is {layout!r}: give the byte order, < or >, and then three numbers or "
                f"more in the letters of Python's struct, such as '<I6h', in {_MAX_FRAME_BYTES} "
                "bytes at most"
            )
        try:
            return cls(packed, bytes.fromhex((sync or "").lower().removeprefix("0x")))
        except ValueError:
            raise InputError(f"--sync is {sync!r}: give bytes in hex, such as aa55") from None

    @property
    def size(self) -> int:
        return len(self.sync) + self.layout.size


class Frames:
    """Gives the frames as rows of text.

    The sync bytes can also occur among the values, and a frame can lose its end. So in a stream, a
    frame counts only if the next starts where it should, and after a fault so must the one after.
    """

    def __init__(self, form: FrameFormat) -> None:
        self._form = form
        self._rest = b""
        self._in_step = False

    def feed(self, data: bytes, *, last: bool) -> tuple[bytes, int]:
        """The rows, and the number of torn frames. With `last`, the data ends at a frame's end."""
        layout, sync, size = self._form.layout, self._form.sync, self._form.size
        data = self._rest + data
        rows, torn, at = [], 0, 0
        while True:
            ahead = 1 if self._in_step or not sync else 2
            if len(data) - at < (size if last else ahead * size + len(sync)):
                break
            starts = range(at, min(at + ahead * size, len(data) - len(sync)) + 1, size)
            if all(data.startswith(sync, start) for start in starts):
                rows.append(layout.unpack_from(data, at + len(sync)))
                at, self._in_step = at + size, True
            else:
                torn += self._in_step
                self._in_step = False
                found = data.find(sync, at + 1)
                at = found if found >= 0 else len(data) - len(sync) + 1
        self._rest = b"" if last else data[at:]
        return rows_text(rows), torn + (last and at < len(data))

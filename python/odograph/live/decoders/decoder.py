"""One sender's bytes to parts of tables, in whichever form they come."""

from dataclasses import dataclass

from odograph.live.decoders._parts import RESTART, Part, unreadable
from odograph.live.decoders.frames import FrameFormat, Frames
from odograph.live.decoders.text import TextDecoder


@dataclass(frozen=True)
class Form:
    """What the user says about all senders."""

    columns: tuple[str, ...] | None = None
    frame: FrameFormat | None = None


class Decoder:
    """Takes either a stream, by `feed`, or messages."""

    def __init__(self, form: Form, header: bytes = b"") -> None:
        self.text = TextDecoder(form.columns, header)
        self._frame = form.frame
        self._frames = Frames(form.frame) if form.frame else None

    def feed(self, data: bytes, *, last: bool = False) -> list[Part]:
        if self._frames is None:
            return self.text.feed(data, last=last)
        rows, torn = self._frames.feed(data, last=last)
        return self.text.feed(rows, last=last) + unreadable(torn)

    def interrupt(self) -> list[Part]:
        self._frames = Frames(self._frame) if self._frame else None
        self.text.interrupt()
        return [Part(None, RESTART, b"")]

    def message(self, data: bytes) -> list[Part]:
        if self._frame is None:
            return self.text.message(data)
        if not self._frame.sync and len(data) % self._frame.size:
            return unreadable(1)  # Nothing tells where its frames start.
        rows, torn = Frames(self._frame).feed(data, last=True)
        return self.text.message(rows) + unreadable(torn)

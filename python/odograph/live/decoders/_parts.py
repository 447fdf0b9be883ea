"""What decoders give."""

from collections.abc import Iterable
from typing import NamedTuple


class Heading(NamedTuple):
    """The rows of one heading are one table, as one file of an export would hold them."""

    name: str  #: It says what columns called x, y and z hold, as a file's name does.
    lines: bytes  #: What stands above the rows, if anything does.
    #: It is the sender's own, so `--columns` or the count of cells may still name the columns.
    as_sent: bool = False


#: Sentences of a GPS receiver.
RECEIVER = Heading("/receiver", b"")
#: Each line stands for one that could not be read.
UNREADABLE = Heading("/unreadable", b"")
#: The sensor has started anew, or its link was down.
RESTART = Heading("/restart", b"")


class Order(NamedTuple):
    """Where a message stands among those of a sender that counts them."""

    session: str
    number: int
    latest: int  #: Its latest stamp, or 0.


class Part(NamedTuple):
    device: str | None
    heading: Heading
    text: bytes  #: Whole lines.
    order: Order | None = None


def rows_text(rows: Iterable[Iterable[float]]) -> bytes:
    return "".join([",".join(map(repr, row)) + "\n" for row in rows]).encode()


def unreadable(count: int, device: str | None = None) -> list[Part]:
    return [Part(device, UNREADABLE, b"\n" * count)] if count else []

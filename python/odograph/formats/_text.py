"""Bytes to whole lines, whatever the encoding and the line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from odograph._core import InputError, io
from odograph.formats._limits import MAX_COLUMNS, MAX_LINE_BYTES
from odograph.formats._member import Member, Progress
from odograph.formats._names import squashed

_LINE_END = re.compile(rb"[\r\n]")
_UNWRITTEN = re.compile(rb"\0{128,}|\xff{128,}|\0+\Z")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def line_chunks(member: Member, progress: Progress | None = None) -> Iterator[bytes]:
    """Pieces of text that end at a line end, or at the file's. ASCII stands for itself in them."""
    rest = b""
    for chunk in text_chunks(member, progress):
        # A carriage return at the very end may be half of a line end.
        cut = chunk.rfind(b"\n") + 1
        cut = max(cut, chunk.rfind(b"\r", cut, -1) + 1)
        first_end = _LINE_END.search(chunk)
        if len(rest) + (first_end.start() if first_end else len(chunk)) > MAX_LINE_BYTES:
            raise InputError(
                f"a line is longer than the limit of {MAX_LINE_BYTES} bytes: is it a table at all?"
            )
        if cut:
            yield b"".join((rest, memoryview(chunk)[:cut]))
            rest = b""
        rest += chunk[cut:]
    if rest:
        yield rest


def text_chunks(member: Member, progress: Progress | None = None) -> Iterator[bytes]:
    """The text, without the unwritten space that a power cut leaves in a logger's file."""
    for chunk in _narrow(member.chunks(progress)):
        yield _UNWRITTEN.sub(b"", chunk) if b"\0" in chunk or b"\xff" in chunk else chunk


def line_start(start: bytes) -> bytes:
    """A file's first bytes, with ASCII standing for itself."""
    return b"".join(_narrow(iter([start[: 1 << 16]])))


def _narrow(chunks: Iterator[bytes]) -> Iterable[bytes]:
    first = next((chunk for chunk in chunks if chunk), b"")
    wide = next((name for mark, name in _MARKS if first.startswith(mark)), None)
    start = first[:200]
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if not wide and start[high::2].count(0) > 0.4 * len(start) and 0 not in start[low::2]:
            wide = name
    if not wide:
        return chain([first.removeprefix(codecs.BOM_UTF8)], chunks)
    return (text.encode() for text in codecs.iterdecode(chain([first], chunks), wide, "replace"))


def decoded(text: bytes) -> str:
    """Names and notes. Numbers are the same in every code page, so a wrong guess does no harm."""
    try:
        return text.decode().replace("\0", "").replace("\ufeff", "")
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace").replace("\0", "")


def small_text(member: Member | None) -> str:
    """The first megabyte or so of a file that describes others."""
    if member is None:
        return ""
    chunks = line_chunks(member)
    return decoded(next(chunks, b"") + next(chunks, b""))


def small_rows(member: Member | None) -> list[dict[str, str]]:
    """The rows of such a file, keyed by its column names in lower case and without punctuation."""
    lines = [line.encode() for line in small_text(member).splitlines() if line.strip()]
    if not lines:
        return []
    separator = max(",\t;", key=lambda mark: lines[0].count(mark.encode()))
    names, *rows = (map(decoded, io.split_cells(line, separator)) for line in lines[:MAX_COLUMNS])
    keys = list(map(squashed, names))
    return [dict(zip(keys, row, strict=False)) for row in rows]

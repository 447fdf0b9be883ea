"""The files of an export: one file, a folder or a zip, perhaps gzipped. Nothing goes to disk."""

import io
import os
import stat
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from odograph._base.files import PathLike
from odograph._core import InputError
from odograph.formats import _limits as limits
from odograph.formats._member import CHUNK_BYTES, Member, Progress

Opener = Callable[[], IO[bytes]]

FIRST_CHUNK_BYTES = 1 << 17
_GZIP = b"\x1f\x8b"
_ZIPS = (b"PK\x03\x04", b"PK\x05\x06")
_DATA_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".log", ".cwa", ".gz", ".xlsx", ".tab")


class Export:
    """`members` may hold samples; `beside` also finds the files that describe them."""

    def __init__(self, path: PathLike, *, as_shown: bool = False) -> None:
        if not isinstance(path, (str, os.PathLike)):
            raise InputError(f"give the path of a file, not {type(path).__name__}")
        self.path = Path(path)
        self._all: list[Member] = []
        try:
            mode = self.path.stat().st_mode
            self._is_file = stat.S_ISREG(mode)
            if stat.S_ISDIR(mode):
                self._all = list(_folder_members(self.path))
            elif self._is_file:
                self._all = _members(self.path.name, *_on_disk(self.path), as_shown=as_shown)
            else:
                self._all = _members(self.path.name, *_held(self.path))
        except FileNotFoundError:
            raise InputError("no such file or folder: check the path") from None
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
        self.members = self._all
        if len(self._all) > 1:
            self.members = [m for m in self._all if Path(m.name).suffix.lower() in _DATA_SUFFIXES]

    def beside(self, member: Member, name: str) -> Member | None:
        """The file of that name, from the member's folder."""
        wanted = f"{member.folder}/{name}".lstrip("/").lower()
        for other in self._all:
            if other.name.lower().removesuffix(".gz") == wanted:
                return other
        path = self.path.parent / name
        if self._is_file and member.name == self.path.name and os.path.isfile(path):  # noqa: PTH113
            return Member(name, partial(_chunks, *_on_disk(path)))
        return None


def _on_disk(path: Path) -> tuple[Opener, int, int]:
    size = path.stat().st_size
    return lambda: path.open("rb"), size, size


def _held(path: Path) -> tuple[Opener, int, int]:
    """A pipe can be read only once, so it is kept in memory."""
    with path.open("rb") as file:
        held = io.BytesIO()
        while chunk := file.read(CHUNK_BYTES):
            if held.write(chunk) and held.tell() > limits.MAX_HELD_BYTES:
                raise InputError(
                    f"the pipe gives more than the limit of {limits.MAX_HELD_BYTES // 10**6} MB: "
                    "save it to a file, or use odograph stream"
                )
    data = held.getvalue()
    return partial(io.BytesIO, data), len(data), len(data)


def _hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name == "__MACOSX"


def _folder_members(root: Path) -> Iterator[Member]:
    seen = 0
    for folder, folders, files in os.walk(root):
        folders[:] = sorted(name for name in folders if not _hidden(name))
        seen += len(folders) + len(files)
        _check_count(seen)
        for path in (Path(folder, name) for name in sorted(files) if not _hidden(name)):
            if not path.is_file():
                continue
            name = path.relative_to(root).as_posix()
            if path.suffix.lower() in (".xlsx", ".zip"):
                yield from _members(name, *_on_disk(path), prefix=name + "/")
            else:
                yield Member(name, partial(_chunks, *_on_disk(path)))


def _check_count(count: int) -> None:
    if count > limits.MAX_FILES:
        raise InputError(
            f"it holds more than the limit of {limits.MAX_FILES} files: give one recording"
        )


def _members(
    name: str, opener: Opener, size: int, packed: int, prefix: str = "", as_shown: bool = False
) -> list[Member]:
    with opener() as file:
        is_zip = file.read(4) in _ZIPS
    if not is_zip:
        return [Member(name, partial(_chunks, opener, size, packed))]
    import zipfile

    try:
        with opener() as file, zipfile.ZipFile(file) as archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise _damaged(error) from None
    _check_count(len(entries))
    _check_unpacked(sum(entry.file_size for entry in entries), size)

    def unzipped(entry: zipfile.ZipInfo, progress: Progress | None) -> Iterator[bytes]:
        # Other methods unpack without a bound on memory.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("the zip uses an unusual compression: unpack it yourself")
        if entry.flag_bits & 1:
            raise InputError("the zip has a password: unpack it yourself")
        try:
            with opener() as file, zipfile.ZipFile(file) as archive:
                yield from _chunks(partial(archive.open, entry), entry.file_size, size, progress)
        except (zipfile.BadZipFile, NotImplementedError, UnicodeError, OSError) as error:
            raise _damaged(error) from None

    inside = [
        Member(prefix + entry.filename.replace("\\", "/"), partial(unzipped, entry))
        for entry in sorted(entries, key=lambda entry: entry.filename)
        if not any(_hidden(part) and part != "." for part in entry.filename.split("/"))
    ]
    if any(member.name == prefix + "xl/workbook.xml" for member in inside):
        from odograph.formats._xlsx import sheets

        return sheets(
            name, {member.name.removeprefix(prefix): member for member in inside}, as_shown
        )
    return inside


def _damaged(error: Exception) -> InputError:
    return InputError(f"the archive is damaged or cut short ({error}): export or copy it again")


def _check_unpacked(size: int, packed: int) -> None:
    if size > limits.PACKING_ALLOWANCE_BYTES + limits.MAX_PACKING_RATIO * packed:
        raise InputError(
            f"it unpacks to more than the limit of {limits.MAX_PACKING_RATIO} times its size: "
            "if it is a true recording, unpack it yourself"
        )


def _chunks(opener: Opener, size: int, packed: int, progress: Progress | None) -> Iterator[bytes]:
    try:
        with opener() as file:
            first = file.read(FIRST_CHUNK_BYTES)
            chunks: Iterable[bytes] = chain([first], iter(partial(file.read, CHUNK_BYTES), b""))
            if first.startswith(_GZIP):
                chunks = _recut(_gunzipped(chunks, packed, opener))
            for chunk in chunks:
                if progress:
                    progress(min(1.0, file.tell() / max(size, 1)))
                yield chunk
    except (zlib.error, EOFError) as error:
        raise _damaged(error) from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None


def _recut(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """As a plain file is cut, so that packing changes nothing in what is read."""
    held, size = b"", FIRST_CHUNK_BYTES
    for piece in pieces:
        held += piece
        while len(held) >= size:
            yield held[:size]
            held, size = held[size:], CHUNK_BYTES
    if held:
        yield held


def _measure_gzip(opener: Opener, packed: int) -> None:
    with opener() as file:
        for _ in _gunzipped(iter(partial(file.read, CHUNK_BYTES), b""), packed, None):
            pass


def _gunzipped(chunks: Iterable[bytes], packed: int, again: Opener | None) -> Iterator[bytes]:
    """Once a piece packs suspiciously well, the whole is measured before any more is handed on."""
    stream = zlib.decompressobj(wbits=31)
    total = 0
    step = FIRST_CHUNK_BYTES  # Small pieces, since what is left of one is copied at each turn.
    for data in (chunk[at : at + step] for chunk in chunks for at in range(0, len(chunk), step)):
        while data:
            if stream.eof:
                if not data.strip(b"\0"):
                    break
                stream = zlib.decompressobj(wbits=31)
            piece, given = stream.decompress(data, CHUNK_BYTES), len(data)
            data = stream.unused_data if stream.eof else stream.unconsumed_tail
            if again and len(piece) > limits.MAX_PACKING_RATIO * (given - len(data)):
                _measure_gzip(again, packed)
                again = None
            total += len(piece)
            _check_unpacked(total, packed)
            if piece:
                yield piece
    if rest := stream.flush():
        yield rest
    if not stream.eof:
        raise EOFError("the gzip stream ends early")

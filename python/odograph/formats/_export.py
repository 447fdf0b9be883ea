"""The files of an export: one file, a folder or a zip, perhaps gzipped. Nothing goes to disk."""

import io
import os
import stat
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain, repeat, takewhile
from pathlib import Path
from typing import IO, Any, cast

from odograph._base.files import PathLike
from odograph._core import InputError
from odograph.formats import _limits as limits
from odograph.formats._member import CHUNK_BYTES, Member, Progress

#: A path, a file that is open, or a table of which `is_frame` holds.
Readable = Any
Opener = Callable[[], IO[bytes]]

FIRST_CHUNK_BYTES = 1 << 17
_GZIP = b"\x1f\x8b"
_ZIPS = (b"PK\x03\x04", b"PK\x05\x06")
_TEXT_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".log", ".gz", ".xlsx", ".tab")
_OTHER_SUFFIXES = (".json", ".jsonl", ".ndjson", ".parquet", ".pq", ".mat", ".bag", ".mcap", ".db3")
_MAX_FOLDERS_UP = 4


def is_frame(given: object) -> bool:
    """Whether it is a table of pandas, polars or Arrow, or named arrays."""
    return (
        isinstance(given, Mapping)
        or any(hasattr(type(given), name) for name in ("get_columns", "column_names", "itertuples"))
        or getattr(getattr(given, "dtype", None), "names", None) is not None
    )


def name_of(given: Readable) -> str:
    """What messages call it."""
    name = given if not hasattr(given, "read") else getattr(given, "name", None)
    return (
        os.fspath(name) if isinstance(name, (str, os.PathLike)) else f"the {type(given).__name__}"
    )


class Export:
    """`members` may hold text tables, and `others` samples in another form.

    `files` are all of them, and `beside` and `above` find those that describe a member.
    """

    def __init__(self, path: PathLike | IO[bytes], *, as_shown: bool = False) -> None:
        #: The file itself, if the export is one file on disk.
        self._file: Path | None = None
        try:
            if hasattr(path, "read"):
                self._take(self._of_file_object(cast("IO[bytes]", path)))
            elif isinstance(path, (str, os.PathLike)):
                self._take(self._at_path(Path(path), as_shown))
            else:
                raise InputError(
                    f"give a path, an open file or a DataFrame, not {type(path).__name__}"
                )
        except FileNotFoundError:
            raise InputError("no such file or folder: check the path") from None
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read it: {cause}") from None

    @classmethod
    def of(cls, members: list[Member]) -> "Export":
        export = cls.__new__(cls)
        export._file = None
        export._take(members)
        return export

    def _take(self, files: list[Member]) -> None:
        self.files = self.members = files
        self.others: list[Member] = []
        if len(files) > 1:
            suffixes = [Path(m.name.lower().removesuffix(".gz")).suffix for m in files]
            named = list(zip(files, suffixes, strict=True))
            self.others = [member for member, suffix in named if suffix in _OTHER_SUFFIXES]
            self.members = [
                member
                for member, suffix in named
                if suffix not in _OTHER_SUFFIXES
                and Path(member.name).suffix.lower() in _TEXT_SUFFIXES
            ]

    def _at_path(self, path: Path, as_shown: bool = False) -> list[Member]:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            return _with_gt3x_opened(list(_folder_members(path)))
        if not stat.S_ISREG(mode):
            with path.open("rb") as pipe:
                return _members(path.name, *_held(iter(partial(pipe.read, CHUNK_BYTES), b"")))
        self._file = path
        return _with_gt3x_opened(_members(path.name, *_on_disk(path), path=path, as_shown=as_shown))

    def _of_file_object(self, file: IO[bytes]) -> list[Member]:
        """A plain file at its start is read as its path would be. Any other is held in memory."""
        name = getattr(file, "name", None)
        path = Path(name if isinstance(name, (str, os.PathLike)) and name else "file")
        is_plain = isinstance(getattr(file, "raw", file), io.FileIO) and file.seekable()
        if is_plain and path.is_file() and file.readable() and file.tell() == 0:
            file.flush()
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return self._at_path(path)
        pieces: Iterator[bytes | str] = takewhile(bool, map(file.read, repeat(CHUNK_BYTES)))
        chunks = (piece.encode() if isinstance(piece, str) else piece for piece in pieces)
        return _with_gt3x_opened(_members(path.name, *_held(chunks)))

    def beside(self, member: Member, name: str) -> Member | None:
        """The file of that name, from the member's folder. `sidecars` lists all such names."""
        wanted = f"{member.folder}/{name}".lstrip("/").lower()
        for other in self.files:
            if other.name.lower().removesuffix(".gz") == wanted:
                return other
        path = self._file and self._file.parent / name
        if path and member.path == self._file and os.path.isfile(path):  # noqa: PTH113
            return Member(name, partial(_chunks, *_on_disk(path)))
        return None

    def above(self, member: Member, ending: str) -> list[Member]:
        """The files whose names end so, in the member's folder and those above, nearest first."""
        if member.path is None:
            found = [
                other
                for other in self.files
                if other.name.removesuffix(".gz").endswith(ending)
                and f"{member.folder}/".startswith(other.folder and f"{other.folder}/")
            ]
            return sorted(found, key=lambda other: -len(other.folder))
        found = []
        for folder in member.path.absolute().parents[:_MAX_FOLDERS_UP]:
            with suppress(OSError):
                paths = (path for path in sorted(folder.glob(f"*{ending}")) if path.is_file())
                found += [
                    Member(path.as_posix(), partial(_chunks, *_on_disk(path))) for path in paths
                ]
                if (folder / "dataset_description.json").exists():
                    break
        return found


def opened(member: Member) -> IO[bytes]:
    """For a library that moves about in a file. One that is packed is held in memory."""
    if member.path is not None:
        with suppress(OSError):
            file = member.path.open("rb")
            if not file.peek(2).startswith(_GZIP):
                return file
            file.close()
    return _held(member.chunks(None))[0]()


def _on_disk(path: Path) -> tuple[Opener, int, int]:
    size = path.stat().st_size
    return lambda: path.open("rb"), size, size


def _held(chunks: Iterable[bytes]) -> tuple[Opener, int, int]:
    """What can be read only once, or only in order, is kept in memory."""
    held = io.BytesIO()
    for chunk in chunks:
        if held.write(chunk) and held.tell() > limits.MAX_HELD_BYTES:
            raise InputError(
                f"it gives more than the limit of {limits.MAX_HELD_BYTES // 10**6} MB that is held "
                "in memory: save it as a plain file, or use odograph stream"
            )
    data = held.getvalue()
    return partial(io.BytesIO, data), len(data), len(data)


def _with_gt3x_opened(files: list[Member]) -> list[Member]:
    """A .gt3x file is a zip itself, and studies pass it on gzipped or in another zip."""
    packed = [m for m in files if m.name.lower().removesuffix(".gz").endswith(".gt3x")]
    if len(packed) > 1:
        raise InputError("it holds several gt3x files: give one")
    if not packed or not packed[0].start().startswith(_ZIPS):
        return files
    inside = _members(packed[0].name, *_held(packed[0].chunks(None)), prefix=packed[0].name + "/")
    return [member for member in files if member is not packed[0]] + inside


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
            if path.suffix.lower() in (".xlsx", ".zip", ".gt3x"):
                yield from _members(name, *_on_disk(path), prefix=name + "/")
            else:
                yield Member(name, partial(_chunks, *_on_disk(path)), path)


def _check_count(count: int) -> None:
    if count > limits.MAX_FILES:
        raise InputError(
            f"it holds more than the limit of {limits.MAX_FILES} files: give one recording"
        )


def _members(
    name: str,
    opener: Opener,
    size: int,
    packed: int,
    prefix: str = "",
    path: Path | None = None,
    as_shown: bool = False,
) -> list[Member]:
    with opener() as file:
        is_zip = file.read(4) in _ZIPS
    if not is_zip:
        return [Member(name, partial(_chunks, opener, size, packed), path)]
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
        if entry.filename == "log.bin":
            # Its records have checksums of their own, so that damage need cost only them.
            entry.CRC = cast("int", None)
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

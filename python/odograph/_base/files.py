"""Writes files so that a crash or Ctrl-C never leaves half of one."""

import errno
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from odograph._core import InputError

PathLike: TypeAlias = str | os.PathLike[str]

#: The names of files that are being written. Only a process that is killed leaves one behind.
DRAFTS = ".odograph-*.tmp"
_STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}


def is_stream(path: PathLike) -> bool:
    """Whether the path is a pipe, a device or an open descriptor, none of which is replaced."""
    return Path(path).exists() and (_descriptor(path) is not None or not Path(path).is_file())


def open_to_append(path: PathLike) -> io.FileIO:
    """A descriptor is shared and not opened anew, so that the shell's `>` and `>>` hold."""
    descriptor = _descriptor(path)
    if descriptor is None:
        return io.FileIO(path, "a")
    return io.FileIO(descriptor, "w", closefd=False)


def _descriptor(path: PathLike) -> int | None:
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", os.fspath(path))
    return int(numbered[1]) if numbered else _STANDARD_STREAMS.get(os.fspath(path))


def write_atomically(path: PathLike, text: str | bytes | Iterable[str]) -> None:
    """Replace `path` with `text`, in UTF-8, or leave it as it was. It may come in pieces."""
    pieces: Iterable[str | bytes] = [text] if isinstance(text, (str, bytes)) else text
    data = (p if isinstance(p, bytes) else p.encode("utf-8", errors="replace") for p in pieces)
    try:
        if is_stream(path):
            with io.BufferedWriter(open_to_append(path)) as stream:
                stream.writelines(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise write_error(path, error) from None


def write_error(path: PathLike, error: OSError) -> InputError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    advice = ". Make room, or write to another disk" if full else ""
    return InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}{advice}")


def _replace(target: Path, data: Iterable[bytes]) -> None:
    draft = target.with_name(DRAFTS.replace("*", os.urandom(6).hex()))
    try:
        with draft.open("xb") as file:
            file.writelines(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """Refuse, before any work, outputs that would replace an input or each other."""
    sources = [Path(path) for path in inputs if path is not None and Path(path).exists()]
    taken: set[str] = set()
    for output in outputs:
        if output is None or (Path(output).exists() and not Path(output).is_file()):
            continue
        places = [Path(output), *Path(output).resolve().parents] if Path(output).exists() else []
        if any(place.samefile(source) for place in places for source in sources):
            raise InputError(f"{os.fspath(output)} is among the inputs: choose another output")
        if os.path.realpath(output) in taken:
            raise InputError(f"{os.fspath(output)} is named for two outputs: choose another name")
        target = Path(os.path.realpath(output))
        # A path such as absent/../walk.csv does not exist, yet resolves to a file that does.
        if not target.parent.is_dir() or (target.exists() and not Path(output).exists()):
            raise InputError(f"cannot write {os.fspath(output)}: its folder does not exist")
        taken.add(os.path.realpath(output))

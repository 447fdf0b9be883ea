"""Tells whether a row's options or files have changed since it was done."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from odograph._base.version import __version__
from odograph._study.manifest import Entry
from odograph._study.tables import COLUMNS
from odograph._types.settings import plain, profile_digest
from odograph.formats._sidecars import sidecars

_CHUNK_BYTES = 1 << 20


def key_of(entry: Entry) -> str:
    """It stands for all but the files' content, and stays when the study's folder is moved."""
    options = {name: value for name, value in entry.options.items() if value is not None}
    for name, value in options.items():
        if name == "profile":
            options[name] = profile_digest(value)
        elif isinstance(value, Path):
            options[name] = (
                os.path.relpath(value, entry.path)
                if value.drive == entry.path.drive
                else str(value)
            )
    text = json.dumps([__version__, COLUMNS, entry.file, plain(options)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def quick_stamp(entry: Entry) -> str:
    """From sizes and dates. While it stays the same, the content need not be read."""
    stats = [path.stat() for path in _files(entry)]
    dates = [(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats]
    return hashlib.sha256(repr(dates).encode()).hexdigest()


def content_stamp(entry: Entry, on_chunk: Callable[[], object] | None = None) -> str:
    digest = hashlib.sha256()
    for path in _files(entry):
        digest.update(os.fsencode(f"{path.name}\0{path.stat().st_size}\0"))
        with path.open("rb") as file:
            for chunk in iter(partial(file.read, _CHUNK_BYTES), b""):
                digest.update(chunk)
                if on_chunk:
                    on_chunk()
    return digest.hexdigest()


def _files(entry: Entry) -> Iterator[Path]:
    for given in filter(None, (entry.path, entry.options.get("pair"), entry.options.get("gps"))):
        inside = sorted(given.rglob("[!.]*")) if given.is_dir() else [given]
        files = list(filter(Path.is_file, inside))
        yield from dict.fromkeys([*files, *(each for file in files for each in sidecars(file))])

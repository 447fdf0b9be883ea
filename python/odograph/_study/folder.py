"""The output folder: a file for each finished row, and the tables and pages made from those."""

import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from io import TextIOWrapper
from pathlib import Path
from typing import Any

from odograph._base.csv_text import csv_text
from odograph._base.files import DRAFTS, PathLike, check_outputs, write_atomically, write_error
from odograph._core import InputError
from odograph._study.manifest import Entry, Manifest
from odograph._study.stamps import content_stamp, key_of, quick_stamp
from odograph._study.tables import COLUMNS, KEY_COLUMNS, header
from odograph._study.work import PAGE, RESULT
from odograph._types.warnings import QualityWarning
from odograph.views.cohort import INDEX, Listed, index_html, is_study_page, with_study_link

_ROWS, _PAGES = ".rows", "pages"
_PENDING = "not done yet: --resume goes on"
_DAMAGED = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)
_NAME_CHARS = 40
_READ_BYTES = 1 << 16


class Folder:
    """Rows with the same file and options share a key, and so a result."""

    def __init__(self, path: PathLike, manifest: Manifest) -> None:
        self.path = Path(path)
        self._manifest = manifest
        self._keys = {entry.number: key_of(entry) for entry in manifest.entries}
        self._entries: dict[str, list[Entry]] = {}
        for entry in manifest.entries:
            self._entries.setdefault(self._keys[entry.number], []).append(entry)
        self._results: dict[str, dict[str, Any]] = {}
        self._errors: dict[str, str] = {}
        self._prepare()

    def waiting(self) -> list[Entry]:
        """One entry for each result that is missing."""
        return [same[0] for key, same in self._entries.items() if key not in self._results]

    def done_count(self) -> int:
        return sum(len(self._entries[key]) for key in self._results)

    def keep_unchanged(self, entry: Entry) -> None:
        """Take up the entry's result from an earlier run, if it still holds."""
        key = self._keys[entry.number]
        with suppress(*_DAMAGED), zipfile.ZipFile(self._packed(key)) as archive:
            stamps = json.loads(archive.read(RESULT))["stamps"]
            holds = stamps["quick"] == quick_stamp(entry) or stamps["content"] == content_stamp(
                entry
            )
            if holds and archive.testzip() is None:
                self._take(key, archive)

    def store(self, entry: Entry, packed: bytes) -> None:
        key = self._keys[entry.number]
        write_atomically(self._packed(key), packed)
        with zipfile.ZipFile(self._packed(key)) as archive:
            self._take(key, archive)

    def fail(self, entry: Entry, error: str) -> None:
        self._errors[self._keys[entry.number]] = error

    def listed(self, entry: Entry) -> Listed:
        key = self._keys[entry.number]
        result = self._results.get(key)
        labels = dict(zip(self._manifest.label_names, entry.labels, strict=True))
        if result is None:
            row = {"error": self._errors.get(key, _PENDING)}
            return Listed(entry.number, entry.file, labels, row, [], key not in self._errors)
        warnings = [QualityWarning(**warning) for warning in result["warnings"]]
        codes = " ".join(warning.code for warning in warnings)
        row = result["summary"] | {"warnings": codes, "page": _page_name(entry)}
        return Listed(entry.number, entry.file, labels, row, warnings, False)

    def publish(self) -> None:
        """Write the tables and the index, as far as the rows are done."""
        for name in reversed(COLUMNS):
            write_atomically(self.path / f"{name}.csv", self._table(name))
        manifest = self._manifest
        html = index_html(
            manifest.path.name,
            list(map(self.listed, manifest.entries)),
            manifest.notes,
            [f"{name}.csv" for name in COLUMNS],
        )
        write_atomically(self.path / INDEX, html)

    def tidy(self) -> None:
        """Remove what earlier runs wrote for rows that are gone, and what a kill left half done."""
        pages = {self.path / _page_name(e) for key in self._results for e in self._entries[key]}
        stale = [
            path for path in (self.path / _ROWS).glob("*.zip") if path.stem not in self._entries
        ]
        stale += filter(_is_ours, set((self.path / _PAGES).glob("*.html")) - pages)
        stale += [path for name in ("", _ROWS, _PAGES) for path in (self.path / name).glob(DRAFTS)]
        for path in stale:
            with suppress(OSError):
                path.unlink()

    def _prepare(self) -> None:
        outputs = [self.path / INDEX, *(self.path / f"{name}.csv" for name in COLUMNS)]
        outputs += [self.path / _page_name(entry) for entry in self._manifest.entries]
        for path in filter(Path.exists, outputs):
            if not ((self.path / _ROWS).is_dir() and _is_ours(path)):
                raise InputError(
                    f"the study would replace {path}, which no study wrote: choose another "
                    "--out, or delete that file first"
                )
        check_outputs(
            [path for path in outputs[: 1 + len(COLUMNS)] if path.exists()], [self._manifest.path]
        )
        place = self.path.resolve()
        for given in filter(Path.is_dir, self._manifest.inputs):
            if place.is_relative_to(given.resolve()):
                raise InputError(f"{self.path} lies in the recording {given}: choose another --out")
        try:
            for name in (_ROWS, _PAGES):
                (self.path / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise write_error(self.path, error) from None

    def _packed(self, key: str) -> Path:
        return self.path / _ROWS / f"{key}.zip"

    def _take(self, key: str, archive: zipfile.ZipFile) -> None:
        page = archive.read(PAGE).decode()
        self._results[key] = json.loads(archive.read(RESULT))
        for entry in self._entries[key]:
            path = self.path / _page_name(entry)
            html = with_study_link(page, self.listed(entry)).encode(errors="replace")
            if not path.exists() or path.read_bytes() != html:
                write_atomically(path, html)

    def _table(self, name: str) -> Iterator[str]:
        yield csv_text([header(name, self._manifest.label_names)])
        for entry in self._manifest.entries:
            start = _first_cells(entry)
            key = self._keys[entry.number]
            if name == "summary":
                yield start + csv_text([map(self.listed(entry).row.get, COLUMNS[name])])
            elif key in self._results:
                with zipfile.ZipFile(self._packed(key)) as archive:
                    if f"{name}.csv" in archive.namelist():
                        with TextIOWrapper(archive.open(f"{name}.csv"), "utf-8") as lines:
                            yield from (start + line for line in lines)


def _first_cells(entry: Entry) -> str:
    """A negative number is no formula, so it needs no apostrophe."""
    labels = (
        _Verbatim(text) if re.fullmatch(r"-\d+([.,]\d+)?", text) else text for text in entry.labels
    )
    return csv_text([(entry.file, entry.number, *labels)]).removesuffix("\n") + ","


class _Verbatim:
    def __init__(self, text: str) -> None:
        self._text = text

    def __str__(self) -> str:
        return self._text


def _page_name(entry: Entry) -> str:
    stem = re.sub(r"\.\w+$", "", entry.file)
    words = re.sub(r"[^a-z0-9_]+", "-", stem.lower())[-_NAME_CHARS:].strip("-")
    return f"{_PAGES}/{entry.number:04}-{words or 'recording'}.html"


def _is_ours(path: Path) -> bool:
    """A spreadsheet may have saved a table again, with quotes or semicolons."""
    try:
        with path.open("rb") as file:
            start = file.read(_READ_BYTES).decode("utf-8-sig", errors="replace")
    except OSError:
        return False
    cells = tuple(re.split("[,;]", start.replace('"', ""), maxsplit=len(KEY_COLUMNS)))
    return not start or cells[:-1] == KEY_COLUMNS or is_study_page(start)

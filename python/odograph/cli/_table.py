"""The `--csv` table of many files, which grows as results arrive and can be resumed."""

import csv
import io
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from odograph._base.csv_text import cell_text, csv_text
from odograph._base.files import is_stream, open_to_append, write_atomically, write_error
from odograph._clinical.daily import OUTCOME_COLUMNS, TOTAL_COLUMNS
from odograph._core import InputError
from odograph._types.settings import SETTINGS_COLUMNS
from odograph._types.walk import STEADY_COLUMNS, WALK_COLUMNS

Row = dict[str, str]


def file_key(name: str) -> str:
    """The same for all spellings of a path. A link is a file of its own, as it gets its own row."""
    path = Path(name)
    return os.path.normcase(Path(os.path.realpath(path.parent), path.name))


class ResultTable:
    """Nothing is written before the `with` block.

    Finished rows of an earlier run give way only once a file has succeeded, so that a run in which
    everything fails costs nothing. Until then `untouched` is true.
    """

    def __init__(self, path: str, daily: bool, options: str, resume: bool) -> None:
        self.path = path
        self.untouched = True
        self._columns = _columns(daily)
        self._options = options
        self._file: io.FileIO | None = None
        header, finished = _read(path)
        self._protects_rows = bool(finished) and not resume
        kept = finished if resume else []
        if resume and header:
            self._check_header(header, daily)
            self._check_options(kept)
        self._done = {file_key(row["file"].removeprefix("'")) for row in kept}
        text = io.StringIO()
        writer = csv.DictWriter(text, self._columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(kept)
        self._unwritten = text.getvalue()

    def has(self, file: str) -> bool:
        """Whether the file's rows are kept from an earlier run."""
        return file_key(cell_text(file).removeprefix("'")) in self._done

    def __enter__(self) -> "ResultTable":
        if not self._protects_rows:
            self._write()
        return self

    def __exit__(self, *_: object) -> None:
        if self._file:
            self._file.close()

    def add(self, file: str, rows: Iterable[Mapping[str, Any]], warnings: str, error: str) -> None:
        """Append all of a file's rows, or none of them."""
        common = {"file": file, "warnings": warnings, "error": error, "options": self._options}
        self._unwritten += csv_text(map({**row, **common}.get, self._columns) for row in rows)
        if not (self.untouched and error):
            self._write()

    def _write(self) -> None:
        text, self._unwritten = self._unwritten, ""
        try:
            if self._file is not None:
                _append(self._file, text.encode())
            elif is_stream(self.path):
                self._file = open_to_append(self.path)  # A named pipe ends when it is closed.
                _append(self._file, text.encode())
            else:
                write_atomically(self.path, text)
                self._file = open_to_append(self.path)
        except OSError as error:
            raise write_error(self.path, error) from None
        self.untouched = False

    def _check_header(self, header: list[str], daily: bool) -> None:
        if _fits(header, self._columns):
            return
        if _fits(header, _columns(not daily)):
            raise self._other_options(f"{'without' if daily else 'with'} --daily")
        raise InputError(
            f"{self.path} is not a table of many files with its columns as they were written, "
            "so it cannot be resumed: choose another --csv"
        )

    def _check_options(self, rows: list[Row]) -> None:
        placement = self._options.split()[0].removeprefix("placement=")
        for row in rows:
            if row.get("options") not in (None, "", cell_text(self._options)):
                raise self._other_options(f"with [{row['options']}], not [{self._options}]")
            if placement not in ("auto", row.get("placement", placement)):
                raise self._other_options(f"for the {row['placement']}, not the {placement}")
        if not all(row.get("options") for row in rows):
            print("some rows do not record their options, so those go unchecked", file=sys.stderr)

    def _other_options(self, how: str) -> InputError:
        return InputError(
            f"{self.path} was made {how}: give the same options to --resume it, "
            "or choose another --csv"
        )


def _columns(daily: bool) -> tuple[str, ...]:
    first, last = (TOTAL_COLUMNS, OUTCOME_COLUMNS) if daily else (WALK_COLUMNS, STEADY_COLUMNS)
    return ("file", *first, "warnings", "error", *SETTINGS_COLUMNS, *last)


def _fits(header: list[str], columns: tuple[str, ...]) -> bool:
    """A table from an earlier release lacks the columns that were added since."""
    return header[0] == "file" and "error" in header and set(header) <= set(columns)


def _read(path: str) -> tuple[list[str], list[Row]]:
    """The header, if there is one, and the rows of the files that need no second try."""
    if is_stream(path) or not Path(path).exists():
        return [], []
    text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
    try:
        header, *lines = [line for line in csv.reader(io.StringIO(text)) if line] or [[]]
    except csv.Error:
        return [text], []
    if lines and not text.endswith("\n"):
        # A crash tore the last row, so its file may lack days. Even its name may be cut short.
        name, *rest = lines.pop()
        if not rest and lines and lines[-1][0].startswith(name):
            name = lines[-1][0]
        lines = [line for line in lines if line[0] != name]
    rows = [dict(zip(header, line, strict=True)) for line in lines if len(line) == len(header)]
    return header, [row for row in rows if row.get("error") == ""]


def _append(file: io.FileIO, data: bytes) -> None:
    size = os.fstat(file.fileno()).st_size
    try:
        while data:
            data = data[file.write(data) :]
    except BaseException:
        with suppress(OSError):  # Some of a file's days would pass for all of them.
            file.truncate(size)
        raise

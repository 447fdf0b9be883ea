"""Presents each sheet of an Excel workbook as a text file with tabs."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, partial

from odograph._core import InputError
from odograph.formats._limits import MAX_COLUMNS, MAX_HEADER_LINES, MAX_HELD_BYTES
from odograph.formats._member import CHUNK_BYTES, Member, Progress
from odograph.formats._xlsx_styles import Styles
from odograph.formats._xml import visit_all, walk_xml

_CELL_CHARS = 1000
_TEXT_OVERHEAD_BYTES = 60
_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,9}):[A-Z]{1,3}(\d{1,9})", re.ASCII)
_ONE_LINE = str.maketrans("\t\r\n", "   ")


def sheets(name: str, parts: Mapping[str, Member], as_shown: bool = False) -> list[Member]:
    """With `as_shown`, cells are quoted, and dates and leading zeros are written out.

    A cell that is merged over several rows then stands in each of them.
    """
    styles = Styles(parts) if as_shown else None
    titles: dict[str, str] = {}
    targets: dict[str, str] = {}

    from_1904 = False

    def visit(path: list[str], attributes: dict[str, str], _: str) -> None:
        nonlocal from_1904
        from_1904 |= path[-1] == "workbookPr" and attributes.get("date1904") in ("1", "true")
        if path[-1] == "sheet":
            key = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            titles[key] = attributes.get("name", "")
        elif path[-1] == "Relationship":
            target = attributes.get("Target", "")
            targets[attributes.get("Id", "")] = target[1:] if target[:1] == "/" else f"xl/{target}"

    for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
        if part in parts:
            visit_all(parts[part].chunks(None), visit)
    texts = cache(partial(_shared_texts, parts.get("xl/sharedStrings.xml")))
    found = {targets[key]: title for key, title in titles.items() if targets.get(key) in parts}

    def rows(target: str, progress: Progress | None) -> Iterator[bytes]:
        merged = _merged_cells(parts[target]) if as_shown else {}
        return _Sheet(texts(), styles, merged).rows(parts[target].chunks(progress))

    return [
        Member(
            name if len(found) == 1 else f"{name}/{title}.csv",
            partial(rows, target),
            counts_from_1904=from_1904,
        )
        for target, title in found.items()
    ]


def _shared_texts(part: Member | None) -> list[str]:
    texts: list[str] = []
    runs = ""
    size = 0

    def visit(path: list[str], _: dict[str, str], text: str) -> None:
        nonlocal runs, size
        if path[-1] == "t" and "rPh" not in path:
            runs = (runs + text)[:_CELL_CHARS]
        elif path[-1] == "si":
            texts.append(runs)
            size += len(runs) + _TEXT_OVERHEAD_BYTES
            runs = ""
            if size > MAX_HELD_BYTES:
                raise _too_large()

    if part:
        visit_all(part.chunks(None), visit)
    return texts


def _merged_cells(sheet: Member) -> dict[tuple[int, int], int]:
    """The last row of each, by its first row and its column."""
    merged = {}

    def visit(path: list[str], attributes: dict[str, str], _: str) -> None:
        if path[-1] == "mergeCell" and (cells := _RANGE.fullmatch(attributes.get("ref", ""))):
            merged[int(cells[2]), _column_number(cells[1])] = int(cells[3])

    visit_all(sheet.chunks(None), visit)
    return merged


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters[:4]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _too_large() -> InputError:
    return InputError("the workbook's texts or rows exceed the limits: save the sheet as CSV")


class _Sheet:
    def __init__(
        self, texts: list[str], styles: Styles | None, merged: Mapping[tuple[int, int], int]
    ) -> None:
        self._merged = merged
        #: The last row and the text of the latest merged cell in each column.
        self._above: dict[int, tuple[int, str]] = {}
        self._formula = ""
        self._styles = styles
        self._texts = texts
        self._value = ""
        self._cells: list[str] = []
        self._lines: list[str] = []
        self._size = 0
        self._width = 0
        self._row = 0

    def rows(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for _ in walk_xml(chunks, self._visit):
            yield "".join(self._lines).encode(errors="replace")
            self._lines, self._size = [], 0

    def _visit(self, path: list[str], attributes: dict[str, str], text: str) -> None:
        if path[-1] in ("v", "t"):
            self._value = (self._value + text)[:_CELL_CHARS]
        elif path[-1] == "f":
            self._formula = f"={text[:_CELL_CHARS]}"
        elif path[-1] == "c":
            self._end_cell(attributes)
        elif path[-1] == "row":
            self._end_row(attributes.get("r", ""))

    def _end_cell(self, attributes: dict[str, str]) -> None:
        value, self._value = self._value, ""
        if attributes.get("t") == "s":
            known = value.isdecimal() and int(value) < len(self._texts)
            value = self._texts[int(value)] if known else "#REF!"
        formula, self._formula = self._formula, ""
        # A script writes formulas without their results. Such a cell must not pass for empty.
        if not value and self._styles and attributes.get("t", "n") == "n":
            value = formula
        if not value:
            return
        if self._styles:
            value = '"' + self._styles.shown(value, attributes).replace('"', '""') + '"'
        column = _column_number(attributes.get("r", "").rstrip("0123456789"))
        if max(column, len(self._cells) + 1) > MAX_COLUMNS:
            raise InputError(f"the sheet has more than the limit of {MAX_COLUMNS} columns")
        self._cells += [""] * (column - 1 - len(self._cells))
        self._cells.append(value if value.isprintable() else value.translate(_ONE_LINE))

    def _fill_merged(self, row: int) -> None:
        for column, text in enumerate(self._cells, 1):
            if (row, column) in self._merged:
                self._above[column] = self._merged[row, column], text
        for column, (last_row, text) in self._above.items():
            if row <= last_row:
                self._cells += [""] * (column - len(self._cells))
                self._cells[column - 1] = text

    def _end_row(self, number: str) -> None:
        row = int(number[:9]) if number.isdecimal() else self._row + 1
        if self._merged and self._cells:
            self._fill_merged(row)
        self._width = max(self._width, len(self._cells))
        padding = "\t" * (self._width - len(self._cells)) if self._cells else ""
        skipped = "\n" * min(row - self._row - 1, MAX_HEADER_LINES)
        self._lines.append(skipped + "\t".join(self._cells) + padding + "\n")
        self._size += len(self._lines[-1])
        self._row, self._cells = row, []
        if self._size > 8 * CHUNK_BYTES:  # The text of a true sheet is shorter than its XML.
            raise _too_large()

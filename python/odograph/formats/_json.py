"""Reads JSON in pieces: one document of any length, or many values, as in JSON lines."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from odograph._core import InputError
from odograph._types.warnings import QualityWarning
from odograph.formats._limits import MAX_JSON_DEPTH, MAX_JSON_RECORD_BYTES
from odograph.formats._member import CHUNK_BYTES, Member
from odograph.formats._records import Path, Records
from odograph.formats._series import series_tables
from odograph.formats._table import NoTableError, Table
from odograph.formats._text import text_chunks

#: What may stand between values: blanks, commas, padding and remarks.
_BLANKS = re.compile(r"[\s,\0\x1a]*(?:(?://|#|```)[^\r\n]*[\s,]*){0,100}")
#: The keys of an object that stands for an array, as pandas and Firebase write them.
_ROW_KEY = re.compile(r'\{\s*"(\d+|-[\w-]{19}|\d{4}-\d\d-\d\d[^"]*)"\s*:')
_NEXT_RECORD = re.compile(r"[\r\n]+(?=[{\[])")
#: So much text is at hand before a value is decoded, so that no number is cut in two.
_LOOK_AHEAD_CHARS = 4096
#: An error this near the end of the text may be a word such as `false` that is cut in two.
_TORN_WORD_CHARS = 10
_MAX_BAD_SHARE = 0.2
_FEW_BAD_RECORDS = 5


class _CutShortError(Exception):
    """The text ends inside a value."""


def json_tables(member: Member) -> list[Table]:
    reader, records = _Reader(member), Records()
    for path, values in reader.batches():
        records.add(path, values, reader.chars)
    tables = series_tables(records.series(), records.facts | reader.facts, member)
    if not tables:
        cause = "is cut short, and " * reader.is_cut_short
        raise NoTableError(f"the JSON {cause}holds no list of samples: give the file that has them")
    faults = ["The JSON is cut short, and was read up to there."] * reader.is_cut_short
    if reader.bad_records:
        faults.append(
            f"{reader.bad_records} line(s) are no JSON and were left out; the first: line "
            f"{reader.first_bad_line}."
        )
    for table in tables if faults else ():
        table.warnings.append(QualityWarning("bad_rows", " ".join(faults)))
    return tables


class _Reader:
    """Walks down the outer objects by itself, and has the json module decode the arrays' items."""

    def __init__(self, member: Member) -> None:
        self.facts: dict[str, Any] = {}  #: The single values in the outer objects.
        self.chars = 0
        self.is_cut_short = False
        self.bad_records = self.first_bad_line = 0
        self._pieces = codecs.iterdecode(text_chunks(member), "utf-8", "replace")
        self._decode = json.JSONDecoder(strict=False, parse_int=float).raw_decode
        self._text = ""
        self._at = 0
        self._lines_before = 0

    def batches(self) -> Iterator[tuple[Path, list[Any]]]:
        """The items of each array, some at a time, with the keys that lead to it."""
        try:
            if self._is_one_document():
                while self._peek():
                    yield from self._walk(())
            else:
                yield from self._sequence()
        except _CutShortError:
            self.is_cut_short = True
        except json.JSONDecodeError as error:
            raise NoTableError(
                f"the JSON is damaged at line {self._line(error.pos)} ({error.msg}): correct it, "
                "or export it again"
            ) from None
        except RecursionError:
            raise _too_deep() from None

    def _is_one_document(self) -> bool:
        while len(self._text) < CHUNK_BYTES and self._read_more():
            pass
        if self._peek() not in ("{", "["):
            return False
        try:
            end = self._decode(self._text, self._at)[1]
        except json.JSONDecodeError as error:  # It is longer than what is here, or it is torn.
            first_line, _, rest = self._text[self._at :].partition("\n")
            is_torn = error.pos <= self._at + len(first_line) + 1
            return not (is_torn and re.match(r'\{".*\}\s*\{"', rest))
        return self._after_blanks(end) == len(self._text)

    def _sequence(self) -> Iterator[tuple[Path, list[Any]]]:
        values: list[Any] = []
        count, since = 0, self.chars
        while self._peek():
            line_start = self._at
            try:
                value = self._value()
                if not isinstance(value, (dict, list)):
                    raise json.JSONDecodeError("no record", "", line_start)
                values.append(value)
                count += 1
            except (json.JSONDecodeError, _CutShortError):
                self._skip_bad_record()
            if self.chars > since:
                yield (), values
                values, since = [], self.chars
        yield (), values
        if self.bad_records > max(_FEW_BAD_RECORDS, _MAX_BAD_SHARE * count):
            raise NoTableError(
                f"line {self.first_bad_line} is no JSON, and {self.bad_records - 1} more lines "
                "are bad: correct the file"
            )

    def _skip_bad_record(self) -> None:
        self.first_bad_line = self.first_bad_line or self._line(self._at)
        self.bad_records += 1
        while not (match := _NEXT_RECORD.search(self._text, self._at)):
            self._at = max(self._at, len(self._text) - 1)
            if not self._read_more():
                self._at = len(self._text)
                return
        self._at = match.end()

    def _walk(self, path: Path) -> Iterator[tuple[Path, list[Any]]]:
        if len(path) > MAX_JSON_DEPTH:
            raise _too_deep()
        opening = self._peek()
        if opening == "[" or _ROW_KEY.match(self._text, self._at):
            yield from self._items(path, keyed=opening == "{")
        elif opening == "{":
            self._at += 1
            while not self._closes("}"):
                yield from self._walk((*path, self._key()))
        else:
            self.facts.setdefault(path[-1] if path else "", self._value())

    def _items(self, path: Path, keyed: bool) -> Iterator[tuple[Path, list[Any]]]:
        self._at += 1
        values: list[Any] = []
        since = self.chars
        try:
            while not self._closes("}" if keyed else "]"):
                if keyed:
                    self._key()
                values.append(self._value())
                if self.chars > since:
                    yield path, values
                    values, since = [], self.chars
        except _CutShortError:
            yield path, values
            raise
        yield path, values

    def _closes(self, bracket: str) -> bool:
        if not (found := self._peek()):
            raise _CutShortError
        self._at += found == bracket
        return found == bracket

    def _key(self) -> str:
        key = self._value()
        if not self._closes(":"):
            raise json.JSONDecodeError("Expecting ':'", "", self._at)
        self._peek()
        return str(key)[:200]

    def _peek(self) -> str:
        """The next character that is no blank or comma. Empty at the end."""
        while True:
            self._at = self._after_blanks(self._at)
            if len(self._text) - self._at > _LOOK_AHEAD_CHARS or not self._read_more():
                return self._text[self._at : self._at + 1]

    def _after_blanks(self, at: int) -> int:
        blanks = _BLANKS.match(self._text, at)
        return blanks.end() if blanks else at

    def _value(self) -> Any:
        while True:
            try:
                value, self._at = self._decode(self._text, self._at)
                return value
            except json.JSONDecodeError as error:
                at_end = len(self._text) - error.pos < _TORN_WORD_CHARS
                if not at_end and not error.msg.startswith("Unterminated"):
                    raise
            if len(self._text) - self._at > MAX_JSON_RECORD_BYTES:
                raise InputError(
                    f"a JSON record is longer than the limit of {MAX_JSON_RECORD_BYTES // 10**6} "
                    "MB: write one record for each sample or packet"
                )
            if not self._read_more():
                raise _CutShortError

    def _read_more(self) -> bool:
        piece = next(self._pieces, None)
        if piece is not None:
            self._lines_before += self._text.count("\n", 0, self._at)
            self._text, self._at = self._text[self._at :] + piece, 0
            self.chars += len(piece)
        return piece is not None

    def _line(self, at: int) -> int:
        return self._lines_before + self._text.count("\n", 0, at) + 1


def _too_deep() -> InputError:
    return InputError(f"the JSON nests deeper than the limit of {MAX_JSON_DEPTH}")

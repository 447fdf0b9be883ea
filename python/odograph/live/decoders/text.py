"""Finds out what form one sender's text has: rows of cells, JSON or labelled values."""

import json
import re
from typing import Any

from odograph._core import InputError, io
from odograph.formats._layout import table_in
from odograph.formats._limits import MAX_HEADER_LINES, MAX_LINE_BYTES
from odograph.formats._member import Member
from odograph.formats._names import columns_named
from odograph.formats._table import NoTableError, Table
from odograph.formats._text import decoded
from odograph.live._fixes import RECEIVER_LINE
from odograph.live.decoders._parts import RECEIVER, RESTART, UNREADABLE, Part, unreadable
from odograph.live.decoders.labelled import LabelledLines
from odograph.live.decoders.records import Records, flat_records
from odograph.live.decoders.sensor_logger import is_push, push_parts
from odograph.live.decoders.table import TableRows

_FIRST_ROWS = 16
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_REST_OF_LINE = re.compile(rb"[^\r\n]*[\r\n]*")
#: A name and its number, which the bytes of a MAC address are not.
_LABELLED = re.compile(
    rb"(?<![\w:])(?:[A-Za-z_]\w{0,60}|[)\]]) ?[:=][ \t]{0,8}[-+.\d][-+.\deE]{0,40}(?![\w:.])"
)
_MAX_KEPT_HEADER_BYTES = 4096
#: JSON may grow to this many times its size, as its rows inherit the fields beside them.
_MAX_GROWTH = 16
#: Numbers stay text, which is quicker and keeps every digit.
_JSON = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


class TextDecoder:
    """`header` is the last that the sender gave. It names the columns of rows that come without."""

    def __init__(self, names: tuple[str, ...] | None, header: bytes = b"") -> None:
        self.header = header
        self._names = names
        self._rest = b""
        self._head: list[bytes] = []
        self._table: TableRows | None = None
        #: What a stream's first lines give as records. None once it is known to consist of those.
        self._first_records: list[Part] | None = []
        self._record_rows = 0
        self._first_lines = 0
        self._records = Records(names)
        self._labelled = LabelledLines()

    def feed(self, data: bytes, *, last: bool) -> list[Part]:
        """The next bytes of a stream, cut anywhere."""
        text = self._rest + data
        cut = len(text) if last else max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
        self._rest = text[cut:]
        overlong = len(self._rest) > MAX_LINE_BYTES
        self._rest = b"" if overlong else self._rest
        parts: list[Part] = []
        for lines, sentence in _around_sentences(text[:cut]):
            parts += self._stream_lines(lines, last=False) + sentence
        if last and self._table is None:
            parts += self._stream_lines(b"", last=True)
        return parts + unreadable(overlong)

    def interrupt(self) -> None:
        """The stream was cut, so its unfinished line is dropped."""
        self._rest = b""

    def message(self, data: bytes) -> list[Part]:
        """Whole lines, or one JSON value over any number of lines."""
        data = data.removeprefix(_BYTE_ORDER_MARK).strip(b"\0\r\n ")
        if data.startswith((b"{", b"[")):
            found = self._json(data)
            return self._of_use(self._record_lines(data.splitlines()) if found is None else found)
        parts: list[Part] = []
        for lines, sentence in _around_sentences(data + b"\n"):
            parts += self._message_lines(lines) + sentence
        return parts

    def _of_use(self, parts: list[Part]) -> list[Part]:
        """Records without samples are a sender's other news, unless it never sends any."""
        self._record_rows += len(parts)
        return parts if self._record_rows else unreadable(1)

    def _stream_lines(self, text: bytes, last: bool) -> list[Part]:
        if self._table:
            return self._rows(self._table, text)
        lines = list(filter(bytes.strip, text.removeprefix(_BYTE_ORDER_MARK).splitlines()))
        if self._first_records is None:
            return self._record_lines(lines)
        # A boot message may look like a record, so only as many as would make a table decide.
        for number, line in enumerate(lines):
            is_json = line.lstrip().startswith(b'{"')
            may_be_record = is_json or len(self._head) <= MAX_HEADER_LINES
            found = self._record_lines([line]) if may_be_record else []
            parts = [part for part in found if part.heading is not UNREADABLE]
            self._first_records += parts
            self._record_rows += sum(part.text.count(b"\n") for part in parts)
            if self._record_rows >= _FIRST_ROWS:
                return self._as_records() + self._record_lines(lines[number + 1 :])
            if not parts and not is_json:
                self._head.append(line)
        self._first_lines += len(lines)
        is_overdue = last or self._first_lines > MAX_HEADER_LINES + _FIRST_ROWS
        if not is_overdue and (not lines or len(self._head) < _FIRST_ROWS):
            return []
        table = self._table_in(self._head)
        if last and table is None and self._record_rows:
            return self._as_records()
        if table is None or (len(table.rows) < _FIRST_ROWS and not last):
            if is_overdue or sum(map(len, self._head)) > 4 * MAX_LINE_BYTES:
                raise InputError(
                    "the input has no rows of numbers: send CSV rows, or JSON lines or labelled "
                    "values with names such as ax, ay and az. Check --baud, and for binary frames "
                    "give --frame"
                )
            return []
        self._table, rows = self._rows_of(table, self._head)
        self._head = []
        return self._rows(self._table, rows)

    def _as_records(self) -> list[Part]:
        parts, self._first_records, self._head = self._first_records or [], None, []
        return parts

    def _rows(self, table: TableRows, text: bytes) -> list[Part]:
        """A header that comes again shows that the sensor has restarted."""
        first, *others = text.split(table.header) if table.header else [text]
        parts = table.parts(first)
        for rows in others:
            parts += [Part(None, RESTART, b""), *table.parts(rows)]
        return parts

    def _message_lines(self, text: bytes) -> list[Part]:
        """Any message may begin with a header, which holds from then on."""
        table = self._table
        if table and table.header and text.startswith(table.lines_above):
            return table.parts(text[len(table.lines_above) :])
        first = _REST_OF_LINE.match(text)[0]  # type: ignore[index]
        is_row = table and io.cell_kinds(first.rstrip(), table.separator).count("n") > 1
        if table and is_row and not _is_labelled(first):
            return table.parts(text)
        lines = list(filter(bytes.strip, text.splitlines()))
        if lines and 2 * sum(map(_is_labelled, lines)) > len(lines):
            return self._record_lines(lines)
        found = self._table_in(lines[: 2 * MAX_HEADER_LINES]) if lines else None
        if found and (found.has_header or len(found.kinds) > 2):
            self._table, rows = self._rows_of(found, lines)
            return self._table.parts(rows)
        if len(lines) == 1 and _is_header(lines[0]):
            self.header, self._table = lines[0], None
            return []
        return unreadable(len(lines))

    def _table_in(self, lines: list[bytes]) -> Table | None:
        try:
            return table_in(lines, Member("stream", lambda _: iter(())))
        except NoTableError:
            return None

    def _rows_of(self, table: Table, lines: list[bytes]) -> tuple[TableRows, bytes]:
        """Also returns the rows among the lines."""
        above, rows = lines[: table.first_line], lines[table.first_line :]
        if self.header and not table.has_header:
            known = self._table_in([self.header, *table.rows[: 2 * _FIRST_ROWS]])
            if (
                known
                and known.has_header
                and len(known.kinds) == len(table.kinds)
                and not known.refusal
            ):
                table, above = known, [self.header]
        parted = TableRows(table, above, self._names)
        if parted.header and len(parted.header) <= _MAX_KEPT_HEADER_BYTES:
            self.header = parted.header
        return parted, b"\n".join([*parted.early_rows, *rows, b""])

    def _record_lines(self, lines: list[bytes]) -> list[Part]:
        parts: list[Part] = []
        bad = 0
        for line in filter(None, map(bytes.strip, lines)):
            if (
                line.startswith((b"{", b"["))
                and (found := self._json(line.rstrip(b","))) is not None
            ):
                parts += found
            elif b'"' not in line and (records := self._labelled.records(line)) is not None:
                for record in records:
                    parts += self._records.parts(record)
            else:
                bad += line not in (b"[", b"]")
        return parts + unreadable(bad)

    def _json(self, data: bytes) -> list[Part] | None:
        """None if it is not one JSON value."""
        try:
            value: Any = _JSON.decode(data.decode(errors="replace"))
        except (ValueError, RecursionError):
            return None
        if is_push(value):
            return push_parts(value)
        parts: list[Part] = []
        room = _MAX_GROWTH * len(data)
        for record in flat_records(value):
            room -= len(record) + sum(map(len, record.values()))
            if room < 0:
                return unreadable(1)
            parts += self._records.parts(record)
        return parts


def _is_labelled(line: bytes) -> bool:
    if (b":" not in line and b"=" not in line) or not _LABELLED.search(line):
        return False
    return io.cell_kinds(line, ",").count("n") < 3


def _is_header(line: bytes) -> bool:
    """Whether the line names three axes or more."""
    if len(line) > _MAX_KEPT_HEADER_BYTES:
        return False
    names = re.split("[,;\t|]" if re.search(b"[,;\t|]", line) else " ", decoded(line))
    return sum(column.axis is not None for column in columns_named(names, [])) > 2


def _around_sentences(text: bytes) -> list[tuple[bytes, list[Part]]]:
    """Runs of lines, each with the sentence of a GPS receiver that ends it."""
    if b"$" not in text:
        return [(text, [])]
    runs = []
    start = 0
    while match := RECEIVER_LINE.search(text, start):
        line = max(start, *(text.rfind(end, start, match.start()) + 1 for end in (b"\n", b"\r")))
        end = _REST_OF_LINE.match(text, match.start()).end()  # type: ignore[union-attr]
        torn = unreadable(bool(text[line : match.start()].strip()))
        runs.append((text[start:line], [*torn, Part(None, RECEIVER, text[line:end])]))
        start = end
    return [*runs, (text[start:], [])]

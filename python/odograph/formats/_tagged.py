"""Logs in which each row holds one sensor, and a tag in the row says which."""

import re
from collections import Counter
from dataclasses import replace

from odograph._core import io
from odograph.formats._layout import names_in, table_in
from odograph.formats._member import Member
from odograph.formats._names import Column, columns_named, sensor_named, sensor_tagged
from odograph.formats._table import NoTableError, Table
from odograph.formats._text import decoded, line_chunks

_MAYBE_TAGGED = re.compile(rb"acc|gyr|mag|grav|(?<![\w.])[ag](?![\w.])", re.IGNORECASE)
_REMARK = (b"#", b"%", b"//")
_SAMPLE_LINES = 200
_HEAD_ROWS = 1000
_TAG_PLACES = 5  # The tag is among so many first cells.
_MAX_TAGS = 1000
_MAX_TABLES = 64
_MIN_TAGGED_SHARE = 0.9


def tagged_tables(member: Member, lines: list[bytes]) -> list[Table]:
    """A table for each tag of a sensor or of GPS, given the first lines. None if it has no tags.

    Each table's parser takes all of the log's lines, and passes over those of the other tags.
    """
    found = _tag_place(lines)
    if found is None:
        return []
    separator, place = found
    first = next((i for i, line in enumerate(lines) if _tag_in(line, separator, place)), len(lines))
    preamble = [line for line in lines[:first] if line.strip()]
    shared = names_in(preamble[-1], separator) if preamble else []
    if len(shared) < place + 4 or any(io.cell_kinds(name.encode(), "\t") == "n" for name in shared):
        shared = []
    own = _own_names(preamble, separator) if place == 0 else {}
    if any(map(sensor_named, own)):
        shared = []
    if any(column.axis is not None and not column.bare for column in columns_named(shared, [])):
        return []  # The columns name their sensors, so the text in the rows is no tag.
    tables = []
    for tag, (number, rows) in _first_rows(member, separator, place, own).items():
        name = decoded(tag)
        try:
            table = table_in(rows, member.part(sensor_tagged(name) or name), separator)
        except NoTableError:
            continue
        names = shared or own.get(name.lower(), [])
        table.rename(names if len(names) <= len(table.kinds) else list(filter(None, names)))
        if place < len(table.kinds):
            table.columns[place] = Column(place, quantity="skip")
            table.tag, table.first_line, table.has_header = (place, tag), number, bool(names)
            table.preamble, table.refusal = [decoded(line[:2000]) for line in preamble], ""
            table.format = "tagged rows"
            for column in table.holding("time"):  # Android stamps its sensors in nanoseconds.
                column.rank = int(column.scale == 1e-9)
            tables.append(_only_fixes_of_gps(table))
    return tables


def _tag_in(line: bytes, separator: str, place: int) -> bytes:
    """The cell at that place, if it is text and numbers follow it."""
    kinds = io.cell_kinds(line, separator)
    is_row = kinds[place : place + 1] == "t" and kinds[place:].count("n") >= 3
    return (
        io.split_cells(line, separator)[place] if is_row and not line.startswith(_REMARK) else b""
    )


def _tag_place(lines: list[bytes]) -> tuple[str, int] | None:
    """The separator, and the number of the cell that holds the tag."""
    sample = [line for line in lines[-_SAMPLE_LINES:] if not line.startswith(_REMARK)]
    votes: Counter[tuple[str, int]] = Counter()
    for line in list(filter(_MAYBE_TAGGED.search, sample))[-_SAMPLE_LINES // 10 :]:
        for separator in ",\t;| ":
            for place in range(_TAG_PLACES):
                tag = decoded(_tag_in(line[:2000], separator, place)[:100])
                votes[separator, place] += bool(sensor_tagged(tag))
    for separator in ",;\t":  # The sensors' rows may be rare among others, and yet be named above.
        remarks = [line for line in lines[:_SAMPLE_LINES] if line.startswith(_REMARK)]
        votes[separator, 0] += 3 * any(map(sensor_named, _own_names(remarks, separator)))
    # Blanks also part the words of a tag, so the other separators go first.
    for separator, place in sorted(votes, key=lambda key: (key[0] == " ", -votes[key])):
        if votes[separator, place] < 3:
            continue
        rows = [kinds for line in sample if "n" in (kinds := io.cell_kinds(line, separator))]
        texts = sum(kinds[place : place + 1] == "t" for kinds in rows)
        if rows and texts >= _MIN_TAGGED_SHARE * len(rows):
            return separator, place
    return None


def _own_names(preamble: list[bytes], separator: str) -> dict[str, list[str]]:
    """The names of the columns by tag, from lines such as `# Accel,time,x,y,z`."""
    found = {}
    for line in preamble:
        quoted = re.search(rb":\s*'(\w+%s.*)'" % re.escape(separator.encode()), line[:2000])
        names = names_in(quoted[1] if quoted else line[:2000], separator)
        if len(names) > 3:
            columns = columns_named(names[1:], [])
            if any(column.axis is not None or column.quantity == "lat" for column in columns):
                found[names[0].lower()] = names
    return found


def _first_rows(
    member: Member, separator: str, place: int, named: dict[str, list[str]]
) -> dict[bytes, tuple[int, list[bytes]]]:
    """For each tag of use, the number of its first line, and its first rows.

    The whole log is searched, since it may hold one sensor after the other.
    """
    cell = rb"[^%s\n]*" % re.escape(separator.encode())
    pattern = rb"^(?:%s%s){%d}(%s)" % (cell, re.escape(separator.encode()), place, cell)
    if separator == " ":
        pattern = rb"^[ \t]*(?:\S+[ \t]+){%d}(\S+)" % place
    cells = re.compile(pattern, re.MULTILINE)
    found: dict[bytes, tuple[int, list[bytes]]] = {}
    done: set[bytes] = set()
    number = 0
    for chunk in line_chunks(member):
        text = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        for written in [each for each in dict.fromkeys(cells.findall(text)) if each not in done]:
            tag = io.split_cells(written, "\t" if separator == " " else separator)[0]
            name = decoded(tag[:100])
            if len(done) < _MAX_TAGS and not (sensor_tagged(name) or name.lower() in named):
                done.add(written)
            if written in done or len(done) >= _MAX_TAGS:
                continue
            for at, line in enumerate(text.split(b"\n")):
                if written in line and _tag_in(line, separator, place) == tag:
                    rows = found.setdefault(tag, (number + at, []))[1]
                    rows.append(line)
                    if len(rows) >= _HEAD_ROWS:
                        done.add(written)
                        break
            if tag not in found:
                done.add(written)
            if len(found) >= _MAX_TABLES:
                return found
        number += text.count(b"\n")
    return found


def _only_fixes_of_gps(table: Table) -> Table:
    """Android logs fixes of several providers, and a fix may have the receiver's clock too."""
    if not table.holding("lat") or table.holding("acc"):
        return table
    for column in table.holding("time")[1:]:
        column.quantity = ""
    for column in table.named("provider"):
        for cell in table.cells(column):
            if cell.lower() == b"gps":
                return replace(table, fix_filters=[(column.index, cell)])
    return table

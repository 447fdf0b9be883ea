"""Logs in which each row holds one sensor, and a tag in the row says which."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace

from odograph._core import io
from odograph._types.warnings import QualityWarning
from odograph.formats._layout import names_in, table_in
from odograph.formats._member import Member
from odograph.formats._names import (
    Column,
    are_sensor_tags,
    columns_named,
    sensor_named,
    sensor_tagged,
    squashed,
)
from odograph.formats._table import NoTableError, Table
from odograph.formats._text import decoded, line_chunks

_MAYBE_TAGGED = re.compile(rb"acc|gyr|mag|grav|(?<![\w.])[ag](?![\w.])", re.IGNORECASE)
_REMARK = (b"#", b"%", b"//")
_SAMPLE_LINES = 200
_HEAD_ROWS = 1000
_TAG_PLACES = 6  # The tag is among so many first cells.
_MAX_TAGS = 1000
_MAX_TABLES = 64
_MIN_TAGGED_SHARE = 0.9
#: A tag is a garbled form of one that it resembles, if that has so many times its rows.
_GARBLED_RATIO = 20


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
    told = [name for name in shared if name and ":" not in name]  # A colon marks a setting.
    if (
        len(shared) <= place
        or len(told) < 4
        or any(io.cell_kinds(name.encode(), "\t") == "n" for name in shared)
    ):
        shared = []
    own = _own_names(preamble, separator) if place == 0 else {}
    if any(map(sensor_named, own)):
        shared = []
    if any(column.axis is not None and not column.bare for column in columns_named(shared, [])):
        return []  # The columns name their sensors, so the text in the rows is no tag.
    if shared and columns_named(shared, [])[place].quantity != "label":
        # Under an unknown name, the text may be an activity, such as accelerating or standing.
        tags = {decoded(_tag_in(line, separator, place)) for line in lines[-_SAMPLE_LINES:]}
        kinds = {sensor_named(sensor_tagged(tag)) for tag in tags if tag}
        if "" in kinds and len(kinds) < 3:
            return []
    firsts, counts = _first_rows(member, separator, place, own)
    garbled = _garbled(counts, list(firsts), own)
    tables = []
    for tag, (number, rows) in ((t, found) for t, found in firsts.items() if t not in garbled):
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
    for table in tables if garbled else ():
        text = f"{sum(counts[tag] for tag in garbled)} row(s) have a garbled tag and were left out"
        example = decoded(garbled[0][:40])
        table.warnings.append(QualityWarning("bad_rows", f"{text}, such as {example!r}."))
    return tables


def _garbled(counts: Counter[bytes], used: list[bytes], named: dict[str, list[str]]) -> list[bytes]:
    """The rare tags that are part of a frequent one, or hold it, as those of torn lines do."""
    keys = {tag: squashed(unicodedata.normalize("NFKC", decoded(tag[:200]))) for tag in counts}

    def is_form_of(tag: bytes, other: bytes) -> bool:
        short, long = sorted((keys[tag], keys.get(other, "")), key=len)
        is_alike = short == long or (len(short) > 2 and short in long)
        return is_alike and _GARBLED_RATIO * counts[tag] < counts[other]

    stated = {names[0].encode() for names in named.values()}
    rare = (tag for tag in counts if tag not in stated and not tag.startswith(_REMARK))
    return [tag for tag in rare if any(is_form_of(tag, other) for other in used)]


def _tag_in(line: bytes, separator: str, place: int) -> bytes:
    """The cell at that place, if it is text and the line holds numbers."""
    kinds = io.cell_kinds(line, separator)
    is_row = kinds[place : place + 1] == "t" and kinds.count("n") >= 3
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
    # The sensors' rows may be rare among others, and yet be named above.
    remarks = [line for line in lines[:_SAMPLE_LINES] if line.startswith(_REMARK)]
    named = [mark for mark in ",;\t" if any(map(sensor_named, _own_names(remarks, mark)))]
    votes.update({(separator, 0): 3 for separator in named})
    # Blanks also part the words of a tag, so the other separators go first.
    for separator, place in sorted(votes, key=lambda key: (key[0] == " ", -votes[key])):
        tags = (decoded(_tag_in(line, separator, place)) for line in sample)
        if votes[separator, place] < 3 or not (separator in named or are_sensor_tags(tags)):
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
) -> tuple[dict[bytes, tuple[int, list[bytes]]], Counter[bytes]]:
    """For each tag of use, the number of its first line, and its first rows; and all tags' counts.

    The whole log is searched, since it may hold one sensor after the other.
    """
    cell = rb"[^%s\n]*" % re.escape(separator.encode())
    pattern = rb"^(?:%s%s){%d}(%s)" % (cell, re.escape(separator.encode()), place, cell)
    if separator == " ":
        pattern = rb"^[ \t]*(?:\S+[ \t]+){%d}(\S+)" % place
    cells = re.compile(pattern, re.MULTILINE)
    found: dict[bytes, tuple[int, list[bytes]]] = {}
    done: set[bytes] = set()
    counts: Counter[bytes] = Counter()
    number = 0
    for chunk in line_chunks(member):
        text = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        for written, count in Counter(cells.findall(text)).items():
            tag = io.split_cells(written, "\t" if separator == " " else separator)[0]
            if tag in counts or len(counts) < _MAX_TAGS:
                counts[tag] += count
            if written in done:
                continue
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
                return found, counts
        number += text.count(b"\n")
    return found, counts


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

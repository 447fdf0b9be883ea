"""Settles what a device's tables hold from their first rows, by the rules for an export's files."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError
from odograph._types.recording import rate_of
from odograph._types.warnings import QualityWarning
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._layout import table_in
from odograph.formats._limits import MAX_HEADER_LINES
from odograph.formats._member import Member
from odograph.formats._names import Column, named_columns
from odograph.formats._streams import Stream
from odograph.formats._table import NoTableError, Table
from odograph.formats._table_source import TableSource
from odograph.formats._tables import named
from odograph.formats._tagged import tagged_tables
from odograph.formats._text import decoded
from odograph.live._fixes import is_local_column
from odograph.live.decoders._labels import kind_named, names_by_count
from odograph.live.decoders._parts import Heading

#: Fewer rows beside a longer table are remains of torn lines.
_FEWEST_ROWS = 4
#: Two devices in turn make each row differ so much more from the next than from a later one.
_ALTERNATION = 3.0
_LONGEST_TURN = 4
#: No IMU is slower. Stamps that seem so, and that jump back more than once, are of two clocks.
_SLOWEST_HZ = 5.0

MIXED_DEVICES = QualityWarning(
    "mixed_devices",
    "The rows seem to come from several devices, or in no order, so the result is wrong. Give each "
    "sensor a name, in a column or field called device, or a topic of its own.",
)
_UNKNOWN_SIGN = QualityWarning(
    "unknown_sign",
    "Android's sign was assumed. From an iPhone, left and right then swap and the track is "
    "mirrored. Give --phone ios, or --phone android with standardised units.",
)


@dataclass(frozen=True)
class Reading:
    """What the user says about every device."""

    hints: Hints
    phone: str | None = None  #: `android` or `ios`, whose sign Sensor Logger does not send.


class Layout:
    """`streams` has each with its heading; the first leads, and the others are timed to it."""

    def __init__(self, heads: Mapping[Heading, bytes], reading: Reading) -> None:
        if any(heading.name == "totalacceleration" for heading in heads):
            reading = replace(reading, phone="android")
        fewest = min(_FEWEST_ROWS, max(text.count(b"\n") for text in heads.values()))
        headings = {
            table: heading
            for heading, text in heads.items()
            if text.count(b"\n") >= fewest and (table := table_of(heading, text, reading))
        }
        if not headings:
            raise InputError("it has no rows of numbers: send the samples as numbers")
        source = TableSource(list(headings), reading.hints)
        self.specific_force = source.specific_force
        self.streams = [(headings[stream.table], stream) for stream in source.streams]
        lead = source.streams[0]
        self.is_dated = "ambiguous_date" not in source.warnings
        self.zone = reading.hints.zone or lead.table.zone
        self.has_gyroscope = any("gyr" in stream.columns for stream in source.streams)
        self.rate_hz = lead.timing.rate_hz or 0.0
        has_two_clocks = False
        if not self.rate_hz:
            steps_s = _stamp_steps_s(lead)
            self.rate_hz = rate_of(np.cumsum(np.r_[0.0, steps_s[steps_s >= 0]]))
            has_two_clocks = self.rate_hz < _SLOWEST_HZ and int((steps_s < 0).sum()) > 1
        self.warnings = dict(source.warnings)
        if _UNKNOWN_SIGN.code in self.warnings:
            self.warnings[_UNKNOWN_SIGN.code] = _UNKNOWN_SIGN
        if has_two_clocks or _alternates(lead):
            self.warnings[MIXED_DEVICES.code] = MIXED_DEVICES


def table_of(heading: Heading, text: bytes, reading: Reading) -> Table | None:
    """Its columns are named by the user, by the header and the vendor, or by their count."""
    content = heading.lines + text
    member = Member(f"{heading.name or 'stream'}.csv", lambda _: iter([content]))
    lines = content.splitlines()[: 2 * MAX_HEADER_LINES]
    tagged = tagged_tables(member, lines) if heading.as_sent and heading.name else []
    own = [t for t in tagged if t.tag and kind_named(decoded(t.tag[1])) == heading.name]
    try:
        table = replace(own[0], member=member) if own else table_in(lines, member)
    except NoTableError:
        return None
    table.facts |= {"platform": reading.phone} if reading.phone else {}
    names = reading.hints.columns if heading.as_sent else None
    is_bare = not table.has_header and "t" not in table.kinds
    by_count = names_by_count(len(table.kinds.rstrip("-"))) if is_bare else None
    if by_count and not any(table.preamble) and not heading.name:
        names = names or by_count  # Without a banner, no vendor is told by the shape alone.
    _name_columns(table, names, reading.hints)
    if by_count and not (names or table.refusal or any(c.axis is not None for c in table.columns)):
        _name_columns(table, by_count, reading.hints)
    return table


def check_columns(names: tuple[str, ...]) -> None:
    named_columns([name for name in names if not is_local_column(Column(0, name))])


def _name_columns(table: Table, names: tuple[str, ...] | None, hints: Hints) -> None:
    """The readers of files know no fixes in a local frame, so those are named here."""
    local = [c for c in map(Column, range(len(names or ())), names or ()) if is_local_column(c)]
    skipped = {column.name for column in local}
    known = names and tuple("-" if name in skipped else name for name in names)
    named([table], Export.of([table.member]), replace(hints, columns=known))
    for column in local:
        table.columns[column.index] = column


def rows_in(table: Table, text: bytes, heading: Heading) -> bytes:
    """The text that the table was found in, from its first row on."""
    skipped = table.first_line - heading.lines.count(b"\n")
    return b"".join(text.splitlines(keepends=True)[skipped:]) if skipped > 0 else text


def raw_stamps(columns: Floats) -> Floats:
    """From a time column, which a column of nanoseconds may follow."""
    return columns[:, 0] + 1e-9 * columns[:, 1] if columns.shape[1] > 1 else columns[:, 0]


def _stamp_steps_s(lead: Stream) -> Floats:
    timing = lead.timing
    stamps = [column for column in (timing.column, timing.nanos) if column]
    rows = lead.table.peek([next(iter(lead.columns.values()))[0], *stamps], lead.filters)
    return np.diff(raw_stamps(rows[np.isfinite(rows).all(axis=1), 1:])) * timing.scale


def _alternates(lead: Stream) -> bool:
    values = lead.table.peek(next(iter(lead.columns.values())), lead.filters)
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < _LONGEST_TURN * _FEWEST_ROWS:
        return False
    lags = range(1, _LONGEST_TURN + 1)
    next_row, *later = (np.median(np.abs(values[n:] - values[:-n]).sum(axis=1)) for n in lags)
    return bool(next_row > _ALTERNATION * min(later) > 0)

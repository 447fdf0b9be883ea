"""Reads a GPS track of its own, and puts it on a recording's clock."""

import re
from datetime import datetime, tzinfo

import numpy as np

from odograph._base.files import PathLike
from odograph._core import InputError
from odograph._types.gps_track import GpsTrack, on_clock_of, only, shifted
from odograph.formats._dates import first_row_time, settle_date_order
from odograph.formats._export import Export
from odograph.formats._gps_table import fix_columns, fixes_in
from odograph.formats._gpx import read_gpx
from odograph.formats._hints import Hints
from odograph.formats._kinds import kind_of, why_unread
from odograph.formats._member import Member
from odograph.formats._nmea import SENTENCE, read_nmea
from odograph.formats._source import Source
from odograph.formats._table import NoTableError
from odograph.formats._tables import tables_in
from odograph.formats._text import small_text
from odograph.formats._time_columns import choose_timing

_EPOCH_SIZE_S = 7e8


def track_in(path: PathLike, hints: Hints) -> tuple[GpsTrack, str]:
    """The track, and the name of its format."""
    try:
        members = Export(path).members
        for member in members:
            try:
                track, name = _read(member, hints)
            except NoTableError:
                if len(members) == 1:
                    raise
                continue
            track.start_time = in_zone(track.start_time, hints.zone)
            return track, name
        raise InputError("none of its files holds a GPS track")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def in_zone(moment: datetime | None, zone: tzinfo | None) -> datetime | None:
    if moment is None or zone is None:
        return moment
    return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)


def _read(member: Member, hints: Hints) -> tuple[GpsTrack, str]:
    start = member.start()
    if re.match(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<", start[:400].replace(b"\0", b"")):
        if "TCX" in (cause := why_unread(member)):
            raise NoTableError(cause)
        return read_gpx(member), "GPX"
    is_text = kind_of(member) == "text"
    if is_text and (SENTENCE.search(start) or SENTENCE.search(small_text(member).encode())):
        return read_nmea(member), "NMEA"
    table = next(filter(fix_columns, tables_in([member], Hints())), None)
    if table is None:
        raise NoTableError("it is not GPX or NMEA, and has no columns called lat and lon")
    columns, filters = fix_columns(table), list(table.fix_filters)
    if not settle_date_order(table, hints):
        raise InputError("its dates may have the day or the month first: give date_order=")
    if not table.holding("time") and "d" not in table.kinds:
        raise InputError("the track has no times: add a column called t, in seconds")
    timing = choose_timing(table, columns["lat"], filters, Hints(), shared=True, fixes=True)
    track, origin_s = fixes_in(table, timing, filters, None)
    if track is None:
        raise InputError("it has no valid fix: record in the open")
    if timing.since_1970_s is not None:
        first = timing.moment(origin_s)
        return shifted(track, 0.0, first), "table"
    if timing.of_day_s:
        track.start_time = first_row_time(table)
        track._utc_of_day_s = None if track.start_time else origin_s
        return track, "table"
    return shifted(track, origin_s, None), "table"


def aligned(track: GpsTrack, source: Source, start: datetime | None, hints: Hints) -> GpsTrack:
    """The track in seconds from the recording's first sample, which was taken at `start`."""
    own_start = in_zone(track.start_time, hints.zone)
    if own_start is None and track._utc_of_day_s is None:
        # Seconds are on the file's own clock, unless that one counts from 1970 and they do not.
        dated = source.origin_s > _EPOCH_SIZE_S and track.t[0] < _EPOCH_SIZE_S
        return shifted(track, (hints.gps_offset_s or 0) - (0 if dated else source.origin_s), start)
    if own_start is not None:
        track = shifted(track, 0.0, own_start)
    track_is_local = own_start is not None and own_start.tzinfo is None
    comparable = start is not None and (start.tzinfo is None) == track_is_local
    if hints.gps_offset_s is not None and not comparable:
        return shifted(track, hints.gps_offset_s - track.t[0], start)
    track = shifted(on_clock_of(track, start, 0.0), hints.gps_offset_s or 0.0, start)
    for pause_s, length_s in source.pauses:  # The recording's clock stood still meanwhile.
        track = only(track, (track.t < pause_s) | (track.t > pause_s + length_s)) or track
        track.t = np.where(track.t > pause_s + length_s, track.t - length_s, track.t)
    return track

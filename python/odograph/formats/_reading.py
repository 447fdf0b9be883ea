"""One export being read: as a whole, or in blocks."""

import copy
from collections.abc import Iterator
from itertools import chain

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError
from odograph._core.input import Correction
from odograph._input.blocks import Blocks, in_blocks
from odograph._input.corrections import in_si, survey_units
from odograph._types.gps_track import GpsTrack, check_overlap, shifted
from odograph._types.provenance import path_text
from odograph._types.recording import BLOCK_ROWS, Recording, rate_of
from odograph._types.warnings import QualityWarning
from odograph.formats._export import Export, Readable, is_frame, name_of
from odograph.formats._hints import Hints
from odograph.formats._loggers import logger_source
from odograph.formats._member import Progress
from odograph.formats._source import Source
from odograph.formats._streams import Chunk
from odograph.formats._table_source import TableSource
from odograph.formats._tables import NO_TABLE, NoSamplesError, named, tables_of

#: No sensor that a walker wears is faster than this.
_MAX_RATE_HZ = 10_000


def _source_of(given: Readable, hints: Hints) -> Source:
    """Of several kinds of file in an export, text tables go first, and a logger's own file last."""
    if is_frame(given):
        from odograph.formats._frames import frame_tables

        return TableSource(named(frame_tables(given), Export.of([]), hints), hints)
    export = Export(given)
    is_logger_only = len(export.files) == 1 or all(m.base == "info" for m in export.members)
    has_cwa = any(".cwa" in member.name.lower() for member in export.files)
    if (is_logger_only or has_cwa) and (source := logger_source(export, hints)):
        return source
    failures = []
    for members in filter(None, (export.members, export.others)):
        try:
            tables = tables_of(members, export, hints)
            return TableSource(tables, hints, many_files=len(members) > 1)
        except NoSamplesError as error:
            failures.append(error)
    if source := logger_source(export, hints):
        return source
    raise next(iter(failures), InputError(NO_TABLE))


class Reading:
    """Every InputError from it starts with the path."""

    def __init__(self, path: Readable, hints: Hints, progress: Progress | None = None) -> None:
        self._path = path
        self._hints = hints
        self._progress = progress
        self._template: Recording | None = None
        self._correction = Correction()
        self._unit_warnings: list[QualityWarning] = []
        self._share = 0.0
        try:
            self.source = _source_of(path, hints)
        except InputError as error:
            raise self._named(error) from None

    def whole(self) -> Recording:
        rec = self._gathered()
        self._check_units(Blocks.of(rec))
        rec = self._in_si(rec)
        rec.warnings = self.warnings()
        return rec

    def blocks(self) -> Blocks:
        """The same samples as those of `whole`."""
        blocks = Blocks(lambda: in_blocks(self._parts()), keep=True)
        self._check_units(blocks)
        return blocks.each(self._in_si)

    def warnings(self) -> list[QualityWarning]:
        """Complete once all samples have been read."""
        return [*self.source.warnings.values(), *self._unit_warnings]

    def _gathered(self) -> Recording:
        """The parts, copied as they come into arrays sized by how far the file has been read."""
        arrays: dict[str, Floats] = {}
        rows = room = 0
        for part in self._parts():
            end = rows + len(part)
            if end > room:
                room = max(2 * room, int(1.2 * end / max(self._share, 1e-3)))
                room = min(room, 64 * max(end, BLOCK_ROWS))
            for name in ("t", "acc", "gyr", "mag"):
                if (values := getattr(part, name)) is not None:
                    if name not in arrays or len(arrays[name]) < room:
                        larger = np.empty((room, *values.shape[1:]))
                        larger[:rows] = arrays.get(name, values)[:rows]
                        arrays[name] = larger
                    arrays[name][rows:end] = values
            rows = end
        for name, values in arrays.items():
            setattr(part, name, values[:rows])
        return part

    def _advance(self, share: float) -> None:
        self._share = share
        if self._progress:
            self._progress(share)

    def _check_units(self, blocks: Blocks) -> None:
        """Faults other than one wrong unit throughout are left to the analysis."""
        survey = survey_units(blocks, self.source.acc_unit, self.source.gyr_unit)
        # With its units stated, the file has been read rightly: only an analysis must refuse.
        if survey.refusal() and self.source.acc_unit is None:
            raise self._named(InputError(survey.refusal()))
        if not survey.refusal() and not survey.has_changed():
            self._correction = survey.correction()
            found = (QualityWarning(*warning) for warning in survey.unit_warnings())
            self._unit_warnings = [each for each in found if each.code != "gyr_axes"]

    def _in_si(self, rec: Recording) -> Recording:
        corrected = copy.copy(rec)
        corrected.acc, corrected.gyr = in_si(self._correction, rec.acc, rec.gyr)
        return corrected

    def _named(self, error: InputError) -> InputError:
        return InputError(f"{name_of(self._path)}: {error}")

    def _parts(self) -> Iterator[Recording]:
        try:
            chunks = self.source.chunks(self._advance)
            start: list[Chunk] = []
            for chunk in chunks:
                start.append(chunk)
                if sum(len(t) for t, _ in start) >= BLOCK_ROWS:
                    break
            template = self._template = self._template or self._describe(start)
            for t, values in chain((start.pop(0) for _ in range(len(start))), chunks):
                part = copy.copy(template)
                part.t, part.acc = t, values["acc"]
                part.gyr, part.mag = values.get("gyr"), values.get("mag")
                yield part
            if template.gps and self._hints.gps is not None:
                check_overlap(template.gps, float(t[-1]))
        except InputError as error:
            raise self._named(error) from None

    def _describe(self, start: list[Chunk]) -> Recording:
        """All of a Recording but its samples."""
        if not start:
            raise InputError("it has no rows with a time and an acceleration: export it again")
        source, zone = self.source, self._hints.zone
        rate_hz = source.rate_hz or rate_of(np.concatenate([t for t, _ in start]))
        if rate_hz > _MAX_RATE_HZ and not source.rate_hz:
            source.warnings["time_unit"] = QualityWarning(
                "time_unit",
                f"The stamps give {rate_hz:.4g} samples a second, which no walker's sensor does. "
                "Look for thousands separators in them, or give time_unit= (--time-unit).",
            )
        moment = source.start_time
        if moment and zone:
            moment = moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
        rec = Recording(np.zeros((1, 3)), rate_hz=rate_hz, start_time=moment)
        rec.gps = self._gps(rec)
        rec._paths = path_text(self._path), path_text(self._hints.gps)
        rec._pauses_s = tuple(t_s for t_s, _ in source.pauses)
        if source.pauses:
            t_s, length_s = source.pauses[0]
            source.warnings["paused"] = QualityWarning(
                "paused",
                f"The recorder was paused {len(source.pauses)} time(s), first at {t_s:.1f} s for "
                f"{length_s:.1f} s. Times leave the pauses out, and no stride spans one.",
            )
        if rec.gps and (bad := {k: n for k, n in rec.gps.skipped.items() if k != "repeated"}):
            counts = ", ".join(f"{count} {cause}" for cause, count in bad.items())
            source.warnings["gps_skipped"] = QualityWarning(
                "gps_skipped", f"GPS fixes skipped: {counts}."
            )
        return rec

    def _gps(self, rec: Recording) -> GpsTrack | None:
        given = self._hints.gps
        if given is None:
            own = self.source.gps()
            return shifted(own, self._hints.gps_offset_s or 0.0, rec.start_time) if own else None
        from odograph.formats._gps import aligned, track_in

        track = given if isinstance(given, GpsTrack) else track_in(given, self._hints)[0]
        if len(track) == 0:
            check_overlap(track, 0.0)
        track = aligned(track, self.source, rec.start_time, self._hints)
        if track.t[-1] < 0:
            check_overlap(track, np.inf)
        return track

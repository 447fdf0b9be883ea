"""One device's rows as they come: torn lines, a restart and gaps are ordinary here."""

from collections.abc import Iterator

import numpy as np

from odograph._core import InputError
from odograph._types.warnings import QualityWarning
from odograph.live._fixes import LOCAL_COLUMNS, LiveFixes, is_local_column
from odograph.live._layout import Layout, Reading, rows_in, table_of
from odograph.live._limits import MAX_TABLES
from odograph.live._samples import Mark, Sampler, Samples
from odograph.live.decoders._parts import RECEIVER, RESTART, UNREADABLE, Heading, Part

_FIRST_ROWS = 16  # They settle the layout; without a stated rate, five times as many do.
#: A sensor with rows of its own is waited for this long, or for so many rows if all else fails.
_COMPANION_S = 2.5
_MOST_FIRST_ROWS = 1000
_MAX_HEAD_BYTES = 4_000_000
_BATCH_BYTES = 1 << 15


class LiveRows:
    """Holds the first rows until they show their layout, and from then on gives samples."""

    def __init__(self, reading: Reading, mark: Mark | None = None) -> None:
        self.sampler: Sampler | None = None
        self._reading = reading
        self._mark = mark
        self._fewest = _FIRST_ROWS * (1 if reading.hints.rate_hz else 5)
        self._wanted = self._fewest
        #: The rows of the tables that are not being read.
        self._heads: dict[Heading, bytes] = {}
        self._fixes = LiveFixes()
        self._bad_rows = 0
        self._warnings: dict[str, QualityWarning] = {}

    @property
    def is_scrap(self) -> bool:
        """Whether all that came is too little to be a sensor."""
        return self.sampler is None and self._most_rows() < _FIRST_ROWS

    def take(self, parts: list[Part]) -> list[Samples]:
        # Damaged rows hold numbers of any size, which the core judges.
        with np.errstate(all="ignore"):
            return [each for each in self._take(parts) if each]

    def flush(self, *, last: bool) -> list[Samples]:
        """The rows that wait for later ones. Unless it is the `last` time, few rows wait on."""
        with np.errstate(all="ignore"):
            return [each for each in self._flush(last) if each]

    def warnings(self) -> list[QualityWarning]:
        found, bad_rows = dict(self._warnings), self._bad_rows
        if self.sampler:
            found |= self.sampler.warnings()
            bad_rows += self.sampler.bad_rows
        if bad_rows:
            text = f"{bad_rows} torn or unreadable line(s) were left out."
            found["bad_rows"] = QualityWarning("bad_rows", text)
        if skipped := +self._fixes.skipped:
            counts = ", ".join(f"{count} {cause}" for cause, count in skipped.items())
            found["gps_skipped"] = QualityWarning("gps_skipped", f"Fixes skipped: {counts}.")
        return list(found.values())

    def _take(self, parts: list[Part]) -> Iterator[Samples | None]:
        texts: dict[Heading, list[bytes]] = {}
        size = 0
        for _, heading, text, _ in parts:
            if heading is UNREADABLE:
                self._bad_rows += len(text)
                continue
            if heading is RECEIVER or heading is RESTART or size > _BATCH_BYTES:
                yield from self._read(texts)
                texts, size = {}, 0
            if heading is RESTART:
                yield from self._restart()
            elif heading is not RECEIVER:
                texts.setdefault(heading, []).append(text)
                size += len(text)
            elif self.sampler and self.sampler.mark:
                self._fixes.hear(text, self.sampler.mark.t_s)
        yield from self._read(texts)

    def _flush(self, last: bool) -> Iterator[Samples | None]:
        if self.sampler is None and self._heads and (last or self._most_rows() >= self._fewest):
            yield from self._settle(is_final=True)
        if self.sampler:
            yield self.sampler.take({}, last=True)

    def _restart(self) -> Iterator[Samples | None]:
        yield from self._flush(last=False)
        if self.sampler:
            self.sampler.restart()
        else:
            self._heads = {}

    def _read(self, lists: dict[Heading, list[bytes]]) -> Iterator[Samples | None]:
        if not lists:
            return
        texts = {heading: b"".join(each) for heading, each in lists.items()}
        sampler = self.sampler
        for heading in [h for h in texts if sampler is None or h not in sampler.headings]:
            if (
                sampler is None
                or heading in self._heads
                or not self._adopt(heading, texts[heading])
            ):
                self._hold(heading, texts[heading])
        if sampler and sampler.lead_heading in texts:
            self._heads = dict.fromkeys(self._heads, b"")
        if sampler:
            yield sampler.take(texts)
        if self._heads and self._most_rows() >= self._wanted:
            yield from self._settle(is_final=self._most_rows() >= _MOST_FIRST_ROWS)

    def _hold(self, heading: Heading, text: bytes) -> None:
        if heading not in self._heads and len(self._heads) >= MAX_TABLES:
            del self._heads[min(self._heads, key=lambda each: len(self._heads[each]))]
        if sum(map(len, self._heads.values())) > _MAX_HEAD_BYTES:
            raise InputError(f"its first rows are over the limit of {_MAX_HEAD_BYTES} bytes")
        if heading not in self._heads:
            self._wanted = self._fewest
        self._heads[heading] = self._heads.get(heading, b"") + text

    def _most_rows(self) -> int:
        return max((text.count(b"\n") for text in self._heads.values()), default=0)

    def _settle(self, is_final: bool) -> Iterator[Samples | None]:
        """Also when the rows that were read have stopped, and rows of another layout come."""
        rows = self._most_rows()
        heads = {heading: text for heading, text in self._heads.items() if text}
        is_all = all(heading.as_sent and not heading.name for heading in heads)
        try:
            layout = Layout(heads, self._reading)
        except InputError:
            if self.sampler is None and (is_final or is_all):
                raise
            self._wanted = min(2 * rows, _MOST_FIRST_ROWS)
            if is_final:
                self._heads = dict.fromkeys(self._heads, b"")
            return
        enough = _COMPANION_S * layout.rate_hz
        if not (is_final or (is_all and not self.sampler) or rows >= enough) and (
            self.sampler or not layout.has_gyroscope
        ):
            self._wanted = min(int(enough) + 1, _MOST_FIRST_ROWS)
            return
        if old := self.sampler:
            yield old.take({}, last=True)
            self._mark, self._bad_rows = old.mark, self._bad_rows + old.bad_rows
            self._warnings |= old.warnings()
        self.sampler = Sampler(layout, self._mark, self._fixes)
        self._warnings |= layout.warnings
        self._wanted, self._heads = self._fewest, {}
        for heading in heads.keys() - self.sampler.headings:
            if not self._adopt(heading, heads[heading]):
                self._heads[heading] = b""
        yield self.sampler.take(
            heads | {h: rows_in(s.table, heads[h], h) for h, s in layout.streams}
        )

    def _adopt(self, heading: Heading, text: bytes) -> bool:
        """Whether a table that is not being read holds fixes, which are read from now on."""
        assert self.sampler
        table = table_of(heading, text, self._reading)
        if table is None or table.holding("acc"):
            return False
        if len(self.sampler.headings) < MAX_TABLES and self.sampler.add_fix_table(heading, table):
            return True
        if any(map(is_local_column, table.columns)):
            self._fixes.skipped[f"kind(s) without all of {', '.join(LOCAL_COLUMNS)}"] += 1
        if not self.sampler.layout.has_gyroscope and (
            table.holding("gyr") or "gyr" in heading.name
        ):
            self._warnings["no_gyroscope"] = QualityWarning(
                "no_gyroscope",
                "The gyroscope's rows began long after the accelerometer's, so they are left out. "
                "Start both together.",
            )
        return False

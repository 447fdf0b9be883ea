"""One sensor: passes its samples to its tracker, writes what that finds, and keeps its state."""

import json
import math
from dataclasses import dataclass
from typing import Any, Protocol

from odograph._analysis.tracker import Tracker
from odograph._core import InputError
from odograph._types.tables import Table, table_rows
from odograph._types.warnings import QualityWarning, first_of_each
from odograph.live._journal import Entry
from odograph.live._layout import MIXED_DEVICES, Layout, Reading
from odograph.live._order import MessageOrder
from odograph.live._profile_keeper import ProfileKeeper
from odograph.live._rows import LiveRows
from odograph.live._samples import Mark, Samples
from odograph.live._store import Saved, Slot
from odograph.live._wall_clock import WallClock
from odograph.live.decoders._parts import Part

Line = dict[str, Any]

#: Units that cannot be corrected end a stream that has not yet gone this far.
_EARLY_M = 20.0
_UNUSABLE = ("not_si_acc", "not_si_gyr")
#: A step that ends so soon after the last one written is that one, found again after a restart.
_SAME_STEP_S = 0.15
#: In a replay, the state is also saved after this much signal, which bounds the journal.
_MAX_UNSAVED_S = 60.0
#: A link that turns out to send in bursts may from then on pause this many times as long.
_PATIENCE = 2.0


class Output(Protocol):
    """Its own failures are OSErrors, so that they are not taken for a device's bad input."""

    def write(self, lines: list[Line]) -> None: ...
    def tell(self, notice: str) -> None: ...
    def warn(self, warnings: list[QualityWarning], device: str | None, *, last: bool) -> None: ...
    def forget(self, device: str | None) -> None: ...


@dataclass(frozen=True)
class Settings:
    """What holds for every device."""

    reading: Reading
    options: dict[str, Any]  #: Of a Tracker.
    #: The options as a state stores them, by flag.
    flags: dict[str, Any]
    profile_keeper: ProfileKeeper | None
    silence_s: float
    save_every_s: float


class Device:
    """It goes on from the state in `slot` or in `saved`, if there is one."""

    def __init__(
        self,
        name: str | None,
        settings: Settings,
        output: Output,
        slot: Slot | None,
        saved: Saved | None = None,
    ) -> None:
        self.name = name
        self.heard_s = 0.0  #: When its last rows came, on the clock of `now_s`.
        self.is_flushed = True
        self._settings = settings
        self._output = output
        self._slot = slot
        self._tracker: Tracker | None = None
        self._has_gyroscope = False
        self._mark: Mark | None = None
        self._written_s = -math.inf
        self._repeats_until_s = -math.inf
        self._saved_at = (-math.inf, -math.inf)  # On the clock of `now_s`, and on the samples'.
        self._is_saved = True
        self._patience_s = settings.silence_s
        self._order = MessageOrder()
        self._wall = WallClock(settings.reading.hints.zone)
        self._earlier: list[QualityWarning] = []
        self._own: dict[str, QualityWarning | None] = {}
        self._is_checked = False
        entries: list[Entry] = []
        if slot and (stored := slot.load()):
            saved, entries = stored
        if saved:
            self._resume(saved, entries)
        self._rows = LiveRows(settings.reading, self._mark)

    @property
    def is_scrap(self) -> bool:
        """Whether its few rows may be torn ones of another device."""
        return self._tracker is None and self._rows.is_scrap and "device_refused" not in self._own

    def take(self, parts: list[Part], now_s: float) -> None:
        pause_s, self.heard_s = now_s - self.heard_s, now_s
        was_silent = self.is_flushed and self._rows.sampler is not None
        self.is_flushed = False
        batches = self._rows.take(self._order.take(parts, now_s))
        span_s = sum(float(each.t[-1] - each.t[0]) for each in batches if len(each.t))
        if was_silent and span_s * _PATIENCE > pause_s:
            self._patience_s = max(self._patience_s, _PATIENCE * pause_s)
        self._follow(batches, now_s, is_fresh=True)

    def tick(self, now_s: float) -> None:
        """Does what only the passing of time asks for."""
        if self._order.is_waiting:
            self._follow(self._rows.take(self._order.take([], now_s)), now_s)
        elif not self.is_flushed and 0 < self._patience_s <= now_s - self.heard_s:
            self.flush(now_s, last=False)
        if not self._is_saved and now_s - self._saved_at[0] >= self._settings.save_every_s:
            self._save_soon(now_s)
        self._check_units()
        self._output.warn(self.warnings(), self.name, last=False)

    def flush(self, now_s: float, *, last: bool) -> None:
        self._follow(self._rows.take(self._order.flush()) + self._rows.flush(last=last), now_s)
        self.is_flushed = True
        if self._tracker:
            self._write(self._tracker.flush())
            self._keep_profile(last)
            self._is_saved = False
            self._check_units()
            if not last:
                self._save_soon(now_s)

    def close(self) -> None:
        if self._slot and not self._is_saved and (state := self.state()):
            self._slot.save(state)
            self._is_saved = True

    def wait_until_saved(self) -> None:
        if self._slot:
            self._slot.wait()

    def refuse(self, cause: str) -> None:
        text = f"Its rows are left out: {cause}."
        self._own["device_refused"] = QualityWarning("device_refused", text)

    def totals(self) -> Line:
        tracker, end_s = self._tracker, self._mark.t_s if self._mark else 0.0
        return {
            "distance_m": tracker.distance_m if tracker else 0.0,
            "distance_interval_m": list(tracker.distance_interval_m) if tracker else [0.0, 0.0],
            "step_count": tracker.step_count if tracker else 0,
            "duration_s": end_s,
            "warnings": [warning.to_dict() for warning in self.warnings()],
            "device": self.name,
            "time": self._wall.text(end_s),
        }

    def warnings(self) -> list[QualityWarning]:
        found = [*self._row_warnings(), *filter(None, self._own.values())]
        if self._slot and self._slot.failure:
            text = f"The state was not saved: {self._slot.failure}."
            found.append(QualityWarning("state_unsaved", text))
        return first_of_each([*found, *(self._tracker.warnings if self._tracker else [])])

    def _row_warnings(self) -> list[QualityWarning]:
        found = self._rows.warnings()
        if self._order.late:
            text = f"{self._order.late} message(s) came too late for their turn and were left out."
            found.append(QualityWarning("late_messages", text))
        return first_of_each([*found, *self._earlier])

    def _resume(self, saved: Saved, entries: list[Entry]) -> None:
        try:
            for flag, value in self._settings.flags.items():
                if saved.flags.get(flag) != value:
                    raise InputError(f"it was made with another {flag}")
            self._tracker = Tracker.from_state(saved.tracker)
        except InputError as error:
            raise self._slot.refusal(str(error)) if self._slot else error from None
        self._has_gyroscope = json.loads(saved.tracker)["options"]["has_gyroscope"]
        self._mark, self._written_s, self._earlier = saved.mark, saved.written_s, saved.warnings
        self._is_checked = True
        for samples, self._written_s in entries:
            self._push(self._tracker, samples)
        self._repeats_until_s = self._written_s + _SAME_STEP_S
        self._is_saved = not entries

    def _follow(self, batches: list[Samples], now_s: float, *, is_fresh: bool = False) -> None:
        sampler = self._rows.sampler
        if not batches or sampler is None:
            return
        if self._tracker is None:
            self._tracker = self._new_tracker(sampler.layout)
            self._has_gyroscope = batches[0].gyr is not None
        last = batches[-1].last
        if sampler.since_1970_s is not None:
            zero_s = last.stamp * last.scale + sampler.since_1970_s - last.t_s
            self._wall.set(zero_s, sampler.timing.zone, sampler.layout.zone)
        elif is_fresh:
            self._wall.hear(last.t_s)
        for samples in batches:
            self._check_sensors(samples)
            steps = self._push(self._tracker, samples)
            if len(steps):
                self._check_units()
                # The GPS calibration changes only at a step, so it needs no timer.
                self._keep_profile(last=False)
                self._write(steps)
            self._is_saved = False
            if samples.last.t_s - self._saved_at[1] < _MAX_UNSAVED_S or not self._save_soon(now_s):
                self._journal(samples)

    def _new_tracker(self, layout: Layout) -> Tracker:
        try:
            return Tracker(rate_hz=layout.rate_hz, **self._settings.options)
        except InputError:
            if MIXED_DEVICES.code in layout.warnings:  # Stamps of two clocks give no rate.
                raise InputError(MIXED_DEVICES.message) from None
            raise

    def _check_sensors(self, samples: Samples) -> None:
        if (samples.gyr is not None) == self._has_gyroscope:
            return
        before, now = ("with", "none") if self._has_gyroscope else ("without", "one")
        cause = f"the count began {before} a gyroscope, and the rows now have {now}"
        if self._slot:
            raise self._slot.refusal(cause)
        raise InputError(f"{cause}: send the same sensors as before, or start the stream again")

    def _push(self, tracker: Tracker, samples: Samples) -> Table:
        if len(samples.gps):
            tracker.push_gps(*samples.gps.T)
        if len(samples.fixes):
            tracker.push_fix(*samples.fixes.T)
        steps = tracker.push(samples.acc, samples.gyr, t=samples.t, mag=samples.mag)
        self._mark = samples.last
        return steps

    def _write(self, steps: Table) -> None:
        lines: list[Line] = [
            step | {"device": self.name, "time": self._wall.text(step["end_s"])}
            for step in table_rows(steps)
            if step["end_s"] > self._repeats_until_s
        ]
        if lines:
            self._written_s = lines[-1]["end_s"]
            self._output.write(lines)

    def _keep_profile(self, last: bool) -> None:
        if self._tracker and (keeper := self._settings.profile_keeper):
            self._own["profile_unsaved"] = keeper.keep(self.name, self._tracker, last=last)

    def _check_units(self) -> None:
        if self._is_checked or self._tracker is None:
            return
        self._is_checked = self._tracker.distance_m >= _EARLY_M
        for warning in () if self._is_checked else self._tracker.warnings:
            if warning.code in _UNUSABLE:
                self._tracker = self._mark = None
                if self._slot:  # The next run, with the right unit, starts afresh.
                    self._slot.discard()
                raise InputError(warning.message)

    def _journal(self, samples: Samples) -> None:
        if self._slot:
            self._slot.append(Entry(samples, self._written_s))

    def _save_soon(self, now_s: float) -> bool:
        """Whether it began to, which it does not while the disk is busy with the last state."""
        if self._slot is None or self._slot.is_busy or not (state := self.state()):
            return False
        self._slot.save(state)
        self._saved_at, self._is_saved = (now_s, state.mark.t_s), True
        return True

    def state(self) -> Saved | None:
        if self._tracker is None or self._mark is None:
            return None
        text, flags = self._tracker.save_state(), self._settings.flags
        return Saved(text, flags, self._mark, self._written_s, self._row_warnings())

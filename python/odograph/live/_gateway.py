"""Runs a stream: gives each device's rows to that device, and evicts those that are idle."""

import time
from dataclasses import dataclass
from datetime import datetime, timezone

from odograph._core import InputError
from odograph.live._device import Device, Line, Output, Settings
from odograph.live._intake import Arrivals, Intake
from odograph.live._limits import MAX_EVICTED
from odograph.live._store import Saved, Store
from odograph.live.decoders._parts import Part
from odograph.live.links._link import Link

#: Messages are gathered for this long, as a batch of rows costs little more than one row.
_BATCH_S = 0.1
_TICK_S = 0.5
#: Time in which this process stood still counts as at most this much silence.
_MAX_LEAP_S = 0.5
#: A refused device is tried again after this long.
_RETRY_S = 10.0
#: When a new device finds no room, those give way that have been silent this long.
_CROWDED_IDLE_S = 10.0


@dataclass
class _Evicted:
    totals: Line
    saved: Saved | None
    is_scrap: bool


class Gateway:
    def __init__(
        self, link: Link, intake: Intake, settings: Settings, store: Store | None, output: Output
    ) -> None:
        self._must_stop = False
        self._link = link
        self._intake = intake
        self._settings = settings
        self._store = store
        self._output = output
        self._devices: dict[str | None, Device] = {}
        self._evicted: dict[str | None, _Evicted] = {}
        #: When each was refused.
        self._refused: dict[str | None, float] = {}
        self._failure: InputError | None = None
        self._now_s = 0.0
        self._is_crowded = False

    def run(self, heartbeat_s: float | None) -> None:
        """Until the input ends or it is asked to stop. The states are saved however it ends."""
        if not self._link.is_network:  # A state that cannot be used shows at once.
            self._devices[None] = self._opened(None)
        self._link.start(self._intake)
        try:
            self._follow(heartbeat_s)
            self._finish()
        finally:
            self._intake.end()
            self._link.stop()
            for device in self._devices.values():
                device.close()

    def ask_to_stop(self, *_: object) -> None:
        """A signal handler."""
        self._must_stop = True

    def report(self) -> None:
        """Writes the warnings that are about no single device."""
        self._output.warn(self._intake.collect(0.0).warnings, None, last=True)

    def _follow(self, heartbeat_s: float | None) -> None:
        before_s = started_s = time.monotonic()
        tick_s, beat_s = _TICK_S, heartbeat_s or float("inf")
        wait_s = min(_BATCH_S if self._link.is_network else _TICK_S / 2, beat_s)
        while not (self._must_stop or self._intake.has_ended):
            arrivals = self._intake.collect(wait_s)
            real_s = time.monotonic()
            self._now_s += min(real_s - before_s, _MAX_LEAP_S)
            before_s = real_s
            self._take(arrivals)
            if self._now_s >= tick_s:
                tick_s = self._now_s + _TICK_S
                self._tick()
            if heartbeat_s and real_s - started_s >= beat_s:
                beat_s = max(beat_s, real_s - started_s - heartbeat_s) + heartbeat_s
                self._beat()
            if self._link.is_network and arrivals.parts:
                self._intake.pause(real_s + _BATCH_S - time.monotonic())

    def _take(self, arrivals: Arrivals) -> None:
        for notice in arrivals.notices:
            self._output.tell(notice)
        self._output.warn(arrivals.warnings, None, last=False)
        self._is_crowded |= arrivals.is_crowded
        if self._store and arrivals.headers:
            self._store.keep_headers(arrivals.headers)
        for name, parts in arrivals.parts.items():
            if name not in self._refused:
                self._give(name, parts)

    def _give(self, name: str | None, parts: list[Part]) -> None:
        try:
            if name not in self._devices:
                self._devices[name] = self._opened(name)
            self._devices[name].take(parts, self._now_s)
        except InputError as error:
            self._refuse(name, error)

    def _opened(self, name: str | None) -> Device:
        evicted = self._evicted.get(name)
        slot = self._store.slot(name) if self._store else None
        device = Device(
            name, self._settings, self._output, slot, evicted.saved if evicted else None
        )
        self._evicted.pop(name, None)
        return device

    def _refuse(self, name: str | None, error: InputError) -> None:
        """Bad input costs only its own device, unless that is the stream's only one."""
        if name is None and not self._link.is_network and not any(self._devices | self._evicted):
            raise error
        self._intake.bar(name, str(error))  # First, so that it holds once the warning is out.
        device = self._devices.pop(name, None) or Device(name, self._settings, self._output, None)
        device.refuse(str(error))
        self._retire(device)
        self._refused[name] = self._now_s
        self._failure = self._failure or InputError(f"{name or 'rows without a device'}: {error}")

    def _tick(self) -> None:
        idle_s = self._intake.limits.idle_s
        idle_s = min(idle_s, _CROWDED_IDLE_S) if self._is_crowded else idle_s
        self._is_crowded = False
        for name, device in list(self._devices.items()):
            try:
                device.tick(self._now_s)
                is_only = name is None and not self._link.is_network
                if (
                    not is_only
                    and self._now_s - device.heard_s >= idle_s
                    and self._intake.release(name)
                ):
                    device.flush(self._now_s, last=False)
                    self._retire(self._devices.pop(name))
            except InputError as error:
                self._refuse(name, error)
        for name, since_s in list(self._refused.items()):
            if self._now_s - since_s >= _RETRY_S and self._intake.release(name):
                del self._refused[name]

    def _retire(self, device: Device) -> None:
        device.close()
        saved = None if self._store else device.state()
        self._output.warn(device.warnings(), device.name, last=True)
        earlier = self._evicted.pop(device.name, None)
        saved = saved or (earlier.saved if earlier else None)
        self._evicted[device.name] = _Evicted(device.totals(), saved, device.is_scrap)
        if len(self._evicted) > MAX_EVICTED:
            oldest = next(iter(self._evicted))
            self._output.forget(oldest)
            if not (evicted := self._evicted.pop(oldest)).is_scrap:
                self._output.write([evicted.totals])

    def _beat(self) -> None:
        devices = self._devices_to_show() or [Device(None, self._settings, self._output, None)]
        now = datetime.now(timezone.utc).isoformat(timespec="milliseconds")
        self._output.write(
            [
                {"heartbeat": True, "silent_s": round(self._now_s - device.heard_s, 1)}
                | device.totals()
                | {"time": now}
                for device in devices
            ]
        )

    def _devices_to_show(self) -> list[Device]:
        return [device for device in self._devices.values() if not device.is_scrap]

    def _finish(self) -> None:
        was_stopped = not self._intake.has_ended
        self._intake.end()
        self._link.stop()
        self._take(self._intake.collect(0.0))
        if self._intake.error and not self._devices_to_show():
            raise self._intake.error
        # A few rows are worth an attempt only if they are all that an input had to give.
        is_all = not (was_stopped or self._devices_to_show() or self._evicted)
        for name, device in list(self._devices.items()):
            try:
                device.flush(self._now_s, last=is_all or not device.is_scrap)
            except InputError as error:
                self._refuse(name, error)
        for device in self._devices.values():
            device.close()
        lines = [each.totals for each in self._evicted.values() if not each.is_scrap]
        for device in self._devices.values():
            device.wait_until_saved()
            self._output.warn(device.warnings(), device.name, last=True)
        lines += [device.totals() for device in self._devices_to_show()]
        self._devices = {}
        self._output.write(lines or [Device(None, self._settings, self._output, None).totals()])
        if failure := self._intake.error or (None if self._link.is_network else self._failure):
            raise failure

"""Where the links' threads hand over what arrives, to be decoded, admitted and queued."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import NamedTuple

from odograph._core import InputError
from odograph._types.warnings import QualityWarning
from odograph.live._limits import (
    MAX_NAME_CHARS,
    MAX_SENDER_BYTES_PER_S,
    MAX_WAITING_BYTES,
    Allowance,
    Limits,
    RefusedError,
)
from odograph.live.decoders._parts import RECEIVER, RESTART, UNREADABLE, Part
from odograph.live.decoders.decoder import Decoder, Form

_SENDERS_PER_DEVICE = 4
#: What a queued part takes beside its text.
_PART_BYTES = 200
#: A link that can wait does so from here on.
_PAUSE_BYTES = MAX_WAITING_BYTES // 8
_EVENTS = (RECEIVER, RESTART, UNREADABLE)


class Sender(NamedTuple):
    key: str  #: Its address or topic. The messages of one sender share their header.
    device: str | None = None  #: For the rows that name none.
    kind: str = ""  #: The kind of sensor, for the rows that name none.


_STREAM = Sender("")


@dataclass
class _SenderState:
    decoder: Decoder
    allowance: Allowance = field(default_factory=lambda: Allowance(MAX_SENDER_BYTES_PER_S))
    #: The devices of its rows, the latest last. Lines that name none are that one's.
    devices: dict[str | None, None] = field(default_factory=dict)


class Arrivals(NamedTuple):
    parts: dict[str | None, list[Part]]
    notices: list[str]
    warnings: list[QualityWarning]
    #: Whether a device was refused for want of room.
    is_crowded: bool
    #: Each sender's header, if one has changed.
    headers: dict[str, bytes] | None


class Intake:
    """`only` is the one device to follow, if the others are to be passed over."""

    def __init__(
        self, form: Form, limits: Limits, only: str | None, headers: dict[str, bytes]
    ) -> None:
        self.limits = limits
        self.has_ended = False
        self.error: Exception | None = None
        self._form = form
        self._only = only
        self._changed = threading.Condition()
        self._senders: OrderedDict[str, _SenderState] = OrderedDict()
        self._headers = headers
        self._headers_changed = False
        self._devices: dict[str | None, Allowance] = {}
        self._barred: dict[str | None, str] = {}
        self._parts: dict[str | None, list[Part]] = {}
        self._waiting_bytes = 0
        self._notices: list[str] = []
        self._warnings: dict[str, QualityWarning] = {}
        self._refusals = 0
        self._is_crowded = False

    @property
    def has_failed(self) -> bool:
        return self.error is not None

    def take_message(self, sender: Sender, data: bytes, *, wait: bool = False) -> None:
        """Raises RefusedError if nothing is taken. With `wait`, a full queue refuses none."""
        self.check_size(sender, len(data))
        with self._changed:
            if wait:
                self._wait_for_room()
            if self.has_ended:
                raise RefusedError(HTTPStatus.SERVICE_UNAVAILABLE, "the stream is ending")
            if self._waiting_bytes > MAX_WAITING_BYTES:
                raise self.refusal(sender, HTTPStatus.SERVICE_UNAVAILABLE, "the queue is full")
            state = self._state_of(sender)
            if not state.allowance.covers(len(data) + _PART_BYTES):
                cause = f"it is over the limit of {MAX_SENDER_BYTES_PER_S} bytes a second"
                raise self.refusal(sender, HTTPStatus.TOO_MANY_REQUESTS, cause)
            try:
                parts = state.decoder.message(data)
            except InputError as error:
                raise self.refusal(sender, HTTPStatus.BAD_REQUEST, str(error)) from None
            if parts and all(p.heading is UNREADABLE and p.order is None for p in parts):
                cause = "it holds no rows, records or frames that can be read"
                raise self.refusal(sender, HTTPStatus.BAD_REQUEST, cause)
            self._note_header(sender, state)
            if refusal := self._queue(sender, self._by_device(sender, state, parts), metered=True):
                raise refusal

    def take_bytes(self, data: bytes, *, last: bool = False) -> None:
        """The next bytes of the one stream."""
        with self._changed:
            if not self.has_ended:
                state = self._state_of(_STREAM)
                self.take_parts(state.decoder.feed(data, last=last))
                self._note_header(_STREAM, state)

    def take_parts(self, parts: list[Part]) -> None:
        with self._changed:
            by_device = self._by_device(_STREAM, self._state_of(_STREAM), parts)
            self._queue(_STREAM, by_device, metered=False)
            self._changed.notify_all()
            self._wait_for_room()

    def interrupt(self) -> None:
        """The stream was cut, and may go on."""
        with self._changed:
            self.take_parts(self._state_of(_STREAM).decoder.interrupt())

    def check_size(self, sender: Sender, size: int) -> None:
        if size > self.limits.max_body_bytes:
            cause = f"it is over the limit of {self.limits.max_body_bytes} bytes (--max-body)"
            raise self.refusal(sender, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)

    def refusal(self, sender: Sender, status: int, cause: str) -> RefusedError:
        """Also reports it."""
        with self._changed:
            self._refusals += 1
            place = f" from {sender.key[:MAX_NAME_CHARS]}" if sender.key else ""
            text = f"Input was refused {self._refusals} time(s), the last{place} because {cause}."
            self.warn(QualityWarning("refused", text))
        return RefusedError(status, cause)

    def tell(self, notice: str) -> None:
        with self._changed:
            self._notices.append(notice)
            self._changed.notify_all()

    def warn(self, warning: QualityWarning) -> None:
        with self._changed:
            self._warnings[warning.code] = warning

    def end(self, error: Exception | None = None) -> None:
        with self._changed:
            if not self.has_ended:
                self.has_ended, self.error = True, error
            self._changed.notify_all()

    def collect(self, timeout_s: float) -> Arrivals:
        """What has arrived. It waits so long for a stream's rows, but no message wakes it."""
        with self._changed:
            if not (self._parts or self._notices or self.has_ended):
                self._changed.wait(timeout_s)
            headers = dict(self._headers) if self._headers_changed else None
            warnings = list(self._warnings.values())
            arrivals = Arrivals(self._parts, self._notices, warnings, self._is_crowded, headers)
            self._parts, self._notices, self._warnings, self._waiting_bytes = {}, [], {}, 0
            self._is_crowded = self._headers_changed = False
            self._changed.notify_all()
        return arrivals

    def pause(self, timeout_s: float) -> None:
        """Lets messages gather, unless a link is waiting for room."""
        with self._changed:
            if timeout_s > 0 and not self.has_ended and self._waiting_bytes <= _PAUSE_BYTES:
                self._changed.wait(timeout_s)

    def bar(self, device: str | None, cause: str) -> None:
        """Refuses the device until it is released."""
        with self._changed:
            self._barred[device] = cause

    def release(self, device: str | None) -> bool:
        """Frees the device's place, unless rows of it have just come."""
        with self._changed:
            if device in self._parts:
                return False
            self._devices.pop(device, None)
            self._barred.pop(device, None)
            return True

    def _wait_for_room(self) -> None:
        while self._waiting_bytes > _PAUSE_BYTES and not self.has_ended:
            self._changed.notify_all()
            self._changed.wait()

    def _state_of(self, sender: Sender) -> _SenderState:
        state = self._senders.get(sender.key)
        if state is None:
            if len(self._senders) >= _SENDERS_PER_DEVICE * self.limits.max_devices:
                self._senders.popitem(last=False)
            decoder = Decoder(self._form, self._headers.get(sender.key, b""))
            state = self._senders[sender.key] = _SenderState(decoder)
        self._senders.move_to_end(sender.key)
        return state

    def _note_header(self, sender: Sender, state: _SenderState) -> None:
        header = state.decoder.text.header
        if header and header != self._headers.get(sender.key):
            if len(self._headers) >= _SENDERS_PER_DEVICE * self.limits.max_devices:
                del self._headers[next(iter(self._headers))]
            self._headers[sender.key], self._headers_changed = header, True

    def _by_device(
        self, sender: Sender, state: _SenderState, parts: list[Part]
    ) -> dict[str | None, list[Part]]:
        by_device: dict[str | None, list[Part]] = {}
        known = state.devices
        for part in parts:
            device = part.device or sender.device
            if part.heading in _EVENTS and part.order is None:
                if device is None:
                    owners = list(known) if part.heading is RESTART else list(known)[-1:]
                    for owner in owners:
                        by_device.setdefault(owner, []).append(part)
                    continue
            elif sender.kind and not part.heading.name:
                part = part._replace(heading=part.heading._replace(name=sender.kind))
            if self._only is None or device in (None, self._only):
                by_device.setdefault(device, []).append(part)
                known.pop(device, None)
                known[device] = None
        if len(known) > self.limits.max_devices:
            state.devices = {device: None for device in known if device in self._devices}
        return by_device

    def _queue(
        self, sender: Sender, parts: dict[str | None, list[Part]], metered: bool
    ) -> RefusedError | None:
        """A refused device costs the others nothing. Returns a refusal if all were refused."""
        refusals = []
        for device, own in parts.items():
            if refusal := self._refusal_of(sender, device, own if metered else []):
                refusals.append(refusal)
                continue
            self._parts.setdefault(device, []).extend(own)
            for part in own:
                self._waiting_bytes += len(part.text) + _PART_BYTES
        return refusals[0] if refusals and len(refusals) == len(parts) else None

    def _refusal_of(
        self, sender: Sender, device: str | None, metered: list[Part]
    ) -> RefusedError | None:
        limits = self.limits
        if device in self._barred:
            return RefusedError(HTTPStatus.UNPROCESSABLE_ENTITY, self._barred[device])
        allowance = self._devices.get(device)
        if allowance is None:
            if device and len(device) > MAX_NAME_CHARS:
                cause = f"the device's name is over the limit of {MAX_NAME_CHARS} characters"
                return self.refusal(sender, HTTPStatus.BAD_REQUEST, cause)
            if len(self._devices) >= limits.max_devices:
                self._is_crowded = True
                cause = f"there would be more than {limits.max_devices} devices (--max-devices)"
                return self.refusal(sender, HTTPStatus.TOO_MANY_REQUESTS, cause)
            allowance = Allowance(limits.max_rows_per_s)
        if not allowance.covers(sum([part.text.count(b"\n") for part in metered])):
            cause = f"it is over the limit of {limits.max_rows_per_s:g} rows a second (--max-rate)"
            return self.refusal(sender, HTTPStatus.TOO_MANY_REQUESTS, cause)
        self._devices[device] = allowance
        return None

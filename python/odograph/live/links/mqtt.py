"""Samples from an MQTT broker, and lines to one. Both outlast the broker's restart."""

import hashlib
import os
import re
import socket
import ssl
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from odograph._core import InputError, io
from odograph._types.warnings import QualityWarning
from odograph.formats._names import device_named, sensor_named
from odograph.live._intake import Intake, Sender
from odograph.live._limits import MAX_UNPUBLISHED_LINES, RefusedError
from odograph.live.links._address import Address, device_at
from odograph.live.links._link import Link

if TYPE_CHECKING:
    from paho.mqtt.client import MQTTMessage

USER_VARIABLE = "ODOGRAPH_MQTT_USERNAME"
PASSWORD_VARIABLE = "ODOGRAPH_MQTT_PASSWORD"
_KEEPALIVE_S = 15
_RETRY_S = (1, 4)  # The first pause between attempts to connect, and the longest.
_LAST_LINES_S = 5.0
_AT_LEAST_ONCE = 1
_TOPIC_FILTER = re.compile(r"(?:(?:[^/+#\0]*|\+)/)*(?:[^/+#\0]*|[+#])")


@dataclass(frozen=True)
class TlsFiles:
    ca: str | None = None
    cert: str | None = None
    key: str | None = None

    def context(self) -> ssl.SSLContext:
        try:
            context = ssl.create_default_context(cafile=self.ca)
            if self.cert:
                context.load_cert_chain(self.cert, self.key)
        except OSError as error:
            raise InputError(
                f"cannot load the TLS files ({error.strerror}): give --mqtt-ca, --mqtt-cert and "
                "--mqtt-key as PEM files"
            ) from None
        return context


class _Connection:
    """A refusal before the first success ends the stream. All else is retried without end."""

    def __init__(self, address: Address, tls: TlsFiles, session: str = "") -> None:
        try:
            from paho.mqtt.client import Client
            from paho.mqtt.enums import CallbackAPIVersion
        except ImportError:
            raise InputError("MQTT needs paho-mqtt 2: pip install 'odograph[mqtt]'") from None
        if address.port == 0:
            raise InputError(f"{address} is no broker's address: give its port")
        self._address = address
        self._was_up = self._is_down = False
        self.client = Client(CallbackAPIVersion.VERSION2, session, clean_session=not session)
        self.client.reconnect_delay_set(*_RETRY_S)
        if user := address.user or os.environ.get(USER_VARIABLE):
            self.client.username_pw_set(user, address.password or os.environ.get(PASSWORD_VARIABLE))
        if address.scheme == "mqtts":
            self.client.tls_set_context(tls.context())

    def start(self, intake: Intake, on_connect: Callable[[], object]) -> None:
        self._intake, self._on_connect = intake, on_connect
        self.client.on_connect = self._answered
        self.client.on_connect_fail = self._failed
        self.client.on_disconnect = lambda *_: self._went_down("the connection was closed")
        self.client.connect_async(self._address.host, self._address.port, _KEEPALIVE_S)
        self.client.loop_start()

    def stop(self) -> None:
        self.client.on_disconnect = None
        was_connected = self.client.is_connected()
        self.client.disconnect()
        if was_connected:  # Otherwise its thread may be in a long attempt to connect.
            self.client.loop_stop()

    def _answered(self, _client: Any, _own: Any, _flags: Any, reason: Any, _more: Any) -> None:
        if not reason.is_failure:
            self._was_up, self._is_down = True, False
            self._on_connect()
        elif self._was_up or reason == "Server unavailable":
            self._went_down(str(reason))
        else:
            self._refused(f"{reason}: set {USER_VARIABLE} and {PASSWORD_VARIABLE}")

    def _failed(self, *_: object) -> None:
        error = sys.exc_info()[1]  # The client calls this while it handles the error.
        if isinstance(error, ssl.SSLCertVerificationError) and not self._was_up:
            self._refused(f"{error.verify_message}: give its CA's certificate with --mqtt-ca")
        else:
            self._went_down(getattr(error, "strerror", None) or str(error))

    def _refused(self, cause: str) -> None:
        self._intake.end(InputError(f"cannot connect to {self._address}: {cause}"))

    def _went_down(self, cause: str) -> None:
        if not self._is_down and not self._intake.has_ended:
            self._is_down = True
            text = f"There is no connection to {self._address} ({cause}). It is tried again."
            self._intake.warn(QualityWarning("link_down", text))


class MqttLink(Link):
    """With a `session`, the broker keeps messages of QoS 1 while the stream is down."""

    def __init__(
        self, address: Address, tls: TlsFiles, session: str | None, own_output: Address | None
    ) -> None:
        if not address.path or not _TOPIC_FILTER.fullmatch(address.path):
            raise InputError(f"give a topic after the address, such as '{address}/imu/#'")
        self._address = address
        self._sender_of = lru_cache(maxsize=1 << 12)(self._sender)
        is_echoed = own_output and _place(own_output) == _place(address)
        self._own_topics = f"{own_output.path}/" if own_output and is_echoed else None
        if self._own_topics and f"{address.path}/".startswith(self._own_topics):
            raise InputError("the samples' topic lies under that of --publish: choose another")
        self._connection = _Connection(address, tls, _client_id(session, address.path))

    def start(self, intake: Intake) -> None:
        self._intake = intake
        client = self._connection.client
        client.on_message, client.on_subscribe = self._heard, self._subscribed
        self._connection.start(intake, lambda: client.subscribe(self._address.path, _AT_LEAST_ONCE))

    def stop(self) -> None:
        self._connection.stop()

    def _subscribed(self, _client: Any, _own: Any, _number: int, reasons: Any, _more: Any) -> None:
        place = f"{self._address}/{self._address.path}"
        if reasons[0].is_failure:
            self._intake.end(InputError(f"the broker denies {place}: check this user's rights"))
        else:
            self._intake.tell(f"listening on {place}")

    def _heard(self, _client: Any, _own: Any, message: "MQTTMessage") -> None:
        try:
            sender, payload = self._sender_of(message.topic), bytes(message.payload)
            if sender and (not message.retain or _is_header(payload)):
                self._intake.take_message(sender, payload, wait=True)
        except (RefusedError, UnicodeDecodeError):
            pass  # The intake reports a refusal, and a topic that is no text is nobody's.
        except Exception as error:
            self._intake.end(error)

    def _sender(self, topic: str) -> Sender | None:
        """The levels under wildcards name the device; a last one such as `gyro` the sensor."""
        if self._own_topics and f"{topic}/".startswith(self._own_topics):
            return None
        wanted, levels = self._address.path.split("/"), topic.split("/")
        if wanted[0] == "$share":
            wanted = wanted[2:]
        tag = levels.pop() if sensor_named(levels[-1]) and not device_named(levels[-1]) else ""
        wanted += ["#"] * len(levels)
        named = [level for level, mask in zip(levels, wanted, strict=False) if mask in ("+", "#")]
        return Sender(topic, "/".join(named) or None, tag)


def _place(address: Address) -> tuple[str, int]:
    return device_at(address.host.replace("localhost", "127.0.0.1")) or "", address.port


def _is_header(payload: bytes) -> bool:
    """Retained samples are stale, but a retained line of column names serves every new reader."""
    lines = payload.splitlines()
    if len(lines) != 1 or any(mark in payload for mark in b"{:="):
        return False
    return not any("n" in io.cell_kinds(lines[0], separator) for separator in ",;\t")


def _client_id(session: str | None, topic: str) -> str:
    if session is None:
        return ""
    own = os.fsencode(f"{socket.gethostname()}\0{os.path.realpath(session)}\0{topic}")
    return "odograph" + hashlib.sha256(own).hexdigest()[:15]  # Every broker takes 23 characters.


class MqttSink:
    """Publishes a device's lines under the topic, one level down; a nameless one's on the topic."""

    def __init__(self, address: Address, tls: TlsFiles) -> None:
        if not address.scheme.startswith("mqtt") or not re.fullmatch(r"[^+#\0]+", address.path):
            raise InputError(
                "--publish needs a broker and a topic without wildcards, such as "
                "mqtt://127.0.0.1/steps"
            )
        self._address = address
        self._connection = _Connection(address, tls)
        self._unconfirmed = 0
        self._dropped = 0
        self._confirmed = threading.Condition()

    def start(self, intake: Intake) -> None:
        self._intake = intake
        self._connection.client.on_publish = self._confirm
        self._connection.start(intake, lambda: intake.tell(f"publishing to {self._address}"))

    def publish(self, device: str | None, line: str) -> None:
        with self._confirmed:
            if self._unconfirmed >= MAX_UNPUBLISHED_LINES:
                return self._drop(1)
            self._unconfirmed += 1
        level = "" if device is None else "/" + quote(device, safe=":", errors="replace")
        self._connection.client.publish(self._address.path + level, line, _AT_LEAST_ONCE)

    def stop(self) -> None:
        with self._confirmed:
            if not self._intake.has_failed:
                self._confirmed.wait_for(lambda: self._unconfirmed == 0, _LAST_LINES_S)
            if self._unconfirmed:
                self._drop(self._unconfirmed)
        with suppress(OSError):
            self._connection.stop()

    def _confirm(self, *_: object) -> None:
        with self._confirmed:
            self._unconfirmed -= 1
            self._confirmed.notify()

    def _drop(self, count: int) -> None:
        self._dropped += count
        text = f"{self._dropped} line(s) did not reach {self._address}, but are on standard output."
        self._intake.warn(QualityWarning("unpublished", text))

"""What the senders of a stream may ask of it. docs/gateway.md lists the same."""

import time
from dataclasses import dataclass

MAX_NAME_CHARS = 128
#: Of the tables of one device, and of the kinds of record of one sender.
MAX_TABLES = 32
#: Rows wait for their trackers up to this size.
MAX_WAITING_BYTES = 8_000_000
#: What one address or topic may send, whether or not it is of any use.
MAX_SENDER_BYTES_PER_S = 5_000_000
#: A sender may use this many seconds of its rate at once, as after an outage.
BURST_S = 60.0
MAX_HTTP_HEAD_BYTES = 16_384
#: An HTTP client that sends nothing for this long is disconnected.
HTTP_TIMEOUT_S = 30.0
#: Lines wait for an absent broker up to this count.
MAX_UNPUBLISHED_LINES = 20_000
#: The totals of evicted devices are kept up to this count, and without a folder their states too.
MAX_EVICTED = 1_000


@dataclass(frozen=True)
class Limits:
    """The limits that have a flag."""

    max_devices: int = 100
    max_body_bytes: int = 1_000_000  #: Of one request, datagram or MQTT message.
    max_rows_per_s: float = 5_000.0  #: Of one device on a network.
    idle_s: float = 300.0  #: A device that is silent for this long is evicted.


class RefusedError(Exception):
    """A message is not taken. `status` is the HTTP status that says why."""

    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class Allowance:
    """A token bucket that holds BURST_S of its rate."""

    def __init__(self, per_s: float) -> None:
        self._per_s = per_s
        self._left = per_s * BURST_S
        self._at_s = time.monotonic()

    def covers(self, amount: float) -> bool:
        """Whether so much is left, which is then taken off."""
        if amount > self._left:
            now_s = time.monotonic()
            earned = (now_s - self._at_s) * self._per_s
            self._left, self._at_s = min(self._left + earned, self._per_s * BURST_S), now_s
            if amount > self._left:
                return False
        self._left -= amount
        return True

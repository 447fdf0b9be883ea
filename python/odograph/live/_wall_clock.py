"""The time of day of a device's steps."""

import time
from contextlib import suppress
from datetime import timezone, tzinfo

from odograph.formats._timing import as_datetime

#: A sensor's clock may run slower than this machine's by this share.
_MAX_DRIFT = 0.02
#: Samples that arrive this much sooner than the earlier ones let expect are a replay.
_AHEAD_S = 1.0
#: Samples that arrive this much later show that one of the clocks was set.
_BEHIND_S = 10.0
_PROOF_S = 2.0


class WallClock:
    """From the stamps if they tell the date, and else from when the samples arrive."""

    def __init__(self, shown: tzinfo | None) -> None:
        self._zero_s: float | None = None  # The moment of time zero, in seconds since 1970.
        self._zone: tzinfo | None = timezone.utc
        self._shown = shown
        self._is_known = False
        self._since_s = self._heard_s = self._first_zero_s = 0.0

    def set(self, zero_s: float, zone: tzinfo | None, shown: tzinfo | None) -> None:
        """Stamps without a `zone` are in local time, which is that of `shown` if it is given."""
        self._zero_s, self._zone, self._shown, self._is_known = zero_s, zone, shown, True

    def hear(self, t_s: float) -> None:
        """The sample of that time has just arrived. The least delayed ones set the clock."""
        now_s = time.monotonic()
        zero_s = time.time() - t_s
        drift_s = _MAX_DRIFT * (now_s - self._since_s)
        if self._zero_s is None or not (
            self._first_zero_s - _AHEAD_S - drift_s < zero_s < self._zero_s + _BEHIND_S
        ):
            self._zero_s, self._first_zero_s, self._since_s = zero_s, zero_s, now_s
        self._zero_s = min(zero_s, self._zero_s + _MAX_DRIFT * (now_s - self._heard_s))
        self._heard_s, self._zone = now_s, timezone.utc
        self._is_known = now_s - self._since_s >= _PROOF_S

    def text(self, t_s: float) -> str | None:
        """In ISO 8601; without an offset if the stamps are in a local time of unknown zone."""
        if self._is_known and self._zero_s is not None:
            with suppress(OverflowError, ValueError):
                moment = as_datetime(round(self._zero_s + t_s, 3), self._zone)
                if shown := self._shown:
                    moment = (
                        moment.astimezone(shown) if self._zone else moment.replace(tzinfo=shown)
                    )
                return moment.isoformat(timespec="milliseconds")
        return None

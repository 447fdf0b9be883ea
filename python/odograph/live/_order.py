"""Puts a device's numbered messages back in order."""

from odograph.live.decoders._parts import Order, Part

#: Later messages wait for a missing one this long, or until they have this size.
_WAIT_S = 3.0
_MAX_HELD_BYTES = 1_000_000
_MAX_HELD_MESSAGES = 1_000


class MessageOrder:
    """Drops a message that comes twice, and one that was given up; `late` counts the latter."""

    def __init__(self) -> None:
        self.late = 0
        self._session: str | None = None
        self._ended_session: str | None = None
        self._next = 0
        self._latest = 0
        self._given_up = range(0)
        self._held: dict[int, tuple[float, list[Part]]] = {}

    @property
    def is_waiting(self) -> bool:
        return bool(self._held)

    def take(self, parts: list[Part], now_s: float) -> list[Part]:
        """The parts that are due. Those of one message come together and share their `order`."""
        due: list[Part] = []
        message: list[Part] = []
        order = None
        for part in parts:
            if part.order is None:
                due.append(part)
                continue
            if part.order is not order:
                order, message = part.order, []
                due += self._release(now_s) + self._hold(order, message, now_s)
            message.append(part)
        return due + self._release(now_s)

    def flush(self) -> list[Part]:
        return self._release(float("inf"))

    def _hold(self, order: Order, message: list[Part], now_s: float) -> list[Part]:
        """Returns what an earlier count had left."""
        session, number, latest = order
        left = []
        if session == self._ended_session:
            self.late += 1
            return []
        # A number that has had its turn, on samples newer than all before, is no repeat.
        counts_anew = number < self._next and latest > self._latest
        if session != self._session or counts_anew:
            left = self.flush()
            self._next, self._latest, self._given_up = 0, 0, range(0)
        if session != self._session:
            self._ended_session, self._session = self._session, session
        self._latest = max(self._latest, latest)
        if number >= self._next:
            self._held.setdefault(number, (now_s, message))
        else:
            self.late += number in self._given_up
        return left

    def _release(self, now_s: float) -> list[Part]:
        due: list[Part] = []
        while self._held:
            if self._next not in self._held:
                if self._may_wait(now_s):
                    break
                self._given_up = range(self._next, min(self._held))
                self._next = min(self._held)
            due += self._held.pop(self._next)[1]
            self._next += 1
        return due

    def _may_wait(self, now_s: float) -> bool:
        held = self._held.values()
        return (
            now_s - min(since_s for since_s, _ in held) < _WAIT_S
            and len(held) < _MAX_HELD_MESSAGES
            and sum(len(part.text) for _, parts in held for part in parts) < _MAX_HELD_BYTES
        )

"""What all links share."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable

from odograph.live._intake import Intake


class Link(ABC):
    """A source. It checks its settings when it is made, and opens nothing before `start`."""

    #: On a network, bad input is refused and the stream goes on. Elsewhere it ends the stream.
    is_network = True

    @abstractmethod
    def start(self, intake: Intake) -> None:
        """From here on it hands what arrives to `intake`."""

    @abstractmethod
    def stop(self) -> None: ...


def run_in_background(work: Callable[[], object], intake: Intake) -> None:
    """The stream ends when `work` does, and with its error."""

    def run() -> None:
        try:
            work()
        except Exception as error:
            intake.end(error)
        else:
            intake.end()

    threading.Thread(target=run, daemon=True).start()

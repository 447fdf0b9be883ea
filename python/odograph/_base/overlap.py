"""Lets the making of items and their use run at the same time."""

import threading
from collections.abc import Callable, Iterable
from queue import SimpleQueue
from typing import TypeVar

Item = TypeVar("Item")

#: So many items may be in use or wait for it. More would only cost memory.
_IN_FLIGHT = 3


def use_overlapped(items: Iterable[Item], use: Callable[[Item], object]) -> None:
    """Calls `use` for each item in turn on a second thread, while this one makes the next items.

    It pays if `use` releases the GIL. The thread has ended when this returns or raises.
    """
    waiting: SimpleQueue[tuple[Item] | None] = SimpleQueue()
    room = threading.Semaphore(_IN_FLIGHT)
    errors: list[BaseException] = []

    def work() -> None:
        while entry := waiting.get():
            try:
                if not errors:
                    use(*entry)
            except BaseException as error:
                errors.append(error)
            del entry
            room.release()

    worker = threading.Thread(target=work, name="odograph-analysis", daemon=True)
    try:
        worker.start()
    except RuntimeError:  # There are no threads to be had, as while Python shuts down.
        for item in items:
            use(item)
        return
    try:
        for item in items:
            room.acquire()
            if errors:
                break
            waiting.put((item,))
    finally:
        waiting.put(None)
        worker.join()
    if errors:
        raise errors.pop()

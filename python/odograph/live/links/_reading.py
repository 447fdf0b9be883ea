"""Reads a device or a pipe in batches, and opens it again after it was unplugged."""

import errno
import os
import time
from collections.abc import Callable, Iterator

from odograph._types.warnings import QualityWarning
from odograph.live._intake import Intake

READ_BYTES = 1 << 16
#: Half of what a terminal holds, so that no writer has to wait.
_BATCH_BYTES = 2048
_MAX_PAUSE_S = 0.1
_RETRY_S = 0.5
_UNPLUGGED = (errno.EIO, errno.ENXIO, errno.ENODEV)


def read_until_unplugged(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, READ_BYTES)
    except OSError as error:
        if error.errno not in _UNPLUGGED:
            raise
        return b""


def batches(read: Callable[[], bytes], intake: Intake) -> Iterator[bytes]:
    """Pauses after a short read, since waking for each row would cost more than its analysis."""
    before_s = time.monotonic()
    while not intake.has_ended and (data := read()):
        now_s = time.monotonic()
        yield data
        if len(data) < 2 * _BATCH_BYTES - 1:
            time.sleep(min((now_s - before_s) * _BATCH_BYTES / len(data), _MAX_PAUSE_S))
        before_s = now_s


def follow_again_and_again(follow: Callable[[], bool], name: str, intake: Intake) -> None:
    """`follow` opens and reads the device until it is gone, and returns whether it gave data."""
    told = False
    while not intake.has_ended:
        cause = "unplugged"
        try:
            told &= not follow()
        except OSError as error:
            cause = error.strerror or str(error)
        if not told and not intake.has_ended:
            told = True
            text = f"There is no connection to {name} ({cause}). It is tried again."
            intake.warn(QualityWarning("link_down", text))
        intake.interrupt()
        time.sleep(_RETRY_S)

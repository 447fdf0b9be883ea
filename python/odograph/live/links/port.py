"""Bytes from standard input, a file, a named pipe or a serial device."""

import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from odograph._core import InputError
from odograph.live._intake import Intake
from odograph.live.links._link import Link, run_in_background
from odograph.live.links._reading import batches, follow_again_and_again, read_until_unplugged

if sys.platform != "win32":
    import termios


class PortLink(Link):
    """The path `-` is standard input."""

    is_network = False

    def __init__(self, path: str, baud: int | None, *, reconnect: bool) -> None:
        if path == "-" and sys.stdin is None:
            raise InputError("standard input is closed: pipe the rows in, or name a device")
        if reconnect and (path == "-" or Path(path).is_file()):
            raise InputError("--reconnect waits for a device or a named pipe: name one")
        if baud and not _has_rate(baud) and (path == "-" or not find_spec("serial")):
            raise InputError(
                f"this system sets the baud rate {baud} only through pyserial: pip install "
                "'odograph[serial]' and name the device, or try 115200"
            )
        self._path = path
        self._baud = baud
        self._reconnect = reconnect

    def start(self, intake: Intake) -> None:
        run_in_background(partial(self._run, intake), intake)

    def stop(self) -> None:
        """A read cannot be interrupted, so the thread closes the device when it next wakes."""

    def _run(self, intake: Intake) -> None:
        if self._reconnect:
            return follow_again_and_again(partial(self._follow, intake), self._path, intake)
        try:
            self._follow(intake)
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror or error}") from None
        intake.take_bytes(b"", last=True)

    def _follow(self, intake: Intake) -> bool:
        heard = False
        with self._opened() as read:
            for data in batches(read, intake):
                intake.take_bytes(data)
                heard = True
        return heard

    @contextmanager
    def _opened(self) -> Iterator[Callable[[], bytes]]:
        with ExitStack() as stack:
            if self._baud and not _has_rate(self._baud):
                yield _through_pyserial(self._path, self._baud, stack)
                return
            descriptor = sys.stdin.fileno() if self._path == "-" else _open(self._path)
            if self._path != "-":
                stack.callback(os.close, descriptor)
            if self._baud or (self._path != "-" and os.isatty(descriptor)):
                _set_up_serial(descriptor, self._baud)
            yield partial(read_until_unplugged, descriptor)


def _has_rate(baud: int) -> bool:
    """Whether the system sets it by itself. pyserial would discard what has already arrived."""
    return sys.platform != "win32" and hasattr(termios, f"B{baud}")


def _through_pyserial(path: str, baud: int, stack: ExitStack) -> Callable[[], bytes]:
    import serial

    try:
        port = stack.enter_context(serial.Serial(path, baud))
    except (ValueError, OverflowError, NotImplementedError) as error:
        raise InputError(f"cannot set {path} to {baud} baud ({error}): try 115200") from None

    def read() -> bytes:
        try:
            return port.read(port.in_waiting or 1)
        except OSError:
            return b""  # The device was unplugged.

    return read


def _open(path: str) -> int:
    if sys.platform == "win32":
        return os.open(path, os.O_RDONLY | os.O_BINARY)
    # A serial port would wait for a carrier, which a sensor never raises.
    device = stat.S_ISCHR(Path(path).stat().st_mode)
    descriptor = os.open(path, os.O_RDONLY | os.O_NOCTTY | device * os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def _set_up_serial(descriptor: int, baud: int | None) -> None:
    """Eight bits, no parity, no echo and no editing."""
    if sys.platform == "win32":
        return
    try:
        *_, input_speed, output_speed, characters = termios.tcgetattr(descriptor)
        if baud:
            input_speed = output_speed = getattr(termios, f"B{baud}")
        characters[termios.VMIN], characters[termios.VTIME] = 1, 0
        control = termios.CS8 | termios.CREAD | termios.CLOCAL
        settings = [0, 0, control, 0, input_speed, output_speed, characters]
        termios.tcsetattr(descriptor, termios.TCSANOW, settings)
    except termios.error as error:
        raise InputError(f"cannot set up the serial port ({error.args[-1]}): is it one?") from None

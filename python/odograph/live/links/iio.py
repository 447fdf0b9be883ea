"""An IMU that Linux drives, set up by the kernel's Documentation/ABI/testing/sysfs-bus-iio."""

import errno
import os
import re
import select
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError
from odograph.live._intake import Intake
from odograph.live.decoders.scans import SENSORS, TIMESTAMP, Channel, ScanDecoder
from odograph.live.links._link import Link, run_in_background
from odograph.live.links._reading import batches, follow_again_and_again, read_until_unplugged

#: The folder that holds sys/ and dev/, where that is not the root, as in a container.
ROOT_VARIABLE = "ODOGRAPH_IIO_ROOT"
_BUFFER_SCANS = 4096
_MATRIX_TOLERANCE = 0.05


class IioLink(Link):
    """`names` are `deviceN`, or a chip's name. Some drivers have a device for each sensor."""

    is_network = False

    def __init__(self, names: list[str], rate_hz: float | None, *, reconnect: bool) -> None:
        self._root = Path(os.environ.get(ROOT_VARIABLE) or "/")
        self._names = names
        self._rate_hz = rate_hz
        self._reconnect = reconnect
        self._started: set[_Device] = set()

    def start(self, intake: Intake) -> None:
        names: dict[str, None] = {}
        for name in self._names:  # A chip's name is kept, as its number may change.
            own = [_read(folder / "name") for folder in self._folders(name)]
            if len(set(own)) < len(own):
                raise InputError(f"several chips are called {name}: name one as iio:deviceN")
            names |= dict.fromkeys(own if len(own) > 1 else [name])
        all_gone = threading.Barrier(len(names))
        for name in names:
            run_in_background(partial(self._run, name, intake, all_gone), intake)

    def stop(self) -> None:
        for device in list(self._started):
            device.stop()

    def _folders(self, name: str = "") -> list[Path]:
        found = sorted((self._root / "sys/bus/iio/devices").glob("iio:device*"))
        pattern = re.compile(rf"{re.escape(name)}(?:[_-](?:accel|gyro|magn))?" if name else ".*")
        return [f for f in found if f.name == f"iio:{name}" or pattern.fullmatch(_read(f / "name"))]

    def _run(self, name: str, intake: Intake, all_gone: threading.Barrier) -> None:
        follow = partial(self._follow, name, intake)
        if self._reconnect:
            return follow_again_and_again(follow, f"iio:{name}", intake)
        try:
            follow()
        except OSError as error:
            place = f" {error.filename}:" if error.filename else ""
            advice = ". Run it as root" if isinstance(error, PermissionError) else ""
            raise InputError(f"cannot read iio:{name}:{place} {error.strerror}{advice}") from None
        all_gone.wait()

    def _follow(self, name: str, intake: Intake) -> bool:
        folders = self._folders(name)
        if not folders:
            listed = ", ".join(f"{f.name} ({_read(f / 'name')})" for f in self._folders())
            remedy = f"choose from {listed}" if listed else "load its driver, as by a dtoverlay"
            raise OSError(errno.ENODEV, f"there is no such device: {remedy}")
        device, heard = _Device(folders[0]), False
        # Only one program can open the device, so this fails before another's settings are touched.
        descriptor = os.open(self._root / "dev" / folders[0].name, os.O_RDONLY | os.O_NONBLOCK)
        try:
            self._started.add(device)
            decoder = device.start(self._rate_hz)
            intake.tell(f"reading {folders[0].name} ({_read(folders[0] / 'name')})")
            for data in batches(partial(_wait_and_read, descriptor), intake):
                intake.take_parts(decoder.feed(data))
                heard = True
        finally:
            self._started.discard(device)
            device.stop()
            os.close(descriptor)
        return heard


def _wait_and_read(descriptor: int) -> bytes:
    while True:
        select.select([descriptor], [], [])
        with suppress(BlockingIOError):
            return read_until_unplugged(descriptor)


class _Device:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Since Linux 5.11, buffer0 holds what buffer and scan_elements hold, and those remain.
        old = (folder / "scan_elements").is_dir()
        self._buffer = folder / ("buffer" if old else "buffer0")
        self._elements = folder / ("scan_elements" if old else "buffer0")
        self._is_ours = False

    def start(self, rate_hz: float | None) -> ScanDecoder:
        kinds = self._kinds_among(self._channel_names(enabled=False))
        enable = self._buffer / "enable"
        # An administrator may have started the buffer for a user who cannot.
        if _read(enable) != "1" or os.access(enable, os.W_OK):
            enable.write_text("0")
            self._set_up(kinds, rate_hz)
            self._is_ours = True
        names = self._channel_names(enabled=True)
        mounts = {kind: self._mount(kind) for kind in self._kinds_among(names)}
        stated_hz = _number(self._rate_files(kinds)[0], 0.0) if self._rate_files(kinds) else None
        decoder = ScanDecoder([*map(self._channel, names)], mounts, stated_hz or rate_hz)
        if self._is_ours:
            try:
                enable.write_text("1")
            except OSError as error:
                raise InputError(
                    f"{self._folder.name} does not start ({error.strerror}): wire its interrupt "
                    "pin, or name a timer in trigger/current_trigger"
                ) from None
        return decoder

    def stop(self) -> None:
        if self._is_ours:
            with suppress(OSError):
                (self._buffer / "enable").write_text("0")

    def _set_up(self, kinds: list[str], rate_hz: float | None) -> None:
        wanted = {f"{kind}_{axis}" for kind in kinds for axis in "xyz"} | {TIMESTAMP}
        for name in wanted.intersection(self._channel_names(enabled=False)):
            (self._elements / f"in_{name}_en").write_text("1")
        inertial = [kind for kind in kinds if kind != "magn"]  # A compass is far slower.
        for path in self._rate_files(inertial) if rate_hz and inertial else ():
            try:
                path.write_text(f"{rate_hz:g}")
            except OSError as error:
                rates = _read(path.with_name(f"{path.name}_available")) or "the data sheet's"
                raise InputError(
                    f"cannot set {self._folder.name} to {rate_hz:g} Hz ({error.strerror}): give "
                    f"--rate one of {rates}"
                ) from None
        trigger = self._folder / "trigger/current_trigger"
        if trigger.exists() and not _read(trigger):
            own = f"-dev{self._folder.name.removeprefix('iio:device')}"
            names = (_read(path) for path in sorted(self._folder.parent.glob("trigger*/name")))
            if found := next((name for name in names if name.endswith(own)), None):
                trigger.write_text(found)
        (self._buffer / "length").write_text(str(_BUFFER_SCANS))

    def _channel_names(self, *, enabled: bool) -> list[str]:
        switches = sorted(self._elements.glob("in_*_en"))
        return [path.name[3:-3] for path in switches if not enabled or _read(path) == "1"]

    def _kinds_among(self, names: list[str]) -> list[str]:
        kinds = [kind for kind in SENSORS if all(f"{kind}_{axis}" in names for axis in "xyz")]
        if not kinds:
            raise InputError(
                f"{self._folder.name} ({_read(self._folder / 'name')}) has no buffer with three "
                "axes of an IMU: choose another device, or wire its interrupt pin"
            )
        return kinds

    def _channel(self, name: str) -> Channel:
        index = int(_number(self._elements / f"in_{name}_index", None))
        channel = Channel(name, index, _read(self._elements / f"in_{name}_type"))
        kind = name.partition("_")[0]
        if kind in SENSORS:
            channel.scale = _number(self._attribute("scale", name, kind), 1.0)
            channel.offset = _number(self._attribute("offset", name, kind), 0.0)
        return channel

    def _attribute(self, what: str, *owners: str) -> Path:
        """A channel's own attribute, or else the one that it shares most narrowly."""
        names = [*(f"in_{owner}_{what}" for owner in owners), f"in_{what}", what]
        paths = [self._folder / name for name in names]
        return next((path for path in paths if path.exists()), paths[-1])

    def _rate_files(self, kinds: list[str]) -> list[Path]:
        paths = (self._attribute("sampling_frequency", kind) for kind in kinds)
        return [path for path in dict.fromkeys(paths) if path.exists()]

    def _mount(self, kind: str) -> Floats:
        path = self._attribute("mount_matrix", kind)
        if not path.exists():
            return np.eye(3)
        with suppress(ValueError), np.errstate(all="ignore"):
            matrix = np.array(re.split("[,;]", _read(path)), dtype=np.float64).reshape(3, 3)
            if np.allclose(matrix @ matrix.T, np.eye(3), atol=_MATRIX_TOLERANCE):
                return matrix
        raise InputError(f"{path} holds no rotation: correct mount-matrix in the device tree")


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def _number(path: Path, absent: float | None) -> float:
    if absent is not None and not path.exists():
        return absent
    with suppress(ValueError):
        if np.isfinite(value := float(_read(path))):
            return value
    raise InputError(f"{path} holds no number: check the sensor's driver")

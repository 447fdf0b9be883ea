"""The scans in the buffer of a Linux IIO device, by the kernel's Documentation/iio/iio_devbuf.rst.

Channels lie in the order of their indexes, each aligned to its own size, and a scan is padded to a
multiple of its largest channel. A value is (raw + offset) * scale, turned by the mount matrix.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._core import InputError
from odograph.live.decoders._parts import Heading, Part, rows_text

#: For each kind of channel that is read, its columns' name and the kernel's unit.
SENSORS = {"accel": ("acc", "m/s2"), "anglvel": ("gyr", "rad/s"), "magn": ("mag", "gauss")}
TIMESTAMP = "timestamp"
_TYPE = re.compile(r"(be|le):([suf])(\d{1,2})/(8|16|32|64)(?:X(\d{1,3}))?(?:>>(\d{1,2}))?", re.I)


@dataclass
class Channel:
    name: str  #: Such as `accel_x`.
    index: int
    type: str  #: Such as `le:s12/16>>4`.
    scale: float = 1.0
    offset: float = 0.0

    def __post_init__(self) -> None:
        match = _TYPE.fullmatch(self.type)
        if match:
            order, self._kind = match[1].lower(), match[2].lower()
            self._bits, storage, repeat, self._shift = (int(n or 0) for n in match.groups()[2:])
        if (
            not match
            or not 0 < self._bits <= storage - self._shift
            or (self._kind == "f" and storage == 8)
        ):
            raise InputError(f"the channel {self.name} has the unknown type {self.type!r}")
        self.size = storage // 8 * max(repeat, 1)
        self.dtype = f"{'>' if order == 'be' else '<'}{self._kind.replace('s', 'u')}{storage // 8}"

    def raw(self, stored: NDArray[Any]) -> NDArray[Any]:
        if self._kind == "f":
            return stored.astype(np.float64)
        unused = 64 - self._bits
        topmost = stored.astype(np.uint64) >> np.uint64(self._shift) << np.uint64(unused)
        if self._kind == "s":
            return topmost.view(np.int64) >> unused
        return topmost >> np.uint64(unused)


class ScanDecoder:
    """`channels` are all that are enabled, and `mounts` has a matrix for each sensor to read."""

    def __init__(
        self, channels: list[Channel], mounts: dict[str, Floats], rate_hz: float | None
    ) -> None:
        self._channels = {each.name: each for each in sorted(channels, key=lambda c: c.index)}
        self._mounts = mounts
        offsets, end = [], 0
        for channel in self._channels.values():
            offsets.append(end + -end % channel.size)
            end = offsets[-1] + channel.size
        self._scan = np.dtype(
            {
                "names": list(self._channels),
                "formats": [channel.dtype for channel in self._channels.values()],
                "offsets": offsets,
                "itemsize": end + -end % max(channel.size for channel in channels),
            }
        )
        names = ["time (ns)"] * (TIMESTAMP in self._channels)
        for name, unit in (SENSORS[kind] for kind in mounts):
            names += [f"{name} {axis} ({unit})" for axis in "xyz"]
        rate = f"# rate: {rate_hz:g} Hz\n" if rate_hz else ""
        self._heading = Heading("", f"{rate}{','.join(names)}\n".encode())
        self._rest = b""

    def feed(self, data: bytes) -> list[Part]:
        data = self._rest + data
        count = len(data) // self._scan.itemsize
        scans, self._rest = (
            np.frombuffer(data, self._scan, count),
            data[count * self._scan.itemsize :],
        )
        columns = []
        if TIMESTAMP in self._channels:
            columns.append(self._channels[TIMESTAMP].raw(scans[TIMESTAMP]))
        with np.errstate(all="ignore"):
            for kind, mount in self._mounts.items():
                axes = [self._channels[f"{kind}_{axis}"] for axis in "xyz"]
                values = [(each.raw(scans[each.name]) + each.offset) * each.scale for each in axes]
                columns += list(mount @ np.array(values))
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return [Part(None, self._heading, rows_text(rows))] if count else []

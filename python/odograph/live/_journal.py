"""The samples since a device's last saved state, so that a killed process loses none of them.

An entry is its size and its CRC-32, a head of fixed size, and then its arrays as doubles. The file
is never synced: it guards against the end of the process, and the saved state against a power cut.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from odograph.live._samples import Mark, Samples

_FRAME = struct.Struct("<II")
#: The end of the last step written, the mark, and the rows of each of the six arrays.
_HEAD = struct.Struct("<4d6i")
_WIDTHS = (1, 3, 3, 3, 5, 4)
_ABSENT = -1
_DOUBLE = np.dtype("<f8")


class Entry(NamedTuple):
    samples: Samples
    #: The end of the last step that had been written after these samples.
    written_s: float


def packed(entry: Entry) -> bytes:
    *arrays, mark = entry.samples
    counts = (_ABSENT if array is None else len(array) for array in arrays)
    head = _HEAD.pack(entry.written_s, mark.t_s, mark.stamp, mark.scale, *counts)
    body = b"".join([head, *(np.asarray(a, _DOUBLE).tobytes() for a in arrays if a is not None)])
    return _FRAME.pack(len(body), zlib.crc32(body)) + body


def entries_in(data: bytes) -> Iterator[Entry]:
    """Up to the first that is torn or damaged."""
    at = 0
    while at + _FRAME.size <= len(data):
        size, checksum = _FRAME.unpack_from(data, at)
        at += _FRAME.size + size
        body = data[at - size : at]
        if len(body) < max(size, _HEAD.size) or zlib.crc32(body) != checksum:
            return
        written_s, t_s, stamp, scale, *counts = _HEAD.unpack_from(body)
        ends = np.cumsum(np.maximum(counts, 0) * _WIDTHS)
        if _HEAD.size + ends[-1] * _DOUBLE.itemsize != size:
            return
        flat = np.split(np.frombuffer(body, _DOUBLE, offset=_HEAD.size), ends[:-1])
        t, acc, gyr, mag, gps, fixes = (
            a.reshape(-1, w) for a, w in zip(flat, _WIDTHS, strict=True)
        )
        optional = [
            None if n == _ABSENT else a for a, n in zip((gyr, mag), counts[2:], strict=False)
        ]
        mark = Mark(t_s, stamp, scale)
        yield Entry(Samples(t[:, 0], acc, optional[0], optional[1], gps, fixes, mark), written_s)

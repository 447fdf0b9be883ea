"""Writes ActiGraph and GENEActiv files from samples, for the benchmarks and the tests."""

import struct
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import IO

import numpy as np

G = 9.80665
START = datetime(2024, 3, 15, 13, 5, 9)
START_S = 1710507909  # START, taken as UTC
ACTIVITY, BATTERY, EVENT, PARAMETERS, SCHEMA, SENSOR_DATA, ACTIVITY2 = 0, 2, 3, 21, 24, 25, 26
SLEEP, WAKE = b"\x08", b"\x09"
PAGE_ROWS = 300
GAINS, OFFSETS = np.array([25875, 25734, 25538]), np.array([439, -662, -3056])


def gt3x_record(kind: int, second: int, payload: bytes) -> bytes:
    record = struct.pack("<BBIH", 0x1E, kind, START_S + second, len(payload)) + payload
    return record + bytes([0xFF ^ np.bitwise_xor.reduce(np.frombuffer(record, np.uint8))])


def packed_counts(counts: np.ndarray) -> bytes:
    """Twelve bits each, in the order y, x, z."""
    bits = counts[:, [1, 0, 2]].astype(int).reshape(-1, 1) >> np.arange(11, -1, -1) & 1
    return np.packbits(bits.astype(np.uint8)).tobytes()


def activity_records(
    acc: np.ndarray, rate_hz: int, first_second: int = 0, kind: int = ACTIVITY2
) -> Iterator[bytes]:
    seconds = (acc / G * 256).round().clip(-2047, 2047).astype("<i2").reshape(-1, rate_hz, 3)
    for second, counts in enumerate(seconds, first_second):
        payload = counts.tobytes() if kind == ACTIVITY2 else packed_counts(counts)
        yield gt3x_record(kind, second, payload)


def gt3x_info(rate_hz: int) -> str:
    ticks = 621355968 * 10**9 + START_S * 10**7
    return (
        f"Serial Number: TAS1E00000000\r\nDevice Type: Link\r\nSample Rate: {rate_hz}\r\n"
        f"Start Date: {ticks}\r\nTimeZone: -05:00:00\r\nAcceleration Scale: 256.0\r\n"
    )


def write_gt3x(
    target: Path | IO[bytes], records: Iterable[bytes], info: str, name: str = "log.bin"
) -> None:
    with zipfile.ZipFile(target, "w") as archive:
        with archive.open(zipfile.ZipInfo(name), "w") as log:
            log.writelines(records)
        archive.writestr(zipfile.ZipInfo("info.txt"), info)


def geneactiv_header(rate_hz: float, pages: int) -> bytes:
    """Its 59 lines, with those left empty that no reader needs."""
    lines = ["Device Identity", "Device Unique Serial Code:000000", "Device Type:GENEActiv"]
    lines += [""] * 15 + ["Configuration Info", f"Measurement Frequency:{rate_hz} Hz", "", ""]
    lines += ["Time Zone:GMT +01:00"] + [""] * 23 + ["Calibration Data"]
    for axis, gain, offset in zip("xyz", GAINS, OFFSETS, strict=True):
        lines += [f"{axis} gain:{gain}", f"{axis} offset:{offset}"]
    lines += ["Volts:300", "Lux:800", "", "Memory Status", f"Number of Pages:{pages}", "", ""]
    return "\r\n".join(lines).encode()


def geneactiv_digits(acc: np.ndarray) -> list[bytes]:
    """The line of samples for each page."""
    counts = ((acc / G * GAINS + OFFSETS) / 100).round().clip(-2047, 2047).astype(int) & 0xFFF
    words = np.column_stack([counts, np.zeros(len(counts), int)])
    digits = np.frombuffer(b"0123456789ABCDEF", np.uint8)[words[..., None] >> [8, 4, 0] & 15]
    return [page.tobytes() for page in digits.reshape(-1, PAGE_ROWS, 12)]


def geneactiv_page(number: int, t_s: float, rate_hz: float, digits: bytes) -> bytes:
    at = START + timedelta(seconds=t_s)
    head = (
        f"Recorded Data\r\nDevice Unique Serial Code:000000\r\nSequence Number:{number}\r\n"
        f"Page Time:{at:%Y-%m-%d %H:%M:%S}:{at.microsecond // 1000:03}\r\nUnassigned:\r\n"
        "Temperature:21.5\r\nBattery voltage:4.1493\r\nDevice Status:Recording\r\n"
        f"Measurement Frequency:{rate_hz}\r\n"
    )
    return head.encode() + digits + b"\r\n"

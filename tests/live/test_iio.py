"""Linux IIO, with a made-up sysfs tree and a named pipe for the device."""

import os
import struct
from datetime import datetime

import numpy as np
import pytest

from exports import EPOCH_S
from odograph.cli import main
from odograph.live.decoders.scans import Channel, ScanDecoder
from streams import TABLE, assert_walk, posix

pytestmark = posix
ACC_SCALE, GYR_SCALE = 0.001197, 0.000266
#: The chip's y is the board's x, and its x the board's -y.
MOUNT = "0, 1, 0; -1, 0, 0; 0, 0, 1"


def make_device(root, number, name, channels, files, *, old=True):
    folder = root / f"sys/bus/iio/devices/iio:device{number}"
    buffer, elements = ("buffer", "scan_elements") if old else ("buffer0", "buffer0")
    files = {"name": name, f"{buffer}/enable": 0, f"{buffer}/length": 2} | files
    for channel, (index, kind) in channels.items():
        facts = {"en": int(channel == "temp"), "index": index, "type": kind}
        files = {f"{elements}/in_{channel}_{key}": value for key, value in facts.items()} | files
    for path, value in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(f"{value}\n")
    (root / "dev").mkdir(exist_ok=True)
    os.mkfifo(root / f"dev/iio:device{number}")
    return folder


def axes(kind, first, form):
    return {f"{kind}_{axis}": (first + place, form) for place, axis in enumerate("xyz")}


def counts(values, scale):
    return np.round(values / scale).astype(int).tolist()


def stamps_ns(start_s):
    return [start_s * 10**9 + 10**7 * row for row in range(len(TABLE))]


def make_mpu(root, **files):
    channels = axes("accel", 0, "be:s16/16>>0") | axes("anglvel", 4, "be:s16/16>>0")
    channels |= {"temp": (3, "be:s16/16>>0"), "timestamp": (7, "le:s64/64>>0")}
    own = {"in_accel_scale": ACC_SCALE, "in_anglvel_scale": GYR_SCALE, "in_anglvel_z_offset": -50}
    own |= {"in_accel_mount_matrix": MOUNT, "sampling_frequency": 50, "trigger/current_trigger": ""}
    return make_device(
        root, 0, "mpu6050", channels, own | {"../trigger0/name": "mpu6050-dev0"} | files
    )


def test_a_chip_is_set_up_read_and_stopped(stream, tmp_path):
    folder = make_mpu(tmp_path)
    gateway = stream("iio:device0", "--rate", 100, env={"ODOGRAPH_IIO_ROOT": str(tmp_path)})
    gateway.says(r"reading iio:device0 \(mpu6050\)")
    for path, value in {
        "buffer/enable": "1",
        "sampling_frequency": "100",
        "trigger/current_trigger": "mpu6050-dev0",
        "scan_elements/in_anglvel_y_en": "1",
        "scan_elements/in_timestamp_en": "1",
    }.items():
        assert (folder / path).read_text() == value
    acc = counts(np.column_stack([-TABLE[:, 2], TABLE[:, 1], TABLE[:, 3]]), ACC_SCALE)
    rows = zip(acc, counts(TABLE[:, 4:], GYR_SCALE), stamps_ns(EPOCH_S), strict=True)
    scans = (
        struct.pack(">7h2x", *a, 999, *g[:2], g[2] + 50) + struct.pack("<q", t) for a, g, t in rows
    )
    (tmp_path / "dev/iio:device0").write_bytes(b"".join(scans))
    lines = gateway.end(None)
    assert_walk(lines, rel=1e-3)
    assert lines[-1]["warnings"] == []
    assert datetime.fromisoformat(lines[-1]["time"]).timestamp() == pytest.approx(EPOCH_S + 29.99)
    assert (folder / "buffer/enable").read_text() == "0"


def test_a_chip_with_a_device_for_each_sensor(stream, tmp_path):
    sensors = [
        ("accel", "accel", ACC_SCALE, TABLE[:, 1:4]),
        ("gyro", "anglvel", GYR_SCALE, TABLE[:, 4:]),
    ]
    for number, (suffix, kind, scale, _) in enumerate(sensors):
        channels = axes(kind, 0, "le:s16/16>>0") | {"timestamp": (3, "le:s64/64>>0")}
        files = {f"in_{kind}_{axis}_scale": scale for axis in "xyz"}
        make_device(tmp_path, number, f"lsm6dsl_{suffix}", channels, files, old=False)
    env = {"ODOGRAPH_IIO_ROOT": str(tmp_path)}
    gateway = stream("iio:lsm6dsl", "--silence", 0, "--heartbeat", 0.05, env=env)
    gateway.says("reading"), gateway.says("reading")
    pipes = [(tmp_path / f"dev/iio:device{number}").open("wb", buffering=0) for number in (0, 1)]
    for first in range(0, len(TABLE), 200):
        for pipe, (*_, scale, values) in zip(pipes, sensors, strict=True):
            rows = zip(
                counts(values[first : first + 200], scale), stamps_ns(77)[first:], strict=False
            )
            pipe.write(b"".join(struct.pack("<3h2xq", *row, t) for row, t in rows))
        gateway.has_taken(TABLE[first + 199, 0])
    for pipe in pipes:
        pipe.close()
    assert_walk(gateway.end(None), rel=1e-3)


@pytest.mark.parametrize(
    ("form", "stored", "value"),
    [
        ("le:s12/16>>4", b"\xf7\xff", -1),
        ("le:s12/16>>4", b"\xff\x7f", 2047),
        ("be:u10/16>>2", b"\xff\xff", 1023),
        ("be:s20/32>>0", b"\xab\xc8\x00\x00", -(2**19)),
        ("le:s8/8", b"\x80", -128),
        ("le:f32/32>>0", struct.pack("<f", 1.5), 1.5),
    ],
)
def test_each_type_of_the_kernels_documentation(form, stored, value):
    channels = [Channel(f"accel_{axis}", 2 - i, form, 0.5, i) for i, axis in enumerate("xyz")]
    decoder = ScanDecoder(channels, {"accel": np.eye(3)}, None)
    assert decoder.feed(stored) == []
    (part,) = decoder.feed(stored * 2)
    assert list(map(float, part.text.split(b","))) == [(value + i) / 2 for i in range(3)]


def test_a_scan_is_padded_to_its_largest_channel():
    channels = [Channel(f"accel_{axis}", 1 + i, "le:s16/16>>0") for i, axis in enumerate("xyz")]
    channels.append(Channel("rot_quaternion", 0, "le:s16/16X4>>0"))
    (part,) = ScanDecoder(channels, {"accel": np.eye(3)}, None).feed(
        struct.pack("<8x3h2x", 1, 2, 3) * 2
    )
    assert part.text == b"1.0,2.0,3.0\n" * 2


@pytest.mark.parametrize(
    ("source", "files", "cause"),
    [
        ("iio:device7", {}, "choose from iio:device0 (mpu6050)"),
        ("iio:mpu6050", {"scan_elements/in_accel_x_type": "le:s17/16>>0"}, "unknown type"),
        ("/dev/iio:device0", {"in_accel_scale": "fast"}, "in_accel_scale holds no number"),
        ("iio:device0", {"in_mount_matrix": "2, 0, 0; 0, 1, 0; 0, 0, 1"}, "holds no rotation"),
    ],
)
def test_what_cannot_be_read_is_named(source, files, cause, tmp_path, monkeypatch, capsys):
    make_mpu(tmp_path, **files)
    monkeypatch.setenv("ODOGRAPH_IIO_ROOT", str(tmp_path))
    assert main(["stream", source, "--placement", "waist"]) == 1
    assert cause in capsys.readouterr().err

"""Serial devices, as pseudo-terminals."""

import os
import struct
import sys
import time
from datetime import datetime

import numpy as np
import pytest

from exports import clean, text
from odograph.cli import main
from odograph.live._wall_clock import WallClock
from streams import PATIENCE_S, TABLE, assert_walk, codes, live_steps, posix

pytestmark = posix


def plug_in(path):
    """Returns the sensor's end, once the stream has set the other end up."""
    import termios

    sensor, port = os.openpty()
    path.unlink(missing_ok=True)
    path.symlink_to(os.ttyname(port))
    until_s = time.monotonic() + PATIENCE_S
    while termios.tcgetattr(port)[3] & termios.ECHO and time.monotonic() < until_s:
        time.sleep(0.02)
    os.close(port)
    return os.fdopen(sensor, "wb")


def test_it_waits_for_a_device_that_is_absent_or_unplugged(stream, tmp_path):
    path = tmp_path / "ttyUSB0"
    gateway = stream(path, "--baud", 115200, "--reconnect", "--rate", 100, "--heartbeat", 0.1)
    gateway.says("link_down")
    for end_s in (29.99, 60.98):
        with plug_in(path) as wire:
            wire.write(text("", TABLE[:, 1:]).encode() + b"0.1,0.2,9")
            wire.flush()
            gateway.has_taken(end_s)
            path.unlink()
    *_, totals = gateway.end()
    assert totals["step_count"] == pytest.approx(2 * len(live_steps()), abs=2)
    assert codes(totals) == {"restart"}


def test_frames_at_an_odd_baud_rate(stream, tmp_path):
    pytest.importorskip("serial")
    path = tmp_path / "ttyUSB0"
    flags = ("--frame", "<7d", "--sync", "0xAA55", "--heartbeat", 0.1, "--silence", 0)
    gateway = stream(path, "--baud", 250_000, "--reconnect", *flags)
    with plug_in(path) as wire:
        wire.write(b"boot\r\n" * 2000)  # pyserial discards what comes while it opens the port.
        wire.write(b"".join(b"\xaa\x55" + struct.pack("<7d", *row) for row in TABLE) + b"\xaa\x55")
        wire.flush()
        gateway.has_taken(29.99)
        assert_walk(gateway.end())


def test_an_odd_baud_rate_names_the_extra(monkeypatch, capsys, tmp_path):
    monkeypatch.setitem(sys.modules, "serial", None)
    assert main(["stream", str(tmp_path / "tty"), "--baud", "250000", "--placement", "waist"]) == 1
    assert "odograph[serial]" in capsys.readouterr().err


def test_a_file_is_not_read_again_and_again(tmp_path, capsys):
    (tmp_path / "walk.csv").write_text(clean(TABLE))
    assert main(["stream", str(tmp_path / "walk.csv"), "--reconnect", "--placement", "waist"]) == 1
    assert "--reconnect waits for a device" in capsys.readouterr().err


@pytest.mark.parametrize("speed", [1, 3])
def test_the_time_of_day_is_known_only_from_samples_that_come_as_they_are_taken(speed, monkeypatch):
    clock, now_s = WallClock(None), 0.0
    monkeypatch.setattr(time, "monotonic", lambda: now_s)
    monkeypatch.setattr(time, "time", lambda: 1.7e9 + now_s)
    for t_s, delay_s in zip(np.arange(1, 300) / 10, np.tile([0.09, 0.0, 0.05], 100), strict=False):
        now_s = t_s / speed + delay_s
        clock.hear(t_s)
    found = clock.text(20.0)
    assert (found and datetime.fromisoformat(found).timestamp() - 1.7e9) == (
        pytest.approx(20, abs=0.01) if speed == 1 else None
    )

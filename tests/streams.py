"""`odograph stream` as a process on loopback, a Mosquitto broker, and its reading in this one."""

import http.client
import json
import os
import queue
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing
from functools import cache

import numpy as np
import pytest

import odograph as og
from exports import EPOCH_S, walk
from odograph.formats._hints import Hints
from odograph.live._intake import Intake, Sender
from odograph.live._layout import Reading
from odograph.live._limits import Limits
from odograph.live._order import MessageOrder
from odograph.live._rows import LiveRows
from odograph.live.decoders.decoder import Form

TABLE = walk("waist", 30.0)
PATIENCE_S = 60
MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, pipes and pseudo-terminals")


def live_steps(table=TABLE, placement="waist", **options):
    tracker = og.Tracker(placement, **options)
    steps = tracker.push(table[:, 1:4], table[:, 4:7], t=table[:, 0] - table[0, 0])
    return np.concatenate([steps, tracker.flush()])


@cache
def other_walk():
    """Another walker than that of TABLE."""
    rec, _ = og.simulate("waist", duration_s=30, seed=5, height_m=1.55)
    columns = [np.interp(TABLE[:, 0], rec.t, axis).round(4) for axis in (*rec.acc.T, *rec.gyr.T)]
    return np.column_stack([TABLE[:, 0], *columns])


def assert_walk(lines, table=TABLE, device=None, rel=1e-4):
    """The device's lines are those of a tracker that was given the table."""
    *steps, totals = (line for line in lines if line["device"] == device)
    wanted = live_steps(table)
    assert len(steps) == totals["step_count"] == len(wanted) > 10
    assert [step["side"] for step in steps] == wanted["side"].tolist()
    assert totals["distance_m"] == pytest.approx(wanted["length_m"].sum(), rel=rel)


def codes(line):
    return {warning["code"] for warning in line["warnings"]}


def pushes(table=TABLE, device="phone", *, ios=False, rows=100, session="one"):
    """Sensor Logger's messages. iOS sends no total acceleration, and has the opposite sign."""
    gravity = table[:, 1:4].mean(axis=0)
    sensors = {"gyroscope": table[:, 4:7], "orientation": table[:, 4:7]}
    sign = -1 if ios else 1
    sensors["accelerometer"] = sign * (table[:, 1:4] - gravity)
    sensors["gravity"] = np.tile(sign * gravity, (len(table), 1))
    if not ios:
        sensors["totalacceleration"] = table[:, 1:4]
    stamps = [EPOCH_S * 10**9 + round(t * 1e9) for t in table[:, 0]]
    messages = []
    for number, first in enumerate(range(0, len(table), rows)):
        payload = [
            {"name": name, "time": stamp, "values": dict(zip("zyx", row[::-1], strict=True))}
            for name, values in sensors.items()
            for stamp, row in zip(
                stamps[first:], values[first : first + rows].tolist(), strict=False
            )
        ]
        head = {"messageId": number, "sessionId": session, "deviceId": device}
        messages.append(json.dumps(head | {"payload": payload}).encode())
    return messages


def post(port, body, path="/", **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)) as connection:
        connection.request("POST", path, body, headers)
        answer = connection.getresponse()
        return answer.status, answer.read().decode()


class Read:
    """What the decoders and the rules for rows make of a stream's pieces, or of messages."""

    def __init__(self, pieces, *, messages=False, frame=None, phone=None, **hints):
        hints = Hints.checked(**hints)
        intake = Intake(Form(hints.columns, frame), Limits(), hints.device, {})
        self.rows, self.batches, orders = {}, {}, {}

        def hand_on():
            for device, parts in intake.collect(0).parts.items():
                if device not in self.rows:
                    self.rows[device] = LiveRows(Reading(hints, phone))
                    self.batches[device], orders[device] = [], MessageOrder()
                self.batches[device] += self.rows[device].take(orders[device].take(parts, 0))

        whole = [pieces] if isinstance(pieces, (str, bytes)) else pieces
        for piece in whole:
            data = piece.encode() if isinstance(piece, str) else piece
            for at in [] if messages else range(0, len(data), 1 << 14):
                intake.take_bytes(data[at : at + (1 << 14)])
                hand_on()
            if messages:
                intake.take_message(Sender("sender"), data)
                hand_on()
        if not messages:
            intake.take_bytes(b"", last=True)
        hand_on()
        for device, rows in self.rows.items():
            self.batches[device] += rows.take(orders[device].flush())
            self.batches[device] += rows.flush(last=len(self.rows) == 1 or not rows.is_scrap)

    def joined(self, name, device=None):
        return np.concatenate([getattr(batch, name) for batch in self.batches[device]])

    def table(self, device=None):
        return np.column_stack([self.joined(name, device) for name in ("t", "acc", "gyr")])

    def codes(self, device=None):
        return {warning.code for warning in self.rows[device].warnings()}


class Stream:
    """The command. Threads read its output, so that it never waits for the test."""

    def __init__(self, *flags, placement="waist", env=None):
        own = {name: value for name, value in os.environ.items() if "ODOGRAPH_" not in name}
        words = [sys.executable, "-m", "odograph", "stream", "--placement", placement]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen([*words, *map(str, flags)], env=own | (env or {}), **pipes)
        self.lines, self.errors = [], ""
        self._heard = {"stdout": queue.Queue(), "stderr": queue.Queue()}
        for name in self._heard:
            threading.Thread(target=self._listen, args=(name,), daemon=True).start()

    def _listen(self, name):
        with getattr(self.process, name) as pipe:
            for line in pipe:
                self._heard[name].put(line.decode())
        self._heard[name].put(None)

    def _next(self, name):
        line = self._heard[name].get(timeout=PATIENCE_S)
        if line is None:
            self._heard[name].put(None)
        elif name == "stderr":
            self.errors += line
        else:
            self.lines.append(json.loads(line))
        return line

    def says(self, pattern):
        """Waits for the next line on stderr that matches."""
        while line := self._next("stderr"):
            if match := re.search(pattern, line):
                return match
        raise AssertionError(f"it ended without saying {pattern!r}: {self.errors}")

    def port(self):
        return int(self.says(r"listening on \w+://.*:(\d+)")[1])

    def writes(self, is_wanted):
        """Waits for the next line on stdout that is wanted."""
        until_s = time.monotonic() + PATIENCE_S
        while self._next("stdout") and time.monotonic() < until_s:
            if is_wanted(self.lines[-1]):
                return self.lines[-1]
        raise AssertionError(f"the line did not come: {self.lines[-1:]}")

    def has_taken(self, duration_s, device=None):
        """Needs --heartbeat."""
        self.writes(
            lambda line: line["device"] == device and line.get("duration_s", 0) > duration_s - 0.005
        )

    def send(self, content):
        self.process.stdin.write(content.encode() if isinstance(content, str) else content)
        self.process.stdin.flush()

    def end(self, number=signal.SIGTERM, status=0):
        """The lines but the heartbeats. Without a signal it waits for the input's end."""
        self.process.send_signal(number) if number else self.process.stdin.close()
        while self._next("stdout") or self._next("stderr"):
            pass
        assert self.process.wait() == status, self.errors
        return [line for line in self.lines if "heartbeat" not in line]

    def close(self):
        self.process.kill()
        self.process.wait()


class Broker:
    """Mosquitto on a free port of loopback."""

    def __init__(self, folder, *settings):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._config = folder / "mosquitto.conf"
        # As root it would change to a user who cannot read the folder.
        user = ["user root"] if os.geteuid() == 0 else []
        lines = [f"listener {self.port} 127.0.0.1", *user, *(settings or ["allow_anonymous true"])]
        self._config.write_text("\n".join([*lines, "log_dest none", ""]))
        self.start()

    def start(self):
        self.process = subprocess.Popen([MOSQUITTO, "-c", self._config])
        until_s = time.monotonic() + PATIENCE_S
        while time.monotonic() < until_s and self.process.poll() is None:
            try:
                return socket.create_connection(("127.0.0.1", self.port)).close()
            except ConnectionError:
                time.sleep(0.02)
        raise AssertionError("Mosquitto did not start")

    def close(self):
        self.process.kill()
        self.process.wait()

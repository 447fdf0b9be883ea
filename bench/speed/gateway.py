"""Many simulated devices through `odograph stream`, in real time, with a kill -9 half way.

python -m bench.speed.gateway mqtt    a JSON message for each sample, through Mosquitto
python -m bench.speed.gateway http    Sensor Logger's batches, one a second

The stream is held to one core. If other programs leave it too little of that core, the senders wait
for it, so its load shows in its CPU time alone. All runs on loopback, and only on Linux.
"""

import argparse
import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

import odograph as og

RATE_HZ = 100
EPOCH_NS = 1_700_000_000 * 10**9
OUTAGE_S = 3.0
MAX_RUSH_S = 0.05
MAX_LEAD_S = 5.0
PATIENCE_S = 60.0
MAX_ERROR = 0.01
MAX_MEMORY_MB = 200


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class Gateway:
    """One life of the process. It adds its steps and totals to `lines`."""

    def __init__(self, words: list[str], lines: list[dict]) -> None:
        self._process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        os.sched_setaffinity(self._process.pid, {min(os.sched_getaffinity(0))})
        self.is_listening = threading.Event()
        self._lines = lines
        self._taken_s: dict[str, float] = {}
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        threading.Thread(target=self._listen, daemon=True).start()

    def _read(self) -> None:
        for line in map(json.loads, self._process.stdout):
            if "heartbeat" not in line:
                self._lines.append(line)
            elif line["device"]:
                self._taken_s[line["device"]] = line["duration_s"]

    def _listen(self) -> None:
        for line in self._process.stderr:
            if b"listening" in line:
                self.is_listening.set()
            elif b": gap: " not in line:
                print(line.decode(), end="", file=sys.stderr)

    def wait_for(self, t_s: float) -> None:
        """Until its heartbeats show every device at that time."""
        until_s = time.monotonic() + PATIENCE_S
        while min(list(self._taken_s.values()), default=0.0) < t_s:
            if time.monotonic() > until_s:
                raise SystemExit(f"the stream did not reach {t_s} s")
            time.sleep(0.02)

    def end(self, number: int) -> tuple[float, float]:
        """Its CPU time, and its peak memory in MB."""
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        self._process.send_signal(number)
        usage = os.wait4(self._process.pid, 0)[2]
        self._reader.join()
        peak_mb = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
        return usage.ru_utime + usage.ru_stime, peak_mb

    def close(self) -> None:
        if self._process.poll() is None:
            self._process.kill()


class OverMqtt:
    """At QoS 0, so what is sent during the outage is lost."""

    rows = 1

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        from paho.mqtt.client import CallbackAPIVersion, Client

        port = free_port()
        config = folder / "mosquitto.conf"
        settings = "allow_anonymous true\nmax_queued_messages 0\nlog_dest none\n"
        config.write_text(f"listener {port} 127.0.0.1\n{settings}")
        program = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
        stack.callback(stack.enter_context(subprocess.Popen([program, "-c", config])).kill)
        self.source = f"mqtt://127.0.0.1:{port}/imu/#"
        self._client = Client(CallbackAPIVersion.VERSION2)
        for _ in range(100):
            try:
                self._client.connect("127.0.0.1", port, keepalive=0)
                break
            except ConnectionError:
                time.sleep(0.1)

    def send(self, device: int, first: int, values: list[list[float]]) -> bool:
        record = dict(zip(("ax", "ay", "az", "gx", "gy", "gz"), values[0], strict=True))
        self._client.publish(f"imu/{device}", json.dumps({"t": first / RATE_HZ} | record))
        while self._client.want_write():
            self._client.loop(1.0)
        return True


class OverHttp:
    """A new connection for each batch, and no second attempt."""

    rows = 100

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self._port = free_port()
        self.source = f"http://127.0.0.1:{self._port}"

    def send(self, device: int, first: int, values: list[list[float]]) -> bool:
        payload = [
            {
                "name": name,
                "time": EPOCH_NS + number * 10**9 // RATE_HZ,
                "values": dict(zip("xyz", row[at : at + 3], strict=True)),
            }
            for name, at in (("totalacceleration", 0), ("gyroscope", 3))
            for number, row in enumerate(values, first)
        ]
        head = {"messageId": first // self.rows, "sessionId": "one", "deviceId": str(device)}
        try:
            with closing(http.client.HTTPConnection("127.0.0.1", self._port)) as connection:
                connection.request("POST", "/data", json.dumps(head | {"payload": payload}))
                return connection.getresponse().status == 200
        except OSError:
            return False


def live_distance_m(placement: str, samples: np.ndarray, kept: np.ndarray) -> float:
    tracker = og.Tracker(placement, rate_hz=RATE_HZ)
    tracker.push(samples[kept, :3], samples[kept, 3:], t=np.flatnonzero(kept) / RATE_HZ)
    tracker.flush()
    return tracker.distance_m


def measure(link_name: str, placement: str, devices: int, seconds: int) -> bool:
    walks = []
    for seed in range(devices):
        rec, _ = og.simulate(
            placement, duration_s=seconds, seed=seed, height_m=1.6 + seed % 30 / 100
        )
        walks.append(np.hstack([rec.acc, rec.gyr])[: seconds * RATE_HZ].round(5))
    count = min(map(len, walks))
    delivered = np.zeros((devices, count), dtype=bool)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        link = {"mqtt": OverMqtt, "http": OverHttp}[link_name](folder, stack)
        words = [sys.executable, "-m", "odograph", "stream", link.source, "--placement", placement]
        words += ["--state", str(folder / "state"), "--heartbeat", "1"]
        lines: list[dict] = []
        gateway = stack.enter_context(closing(Gateway(words, lines)))
        gateway.is_listening.wait(PATIENCE_S)
        lives, due_s = [], time.monotonic()
        killed = count // 2 // link.rows * link.rows
        for first in range(0, count, link.rows):
            # On a busy machine the senders fall behind, and do not rush to catch up.
            due_s = max(due_s + link.rows / RATE_HZ, time.monotonic() - MAX_RUSH_S)
            time.sleep(max(0.0, due_s - time.monotonic()))
            if first == killed:
                gateway.wait_for((first - 1.5) / RATE_HZ)
                lives.append(gateway.end(signal.SIGKILL))
                gateway = stack.enter_context(closing(Gateway(words, lines)))
            if not killed <= first < killed + OUTAGE_S * RATE_HZ:
                gateway.is_listening.wait(PATIENCE_S)
                if not killed <= first < killed + (OUTAGE_S + MAX_LEAD_S) * RATE_HZ:
                    gateway.wait_for(first / RATE_HZ - MAX_LEAD_S)
                rows = slice(first, first + link.rows)
                for device, walk in enumerate(walks):
                    delivered[device, rows] = link.send(device, first, walk[rows].tolist())
        gateway.wait_for((count - 1.5) / RATE_HZ)
        lives.append(gateway.end(signal.SIGTERM))

    errors, unlisted = [], []
    for device, walk in enumerate(walks):
        *steps, totals = (line for line in lines if line["device"] == str(device))
        own_m = live_distance_m(placement, walk[:count], delivered[device])
        errors.append(abs(totals["distance_m"] / own_m - 1))
        unlisted.append(abs(totals["step_count"] - len(steps)))
    cpu_s, peak_mb = sum(life[0] for life in lives), max(life[1] for life in lives)
    print(f"{link_name}, {placement}: {devices} devices for {seconds} s")
    print(f"CPU time: {cpu_s:.1f} s, or {cpu_s / seconds:.0%} of one core")
    print(f"peak memory: {peak_mb:.0f} MB")
    print(f"missed in the outage: {(~delivered).sum(axis=1).mean() / RATE_HZ:.1f} s of each device")
    print(f"distance against its own tracker: mean {np.mean(errors):.2%}, worst {max(errors):.2%}")
    print(f"devices whose lines of steps differ from their count: {np.count_nonzero(unlisted)}")
    return bool(max(errors) <= MAX_ERROR and peak_mb < MAX_MEMORY_MB and cpu_s < seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("link", choices=("mqtt", "http"))
    parser.add_argument("--placement", default="waist")
    parser.add_argument("--devices", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=120)
    asked = parser.parse_args()
    is_met = measure(asked.link, asked.placement, asked.devices, asked.seconds)
    raise SystemExit(0 if is_met else "a limit was missed")

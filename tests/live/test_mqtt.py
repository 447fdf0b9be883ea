"""MQTT in and out, through a Mosquitto broker on loopback."""

import json
import queue
import shutil
import subprocess
import sys

import numpy as np
import pytest

from exports import clean, text
from odograph.cli import main
from streams import MOSQUITTO, PATIENCE_S, TABLE, Broker, assert_walk, other_walk, pushes

paho = pytest.importorskip("paho.mqtt.client")
pytestmark = pytest.mark.skipif(not MOSQUITTO, reason="needs mosquitto")


class Client:
    def __init__(self, broker, topic=None, ca=None, login=None):
        self.heard = queue.Queue()
        self.own = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self.own.on_message = lambda *given: self.heard.put(given[2])
        self.own.on_subscribe = lambda *_: self.heard.put(None)
        if ca:
            self.own.tls_set(str(ca))
            self.own.username_pw_set(*login)
        self.own.connect("127.0.0.1", broker.port)
        self.own.loop_start()
        if topic:
            self.own.subscribe(topic, 1)
            self.heard.get(timeout=PATIENCE_S)

    def send(self, topic, payloads, **options):
        for sent in [self.own.publish(topic, payload, 1, **options) for payload in payloads]:
            sent.wait_for_publish(PATIENCE_S)

    def close(self):
        self.own.disconnect()


def rows(table, count=30):
    return [text("", part) for part in np.split(table, count)]


def test_topics_name_the_devices_and_the_lines_are_published(stream, owned, tmp_path):
    broker = owned(Broker(tmp_path))
    client = owned(Client(broker, "imu/steps/#"))
    client.send("imu/left", ["t,gx,gy,gz,ax,ay,az"], retain=True)
    client.send("imu/stale", [clean(TABLE)], retain=True)
    flags = ("--publish", f"{broker.url}/imu/steps", "--heartbeat", 0.2, "--silence", 0)
    gateway = stream(f"{broker.url}/imu/#", *flags)
    gateway.says("listening")
    client.send("imu/left", rows(TABLE[:, [0, 4, 5, 6, 1, 2, 3]]))
    for part in np.split(other_walk(), 30):
        client.send("imu/ward/2/accel", [text("", part[:, :4])])
        client.send("imu/ward/2/gyro", [text("", part[:, [0, 4, 5, 6]])])
    client.send("imu/left", [b"0" * 1_000_001, b"\xff\xfe"])
    client.send("imu/phones", pushes(device="#/+"))
    gateway.has_taken(29.99, "#/+")
    lines = gateway.end()
    topics = {"left": "left", "ward/2": "ward%2F2", "#/+": "%23%2F%2B"}
    assert {line["device"] for line in lines} == set(topics)
    for device, table in zip(topics, (TABLE, other_walk(), TABLE), strict=True):
        assert_walk(lines, table, device)
    assert "--max-body" in gateway.errors or "2 time(s)" in gateway.errors
    for line in gateway.lines:
        message = client.heard.get(timeout=PATIENCE_S)
        level = f"/{topics[line['device']]}" if line["device"] else ""
        assert (message.topic, json.loads(message.payload)) == (f"imu/steps{level}", line)


def test_the_brokers_absence_and_restart_are_survived(stream, owned, tmp_path):
    broker = owned(Broker(tmp_path))
    broker.close()
    gateway = stream(f"{broker.url}/imu/+", "--heartbeat", 0.2, "--silence", 0)
    gateway.says("link_down")
    for half in np.split(TABLE, 2):
        broker.start()
        gateway.says("listening")
        client = Client(broker)
        client.send("imu/a", rows(half))
        gateway.has_taken(half[-1, 0], "a")
        client.close()
        broker.close()
    assert_walk(gateway.end(), TABLE, "a")


def test_lines_wait_for_an_absent_broker(stream, owned, tmp_path):
    broker = owned(
        Broker(
            tmp_path,
            "allow_anonymous true",
            "persistence true",
            f"persistence_location {tmp_path}/",
        )
    )
    listener = paho.Client(paho.CallbackAPIVersion.VERSION2, "listener", clean_session=False)
    heard = queue.Queue()
    listener.on_subscribe = lambda *_: heard.put(None)
    listener.on_message = lambda *given: heard.put(json.loads(given[2].payload))
    listener.connect("127.0.0.1", broker.port)
    listener.subscribe("steps", 1)
    listener.loop_start()
    try:
        heard.get(timeout=PATIENCE_S)
        gateway = stream("--publish", f"{broker.url}/steps", "--silence", 0)
        gateway.says("publishing")
        broker.process.terminate()
        broker.process.wait()
        gateway.says("link_down")
        gateway.send(clean(TABLE))
        gateway.writes(lambda step: step["end_s"] > 15)
        broker.start()
        gateway.says("publishing")
        lines = gateway.end(None)
        assert [heard.get(timeout=PATIENCE_S) for _ in lines] == lines
    finally:
        listener.disconnect()


def test_with_a_state_the_broker_keeps_what_comes_while_the_stream_is_down(stream, owned, tmp_path):
    broker = owned(Broker(tmp_path))
    client = owned(Client(broker))
    flags = (f"{broker.url}/imu/+", "--state", tmp_path / "state", "--heartbeat", 0.2)
    first = stream(*flags)
    first.says("listening")
    client.send("imu/a", rows(TABLE[:1500]))
    first.has_taken(14.99, "a")
    first.end()
    client.send("imu/a", rows(TABLE[1500:]))
    second = stream(*flags)
    second.has_taken(29.99, "a")
    assert "gap" not in json.dumps(second.end()[-1]["warnings"])


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_credentials_and_tls(stream, owned, tmp_path):
    cert, key, users = (tmp_path / name for name in ("cert.pem", "key.pem", "users"))
    make = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    )
    own = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", cert]
    subprocess.run([*make.split(), *own], check=True, capture_output=True)
    subprocess.run(["mosquitto_passwd", "-c", "-b", users, "gate", "s3cret"], check=True)
    settings = (f"cafile {cert}", f"certfile {cert}", f"keyfile {key}", f"password_file {users}")
    broker = owned(Broker(tmp_path, *settings))
    source = f"mqtts://127.0.0.1:{broker.port}/imu"
    login = {"ODOGRAPH_MQTT_USERNAME": "gate", "ODOGRAPH_MQTT_PASSWORD": "s3cret"}
    untrusted = stream(source, env=login)
    denied = stream(source.replace("://", "://gate:wr0ng@"), "--mqtt-ca", cert)
    tls = ("--mqtt-ca", cert, "--mqtt-cert", cert, "--mqtt-key", key)
    gateway = stream(source, *tls, "--heartbeat", 0.2, env=login)
    assert untrusted.end(None, status=1) == denied.end(None, status=1) == []
    assert "--mqtt-ca" in untrusted.errors
    assert "ODOGRAPH_MQTT_PASSWORD" in denied.errors
    assert "wr0ng" not in denied.errors
    gateway.says("listening")
    owned(Client(broker, ca=cert, login=login.values())).send("imu", [clean(TABLE)])
    gateway.has_taken(29.99)
    assert_walk(gateway.end())


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("{}", "give a topic"),
        ("{}/imu/#/x", "give a topic"),
        ("--publish {}/steps/#", "without wildcards"),
        ("{}/imu", "odograph[mqtt]"),
    ],
)
def test_what_cannot_work_is_named(words, remedy, owned, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "paho.mqtt.client", None)
    words = words.format(owned(Broker(tmp_path)).url)
    assert main(["stream", *words.split(), "--placement", "waist"]) == 1
    assert remedy in capsys.readouterr().err

"""HTTP and UDP, on loopback."""

import http.client
import json
import socket
from contextlib import closing
from datetime import datetime

import numpy as np
import pytest

from exports import EPOCH_S, clean, text
from odograph.cli import main
from odograph.live.links._address import Address
from odograph.live.links.http import HttpLink
from odograph.live.links.udp import UdpLink
from streams import (
    PATIENCE_S,
    TABLE,
    assert_walk,
    codes,
    live_steps,
    other_walk,
    posix,
    post,
    pushes,
)

pytestmark = posix
HTTP = "http://127.0.0.1:0"


def connect(port):
    return socket.create_connection(("127.0.0.1", port), timeout=PATIENCE_S)


def answer_to(port, request):
    with connect(port) as connection:
        connection.sendall(request)
        return int(connection.recv(100).split()[1])


def test_two_phones_whose_batches_come_out_of_order(stream):
    gateway = stream(HTTP)
    port = gateway.port()
    phones = [pushes(TABLE, "anna"), pushes(other_walk(), "ben")]
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)) as kept:
        for number in [1, 0, *range(2, 10), 12, 10, 11, 11, *range(13, 30)]:
            for messages in phones:
                kept.request("POST", "/data", messages[number])
                assert kept.getresponse().read() == b"ok\n"
    lines = gateway.end()
    assert_walk(lines, TABLE, "anna")
    assert_walk(lines, other_walk(), "ben")
    assert [codes(line) for line in lines[-2:]] == [set(), set()]
    moment = datetime.fromisoformat(lines[0]["time"]).timestamp()
    assert moment == pytest.approx(EPOCH_S + lines[0]["end_s"], abs=1e-3)


def test_a_batch_that_comes_after_it_was_given_up_is_left_out(stream):
    gateway = stream(HTTP, "--heartbeat", 0.2)
    port, messages = gateway.port(), pushes()
    for message in messages[:10] + messages[11:]:
        post(port, message)
    gateway.has_taken(29.99, "phone")
    post(port, messages[10])
    *_, totals = gateway.end()
    assert codes(totals) >= {"gap", "late_messages"}
    assert totals["duration_s"] == pytest.approx(29.99)


def test_a_token_is_needed_once_it_is_set(stream):
    gateway = stream(HTTP, env={"ODOGRAPH_TOKEN": "s3cret"})
    port, (first, second, third) = gateway.port(), map(clean, np.split(TABLE, 3))
    assert post(port, first)[0] == 401
    assert post(port, first, Authorization="Bearer s3cre\xe9")[0] == 401
    assert post(port, first, "/?token=wrong")[0] == 401
    assert post(port, first, Authorization="Bearer s3cret")[0] == 200
    assert post(port, second, Authorization="s3cret", Origin="null")[0] == 200
    assert post(port, third, "/data?token=s3cret")[0] == 200
    assert_walk(gateway.end())
    assert "warning: refused" in gateway.errors
    assert "s3cre" not in gateway.errors


def test_bad_requests_and_slow_clients_cost_the_others_nothing(stream, owned):
    gateway = stream(HTTP, "--max-devices", 3, "--max-body", 400_000, "--max-rate", 100)
    port = gateway.port()
    for _ in range(120):  # More than it keeps connections.
        owned(connect(port)).sendall(b"POST / HTTP/1.1\r\nContent-Length: 1000\r\n\r\n0.0,1")
    start = b"POST / HTTP/1.1\r\n"
    for request, status in {
        start + b"Content-Length: 400001\r\n\r\n": 413,
        start + b"Expect: 100-continue\r\nContent-Length: 400001\r\n\r\n": 413,
        start + b"Transfer-Encoding: chunked\r\n\r\nfffff\r\n": 413,
        start + b"Transfer-Encoding: chunked\r\n\r\nxyz\r\n": 400,
        start + b"Content-Length: -1\r\n\r\n": 411,
        start + b"Content-Encoding: gzip\r\nContent-Length: 1\r\n\r\n1": 415,
        start + b"Origin: null\r\nContent-Length: 1\r\n\r\n1": 403,
        start + b"A: " + b"a" * 20_000: 431,
        b"nonsense\r\n\r\n": 400,
        b"DELETE / HTTP/1.1\r\n\r\n": 501,
        b"GET / HTTP/1.1\r\n\r\n": 200,
    }.items():
        assert answer_to(port, request) == status, request[:60]
    for junk in ("hello", '{"a": ', "[" * 100_000):
        assert post(port, junk)[0] == 400
    assert post(port, "1" * 3_000_000)[0] == 413
    assert post(port, clean(TABLE), "/?device=" + "n" * 129)[0] == 400
    chunks = (part.encode() for part in clean(TABLE).partition("0.5,"))
    assert post(port, chunks, "/?device=good")[0] == 200
    assert [post(port, clean(TABLE), "/?device=fast")[0] for _ in range(3)] == [200, 200, 429]
    wrong = text("t,a,b,c", TABLE[:, :4])
    assert post(port, wrong, "/?device=wrong")[0] == 200
    status, cause = post(port, clean(TABLE), "/?device=fourth")
    assert (status, "--max-devices" in cause) == (429, True)
    gateway.says("wrong: device_refused: .*no accelerometer")
    assert post(port, wrong, "/?device=wrong")[0] == 422
    lines = gateway.end()
    assert_walk(lines, TABLE, "good")
    assert sorted(line["device"] for line in lines if "warnings" in line) == [
        "fast",
        "good",
        "wrong",
    ]


def test_a_silent_link_gives_its_last_steps(stream):
    gateway = stream(HTTP, "--silence", 0.3)
    wanted = live_steps(TABLE[:1500])
    post(gateway.port(), clean(TABLE[:1500]))
    gateway.writes(lambda step: step["end_s"] == pytest.approx(wanted["end_s"][-1]))
    assert gateway.end()[-1]["step_count"] == len(wanted)


def test_datagrams(stream, owned):
    gateway = stream("udp://127.0.0.1:0", "--heartbeat", 0.05, "--silence", 0)
    place = ("127.0.0.1", gateway.port())
    sender = owned(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    sender.sendto(b"\xff\x00 hello", place)
    names = ("t", "ax", "ay", "az", "gx", "gy", "gz")
    for second in np.split(TABLE, 6):  # Waiting keeps the socket's buffer from overflowing.
        for part in np.split(second, 10):
            sender.sendto(text("", part).encode(), place)
            records = [dict(zip(names, row, strict=True)) for row in part.tolist()]
            sender.sendto(json.dumps({"device": "json", "rows": records}).encode(), place)
        gateway.has_taken(second[-1, 0], "json")
    lines = gateway.end()
    assert_walk(lines)
    assert_walk(lines, TABLE, "json")


@pytest.fixture
def no_sockets(monkeypatch):
    def forbidden(*arguments, **options):
        raise AssertionError("it reached for the network")

    for name in ("socket", "getaddrinfo", "create_server", "create_connection"):
        monkeypatch.setattr(socket, name, forbidden)
    monkeypatch.delenv("ODOGRAPH_TOKEN", raising=False)


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        ("http://0.0.0.0:8000", "ODOGRAPH_TOKEN"),
        ("http://[::]:8000", "ODOGRAPH_TOKEN"),
        ("udp://0.0.0.0:5555", "--allow-remote-udp"),
        ("udp://192.0.2.1:5555", "--allow-remote-udp"),
        ("http://:8000", "write it as http://127.0.0.1:8000"),
        ("http://127.0.0.1:99999", "write it as"),
        ("http://gateway.invalid:8000", "give an IP address"),
        ("tcp://127.0.0.1:1", "starts with one of"),
    ],
)
def test_an_unsafe_address_is_refused_before_any_socket(source, remedy, no_sockets, capsys):
    assert main(["stream", source, "--placement", "waist"]) == 1
    assert remedy in capsys.readouterr().err


def test_the_remedies_are_accepted(no_sockets, monkeypatch):
    monkeypatch.setenv("ODOGRAPH_TOKEN", "s3cret")
    assert HttpLink(Address.parsed("http://0.0.0.0:8000")).token == "s3cret"
    assert UdpLink(Address.parsed("udp://0.0.0.0:5555"), allow_remote=True).is_network


def test_a_port_in_use_is_named(owned, capsys):
    port = owned(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
    assert main(["stream", f"http://127.0.0.1:{port}", "--placement", "waist"]) == 1
    assert "choose another address or port" in capsys.readouterr().err

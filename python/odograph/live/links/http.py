"""POST requests, each of whole rows, records or frames. Every connection has its own thread."""

import hmac
import io
import os
import re
import socket
import threading
import time
from contextlib import suppress
from dataclasses import replace
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qsl

from odograph._core import InputError
from odograph.live._intake import Intake, Sender
from odograph.live._limits import HTTP_TIMEOUT_S, MAX_HTTP_HEAD_BYTES, RefusedError
from odograph.live.links._address import Address, bound_socket, device_at
from odograph.live.links._link import Link, run_in_background

TOKEN_VARIABLE = "ODOGRAPH_TOKEN"
_SPARE_CONNECTIONS = 100  # Beyond one for each device.
_LINGER_S = 1.0
_ACCEPT_PAUSE_S = 0.05
_CHUNK_SIZE = re.compile(rb"([0-9a-fA-F]{1,16})(?:;.*)?\r?\n")


class HttpLink(Link):
    def __init__(self, address: Address) -> None:
        self.token = os.environ.get(TOKEN_VARIABLE, "").strip()
        if not address.own_ip().is_loopback and not self.token:
            raise InputError(
                f"on {address}, anyone on the network could send samples: set {TOKEN_VARIABLE} to "
                "a secret that the senders give too, or listen on 127.0.0.1"
            )
        self._address = address
        self._lock = threading.Lock()
        #: The open connections, first the one that has gone longest without a good request.
        self._connections: dict[socket.socket, None] = {}

    def start(self, intake: Intake) -> None:
        self.intake = intake
        self._socket = bound_socket(self._address, socket.SOCK_STREAM)
        intake.tell(f"listening on {replace(self._address, port=self._socket.getsockname()[1])}")
        run_in_background(self._listen, intake)

    def stop(self) -> None:
        _hang_up(self._socket)
        self._socket.close()

    def note_served(self, connection: socket.socket) -> None:
        with self._lock:
            if connection in self._connections:
                self._connections[connection] = self._connections.pop(connection)

    def _listen(self) -> None:
        while not self.intake.has_ended:
            try:
                connection, peer = self._socket.accept()
            except OSError:  # The client is gone again, or there are no descriptors left.
                time.sleep(_ACCEPT_PAUSE_S)
                continue
            with self._lock:
                # Idle or slow clients give way, so that they cannot lock the others out.
                if len(self._connections) >= self.intake.limits.max_devices + _SPARE_CONNECTIONS:
                    stalest = next(iter(self._connections))
                    del self._connections[stalest]
                    _hang_up(stalest)
                self._connections[connection] = None
            try:
                threading.Thread(target=self._serve, args=(connection, peer), daemon=True).start()
            except RuntimeError:  # There is no memory for another thread.
                self._close(connection)

    def _serve(self, connection: socket.socket, peer: Any) -> None:
        try:
            with suppress(OSError):
                _Handler(connection, peer, self)  # type: ignore[arg-type]
                _linger(connection)
        finally:
            self._close(connection)

    def _close(self, connection: socket.socket) -> None:
        with self._lock:
            self._connections.pop(connection, None)
            connection.close()


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


def _linger(connection: socket.socket) -> None:
    """Closing on unread bytes would reset the connection before the client reads the answer."""
    connection.shutdown(socket.SHUT_WR)
    connection.settimeout(_LINGER_S)
    until_s = time.monotonic() + _LINGER_S
    while time.monotonic() < until_s and connection.recv(1 << 16):
        pass


class _Reader(io.BufferedReader):
    """Bounds the lines of a request's head, of which the base class would take megabytes."""

    allowed = MAX_HTTP_HEAD_BYTES

    def readline(self, size: int | None = -1, /) -> bytes:
        line = super().readline(self.allowed + 1)
        self.allowed -= len(line)
        if self.allowed < 0:
            raise RefusedError(
                HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE,
                f"the head is over the limit of {MAX_HTTP_HEAD_BYTES} bytes",
            )
        return line


class _Handler(BaseHTTPRequestHandler):
    protocol_version = default_request_version = "HTTP/1.1"
    timeout = HTTP_TIMEOUT_S
    disable_nagle_algorithm = True
    rbufsize = 0
    server: HttpLink  # type: ignore[assignment]
    rfile: _Reader

    def setup(self) -> None:
        super().setup()
        self.rfile = _Reader(self.rfile)

    def handle_one_request(self) -> None:
        self.rfile.allowed = MAX_HTTP_HEAD_BYTES
        try:
            super().handle_one_request()
        except RefusedError as refusal:
            self.send_error(refusal.status, str(refusal))

    def handle_expect_100(self) -> bool:
        self._admitted()
        return super().handle_expect_100()

    def do_GET(self) -> None:
        self._admitted()
        self.close_connection = True
        self._answer(HTTPStatus.OK, "odograph is listening: POST the samples")

    def do_POST(self) -> None:
        sender, length = self._admitted()
        body = self._chunks(sender) if length is None else self._bytes(length)
        self.server.intake.take_message(sender, body)
        self.server.note_served(self.connection)
        self._answer(HTTPStatus.OK, "ok")

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        self.close_connection = True
        self._answer(code, message or "")

    def log_message(self, format: str, *args: Any) -> None:
        """Nothing is logged, as a request's line may hold the token."""

    def _admitted(self) -> tuple[Sender, int | None]:
        """Judges a request by its head. The length is None for a body in chunks."""
        query = dict(parse_qsl(self.path.partition("?")[2]))
        host, intake = self.client_address[0], self.server.intake
        name = query.get("device")
        sender = Sender(f"{host}/{name}", name) if name else Sender(host, device_at(host))
        if token := self.server.token:
            header = self.headers.get("Authorization", "").strip()
            given = (re.sub("(?i)^bearer +", "", header), query.get("token", ""))
            wanted = os.fsencode(token)
            if not any(hmac.compare_digest(each.encode(), wanted) for each in given):
                cause = "the token is missing or wrong: send 'Authorization: Bearer TOKEN'"
                raise intake.refusal(sender, HTTPStatus.UNAUTHORIZED, cause)
        elif "Origin" in self.headers:  # Any page in a browser can post to this machine.
            cause = f"a web page must send a token: set {TOKEN_VARIABLE}"
            raise intake.refusal(sender, HTTPStatus.FORBIDDEN, cause)
        if self.headers.get("Content-Encoding", "identity").lower() != "identity":
            cause = "the body is compressed: send it plain"
            raise intake.refusal(sender, HTTPStatus.UNSUPPORTED_MEDIA_TYPE, cause)
        if self.headers.get("Transfer-Encoding", "").lower() == "chunked":
            return sender, None
        length = self.headers.get("Content-Length", "0" if self.command == "GET" else "").strip()
        if not re.fullmatch("[0-9]{1,18}", length):
            raise intake.refusal(sender, HTTPStatus.LENGTH_REQUIRED, "it has no Content-Length")
        intake.check_size(sender, int(length))
        return sender, int(length)

    def _bytes(self, count: int) -> bytes:
        data = self.rfile.read(count)
        if len(data) < count:
            raise RefusedError(HTTPStatus.BAD_REQUEST, "the body is cut short")
        return data

    def _chunks(self, sender: Sender) -> bytes:
        body = bytearray()
        while match := _CHUNK_SIZE.fullmatch(self.rfile.readline()):
            size = int(match[1], 16)
            if size == 0:
                while self.rfile.readline().strip():  # Trailers.
                    pass
                return bytes(body)
            self.server.intake.check_size(sender, len(body) + size)
            body += self._bytes(size)
            self.rfile.allowed = MAX_HTTP_HEAD_BYTES
            self.rfile.readline()
        raise RefusedError(HTTPStatus.BAD_REQUEST, "the body's chunks are malformed")

    def _answer(self, status: int, text: str) -> None:
        body = f"{text}\n".encode(errors="replace")
        lines = [
            f"HTTP/1.1 {status:d} {HTTPStatus(status).phrase}",
            "Content-Type: text/plain; charset=utf-8",
            "X-Content-Type-Options: nosniff",
            f"Content-Length: {len(body)}",
        ]
        lines += ["Connection: close"] * self.close_connection
        lines += ["WWW-Authenticate: Bearer"] * (status == HTTPStatus.UNAUTHORIZED)
        self.wfile.write("\r\n".join([*lines, "", ""]).encode() + body)

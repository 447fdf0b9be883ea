"""Datagrams, each of whole rows, records or frames."""

import socket
from contextlib import suppress
from dataclasses import replace

from odograph._core import InputError
from odograph.live._intake import Intake, Sender
from odograph.live._limits import RefusedError
from odograph.live.links._address import Address, bound_socket, device_at
from odograph.live.links._link import Link, run_in_background

_DATAGRAM_BYTES = 1 << 16
_BUFFER_BYTES = 1 << 22


class UdpLink(Link):
    def __init__(self, address: Address, *, allow_remote: bool) -> None:
        if not allow_remote and not address.own_ip().is_loopback:
            raise InputError(
                f"on {address}, anyone on the network could send samples, as UDP has no token: "
                "add --allow-remote-udp if you trust it, or listen on 127.0.0.1"
            )
        self._address = address

    def start(self, intake: Intake) -> None:
        self._socket = bound_socket(self._address, socket.SOCK_DGRAM)
        with suppress(OSError):  # Some systems refuse a size over their limit; Linux caps it.
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
        intake.tell(f"listening on {replace(self._address, port=self._socket.getsockname()[1])}")
        run_in_background(lambda: self._listen(intake), intake)

    def stop(self) -> None:
        self._socket.close()

    def _listen(self, intake: Intake) -> None:
        while not intake.has_ended:
            data, (host, *_) = self._socket.recvfrom(_DATAGRAM_BYTES)
            with suppress(RefusedError):  # The intake reports it.
                intake.take_message(Sender(host, device_at(host)), data)

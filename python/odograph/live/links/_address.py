"""The addresses of links on a network."""

import ipaddress
import os
import socket
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from odograph._core import InputError

_DEFAULT_PORTS = {"http": 8000, "udp": 5555, "mqtt": 1883, "mqtts": 8883}
SCHEMES = tuple(_DEFAULT_PORTS)


@dataclass(frozen=True)
class Address:
    scheme: str
    host: str
    port: int
    #: All after the first slash, as it was written: in a topic, `#` starts no fragment.
    path: str
    user: str | None
    password: str | None = field(repr=False)

    @classmethod
    def parsed(cls, url: str) -> "Address":
        """Errors do not quote the address, which may hold a password."""
        scheme, _, rest = url.partition("://")
        scheme = scheme.lower()
        if scheme not in SCHEMES:
            known = ", ".join(f"{name}://" for name in SCHEMES)
            raise InputError(f"an address starts with one of {known}")
        place, _, path = rest.partition("/")
        try:
            parts = urlsplit(f"//{place}")
            host, port = parts.hostname, parts.port
            (host or "").encode("idna")
        except ValueError:
            host = port = None
        if not host or parts.query or parts.fragment:
            example = f"{scheme}://127.0.0.1:{_DEFAULT_PORTS[scheme]}"
            raise InputError(f"the address has no valid host and port: write it as {example}")
        user, password = (part and unquote(part) for part in (parts.username, parts.password))
        port = _DEFAULT_PORTS[scheme] if port is None else port
        return cls(scheme, host, port, path, user, password)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}"

    def own_ip(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
        """Where to listen. A name is not looked up, since it could stand for any interface."""
        try:
            return ipaddress.ip_address("127.0.0.1" if self.host == "localhost" else self.host)
        except ValueError:
            raise InputError(
                f"cannot listen on the name {self.host!r}: give an IP address of this machine, "
                "such as 127.0.0.1, or 0.0.0.0 for all of them"
            ) from None


def bound_socket(address: Address, kind: socket.SocketKind) -> socket.socket:
    ip = address.own_ip()
    family = socket.AF_INET if ip.version == 4 else socket.AF_INET6
    try:
        if kind == socket.SOCK_STREAM:
            return socket.create_server((str(ip), address.port), family=family, backlog=256)
        own = socket.socket(family, kind)
        if family == socket.AF_INET6:
            own.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        own.bind((str(ip), address.port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(
            f"cannot listen on {address} ({cause}): choose another address or port"
        ) from None
    return own


def device_at(host: str) -> str | None:
    """A sender that names no device is called by its address, unless it is this machine."""
    return None if host in ("127.0.0.1", "::1") else host

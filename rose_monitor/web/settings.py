"""Where the server listens, the names that it answers to, and how much a request may carry."""

import ipaddress
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from rose_monitor.errors import RoseError
from rose_monitor.files import MEGABYTE
from rose_monitor.notices import Input, Remedy

LARGEST_UPLOAD = 10 * MEGABYTE
LARGEST_REQUEST = 15 * MEGABYTE
"""An upload travels on from page to page, as text."""
LARGEST_FORM = MEGABYTE


LOOPBACK_NAMES = ("localhost", "127.0.0.1", "[::1]")


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 8000
    url: str | None = None
    """The address that people use, if that is not the one listened on."""
    proxy: str | None = None
    """The address of the one proxy whose forwarded headers are believed."""
    allow_http: bool = False
    require_codes: bool = False

    def __post_init__(self) -> None:
        parts = urlsplit(self.url or "http://localhost")
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.path.strip("/"):
            remedy = Remedy("Give {}, with no path.", Input("url", "https://rose.example.org"))
            raise RoseError(f"{self.url} cannot be the server's address.", remedy)
        if self.is_secure and not self.proxy:
            raise RoseError(
                "HTTPS comes from a proxy in front of the server.",
                Remedy("Give {}.", Input("proxy", "ADDRESS")),
            )
        is_local = is_loopback(self.host) and is_loopback(parts.hostname)
        if not (is_local or self.is_secure or self.allow_http):
            raise RoseError(
                "Passwords would cross the network over plain HTTP.",
                Remedy(
                    "Put an HTTPS proxy in front, with {} and {}. On a network that you trust, "
                    "{} goes ahead all the same.",
                    Input("url"),
                    Input("proxy"),
                    Input("allow_http"),
                ),
            )

    @property
    def is_secure(self) -> bool:
        return urlsplit(self.url or "").scheme == "https"

    @property
    def trusted_hosts(self) -> list[str]:
        names = [self.host] if is_loopback(self.host) else [self.host, socket.gethostname()]
        public = urlsplit(self.url).hostname if self.url else None
        return [*LOOPBACK_NAMES, *map(bracketed, [public] if public else names)]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host and not host.startswith("[") else host

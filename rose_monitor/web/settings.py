"""Where the server listens, the names that it answers to, and how much a request may carry."""

import ipaddress
import socket
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

from rose_monitor.errors import RoseError
from rose_monitor.files import MEGABYTE
from rose_monitor.notices import Input, Remedy

LARGEST_UPLOAD = 50 * MEGABYTE
LARGEST_REQUEST = 70 * MEGABYTE
"""An upload travels on from page to page, as text."""
LARGEST_FORM = MEGABYTE


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 8000
    url: str | None = None
    """The address that people use, if that is not the one listened on."""
    proxy: str | None = None
    """The address or name of the one proxy whose forwarded headers are believed."""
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

    def answers_to(self, host: str) -> bool:
        """Whether a request's host, with any port, is this server.

        Another name could be one that a hostile site has pointed here. An IP address cannot.
        """
        try:
            name = plain_host(urlsplit(f"//{host}").hostname or "")
        except ValueError:
            return False
        if is_loopback(name) or (_ip_address(name) and not is_loopback(self.host)):
            return True
        if self.url:
            return name == plain_host(urlsplit(self.url).hostname or "")
        own = () if is_loopback(self.host) else (self.host, socket.gethostname())
        return name in map(plain_host, own)

    def proxy_addresses(self) -> set[str]:
        """Every address that the proxy's name stands for."""
        if not self.proxy:
            return set()
        try:
            found = socket.getaddrinfo(plain_host(self.proxy), None)
        except (OSError, ValueError):
            remedy = Remedy("Give {} its IP address, with no port.", Input("proxy"))
            raise RoseError(f"Cannot find the proxy {self.proxy}.", remedy) from None
        addresses = {plain_host(str(each[4][0])) for each in found}
        # Not every hosts file lists both.
        return addresses | (
            {"127.0.0.1", "::1"} if plain_host(self.proxy) == "localhost" else set()
        )


def plain_host(host: str) -> str:
    """The one spelling of a name or an address, so that two can be compared."""
    name = host.strip("[]").removesuffix(".").lower()
    if address := _ip_address(name):
        return str(address)
    with suppress(UnicodeError):
        name = name.encode("idna").decode()
    return name


def is_loopback(host: str) -> bool:
    name = plain_host(host)
    address = _ip_address(name)
    return address.is_loopback if address else name == "localhost"


def bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _ip_address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None

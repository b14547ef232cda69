"""The names that the server answers to, a proxy in front of it, and many connections."""

import re
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import pytest

from rose_monitor import RoseError
from rose_monitor.web.server import MOST_CONNECTIONS
from rose_monitor.web.settings import Settings
from tests.support.outside import sql
from tests.support.serving import Client, serving
from tests.support.web import PASSWORD, hire

NETWORK = {"host": "0.0.0.0", "allow_http": True}
PUBLIC = {"url": "https://Rose.Example.test", "proxy": "localhost"}


@pytest.mark.parametrize(
    ("chosen", "host", "answers"),
    [
        ({}, "LOCALHOST:8000", True),
        ({}, "[::1]:8000", True),
        ({}, "192.0.2.7", False),
        ({}, "trials-pc", False),
        ({}, "localhost.example.test", False),
        ({}, "", False),
        ({"host": "LocalHost"}, "localhost", True),
        (NETWORK, "trials-pc:8000", True),
        (NETWORK, "TRIALS-PC.", True),
        (NETWORK, "192.0.2.7:8000", True),
        (NETWORK, "[2001:db8::7]:8000", True),
        (NETWORK, "192.0.2.7.example.test", False),
        (PUBLIC, "ROSE.example.test:8443", True),
        (PUBLIC, "other.example.test", False),
        (PUBLIC | {"url": "https://[2001:DB8:0::7]"}, "[2001:db8::7]", True),
        (PUBLIC | {"url": "https://rosé.test"}, "xn--ros-dma.test", True),
    ],
)
def test_the_names_that_it_answers_to(chosen, host, answers, monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "TRIALS-PC")
    assert Settings(**chosen).answers_to(host) == answers


def test_a_proxy_that_cannot_be_found_is_refused(monkeypatch):
    def find_nothing(*_):
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", find_nothing)
    with pytest.raises(RoseError, match="Cannot find the proxy"):
        Settings(proxy="gateway.test").proxy_addresses()


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


class ThroughProxy:
    """A browser at https://rose.example.test, as the manual's nginx passes its requests on."""

    def __init__(self, server, address):
        self.server, self.html = urlsplit(server.address), ""
        self.headers = {
            "Host": "ROSE.example.test",
            "X-Forwarded-Proto": "https",
            "X-Forwarded-For": address,
            "Referer": "https://rose.example.test/",
            "Content-Type": "application/x-www-form-urlencoded",
        }

    def ask(self, path, body=None):
        with closing(HTTPConnection(self.server.hostname, self.server.port, timeout=120)) as line:
            line.request("POST" if body else "GET", path, body, self.headers)
            response = line.getresponse()
            self.html = response.read().decode()
        if cookie := response.headers["Set-Cookie"]:
            self.headers["Cookie"] = cookie.partition(";")[0]
        return response

    def send(self, path, **typed):
        self.ask(path)
        hidden = dict(re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', self.html))
        return self.ask(path, urlencode(hidden | typed))


IPV6 = pytest.param("::1", marks=pytest.mark.skipif(not has_ipv6(), reason="Needs IPv6"))


@pytest.mark.slow
@pytest.mark.parametrize("host", ["127.0.0.1", IPV6])
def test_work_through_a_proxy_that_is_known_by_its_name(trial, quick_hashes, host):
    hire(trial, "admin")
    flags = "--host", host, "--url", PUBLIC["url"], "--proxy", "localhost"
    with serving("--db", trial.location, *flags) as server:
        browser = ThroughProxy(server, "192.0.2.7")
        assert browser.send("/login", username="admin", password="A slip").status == 400
        entered = browser.send("/login", username="admin", password=PASSWORD)
        assert (entered.status, entered.headers["Location"]) == (303, "/")
        assert re.match("__Host-rose=.*Secure", entered.headers["Set-Cookie"])
        browser.send("/new-person", name="new", full_name="A new person")
        assert "https://Rose.Example.test/welcome/" in browser.html
        browser.headers["X-Forwarded-Proto"] = "http"
        assert (browser.ask("/").status, browser.html) == (400, "Use HTTPS, through the proxy.\n")
    counted = sql(trial.location, "SELECT key FROM sign_in_marks WHERE key LIKE 'address%'")
    assert (counted, server.logged) == ([("address 192.0.2.7",)], "")


@pytest.mark.slow
def test_nobody_but_the_proxy_is_believed(trial):
    with serving("--db", trial.location, "--url", PUBLIC["url"], "--proxy", "127.0.0.2") as server:
        browser = ThroughProxy(server, "192.0.2.7")
        assert (browser.ask("/login").status, "Use HTTPS" in browser.html) == (400, True)


@pytest.mark.slow
def test_idle_connections_make_room_and_a_half_sent_request_is_kept(trial):
    with serving("--db", trial.location) as server, ExitStack() as stack:
        address = "127.0.0.1", urlsplit(server.address).port

        def connect():
            return stack.enter_context(socket.create_connection(address, 60))

        slow, oldest = connect(), connect()
        slow.sendall(b"GET /healthz HTTP/1.1\r\n")
        for _ in range(MOST_CONNECTIONS + 10):
            connect()
        assert oldest.recv(1) == b""
        assert Client().get(f"{server.address}/healthz") == "ok\n"
        slow.sendall(b"Host: localhost\r\n\r\n")
        assert slow.recv(15) == b"HTTP/1.1 200 OK"

"""Listening."""

import gc
import logging
import sys
import time
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.proxy_headers import proxy_headers_middleware
from waitress.server import create_server

from rose_monitor.conduct.mail.sending import Courier
from rose_monitor.conduct.people.identity import NOBODY
from rose_monitor.errors import RoseError
from rose_monitor.mail.relay import Relay
from rose_monitor.notices import Input, Remedy
from rose_monitor.store.database import Database
from rose_monitor.web.app import create_app
from rose_monitor.web.mailing import sending_mail
from rose_monitor.web.oversize import ForbearingChannel
from rose_monitor.web.settings import LARGEST_REQUEST, Settings, bracketed, plain_host

THREADS = 24
"""Long work waits in up to eight of them."""
LONGEST_WAIT = 20
MOST_CONNECTIONS, KEPT_FREE = 200, 20
"""Within the 256 open files that macOS allows a process."""
IDLE_SECONDS = 1.0
"""A connection that is newer than this may be about to bring its request."""


class Server:
    def __init__(self, location: str, settings: Settings, relay: Relay | None = None) -> None:
        db = Database(location, NOBODY, longest_wait=LONGEST_WAIT, pool_size=THREADS)
        app, host = _believing_proxy(create_app(db, settings), settings), plain_host(settings.host)
        self._sockets: dict[int, Any] = {}
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        try:
            self._server: Any = create_server(
                app,
                self._sockets,
                host="127.0.0.1" if host == "localhost" else bracketed(host),
                port=settings.port,
                threads=THREADS,
                # For a body in chunks, whose length is not known until it has all come.
                max_request_body_size=2 * LARGEST_REQUEST,
                ident="rose-monitor",
                connection_limit=MOST_CONNECTIONS,
                clear_untrusted_proxy_headers=False,  # `_believing_proxy` does that.
            )
        except (OSError, ValueError) as error:
            cause = f"Cannot listen on {settings.host}, port {settings.port} ({error})."
            raise RoseError(
                cause, Remedy("Check {} and {}.", Input("host"), Input("port"))
            ) from None
        for listener in self._sockets.values():
            listener.channel_class = ForbearingChannel
        # A name can stand for several addresses, each with its own socket.
        listening = getattr(self._server, "effective_listen", None)
        port = listening[0][1] if listening else vars(self._server)["effective_port"]
        self.address = f"http://{bracketed(host)}:{port}/"
        self._courier = Courier(db, relay, settings.url or self.address) if relay else None

    def run(self) -> None:
        """Until Ctrl-C."""
        # Each query lets go of the interpreter, and would then wait 5 ms to get it back.
        sys.setswitchinterval(0.001)
        gc.freeze()
        gc.set_threshold(10_000)  # A command hardly collects, and a server must.
        try:
            with sending_mail(self._courier):
                while True:
                    wasyncore.loop(timeout=IDLE_SECONDS, map=self._sockets, count=1)
                    self._make_room()
        except KeyboardInterrupt:
            self._server.task_dispatcher.shutdown()

    def _make_room(self) -> None:
        """Browsers keep connections open, and at its limit waitress would accept nobody else."""
        if (excess := len(self._sockets) + KEPT_FREE - MOST_CONNECTIONS) <= 0:
            return
        since = time.time() - IDLE_SECONDS
        idle = [
            each
            for each in list(self._sockets.values())
            if isinstance(each, HTTPChannel)
            and not (each.requests or each.total_outbufs_len)
            and each.last_activity < since
        ]
        # One that has sent half a request, such as a stalled upload, goes last.
        idle.sort(key=lambda each: (each.request is not None, each.last_activity))
        for each in idle[:excess]:
            each.handle_close()


def _believing_proxy(app: WSGIApplication, settings: Settings) -> WSGIApplication:
    """waitress itself knows a proxy by one address, as text, and a name can stand for several."""
    believes_all = settings.proxy == "*"
    addresses = set() if believes_all else settings.proxy_addresses()
    headers = {"x-forwarded-for", "x-forwarded-proto"}
    forwarded = proxy_headers_middleware(app, trusted_proxy="*", trusted_proxy_headers=headers)
    direct = proxy_headers_middleware(app)

    def by_sender(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        is_proxy = believes_all or plain_host(environ["REMOTE_ADDR"]) in addresses
        answer: Iterable[bytes] = (forwarded if is_proxy else direct)(environ, start)
        return answer

    return by_sender

"""Listening."""

import gc
import logging
from typing import Any

from waitress.server import create_server

from rose_monitor.conduct.people.identity import NOBODY
from rose_monitor.errors import RoseError
from rose_monitor.notices import Input, Remedy
from rose_monitor.store.database import Database
from rose_monitor.web.app import create_app
from rose_monitor.web.settings import LARGEST_REQUEST, Settings, bracketed

THREADS = 24
"""Long work waits in up to eight of them."""
LONGEST_WAIT = 20


class Server:
    def __init__(self, location: str, settings: Settings) -> None:
        db = Database(location, NOBODY, longest_wait=LONGEST_WAIT, pool_size=THREADS)
        proxy: dict[str, Any] = {}
        if settings.proxy:
            headers = {"x-forwarded-for", "x-forwarded-proto"}
            proxy = {"trusted_proxy": settings.proxy, "trusted_proxy_headers": headers}
        app = create_app(db, settings)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        try:
            self._server: Any = create_server(
                app,
                host="127.0.0.1" if settings.host == "localhost" else settings.host,
                port=settings.port,
                threads=THREADS,
                # A little over the application's own limit, which explains itself better.
                max_request_body_size=2 * LARGEST_REQUEST,
                ident="rose-monitor",
                **proxy,
            )
        except (OSError, ValueError) as error:
            cause = f"Cannot listen on {settings.host}, port {settings.port} ({error})."
            raise RoseError(
                cause, Remedy("Check {} and {}.", Input("host"), Input("port"))
            ) from None
        # A name can stand for several addresses, each with its own socket.
        listening = getattr(self._server, "effective_listen", None)
        port = listening[0][1] if listening else vars(self._server)["effective_port"]
        self.address = f"http://{bracketed(settings.host)}:{port}/"

    def run(self) -> None:
        """Until Ctrl-C."""
        gc.freeze()
        gc.set_threshold(10_000)  # A command hardly collects, and a server must.
        self._server.run()

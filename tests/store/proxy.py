"""A network between the program and the tests' PostgreSQL server, which fails at a COMMIT."""

import select
import socket
import threading
from contextlib import suppress

import psycopg
from sqlalchemy import make_url


class Proxy:
    """Passes everything on, until the first writer commits. Then `fault` decides what happens.

    `fault` is given the client's socket, and a function that delivers the COMMIT and awaits the
    answer. The client never gets that answer.
    """

    def __init__(self, location, fault):
        with psycopg.connect(location) as direct:
            self._server = direct.info.host, direct.info.port
        self._faults, self.is_down, self.is_armed = [fault], False, True
        self._listener = socket.create_server(("127.0.0.1", 0))
        plain = {"sslmode": "disable", "gssencmode": "disable"}
        url = make_url(location).set(host="127.0.0.1", port=self._listener.getsockname()[1])
        self.location = url.set(query=plain).render_as_string(hide_password=False)
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._relay, args=[client], daemon=True).start()

    def _relay(self, client):
        with suppress(OSError), client, self._connect() as server:
            is_writer = False
            while not self.is_down:
                source = select.select([client, server], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                is_writer |= b"pg_advisory_xact_lock" in data
                if is_writer and self.is_armed and self._faults and data.endswith(b"COMMIT\0"):
                    self._fail(client, server, data)
                    return
                (server if source is client else client).sendall(data)

    def _fail(self, client, server, commit):
        def deliver():
            server.sendall(commit)
            server.recv(65536)

        self._faults.pop()(client, deliver)

    def _connect(self):
        host, port = self._server
        if not host.startswith("/"):
            return socket.create_connection((host, port))
        server = socket.socket(socket.AF_UNIX)
        server.connect(f"{host}/.s.PGSQL.{port}")
        return server

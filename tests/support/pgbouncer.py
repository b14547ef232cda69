"""A throwaway pgbouncer in transaction mode, in front of the tests' PostgreSQL server."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import make_url

from tests.support.postgres import UNPRIVILEGED

# Debian keeps it off an ordinary user's path.
DEBIAN_PROGRAM = Path("/usr/sbin/pgbouncer")
SETTINGS = """
[databases]
* = host={folder}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = {folder}/pooled-users.txt
logfile = {folder}/pooled-{port}.log
pool_mode = transaction
default_pool_size = {sessions}
server_round_robin = 1
query_wait_timeout = 30
ignore_startup_parameters = options
"""


@contextmanager
def pooled(server, location, sessions):
    """Gives the URL of the same database through a pooler that has so many sessions to share."""
    program = shutil.which("pgbouncer") or shutil.which(DEBIAN_PROGRAM)
    if not program:
        raise RuntimeError("These tests need pgbouncer. Install it (`apt install pgbouncer`).")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings, log = (server.folder / f"pooled-{port}.{ending}" for ending in ("ini", "log"))
    settings.write_text(SETTINGS.format(folder=server.folder, port=port, sessions=sessions))
    (server.folder / "pooled-users.txt").write_text('"postgres" ""\n')
    user = UNPRIVILEGED if os.geteuid() == 0 else None
    with subprocess.Popen([program, "--quiet", settings], user=user) as process:
        try:
            while not (log.exists() and "process up" in log.read_text()):
                assert process.poll() is None, log.read_text()
                time.sleep(0.02)
            url = make_url(location).set(host="127.0.0.1", port=port, query={})
            yield url.render_as_string(hide_password=False)
        finally:
            process.kill()

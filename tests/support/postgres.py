"""A throwaway PostgreSQL server, run from the programs that are installed on the machine."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import pytest

BACKENDS = ["sqlite", pytest.param("postgres", marks=pytest.mark.slow)]
both_databases = pytest.mark.parametrize("backend", BACKENDS)
"""For a test whose folder uses SQLite alone, if it stores or asks something that no other does."""

# Debian keeps the server's programs off the path.
DEBIAN_PROGRAMS = Path("/usr/lib/postgresql")
# The server refuses to run as root.
UNPRIVILEGED = "nobody"


@dataclass(frozen=True)
class PostgresServer:
    folder: Path

    def url(self, database="postgres"):
        return f"postgresql://postgres:@/{database}?host={self.folder}"

    def create(self, database, original=None):
        """Gives its URL. It is empty, or a copy of the one at the URL `original`."""
        import psycopg

        template = urlsplit(original).path[1:] if original else "template1"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {database} TEMPLATE {template}")
        return self.url(database)


def _programs():
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    installed = list(DEBIAN_PROGRAMS.glob("*/bin/initdb"))
    if not installed:
        raise RuntimeError(
            "These tests need PostgreSQL's server programs. Install them "
            "(`apt install postgresql`, `brew install postgresql`), or put `initdb` on the path."
        )
    return max(installed, key=lambda initdb: float(initdb.parents[1].name)).parent


@contextmanager
def throwaway_server():
    """Listens on a socket in a private folder, and on no port."""
    programs = _programs()
    user = UNPRIVILEGED if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="rose-pg-") as name:
        folder = Path(name)
        data, log = folder / "data", folder / "log"
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "--pgdata", data, *arguments]
            done = subprocess.run(command, user=user, cwd=folder, capture_output=True, text=True)
            if done.returncode:
                logged = log.read_text() if log.exists() else ""
                raise RuntimeError(f"{program} failed:\n{done.stderr}{logged}")

        # Nothing here must outlast a power cut, so nothing waits for the disk.
        run(
            "initdb", "-U", "postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"
        )
        run("pg_ctl", "--log", log, "--options", f"-h '' -k '{folder}' -c fsync=off", "start")
        try:
            yield PostgresServer(folder)
        finally:
            run("pg_ctl", "--mode=immediate", "stop")

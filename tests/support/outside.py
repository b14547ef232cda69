"""The database and the program as other software meets them."""

import subprocess
import sys

from sqlalchemy import NullPool, create_engine, text

from rose_monitor.store.tables import metadata


def sql(location, *statements):
    """Runs statements on a plain connection, and gives the last one's rows."""
    is_url = "://" in location
    url = (
        location.replace("postgresql", "postgresql+psycopg", 1)
        if is_url
        else f"sqlite:///{location}"
    )
    with create_engine(url, poolclass=NullPool).begin() as connection:
        for statement in statements:
            result = connection.execute(text(statement))
        return result.all() if result.returns_rows else None


def drop_triggers(location):
    if "://" in location:
        sql(location, *(f"ALTER TABLE {table} DISABLE TRIGGER ALL" for table in metadata.tables))
    else:
        names = sql(location, "SELECT name FROM sqlite_master WHERE type = 'trigger'")
        sql(location, *(f"DROP TRIGGER {name}" for (name,) in names))


def start_rose(*arguments, **options):
    return start_python("-m", "rose_monitor", *arguments, **options)


def start_python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def finish(process, code=0):
    out, errors = process.communicate(timeout=600)
    assert process.returncode == code, errors
    return out if code == 0 else errors

"""A wait for a lock is announced, can be stopped, and has an end."""

import os
import signal
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psycopg
import pytest

from rose_monitor import Database, conduct
from rose_monitor.errors import StoreBusyError, StoreError
from rose_monitor.store.backends import lock_wait
from rose_monitor.store.backends.postgresql import WRITER_LOCK
from tests.support.outside import finish, sql, start_python
from tests.support.protocols import protocol_text

QUICK_TO_TELL = """
from rose_monitor.cli import run
from rose_monitor.store.backends import lock_wait
lock_wait.QUIET_SECONDS = 0.3
run()
"""
# What another program does, and what then has to wait.
LOCKS = {
    "sqlite-read": ("BEGIN EXCLUSIVE", "status"),
    "sqlite-begin": ("BEGIN IMMEDIATE", "randomize"),
    "sqlite-commit": ("BEGIN; SELECT * FROM trials", "randomize"),
    "postgres-read": ("LOCK TABLE enrollments", "status"),
    "postgres-begin": (f"SELECT pg_advisory_xact_lock({WRITER_LOCK})", "randomize"),
}
each_lock = pytest.mark.parametrize(
    ("backend", "statements", "action"),
    [pytest.param(name.split("-")[0], *lock, id=name) for name, lock in LOCKS.items()],
)


@contextmanager
def held(location, statements):
    is_url = "://" in location
    other = psycopg.connect(location) if is_url else sqlite3.connect(location, check_same_thread=0)
    with closing(other):
        for statement in statements.split(";"):
            other.execute(statement).close()
        yield other


def arguments(action):
    return ["T", "P"] if action == "randomize" else ["T"]


@each_lock
def test_a_wait_is_announced_and_ends_with_the_lock(trial, statements, action, monkeypatch):
    monkeypatch.setattr(lock_wait, "QUIET_SECONDS", 0.2)
    told = []
    with held(trial.location, statements) as other:

        def release(notice):
            told.append(notice)
            other.rollback()

        db = Database(trial.location, on_wait=release, longest_wait=30)
        getattr(conduct, action)(db, *arguments(action))
    assert set(told) == {f"Waiting for {db.backend.name}, which is locked or busy."}
    assert len(trial.patients()) == (action == "randomize")


@each_lock
def test_a_wait_has_an_end(trial, statements, action):
    db, head = Database(trial.location, longest_wait=0.05), trial.head()
    with held(trial.location, statements), pytest.raises(StoreBusyError, match="locked") as busy:
        getattr(conduct, action)(db, *arguments(action))
    assert ("Nothing was stored." in str(busy.value)) == (action == "randomize")
    assert trial.head() == head


@pytest.mark.slow
@each_lock
@pytest.mark.skipif(os.name != "posix", reason="Needs POSIX signals")
def test_ctrl_c_stops_a_waiting_command(trial, statements, action):
    def heed_ctrl_c():  # A background job's children ignore it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    head = trial.head()
    with held(trial.location, statements):
        line = action, *arguments(action), "--db", trial.location
        command = start_python("-c", QUICK_TO_TELL, *line, preexec_fn=heed_ctrl_c)
        assert command.stderr.readline().endswith("locked or busy. Press Ctrl-C to stop.\n")
        command.send_signal(signal.SIGINT)
        assert finish(command, code=1) == "Error: Stopped. Nothing was stored.\n"
    assert trial.head() == head


def test_a_short_wait_says_nothing(trial, monkeypatch):
    monkeypatch.setattr(lock_wait, "QUIET_SECONDS", 600)
    told = []
    db = Database(trial.location, on_wait=told.append)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda name: conduct.randomize(db, "T", name), "ABCD"))
    assert (told, len(trial.patients())) == ([], 4)


@pytest.mark.skipif(os.name != "posix", reason="Windows removes no open file")
def test_nothing_is_written_to_a_new_file_that_was_removed_meanwhile(tmp_path, monkeypatch):
    monkeypatch.setattr(lock_wait, "QUIET_SECONDS", 0)
    (tmp_path / "p.toml").write_text(protocol_text())
    with held("new.db", "PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE") as other:

        def give_up(_):
            os.remove("new.db")
            (tmp_path / "new.db").touch()  # As a third command would.
            other.rollback()

        with pytest.raises(StoreError, match=r"was removed .*Nothing was stored"):
            conduct.register(Database("new.db", on_wait=give_up), "p.toml")


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["postgres"])
def test_a_pool_serves_many_users_and_outlives_its_connections(trial):
    def server_process(db):
        with db.reading() as snapshot:
            return snapshot.connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()

    assert server_process(trial.db) != server_process(trial.db)
    with closing(Database(trial.location, "server", pool_size=1)) as db:
        kept = server_process(db.as_user("first"))
        assert server_process(db.as_user("second")) == kept
        sql(trial.location, f"SELECT pg_terminate_backend({kept}, 10000)")
        together = threading.Barrier(3, timeout=30)

        def enter(user):
            with db.reading():
                together.wait()
            conduct.randomize(db.as_user(user), "T", user)

        with ThreadPoolExecutor(3) as threads:
            list(threads.map(enter, "ABC"))
    assert {each.user for each in trial.audit() if each.action == "randomize"} == set("ABC")
    assert db.user == "server"

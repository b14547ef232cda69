"""A commit that gives no answer: what the user is told is what happened."""

import socket
import sqlite3
import threading

import pytest
from sqlalchemy import text
from sqlalchemy.engine.default import DefaultDialect

from rose_monitor import Database, conduct
from rose_monitor.cli import entry
from rose_monitor.errors import MaybeStoredError, StoreError
from rose_monitor.store import commit_recovery
from tests.store.proxy import Proxy
from tests.support.outside import sql

postgres_only = pytest.mark.parametrize("backend", ["postgres"])
WAITERS = "SELECT 1 FROM pg_locks WHERE NOT granted"


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(commit_recovery, "PAUSES", (0, 0))


@pytest.fixture
def proxied():
    proxies = []

    def start(location, fault):
        proxies.append(Proxy(location, fault))
        return proxies[-1]

    yield start
    for proxy in proxies:
        proxy.close()


@pytest.fixture
def failing_commit(monkeypatch):
    """Has the next commit raise, after or instead of doing its work."""

    def arrange(error, *, stored):
        plain = DefaultDialect.do_commit

        def commit(dialect, connection):
            monkeypatch.setattr(DefaultDialect, "do_commit", plain)
            if stored:
                plain(dialect, connection)
            raise error

        monkeypatch.setattr(DefaultDialect, "do_commit", commit)

    return arrange


def arms(trial):
    return {each.patient: each.arm for each in trial.patients(closed=True)}


def disk_error():
    error = sqlite3.OperationalError("disk I/O error")
    error.sqlite_errorname = "SQLITE_IOERR_FSYNC"
    return error


@postgres_only
def test_a_lost_answer_still_gives_the_dose(trial, proxied, rose):
    proxy = proxied(trial.location, lambda client, deliver: deliver())
    told = rose(f"randomize T P --json --db '{proxy.location}'")
    assert arms(trial) == {"P": told["arm"]}


@postgres_only
def test_a_lost_commit_stored_nothing(trial, proxied):
    trial.db = Database(proxied(trial.location, lambda client, deliver: None).location)
    trial.refuses(r"connection .* was lost .*\. Nothing was stored\.", "randomize", "P")


@postgres_only
def test_anothers_entry_in_its_place_is_not_taken_for_the_lost_one(trial, proxied, monkeypatch):
    plain = commit_recovery.Receipt.was_stored

    def after_another(*arguments):
        trial.randomize("Other")
        return plain(*arguments)

    monkeypatch.setattr(commit_recovery.Receipt, "was_stored", after_another)
    proxy = proxied(trial.location, lambda client, deliver: None)
    with pytest.raises(StoreError, match="Nothing was stored"):
        conduct.randomize(Database(proxy.location), "T", "P")
    assert list(arms(trial)) == ["Other"]


@postgres_only
def test_a_commit_that_is_still_on_its_way_is_waited_for(trial, proxied):
    ended = threading.Event()

    def late(client, deliver):
        client.shutdown(socket.SHUT_RDWR)
        while not (sql(trial.location, WAITERS) or ended.wait(0.02)):
            pass
        deliver()

    try:
        told = conduct.randomize(Database(proxied(trial.location, late).location), "T", "P")
    finally:
        ended.set()
    assert arms(trial) == {"P": told.arm}


@postgres_only
@pytest.mark.parametrize("delivered", [True, False])
def test_a_server_that_stays_away_may_have_stored_it(trial, proxied, delivered):
    def go_down(client, deliver):
        if delivered:
            deliver()
        proxy.is_down = True

    proxy = proxied(trial.location, go_down)
    with pytest.raises(MaybeStoredError, match="may have been stored") as doubt:
        conduct.randomize(Database(proxy.location), "T", "P")
    assert "Nothing" not in str(doubt.value)
    assert "`rose patients --closed`" in str(doubt.value)
    assert ("P" in arms(trial)) == delivered


@pytest.mark.slow
@postgres_only
@pytest.mark.parametrize("delivered", [True, False])
def test_a_restore_that_loses_its_commit(trial, proxied, new_location, delivered):
    head, location = conduct.backup(trial.db, "b").head, new_location("postgres")
    proxy = proxied(location, lambda client, deliver: delivered and deliver())
    if not delivered:
        with pytest.raises(StoreError, match="Nothing was stored"):
            conduct.restore(Database(proxy.location), "b")
    assert conduct.restore(Database(proxy.location), "b").head == head
    assert conduct.verify(Database(location)).head == head


@postgres_only
def test_a_connection_ended_before_the_commit_stored_nothing(trial):
    with pytest.raises(StoreError, match=r"was lost.*Nothing was stored"), trial.db.writing() as w:
        w.connection.execute(text("SELECT pg_terminate_backend(pg_backend_pid())"))


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_disk_error_in_a_commit_is_looked_into(trial, failing_commit):
    failing_commit(disk_error(), stored=False)
    with pytest.raises(StoreError, match=r"failed\. Nothing was stored"):
        trial.randomize("Lost")
    failing_commit(disk_error(), stored=True)
    told = trial.randomize("Kept")
    assert arms(trial) == {"Kept": told.arm}


def test_ctrl_c_in_a_commit_is_looked_into(trial, failing_commit, rose):
    failing_commit(KeyboardInterrupt(), stored=False)
    stopped = rose(f"randomize T Lost --db '{trial.location}'", code=1)
    assert stopped.stderr == "Error: Stopped. Nothing was stored.\n"
    failing_commit(KeyboardInterrupt(), stored=True)
    told = rose(f"randomize T Kept --json --db '{trial.location}'")
    assert arms(trial) == {"Kept": told["arm"]}


@pytest.mark.parametrize("backend", ["sqlite"])
def test_ctrl_c_after_a_commit_says_that_it_was_stored(trial, monkeypatch, rose):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(entry, "show", interrupted)
    assert "after a change was stored" in rose(f"randomize T P --db {trial.location}", 1).stderr
    assert "P" in arms(trial)


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_write_with_no_audit_entry_is_never_taken_for_stored(trial, failing_commit):
    failing_commit(disk_error(), stored=False)
    with pytest.raises(MaybeStoredError), trial.db.writing() as ledger:
        ledger.connection.execute(text("CREATE TABLE notes (note TEXT)"))

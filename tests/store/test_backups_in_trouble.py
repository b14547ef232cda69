"""A backup of a database whose disk is full, and one that is killed."""

import os
import signal
import time
from pathlib import Path

import pytest

from rose_monitor import Database, RoseError, conduct
from rose_monitor.files import new_file
from rose_monitor.store.backends.sqlite import SQLite
from tests.support.outside import sql, start_python

STALLED_BACKUP = """
import time
from rose_monitor import cli
from rose_monitor.conduct.upkeep import backups
backups.check_by_restoring = lambda *_: print("Written", flush=True) or time.sleep(600)
cli.run()
"""


def refuse_entries(trial, condition):
    sql(
        trial.location,
        "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE {condition}; END $$",
        "CREATE TRIGGER refuse BEFORE INSERT ON audit_entries EXECUTE FUNCTION refuse()",
    )


@pytest.fixture
def full_disk(trial, backend, monkeypatch):
    trial.add("PR", "PD")
    if backend == "postgres":
        return refuse_entries(trial, "disk_full")

    def open_with_no_room(self, plain=SQLite._open):
        connection = plain(self)
        connection.execute("PRAGMA max_page_count = 1")
        return connection

    # So that no entry fits in a page that the file already has.
    sql(
        trial.location,
        "CREATE TABLE ballast (bytes BLOB)",
        "CREATE TRIGGER ballast AFTER INSERT ON audit_entries "
        "BEGIN INSERT INTO ballast VALUES (zeroblob(1000000)); END",
    )
    return monkeypatch.setattr(SQLite, "_open", open_with_no_room)


@pytest.mark.slow
def test_a_full_database_is_backed_up_with_a_warning(trial, full_disk, monkeypatch, tmp_path):
    written = conduct.backup(Database(trial.location), tmp_path / "b")
    (warning,) = written.warnings
    assert ("could not record it" in warning, "is full" in warning) == (True, True)
    monkeypatch.undo()
    restored = conduct.restore(Database(tmp_path / "new.db"), written.path)
    assert (restored.head, written.head, restored.warnings) == (trial.head(), trial.head(), ())


@pytest.mark.parametrize("backend", ["postgres"])
def test_a_role_that_may_not_log_a_backup_still_gets_none(trial):
    refuse_entries(trial, "insufficient_privilege")
    with pytest.raises(RoseError, match="lacks a permission"):
        conduct.backup(trial.db, "b")
    assert not Path("b").exists()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Needs signals")
@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize(("ending", "left"), [("SIGKILL", 2), ("SIGTERM", 0)])
def test_a_backups_part_file_lasts_only_while_it_is_being_written(trial, ending, left):
    def hidden():
        return len(list(Path().glob(".rose-*")))

    with start_python("-c", STALLED_BACKUP, "backup", "first", "--db", trial.location) as stalled:
        try:
            assert stalled.stdout.readline() == "Written\n"
            conduct.backup(trial.db, "second")
            assert hidden() == 2
        finally:
            stalled.send_signal(getattr(signal, ending))
    assert hidden() == left
    conduct.backup(trial.db, "third")
    assert (hidden(), Path("first").exists()) == (0, False)


def test_a_part_file_with_no_lock_goes_after_a_day_and_no_other_file_does():
    hours = {".rose-0123456789ab.part": 25, ".rose-ba9876543210.part": 1, ".rose-mine.part": 25}
    for name, age in hours.items():
        Path(name).touch()
        os.utime(name, (time.time() - age * 3600,) * 2)
    with new_file(Path("new"), private=True, force=False):
        pass
    assert sorted(os.listdir()) == [".rose-ba9876543210.part", ".rose-mine.part", "new"]

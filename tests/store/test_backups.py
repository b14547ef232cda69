"""A backup holds the record and no more, and is called written only once it has restored."""

import hashlib
import json
import os
import shutil
from pathlib import Path

import pytest

from rose_monitor import Database, RoseError, conduct
from rose_monitor.conduct.upkeep import backups as upkeep
from rose_monitor.store.audit.ledger import Ledger
from rose_monitor.store.backup import archive
from rose_monitor.store.tables import audit_entries
from tests.support.outside import drop_triggers, finish, sql, start_rose

RELEASED = Path(__file__).parents[1] / "released" / "0.1.0"
HEAD = json.loads((RELEASED / "head.json").read_text())
FOREIGN = (
    "CREATE TABLE notes (entry INTEGER, note TEXT)",
    "INSERT INTO notes VALUES (1, 'Not ours')",
    "ALTER TABLE trials ADD COLUMN remark TEXT DEFAULT 'Not ours'",
)
sqlite_only = pytest.mark.parametrize("backend", ["sqlite"])


def released_backup_with(line, in_trials=""):
    """With a checksum that holds."""
    content = (RELEASED / "rose.backup").read_bytes().decode()
    body = content[: content.rindex('{"sha256"')].replace('"seed":', f'{in_trials}"seed":')
    body = f"{body}{line}\n".encode()
    trailer = f'{{"sha256":"{hashlib.sha256(body).hexdigest()}"}}\n'
    Path("made.backup").write_bytes(body + trailer.encode())
    return "made.backup"


def row(table, **values):
    return json.dumps({"row": values, "table": table})


@pytest.fixture
def old():
    return Database(shutil.copyfile(RELEASED / "rose.db", "old.db"))


@pytest.fixture
def losing_rows(monkeypatch):
    plain = archive.ArchiveWriter._write

    def write(self, *lines):
        plain(self, *(line for line in lines if line.get("table") != "enrollments"))

    monkeypatch.setattr(archive.ArchiveWriter, "_write", write)


def test_a_backup_leaves_out_what_other_programs_added(trial):
    sql(trial.location, *FOREIGN)
    written = conduct.backup(trial.db, "b")
    assert b"Not ours" not in written.path.read_bytes()
    restored = conduct.restore(Database("new.db"), "b")
    assert (restored.head, restored.warnings, written.warnings) == (written.head, (), ())


@pytest.mark.slow
def test_so_does_the_backup_of_an_older_format(old):
    sql("old.db", *FOREIGN)
    upgraded = conduct.upgrade(old)
    assert b"Not ours" not in upgraded.backup.read_bytes()
    restored = conduct.restore(Database("new.db"), upgraded.backup)
    assert (restored.head, restored.warnings, upgraded.warnings) == (HEAD, (), ())


def test_a_released_backup_with_foreign_rows_restores(backend, new_location):
    file = released_backup_with(row("notes", entry=1, note="x"), in_trials='"remark":"x",')
    db = Database(new_location(backend))
    assert conduct.restore(db, file).warnings == (
        "Passed over what is not rose-monitor's: column trials.remark, table notes.",
    )
    assert conduct.verify(db).head == HEAD


@pytest.mark.parametrize(
    "line",
    [
        "not JSON",
        "7",
        '{"table": "trials"}',
        row("trials", entry=1, trial="Secret", seed="Secret"),
        row("trials", entry=2**70, trial="Secret", seed="Secret"),
        row("trials", entry=9999, trial=["Secret"]),
        row("withdrawals", entry=9999, void="Secret"),
    ],
)
def test_a_failed_restore_leaves_nothing(line):
    with pytest.raises(RoseError, match=r"damaged|cannot hold") as refusal:
        conduct.restore(Database("new.db"), released_backup_with(line))
    assert "Secret" not in str(refusal.value)
    assert os.listdir() == ["made.backup"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Needs POSIX limits")
def test_a_restore_to_a_full_disk_leaves_nothing():
    import resource

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    command = start_rose("restore", RELEASED / "rose.backup", preexec_fn=little_room)
    assert "Nothing was stored" in finish(command, code=1)
    assert os.listdir() == []


@pytest.mark.slow
@sqlite_only
@pytest.mark.usefixtures("losing_rows")
def test_a_backup_that_does_not_restore_replaces_none_that_does(trial):
    good = conduct.backup(trial.db, "b").path.read_bytes()
    before = sorted(os.listdir())
    with pytest.raises(RoseError, match="did not restore whole"):
        conduct.backup(trial.add("PR").db, "b", force=True)
    assert (Path("b").read_bytes(), sorted(os.listdir())) == (good, before)


@pytest.mark.slow
@pytest.mark.usefixtures("losing_rows")
def test_no_upgrade_without_a_backup_that_restores(old):
    with pytest.raises(RoseError, match="did not restore whole"):
        conduct.upgrade(old)
    assert os.listdir() == ["old.db"]
    assert Path("old.db").read_bytes() == (RELEASED / "rose.db").read_bytes()


@sqlite_only
def test_a_backup_is_proved_without_the_lock(trial, monkeypatch):
    def rehearse(*arguments, plain=upkeep.check_by_restoring):
        conduct.randomize(Database(trial.location, longest_wait=0), "T", "Meanwhile")
        return plain(*arguments)

    monkeypatch.setattr(upkeep, "check_by_restoring", rehearse)
    assert conduct.verify(trial.db, head=conduct.backup(trial.db, "b").head).ok
    assert len(trial.patients()) == 1


@pytest.mark.slow
def test_an_upgrades_backup_has_what_came_in_while_it_was_proved(old, monkeypatch):
    def rehearse(*arguments, plain=upkeep.check_by_restoring):
        monkeypatch.setattr(upkeep, "check_by_restoring", plain)
        with Database("old.db", longest_wait=0).transaction(write=True) as (connection, _):
            ledger = Ledger(connection, "an older release")
            ledger.log_closed_access(None, "backup")
            ((_, entry),) = ledger._chain()
            row = {name: each for name, (each,) in entry.items() if each is not None}
            connection.execute(audit_entries.insert(), row)  # With none of the later columns.
        return plain(*arguments)

    monkeypatch.setattr(upkeep, "check_by_restoring", rehearse)
    copy = conduct.upgrade(old).backup
    assert list(Path().glob("*.backup")) == [Path(copy.name)]
    assert conduct.restore(Database("new.db"), copy).head == conduct.verify(old).head != HEAD


@pytest.mark.slow
@sqlite_only
@pytest.mark.parametrize(
    "change",
    [
        "UPDATE enrollments SET day = 'soon'",
        "UPDATE enrollments SET site = x'00ff'",
        "DELETE FROM audit_entries WHERE sequence = 2",
        "DELETE FROM trials",
    ],
)
def test_an_altered_record_is_backed_up_and_restored_as_it_is(trial, change):
    drop_triggers(trial.add("PR").location)
    sql(trial.location, change)
    (warning,) = conduct.backup(trial.db, "b").warnings
    assert "was altered" in warning
    assert conduct.restore(Database("new.db"), "b").warnings == (warning,)
    query = "SELECT entry, day, site FROM enrollments"
    assert sql("new.db", query) == sql(trial.location, query)


@pytest.mark.slow
@sqlite_only
@pytest.mark.parametrize("change", ["day = 'Secret'", "day = 7", "trial = 'Secret'"])
def test_postgresql_refuses_altered_rows_that_it_cannot_hold(trial, new_location, change):
    drop_triggers(trial.add("PR").location)
    sql(trial.location, f"UPDATE enrollments SET {change}")
    conduct.backup(trial.db, "b")
    with pytest.raises(RoseError, match=r"row of enrollments .* a SQLite file") as refusal:
        conduct.restore(Database(new_location("postgres")), "b")
    assert "Secret" not in str(refusal.value)


@pytest.mark.parametrize("backend", ["postgres"])
def test_evidence_that_cannot_be_restored_is_kept_and_says_so(trial):
    drop_triggers(trial.location)
    sql(
        trial.location,
        "ALTER TABLE trials ALTER seed DROP NOT NULL",
        "UPDATE trials SET seed = NULL",
    )
    written = conduct.backup(trial.db, "b")
    assert "no database will load them" in written.warnings[1]
    assert b'"seed":null' in written.path.read_bytes()


@pytest.mark.slow
def test_an_altered_record_is_upgraded_with_a_warning(old):
    sql("old.db", "DROP TRIGGER trials_no_update", "UPDATE trials SET seed = '00'")
    sql("old.db", "CREATE TRIGGER trials_no_update BEFORE UPDATE ON trials BEGIN SELECT 1; END")
    upgraded = conduct.upgrade(old)
    assert "was altered" in upgraded.warnings[0]
    assert upgraded.backup.exists()

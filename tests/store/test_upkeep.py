"""Backups, formats and migrations."""

import json
import shutil
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from rose_monitor import Database, RoseError, conduct
from rose_monitor.resources import shipped_folder
from rose_monitor.store import schema
from rose_monitor.store.backup.archive import open_archive
from rose_monitor.store.tables import metadata
from tests.support.outside import drop_triggers, sql

FIRST_RELEASE = Path(__file__).parents[1] / "released" / "0.1.0"
RELEASED = sorted((Path(__file__).parents[1] / "files").glob("demo-*.db"))


@pytest.mark.slow
def test_backup_and_restore_across_the_two_databases(full_trial, backend, new_location):
    look, patients = full_trial.look("interim"), full_trial.patients(closed=True)
    head = conduct.backup(full_trial.db, "first.backup").head
    other = Database(new_location("postgres" if backend == "sqlite" else "sqlite"))
    assert conduct.restore(other, "first.backup").head == head == full_trial.head()
    checked = conduct.verify(other)
    assert (checked.ok, checked.head, checked.warnings) == (True, head, ())
    assert conduct.audit(other, "T") == full_trial.audit()
    assert conduct.analyze(other, "T", "interim").analysis == look
    assert conduct.patients(other, "T", closed=True) == patients
    for number in range(3):
        assert conduct.randomize(other, "T", f"N{number}") == full_trial.randomize(f"N{number}")
    with pytest.raises(RoseError, match="is not empty"):
        conduct.restore(other, "first.backup")


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_damaged_backup_is_refused_before_anything_is_made(full_trial):
    content = conduct.backup(full_trial.db, "good.backup").path.read_bytes()
    for damaged in (
        content[:-1],
        content[:2000],
        content.replace(b'"PD"', b'"PR"', 1),
        b"",
        b"\xff" * 9,
    ):
        with pytest.raises(RoseError, match="damaged"):
            conduct.restore(Database("new.db"), full_trial.write(damaged))
    assert not Path("new.db").exists()


def test_the_models_and_the_migrations_agree(trial):
    with trial.db.reading() as snapshot:
        assert compare_metadata(MigrationContext.configure(snapshot.connection), metadata) == []
    scripts = ScriptDirectory(str(shipped_folder("migrations"))).walk_revisions()
    assert tuple(reversed([script.revision for script in scripts])) == schema.REVISIONS


def test_a_migration_that_loses_a_trigger_is_undone(trial):
    drop_triggers(trial.location)
    with pytest.raises(RoseError, match="without the trigger"), trial.db.writing() as ledger:
        schema.migrate(ledger.connection, trial.db.backend)


@pytest.mark.slow
def test_an_older_database_is_upgraded_whole(backend, new_location):
    # Today's rows have columns that the first format lacks. The first release's fit it.
    head = json.loads((FIRST_RELEASE / "head.json").read_text())
    old = Database(new_location(backend))
    with old.transaction(write=True, create=True) as (connection, _):
        schema.migrate(connection, old.backend, "0001")
        open_archive(FIRST_RELEASE / "rose.backup").load_into(connection)
    with pytest.raises(RoseError, match="Run `rose upgrade`"):
        conduct.status(old, "T")
    upgraded = conduct.upgrade(old)
    checked = conduct.verify(old)
    assert (upgraded.old_format, checked.head, checked.warnings) == ("0001", head, ())
    if backend == "sqlite":
        assert conduct.restore(Database("before.db"), upgraded.backup).head == head
    assert conduct.upgrade(old).backup is None


def test_a_newer_database_is_refused_untouched(trial):
    sql(trial.location, "UPDATE alembic_version SET version_num = '9999'")
    for action in (
        trial.status,
        lambda: trial.enroll("P", arm="low"),
        lambda: conduct.upgrade(trial.db),
    ):
        with pytest.raises(RoseError, match="newer rose-monitor"):
            action()
    assert sql(trial.location, "SELECT * FROM alembic_version") == [("9999",)]
    assert sql(trial.location, "SELECT * FROM enrollments") == []


def test_a_demo_database_is_kept():
    assert RELEASED


@pytest.mark.slow
@pytest.mark.parametrize("kept", RELEASED, ids=lambda path: path.name)
def test_each_releases_demo_database_opens_verifies_and_reports(kept):
    db = Database(shutil.copyfile(kept, "rose.db"))
    conduct.upgrade(db)
    assert conduct.verify(db).ok
    final = conduct.analyze(db, "DEMO-01", "final").analysis
    assert (final.low.responders, final.high.responders, final.sizes) == (7, 11, (27, 28))
    for kind in ("protocol", "status", "interim", "final"):
        page = conduct.report(db, "DEMO-01", kind, f"{kind}.html", closed=True).path.read_text()
    assert "recommends the high dose (960 mg)" in page

"""Backing up, restoring and upgrading a database."""

from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.exporting import alteration_warnings
from rose_monitor.conduct.permission import needs
from rose_monitor.errors import DiskError, FileError, StoreError
from rose_monitor.files import PathLike, new_file
from rose_monitor.grammar import named
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.store import schema
from rose_monitor.store.backends import SQLite
from rose_monitor.store.backup.archive import ArchiveWriter, open_archive, raw_tables
from rose_monitor.store.backup.backup_check import Rehearsal, check_by_restoring
from rose_monitor.store.commit_recovery import Receipt
from rose_monitor.store.database import NOTHING_STORED, Database
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.user_text import printable


@dataclass(frozen=True)
class Copied:
    path: Path
    head: str
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class Upgraded:
    old_format: str
    new_format: str
    backup: Path | None
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class _SafetyCopy:
    """The backup of a SQLite file that is about to be upgraded."""

    path: Path
    holds: Receipt
    rehearsal: Rehearsal


@needs(Permission.HOLD_DATABASE)
def backup(db: Database, file: PathLike, *, force: bool = False) -> Copied:
    """Write the record to one file, and prove that it restores. Closed: it holds the seeds too."""
    path, tables = Path(file), raw_tables(schema.CURRENT)
    unlogged: tuple[Notice, ...] = ()
    with new_file(path, private=True, force=force) as out:
        archive = ArchiveWriter(out, schema.CURRENT)
        with db.reading() as snapshot:
            alterations, head = alteration_warnings(snapshot, None), snapshot.head
            archive.copy(snapshot, tables)
        try:
            with db.writing() as ledger:
                ledger.log_closed_access(None, "backup", printable(path.name))
        except DiskError as error:  # When a backup is needed most.
            unlogged = (_unlogged(error),)
        else:
            # What came since, up to this backup's own entry, so that the file has that head.
            with db.reading() as snapshot:
                archive.copy(snapshot.as_of(ledger.sequence), tables)
            head = ledger.head
        archive.finish()
        warnings = _accept(path, check_by_restoring(Path(out.name), head), alterations)
    return Copied(path, head, (*warnings, *unlogged))


def _unlogged(error: DiskError) -> Notice:
    cause = error.cause.removesuffix(f" {NOTHING_STORED}")
    return Notice(
        f"The backup is whole, but the audit trail could not record it. {cause}",
        "Keep a note of who made it and when, and free some space.",
    )


@needs(Permission.HOLD_DATABASE)
def restore(db: Database, file: PathLike) -> Copied:
    """Load a backup into a new or empty database of either kind. The audit head stays the same."""
    archive = open_archive(Path(file))
    schema.check_known(archive.revision, str(file))
    with db.transaction(write=True, create=True, orphans=True) as (connection, revision):
        if revision is not None:
            raise StoreError(
                f"{db.backend.name} is not empty.",
                Remedy("Give {} a new or empty database.", Input("db")),
            )
        schema.migrate(connection, db.backend, archive.revision)
        passed_over = archive.load_into(connection)
        schema.migrate(connection, db.backend)
        snapshot = Snapshot(connection)
        warnings = alteration_warnings(snapshot, None)
        if passed_over:
            foreign = printable(named(passed_over))
            warnings += (Notice(f"Passed over what is not rose-monitor's: {foreign}."),)
        return Copied(archive.path, snapshot.head, warnings)


@needs(Permission.HOLD_DATABASE)
def upgrade(db: Database) -> Upgraded:
    """Migrate to the current format, after writing a backup beside a SQLite file."""
    with db.transaction(write=False) as (connection, revision):
        copy = _safety_copy(db, connection, revision, unblock_writers=True)
    with db.transaction(write=True) as (connection, revision):
        if revision is None or revision == schema.CURRENT:
            schema.check_current(revision, db.backend)
            return Upgraded(schema.CURRENT, schema.CURRENT, None)
        if copy is None or copy.holds != Receipt.of(connection, revision):
            # An older release wrote meanwhile. Under the lock, it cannot do so again.
            stale, copy = copy, _safety_copy(db, connection, revision, unblock_writers=False)
            if stale and copy and stale.path != copy.path:
                stale.path.unlink(missing_ok=True)
        schema.migrate(connection, db.backend)
        warnings = _accept_safety_copy(copy, connection) if copy else ()
    return Upgraded(revision, schema.CURRENT, copy.path if copy else None, warnings)


def _safety_copy(
    db: Database, connection: Connection, revision: str | None, *, unblock_writers: bool
) -> _SafetyCopy | None:
    if not isinstance(db.backend, SQLite) or revision is None or revision == schema.CURRENT:
        return None
    tables = raw_tables(revision)
    snapshot, holds = Snapshot(connection, tables), Receipt.of(connection, revision)
    if unblock_writers:
        db.backend.unblock_writers(connection)
    stamp = clock.now().strftime("%Y%m%dT%H%M%SZ")
    path = db.backend.path.with_name(f"{db.backend.path.name}.{revision}-{stamp}.backup")
    with new_file(path, private=True, force=True) as out:
        archive = ArchiveWriter(out, revision)
        archive.copy(snapshot, tables)
        archive.finish()
        return _SafetyCopy(path, holds, check_by_restoring(Path(out.name), snapshot.head))


def _accept_safety_copy(copy: _SafetyCopy, migrated: Connection) -> tuple[Notice, ...]:
    """Only in the current format can the record be checked, to see which of the two is at fault."""
    if copy.rehearsal is Rehearsal.INTACT:
        return ()
    try:
        return _accept(copy.path, copy.rehearsal, alteration_warnings(Snapshot(migrated), None))
    except FileError:
        copy.path.unlink(missing_ok=True)
        raise


def _accept(
    path: Path, rehearsal: Rehearsal, alterations: tuple[Notice, ...]
) -> tuple[Notice, ...]:
    """A backup must restore intact, unless it is evidence of a record that is not."""
    if rehearsal is Rehearsal.UNREADABLE or not (rehearsal is Rehearsal.INTACT or alterations):
        raise FileError(
            f"The backup {path} did not restore whole when it was tried, and was not kept.",
            "Check its disk, and try again.",
        )
    if rehearsal is Rehearsal.UNLOADABLE:
        evidence = f"{path} holds the altered rows, but no database will load them."
        return (*alterations, Notice(evidence, "Keep the database too."))
    return alterations

"""Backing up, restoring and upgrading a database."""

from dataclasses import dataclass
from pathlib import Path

from rose_monitor import clock
from rose_monitor.conduct.exporting import alteration_warnings
from rose_monitor.errors import StoreError
from rose_monitor.files import PathLike, new_file
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.store import schema
from rose_monitor.store.archive import ArchiveWriter, open_archive, stored_tables
from rose_monitor.store.backends import SQLite
from rose_monitor.store.database import Database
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


def backup(db: Database, file: PathLike, *, force: bool = False) -> Copied:
    """Write the whole database to one self-checking file. Closed: it holds the seeds too."""
    path = Path(file)
    with new_file(path, private=True, force=force) as out:
        archive = ArchiveWriter(out, schema.CURRENT)
        with db.reading() as snapshot:
            warnings = alteration_warnings(snapshot, None)
            archive.copy(snapshot)
        # The lock is held only for what came since, this backup's own entry included, so that the
        # file and the database have the same head.
        with db.writing() as ledger:
            ledger.log_closed_access(None, "backup", printable(path.name))
            ledger.flush()
            archive.copy(Snapshot(ledger.connection))
            archive.finish()
    return Copied(path, ledger.head, warnings)


def restore(db: Database, file: PathLike) -> Copied:
    """Load a backup into a new or empty database of either kind. The audit head stays the same."""
    archive = open_archive(Path(file))
    schema.check_known(archive.revision, str(file))
    with db.transaction(write=True, create=True) as (connection, revision):
        if revision is not None:
            raise StoreError(
                f"{db.backend.name} is not empty.",
                Remedy("Give {} a new or empty database.", Input("db")),
            )
        schema.migrate(connection, db.backend, archive.revision)
        archive.load_into(connection)
        schema.migrate(connection, db.backend)
        snapshot = Snapshot(connection)
        return Copied(archive.path, snapshot.head, alteration_warnings(snapshot, None))


def upgrade(db: Database) -> Upgraded:
    """Migrate to the current format, after writing a backup beside a SQLite file."""
    with db.transaction(write=True) as (connection, revision):
        if revision is None or revision == schema.CURRENT:
            schema.check_current(revision, db.backend)
            return Upgraded(schema.CURRENT, schema.CURRENT, None)
        copy = None
        if isinstance(db.backend, SQLite):
            stamp = clock.now().strftime("%Y%m%dT%H%M%SZ")
            copy = db.backend.path.with_name(f"{db.backend.path.name}.{revision}-{stamp}.backup")
            with new_file(copy, private=True, force=False) as out:
                archive = ArchiveWriter(out, revision)
                archive.copy(Snapshot(connection, stored_tables(connection)))
                archive.finish()
        schema.migrate(connection, db.backend)
    return Upgraded(revision, schema.CURRENT, copy)

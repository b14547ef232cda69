"""Proving a backup, by restoring it in memory."""

from enum import Enum, auto
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from rose_monitor.errors import FileError, RecordAlteredError
from rose_monitor.store import schema
from rose_monitor.store.audit.integrity import check_record
from rose_monitor.store.backup.archive import open_archive, scratch_store
from rose_monitor.store.snapshot import Snapshot


class Rehearsal(Enum):
    """How far a backup got."""

    UNREADABLE = auto()
    """The file is not what was written to it."""
    UNLOADABLE = auto()
    ALTERED = auto()
    """It loads, but disagrees with its audit trail or has another head."""
    INTACT = auto()


def check_by_restoring(path: Path, head: str) -> Rehearsal:
    try:
        archive = open_archive(path)
    except FileError:
        return Rehearsal.UNREADABLE
    try:
        with scratch_store(archive.revision) as connection:
            archive.load_into(connection)
            if archive.revision != schema.CURRENT:
                schema.run_migrations(connection, schema.CURRENT)
            restored = Snapshot(connection)
            check_record(restored)
            return Rehearsal.INTACT if restored.head == head else Rehearsal.ALTERED
    except RecordAlteredError:
        return Rehearsal.ALTERED
    except (FileError, DBAPIError):
        return Rehearsal.UNLOADABLE

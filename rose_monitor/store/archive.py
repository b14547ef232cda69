"""The backup file: a header, a JSON line for each row, and the SHA-256 of all those lines."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from itertools import groupby, islice
from pathlib import Path
from typing import Any, BinaryIO

from sqlalchemy import Connection, Date, MetaData, Table

from rose_monitor.errors import FileError
from rose_monitor.files import flush_to_disk
from rose_monitor.serializing import canonical
from rose_monitor.store.ledger import BATCH
from rose_monitor.store.snapshot import Snapshot

FORMAT = "rose-monitor backup"


@dataclass(frozen=True)
class Archive:
    """A backup file whose checksum holds."""

    path: Path
    revision: str

    def load_into(self, connection: Connection) -> None:
        """The database must be empty, and at the backup's revision."""
        tables = {table.name: table for table in stored_tables(connection)}
        with self.path.open("rb") as file:
            lines = (line for line in map(json.loads, file) if "table" in line)
            for name, group in groupby(lines, key=lambda line: line["table"]):
                rows = (_typed(tables[name], line["row"]) for line in group)
                while batch := list(islice(rows, BATCH)):
                    connection.execute(tables[name].insert(), batch)


class ArchiveWriter:
    """Copies snapshots of a database, each from where the one before it ended."""

    def __init__(self, file: BinaryIO, revision: str) -> None:
        self._file, self._digest = file, hashlib.sha256()
        self._copied: dict[str, int] = {}
        self._write({"format": FORMAT, "revision": revision})

    def copy(self, snapshot: Snapshot) -> None:
        for table in snapshot.tables:
            (key,) = table.primary_key
            later = [key > self._copied[table.name]] if table.name in self._copied else []
            for row in snapshot.rows(table, *later):
                self._write({"table": table.name, "row": row._asdict()})
                self._copied[table.name] = getattr(row, key.name)
        flush_to_disk(self._file)

    def finish(self) -> None:
        self._file.write(_trailer(self._digest.hexdigest()))
        flush_to_disk(self._file)

    def _write(self, line: dict[str, Any]) -> None:
        encoded = f"{canonical(line)}\n".encode()
        self._digest.update(encoded)
        self._file.write(encoded)


def open_archive(path: Path) -> Archive:
    try:
        with path.open("rb") as file:
            header = last = file.readline(1000)
            if FORMAT.encode() not in header:
                raise FileError(
                    f"{path} is not a backup of rose-monitor's, or is damaged.",
                    "Use another backup.",
                )
            digest = hashlib.sha256()
            for line in file:
                digest.update(last)
                last = line
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}.", "Check the path.") from None
    if last != _trailer(digest.hexdigest()):
        raise FileError(
            f"{path} is damaged or cut short: its checksum fails.", "Use another backup."
        )
    return Archive(path, json.loads(header)["revision"])


def _trailer(checksum: str) -> bytes:
    return f"{canonical({'sha256': checksum})}\n".encode()


def stored_tables(connection: Connection) -> list[Table]:
    """Read from the database, not the models, so that a backup of an older format loads too."""
    stored = MetaData()
    stored.reflect(connection)
    return [t for t in stored.sorted_tables if t.name == "audit_entries" or "entry" in t.c]


def _typed(table: Table, row: dict[str, Any]) -> dict[str, Any]:
    return {
        name: date.fromisoformat(value) if value and isinstance(table.c[name].type, Date) else value
        for name, value in row.items()
    }

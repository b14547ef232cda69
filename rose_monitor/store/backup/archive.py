"""The backup file: a header, a JSON line for each row, and the SHA-256 of all those lines.

It takes the record's tables in whatever format they have, with values just as stored.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path
from typing import Any, BinaryIO

from sqlalchemy import Column, Connection, Date, MetaData, NullPool, Table, create_engine
from sqlalchemy.exc import DBAPIError, IntegrityError, StatementError
from sqlalchemy.types import NullType

from rose_monitor.errors import FileError
from rose_monitor.files import flush_to_disk
from rose_monitor.notices import Input, Remedy
from rose_monitor.serializing import canonical
from rose_monitor.store import schema
from rose_monitor.store.audit.hashing import Columns
from rose_monitor.store.audit.ledger import BATCH
from rose_monitor.store.inserting import insert
from rose_monitor.store.snapshot import AUDITED_TABLES, Snapshot


def raw_tables(revision: str) -> list[Table]:
    """What our migrations made, and so nothing that another program has added to a database."""
    if revision == schema.CURRENT:
        return [_raw(table) for table in AUDITED_TABLES]
    with scratch_store(revision) as connection:
        return raw_tables_in(connection)


def raw_tables_in(connection: Connection) -> list[Table]:
    """Those of a database that only our migrations have touched."""
    ours, found = [table.name for table in AUDITED_TABLES], MetaData()
    found.reflect(connection, only=lambda name, _: name in ours)
    return [_raw(found.tables[name]) for name in ours if name in found.tables]


@contextmanager
def scratch_store(revision: str) -> Iterator[Connection]:
    """An empty store in memory, of which nothing reaches a disk."""
    with create_engine("sqlite://", poolclass=NullPool).connect() as connection:
        connection.exec_driver_sql("PRAGMA temp_store = MEMORY")
        schema.run_migrations(connection, revision)
        yield connection


def _raw(table: Table) -> Table:
    # A date is not parsed, since an altered one must be copied too.
    columns = (
        Column(
            column.name,
            NullType() if isinstance(column.type, Date) else column.type,
            primary_key=column.primary_key,
            autoincrement=False,
        )
        for column in table.c
    )
    return Table(table.name, MetaData(), *columns)


FORMAT = "rose-monitor backup"
ANOTHER = "Use another backup."


@dataclass(frozen=True)
class Archive:
    """A backup file whose checksum holds."""

    path: Path
    revision: str

    def load_into(self, connection: Connection) -> list[str]:
        """The database must be empty, and at the backup's revision.

        Gives the tables and columns that were passed over: 0.1.0 also copied other programs'.
        """
        tables = {table.name: table for table in raw_tables_in(connection)}
        passed_over: set[str] = set()
        with _reading(self.path) as file:
            lines = (line for line in map(json.loads, file) if "table" in line)
            for name, group in groupby(lines, key=lambda line: line["table"]):
                if name not in tables:
                    passed_over.add(f"table {name}")
                    continue
                rows = (line["row"] for line in group)
                while batch := list(islice(rows, BATCH)):
                    self._insert(
                        connection, tables[name], _fitted(tables[name], batch, passed_over)
                    )
        return sorted(passed_over)

    def _insert(self, connection: Connection, table: Table, columns: Columns) -> None:
        try:
            insert(connection, table, columns, as_given=True)
        except (StatementError, TypeError, ValueError) as error:
            state = getattr(getattr(error, "orig", None), "sqlstate", None) or ""
            # Data exceptions and mismatched types, but not the database's encoding.
            is_unfit = state.startswith(("22", "42804", "42846")) and state != "22P05"
            if isinstance(error, DBAPIError) and not (
                is_unfit or isinstance(error, IntegrityError)
            ):
                raise
            raise FileError(
                f"{self.path} has a row of {table.name} that this database cannot hold, so its "
                "record was altered. Nothing was stored.",
                Remedy(
                    "Use another backup. To examine this one, try giving {} a SQLite file.",
                    Input("db"),
                ),
            ) from None


class ArchiveWriter:
    """Copies snapshots of a database's raw tables, each from where the one before it ended."""

    def __init__(self, file: BinaryIO, revision: str) -> None:
        self._file, self._digest = file, hashlib.sha256()
        self._copied: dict[str, int] = {}
        self._write({"format": FORMAT, "revision": revision})

    def copy(self, snapshot: Snapshot, tables: list[Table]) -> None:
        for table in tables:
            (key,) = table.primary_key
            later = [key > self._copied[table.name]] if table.name in self._copied else []
            names = table.c.keys()
            for page in snapshot.pages(table, *later):
                rows = (dict(zip(names, row, strict=True)) for row in page)
                self._write(*({"table": table.name, "row": row} for row in rows))
                self._copied[table.name] = getattr(page[-1], key.name)
        flush_to_disk(self._file)

    def finish(self) -> None:
        self._file.write(_trailer(self._digest.hexdigest()))
        flush_to_disk(self._file)

    def _write(self, *lines: dict[str, Any]) -> None:
        encoded = "".join(f"{_JSON.encode(line)}\n" for line in lines).encode()
        self._digest.update(encoded)
        self._file.write(encoded)


def open_archive(path: Path) -> Archive:
    with _reading(path) as file:
        header = last = file.readline(1000)
        if FORMAT.encode() not in header:
            raise FileError(f"{path} is not a backup of rose-monitor's, or is damaged.", ANOTHER)
        digest = hashlib.sha256()
        for line in file:
            digest.update(last)
            last = line
        if last != _trailer(digest.hexdigest()):
            raise FileError(f"{path} is damaged or cut short: its checksum fails.", ANOTHER)
        return Archive(path, str(json.loads(header)["revision"]))


@contextmanager
def _reading(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}.", "Check the path.") from None
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise FileError(f"{path} is damaged: a line of it cannot be read.", ANOTHER) from None


def _trailer(checksum: str) -> bytes:
    return f"{canonical({'sha256': checksum})}\n".encode()


def _fitted(table: Table, rows: list[dict[str, Any]], passed_over: set[str]) -> Columns:
    columns = {name: [row.get(name) for row in rows] for name in map(str, table.c.keys())}
    passed_over.update(
        f"column {table.name}.{name}"
        for name in set().union(*rows) - columns.keys()
        if any(row.get(name) is not None for row in rows)
    )
    return {
        name: list(map(_decoded, values)) if {dict, list} & set(map(type, values)) else values
        for name, values in columns.items()
    }


def _decoded(value: Any) -> Any:
    is_plain = value is None or isinstance(value, str | int | float)
    return value if is_plain else bytes.fromhex(value["hex"])


def _encoded(value: Any) -> Any:
    """PostgreSQL gives dates. SQLite can give bytes, but only from an altered record."""
    return {"hex": value.hex()} if isinstance(value, bytes) else str(value)


_JSON = json.JSONEncoder(
    default=_encoded, sort_keys=True, separators=(",", ":"), ensure_ascii=False
)

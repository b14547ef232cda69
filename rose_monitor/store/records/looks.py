"""The rows of looks, decisions, retractions and signatures, to records."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import starmap
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, bindparam, literal, select

from rose_monitor.analysis.looks.history import Decision
from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.serializing import from_json
from rose_monitor.store import tables
from rose_monitor.store.lookups import Query, Remembered, audit_entries_numbered
from rose_monitor.store.records.model import (
    REVIEWS_AFTER,
    Closing,
    Frozen,
    FrozenLook,
    FrozenReview,
    FrozenUpdate,
    RecordedDecision,
    Retraction,
    Signature,
    Stamp,
)
from rose_monitor.store.snapshot import AnyRow, Rows


class History(NamedTuple):
    looks: tuple[FrozenLook, ...]
    updates: tuple[FrozenUpdate, ...]
    reviews: tuple[FrozenReview, ...]
    decisions: tuple[RecordedDecision, ...]
    retractions: tuple[Retraction, ...]
    signatures: tuple[Signature, ...]
    closings: tuple[Closing, ...]


def history_from(connection: Connection, rows: Callable[[Table], Rows]) -> History:
    retractions = tuple(
        Retraction(row.kind, row.target, row.day, stamp)
        for row, stamp in stamped(connection, rows(tables.retractions))
    )
    frozen = _with_retractions(starmap(_look, stamped(connection, rows(tables.looks))), retractions)
    looks = tuple(each for each in frozen if isinstance(each, FrozenLook))
    return History(
        looks,
        tuple(each for each in frozen if isinstance(each, FrozenUpdate)),
        tuple(each for each in frozen if isinstance(each, FrozenReview)),
        tuple(
            _decision(row, stamp, looks, retractions)
            for row, stamp in stamped(connection, rows(tables.decisions))
        ),
        retractions,
        tuple(
            Signature(row.target, row.signed_hash, row.printed_name, row.meaning, stamp)
            for row, stamp in stamped(connection, rows(tables.signatures))
        ),
        tuple(
            Closing(row.step, row.day, stamp)
            for row, stamp in stamped(connection, rows(tables.closings))
        ),
    )


def load_outline(connection: Connection, trial: str) -> History:
    """The history with every look left empty: its data grow with the trial, and are closed."""
    return _OUTLINE(connection, trial=trial)


def _read_outline(connection: Connection, *_: object, trial: str) -> History:
    return history_from(
        connection, lambda table: connection.execute(_without_data(table), {"trial": trial}).all()
    )


@cache
def _without_data(table: Table) -> Query:
    # SQLite would read through all of the data to reach a column that comes after them.
    empty = ("data", "data_salt", "data_hash", "result")
    columns = (literal("").label(c.name) if c.name in empty else c for c in table.c)
    return select(*columns).where(table.c.trial == bindparam("trial")).order_by(table.c.entry)


_OUTLINE = Remembered(
    (tables.looks, tables.decisions, tables.retractions, tables.signatures, tables.closings),
    _read_outline,
)


def load_results(connection: Connection, looks: Iterable[FrozenLook]) -> list[Analysis]:
    """What these looks of an outline found, in the order held."""
    table = tables.looks.c
    query = select(table.result).where(table.entry.in_([each.stamp.entry for each in looks]))
    return [from_json(Analysis, text) for text in connection.scalars(query.order_by(table.entry))]


def stamped(connection: Connection, rows: Rows) -> list[tuple[AnyRow, Stamp]]:
    if not rows:
        return []
    stamps = {
        e.sequence: Stamp(e.sequence, e.user_name, e.recorded_at, e.reason, bool(e.authenticated))
        for e in audit_entries_numbered(connection, [row.entry for row in rows])
    }
    return [(row, stamps[row.entry]) for row in rows]


def _look(row: Any, stamp: Stamp) -> Frozen:
    kind = FrozenUpdate if row.interim < tables.FINAL_LOOK else FrozenLook
    return (FrozenReview if row.interim > REVIEWS_AFTER else kind)(
        slot=row.interim,
        version=row.version,
        protocol_version=row.protocol_version,
        cutoff=row.cutoff,
        software_version=row.software_version,
        data_json=row.data,
        data_hash=row.data_hash,
        result_json=row.result,
        stamp=stamp,
    )


def _with_retractions(
    held: Iterable[Frozen], retractions: Sequence[Retraction]
) -> tuple[Frozen, ...]:
    looks = {look.stamp.entry: look for look in held}
    for retraction in (each for each in retractions if each.kind == "look"):
        slot = looks[retraction.target].slot
        for entry, look in looks.items():
            if look.slot == slot and look.stood_at(retraction.stamp.entry):
                looks[entry] = replace(look, retraction=retraction)
    return tuple(looks.values())


def _decision(
    row: Any, stamp: Stamp, looks: Sequence[FrozenLook], retractions: Sequence[Retraction]
) -> RecordedDecision:
    # With no interim, it was made on the final look if that stood, and otherwise on no look.
    versions = [each for each in looks if each.interim == row.interim and each.stood_at(row.entry)]
    on_final_look = row.interim is None and bool(versions)
    closes = tuple(row.closes.split()) if row.closes else ()
    return RecordedDecision(
        Decision(
            row.decision, row.day, row.interim, row.last_patient, on_final_look, closes, row.changes
        ),
        stamp,
        look=versions[-1] if versions else None,
        retraction=next((each for each in retractions if each.target == row.entry), None),
    )

"""Rows to records."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import starmap
from typing import Any

from sqlalchemy import Connection, Table, select

from rose_monitor.analysis.history import Amendment, Decision
from rose_monitor.errors import NotFoundError, RecordAlteredError
from rose_monitor.grammar import named, suggestion
from rose_monitor.notices import Action, Remedy
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.serializing import from_json
from rose_monitor.store import tables
from rose_monitor.store.patient_rows import patients_from
from rose_monitor.store.records import (
    Allocation,
    Frozen,
    FrozenLook,
    FrozenUpdate,
    ProtocolVersion,
    RecordedDecision,
    Retraction,
    Stamp,
    Trial,
    TrialRecord,
)
from rose_monitor.store.snapshot import AnyRow, Rows, Snapshot
from rose_monitor.user_text import printable, tidy


def trial_ids(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(tables.trials.c.trial)))


def trials_in(snapshot: Snapshot) -> list[str]:
    return sorted(row.trial for row in snapshot.rows(tables.trials))


def find_trial(connection: Connection, trial: str) -> AnyRow:
    trial = printable(tidy(trial))
    if row := connection.execute(select(tables.trials).filter_by(trial=trial)).first():
        return row
    known = trial_ids(connection)
    offer = suggestion(trial, known) or f" The trials here: {named(known) or 'none'}."
    raise NotFoundError(f"There is no trial {trial}.", offer.strip(), field="trial")


def load_protocols(connection: Connection, trial: str) -> Trial:
    """A trial without its patients, at a cost that does not grow with them."""
    row, table = find_trial(connection, trial), tables.protocol_versions
    with _readable(row.trial):
        rows = connection.execute(select(table).filter_by(trial=row.trial).order_by("entry")).all()
        return Trial(row.trial, row.seed, _versions(connection, rows))


def load_patient(connection: Connection, trial: str, patient_id: str) -> Patient | None:
    """The patient who now has exactly this ID, at a cost that does not grow with the trial."""

    def rows(table: Table, **wanted: object) -> Rows:
        # Sorted here: asked to, SQLite would rather walk the trial in order than use the index.
        found = connection.execute(select(table).filter_by(trial=trial, **wanted))
        return sorted(found, key=lambda row: row.entry)

    with _readable(trial):
        for number in {row.patient_number for row in rows(tables.enrollments, patient=patient_id)}:
            found = patients_from(
                {t: rows(t, patient_number=number) for t in tables.PATIENT_TABLES}
            )
            if found and found[0].id == patient_id:
                return found[0]
    return None


def load_trial(snapshot: Snapshot, trial: str) -> TrialRecord:
    return _load(snapshot, trial, tables.PATIENT_TABLES)


def load_enrollment(snapshot: Snapshot, trial: str) -> TrialRecord:
    """For taking in a patient: the patients are there, without anything that befell them."""
    return _load(snapshot, trial, [tables.enrollments, tables.allocations])


def audit_rows(snapshot: Snapshot, trial: str) -> Rows:
    """The trial's entries, and those since it began that concern the whole database."""
    first, entries = find_trial(snapshot.connection, trial), tables.audit_entries.c
    shared = entries.trial.is_(None) & (entries.sequence > first.entry)
    return list(snapshot.rows(tables.audit_entries, (entries.trial == first.trial) | shared))


@contextmanager
def _readable(trial: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
        raise RecordAlteredError(
            f"The record of {trial} was altered, and cannot be read.",
            Remedy("Run {}.", Action("verify")),
        ) from None


def _load(snapshot: Snapshot, name: str, patient_tables: Sequence[Table]) -> TrialRecord:
    connection = snapshot.connection
    trial = find_trial(connection, name).trial

    def rows(table: Table) -> Rows:
        return snapshot.trial_rows(table, trial)

    with _readable(trial):
        if not rows(tables.trials):  # Registered since the snapshot.
            raise NotFoundError(f"There is no trial {trial}.", field="trial")
        enrollments = rows(tables.enrollments)
        retractions = tuple(
            Retraction(row.kind, row.target, row.day, stamp)
            for row, stamp in _stamped(connection, rows(tables.retractions))
        )
        frozen = _with_retractions(
            starmap(_look, _stamped(connection, rows(tables.looks))), retractions
        )
        looks = tuple(each for each in frozen if isinstance(each, FrozenLook))
        return TrialRecord(
            id=trial,
            seed=rows(tables.trials)[0].seed,
            versions=_versions(connection, rows(tables.protocol_versions)),
            sequence=snapshot.sequence,
            head=snapshot.head,
            patients=patients_from({table: rows(table) for table in patient_tables}),
            last_patient=max((row.patient_number for row in enrollments), default=0),
            past_ids=frozenset(row.patient for row in enrollments),
            entered_at={row.patient_number: row.entry for row in reversed(enrollments)},
            allocations=tuple(map(_allocation, rows(tables.allocations))),
            every_look_version=looks,
            every_update_version=tuple(e for e in frozen if isinstance(e, FrozenUpdate)),
            recorded_decisions=tuple(
                _decision(row, stamp, looks, retractions)
                for row, stamp in _stamped(connection, rows(tables.decisions))
            ),
            retractions=retractions,
        )


def _stamped(connection: Connection, rows: Rows) -> list[tuple[AnyRow, Stamp]]:
    if not rows:
        return []
    entries = tables.audit_entries.c
    query = select(entries.sequence, entries.user_name, entries.recorded_at, entries.reason)
    found = connection.execute(query.where(entries.sequence.in_([row.entry for row in rows])))
    stamps = {each.sequence: Stamp(*each) for each in found}
    return [(row, stamps[row.entry]) for row in rows]


def _versions(connection: Connection, rows: Rows) -> tuple[ProtocolVersion, ...]:
    if not rows:
        raise LookupError
    return tuple(starmap(_version, _stamped(connection, rows)))


def _version(row: Any, stamp: Stamp) -> ProtocolVersion:
    return ProtocolVersion(
        version=row.version,
        protocol=from_json(Protocol, row.document),
        fingerprint=row.fingerprint,
        block_sizes=tuple(json.loads(row.block_sizes)),
        amendment=from_json(Amendment, row.amendment) if row.amendment else None,
        stamp=stamp,
    )


def _allocation(row: Any) -> Allocation:
    room = row.room_low, row.room_high
    return Allocation(row.patient_number, row.protocol_version, row.stratum, room, row.arm)


def _look(row: Any, stamp: Stamp) -> Frozen:
    return (FrozenUpdate if row.interim < tables.FINAL_LOOK else FrozenLook)(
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
    return RecordedDecision(
        Decision(row.decision, row.day, row.interim, row.last_patient, on_final_look),
        stamp,
        look=versions[-1] if versions else None,
        retraction=next((each for each in retractions if each.target == row.entry), None),
    )


def first_enrolled_by(connection: Connection, record: TrialRecord, number: int) -> str:
    entries = tables.audit_entries.c
    query = select(entries.user_name).filter_by(sequence=record.entered_at[number])
    return str(connection.scalar(query))

"""Rows to records."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, Table, select

from rose_monitor.analysis.model import Amendment, Decision
from rose_monitor.errors import NotFoundError, RecordAlteredError
from rose_monitor.grammar import named, suggestion
from rose_monitor.notices import Action, Remedy
from rose_monitor.patients.model import Assessment, Patient, When, Withdrawal
from rose_monitor.protocol.model import Protocol
from rose_monitor.serializing import from_json
from rose_monitor.store import tables
from rose_monitor.store.records import (
    Allocation,
    FrozenLook,
    ProtocolVersion,
    RecordedDecision,
    Stamp,
    TrialRecord,
)
from rose_monitor.user_text import printable, tidy

Rows = Sequence[Row[*tuple[Any, ...]]]


def trial_ids(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(tables.trials.c.trial)))


def find_trial(connection: Connection, trial: str) -> Row[*tuple[Any, ...]]:
    trial = printable(tidy(trial))
    if row := connection.execute(select(tables.trials).filter_by(trial=trial)).first():
        return row
    known = trial_ids(connection)
    offer = suggestion(trial, known) or f" The trials here: {named(known) or 'none'}."
    raise NotFoundError(f"There is no trial {trial}.{offer}")


def load_trial(connection: Connection, trial: str) -> TrialRecord:
    row = find_trial(connection, trial)
    try:
        return _load(connection, row.trial, row.seed)
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
        raise RecordAlteredError(
            f"The record of {trial} was altered, and cannot be read.",
            Remedy("Run {}.", Action("verify")),
        ) from None


def audit_rows(connection: Connection, trial: str) -> Rows:
    """The trial's entries, and those since it began that concern the whole database."""
    entries = tables.audit_entries.c
    first = select(tables.trials.c.entry).where(tables.trials.c.trial == trial).scalar_subquery()
    concerned = (entries.trial == trial) | (entries.trial.is_(None) & (entries.sequence > first))
    query = select(tables.audit_entries).where(concerned).order_by(entries.sequence)
    return connection.execute(query).all()


def _load(connection: Connection, trial: str, seed: str) -> TrialRecord:
    def rows(table: Table, *, stamped: bool = False) -> Rows:
        query = select(table).where(table.c.trial == trial).order_by(table.c.entry)
        if stamped:
            entries = tables.audit_entries.c
            query = query.add_columns(entries.user_name, entries.recorded_at, entries.reason)
            query = query.join(tables.audit_entries)
        return connection.execute(query).all()

    enrollments = rows(tables.enrollments)
    allocations = tuple(map(_allocation, rows(tables.allocations)))
    versions = [_version(row) for row in rows(tables.protocol_versions, stamped=True)]
    if not versions:
        raise LookupError
    return TrialRecord(
        id=trial,
        seed=seed,
        versions=tuple(versions),
        patients=_patients(
            enrollments, rows(tables.assessments), rows(tables.withdrawals), allocations
        ),
        last_patient=max((row.patient_number for row in enrollments), default=0),
        past_ids=frozenset(row.patient for row in enrollments),
        allocations=allocations,
        every_look_version=tuple(map(_look, rows(tables.looks, stamped=True))),
        recorded_decisions=tuple(map(_decision, rows(tables.decisions, stamped=True))),
    )


def _patients(
    enrollments: Rows, assessments: Rows, withdrawals: Rows, allocations: Sequence[Allocation]
) -> tuple[Patient, ...]:
    strata = {each.patient_number: json.loads(each.stratum) for each in allocations}
    assessed = defaultdict(list)
    for row in _standing(assessments, "patient_number", "number"):
        assessed[row.patient_number].append(Assessment(row.number, row.kind, row.value, _when(row)))
    withdrawn = {
        row.patient_number: Withdrawal(_when(row), row.reason)
        for row in _standing(withdrawals, "patient_number")
    }
    return tuple(
        Patient(
            number=row.patient_number,
            id=row.patient,
            arm=row.arm,
            enrolled=_when(row),
            site=row.site,
            received=row.received,
            assessments=tuple(assessed[row.patient_number]),
            withdrawal=withdrawn.get(row.patient_number),
            randomized_in=strata.get(row.patient_number),
        )
        for row in _standing(enrollments, "patient_number")
    )


def _standing(rows: Rows, *key: str) -> Rows:
    """The latest row for each key, in the keys' order, unless that row voids it."""
    latest = {tuple(getattr(row, column) for column in key): row for row in rows}
    return [latest[each] for each in sorted(latest) if not latest[each].void]


def _when(row: Any) -> When:
    return When(row.day, row.day_stated)


def _stamp(row: Any) -> Stamp:
    return Stamp(row.entry, row.user_name, row.recorded_at, row.reason)


def _version(row: Any) -> ProtocolVersion:
    return ProtocolVersion(
        version=row.version,
        protocol=from_json(Protocol, row.document),
        fingerprint=row.fingerprint,
        block_sizes=tuple(json.loads(row.block_sizes)),
        amendment=from_json(Amendment, row.amendment) if row.amendment else None,
        stamp=_stamp(row),
    )


def _allocation(row: Any) -> Allocation:
    room = row.room_low, row.room_high
    return Allocation(row.patient_number, row.protocol_version, row.stratum, room, row.arm)


def _look(row: Any) -> FrozenLook:
    return FrozenLook(
        interim=None if row.interim == tables.FINAL_LOOK else row.interim,
        version=row.version,
        protocol_version=row.protocol_version,
        cutoff=row.cutoff,
        software_version=row.software_version,
        data_json=row.data,
        data_hash=row.data_hash,
        result_json=row.result,
        stamp=_stamp(row),
    )


def _decision(row: Any) -> RecordedDecision:
    decision = Decision(row.decision, row.day, row.interim, row.last_patient)
    return RecordedDecision(decision, _stamp(row))

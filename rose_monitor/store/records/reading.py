"""Rows to records."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import starmap
from typing import Any, NamedTuple, get_args

from sqlalchemy import Connection, Table, bindparam, select, union

from rose_monitor.analysis.looks.history import Amendment
from rose_monitor.analysis.watching.alerts import WatchState
from rose_monitor.arms import Arm
from rose_monitor.errors import NotFoundError, RecordAlteredError
from rose_monitor.grammar import named, suggestion
from rose_monitor.notices import Action, Remedy
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.serializing import from_json
from rose_monitor.store import tables
from rose_monitor.store.audit.chain import CHECKPOINT
from rose_monitor.store.lookups import Remembered, rows_where
from rose_monitor.store.lookups import audit_entries_numbered as audit_entries_numbered
from rose_monitor.store.records.closings import with_changes
from rose_monitor.store.records.imports import last_entry_of, load_import, load_screen_failures
from rose_monitor.store.records.looks import history_from, load_outline, stamped
from rose_monitor.store.records.model import (
    Allocation,
    ProtocolVersion,
    Stamp,
    Trial,
    TrialRecord,
)
from rose_monitor.store.records.patients import patients_from
from rose_monitor.store.records.reports import released_looks
from rose_monitor.store.snapshot import AnyRow, Rows, Snapshot
from rose_monitor.user_text import printable, tidy


def trial_ids(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(tables.trials.c.trial)))


def trials_in(snapshot: Snapshot) -> list[str]:
    return sorted(row.trial for row in snapshot.rows(tables.trials))


def find_trial(connection: Connection, trial: str) -> AnyRow:
    trial = printable(tidy(trial))
    if rows := rows_where(connection, tables.trials, trial=trial):
        return rows[0]
    known = trial_ids(connection)
    offer = suggestion(trial, known) or f" The trials here: {named(known) or 'none'}."
    raise NotFoundError(f"There is no trial {trial}.", offer.strip(), field="trial")


def load_protocols(connection: Connection, trial: str) -> Trial:
    """A trial without its patients, at a cost that does not grow with them."""
    return _PROTOCOLS(connection, trial=printable(tidy(trial)))


def _read_protocols(connection: Connection, *_: object, trial: str) -> Trial:
    seed = find_trial(connection, trial).seed
    with readable(trial):
        versions = rows_where(connection, tables.protocol_versions, trial=trial)
        return Trial(trial, seed, _versions(connection, versions))


_PROTOCOLS = Remembered((tables.protocol_versions,), _read_protocols)


_states = tables.watch_states.c
_LATEST_STATE = (
    select(_states.state)
    .where(_states.trial == bindparam("trial"), _states.entry <= bindparam("until"))
    .order_by(_states.entry.desc())
    .limit(1)
)


def load_watch_state(connection: Connection, trial: str, until: int = 2**31 - 1) -> WatchState:
    """As it was after that audit entry."""
    text = connection.scalar(_LATEST_STATE, {"trial": trial, "until": until})
    return from_json(WatchState, text) if text else WatchState()


def load_patient(connection: Connection, trial: str, patient_id: str) -> Patient | None:
    """The patient who now has exactly this ID, at a cost that does not grow with the trial."""
    with readable(trial):
        named_so = rows_where(connection, tables.enrollments, trial=trial, patient=patient_id)
        for number in {row.patient_number for row in named_so}:
            found = _PATIENT(connection, trial=trial, patient_number=number).patient
            if found and found.id == patient_id:
                return found
    return None


def followed_up(connection: Connection, since: TrialRecord, until: int) -> list[Patient]:
    """The patients who gained follow-up between that record and that audit entry, as of it."""
    numbers = with_new_rows(connection, tables.FOLLOW_UP_TABLES, since.id, since.sequence, until)
    return _patients_as_of(connection, since.id, numbers, until)


def with_new_rows(
    connection: Connection, among: Sequence[Table], trial: str, after: int, until: int
) -> set[int]:
    """The numbers of the patients who gained a row in these tables between two audit entries."""
    later = (
        select(table.c.patient_number).where(
            table.c.entry.between(after + 1, until), table.c.trial == trial
        )
        for table in among
    )
    return set(connection.scalars(union(*later)) if after < until else ())


def _patients_as_of(
    connection: Connection, trial: str, numbers: set[int], entry: int
) -> list[Patient]:
    found: list[Patient] = []
    with readable(trial):
        for number in sorted(numbers):
            stored = patient_rows(connection, trial, number).items()
            found += patients_from({t: [r for r in rows if r.entry <= entry] for t, rows in stored})
    return found


def patient_rows(connection: Connection, trial: str, number: int) -> dict[Table, Rows]:
    return dict(_PATIENT(connection, trial=trial, patient_number=number).rows)


class _PatientRead(NamedTuple):
    rows: dict[Table, Rows]
    patient: Patient | None


def _read_patient(
    connection: Connection, kept: _PatientRead | None, gained: list[Table], **key: object
) -> _PatientRead:
    """Only the kinds of record that have changed are built again."""
    rows = kept.rows.copy() if kept else dict.fromkeys(tables.PATIENT_TABLES, ())
    rows |= {table: rows_where(connection, table, **key) for table in gained}
    before = kept and kept.patient
    same = {k: table for k, table in tables.KIND_TABLES.items() if before and table not in gained}
    found = patients_from({table: own for table, own in rows.items() if table not in same.values()})
    records = {kind.attribute: getattr(before, kind.attribute) for kind in same}
    return _PatientRead(rows, replace(found[0], **records) if found else None)


_PATIENT = Remembered(tuple(tables.PATIENT_TABLES), _read_patient)


def rows_of_patient(connection: Connection, table: Table, trial: str, number: int) -> Rows:
    return rows_where(connection, table, trial=trial, patient_number=number)


def load_trial(snapshot: Snapshot, trial: str) -> TrialRecord:
    return _load(snapshot, trial, tables.PATIENT_TABLES, with_looks=True)


def load_again(snapshot: Snapshot, earlier: TrialRecord) -> TrialRecord:
    """As `load_trial`, but it reads only the patients who have changed since that record."""
    connection, trial, now = snapshot.connection, earlier.id, snapshot.sequence
    changed = with_new_rows(connection, tables.PATIENT_TABLES, trial, earlier.sequence, now)
    patients = [each for each in earlier.patients if each.number not in changed]
    patients += _patients_as_of(connection, trial, changed, now)
    record = _load(snapshot, trial, [], with_looks=True)
    return replace(record, patients=tuple(sorted(patients, key=lambda each: each.number)))


def load_patients(snapshot: Snapshot, trial: str) -> tuple[Patient, ...]:
    with readable(trial):
        return patients_from({t: snapshot.trial_rows(t, trial) for t in tables.PATIENT_TABLES})


def load_enrollment(snapshot: Snapshot, trial: str) -> TrialRecord:
    """Who is enrolled and what was decided, with no outcomes and with every look left empty."""
    return _load(snapshot, trial, [tables.enrollments, tables.allocations], with_looks=False)


def audit_rows(snapshot: Snapshot, trial: str) -> Rows:
    """The trial's entries, and those since it began that concern the whole database."""
    first, entries = find_trial(snapshot.connection, trial), tables.audit_entries.c
    shared = (
        entries.trial.is_(None) & (entries.sequence > first.entry) & (entries.action != CHECKPOINT)
    )
    return list(snapshot.rows(tables.audit_entries, (entries.trial == first.trial) | shared))


@contextmanager
def readable(trial: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
        raise RecordAlteredError(
            f"The record of {trial} was altered, and cannot be read.",
            Remedy("Run {}.", Action("verify")),
        ) from None


def _load(
    snapshot: Snapshot, name: str, patient_tables: Sequence[Table], *, with_looks: bool
) -> TrialRecord:
    connection = snapshot.connection
    trial = find_trial(connection, name).trial

    def rows(table: Table) -> Rows:
        return snapshot.trial_rows(table, trial)

    with readable(trial):
        if not rows(tables.trials):  # Registered since the snapshot.
            raise NotFoundError(f"There is no trial {trial}.", field="trial")
        enrollments = rows(tables.enrollments)
        history = history_from(connection, rows) if with_looks else load_outline(connection, trial)
        entered_at = {row.patient_number: row.entry for row in reversed(enrollments)}
        undone = [
            load_import(snapshot, e.target) for e in history.retractions if e.kind == "import"
        ]
        spans = [range(each.entry, last_entry_of(snapshot, each) + 1) for each in undone]
        unmade = {n for span in spans for n, entry in entered_at.items() if entry in span}
        return TrialRecord(
            id=trial,
            seed=rows(tables.trials)[0].seed,
            versions=_versions(connection, rows(tables.protocol_versions)),
            sequence=snapshot.sequence,
            head=snapshot.head,
            patients=patients_from({table: rows(table) for table in patient_tables}),
            last_patient=max((row.patient_number for row in enrollments), default=0),
            past_ids=frozenset(
                row.patient for row in enrollments if row.patient_number not in unmade
            ),
            entered_at=entered_at,
            allocations=tuple(map(_allocation, rows(tables.allocations))),
            every_look_version=history.looks,
            every_update_version=history.updates,
            every_review_version=history.reviews,
            recorded_decisions=history.decisions,
            retractions=history.retractions,
            signatures=history.signatures,
            closings=with_changes(history.closings, rows) if with_looks else history.closings,
            watch_state=load_watch_state(connection, trial, snapshot.sequence),
            retracted_imports={each.entry: each for each in undone},
            screen_failures=load_screen_failures(snapshot, trial) if with_looks else None,
            released=released_looks(connection, trial, history.signatures) if with_looks else (),
        )


def _versions(connection: Connection, rows: Rows) -> tuple[ProtocolVersion, ...]:
    if not rows:
        raise LookupError
    return tuple(starmap(_version, stamped(connection, rows)))


@lru_cache(maxsize=64)
def _protocol(document: str) -> Protocol:
    return from_json(Protocol, document)


def _version(row: Any, stamp: Stamp) -> ProtocolVersion:
    return ProtocolVersion(
        version=row.version,
        protocol=_protocol(row.document),
        fingerprint=row.fingerprint,
        block_sizes=tuple(json.loads(row.block_sizes)),
        amendment=from_json(Amendment, row.amendment) if row.amendment else None,
        stamp=stamp,
    )


def _allocation(row: Any) -> Allocation:
    stored = (row._mapping.get(f"room_{arm}") for arm in get_args(Arm))
    room = tuple(places for places in stored if places is not None)
    return Allocation(row.patient_number, row.protocol_version, row.stratum, room, row.arm)


def first_enrolled_by(connection: Connection, record: TrialRecord, number: int) -> str:
    entries = tables.audit_entries.c
    query = select(entries.user_name).filter_by(sequence=record.entered_at[number])
    return str(connection.scalar(query))


def latest_source(connection: Connection, trial: str) -> str:
    versions = tables.protocol_versions.c
    query = select(versions.source).filter_by(trial=trial).order_by(versions.entry.desc())
    return str(connection.scalar(query.limit(1)))

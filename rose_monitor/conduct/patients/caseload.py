"""The patients within a person's reach: one in full, the list, and what is to be done."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, Table

from rose_monitor import clock
from rose_monitor.access.people import Reach
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.cohorts import Cohorts
from rose_monitor.analysis.looks.history import Decision, stopping_decision
from rose_monitor.analysis.status.closing import is_locked
from rose_monitor.analysis.watching.alerts import WatchState
from rose_monitor.conduct.patients.changing import find_patient, sees_central_reads
from rose_monitor.conduct.patients.exporting import AuditEntry, audit_entry
from rose_monitor.conduct.permission import needs, reach
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.patients.adverse import toxicity_of
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.kinds.readers import FIRST_CENTRAL_NUMBER
from rose_monitor.patients.model import Cohort, Patient
from rose_monitor.patients.outcome import Outcome, best_response, outcome_of
from rose_monitor.patients.site_view import with_one_reader, without_central_reads
from rose_monitor.patients.tasks import Task, awaited
from rose_monitor.protocol.model import Protocol
from rose_monitor.store import tables
from rose_monitor.store.database import Database
from rose_monitor.store.records.looks import load_outline
from rose_monitor.store.records.model import Intake, Trial, in_effect, intake_under
from rose_monitor.store.records.outlook import outlook
from rose_monitor.store.records.queries import Query, open_queries, queries_from
from rose_monitor.store.records.reading import (
    audit_entries_numbered,
    load_protocols,
    load_watch_state,
    patient_rows,
)
from rose_monitor.store.snapshot import Rows
from rose_monitor.user_text import folded

FEW_CHANGES = 3


@dataclass(frozen=True)
class PatientFile:
    patient: Patient
    protocol: Protocol
    dose: str
    cohort: Cohort
    outcome: Outcome
    toxicity: bool | None
    history: tuple[AuditEntry, ...]
    """Of each kind that comes in hundreds, it has only the latest few changes."""
    queries: tuple[Query, ...]
    is_history_cut: bool = False
    reader: str | None = None
    """Whose reads the outcome rests on, where there are two readers."""


@dataclass(frozen=True)
class Series:
    """Some of one patient's records of one kind."""

    patient: Patient
    protocol: Protocol
    records: tuple[Any, ...]
    """The latest first."""
    history: tuple[AuditEntry, ...]
    """Of these and, with the first of them, of those that were voided."""
    total: int


@dataclass(frozen=True)
class CaseloadRow:
    patient: str
    site: str | None
    enrolled: str | None
    dose: str
    cohort: Cohort
    result: tuple[str | None, Outcome] | None
    """Their best response and outcome. Beside the arms that is a tally, so most readers lack it."""


@dataclass(frozen=True)
class PatientQuery:
    patient: str
    site: str | None
    query: Query


@dataclass(frozen=True)
class Worklist:
    """It shows no arm."""

    tasks: tuple[Task, ...]
    queries: tuple[PatientQuery, ...]
    """Those that are not closed."""
    empty_sites: tuple[str, ...] = ()
    """The person's sites that have no patient, which is how a mistyped one shows."""


@needs(Permission.SEE_PROTOCOL)
def protocol_of(db: Database, trial: str) -> Protocol:
    """The version in force."""
    with db.connected() as connection:
        return load_protocols(connection, trial).protocol


@needs(Permission.SEE_PATIENTS)
def patient_file(db: Database, trial: str, patient: str) -> PatientFile:
    """All that is known of a patient. Logged as closed, unless they are one's to enter."""
    with db.connected() as connection:
        found, protocol, own, rows = _as_seen(db, connection, trial, patient)
        long = [table for kind, table in tables.KIND_TABLES.items() if kind.is_series]
        shown = rows | {table: rows[table][-FEW_CHANGES:] for table in long}
        entries = audit_entries_numbered(
            connection, [e.entry for each in shown.values() for e in each]
        )
        decisions = in_effect(load_outline(connection, found.id).decisions)
        queries = queries_from(connection, rows[tables.queries])
    _log_unless_own(db, found.id, own)
    cohort = Cohorts((), decisions).of(own)
    if cohort == "expansion" and not own.cohort:  # Only then can the other patients matter.
        cohort = Cohorts(outlook(db, trial).record.patients, decisions).of(own)
    return PatientFile(
        patient=own,
        protocol=protocol,
        dose=found.dose_at(rows[tables.enrollments][0].entry, own.arm),
        cohort=cohort,
        outcome=outcome_of(own, protocol.endpoint),
        toxicity=toxicity_of(own, protocol, clock.today()),
        history=tuple(audit_entry(row, closed=True) for row in entries),
        queries=tuple(queries),
        is_history_cut=any(len(rows[table]) > FEW_CHANGES for table in long),
        reader=found.protocol.endpoint.reader and (protocol.endpoint.reader or "investigator"),
    )


@needs(Permission.SEE_PATIENTS)
def series(
    db: Database, trial: str, patient: str, kind: Kind[Any], *, find: str = "", places: slice
) -> Series:
    """Those whose name or date has this text in it. It is logged as `patient_file` is."""
    with db.connected() as connection:
        found, protocol, own, rows = _as_seen(db, connection, trial, patient)
        records = [each for each in kind.of(own) if folded(find) in folded(kind.called(each))]
        records.sort(key=lambda each: kind.when(each).day, reverse=True)
        keys, stored = set(map(kind.key_of, records[places])), rows[tables.KIND_TABLES[kind]]
        if not (find or places.start):
            voided = [row.number for row in stored if row.void]
            keys.update(voided[-places.stop :])
        entries = audit_entries_numbered(connection, [e.entry for e in stored if e.number in keys])
    _log_unless_own(db, found.id, own)
    history = tuple(audit_entry(row, closed=True) for row in entries)
    return Series(own, protocol, tuple(records[places]), history, len(records))


def _as_seen(
    db: Database, connection: Connection, trial: str, patient: str
) -> tuple[Trial, Protocol, Patient, dict[Table, Rows]]:
    """The trial's protocol, the patient and their rows, as far as this person may know them."""
    found = load_protocols(connection, trial)
    own = find_patient(connection, found, patient, reach(db, Permission.SEE_PATIENTS, trial))
    rows = patient_rows(connection, found.id, own.number)
    if sees_central_reads(db, trial):
        return found, found.protocol, own, rows
    for table in (table for kind, table in tables.KIND_TABLES.items() if kind.read_field):
        rows[table] = [row for row in rows[table] if row.number < FIRST_CENTRAL_NUMBER]
    return found, with_one_reader(found.protocol), without_central_reads(own), rows


def _log_unless_own(db: Database, trial: str, patient: Patient) -> None:
    if db.person is None or not db.person.reach(Permission.ENTER_DATA, trial).covers(patient.site):
        log_closed_access(db, trial, "patients", patient.id)


@needs(Permission.SEE_PATIENTS)
def caseload(db: Database, trial: str, *, find: str = "", places: slice) -> list[CaseloadRow]:
    """Some of those within reach whose IDs have this text in them, the latest first.

    It is logged as closed, unless they are one's to enter.
    """
    within, record = reach(db, Permission.SEE_PATIENTS, trial), outlook(db, trial).record
    has_results = db.person is None or db.person.may(Permission.SEE_CLOSED, trial)
    if has_results or (db.person and within != db.person.reach(Permission.ENTER_DATA, trial)):
        log_closed_access(db, record.id, "patients")
    own, endpoint = _within(within, record.patients_in_cohorts), record.protocol.endpoint
    if part := folded(find):
        own = [each for each in own if part in folded(each.id)]
    own.sort(key=lambda each: (each.enrolled.day, each.number), reverse=True)
    return [
        CaseloadRow(
            each.id,
            each.site,
            each.enrolled.as_given,
            record.dose_of(each),
            each.cohort or "randomized",
            (best_response(each, endpoint), outcome_of(each, endpoint)) if has_results else None,
        )
        for each in own[places]
    ]


def _within(within: Reach, patients: Sequence[Patient]) -> list[Patient]:
    sites = set(filter(within.covers, {each.site for each in patients}))
    return [each for each in patients if each.site in sites]


@needs(Permission.SEE_PATIENTS)
def worklist(db: Database, trial: str) -> Worklist:
    """What is awaited of the patients within reach, the most overdue first."""
    within = reach(db, Permission.SEE_PATIENTS, trial)
    record = outlook(db, trial).record
    own = {each.number: each for each in _within(within, record.patients)}
    with db.connected() as connection:
        queries = open_queries(connection, record.id)
    known = record.protocol if sees_central_reads(db, trial) else with_one_reader(record.protocol)
    tasks = (task for each in own.values() if (task := awaited(each, known.endpoint)))
    in_use = Reach(tuple({each.site for each in own.values() if each.site}))
    return Worklist(
        tuple(sorted(tasks, key=lambda task: task.due)),
        tuple(
            PatientQuery(own[each.patient_number].id, own[each.patient_number].site, each)
            for each in queries
            if each.patient_number in own
        ),
        tuple(site for site in within.sites or () if not in_use.covers(site)),
    )


@needs(Permission.SEE_PATIENTS)
def intake(db: Database, trial: str) -> tuple[Intake | Literal["locked"], Decision | None]:
    """Whether patients may be randomized, and any decision that has stopped that. It is open."""
    with db.connected() as connection:
        found = load_protocols(connection, trial)
        history = load_outline(connection, found.id)
        if is_locked(each.step for each in history.closings):
            return "locked", None
        decisions = history.decisions
        state = (
            load_watch_state(connection, found.id) if found.protocol.has_alerts else WatchState()
        )
        return intake_under(state, decisions), stopping_decision(in_effect(decisions))

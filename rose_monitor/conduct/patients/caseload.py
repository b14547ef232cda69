"""The patients within a person's reach: one in full, the list, and what is to be done."""

from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor import clock
from rose_monitor.access.people import Reach
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.cohorts import Cohorts
from rose_monitor.analysis.looks.history import Decision, stopping_decision
from rose_monitor.conduct.patients.changing import find_patient
from rose_monitor.conduct.patients.exporting import AuditEntry, audit_entry
from rose_monitor.conduct.permission import needs, reach
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.patients.adverse import toxicity_of
from rose_monitor.patients.model import Cohort, Patient
from rose_monitor.patients.outcome import Outcome, best_response, outcome_of
from rose_monitor.patients.tasks import Task, awaited
from rose_monitor.protocol.model import Protocol
from rose_monitor.store import tables
from rose_monitor.store.database import Database
from rose_monitor.store.records.looks import load_outline
from rose_monitor.store.records.model import in_effect
from rose_monitor.store.records.outlook import outlook
from rose_monitor.store.records.queries import Query, open_queries, queries_from
from rose_monitor.store.records.reading import (
    audit_entries_numbered,
    load_protocols,
    patient_rows,
)
from rose_monitor.user_text import folded


@dataclass(frozen=True)
class PatientFile:
    patient: Patient
    protocol: Protocol
    dose: str
    cohort: Cohort
    outcome: Outcome
    toxicity: bool | None
    history: tuple[AuditEntry, ...]
    queries: tuple[Query, ...]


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
        found = load_protocols(connection, trial)
        own = find_patient(connection, found, patient, reach(db, Permission.SEE_PATIENTS, trial))
        rows = patient_rows(connection, found.id, own.number)
        entries = audit_entries_numbered(
            connection, [e.entry for each in rows.values() for e in each]
        )
        decisions = in_effect(load_outline(connection, found.id).decisions)
        queries = queries_from(connection, rows[tables.queries])
    if db.person is None or not db.person.reach(Permission.ENTER_DATA, trial).covers(own.site):
        log_closed_access(db, found.id, "patients", own.id)
    protocol, cohort = found.protocol, Cohorts((), decisions).of(own)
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
    )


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
    tasks = (task for each in own.values() if (task := awaited(each, record.protocol.endpoint)))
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
def stopped_by(db: Database, trial: str) -> Decision | None:
    """The decision that has stopped randomization, if one has. It is open."""
    with db.connected() as connection:
        found = load_protocols(connection, trial)
        return stopping_decision(in_effect(load_outline(connection, found.id).decisions))

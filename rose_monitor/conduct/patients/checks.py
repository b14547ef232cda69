"""The data checks: what they find, and the queries that are raised from them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import get_args

from sqlalchemy import Connection, Table

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.changing import find_patient
from rose_monitor.conduct.permission import needs, reach
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.patients.data_checks import Check
from rose_monitor.patients.model import Patient
from rose_monitor.store import tables
from rose_monitor.store.database import Database
from rose_monitor.store.records.findings import Finding, Findings, findings, found_in
from rose_monitor.store.records.model import Trial
from rose_monitor.store.records.queries import add_remark
from rose_monitor.store.records.reading import load_protocols, patient_rows
from rose_monitor.store.snapshot import Rows

CHECKS: tuple[Check, ...] = get_args(Check)
MOST_CHECKED_AT_ONCE = 100
"""More patients than this are too many for a page to wait for."""


@dataclass(frozen=True)
class DataChecks:
    trial: str
    findings: tuple[Finding, ...]
    """The gravest first."""
    unchecked: int = 0
    """How many patients were left for `check_everyone`."""


@needs(Permission.RAISE_QUERIES)
def checks(
    db: Database, trial: str, patient: str | None = None, *, progress: Progress = no_progress
) -> DataChecks:
    """What the data checks find today, in the whole trial or in one patient.

    With nobody signed in, it is logged as closed.
    """
    if patient is None:
        known = check_everyone(db, trial, progress)
        trial, subject, by_patient = known.trial, "data checks", known.by_patient
    else:
        with db.connected() as connection:
            found, own, rows = _patient(db, connection, trial, patient)
        trial, subject, by_patient = found.id, own.id, found_in(rows, found.protocol)
    if db.person is None:
        log_closed_access(db, trial, "patients", subject)
    with_figures = patient is not None or db.person is None
    return DataChecks(trial, _due(by_patient.values(), with_figures=with_figures))


@needs(Permission.RAISE_QUERIES)
def checks_at_hand(db: Database, trial: str) -> DataChecks:
    """As much of `checks` as a page can have at once."""
    with db.connected() as connection:
        found = load_protocols(connection, trial)
    known = findings(db, found, MOST_CHECKED_AT_ONCE)
    return DataChecks(found.id, _due(known.by_patient.values()), len(known.unchecked))


@needs(Permission.RAISE_QUERIES)
def check_everyone(db: Database, trial: str, progress: Progress = no_progress) -> Findings:
    """However long it takes, so a server has a worker do it and keeps the result."""
    with db.connected() as connection:
        found = load_protocols(connection, trial)
    return findings(db, found, progress=progress)


@needs(Permission.RAISE_QUERIES)
def new_findings(db: Database, trial: str) -> int:
    """How many have no query yet. This is open, and logs nothing."""
    listed = _due(check_everyone(db, trial).by_patient.values())
    return sum(each.state == "new" for each in listed)


@needs(Permission.RAISE_QUERIES)
def query_finding(db: Database, trial: str, patient: str, reference: str) -> int:
    """Put a finding's question to the site, if it still stands and has had no query."""
    with db.writing() as ledger:
        found, own, rows = _patient(db, ledger.connection, trial, patient)
        standing = {e.reference: e for e in _due(found_in(rows, found.protocol).values())}
        if (finding := standing.get(reference)) is None:
            raise NotFoundError(
                f"{own.id} has no such finding now, so no query was raised.",
                "Their record may have been mended.",
            )
        if finding.query:
            raise EntryError(f"That finding already has query {finding.query} of {own.id}.")
        number = max((row.number for row in rows[tables.queries]), default=0) + 1
        add_remark(ledger, found.id, own, number, "raised", finding.query_text)
    return number


def _patient(
    db: Database, connection: Connection, trial: str, patient: str
) -> tuple[Trial, Patient, dict[Table, Rows]]:
    found = load_protocols(connection, trial)
    own = find_patient(connection, found, patient, reach(db, Permission.RAISE_QUERIES, trial))
    return found, own, patient_rows(connection, found.id, own.number)


def _due(by_patient: Iterable[list[Finding]], *, with_figures: bool = False) -> tuple[Finding, ...]:
    today = clock.today()
    due = [each for own in by_patient for each in own if not each.since or each.since <= today]
    due.sort(key=lambda each: (CHECKS.index(each.check), each.patient))
    return tuple(replace(e, figures=None) if e.figures and not with_figures else e for e in due)

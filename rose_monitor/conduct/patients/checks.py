"""The data checks: what they find, and the queries that are raised from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.changing import find_patient
from rose_monitor.conduct.permission import needs, reach
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.patients.data_checks import Check
from rose_monitor.store import tables
from rose_monitor.store.database import Database
from rose_monitor.store.records.findings import Findings, Found, findings, found_in, query_text
from rose_monitor.store.records.queries import Step, add_remark
from rose_monitor.store.records.reading import load_protocols, patient_rows

CHECKS: tuple[Check, ...] = get_args(Check)
MOST_CHECKED_AT_ONCE = 100
"""More patients than this are too many for a page to wait for."""


@dataclass(frozen=True)
class Finding:
    patient: str
    site: str | None
    check: Check
    reference: str
    question: str
    state: Literal["new", Step]
    query: int | None
    figures: str | None
    """They can name a response, so a page has them only for one patient at a time."""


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

    It is logged as closed, unless the patients are one's to enter.
    """
    with db.connected() as connection:
        found, own = load_protocols(connection, trial), None
        if patient is not None:
            own = find_patient(
                connection, found, patient, reach(db, Permission.RAISE_QUERIES, trial)
            )
            by_patient = found_in(patient_rows(connection, found.id, own.number), found.protocol)
    listed = by_patient if own else findings(db, found, progress=progress).by_patient
    if db.person is None:
        log_closed_access(db, found.id, "patients", own.id if own else "data checks")
    return DataChecks(found.id, _due(listed.values(), bool(own) or db.person is None))


@needs(Permission.RAISE_QUERIES)
def checks_at_hand(db: Database, trial: str) -> DataChecks:
    """As much of `checks` as a page can have at once."""
    with db.connected() as connection:
        found = load_protocols(connection, trial)
    known = findings(db, found, MOST_CHECKED_AT_ONCE)
    return DataChecks(found.id, _due(known.by_patient.values(), False), len(known.unchecked))


@needs(Permission.RAISE_QUERIES)
def check_everyone(db: Database, trial: str, progress: Progress = no_progress) -> Findings:
    """A worker's part, for the server to keep."""
    with db.connected() as connection:
        found = load_protocols(connection, trial)
    return findings(db, found, progress=progress)


@needs(Permission.RAISE_QUERIES)
def new_findings(db: Database, trial: str) -> int:
    """How many have no query yet. This is open, and logs nothing."""
    listed = _due(check_everyone(db, trial).by_patient.values(), False)
    return sum(each.state == "new" for each in listed)


@needs(Permission.RAISE_QUERIES)
def query_finding(db: Database, trial: str, patient: str, reference: str) -> int:
    """Put a finding's question to the site, if it still stands and has had no query."""
    with db.writing() as ledger:
        found = load_protocols(ledger.connection, trial)
        own = find_patient(
            ledger.connection, found, patient, reach(db, Permission.RAISE_QUERIES, trial)
        )
        rows = patient_rows(ledger.connection, found.id, own.number)
        standing = {e.doubt.reference: e for e in _today(found_in(rows, found.protocol).values())}
        if (finding := standing.get(reference)) is None:
            raise NotFoundError(
                f"{own.id} has no such finding now, so no query was raised.",
                "Their record may have been mended.",
            )
        if finding.query:
            raise EntryError(f"That finding already has query {finding.query} of {own.id}.")
        number = max((row.number for row in rows[tables.queries]), default=0) + 1
        add_remark(ledger, found.id, own, number, "raised", query_text(finding.doubt))
    return number


def _today(by_patient: Iterable[list[Found]]) -> list[Found]:
    today = clock.today()
    return [each for own in by_patient for each in own if each.doubt.since <= today]


def _due(by_patient: Iterable[list[Found]], with_figures: bool) -> tuple[Finding, ...]:
    found = sorted(_today(by_patient), key=lambda e: (CHECKS.index(e.doubt.check), e.patient))
    return tuple(
        Finding(
            each.patient,
            each.site,
            each.doubt.check,
            each.doubt.reference,
            each.doubt.question,
            each.state or "new",
            each.query,
            (with_figures and each.doubt.figures) or None,
        )
        for each in found
    )

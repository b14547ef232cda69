"""Stores what has happened to made-up patients, checked and audited as a real entry is."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from rose_monitor.patients.checks import check_consistent
from rose_monitor.patients.cutoff import at_cutoff
from rose_monitor.patients.model import Patient
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event
from rose_monitor.store.patient_changes import save_patient
from rose_monitor.store.reading import load_trial
from rose_monitor.store.snapshot import Snapshot

PARTS = {
    "measure": "measurements",
    "outcome": "assessments",
    "adverse": "adverse_events",
    "event": "milestones",
    "withdraw": "withdrawal",
}
"""Each action of the audit trail, and the part of a patient that it enters."""


def replay(db: Database, trial: str, courses: Sequence[Patient], until: date) -> None:
    """Bring enrolled patients up to that day of their courses, which are matched by ID.

    It is one transaction, since a commit for each entry would take most of a demo's time.
    """
    with db.writing() as ledger:
        record = load_trial(Snapshot(ledger.connection), trial)
        stored = {each.id: each for each in record.patients}
        for course in at_cutoff(courses, until):
            old = stored[course.id]
            for action, part in PARTS.items():
                if (new := replace(old, **{part: getattr(course, part)})) != old:
                    reason = (
                        new.withdrawal.reason if new.withdrawal and part == "withdrawal" else None
                    )
                    check_consistent(old, new)
                    save_patient(ledger, Event(record.id, action, reason=reason), old, new)
                    old = new

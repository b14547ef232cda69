"""Queries: raised on a patient, answered by the site, and closed."""

from typing import get_args

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.arguments import LONGEST_REASON
from rose_monitor.conduct.patients.changing import find_patient
from rose_monitor.conduct.permission import needs, reach
from rose_monitor.errors import EntryError, NotFoundError, StaleError
from rose_monitor.store import tables
from rose_monitor.store.database import Database
from rose_monitor.store.records.queries import Step, add_remark, queries_from
from rose_monitor.store.records.reading import load_protocols, patient_rows
from rose_monitor.user_text import checked


@needs(
    lambda call: (
        Permission.ANSWER_QUERIES if call["step"] == "answered" else Permission.RAISE_QUERIES
    )
)
def query(
    db: Database,
    trial: str,
    patient: str,
    step: Step,
    *,
    text: str,
    number: int | None = None,
    seen: int | None = None,
) -> int:
    """Raise a query on a patient; or answer, close or raise again the one with this number.

    `seen` is how many of its remarks the caller has read, if they say.
    """
    if step not in get_args(Step):
        raise EntryError(f"A query is raised, answered or closed, not {step!r}.", field="step")
    text = checked("The text", text, LONGEST_REASON, field="text")
    with db.writing() as ledger:
        found = load_protocols(ledger.connection, trial)
        own = find_patient(
            ledger.connection, found, patient, reach(db, Permission.ANSWER_QUERIES, trial)
        )
        rows = patient_rows(ledger.connection, found.id, own.number)[tables.queries]
        queries = {each.number: each for each in queries_from(ledger.connection, rows)}
        if number is None and step == "raised":
            number = len(queries) + 1
        elif number is None or number not in queries:
            raise NotFoundError(f"{own.id} has no such query.")
        elif queries[number].state == "closed":
            raise EntryError("That query has been closed.", "Raise a new one if need be.")
        elif seen not in (None, len(queries[number].remarks)):
            raise StaleError(
                "The query has a new remark since you opened this form, so nothing was saved.",
                "Read it, and send the form again if it is still right.",
            )
        add_remark(ledger, found.id, own, number, step, text)
    return number

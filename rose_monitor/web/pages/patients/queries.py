"""Queries: raised on a patient, answered by the site, and closed."""

from collections.abc import Iterator, Sequence
from typing import cast

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.caseload import PatientFile, PatientQuery, patient_file, worklist
from rose_monitor.conduct.patients.queries import query
from rose_monitor.errors import NotFoundError
from rose_monitor.store.records.queries import Query, Step
from rose_monitor.web.blocks import Block, Field, Form, Heading, Link, Links
from rose_monitor.web.forms import Answer, Values, form_page, hidden, whole_number
from rose_monitor.web.page import done, page
from rose_monitor.web.routing import (
    IN_TRIAL,
    ON_PATIENT,
    address,
    database,
    is_open_to_me,
    person,
    route,
)
from rose_monitor.wording.people import time_text
from rose_monitor.wording.table import Table

STATES = {
    "raised": "Waiting for the site",
    "answered": "Answered, to be closed",
    "closed": "Closed",
}
STEPS: dict[Step, tuple[str, Permission]] = {
    "answered": ("Answer it", Permission.ANSWER_QUERIES),
    "closed": ("Close it", Permission.RAISE_QUERIES),
    "raised": ("Ask the site again", Permission.RAISE_QUERIES),
}


@route(f"{IN_TRIAL}/queries", Permission.SEE_PATIENTS)
def listing(trial: str) -> Response:
    table = queries_table(trial, "Open queries", worklist(database(), trial).queries)
    advice = (
        "To raise one, go to the patient's page." if is_open_to_me("queries.raise_one") else None
    )
    return page("Queries", table or "No query is open.", advice)


@route(f"{ON_PATIENT}/queries", Permission.RAISE_QUERIES, form=True)
def raise_one(trial: str, patient: str) -> Answer:
    def submit(values: Values) -> Answer:
        query(database(), trial, patient, "raised", text=values["text"])
        return done("The query is raised.", address("caseload.one"))

    own = patient_file(database(), trial, patient).patient
    form = Form("Raise the query", [Field("text", "Your question for the site", "textarea")])
    return form_page(f"Raise a query: {own.id}", form, submit)


@route(f"{ON_PATIENT}/queries/<int:number>", Permission.ANSWER_QUERIES, form=True)
def one(trial: str, patient: str, number: int) -> Answer:
    def submit(values: Values) -> Answer:
        step = cast(Step, values["step"])
        query(
            database(),
            trial,
            patient,
            step,
            text=values["text"],
            number=number,
            seen=whole_number(values["seen"]),
        )
        return done(f"The query is {step}.", address("caseload.one"))

    file = patient_file(database(), trial, patient)
    if not (found := next((each for each in file.queries if each.number == number), None)):
        raise NotFoundError(f"{file.patient.id} has no such query.")
    steps = {
        str(step): words for step, (words, needs) in STEPS.items() if person().may(needs, trial)
    }
    choice = (
        Field("step", "What to do", "choice", choices=steps)
        if len(steps) > 1
        else hidden("step", "answered")
    )
    text = Field(
        "text",
        "Your reply",
        "textarea",
        "If an entry was wrong, correct it on the patient's page too.",
    )
    back = Links([Link(f"Back to {file.patient.id}", address("caseload.one"))], "list")
    return form_page(
        f"Query {number}: {file.patient.id}",
        Form("Send", [choice, text, hidden("seen", len(found.remarks))]),
        submit,
        _thread(found),
        after=[back],
    )


def queries_table(trial: str, caption: str, queries: Sequence[PatientQuery]) -> Table | None:
    rows: list[tuple[str, ...]] = [
        (
            Link(each.patient, address("caseload.one", trial=trial, patient=each.patient)),
            each.site or "",
            each.query.remarks[-1].text,
            STATES[each.query.state],
        )
        for each in queries
    ]
    header = "Patient", "Site", "Latest remark", "State"
    return Table(f"{caption} ({len(rows)})", header, rows, text_columns=4) if rows else None


def query_blocks(file: PatientFile) -> Iterator[Block]:
    if file.queries:
        yield Heading("Queries")
    for each in sorted(file.queries, key=lambda each: each.state == "closed"):
        yield _thread(each)
        if each.state != "closed" and is_open_to_me("queries.one"):
            yield Links(
                [Link(f"Reply to query {each.number}", address("queries.one", number=each.number))]
            )


def _thread(found: Query) -> Table:
    rows: list[tuple[str, ...]] = [
        (time_text(e.stamp.time), e.stamp.user, e.step, e.text) for e in found.remarks
    ]
    caption = f"Query {found.number}: {STATES[found.state].lower()}"
    return Table(caption, ("When", "Who", "Step", "Remark"), rows, text_columns=4)

"""The list of patients, and a page for each."""

from collections.abc import Iterator

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.caseload import CaseloadRow, PatientFile, caseload, patient_file
from rose_monitor.grammar import sentence_case
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.outcome import awaits_confirmation
from rose_monitor.patients.when import When
from rose_monitor.reports.document import Facts, facts
from rose_monitor.web.blocks import Field, Form, Heading, Link, Links
from rose_monitor.web.forms import typed, whole_number
from rose_monitor.web.page import links_to, page
from rose_monitor.web.pages.patients.queries import query_blocks
from rose_monitor.web.routing import IN_TRIAL, ON_PATIENT, address, database, person, route
from rose_monitor.wording.audit import change_text
from rose_monitor.wording.people import author_text, time_text
from rose_monitor.wording.table import Table

PAGE_OF_PATIENTS = 100
RESULT_HEADER = "Best response", "Counts as"


@route(f"{IN_TRIAL}/patients", Permission.SEE_PATIENTS)
def listing(trial: str) -> Response:
    wanted, skipped = typed()["find"], whole_number(typed()["from"]) or 0
    is_closed = person().may(Permission.SEE_CLOSED, trial)
    with_one_more = slice(skipped, skipped + PAGE_OF_PATIENTS + 1)
    rows = caseload(database(), trial, find=wanted, places=with_one_more)
    header = "Patient", "Site", "Enrolled", "Dose", "Cohort", *RESULT_HEADER * is_closed
    shown = list(map(_cells, rows[:PAGE_OF_PATIENTS]))
    more = Link(
        "Earlier patients",
        address("caseload.listing", find=wanted or None, **{"from": skipped + PAGE_OF_PATIENTS}),
    )
    return page(
        "Patients",
        Links(
            links_to(
                {
                    "enrollment.randomize": "Randomize a patient",
                    "enrollment.enroll": "Enroll without randomizing",
                }
            )
        ),
        Form(
            "Find",
            [Field("find", "Part of a patient's ID", value=wanted, optional=True)],
            method="get",
        ),
        Table("The latest first", header, shown, text_columns=len(header))
        if shown
        else "There are no such patients.",
        Links([more]) if len(rows) > PAGE_OF_PATIENTS else None,
        closed=is_closed,
    )


@route(ON_PATIENT, Permission.SEE_PATIENTS)
def one(trial: str, patient: str) -> Response:
    file = patient_file(database(), trial, patient)
    own = file.patient
    may_enter = person().reach(Permission.ENTER_DATA, trial).covers(own.site)
    forms = {
        **{
            f"entries.{kind.slug}": kind.prompts.title
            for kind in sorted(KINDS, key=lambda kind: kind.prompts.needs_reason)
            if kind.is_offered(own, file.protocol)
        },
        "corrections.details": "Correct the details",
    }
    others = {
        "queries.raise_one": "Raise a query",
        "enrollment.confirmation": "Confirmation of enrollment",
    }
    return page(
        f"Patient {own.id}",
        _details(file),
        Links(links_to(forms | others if may_enter else others)),
        *query_blocks(file),
        Heading("Timeline"),
        timeline(file, with_links=may_enter),
        Heading("Who changed what"),
        history(file),
        closed=not may_enter,
    )


def _correcting(what: str) -> str:
    return "Correct its details" if what == "Randomization" else f"Correct this {what.lower()}"


def timeline(file: PatientFile, *, with_links: bool = False) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            str(when),
            what,
            details,
            *([Link(_correcting(what), link)] if with_links else []),
        )
        for when, what, details, link in sorted(_happenings(file), key=lambda each: each[0].day)
    ]
    header = ("Date", "What", "Details", *(["If it is wrong"] if with_links else []))
    return Table("In order of date", header, rows, text_columns=len(header))


def history(file: PatientFile, most: int | None = None) -> Table:
    # No entry numbers: their gaps would count what other sites have entered.
    rows: list[tuple[str, ...]] = [
        (
            time_text(each.time),
            author_text(each.user, each.authenticated),
            each.action,
            change_text(
                each.old,
                each.new,
                omit="patient" if each.subject != file.patient.id else "",
                randomized_in=file.patient.randomized_in or {},
            ),
            each.reason or "",
        )
        for each in file.history[::-1][:most]
    ]
    return Table(
        "Changes, the latest first",
        ("When", "Who", "Action", "Change", "Reason"),
        rows,
        text_columns=5,
    )


def _details(file: PatientFile) -> Facts:
    own = file.patient
    toxicity = {True: "Yes", False: "No", None: "Not known"}[file.toxicity]
    cohort = f", {file.cohort}" * (file.cohort != "randomized")
    return facts(
        {
            "Dose": f"{file.dose} ({own.arm} dose{cohort})",
            "Dose received": own.received,
            "Site": own.site,
            **{f"Stratum {name}": level for name, level in own.true_strata.items()},
            "Counts as": sentence_case(file.outcome.replace("not-", "not "))
            + ", until the response is confirmed"
            * awaits_confirmation(own, file.protocol.endpoint),
            file.protocol.toxicity.plan.name if file.protocol.toxicity else "Toxicity": toxicity,
        }
    )


def _happenings(file: PatientFile) -> Iterator[tuple[When, str, str, str]]:
    own = file.patient
    start = "Enrollment" if own.randomized_in is None else "Randomization"
    yield own.enrolled, start, file.dose, address("corrections.details")
    for kind in KINDS:
        for each in kind.of(own):
            mending = address(f"corrections.{kind.slug}", key=kind.key_of(each))
            yield kind.when(each), kind.title(each), kind.summary(each, file.protocol), mending


def _cells(row: CaseloadRow) -> tuple[str, ...]:
    link = Link(row.patient, address("caseload.one", patient=row.patient))
    result = (each or "" for each in row.result or ())
    return link, row.site or "", row.enrolled or "", row.dose, row.cohort, *result

"""The list of patients, and a page for each."""

from collections.abc import Iterator, Sequence

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.caseload import (
    CaseloadRow,
    PatientFile,
    caseload,
    patient_file,
    series,
)
from rose_monitor.conduct.patients.exporting import AuditEntry
from rose_monitor.errors import NotFoundError
from rose_monitor.grammar import sentence_case
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.model import Patient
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
PAGE_OF_RECORDS = 100
MOST_IN_A_TIMELINE = 10
"""Of a kind that can come in hundreds."""
SERIES = {kind.slug: kind for kind in KINDS if kind.is_series}
COUNTS_AS = {
    None: "Counts as",
    "investigator": "By the investigator's reads",
    "central": "By the central reads",
}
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
        _lists(own),
        Heading("Who changed what"),
        history(file),
        "Earlier changes to the long lists are on those lists' pages."
        if file.is_history_cut
        else None,
        closed=not may_enter,
    )


@route(f"{ON_PATIENT}/list/<text:name>", Permission.SEE_PATIENTS)
def long_list(trial: str, patient: str, name: str) -> Response:
    if (kind := SERIES.get(name)) is None:
        raise NotFoundError("There is no such list.")
    wanted, skipped = typed()["find"], whole_number(typed()["from"]) or 0
    places = slice(skipped, skipped + PAGE_OF_RECORDS)
    found = series(database(), trial, patient, kind, find=wanted, places=places)
    may_enter = person().reach(Permission.ENTER_DATA, trial).covers(found.patient.site)
    rows: list[tuple[str, ...]] = [
        (
            str(kind.when(each)),
            kind.summary(each, found.protocol),
            *[Link(f"Correct {kind.called(each)}", mending)] * may_enter,
        )
        for each in found.records
        for mending in [address(f"corrections.{kind.slug}", key=kind.key_of(each))]
    ]
    header = "Date", "Details", *["If it is wrong"] * may_enter
    caption = f"{skipped + 1} to {skipped + len(rows)} of {found.total}, the latest first"
    onward = address("caseload.long_list", name=name, find=wanted or None, **{"from": places.stop})
    earlier = [Link(f"Earlier {kind.plural}", onward)] * (places.stop < found.total)
    box = Field("find", "Part of a name or of a date", value=wanted, optional=True)
    return page(
        f"{sentence_case(kind.plural)}: {found.patient.id}",
        Form("Find", [box], method="get"),
        Table(caption, header, rows, text_columns=3)
        if rows
        else f"There are no such {kind.plural}.",
        Links([*earlier, Link(f"Back to {found.patient.id}", address("caseload.one"))], "list"),
        Heading("Who changed what"),
        _changes(found.patient, found.history),
        closed=not may_enter,
    )


def _lists(patient: Patient) -> Links | None:
    links = [
        Link(f"All {kind.plural} ({len(own)})", address("caseload.long_list", name=name))
        for name, kind in SERIES.items()
        if (own := kind.of(patient))
    ]
    return Links(links, "list") if links else None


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
    return _changes(file.patient, file.history[-most if most else 0 :])


def _changes(patient: Patient, entries: Sequence[AuditEntry]) -> Table:
    # No entry numbers: their gaps would count what other sites have entered.
    rows: list[tuple[str, ...]] = [
        (
            time_text(each.time),
            author_text(each.user, each.authenticated),
            each.action,
            change_text(
                each.old,
                each.new,
                omit="patient" if each.subject != patient.id else "",
                randomized_in=patient.randomized_in or {},
            ),
            each.reason or "",
        )
        for each in reversed(entries)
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
            COUNTS_AS[file.reader]: sentence_case(file.outcome.replace("not-", "not "))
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
        if kind.is_series and len(kind.of(own)) > MOST_IN_A_TIMELINE:
            continue
        for each in kind.of(own):
            mending = address(f"corrections.{kind.slug}", key=kind.key_of(each))
            yield kind.when(each), kind.title(each), kind.summary(each, file.protocol), mending


def _cells(row: CaseloadRow) -> tuple[str, ...]:
    link = Link(row.patient, address("caseload.one", patient=row.patient))
    result = (each or "" for each in row.result or ())
    return link, row.site or "", row.enrolled or "", row.dose, row.cohort, *result

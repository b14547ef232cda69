"""A closed report: prepared, read, signed and released, and then read by the board."""

from collections.abc import Iterator

from flask import Response, request

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.people.signatures import RELEASED
from rose_monitor.conduct.reports import releases
from rose_monitor.conduct.reports.releases import Release
from rose_monitor.design.model import Progress
from rose_monitor.errors import NotFoundError
from rose_monitor.reports.document import Paragraph, facts
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Field, Form, Heading, Link, Links, warning_box
from rose_monitor.web.forms import Answer, Values, form_page, proof_fields, proof_of, signing_text
from rose_monitor.web.page import done, links_to, page
from rose_monitor.web.pages.looks.holding import held_so_far, look_meant
from rose_monitor.web.routing import IN_TRIAL, address, database, route
from rose_monitor.web.work import Work, pdf_download
from rose_monitor.wording.people import signatures_table, time_text
from rose_monitor.wording.table import Table

CLOSED = f"{IN_TRIAL}/closed-reports"


@route(f"{CLOSED}/prepare", Permission.RELEASE, form=True)
def prepare(trial: str) -> Answer:
    def made(entry: int) -> Response:
        onward = Link("Read it and sign", address("releases.one", entry=entry))
        return page(
            "The report is ready to read",
            "The board cannot see it until you sign it.",
            Links([onward]),
        )

    def submit(values: Values) -> Answer:
        return Work("Making the report", _draft, (trial, *look_meant(values["which"])), made)

    held = held_so_far(status := standing(database(), trial))
    choices = {
        which: f"{name}, cut-off {cutoff}" for which, (name, cutoff) in reversed(held.items())
    }
    choices |= {
        "status": "Trial status, with safety by arm",
        "protocol": "Locked protocol, with its block sizes",
    }
    form = Form(
        "Prepare it",
        [Field("which", "Which report", "choice", value=next(iter(choices)), choices=choices)],
    )
    has_retracted_look = any(each.kind == "look" for each in status.retractions)
    told = (
        "Closed reports give the result of each retracted look, even one that was never released."
    )
    return form_page(
        "Prepare a closed report", form, submit, warning_box([told] * has_retracted_look)
    )


@route(f"{CLOSED}/<int:entry>", Permission.SEE_RELEASED, form=True)
def one(trial: str, entry: int) -> Answer:
    def submit(values: Values) -> Answer:
        releases.release(database(), trial, entry, proof=proof_of(values))
        return done(
            "The report is signed, and the board can read it.", address("releases.one", entry=entry)
        )

    if not (
        found := next((e for e in releases.releases(database(), trial) if e.entry == entry), None)
    ):
        raise NotFoundError("There is no such report.")
    blocks: list[Block] = [
        Paragraph(f"Superseded: {found.superseded}. Do not decide on this report.", "warnings")
        if found.superseded
        else None,
        facts(
            {
                "State": _state(found),
                "Made": f"{time_text(found.made.time)}, by {found.made.user}",
                "SHA-256": found.sha256,
            }
        ),
        Links([Link("Download the report (PDF)", address("releases.content", entry=entry))]),
        signatures_table([found.signature.shown("this report")]) if found.signature else None,
    ]
    title = f"Closed report: {found.name.lower()}"
    if request.method == "GET" and (found.signature or found.superseded):
        return page(title, *blocks, closed=True)
    form = Form("Sign and release it", proof_fields(), is_grave=True)
    advice = (
        "Read it first. The board gets exactly these bytes, and a release cannot be taken back."
    )
    return form_page(title, form, submit, *blocks, advice, signing_text(RELEASED), closed=True)


@route(f"{CLOSED}/<int:entry>.pdf", Permission.SEE_RELEASED)
def content(trial: str, entry: int) -> Response:
    found, pdf = releases.read_release(database(), trial, entry)
    state = "SUPERSEDED " if found.superseded else "" if found.signature else "DRAFT "
    return pdf_download(pdf, f"{state}{trial} {found.name} CLOSED")


def release_blocks(trial: str) -> Iterator[Block]:
    rows: list[tuple[str, ...]] = [
        (
            Link(each.name, address("releases.one", trial=trial, entry=each.entry)),
            time_text(each.made.time),
            _state(each),
        )
        for each in releases.releases(database(), trial)
    ]
    yield Heading("Closed reports")
    yield Links(links_to({"releases.prepare": "Prepare a closed report"}, trial))
    note = "Each download is logged."
    yield (
        Table("The latest first", ("Report", "Made", "State"), rows, note, 3)
        if rows
        else "None has been released."
    )


def _state(found: Release) -> str:
    if found.superseded:
        return f"Superseded: {found.superseded}"
    if found.signature and found.has_later_release:
        return "Released; a later copy has been released since"
    return "Released" if found.signature else "Draft, not released"


def _draft(db: Database, progress: Progress, trial: str, kind: str, look: int | None) -> int:
    return releases.draft_release(db, trial, kind, look=look)

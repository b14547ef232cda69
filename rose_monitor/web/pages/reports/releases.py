"""A closed report: prepared, read, signed and released, and then read by the board."""

from collections.abc import Iterator

from flask import Response, request

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.people.signatures import RELEASED
from rose_monitor.conduct.reports import releases
from rose_monitor.conduct.reports.releases import Release
from rose_monitor.design.model import Progress
from rose_monitor.grammar import sentence_case
from rose_monitor.reports.document import Paragraph, facts
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Field, Form, Heading, Link, Links, warning_box
from rose_monitor.web.forms import Answer, Values, form_page, proof_fields, proof_of, signing_text
from rose_monitor.web.page import done, links_to, page
from rose_monitor.web.pages.looks.holding import held_so_far, look_meant
from rose_monitor.web.routing import IN_TRIAL, address, database, is_open_to_me, route
from rose_monitor.web.work import Work, pdf_download
from rose_monitor.wording.people import signatures_table, time_text
from rose_monitor.wording.table import Table

CLOSED = f"{IN_TRIAL}/closed-reports"
MOST_ON_HOME = 3
CHANGED_DATA = (
    "Its figures are as the look froze them, and data up to its cut-off have since been corrected "
    "or added. If it is the latest look, the statistician can redo it on today's data."
)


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
    asked = request.args.get("which", "")
    chosen = [*(each for each in choices if asked in (each, look_meant(each)[0])), *choices][0]
    form = Form(
        "Prepare it", [Field("which", "Which report", "choice", value=chosen, choices=choices)]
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

    found, is_sent = releases.one_release(database(), trial, entry), request.method == "POST"
    deeds = [Link("Download the report (PDF)", address("releases.content", entry=entry))]
    if found.look_entry:
        deeds.append(Link("Patient profiles", address("profiles.listing", entry=entry)))
    if not (found.signature or found.is_discarded):
        deeds.append(Link("Discard this draft", address("releases.discard", entry=entry)))
    blocks: list[Block] = [
        banner(found),
        Links(_in_its_place(found)),
        facts(
            {
                "State": _state(found),
                "Made": f"{time_text(found.made.time)}, by {found.made.user}",
                "SHA-256": found.sha256,
            }
        ),
        Links(deeds),
        signatures_table([found.signature.shown("this report")]) if found.signature else None,
    ]
    title = f"Closed report: {found.name.lower()}"
    if found.obstacle and not found.signature:
        refusal = Paragraph("Nothing was signed or released.", "problem") if is_sent else None
        return page(title, refusal, *blocks, status=409 if is_sent else 200, closed=True)
    if found.signature and not is_sent:
        return page(title, *blocks, closed=True)
    form = Form("Sign and release it", proof_fields(), is_grave=True)
    advice = (
        "Read it first. The board gets exactly these bytes, and a release cannot be taken back."
    )
    return form_page(title, form, submit, *blocks, advice, signing_text(RELEASED), closed=True)


@route(f"{CLOSED}/<int:entry>/discard", Permission.RELEASE, form=True)
def discard(trial: str, entry: int) -> Answer:
    def submit(values: Values) -> Answer:
        releases.discard(database(), trial, entry)
        return done("The draft is discarded.", address("downloads.listing"))

    found = releases.one_release(database(), trial, entry)
    return form_page(
        f"Discard the draft: {found.name.lower()}",
        Form("Discard the draft", is_grave=True),
        submit,
        f"It was made at {time_text(found.made.time)}, by {found.made.user}. A discarded draft "
        "stays in the record, but it leaves the lists and can never be released.",
    )


@route(f"{CLOSED}/<int:entry>.pdf", Permission.SEE_RELEASED)
def content(trial: str, entry: int) -> Response:
    found, pdf = releases.read_release(database(), trial, entry)
    marks = {
        "DISCARDED": found.is_discarded,
        "SUPERSEDED": found.superseded,
        "OUT-OF-DATE": found.outdated,
        "DRAFT": not found.signature,
    }
    day = found.day if found.subject.kind == "status" else ""
    state = " ".join(mark for mark, applies in marks.items() if applies)
    return pdf_download(pdf, f"{state} {trial} {found.name} {day} CLOSED")


def release_blocks(trial: str) -> Iterator[Block]:
    rows: list[tuple[str, ...]] = [
        (Link(each.name, _address(trial, each)), time_text(each.made.time), _state(each))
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


def to_read_or_sign(trial: str) -> Iterator[Block]:
    """For Home: the newest report of each subject, and a warning if a look's is stale."""
    newest = [each for each in releases.releases(database(), trial) if not each.newest]
    for last in [each for each in newest if each.signature and each.look][:1]:
        if last.obstacle:
            told = f"The released report of the {last.look} is {_staleness(last)}."
            yield Paragraph(told, "warnings")
        elif last.is_of_changed_data:
            yield Paragraph(f"The {last.look} has a released report. {CHANGED_DATA}", "warnings")

    def words(report: Release) -> str:
        if report.signature:
            return f"Read the {'out-of-date ' * bool(report.outdated)}closed report"
        return (
            "Replace the out-of-date draft"
            if report.outdated
            else "Read and sign the closed report"
        )

    standing = [each for each in newest if not each.superseded][:MOST_ON_HOME]
    links = [Link(f"{words(e)}: {e.name.lower()}", _address(trial, e)) for e in standing]
    yield Links(links, "list")


def _address(trial: str, report: Release) -> str:
    return address("releases.one", trial=trial, entry=report.entry)


def _staleness(found: Release) -> str | None:
    if found.superseded:
        return f"superseded: {found.superseded}"
    return f"out of date: {found.outdated}" if found.outdated else None


def _state(found: Release) -> str:
    if found.is_discarded:
        return "Discarded"
    if stale := _staleness(found):
        return sentence_case(stale if found.signature else f"draft, {stale}")
    state = "Released" if found.signature else "Draft, not released"
    state += "; its look's data have since changed" * found.is_of_changed_data
    return f"{state}; the status of an earlier day" if found.newest else state


def banner(found: Release) -> Paragraph | None:
    if not found.obstacle:
        return Paragraph(CHANGED_DATA, "warnings") if found.is_of_changed_data else None
    if not found.signature:
        advice = "This draft cannot be released."
    elif found.superseded:
        advice = "Do not decide on this report."
    else:
        advice = "Before you decide on this report, ask the statistician for a new one."
        advice += " To take in the data, the look must be redone first." * found.is_of_changed_data
    state = "discarded" if found.is_discarded else _staleness(found)
    return Paragraph(sentence_case(f"{state}. {advice}"), "warnings")


def _in_its_place(found: Release) -> list[Link]:
    links, subject = [], found.subject
    if found.newest:
        links.append(Link("Go to the newest report", address("releases.one", entry=found.newest)))
    elif found.obstacle and is_open_to_me("releases.prepare"):
        which = f"interim-{subject.slot}" if subject.kind == "interim" else subject.kind
        links.append(Link("Prepare a new report", address("releases.prepare", which=which)))
    if found.superseded and subject.kind == "protocol":
        links.append(Link("Go to the protocol in force", address("history.versions")))
    return links


def _draft(db: Database, progress: Progress, trial: str, kind: str, look: int | None) -> int:
    return releases.draft_release(db, trial, kind, look=look)

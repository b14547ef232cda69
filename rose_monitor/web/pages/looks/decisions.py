"""The board's decisions: recorded, signed, and shown to the sponsor."""

from collections.abc import Iterator

from flask import Response

from rose_monitor import clock, conduct
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.looks.history import choices
from rose_monitor.arms import Arm
from rose_monitor.conduct.looks import decisions
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.patients.caseload import protocol_of
from rose_monitor.conduct.people.signatures import AGREED, RECORDED
from rose_monitor.conduct.reports import letters
from rose_monitor.conduct.reports.releases import releases
from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError, NotFoundError, RoseError
from rose_monitor.grammar import sentence_case
from rose_monitor.notices import Notice
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.document import Items, facts
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Field, Form, Heading, Link, Links, warning_box
from rose_monitor.web.forms import (
    DATE_HINT,
    Answer,
    Values,
    check_date,
    check_page,
    checked_form_page,
    form_page,
    hidden,
    proof_fields,
    proof_of,
    reason_field,
    signing_text,
    whole_number,
)
from rose_monitor.web.page import done, links_to, page
from rose_monitor.web.pages.looks.alerts import alert_box
from rose_monitor.web.pages.reports.formats import ENDING, document_download, format_links
from rose_monitor.web.pages.reports.releases import CHANGED_DATA
from rose_monitor.web.pages.retracting import retraction_form
from rose_monitor.web.routing import IN_TRIAL, address, database, is_open_to_me, person, route
from rose_monitor.web.work import Work
from rose_monitor.wording.doses import dose
from rose_monitor.wording.looks.decisions import decided_text, effect_text, verb
from rose_monitor.wording.people import signatures_table, time_text

DECISIONS, DECIDE = f"{IN_TRIAL}/decisions", Permission.DECIDE
WITH_CHANGES = "continue-with-changes"
CHANGES_HINT = "These go into the sponsor's letter, so give no result and no figure by dose."


@route(DECISIONS, Permission.SEE_OPEN)
def listing(trial: str) -> Response:
    made, protocol = decisions.decisions(database(), trial), protocol_of(database(), trial)
    stands = any(not each.retraction for each in made)
    deeds = {
        "decisions.record": "Record a decision",
        **({"decisions.retract": "Retract the latest decision"} if stands else {}),
    }
    blocks = [block for each in made for block in (*_described(protocol, each), _onward(each))]
    return page(
        "Decisions",
        Links(links_to(deeds)),
        *blocks or ["No decision is recorded."],
        closed=any(each.reason for each in made),
    )


@route(f"{DECISIONS}/record", DECIDE, form=True)
def record(trial: str) -> Answer:
    def decide(values: Values, *, dry_run: bool) -> decisions.Decided:
        fates = _fates(closable, values)
        return conduct.decide(
            database(),
            trial,
            _decision(values),
            reason=values["reason"],
            look=values["look"] or None,
            date=values["date"],
            changes=values["changes"],
            close=[arm for arm in fates if fates[arm] == "close"],
            keep=[arm for arm in fates if fates[arm] == "keep"],
            proof=proof_of(values),
            dry_run=dry_run,
            seen=None if dry_run else whole_number(values["seen"]) or 0,
        )

    def check(values: Values, error: RoseError | None) -> Answer:
        would = decide(values, dry_run=True)
        details = {
            "Decision": sentence_case(decided_text(status.protocol, would.decision, would.closes)),
            "Made on": f"{sentence_case(would.look)}, cut-off {would.cutoff}"
            if would.look
            else "No look",
            "Changes, which the sponsor will read": would.changes,
            "Meeting": would.date,
            "Reason": values["reason"],
            "Effect": effect_text(would.randomization, would.closes, is_done=False),
        }
        last = Form(
            "Sign and record the decision",
            [*proof_fields(), hidden("seen", would.as_of_entry)],
            is_grave=True,
        )
        return check_page(
            "Check and sign the decision",
            form,
            last,
            error,
            facts(details),
            alert_box(trial, "Alerts that await a decision"),
            *_standing(status.protocol, trial),
            warning_box([*_doubts_of_the_report(trial, would.look), *would.warnings]),
            signing_text(RECORDED),
            closed=True,
        )

    def confirm(values: Values) -> Answer:
        made = decide(values, dry_run=False)
        effect = effect_text(made.randomization, made.closes, is_done=True)
        message = f"The decision is recorded and signed. {effect}"
        return done(message, address("decisions.listing"), made.warnings)

    status = standing(database(), trial)
    arms = status.protocol.arms
    closable = [arm for arm in arms if arm not in status.closed_doses] if len(arms) > 2 else []
    named = {
        str(each): sentence_case(decided_text(status.protocol, each)) for each in choices(arms)
    }
    offered = {"continue": named["continue"], WITH_CHANGES: "Continue with changes"} | named
    looks = {
        str(each.interim or "final"): f"{sentence_case(each.name)}, cut-off {each.cutoff}"
        for each in status.looks
    }
    fields = [
        Field("decision", "What the board decided", "choice", choices=offered),
        Field("changes", "The changes", "textarea", CHANGES_HINT, optional=True),
        *(_fate_field(status.protocol, arm) for arm in closable),
        *(
            [
                Field(
                    "look",
                    "The look that it was made on",
                    "choice",
                    value=[*looks][-1],
                    choices=looks,
                )
            ]
            if looks
            else []
        ),
        Field(
            "date",
            "Date of the meeting",
            hint=DATE_HINT,
            value=str(clock.today()),
            check=check_date,
        ),
        reason_field("The grounds. The sponsor sees the decision, and never this."),
    ]
    form = Form("Continue", fields)
    return checked_form_page("Record a decision", form, check, confirm)


@route(f"{DECISIONS}/<int:entry>/sign", DECIDE, form=True)
def sign(trial: str, entry: int) -> Answer:
    def submit(values: Values) -> Answer:
        decisions.sign_decision(database(), trial, entry, proof=proof_of(values))
        return done("Your signature is added.", address("decisions.listing"))

    standing = {e.entry: e for e in decisions.decisions(database(), trial) if not e.retraction}
    if entry not in standing:
        raise NotFoundError("No such decision stands.")
    shown = _described(protocol_of(database(), trial), standing[entry])
    form = Form("Sign the decision", proof_fields())
    return form_page("Add your signature", form, submit, *shown, signing_text(AGREED), closed=True)


@route(f"{DECISIONS}/retract", DECIDE, form=True)
def retract(trial: str) -> Answer:
    kept = "It stays in the record with its signatures, and the sponsor sees that it was retracted."
    return retraction_form(trial, "decision", kept, "decisions.listing")


@route(f"{DECISIONS}/<int:entry>/letter{ENDING}", Permission.SEE_OPEN)
def letter(trial: str, entry: int, form: str) -> Answer:
    return Work(
        "Making the letter",
        _letter,
        (trial, entry, form),
        lambda content: document_download(content, f"{trial} decision {entry}", form),
    )


def awaiting_my_signature(trial: str) -> list[Link]:
    made = decisions.decisions(database(), trial, reasons=False)
    return [
        Link(
            f"Sign the decision of {each.date}: {verb(each.decision, each.closes)}",
            address("decisions.sign", trial=trial, entry=each.entry),
        )
        for each in made
        if each.awaits(person().name)
    ]


def _decision(values: Values) -> str:
    if values["decision"] != WITH_CHANGES:
        return values["decision"]
    if not values["changes"].strip():
        raise EntryError("Say what the changes are.", field="changes")
    return "continue"


def _fate_field(protocol: Protocol, arm: Arm) -> Field:
    label = f"If the trial continues, {dose(protocol, arm)}"
    fates = {"keep": "Stays open", "close": "Is closed to randomization"}
    return Field(f"fate_{arm}", label, "choice", choices=fates, optional=True)


def _fates(closable: list[Arm], values: Values) -> dict[Arm, str]:
    """Every dose needs an answer, so that no refusal can tell which the look put out."""
    if _decision(values) != "continue":
        return {}
    fates = {arm: values[f"fate_{arm}"] for arm in closable}
    if unsaid := [
        Notice(f"Say whether the {arm} dose stays open.", field=f"fate_{arm}")
        for arm, fate in fates.items()
        if not fate
    ]:
        raise EntryError("A decision to continue says what becomes of each dose.", details=unsaid)
    return fates


def _doubts_of_the_report(trial: str, look: str | None) -> list[str]:
    if look is None:
        return []
    for each in releases(database(), trial):
        if each.look == look and each.signature and not each.superseded:
            if each.outdated:
                return [f"The released report of the {look} is out of date: {each.outdated}."]
            return [f"The {look} has a released report. {CHANGED_DATA}"] * each.is_of_changed_data
    return [f"No standing report of the {look} has been released to the board."]


def _standing(protocol: Protocol, trial: str) -> Iterator[Block]:
    """So that nobody records again what they should only sign."""
    made = decisions.decisions(database(), trial, reasons=False)
    lines = [
        f"{_heading(protocol, each)}. It was recorded by {each.recorded_by}, on "
        + (f"the {each.look}." if each.look else "no look.")
        for each in made
        if not each.retraction
    ]
    if lines:
        yield Items(lines, "Already recorded, and still standing", "warnings")
        yield Links(awaiting_my_signature(trial), "list")


def _heading(protocol: Protocol, made: decisions.SignedDecision) -> str:
    state = " (retracted)" if made.retraction else " (in force)" if made.is_in_force else ""
    return f"{made.date}: {decided_text(protocol, made.decision, made.closes)}{state}"


def _described(protocol: Protocol, made: decisions.SignedDecision) -> Iterator[Block]:
    details = {
        "Made on": sentence_case(made.look or "no look"),
        "Changes asked for": made.changes,
        "Recorded by": made.recorded_by,
        "Reason": made.reason,
    }
    signatures = [each.shown("this decision") for each in made.signatures]
    if undone := made.retraction:
        details["Retracted by"] = f"{undone.by}, at {time_text(undone.time)}"
        details["Why it was retracted"] = undone.reason
        signatures += [each.shown("its retraction") for each in undone.signatures]
    yield Heading(_heading(protocol, made))
    yield warning_box(made.since, "Since then")
    yield facts(details)
    yield signatures_table(signatures) or "It has no electronic signature."


def _onward(made: decisions.SignedDecision) -> Links | None:
    if made.retraction:
        return None
    links = format_links("Letter to file", "decisions.letter", entry=made.entry)
    if is_open_to_me("decisions.sign") and made.awaits(person().name):
        links.append(Link("Add your signature", address("decisions.sign", entry=made.entry)))
    return Links(links)


def _letter(db: Database, progress: Progress, trial: str, entry: int, form: str) -> bytes:
    return letters.letter(db, trial, entry, form)

"""Holding a look: choose the cut-off, see the dry run, confirm. And redoing or retracting one."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from flask import Response

from rose_monitor import conduct
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.model import look_name
from rose_monitor.analysis.status.standing import Standing
from rose_monitor.conduct.arguments import calendar
from rose_monitor.conduct.looks.holding import SERIES, Held, held_look
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.patients.caseload import worklist
from rose_monitor.design.model import Progress
from rose_monitor.errors import NotFoundError, RoseError
from rose_monitor.grammar import sentence_case
from rose_monitor.reports.document import Paragraph
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Field, Form, Link, Links, warning_box
from rose_monitor.web.forms import (
    DATE_HINT,
    Answer,
    Values,
    check_date,
    check_page,
    checked_form_page,
    hidden,
    reason_field,
    result_at,
    whole_number,
)
from rose_monitor.web.page import links_to, page
from rose_monitor.web.pages.looks.results import result_blocks
from rose_monitor.web.pages.patients.queries import queries_table
from rose_monitor.web.pages.retracting import retraction_form
from rose_monitor.web.routing import IN_TRIAL, address, database, route
from rose_monitor.web.work import Work
from rose_monitor.wording.looks.review import SCOPE
from rose_monitor.wording.looks.status import retraction_sentences, standing_sentences
from rose_monitor.wording.table import Table

LOOKS, HOLD = f"{IN_TRIAL}/looks", Permission.HOLD_LOOKS
Result = tuple[str, str, list[Block]]
"""A look's title, its word in an address, and its page."""
Listed = dict[str, tuple[str, date]]
"""The name and cut-off of each look, update or review, by its word in an address."""
CUTOFF = Field(
    "cutoff",
    "Cut-off",
    hint=f"Only what is dated on or before this day counts. {DATE_HINT}",
    check=check_date,
)


@route(LOOKS, HOLD)
def listing(trial: str) -> Response:
    status = standing(database(), trial)
    rows: list[tuple[str, ...]] = [
        (Link(name, address("holding.one", which=which)), str(cutoff))
        for which, (name, cutoff) in held_so_far(status).items()
    ]
    others = {"holding.redo": "Redo the latest look", "holding.retract": "Retract the latest look"}
    of_reviews = {
        "holding.redo_review": "Redo the latest safety review",
        "holding.retract_review": "Retract the latest safety review",
    }
    return page(
        "Looks",
        Paragraph(" ".join(standing_sentences(status)), "headline"),
        Links(
            links_to(
                {
                    "holding.hold": "Hold a look" if status.next_look else "Hold an update",
                    **(others if status.looks else {}),
                    "holding.review": "Hold a safety review",
                    **(of_reviews if status.reviews else {}),
                }
            )
        ),
        Table("Looks held", ("Look", "Cut-off"), rows, "Opening one is logged.", 2)
        if rows
        else None,
        *retraction_sentences([e for e in status.retractions if e.kind == "look"]),
    )


@route(f"{LOOKS}/held/<text:which>", Permission.SEE_CLOSED)
def one(trial: str, which: str) -> Answer:
    return Work("Opening the look", _open, (trial, *look_meant(which)), _result_page, closed=True)


@route(f"{LOOKS}/hold", HOLD, form=True)
def hold(trial: str) -> Answer:
    status = standing(database(), trial)
    coming, planned = status.next_look, len(status.protocol.design.interims)
    interims = range(coming.interim, planned + 1) if coming and coming.interim else ()
    choices = {f"interim-{n}": sentence_case(look_name(n, planned)) for n in interims}
    choices |= {"final": "Final look"} if coming else {"update": "Follow-up update"}
    fields = [
        Field("which", "Which look", "choice", value=next(iter(choices)), choices=choices),
        CUTOFF,
    ]
    return _previewed(trial, "Hold a look", Form("Preview it", fields), redo=False)


@route(f"{LOOKS}/redo", HOLD, form=True)
def redo(trial: str) -> Answer:
    return _redo(trial, "look", _of_the_design(standing(database(), trial)))


@route(f"{LOOKS}/retract", HOLD, form=True)
def retract(trial: str) -> Answer:
    kept = "It stays in the record, and every later closed report gives its result."
    latest, _ = _latest("look", _of_the_design(standing(database(), trial)), "retract")
    return retraction_form(trial, look_meant(latest)[0], kept, "holding.listing", "look")


@route(f"{LOOKS}/reviews/hold", HOLD, form=True)
def review(trial: str) -> Answer:
    form = Form("Preview it", [hidden("which", "safety"), CUTOFF])
    return _previewed(trial, "Hold a safety review", form, SCOPE, redo=False)


@route(f"{LOOKS}/reviews/redo", HOLD, form=True)
def redo_review(trial: str) -> Answer:
    return _redo(trial, "safety review", _series("safety", standing(database(), trial).reviews))


@route(f"{LOOKS}/reviews/retract", HOLD, form=True)
def retract_review(trial: str) -> Answer:
    kept = "It stays in the record, and any report of it is marked as superseded."
    return retraction_form(trial, "safety", kept, "holding.listing", "safety review")


def held_so_far(status: Standing) -> Listed:
    """In the order of their cut-offs."""
    held = _of_the_design(status) | _series("safety", status.reviews)
    return dict(sorted(held.items(), key=lambda each: each[1][1]))


def _of_the_design(status: Standing) -> Listed:
    looks = {
        f"interim-{e.interim}" if e.interim else "final": (sentence_case(e.name), e.cutoff)
        for e in status.looks
    }
    return looks | _series("update", status.updates)


def _series(kind: str, cutoffs: Sequence[date]) -> Listed:
    name = sentence_case(SERIES[kind].name)
    return {f"{kind}-{n}": (f"{name} {n}", day) for n, day in enumerate(cutoffs, 1)}


def _latest(noun: str, held: Listed, verb: str) -> tuple[str, tuple[str, date]]:
    if not held:
        raise NotFoundError(f"No {noun} stands, so there is none to {verb}.")
    return held.popitem()


def _redo(trial: str, noun: str, held: Listed) -> Answer:
    which, (name, cutoff) = _latest(noun, held, "redo")
    which = kind if (kind := look_meant(which)[0]) in SERIES else which
    form = Form("Preview it", [hidden("which", which), hidden("cutoff", cutoff)])
    about = (
        f"This holds the {name.lower()} again at its cut-off of {cutoff}, on today's data and "
        "decisions. The old version stays in the record."
    )
    return _previewed(trial, f"Redo the latest {noun}", form, about, redo=True)


def look_meant(which: str) -> tuple[str, int | None]:
    kind, _, number = which.partition("-")
    return kind, whole_number(number)


def _previewed(trial: str, title: str, form: Form, *before: Block, redo: bool) -> Answer:
    def asked(values: Values) -> dict[str, Any]:
        kind, look = look_meant(values["which"])
        return {
            "kind": kind,
            "look": look,
            "cutoff": calendar().day(values["cutoff"], "cutoff"),
            "redo": redo,
        }

    def check(values: Values, error: RoseError | None) -> Answer:
        def shown(found: tuple[list[Block], Sequence[str], int]) -> Response:
            blocks, needs_reason, seen = found
            kept = "It is recorded as a deviation, with what it waives."
            if series := SERIES.get(values["which"]):
                kept = f"It is kept with the {series.noun}."
            why = reason_field(kept, optional=not needs_reason)
            notes = hidden("seen", seen), result_at("holding.listing")
            last = Form("Hold and freeze it", [why, *notes], is_grave=True)
            queries = queries_table(trial, "Open queries", worklist(database(), trial).queries)
            needed = warning_box(needs_reason, "It needs a reason")
            return check_page(
                f"Check before you hold the {'review' if values['which'] == 'safety' else 'look'}",
                form,
                last,
                error,
                *blocks,
                queries or "No query is open.",
                needed,
                closed=True,
            )

        return Work("Previewing the look", _preview, (trial, asked(values)), shown, closed=True)

    def confirm(values: Values) -> Answer:
        given = asked(values) | {
            "reason": values["reason"],
            "seen": whole_number(values["seen"]) or 0,
        }
        return Work("Holding the look", _hold, (trial, given), _result_page, closed=True)

    return checked_form_page(title, form, check, confirm, *before)


def _result_page(found: Result) -> Response:
    title, which, blocks = found
    prepare = address("releases.prepare", which=which)
    onward = (
        Link("Prepare its report for the board", prepare),
        *links_to({"holding.listing": "All looks"}),
    )
    return page(title, *blocks, Links(onward), closed=True)


def _preview(
    db: Database, progress: Progress, trial: str, asked: dict[str, Any]
) -> tuple[list[Block], Sequence[str], int]:
    from rose_monitor.wording.looks import preview as text

    found = conduct.analyze(db, trial, **asked, dry_run=True)
    blocks: list[Block] = [
        Paragraph(
            f"The {found.name}, at cut-off {found.cutoff}. Nothing is held yet, and no result is "
            "shown.",
            "headline",
        ),
        warning_box(found.warnings),
        *text.preview_parts(found),
    ]
    return blocks, found.needs_reason, found.as_of_entry


def _hold(db: Database, progress: Progress, trial: str, asked: dict[str, Any]) -> Result:
    return _result(db, conduct.analyze(db, trial, **asked))


def _open(db: Database, progress: Progress, trial: str, kind: str, look: int | None) -> Result:
    return _result(db, held_look(db, trial, kind, look=look))


def _result(db: Database, held: Held) -> Result:
    if isinstance(held, HeldLook):
        which = f"interim-{held.analysis.interim}" if held.analysis.interim else "final"
    elif isinstance(held, HeldUpdate):
        updates = standing(db, held.protocol.trial.id).updates
        which = f"update-{sum(each <= held.follow_up.cutoff for each in updates)}"
    else:
        reviews = standing(db, held.protocol.trial.id).reviews
        which = f"safety-{[*reviews, held.review.cutoff].index(held.review.cutoff) + 1}"
    return sentence_case(held.name), which, result_blocks(held)

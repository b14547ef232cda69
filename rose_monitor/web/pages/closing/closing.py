"""Locking, unlocking and unblinding, each checked and then signed."""

from flask import Response

from rose_monitor import conduct
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.status.closing import Step
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.people.signatures import CLOSING
from rose_monitor.errors import RoseError
from rose_monitor.reports.document import Items, facts
from rose_monitor.web.blocks import Form, Links, warning_box
from rose_monitor.web.forms import (
    Answer,
    Values,
    check_page,
    checked_form_page,
    proof_fields,
    proof_of,
    reason_field,
    signing_text,
)
from rose_monitor.web.page import done, links_to, page
from rose_monitor.web.routing import IN_TRIAL, address, database, route
from rose_monitor.wording.closing import EFFECTS, state_sentences, still_open_sentences

CLOSE, CLOSING_PAGE = Permission.CLOSE_TRIAL, f"{IN_TRIAL}/closing"


@route(CLOSING_PAGE, CLOSE)
def overview(trial: str) -> Response:
    found = standing(database(), trial)
    steps: list[Step] = ["unlock" if found.is_locked else "lock"]
    if not found.is_unblinded:
        steps.append("unblind")
    taken = [f"{each.step.capitalize()}ed on {each.day}, by {each.by}." for each in found.closings]
    return page(
        "Closing the trial",
        " ".join(state_sentences(found.closings))
        or "The data are not locked, and the sponsor is blinded.",
        Links(links_to({f"closing.{step}": f"{step.capitalize()} the trial" for step in steps})),
        Items(taken, "So far") if taken else None,
    )


@route(f"{CLOSING_PAGE}/lock", CLOSE, form=True)
def lock(trial: str) -> Answer:
    return _signed("lock", trial)


@route(f"{CLOSING_PAGE}/unlock", CLOSE, form=True)
def unlock(trial: str) -> Answer:
    return _signed("unlock", trial)


@route(f"{CLOSING_PAGE}/unblind", CLOSE, form=True)
def unblind(trial: str) -> Answer:
    return _signed("unblind", trial)


def _signed(step: Step, trial: str) -> Answer:
    take = {"lock": conduct.lock, "unlock": conduct.unlock, "unblind": conduct.unblind}[step]

    def check(values: Values, error: RoseError | None) -> Answer:
        would = take(database(), trial, reason=values["reason"], dry_run=True)
        still_open = still_open_sentences(would.still_open) if would.still_open else []
        return check_page(
            f"Check and sign: {step} the trial",
            form,
            Form(f"Sign and {step} the trial", proof_fields(), is_grave=True),
            error,
            facts({"Effect": EFFECTS[step], "Reason": values["reason"]}),
            warning_box(still_open, "Still open"),
            warning_box(would.warnings),
            signing_text(CLOSING[step]),
            closed=True,
        )

    def confirm(values: Values) -> Answer:
        take(database(), trial, reason=values["reason"], proof=proof_of(values))
        return done(f"The trial is {step}ed.", address("closing.overview"))

    form = Form("Continue", [reason_field("Why. Only closed reports show this.")])
    return checked_form_page(f"{step.capitalize()} the trial", form, check, confirm, EFFECTS[step])

"""The form that retracts the latest look, decision or import."""

from rose_monitor import conduct
from rose_monitor.conduct.people.signatures import RETRACTED
from rose_monitor.reports.document import facts
from rose_monitor.web.blocks import Form, warning_box
from rose_monitor.web.forms import (
    Answer,
    Values,
    form_page,
    hidden,
    proof_fields,
    proof_of,
    reason_field,
    signing_text,
    whole_number,
)
from rose_monitor.web.page import done
from rose_monitor.web.routing import address, database
from rose_monitor.wording.looks.decisions import EFFECTS, RANDOMIZATION
from rose_monitor.wording.table import sentences


def retraction_form(trial: str, kind: str, consequence: str, then: str, noun: str = "") -> Answer:
    def submit(values: Values) -> Answer:
        seen = whole_number(values["seen"]) or 0
        made = conduct.retract(
            database(), trial, kind, reason=values["reason"], seen=seen, proof=proof_of(values)
        )
        state = made.randomization and RANDOMIZATION[made.randomization]
        message = sentences(f"The {made.retracted} is retracted.", state)
        return done(message, address(then), made.warnings)

    would = conduct.retract(database(), trial, kind, reason="A dry run", dry_run=True)
    is_signed, noun = kind == "decision", noun or kind
    form = Form(
        f"{'Sign and retract' if is_signed else 'Retract'} the {noun}",
        [
            reason_field("What was wrong."),
            *(proof_fields() if is_signed else ()),
            hidden("seen", would.entry),
        ],
        is_grave=True,
    )
    return form_page(
        f"Retract the latest {noun}",
        form,
        submit,
        f"This sets aside the {would.retracted}. {consequence}",
        facts({"Effect of this retraction": EFFECTS[would.randomization]})
        if would.randomization
        else None,
        warning_box(would.warnings),
        signing_text(RETRACTED) if is_signed else None,
    )

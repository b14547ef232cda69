"""The form that retracts the latest look, decision or import."""

from rose_monitor import conduct
from rose_monitor.web.blocks import Form, warning_box
from rose_monitor.web.forms import Answer, Values, form_page, hidden, reason_field, whole_number
from rose_monitor.web.page import done
from rose_monitor.web.routing import address, database


def retraction_form(trial: str, kind: str, consequence: str, then: str) -> Answer:
    def submit(values: Values) -> Answer:
        seen = whole_number(values["seen"]) or 0
        made = conduct.retract(database(), trial, kind, reason=values["reason"], seen=seen)
        return done(f"The {made.retracted} is retracted.", address(then), made.warnings)

    would = conduct.retract(database(), trial, kind, reason="A dry run", dry_run=True)
    form = Form(
        f"Retract the {kind}",
        [reason_field("What was wrong."), hidden("seen", would.entry)],
        is_grave=True,
    )
    about = f"This sets aside the {would.retracted}. {consequence}"
    return form_page(f"Retract the latest {kind}", form, submit, about, warning_box(would.warnings))

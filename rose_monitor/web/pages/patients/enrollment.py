"""Randomizing or enrolling: enter, check, confirm, and a confirmation to print."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flask import Response, request

from rose_monitor import clock, conduct
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.caseload import patient_file, protocol_of
from rose_monitor.conduct.patients.enrollment import Enrolled, check_intake
from rose_monitor.errors import RoseError
from rose_monitor.notices import Action, Notice
from rose_monitor.patients.fields import read_id
from rose_monitor.reports.document import Paragraph, facts
from rose_monitor.user_text import tidy
from rose_monitor.web.blocks import Field, Form, Link, Links, warning_box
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
)
from rose_monitor.web.page import done, links_to, page
from rose_monitor.web.pages.patients.forms import COHORT_NAMES, site_field, stratum_fields, under
from rose_monitor.web.pages.patients.worklist import stopped_notice
from rose_monitor.web.routing import IN_TRIAL, ON_PATIENT, address, database, route
from rose_monitor.wording.people import time_text

ENTER = Permission.ENTER_DATA


@route(f"{IN_TRIAL}/randomize", ENTER, form=True)
def randomize(trial: str) -> Answer:
    if request.method == "GET" and (stopped := stopped_notice(trial)):
        expand = links_to({"enrollment.enroll": "Enroll without randomizing"})
        return page("Randomize a patient", stopped, Links(expand))
    protocol = protocol_of(database(), trial)
    past_plan = reason_field(
        "Needed only once the trial has its planned number of patients.", optional=True
    )
    form = Form("Continue", [*_fields(trial), *stratum_fields(protocol, {}), past_plan])
    intake = _Intake(trial, "randomize", form, ("reason",), conduct.randomize)
    return checked_form_page("Randomize a patient", form, intake.check, intake.confirm)


@route(f"{IN_TRIAL}/enroll", ENTER, form=True)
def enroll(trial: str) -> Answer:
    protocol = protocol_of(database(), trial)
    doses = {str(arm): f"{label} ({arm} dose)" for arm, label in protocol.arms.items()}
    by_dates = (
        "Backfill is for a patient who was never randomized, as in dose escalation. Left empty, "
        "it is expansion for a patient on the chosen dose, once the others have stopped enrolling."
    )
    fields = [
        *_fields(trial),
        Field("arm", "Dose", "choice", choices=doses),
        *stratum_fields(protocol, {}, optional=True),
        Field("cohort", "Cohort", "select", by_dates, choices=COHORT_NAMES, optional=True),
    ]
    form = Form("Continue", fields)
    advice = (
        "For a patient who was randomized elsewhere, or who joins a dose as backfill or expansion."
    )
    intake = _Intake(trial, "enroll", form, ("arm", "cohort"), conduct.enroll)
    title = "Enroll without randomizing"
    return checked_form_page(
        title, form, intake.check, intake.confirm, stopped_notice(trial), advice
    )


@route(f"{ON_PATIENT}/confirmation", Permission.SEE_PATIENTS)
def confirmation(trial: str, patient: str) -> Response:
    file = patient_file(database(), trial, patient)
    own, first = file.patient, file.history[0]
    is_stopped = stopped_notice(trial) is not None
    deed = "Enrolled" if own.randomized_in is None else "Randomized"
    details = {
        "Trial": f"{trial}: {file.protocol.trial.title}",
        "Patient": own.id,
        "Site": own.site,
        "Date": own.enrolled.as_given,
        **{
            f"Stratum {name}": level
            for name, level in (own.randomized_in or own.true_strata).items()
        },
        f"{deed} by": first.user,
        "Recorded": time_text(first.time),
    }
    return page(
        f"{deed}: {own.id}",
        Paragraph(f"The dose for {own.id} is {file.dose} (the {own.arm} dose).", "result"),
        facts(details),
        Paragraph("Print this page for the patient's file and for the pharmacy.", "unprinted"),
        Links(
            [
                Link(f"Go to {own.id}", address("caseload.one")),
                *links_to({} if is_stopped else {"enrollment.randomize": "Randomize another"}),
            ]
        ),
    )


def _fields(trial: str) -> list[Field]:
    return [
        Field("patient", "Patient ID", hint="No name, initials or date of birth.", check=read_id),
        site_field(trial),
        Field(
            "date", "Date of enrollment", hint=DATE_HINT, value=str(clock.today()), check=check_date
        ),
    ]


@dataclass(frozen=True)
class _Intake:
    trial: str
    action: str
    form: Form
    own_boxes: tuple[str, ...]
    take_in: Callable[..., Enrolled]

    def check(self, values: Values, error: RoseError | None) -> Answer:
        found = check_intake(database(), **self._arguments(values))
        is_final = self.action == "randomize"
        notes = [
            hidden("reused", "yes" * found.id_was_used),
            result_at("enrollment.confirmation", patient=tidy(values["patient"])),
        ]
        typed = {e.label: e.choices.get(values[e.name], values[e.name]) for e in self.form.fields}
        return check_page(
            f"Check before you {self.action}",
            self.form,
            Form(f"{self.action.capitalize()} this patient", notes, is_grave=is_final),
            error,
            facts({label: value or None for label, value in typed.items()}),
            warning_box([each.cause if _is_for_later(each) else each for each in found.warnings]),
            "An allocation can never be changed or taken back." * is_final,
        )

    def confirm(self, values: Values) -> Answer:
        arguments = self._arguments(values)
        result = self.take_in(database(), **arguments, may_reuse_id=bool(values["reused"]))
        onward = address("enrollment.confirmation", patient=result.patient)
        return done("Saved.", onward, result.warnings)

    def _arguments(self, values: Values) -> dict[str, Any]:
        boxes = {name: values[name] for name in ("patient", "site", "date", *self.own_boxes)}
        return {"trial": self.trial, "strata": under("stratum.", values), **boxes}


def _is_for_later(warning: Notice) -> bool:
    """Whether its remedy is a correction, of what is not saved yet."""
    return bool(warning.remedy and any(isinstance(each, Action) for each in warning.remedy.terms))

"""Forms for what is newly learned of a patient."""

from typing import Any

from rose_monitor import conduct
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.changing import Entered
from rose_monitor.web.blocks import Field, Form
from rose_monitor.web.forms import DATE_HINT, PARTIAL_HINT, YES_NO, Answer, Values, reason_field
from rose_monitor.web.pages.patients.caseload import EVENT_NAMES
from rose_monitor.web.pages.patients.forms import (
    ADVERSE_DETAILS,
    measure_field,
    own_file,
    patient_form,
    response_choices,
    under,
)
from rose_monitor.web.routing import ON_PATIENT, database, route

ENTER = Permission.ENTER_DATA
IF_CORRECTING = "Needed only if this changes what is recorded for that date."


@route(f"{ON_PATIENT}/assessment", ENTER, form=True)
def assessment(trial: str, patient: str) -> Answer:
    def save(values: Values) -> Entered:
        return conduct.outcome(
            database(),
            trial,
            patient,
            response=values["response"] or None,
            toxicity=values["toxicity"] or None,
            date=values["date"],
            reason=values["reason"],
            seen=values["seen"],
        )

    file = own_file(trial, patient)
    rule, is_derived = file.protocol.toxicity, bool(file.protocol.event_rule)
    toxicity = Field(
        "toxicity",
        rule.plan.name if rule else "Toxicity",
        "choice",
        "Whether the patient has had it so far.",
        choices=YES_NO,
        optional=True,
    )
    fields = [
        Field("date", "Date of the assessment", hint=PARTIAL_HINT),
        Field(
            "response",
            "Response",
            "choice",
            choices=response_choices(file.protocol),
            optional=not is_derived,
        ),
        *([] if is_derived else [toxicity]),
        reason_field(IF_CORRECTING, optional=True),
    ]
    return patient_form(file, "Add an assessment", Form("Save the assessment", fields), save)


@route(f"{ON_PATIENT}/adverse-event", ENTER, form=True)
def adverse(trial: str, patient: str) -> Answer:
    def save(values: Values) -> Entered:
        said: dict[str, Any] = {
            name: values[name]
            for name in ("term", "date", "grade", "serious", "related", "action", "reason", "seen")
        }
        return conduct.adverse(database(), trial, patient, **said)

    fields = [
        Field(
            "term",
            "Event",
            hint=(
                "Best as a preferred term. To raise an event's grade, give its term and onset "
                "again."
            ),
        ),
        Field("date", "Onset", hint=PARTIAL_HINT),
        *ADVERSE_DETAILS,
        reason_field(
            "Needed only to change an event in any way but a higher grade.", optional=True
        ),
    ]
    return patient_form(
        own_file(trial, patient),
        "Add an adverse event",
        Form("Save the adverse event", fields),
        save,
    )


@route(f"{ON_PATIENT}/event", ENTER, form=True)
def event(trial: str, patient: str) -> Answer:
    def save(values: Values) -> Entered:
        said: dict[str, Any] = {
            name: values[name] for name in ("kind", "date", "cause", "reason", "seen")
        }
        return conduct.event(database(), trial, patient, **said)

    fields = [
        Field("kind", "What happened", "choice", choices=EVENT_NAMES),
        Field("date", "Date", hint=PARTIAL_HINT),
        Field("cause", "Cause", optional=True),
        reason_field("Needed only to change an event that is recorded.", optional=True),
    ]
    return patient_form(
        own_file(trial, patient), "Record an event", Form("Save the event", fields), save
    )


@route(f"{ON_PATIENT}/measures", ENTER, form=True)
def measures(trial: str, patient: str) -> Answer:
    def save(values: Values) -> Entered:
        return conduct.measure(
            database(),
            trial,
            patient,
            under("measure.", values),
            date=values["date"].strip() or None,
            reason=values["reason"],
            seen=values["seen"],
        )

    file = own_file(trial, patient)
    fields = [
        Field(
            "date",
            "Date",
            hint=f"{DATE_HINT} Only baseline values should go without one.",
            optional=True,
        ),
        *map(measure_field, file.protocol.measures),
        reason_field(IF_CORRECTING, optional=True),
    ]
    return patient_form(file, "Add measures", Form("Save the measures", fields), save)


@route(f"{ON_PATIENT}/withdraw", ENTER, form=True)
def withdraw(trial: str, patient: str) -> Answer:
    def save(values: Values) -> Entered:
        return conduct.withdraw(
            database(),
            trial,
            patient,
            reason=values["reason"],
            date=values["date"],
            seen=values["seen"],
        )

    fields = [
        Field("date", "Date of withdrawal", hint=PARTIAL_HINT),
        reason_field("Why the patient left."),
    ]
    advice = "For a death, or an end of treatment with follow-up going on, record an event instead."
    return patient_form(
        own_file(trial, patient), "Withdraw", Form("Record the withdrawal", fields), save, advice
    )

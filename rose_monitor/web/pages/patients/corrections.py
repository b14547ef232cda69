"""Forms for mending an entry. Each needs a reason, and the old value stays in the history."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from rose_monitor import conduct
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.arguments import required_reason
from rose_monitor.conduct.patients.caseload import PatientFile
from rose_monitor.conduct.patients.changing import Entered
from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.patients.edits import milestone_field
from rose_monitor.patients.measures import find_measure
from rose_monitor.protocol.model import ARMS
from rose_monitor.web.blocks import Block, Field, Form, Links
from rose_monitor.web.forms import (
    PARTIAL_HINT,
    YES_NO,
    Answer,
    Values,
    form_page,
    hidden,
    reason_field,
)
from rose_monitor.web.page import done, links_to
from rose_monitor.web.pages.patients.caseload import EVENT_NAMES, timeline
from rose_monitor.web.pages.patients.forms import (
    ADVERSE_DETAILS,
    COHORT_NAMES,
    measure_field,
    own_file,
    patient_form,
    response_choices,
    site_field,
    stratum_fields,
)
from rose_monitor.web.routing import ON_PATIENT, address, database, route

CORRECT, ENTER = f"{ON_PATIENT}/correct", Permission.ENTER_DATA
VOID = Field("void", "It should not be in the record at all", "checkbox", optional=True)
WAS = "was."
T = TypeVar("T")


@route(CORRECT, ENTER, form=True)
def details(trial: str, patient: str) -> Answer:
    file = own_file(trial, patient)
    own, arms = file.patient, file.protocol.arms
    doses = {str(arm): f"{arms.label(arm)} ({arm} dose)" for arm in ARMS}
    fields = [
        Field("patient", "Patient ID", value=own.id),
        site_field(trial, own.site or ""),
        Field(
            "enrolled",
            "Date of enrollment",
            hint=PARTIAL_HINT,
            value=own.enrolled.as_given or "",
            optional=True,
        ),
        Field(
            "received",
            "Dose received, if not the one assigned",
            "select",
            value=own.received or "",
            choices={**doses, "none": "None"},
            optional=True,
        ),
        *stratum_fields(file.protocol, own.true_strata, optional=True),
    ]
    if own.randomized_in is None:
        fields += [
            Field("arm", "Dose assigned", "choice", value=own.arm, choices=doses),
            Field("cohort", "Cohort", "choice", value=file.cohort, choices=COHORT_NAMES),
        ]
    remove = links_to({"corrections.remove": "This patient should not be in the trial at all"})
    return _correction(
        file,
        "Correct the details",
        fields,
        _setting(trial, patient),
        after=[Links(remove, "list")] * (own.randomized_in is None),
    )


@route(f"{CORRECT}/remove", ENTER, form=True)
def remove(trial: str, patient: str) -> Answer:
    def submit(values: Values) -> Answer:
        conduct.correct(
            database(), trial, patient, void=True, reason=values["reason"], seen=values["seen"]
        )
        return done(f"The record of {patient} is void.", address("caseload.listing"))

    file = own_file(trial, patient)
    form = Form(
        "Void the whole record",
        [reason_field("What was wrong."), hidden("seen", file.patient.version)],
        is_grave=True,
    )
    advice = (
        "This is for a patient who was entered in error. For one who left, record a withdrawal."
    )
    return form_page(f"Void the record: {file.patient.id}", form, submit, advice, timeline(file))


@route(f"{CORRECT}/assessment/<int:number>", ENTER, form=True)
def assessment(trial: str, patient: str, number: int) -> Answer:
    file = own_file(trial, patient)
    old = _found(each for each in file.patient.assessments if each.number == number)
    choices = response_choices(file.protocol) if old.kind == "response" else YES_NO
    fields = [
        Field(
            f"{old.kind}_date",
            "Date of the assessment",
            hint=PARTIAL_HINT,
            value=old.when.as_given or "",
            optional=not old.when.stated,
        ),
        Field(
            old.kind,
            old.kind.capitalize(),
            "choice",
            value=old.value,
            choices=choices | {old.value: choices.get(old.value, old.value)},
        ),
        VOID,
    ]
    save = _setting(
        trial, patient, {old.kind: ""}, date=old.when.partial or old.when.day, was=old.value
    )
    return _correction(file, "Correct an assessment", fields, save)


@route(f"{CORRECT}/event/<text:kind>", ENTER, form=True)
def event(trial: str, patient: str, kind: str) -> Answer:
    file = own_file(trial, patient)
    old = _found(each for each in file.patient.milestones if each.kind == kind)
    day, cause = milestone_field(old.kind), milestone_field(old.kind, "cause")
    fields = [
        Field(day, "Date", hint=PARTIAL_HINT, value=str(old.when)),
        Field(cause, "Cause", value=old.cause or "", optional=True),
        VOID,
    ]
    return _correction(
        file,
        f"Correct the {EVENT_NAMES[kind].lower()}",
        fields,
        _setting(trial, patient, {day: ""}),
    )


@route(f"{CORRECT}/withdrawal", ENTER, form=True)
def withdrawal(trial: str, patient: str) -> Answer:
    file = own_file(trial, patient)
    old = _found(filter(None, [file.patient.withdrawal]))
    day = Field(
        "withdrawal_date",
        "Date of withdrawal",
        hint=PARTIAL_HINT,
        value=old.when.as_given or "",
        optional=not old.when.stated,
    )
    return _correction(
        file, "Correct the withdrawal", [day, VOID], _setting(trial, patient, {"withdrawn": "no"})
    )


@route(f"{CORRECT}/adverse-event/<int:number>", ENTER, form=True)
def adverse(trial: str, patient: str, number: int) -> Answer:
    def save(changed: dict[str, str], values: Values) -> Entered:
        said: dict[str, Any] = {**changed, "void": bool(values["void"]), "seen": values["seen"]}
        return conduct.adverse(
            database(),
            trial,
            patient,
            term=old.term,
            date=old.onset.as_given,
            reason=required_reason(values["reason"]),
            **said,
        )

    file = own_file(trial, patient)
    old = _found(each for each in file.patient.adverse_events if each.number == number)
    words = {None: "", True: "yes", False: "no"}
    stored = {
        "grade": str(old.grade),
        "serious": words[old.serious],
        "related": words[old.related],
        "action": old.action or "",
    }
    fields = [
        replace(each, value=stored[each.name], optional=not stored[each.name])
        for each in ADVERSE_DETAILS
    ]
    about = (
        f"{old.term}, from {old.onset}. To change the term or the onset, take it out and add it "
        "again."
    )
    return _correction(file, "Correct an adverse event", [*fields, VOID], save, about)


@route(f"{CORRECT}/measure/<int:number>", ENTER, form=True)
def measure(trial: str, patient: str, number: int) -> Answer:
    def save(changed: dict[str, str], values: Values) -> Entered:
        value = "" if values["void"] else values[field.name]
        return conduct.measure(
            database(),
            trial,
            patient,
            {old.measure: value},
            date=old.when.as_given,
            reason=required_reason(values["reason"]),
            seen=values["seen"],
        )

    file = own_file(trial, patient)
    old = _found(each for each in file.patient.measurements if each.number == number)
    field = replace(
        measure_field(find_measure(old.measure, file.protocol), old.value), optional=False
    )
    return _correction(file, "Correct a measure", [field, VOID], save, f"Measured: {old.when}.")


Save = Callable[[dict[str, str], Values], Entered]


def _correction(
    file: PatientFile,
    title: str,
    fields: Sequence[Field],
    save: Save,
    *before: Block,
    after: Sequence[Block] = (),
) -> Answer:
    """Only the boxes that were changed are saved, so that a stale form undoes nobody's entry."""
    boxes = [each for each in fields if each is not VOID]

    def save_changes(values: Values) -> Entered:
        changed = {e.name: values[e.name] for e in boxes if values[e.name] != values[WAS + e.name]}
        if not (changed or values["void"]):
            raise EntryError(
                "Nothing in the form was changed.", "Change what is wrong.", field=boxes[0].name
            )
        return save(changed, values)

    as_shown = [hidden(WAS + each.name, each.value) for each in boxes]
    form = Form("Save the correction", [*fields, reason_field("What was wrong."), *as_shown])
    return patient_form(file, title, form, save_changes, *before, after=after)


def _setting(
    trial: str, patient: str, voiding: dict[str, str] | None = None, **picking: Any
) -> Save:
    def save(changed: dict[str, str], values: Values) -> Entered:
        new = voiding if voiding and values["void"] else changed
        return conduct.correct(
            database(),
            trial,
            patient,
            values=new,
            reason=values["reason"],
            seen=values["seen"],
            **picking,
        )

    return save


def _found(matches: Iterable[T]) -> T:
    for each in matches:
        return each
    raise NotFoundError("That entry is not in the record. Someone may have just taken it out.")

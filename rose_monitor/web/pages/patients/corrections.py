"""Forms for mending an entry. Each needs a reason, and the old value stays in the history."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from flask import request

from rose_monitor import conduct
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.caseload import PatientFile
from rose_monitor.conduct.patients.changing import Entered
from rose_monitor.conduct.patients.entry import mend
from rose_monitor.errors import EntryError, StaleError
from rose_monitor.patients.fields import read_id
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.kinds.details import Detail
from rose_monitor.web.blocks import Block, Field, Form, Links
from rose_monitor.web.forms import (
    PARTIAL_HINT,
    Answer,
    Values,
    check_date,
    form_page,
    hidden,
    reason_field,
)
from rose_monitor.web.page import done, links_to
from rose_monitor.web.pages.patients.caseload import timeline
from rose_monitor.web.pages.patients.forms import (
    COHORT_NAMES,
    box_for,
    own_file,
    patient_form,
    site_field,
    stratum_fields,
)
from rose_monitor.web.routing import ON_PATIENT, address, database, route

CORRECT, ENTER = f"{ON_PATIENT}/correct", Permission.ENTER_DATA
VOID = Field("void", "It should not be in the record at all", "checkbox", optional=True)
WAS = "was."


@route(CORRECT, ENTER, form=True)
def details(trial: str, patient: str) -> Answer:
    def save(changed: dict[str, str], values: Values) -> Entered:
        return conduct.correct(
            database(), trial, patient, values=changed, reason=values["reason"], seen=values["seen"]
        )

    file = own_file(trial, patient)
    own, arms = file.patient, file.protocol.arms
    doses = {str(arm): f"{arms.label(arm)} ({arm} dose)" for arm in arms}
    fields = [
        Field("patient", "Patient ID", value=own.id, check=read_id),
        site_field(trial, own.site or ""),
        Field(
            "enrolled",
            "Date of enrollment",
            hint=PARTIAL_HINT,
            value=own.enrolled.as_given or "",
            optional=True,
            check=check_date,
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
            *stratum_fields(
                file.protocol, own.strata_as_randomized, optional=True, as_randomized=True
            ),
        ]
    remove = links_to({"corrections.remove": "This patient should not be in the trial at all"})
    return _correction(
        file,
        "Correct the details",
        fields,
        save,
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


def _declare(kind: Kind[Any]) -> None:
    place = {None: "", "number": "/<int:key>"}.get(kind.key, "/<text:key>")

    @route(f"{CORRECT}/{kind.slug}{place}", ENTER, form=True, name=kind.slug)
    def correct(trial: str, patient: str, key: object = None) -> Answer:
        def save(changed: dict[str, str], values: Values) -> Entered:
            words, reason = None if values["void"] else changed, values["reason"]
            return mend(
                database(), trial, patient, kind, key, words, reason=reason, seen=values["seen"]
            )

        file = own_file(trial, patient)
        record = kind.keyed(file.patient, key)
        # A voided record's number can be given to the next, and a stale form must not follow it.
        which = hidden(f"{WAS}record", json.dumps(kind.likeness(record)))
        if request.form.get(which.name, which.value) != which.value:
            raise StaleError(
                f"The {kind.noun} that this form showed has since been changed or voided, so "
                "nothing was saved.",
                f"Go to the page of {file.patient.id}, and choose the entry again.",
            )
        boxes = kind.boxes(record, file.protocol).items()
        fields = [_filled(detail, getattr(record, name)) for name, detail in boxes]
        void = replace(VOID, stands_in_for=[each.name for each in fields])
        return _correction(
            file, f"Correct the {kind.title(record).lower()}", [*fields, void, which], save
        )


def _filled(detail: Detail, stored: object) -> Field:
    value = detail.word(stored)
    must_stay = bool(value) and (detail.is_needed or detail.name.endswith("date"))
    return replace(box_for(detail), value=value, optional=not must_stay)


for _kind in KINDS:
    _declare(_kind)


Save = Callable[[dict[str, str], Values], Entered]


def _correction(
    file: PatientFile,
    title: str,
    fields: Sequence[Field],
    save: Save,
    *,
    after: Sequence[Block] = (),
) -> Answer:
    """Only the boxes that were changed are saved, so that a stale form undoes nobody's entry."""
    boxes = [each for each in fields if each.kind != "hidden" and each.name != VOID.name]

    def save_changes(values: Values) -> Entered:
        changed = {e.name: values[e.name] for e in boxes if values[e.name] != values[WAS + e.name]}
        if not (changed or values["void"]):
            raise EntryError(
                "Nothing in the form was changed.", "Change what is wrong.", field=boxes[0].name
            )
        return save(changed, values)

    as_shown = [hidden(WAS + each.name, each.value) for each in boxes]
    form = Form("Save the correction", [*fields, reason_field("What was wrong."), *as_shown])
    return patient_form(file, title, form, save_changes, after=after)

"""The form for each kind of record that is newly learned of a patient."""

from typing import Any

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.changing import Entered
from rose_monitor.conduct.patients.entry import enter
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.web.blocks import Form
from rose_monitor.web.forms import Answer, Values, reason_field
from rose_monitor.web.pages.patients.forms import box_for, own_file, patient_form
from rose_monitor.web.routing import ON_PATIENT, database, route

IRREGULAR_PATHS = {"measure": "measures", "withdrawal": "withdraw"}


def _declare(kind: Kind[Any]) -> None:
    path, prompts = IRREGULAR_PATHS.get(kind.slug, kind.slug), kind.prompts

    @route(f"{ON_PATIENT}/{path}", Permission.ENTER_DATA, form=True, name=kind.slug)
    def add(trial: str, patient: str) -> Answer:
        def save(values: Values) -> Entered:
            words = {e.name: values[e.name] for e in questions if values[e.name].strip()}
            return enter(
                database(),
                trial,
                patient,
                kind,
                words,
                reason=values["reason"],
                seen=values["seen"],
            )

        file = own_file(trial, patient)
        questions = kind.questions(file.protocol)
        reason = reason_field(prompts.reason, optional=not prompts.needs_reason)
        form = Form(prompts.button, [*map(box_for, questions), reason])
        return patient_form(file, prompts.title, form, save, prompts.advice)


for _kind in KINDS:
    _declare(_kind)

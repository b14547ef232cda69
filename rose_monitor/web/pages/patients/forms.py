"""What every form about one patient shares."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.arguments import calendar
from rose_monitor.conduct.patients.caseload import PatientFile, patient_file
from rose_monitor.conduct.patients.changing import Entered
from rose_monitor.errors import NotPermittedError
from rose_monitor.patients.fields import AS_RANDOMIZED, TRUE_LEVEL, read_site
from rose_monitor.patients.kinds.details import Detail
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import COHORTS
from rose_monitor.user_text import folded
from rose_monitor.web.blocks import Block, Field, Form, Link, Links
from rose_monitor.web.forms import PARTIAL_HINT, Answer, Values, form_page, hidden
from rose_monitor.web.page import done
from rose_monitor.web.pages.patients.caseload import history, timeline
from rose_monitor.web.routing import address, database, person

LATEST_CHANGES = 5
COHORT_NAMES = {each: each.capitalize() for each in COHORTS.values}


def own_file(trial: str, patient: str) -> PatientFile:
    """Someone who is a statistician too still enters data only for their own sites."""
    file = patient_file(database(), trial, patient)
    if not person().reach(Permission.ENTER_DATA, trial).covers(file.patient.site):
        raise NotPermittedError("That patient is not at a site of yours.")
    return file


def patient_form(
    file: PatientFile,
    title: str,
    form: Form,
    save: Callable[[Values], Entered],
    *before: Block,
    after: Sequence[Block] = (),
) -> Answer:
    """It carries the version of the patient that it showed, and saves over no other."""

    def submit(values: Values) -> Answer:
        entered = save(values)
        message = "Saved." if entered.changed else "Nothing changed: the record already says this."
        return done(message, address("caseload.one", patient=entered.patient), entered.warnings)

    return form_page(
        f"{title}: {file.patient.id}",
        replace(form, fields=[*form.fields, hidden("seen", file.patient.version)]),
        submit,
        *before,
        after=[
            *after,
            Links([Link(f"Back to {file.patient.id}", address("caseload.one"))], "list"),
        ],
        when_stale=[history(file, LATEST_CHANGES), timeline(file)],
    )


def box_for(detail: Detail) -> Field:
    box = Field(
        detail.name,
        detail.label,
        hint=detail.hint,
        choices=dict(detail.choices),
        optional=not detail.is_needed,
        check=lambda text: detail.read(text, calendar()),
    )
    if detail.holds == "date":
        return replace(box, hint=f"{PARTIAL_HINT} {detail.hint}".strip())
    if detail.holds == "tick":
        return replace(box, kind="checkbox")
    if detail.choices:
        return replace(box, kind="choice" if detail.holds == "word" else "select")
    return box


def stratum_fields(
    protocol: Protocol, values: Values, *, optional: bool = False, as_randomized: bool = False
) -> list[Field]:
    return [
        Field(
            (AS_RANDOMIZED if as_randomized else TRUE_LEVEL) + name,
            f"Stratum {name}{', as randomized' * as_randomized}",
            "select",
            value=values.get(name, ""),
            choices={each: each for each in levels},
            optional=optional and name not in values,
        )
        for name, levels in protocol.strata.items()
    ]


def site_field(trial: str, value: str = "") -> Field:
    sites = person().reach(Permission.ENTER_DATA, trial).sites
    if sites is None:
        return Field(
            "site",
            "Site",
            hint="As its coordinators' role has it, so that they can see the patient.",
            value=value,
            optional=True,
            check=read_site,
        )
    choices = {value if folded(each) == folded(value) else each: each for each in sites}
    return Field(
        "site",
        "Site",
        "select",
        value=value or (sites[0] if len(sites) == 1 else ""),
        choices=choices,
    )


def under(prefix: str, values: Values) -> dict[str, str]:
    """The boxes of one kind that were filled in, by the rest of their names."""
    return {
        name.removeprefix(prefix): value
        for name, value in values.items()
        if name.startswith(prefix) and value.strip()
    }

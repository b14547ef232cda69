"""Mending an entry that was wrong. The new value stands at every cut-off."""

from collections.abc import Iterable
from dataclasses import replace

from rose_monitor.errors import EntryError
from rose_monitor.grammar import suggestion
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients import edits
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.fields import read_arm, read_cause, read_cohort, read_site, read_stratum
from rose_monitor.patients.model import (
    KINDS,
    MILESTONES,
    Assessment,
    Kind,
    Milestone,
    MilestoneKind,
    Patient,
)
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, PATIENT_FIELDS, is_not_known, words_for

FIELDS = (
    *PATIENT_FIELDS,
    "confirmed",
    "cohort",
    "stratum.NAME",
    *(edits.milestone_field(kind, part) for kind in MILESTONES for part in ("date", "cause")),
)


def check_fields(names: Iterable[str]) -> None:
    for name in names:
        if name not in FIELDS and not name.startswith("stratum."):
            offer = suggestion(name, FIELDS) or f" The fields: {', '.join(FIELDS)}."
            raise EntryError(f"Unknown field {name!r}.", offer.strip(), field="values")


class Picker:
    """Which of a patient's assessments a correction means."""

    def __init__(
        self, patient: Patient, protocol: Protocol, day: When | None, was: str | None
    ) -> None:
        self.patient, self.protocol, self.day, self.was = patient, protocol, day, was

    def one(self, kind: Kind) -> Assessment:
        matching = self._matching(kind)
        if len(matching) != 1:
            raise self._refusal(self.patient.assessed(kind))
        return matching[0]

    def voided(self) -> Patient | None:
        if self.day is None and self.was is None:
            return None
        matching = [self._matching(kind) for kind in KINDS]
        if max(map(len, matching)) != 1:
            raise self._refusal(list(self.patient.assessments))
        kept = (each for each in self.patient.assessments if [each] not in matching)
        return replace(self.patient, assessments=tuple(kept))

    def _matching(self, kind: Kind) -> list[Assessment]:
        words = words_for(kind, self.protocol)
        return [
            each
            for each in self.patient.assessed(kind)
            if (self.day is None or self.day.as_given in (each.when.partial, str(each.when.day)))
            and (self.was is None or words.meaning(self.was) == each.value)
        ]

    def _refusal(self, assessments: list[Assessment]) -> EntryError:
        if not assessments:
            return EntryError(
                f"{self.patient.id} has no such entry.",
                Remedy("Add it with {}.", Action("outcome")),
            )
        choices = "; ".join(f"{each.kind} {each.value} ({each.when})" for each in assessments)
        return EntryError(
            f"It is not clear which of {self.patient.id}'s assessments is meant: {choices}.",
            Remedy("Pick one with {}, or by its value with {}.", Input("date"), Input("was")),
        )


def with_values(
    patient: Patient, values: dict[str, str], picker: Picker, calendar: Calendar
) -> Patient:
    protocol = picker.protocol
    known = {name: value for name, value in values.items() if not is_not_known(value)}

    def when(name: str, present: When) -> When:
        if name in known:
            return calendar.when(known[name], name, is_start=name == "enrolled")
        return When(present.day, stated=False) if name in values else present

    if "patient" in values:
        patient = replace(patient, id=values["patient"])
    if "arm" in values:
        patient = replace(patient, arm=read_arm(values["arm"], protocol))
    if "received" in values:
        word = known.get("received")
        patient = replace(patient, received=word and words_for("received", protocol).read(word))
    if "site" in values:
        patient = replace(patient, site=read_site(known.get("site")))
    if "cohort" in values:
        patient = replace(
            patient, cohort=read_cohort(known["cohort"]) if "cohort" in known else None
        )
    strata = (name for name in values if name.startswith("stratum."))
    levels = (read_stratum(name.partition(".")[2], known.get(name), protocol) for name in strata)
    patient = edits.with_strata(patient, dict(levels))
    patient = replace(patient, enrolled=when("enrolled", patient.enrolled))
    for kind in KINDS:
        if kind in values and kind not in known:
            patient = edits.with_corrected(patient, picker.one(kind), None)
        elif kind in values or f"{kind}_date" in values:
            old = picker.one(kind)
            value = words_for(kind, protocol).read(known[kind]) if kind in known else old.value
            new = replace(old, value=value, when=when(f"{kind}_date", old.when))
            patient = edits.with_corrected(patient, old, new)
    if "confirmed" in values:
        is_confirmed = words_for("confirmed", protocol).read(values["confirmed"]) != NO
        for each in patient.assessments:
            if each.number == picker.one("response").number:
                patient = edits.with_corrected(patient, each, replace(each, confirmed=is_confirmed))
    for milestone in MILESTONES:
        patient = _with_milestone(patient, milestone, values, calendar)
    if "withdrawn" in values and words_for("withdrawn", protocol).read(values["withdrawn"]) == NO:
        return replace(patient, withdrawal=None)
    if "withdrawn" in values or "withdrawal_date" in values:
        if patient.withdrawal is None:
            raise EntryError(
                f"{patient.id} has not withdrawn.", Remedy("Record it with {}.", Action("withdraw"))
            )
        withdrawn = when("withdrawal_date", patient.withdrawal.when)
        patient = replace(patient, withdrawal=replace(patient.withdrawal, when=withdrawn))
    return patient


def _with_milestone(
    patient: Patient, kind: MilestoneKind, values: dict[str, str], calendar: Calendar
) -> Patient:
    day, cause = (edits.milestone_field(kind, part) for part in ("date", "cause"))
    milestone = next((each for each in patient.milestones if each.kind == kind), None)
    if day in values and is_not_known(values[day]):
        return edits.with_milestone(patient, kind, None)
    if day in values:
        when = calendar.when(values[day], day, is_start=kind == "first-dose")
        milestone = Milestone(kind, when, milestone.cause if milestone else None)
    if cause in values:
        if milestone is None:
            raise EntryError(
                f"{patient.id} has no {kind}.",
                Remedy("Record it with {}.", Action("event")),
                field=cause,
            )
        milestone = replace(milestone, cause=read_cause(values[cause]))
    return edits.with_milestone(patient, kind, milestone)

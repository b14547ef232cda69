"""Brings a patient's events, strata, measures and cohort into line with a file."""

from collections.abc import Callable
from dataclasses import replace

from rose_monitor.errors import EntryError
from rose_monitor.patients import adverse, edits, measures
from rose_monitor.patients.fields import read_stratum
from rose_monitor.patients.model import MILESTONES, Cohort, Milestone, MilestoneKind, Patient
from rose_monitor.patients.reconciling.revision import Revision
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, YES

_MILESTONE_FIELDS = {
    kind: tuple(edits.milestone_field(kind, part) for part in ("date", "cause", "known_by"))
    for kind in MILESTONES
}


class EvidenceReconciliation(Revision):
    """A blank erases nothing."""

    def __init__(
        self, stored: Patient, said: FilePatient, protocol: Protocol, undated: When
    ) -> None:
        super().__init__(stored, undated)
        self._said, self._protocol = said, protocol
        for kind in MILESTONES:
            self._milestone(kind)
        self._strata()
        self._measurements()
        if said.events:
            self._events()

    def place_in_cohort(self, cohort_of: Callable[[Patient], Cohort], *, is_new: bool) -> None:
        """A cohort that holds already is left to the dates, so a late decision is still heeded."""
        said = self._said.details.get("cohort")
        if said and said != (holds := cohort_of(self.patient)):
            if not is_new:
                self._note("cohort", holds, said)
            self.patient = replace(self.patient, cohort=said)

    def _milestone(self, kind: MilestoneKind) -> None:
        day_field, cause_field, _ = fields = _MILESTONE_FIELDS[kind]
        day, cause, known_by = map(self._said.details.get, fields)
        if not (day or cause):
            return
        when = self._when(day, known_by)
        stored = next((each for each in self.patient.milestones if each.kind == kind), None)
        if stored:
            when = self._redated(day_field, stored.when, when)
            if cause and stored.cause not in (None, cause):
                self._note(cause_field, stored.cause, cause)
            cause = cause or stored.cause
        elif not day:
            raise EntryError(
                f"{self.patient.id} has a {cause_field}, and no {day_field}.",
                "Fill in the date, or clear the cause.",
            )
        self.patient = edits.with_milestone(self.patient, kind, Milestone(kind, when, cause))

    def _strata(self) -> None:
        for field, level in self._said.details.items():
            if field.startswith("stratum."):
                name, _ = read_stratum(field.partition(".")[2], None, self._protocol)
                if (stored := self.patient.true_strata.get(name)) not in (None, level):
                    self._note(f"stratum.{name}", stored, level)
                self.patient = edits.with_strata(self.patient, {name: level})

    def _measurements(self) -> None:
        for each in self._said.measured:
            measure = measures.find_measure(each.measure, self._protocol)
            when = self._when(each.when)
            stored = measures.stored_at(self.patient, measure, when)
            if stored and stored.value != each.value:
                self._note(_dated(f"measure.{measure.id}", "on", when), stored.value, each.value)
            self.patient = measures.with_value(self.patient, measure, each.value, when)

    def _events(self) -> None:
        known = adverse.by_key(self.patient)
        for report in self._said.events:
            name = _dated(report.term, "from", report.onset)
            if stored := known.get(adverse.event_key(report.term, report.onset)):
                for detail, value in adverse.corrections(stored, report).items():
                    was = getattr(stored, detail)
                    self._note(f"{name}, {detail}", _in_words(was), _in_words(value))
            elif report.grade is None:
                raise EntryError(
                    f"{self.patient.id}'s {name} has no grade.", "Fill it in, from 1 to 5."
                )
        self.patient = adverse.with_events(self.patient, self._said.events)


def _dated(what: str, preposition: str, when: When) -> str:
    return f"{what} {preposition} {when}" if when.stated else what


def _in_words(value: object) -> object:
    if isinstance(value, bool):
        return YES if value else NO
    return "not known" if value is None else value

"""What an import would write, worked out before any of it is."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Literal

from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.checks import (
    Edit,
    check_consistent,
    check_toxicity_is_entered,
    surprises,
)
from rose_monitor.patients.kinds.assessment import ASSESSED
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import loses_response, outcome_of
from rose_monitor.patients.reconciling.cautions import cautions
from rose_monitor.patients.reconciling.changes import UPDATE, Change
from rose_monitor.patients.reconciling.events import EventCounts, event_counts, remark_on_events
from rose_monitor.patients.reconciling.past import Past
from rose_monitor.patients.reconciling.revision import Cohorts, Revision
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.patients.roster import Roster
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol

Rows = Literal["patients", "assessments", "records", "export"]
"""What a file's rows are."""


@dataclass(frozen=True)
class Contents:
    """What a file says, and how much it claims to."""

    statements: Sequence[FilePatient]
    rows: Rows
    fields: Collection[str]
    """Those that its columns feed."""
    is_complete: bool
    without_records: Collection[str]
    """The patients who have only rows that hold no record."""


@dataclass
class _Effect:
    """What one patient's rows would do."""

    said: FilePatient
    old: Patient | None = None
    edit: Edit | None = None
    changes: list[Change] = field(default_factory=list)
    remarks: list[tuple[Notice, str]] = field(default_factory=list)
    events: dict[str, int] = field(default_factory=dict)
    keeps_other_assessments: bool = False
    problem: Notice | None = None


class ImportPlan:
    """`undated` is when the file's undated values were known."""

    def __init__(
        self,
        protocol: Protocol,
        stored: Sequence[Patient],
        roster: Roster,
        past_ids: frozenset[str],
        undated: When,
        cohorts: Cohorts,
        pasts: defaultdict[int, Past],
        contents: Contents,
    ) -> None:
        self.edits: list[Edit] = []
        self.changes: list[Change] = []
        """Those that need a reason."""
        self.updates: list[Change] = []
        self.problems: list[Notice] = []
        self._protocol, self._roster, self._past_ids = protocol, roster, past_ids
        self._stored, self._undated = {each.number: each for each in stored}, undated
        self._stored_ids, self._cohorts = {each.id for each in stored}, cohorts
        self._pasts, self._contents, self._rows = pasts, contents, contents.rows
        self._effects: list[_Effect] = []
        self._admitted: dict[str, tuple[int, str]] = {}
        self._gather(list(map(self._effect, [*contents.statements, *self._unmentioned()])))

    @property
    def added(self) -> list[Patient]:
        return [new for old, new in self.edits if old is None]

    @property
    def events(self) -> EventCounts:
        counts = Counter[str]()
        for effect in self._effects:
            counts.update(effect.events)
        return EventCounts(**counts)

    @property
    def _statements(self) -> list[FilePatient]:
        return [effect.said for effect in self._effects]

    @property
    def unchanged(self) -> int:
        """Of the patients in the file."""
        return sum(e.edit is None for e in self._effects[: len(self._contents.statements)])

    def _unmentioned(self) -> list[FilePatient]:
        """Those of whom the file says nothing, where that means that they have no such records."""
        contents = self._contents
        is_whole_list = contents.is_complete and contents.rows in ("records", "assessments")
        ids = self._stored_ids if is_whole_list else self._stored_ids & {*contents.without_records}
        return [FilePatient(each, 0) for each in sorted(ids - {e.id for e in contents.statements})]

    def _fields_of(self, said: FilePatient) -> Collection[str]:
        fields = self._contents.fields
        is_absent = self._rows == "assessments" and not said.row
        return [each for each in ASSESSED if each in fields] if is_absent else fields

    def retake(self, followed_up: Sequence[Patient]) -> None:
        """Plan afresh for these stored patients alone, whose enrollments are as they were."""
        now = {each.number: each for each in followed_up}
        for number in now.keys() & self._stored.keys():
            self._pasts[number].add_follow_up(self._stored[number], now[number])
        self._stored |= now
        self._gather(
            [self._effect(e.said) if e.old and e.old.number in now else e for e in self._effects]
        )

    def warnings(self) -> list[Notice]:
        notices = surprises(self._protocol, self.edits)
        about = defaultdict(list)
        for remark, whom in (each for effect in self._effects for each in effect.remarks):
            about[remark].append(whom)
        notices += (Notice(f"{e.cause}: {named(whom)}.", e.remedy) for e, whom in about.items())
        after = self._stored | {new.number: new for _, new in self.edits}
        notices += cautions(self._protocol, self._statements, after.values())
        if kept := [each.said.id for each in self._effects if each.keeps_other_assessments]:
            void = Action("correct", Input("values", "response="), Input("date", "DATE"))
            notices.append(
                Notice(
                    f"Stored assessments that are not in this file were kept, for {named(kept)}.",
                    Remedy(
                        "If one was deleted or redated at the source, void it with {}. If the file "
                        "is the whole list, give {}.",
                        void,
                        Input("complete"),
                    ),
                )
            )
        return notices

    def _gather(self, effects: list[_Effect]) -> None:
        self._effects = effects
        self.edits = [each.edit for each in effects if each.edit]
        changes = [change for each in effects for change in each.changes]
        self.changes = [each for each in changes if each.kind != UPDATE]
        self.updates = [each for each in changes if each.kind == UPDATE]
        self.problems = [each.problem for each in effects if each.problem]
        if self._rows != "export":  # That may hold some from before the protocol derived them.
            self._check_toxicity()

    def _effect(self, said: FilePatient) -> _Effect:
        try:
            return self._reconciled(said)
        except EntryError as error:
            return _Effect(said, problem=self._located(said, error.notice))

    def _located(self, said: FilePatient, problem: Notice) -> Notice:
        def is_refused(part: FilePatient) -> bool:
            try:
                self._reconciled(part)
            except EntryError as error:
                return error.cause == problem.cause
            return False

        rows = said.rows_at_fault(is_refused)
        return problem.prefixed(f"Row{'s' * (len(rows) > 1)} {' and '.join(map(str, rows))}: ")

    def _reconciled(self, said: FilePatient) -> _Effect:
        self._check_format(said)
        old, endpoint = self._stored.get(self._roster.get(said.id) or 0), self._protocol.endpoint
        if old is None and self._rows == "records":
            raise EntryError(
                f"{said.id} is not enrolled.",
                Remedy("Enroll them first. To pass over such rows, give {}.", Input("known_only")),
            )
        start = old or self._new_patient(said)
        revision = Revision(start, said, self._protocol, self._undated, self._pasts[start.number])
        revision.reconcile(self._cohorts, is_new=old is None, is_export=self._rows == "export")
        fields, is_complete = self._fields_of(said), self._contents.is_complete
        if old:
            revision.guard_corrections()
            revision.see_to_the_rest(fields, is_complete=is_complete)
        new = revision.patient
        check_consistent(self._protocol, old, new)
        remark_on_events(revision, has_flags="is_emergent" in fields)
        effect = _Effect(said, old, remarks=revision.remarks, events=event_counts(said, start, new))
        if new != old:
            effect.edit, effect.changes = (old, new), revision.changes
            if old and loses_response(old, new, endpoint):
                effect.changes.append(
                    Change(new.id, "outcome", "responder", outcome_of(new, endpoint))
                )
        if old is None and said.id in self._past_ids:
            effect.changes.append(Change(said.id, "patient", "voided or renamed", "enrolled again"))
        if self._rows == "assessments" and not is_complete:
            in_file = len(said.dated.get("response", ()))
            effect.keeps_other_assessments = 0 < in_file < len(new.assessed("response"))
        return effect

    def _check_toxicity(self) -> None:
        try:
            for old, new in self.edits if self._protocol.event_rule else ():
                check_toxicity_is_entered(self._protocol, old, new)
        except EntryError as error:
            template = "Import the file without its toxicities. To skip their column, give {}."
            terms = [Input("map", "toxicity=")]
            if any(each.history("toxicity") for each in self._statements):
                template += " To skip their histories, give {}."
                terms.append(Input("map", "toxicity_history="))
            template += " Import the events themselves with {}."
            remedy = Remedy(template, *terms, Input("adverse_events"))
            self.problems.append(Notice(error.cause, remedy))

    def _check_format(self, said: FilePatient) -> None:
        """A patient who came in without the ID's format must not come in again with it."""
        plain = said.unformatted_id
        if plain in self._stored_ids and said.id not in self._stored_ids:
            raise EntryError(
                f"The sheet shows {said.id} for {plain}, who is already enrolled as {plain}.",
                Remedy(
                    "If they are one patient, give {}, or mend the stored ID with {}.",
                    Input("value", f"patient:{said.id}={plain}"),
                    Action("correct", Input("values", f"patient={said.id}")),
                ),
            )

    def _new_patient(self, said: FilePatient) -> Patient:
        if said.id not in self._admitted:
            self._admitted[said.id] = self._roster.admit(said.id)
        number, patient_id = self._admitted[said.id]
        if "arm" not in said.details:
            raise EntryError(
                f"{patient_id} is not enrolled, and the file gives no arm.",
                Remedy(
                    "Import the arms first. If they are in this file, give {}. To pass over such "
                    "rows, give {}.",
                    Input("map", "arm=COLUMN"),
                    Input("known_only"),
                ),
            )
        details = said.details
        undated = When(details.get("enrolled_known_by", self._undated).day, stated=False)
        return Patient(number, patient_id, details["arm"], undated, details.get("site"))

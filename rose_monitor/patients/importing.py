"""What an import would write, worked out before any of it is."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.adverse import is_before
from rose_monitor.patients.checks import (
    Edit,
    check_consistent,
    check_toxicity_is_entered,
    surprises,
)
from rose_monitor.patients.edits import loses_response
from rose_monitor.patients.import_cautions import cautions
from rose_monitor.patients.model import Cohort, Patient
from rose_monitor.patients.outcome import outcome_of
from rose_monitor.patients.reconciling import Reconciliation
from rose_monitor.patients.reconciling_evidence import EvidenceReconciliation
from rose_monitor.patients.revision import Change
from rose_monitor.patients.roster import Roster
from rose_monitor.patients.statement import FilePatient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol

Rows = Literal["patients", "assessments", "events", "export"]
"""What a file's rows are."""


@dataclass(frozen=True)
class EventCounts:
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    before_first_dose: int = 0


class ImportPlan:
    """`undated` is when the file's undated values were known."""

    def __init__(
        self,
        protocol: Protocol,
        stored: Sequence[Patient],
        roster: Roster,
        past_ids: frozenset[str],
        undated: When,
        cohort_of: Callable[[Patient], Cohort],
    ) -> None:
        self.edits: list[Edit] = []
        self.changes: list[Change] = []
        self.problems: list[Notice] = []
        self._protocol, self._roster, self._past_ids = protocol, roster, past_ids
        self._stored, self._undated = {each.number: each for each in stored}, undated
        self._stored_ids, self._cohort_of = {each.id for each in stored}, cohort_of
        self._statements: Sequence[FilePatient] = ()
        self._with_others_stored: list[str] = []
        self._events = Counter[str]()

    @property
    def added(self) -> list[Patient]:
        return [new for old, new in self.edits if old is None]

    @property
    def events(self) -> EventCounts:
        return EventCounts(**self._events)

    def take(self, statements: Sequence[FilePatient], rows: Rows) -> None:
        self._statements = statements
        for said in statements:
            try:
                patient = self._reconciled(said, rows)
            except EntryError as error:
                self.problems.append(error.notice.prefixed(f"Row {said.row}: "))
                continue
            in_file = len(said.dated.get("response", ()))
            if rows == "assessments" and 0 < in_file < len(patient.assessed("response")):
                self._with_others_stored.append(said.id)
        if rows != "export":  # That may hold some from before the protocol derived them.
            self._check_toxicity()

    def warnings(self) -> list[Notice]:
        notices = surprises(self._protocol.endpoint, self.edits)
        after = self._stored | {new.number: new for _, new in self.edits}
        notices += cautions(self._protocol, self._statements, after.values())
        if kept := self._with_others_stored:
            void = Action("correct", Input("values", "response="), Input("date", "DATE"))
            notices.append(
                Notice(
                    f"Stored assessments that are not in this file were kept, for {named(kept)}.",
                    Remedy("If one was deleted or redated at the source, void it with {}.", void),
                )
            )
        return notices

    def _reconciled(self, said: FilePatient, rows: Rows) -> Patient:
        self._check_format(said)
        old, endpoint = self._stored.get(self._roster.get(said.id) or 0), self._protocol.endpoint
        if old is None and rows == "events":
            raise EntryError(
                f"{said.id} is not enrolled.",
                Remedy("Enroll them first. To pass over such rows, give {}.", Input("known_only")),
            )
        start = old or self._new_patient(said)
        results = Reconciliation(start, said, endpoint, self._undated)
        evidence = EvidenceReconciliation(results.patient, said, self._protocol, self._undated)
        evidence.place_in_cohort(self._cohort_of, is_new=old is None)
        new = evidence.patient
        check_consistent(old, new)
        if said.events:
            self._count_events(said, start, new)
        if new != old:
            self.edits.append((old, new))
            self.changes += results.changes + evidence.changes
            if old and loses_response(old, new, endpoint):
                self.changes.append(
                    Change(new.id, "outcome", "responder", outcome_of(new, endpoint))
                )
        if old is None and said.id in self._past_ids:
            self.changes.append(Change(said.id, "patient", "voided or renamed", "enrolled again"))
        return new

    def _count_events(self, said: FilePatient, old: Patient, new: Patient) -> None:
        added = len(new.adverse_events) - len(old.adverse_events)
        changed = sum(a != b for a, b in zip(old.adverse_events, new.adverse_events, strict=False))
        first_dose = new.first_dose
        self._events.update(
            added=added,
            changed=changed,
            unchanged=len(said.events) - added - changed,
            before_first_dose=sum(is_before(each.onset, first_dose) for each in said.events),
        )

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
        number, patient_id = self._roster.admit(said.id)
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

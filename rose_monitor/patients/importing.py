"""What an import would write, worked out before any of it is."""

from collections.abc import Iterable, Sequence

from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.checks import Edit, check_consistent, surprises
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling import Change, Reconciliation
from rose_monitor.patients.roster import Roster
from rose_monitor.patients.statement import FilePatient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol


class ImportPlan:
    """`undated` is when the file's undated values were known."""

    def __init__(
        self,
        protocol: Protocol,
        stored: Sequence[Patient],
        roster: Roster,
        past_ids: frozenset[str],
        undated: When,
    ) -> None:
        self.edits: list[Edit] = []
        self.changes: list[Change] = []
        self.problems: list[Notice] = []
        self._protocol, self._roster, self._past_ids = protocol, roster, past_ids
        self._stored, self._undated = {each.number: each for each in stored}, undated
        self._stored_ids = {each.id for each in stored}
        self._with_others_stored: list[str] = []

    @property
    def added(self) -> list[Patient]:
        return [new for old, new in self.edits if old is None]

    def take(self, statements: Iterable[FilePatient], *, rows_are_assessments: bool) -> None:
        for said in statements:
            try:
                patient = self._reconciled(said)
            except EntryError as error:
                self.problems.append(error.notice.prefixed(f"Row {said.row}: "))
                continue
            in_file = len(said.dated["response"])
            if rows_are_assessments and 0 < in_file < len(patient.assessed("response")):
                self._with_others_stored.append(said.id)

    def warnings(self) -> list[Notice]:
        notices = surprises(self._protocol.endpoint, self.edits)
        if kept := self._with_others_stored:
            void = Action("correct", Input("values", "response="), Input("date", "DATE"))
            notices.append(
                Notice(
                    f"Stored assessments that are not in this file were kept, for {named(kept)}.",
                    Remedy("If one was deleted or redated at the source, void it with {}.", void),
                )
            )
        return notices

    def _reconciled(self, said: FilePatient) -> Patient:
        self._check_format(said)
        old = self._stored.get(self._roster.get(said.id) or 0)
        start = old or self._new_patient(said)
        merged = Reconciliation(start, said, self._protocol.endpoint, self._undated)
        check_consistent(old, merged.patient)
        if merged.patient != old:
            self.edits.append((old, merged.patient))
            self.changes += merged.changes
        if old is None and said.id in self._past_ids:
            self.changes.append(Change(said.id, "patient", "voided or renamed", "enrolled again"))
        return merged.patient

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
        known_by = said.details.get("enrolled_known_by", self._undated).day
        return Patient(number, patient_id, said.details["arm"], When(known_by, stated=False))

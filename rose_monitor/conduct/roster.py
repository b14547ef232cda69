"""A trial's patients by ID, on guard against slips."""

import re

from rose_monitor.analysis.deviations import is_enrolled_after_selection
from rose_monitor.analysis.patient import Patient
from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.grammar import named
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.store.records import TrialRecord
from rose_monitor.user_text import checked, folded

MAX_PATIENTS = 100_000
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


class Roster:
    def __init__(self, record: TrialRecord) -> None:
        self._record = record
        self._last_number = record.last_patient
        self._patients = {patient.id: patient for patient in record.patients}
        self._ids_by_likeness = {_likeness(each): each for each in self._patients}

    def get(self, patient_id: str) -> Patient | None:
        """The patient with exactly this ID. One that is only nearly it is refused."""
        if patient_id not in self._patients:
            self._refuse_slip(patient_id)
        return self._patients.get(patient_id)

    def find(self, patient: str) -> Patient:
        patient_id = checked("The patient ID", patient)
        if found := self.get(patient_id):
            return found
        raise NotFoundError(
            f"There is no patient {patient_id} in {self._record.id}. Check the ID with "
            "`rose patients`, or enroll them first."
        )

    def resembles_someone(self, patient_id: str) -> bool:
        return _likeness(patient_id) in self._ids_by_likeness

    def release(self, patient: Patient) -> None:
        del self._patients[patient.id], self._ids_by_likeness[_likeness(patient.id)]

    def admit(self, patient: str) -> tuple[int, str]:
        """The number and tidy ID of a patient who is new to the trial."""
        patient_id = checked("The patient ID", patient)
        if is_not_known(patient_id):
            raise EntryError(f"{patient_id!r} stands for a missing value, and cannot be an ID.")
        if self.get(patient_id):
            raise EntryError(
                f"Patient {patient_id} is already enrolled. To mend the entry, use `rose correct`."
            )
        self.check_room(len(self._ids_by_likeness) + 1)
        self._ids_by_likeness[_likeness(patient_id)] = patient_id
        self._last_number += 1
        return self._last_number, patient_id

    @staticmethod
    def check_room(patients: int) -> None:
        if patients > MAX_PATIENTS:
            raise EntryError(f"A trial holds at most {MAX_PATIENTS:,} patients. Check the IDs.")

    def _refuse_slip(self, patient_id: str) -> None:
        if other := self._ids_by_likeness.get(_likeness(patient_id)):
            raise EntryError(
                f"Patient ID {patient_id!r} differs from {other!r} only in case, spaces, dashes or "
                "zeros, which is likely a slip. Use the same spelling, or a plainly different ID."
            )


def enrollment_flags(record: TrialRecord, added: list[Patient]) -> list[str]:
    """What is off plan about enrollments that are recorded all the same."""
    flags = []
    total, planned = len(record.patients) + len(added), record.protocol.design.total
    if added and total > planned:
        flags.append(f"The trial now has {total} patients, past the {planned} planned.")
    if late := [each.id for each in added if is_enrolled_after_selection(each, record.decisions)]:
        flags.append(f"Enrolled after a selection was decided: {named(late)}.")
    return flags


def _likeness(patient_id: str) -> str:
    return _LEADING_ZEROS.sub("", _DASHES.sub("-", folded(patient_id))).removesuffix(".0")

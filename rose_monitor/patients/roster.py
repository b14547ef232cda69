"""A trial's patient IDs, on guard against slips."""

import re
from collections.abc import Mapping
from functools import lru_cache

from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.notices import Action, Remedy
from rose_monitor.patients.fields import read_id
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.user_text import folded

MAX_PATIENTS = 100_000
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
_TEXT_FORMULA = re.compile(r'^="(.*)"$')


class Roster:
    """`numbers` has the present IDs. `last_number` counts voided patients too."""

    def __init__(self, numbers: Mapping[str, int], last_number: int) -> None:
        self._numbers, self._last_number = dict(numbers), last_number
        self._ids_by_likeness = {likeness(each): each for each in numbers}

    def get(self, patient_id: str) -> int | None:
        """The number of the patient with exactly this ID. One that is only nearly it is refused."""
        other = self._ids_by_likeness.get(likeness(patient_id))
        if patient_id not in self._numbers and other:
            raise EntryError(
                f"Patient ID {patient_id!r} differs from {other!r} only in case, spaces, dashes or "
                "zeros, which is likely a slip.",
                "Use the same spelling, or a plainly different ID.",
                field="patient",
            )
        return self._numbers.get(patient_id)

    def resembles_someone(self, patient_id: str) -> bool:
        return likeness(patient_id) in self._ids_by_likeness

    def release(self, patient_id: str) -> None:
        del self._numbers[patient_id], self._ids_by_likeness[likeness(patient_id)]

    def admit(self, patient: str) -> tuple[int, str]:
        """The number and tidy ID of a patient who is new to the trial."""
        patient_id = read_id(patient)
        if is_not_known(patient_id):
            raise EntryError(
                f"{patient_id!r} stands for a missing value, and cannot be an ID.", field="patient"
            )
        if self.get(patient_id):
            raise EntryError(
                f"Patient {patient_id} is already enrolled.",
                Remedy("To mend the entry, use {}.", Action("correct")),
                field="patient",
            )
        check_room(len(self._numbers) + 1)
        self._last_number += 1
        self._numbers[patient_id] = self._last_number
        self._ids_by_likeness[likeness(patient_id)] = patient_id
        return self._last_number, patient_id


def no_such_patient(patient_id: str, trial: str, *, at_own_sites: bool) -> NotFoundError:
    return NotFoundError(
        f"There is no patient {patient_id} in {trial}{' at your sites' * at_own_sites}.",
        Remedy("Check the ID with {}, or enroll them first.", Action("patients")),
        field="patient",
    )


def check_room(patients: int) -> None:
    if patients > MAX_PATIENTS:
        raise EntryError(f"A trial holds at most {MAX_PATIENTS:,} patients.", "Check the IDs.")


@lru_cache(maxsize=16)  # Admitting a patient asks several times in a row.
def likeness(patient_id: str) -> str:
    """The same for IDs that differ only in case, spaces, kind of dash or leading zeros."""
    bare = _TEXT_FORMULA.sub(r"\1", folded(patient_id))  # As a CSV guards the zeros of 007.
    return _LEADING_ZEROS.sub("", _DASHES.sub("-", bare)).removesuffix(".0")

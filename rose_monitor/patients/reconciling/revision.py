"""A stored patient on the way to what a file says, with each stored value that is given up."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from rose_monitor.patients.fields import read_stratum, with_strata
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.withdrawal import WITHDRAWALS
from rose_monitor.patients.model import Cohort, Patient
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class Change:
    """A stored value that the file differs from. It needs a reason."""

    patient: str
    field: str
    old: str
    new: str
    kind: str = "correction"

    def __str__(self) -> str:
        return f"{self.patient}, {self.field}: was {self.old}, now {self.new} ({self.kind})"


class Revision:
    """`undated` is when the file's undated values were known."""

    def __init__(
        self, stored: Patient, said: FilePatient, protocol: Protocol, undated: When
    ) -> None:
        self.patient, self.said, self.protocol, self._undated = stored, said, protocol, undated
        self.changes: list[Change] = []

    def reconcile(self, cohort_of: Callable[[Patient], Cohort], *, is_new: bool) -> None:
        self._enrollment()
        # Whether a plain "no" says anything new depends on whether the patient has withdrawn.
        for kind in sorted(KINDS, key=lambda kind: kind is not WITHDRAWALS):
            kind.reconcile(self)
        self._strata()
        # A cohort that holds already is left to the dates, so a late decision is still heeded.
        said = self.said.details.get("cohort")
        if said and said != (holds := cohort_of(self.patient)):
            if not is_new:
                self.note("cohort", holds, said)
            self.patient = replace(self.patient, cohort=said)

    def note(self, field: str, old: object, new: object, kind: str = "correction") -> None:
        self.changes.append(Change(self.patient.id, field, str(old), str(new), kind))

    def when(self, said: When | None, known_by: When | None = None) -> When:
        if said and said.partial and known_by:
            return replace(said, day=max(said.earliest, min(said.day, known_by.day)))
        return said or (When(known_by.day, stated=False) if known_by else self._undated)

    def redated(self, field: str, stored: When, said: When) -> When:
        if not said.stated:
            # Knowing of an undated record earlier tells more about it; later tells nothing.
            return said if not stored.stated and said.day < stored.day else stored
        if stored.is_same_date(said):
            return stored
        if stored.stated:
            self.note(field, stored, said)
        return said

    def _enrollment(self) -> None:
        details = self.said.details
        for field in ("arm", "site", "received"):
            stored, said = getattr(self.patient, field), details.get(field)
            if said in (None, self.patient.dose_received if field == "received" else stored):
                continue
            if stored is not None:
                self.note(field, stored, said)
            self.patient = replace(self.patient, **{field: details[field]})
        when = self.when(details.get("enrolled"), details.get("enrolled_known_by"))
        enrolled = self.redated("enrolled", self.patient.enrolled, when)
        if enrolled is not self.patient.enrolled:
            self.patient = replace(self.patient, enrolled=enrolled)

    def _strata(self) -> None:
        for field, level in self.said.details.items():
            if field.startswith("stratum."):
                name, _ = read_stratum(field.partition(".")[2], None, self.protocol)
                if (stored := self.patient.true_strata.get(name)) not in (None, level):
                    self.note(f"stratum.{name}", stored, level)
                self.patient = with_strata(self.patient, {name: level})


def lists_responses(changes: Iterable[Change]) -> bool:
    """Beside the list of arms, stored responses would be a tally of the result."""
    return any(each.field.startswith(("response", "outcome")) for each in changes)

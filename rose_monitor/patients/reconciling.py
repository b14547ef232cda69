"""Brings a stored patient into line with what a file says. A blank erases nothing."""

from dataclasses import dataclass, replace

from rose_monitor.patients import edits
from rose_monitor.patients.model import KINDS, Assessment, Kind, Patient, Withdrawal
from rose_monitor.patients.outcome import (
    best_assessment,
    follows,
    is_response,
    needs_window,
    outcome_of,
)
from rose_monitor.patients.statement import FilePatient, Finding
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import NO, YES, is_progression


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


class Reconciliation:
    """`undated` is when the file's undated values were known."""

    def __init__(
        self, stored: Patient, said: FilePatient, endpoint: Endpoint, undated: When
    ) -> None:
        self.patient = stored
        self.changes: list[Change] = []
        self._said, self._endpoint, self._undated = said, endpoint, undated
        self._enrollment()
        self._withdrawal()
        for kind in KINDS:
            if not self.patient.assessed(kind):
                for value, when in said.history(kind):
                    self.patient = edits.with_assessment(self.patient, kind, value, when)
            if kind in said.overall:
                self._overall(kind, said.overall[kind])
            for finding in said.dated[kind]:
                self._dated(kind, finding)
        if edits.loses_response(stored, self.patient, endpoint):
            self._note("outcome", "responder", outcome_of(self.patient, endpoint))

    def _note(self, field: str, old: object, new: object, kind: str = "correction") -> None:
        self.changes.append(Change(self.patient.id, field, str(old), str(new), kind))

    def _when(self, said: When | None, known_by: When | None = None) -> When:
        if said and said.partial and known_by:
            return replace(said, day=max(said.earliest, min(said.day, known_by.day)))
        return said or (When(known_by.day, stated=False) if known_by else self._undated)

    def _redated(self, field: str, stored: When, said: When) -> When:
        if not said.stated:
            # Knowing of an undated record earlier tells more about it; later tells nothing.
            return said if not stored.stated and said.day < stored.day else stored
        if stored.is_same_date(said):
            return stored
        if stored.stated:
            self._note(field, stored, said)
        return said

    def _enrollment(self) -> None:
        details = self._said.details
        for field in ("arm", "site", "received"):
            stored, said = getattr(self.patient, field), details.get(field)
            if said in (None, self.patient.dose_received if field == "received" else stored):
                continue
            if stored is not None:
                self._note(field, stored, said)
            self.patient = replace(self.patient, **{field: details[field]})
        when = self._when(details.get("enrolled"), details.get("enrolled_known_by"))
        enrolled = self._redated("enrolled", self.patient.enrolled, when)
        self.patient = replace(self.patient, enrolled=enrolled)

    def _withdrawal(self) -> None:
        details, withdrawal = self._said.details, self.patient.withdrawal
        if not details.keys() & {"withdrawn", "withdrawal_date"}:
            return
        when = self._when(details.get("withdrawal_date"), details.get("withdrawal_known_by"))
        if details.get("withdrawn") == NO:
            if withdrawal:
                self._note("withdrawn", YES, NO)
            withdrawal = None
        else:
            withdrawal = withdrawal or Withdrawal(when, details.get("withdrawal_reason"))
            when = self._redated("withdrawal_date", withdrawal.when, when)
            withdrawal = replace(withdrawal, when=when)
        self.patient = replace(self.patient, withdrawal=withdrawal)

    def _dated(self, kind: Kind, finding: Finding) -> None:
        when = self._when(finding.when)
        stored = edits.assessed_at(self.patient, kind, when)
        if stored is None:
            self.patient = edits.with_assessment(self.patient, kind, finding.value, when)
        elif stored.value != finding.value:
            self._note(f"{kind} on {when}", stored.value, finding.value)
            self._correct(stored, replace(stored, value=finding.value))

    def _overall(self, kind: Kind, finding: Finding) -> None:
        best, when = best_assessment(self.patient, kind, self._endpoint), self._when(finding.when)
        added = edits.with_assessment(self.patient, kind, finding.value, when)
        if best is None:
            self.patient = added
            return
        same_day = edits.assessed_at(self.patient, kind, when)
        is_later = when.day > best.when.day and same_day is None
        old, new = _described(best.value, best.when), _described(finding.value, when)
        if finding.value != best.value and self._says_no_more(kind, finding.value, best):
            return
        if finding.value == best.value:
            if same_day and same_day.value == best.value:
                return
            if is_later and when.stated and best.when.stated and self._is_provisional(best):
                self._note(kind, old, new, "new assessment")
                self.patient = added
                return
            if same_day is None:
                redated = self._redated(f"{kind}_date", best.when, when)
                self._make_result(best, replace(best, when=redated))
                return
        if is_later and best_assessment(added, kind, self._endpoint) == added.assessments[-1]:
            self._note(kind, old, new, "new assessment")
            self.patient = added
        else:
            self._note(kind, old, new)
            target = same_day or best
            result = replace(target, value=finding.value, when=when if when.stated else target.when)
            self._make_result(target, result)

    def _says_no_more(self, kind: Kind, value: str, best: Assessment) -> bool:
        """Whether a plain yes or no only repeats what the stored category already says."""
        if value == YES:
            return is_response(best.value, self._endpoint)
        is_non_responder = outcome_of(self.patient, self._endpoint) == "non-responder"
        return kind == "response" and value == NO and is_non_responder

    def _is_provisional(self, best: Assessment) -> bool:
        """Whether the same value at a later date is news: longer follow-up with no event."""
        if best.kind == "toxicity":
            return best.value == NO
        return needs_window(best.value, self._endpoint)

    def _make_result(self, old: Assessment, result: Assessment) -> None:
        """Correct one assessment, and void whichever others would outrank or block it."""
        self._correct(old, result)
        while True:
            best = best_assessment(self.patient, result.kind, self._endpoint)
            if best is None or best.value == result.value:
                return
            progressions = (
                e for e in self.patient.assessed(result.kind) if is_progression(e.value)
            )
            obstacle = next((each for each in progressions if follows(result, each)), best)
            self._note(obstacle.kind, _described(obstacle.value, obstacle.when), "void")
            self._correct(obstacle, None)

    def _correct(self, old: Assessment, new: Assessment | None) -> None:
        self.patient = edits.with_corrected(self.patient, old, new)


def _described(value: str, when: When) -> str:
    return f"{value} on {when}" if when.stated else value

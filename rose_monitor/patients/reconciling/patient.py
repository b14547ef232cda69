"""Brings a stored patient into line with what a file says. A blank erases nothing."""

from dataclasses import replace

from rose_monitor.patients import edits
from rose_monitor.patients.model import KINDS, Assessment, Kind, Patient, Withdrawal
from rose_monitor.patients.outcome import (
    best_assessment,
    first_response,
    follows,
    is_response,
    needs_window,
    outcome_of,
)
from rose_monitor.patients.reconciling.revision import Revision
from rose_monitor.patients.reconciling.statement import FilePatient, Finding
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import NO, YES, is_progression


class Reconciliation(Revision):
    def __init__(
        self, stored: Patient, said: FilePatient, endpoint: Endpoint, undated: When
    ) -> None:
        super().__init__(stored, undated)
        self._said, self._endpoint = said, endpoint
        self._enrollment()
        self._withdrawal()
        for kind in KINDS:
            for value, when, confirmed in () if stored.assessed(kind) else said.history(kind):
                self.patient = edits.with_assessment(
                    self.patient, kind, value, when, confirmed=confirmed
                )
            if kind in said.overall:
                self._overall(kind, said.overall[kind])
            for finding in said.dated.get(kind, ()):
                self._dated(kind, finding)
        self._confirm()

    def _confirm(self) -> None:
        said, endpoint = self._said, self._endpoint
        dated = said.dated.get("response", []) if said.is_confirmed else []
        meant = [edits.assessed_at(self.patient, "response", self._when(e.when)) for e in dated]
        if (overall := said.overall.get("response")) and is_response(overall.value, endpoint):
            # `yes` is a confirmed result, even where it is taken to repeat a stored category.
            is_news = overall.value == YES and not first_response(self.patient, endpoint)
            if said.is_confirmed or (is_news and endpoint.confirm_days):
                meant.append(best_assessment(self.patient, "response", endpoint))
        for each in meant:
            if each and each.value in endpoint.responses:
                self._correct(each, replace(each, confirmed=True))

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
        if enrolled is not self.patient.enrolled:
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
        if new and new.confirmed and new.value != old.value:  # Only the old value was confirmed.
            new = replace(new, confirmed=False)
        self.patient = edits.with_corrected(self.patient, old, new)


def _described(value: str, when: When) -> str:
    return f"{value} on {when}" if when.stated else value

"""Brings a patient's assessments into line with a file, which may give only the overall result."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from rose_monitor.patients.outcome import (
    as_read_for,
    best_assessment,
    first_response,
    follows,
    is_early_sd,
    is_response,
    needs_window,
    outcome_of,
)
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import NO, YES, is_progression

if TYPE_CHECKING:
    from rose_monitor.patients.kinds.assessment import Assessed, Assessment, Assessments
    from rose_monitor.patients.model import Patient
    from rose_monitor.patients.reconciling.revision import Revision
    from rose_monitor.patients.reconciling.statement import Finding


class AssessmentReconciliation:
    def __init__(self, kind: Assessments, revision: Revision, assessed: Assessed) -> None:
        self._kind, self._revision, self._assessed = kind, revision, assessed
        self._said = revision.said
        self._endpoint = as_read_for(assessed, revision.protocol.endpoint)

    @property
    def _patient(self) -> Patient:
        return self._revision.patient

    def reconcile(self) -> None:
        said, kind = self._said, self._assessed
        for value, when, confirmed in () if self._patient.assessed(kind) else said.history(kind):
            self._revision.patient = self._kind.added(
                self._patient, kind, value, when, confirmed=confirmed
            )
        if kind in said.overall:
            self._overall(kind, said.overall[kind])
        for finding in said.dated.get(kind, ()):
            self._dated(kind, finding)
        if kind != "toxicity":
            self._confirm(kind)

    def _confirm(self, kind: Assessed) -> None:
        said, endpoint = self._said, self._endpoint
        dated = said.dated.get(kind, []) if said.is_confirmed else []
        meant = [self._kind.at(self._patient, kind, self._revision.when(e.when)) for e in dated]
        if (overall := said.overall.get(kind)) and is_response(overall.value, endpoint):
            # `yes` is a confirmed result, even where it is taken to repeat a stored category.
            is_news = overall.value == YES and not first_response(self._patient, endpoint)
            if said.is_confirmed or (is_news and endpoint.confirm_days):
                meant.append(best_assessment(self._patient, kind, endpoint))
        for each in meant:
            if each and each.value in endpoint.responses:
                self._correct(each, replace(each, confirmed=True))

    def _dated(self, kind: Assessed, finding: Finding) -> None:
        when = self._revision.when(finding.when)
        stored = self._kind.at(self._patient, kind, when)
        if stored is None:
            self._revision.patient = self._kind.added(self._patient, kind, finding.value, when)
        elif stored.value != finding.value:
            self._revision.note(f"{kind} on {when}", stored.value, finding.value)
            self._correct(stored, replace(stored, value=finding.value))

    def _overall(self, kind: Assessed, finding: Finding) -> None:
        when = self._revision.when(finding.when)
        endpoint = self._as_the_file_ranks(kind, finding.value, when)
        best = best_assessment(self._patient, kind, endpoint)
        added = self._kind.added(self._patient, kind, finding.value, when)
        if best is None:
            self._revision.patient = added
            return
        same_day = self._kind.at(self._patient, kind, when)
        is_later = when.day > best.when.day and same_day is None
        old, new = _described(best.value, best.when), _described(finding.value, when)
        if finding.value != best.value and self._says_no_more(kind, finding.value, best):
            return
        if finding.value == best.value:
            if same_day and same_day.value == best.value:
                return
            if is_later and when.stated and best.when.stated and self._is_provisional(best):
                self._revision.note(kind, old, new, "new assessment")
                self._revision.patient = added
                return
            if same_day is None:
                redated = self._revision.redated(f"{kind}_date", best.when, when)
                self._make_result(best, replace(best, when=redated), endpoint)
                return
        if is_later and best_assessment(added, kind, endpoint) == self._kind.newest(added, kind):
            self._revision.note(kind, old, new, "new assessment")
            self._revision.patient = added
        else:
            self._revision.note(kind, old, new)
            target = same_day or best
            result = replace(target, value=finding.value, when=when if when.stated else target.when)
            self._make_result(target, result, endpoint)

    def _as_the_file_ranks(self, kind: Assessed, value: str, when: When) -> Endpoint:
        """A file that gives an early SD as the result ignores `sd_days`, and denies no later PD."""
        if not self._endpoint.sd_days:
            return self._endpoint
        plain = replace(self._endpoint, sd_days=None)
        best = best_assessment(self._patient, kind, plain)
        if best and best.value == value and not when.stated:
            when = best.when
        return plain if is_early_sd(value, when, self._patient, self._endpoint) else self._endpoint

    def _says_no_more(self, kind: Assessed, value: str, best: Assessment) -> bool:
        """Whether a plain yes or no only repeats what the stored category already says."""
        if value == YES:
            return is_response(best.value, self._endpoint)
        is_non_responder = outcome_of(self._patient, self._endpoint) == "non-responder"
        return kind != "toxicity" and value == NO and is_non_responder

    def _is_provisional(self, best: Assessment) -> bool:
        """Whether the same value at a later date is news: longer follow-up with no event."""
        if best.kind == "toxicity":
            return best.value == NO
        is_early = is_early_sd(best.value, best.when, self._patient, self._endpoint)
        return is_early or needs_window(best.value, self._endpoint)

    def _make_result(self, old: Assessment, result: Assessment, endpoint: Endpoint) -> None:
        """Correct one assessment, and void whichever others would outrank or block it."""
        self._correct(old, result)
        while True:
            best = best_assessment(self._patient, result.kind, endpoint)
            if best is None or best.value == result.value:
                return
            progressions = (
                e for e in self._patient.assessed(result.kind) if is_progression(e.value, endpoint)
            )
            obstacle = next((each for each in progressions if follows(result, each)), best)
            self._revision.note(obstacle.kind, _described(obstacle.value, obstacle.when), "void")
            self._correct(obstacle, None)

    def _correct(self, old: Assessment, new: Assessment | None) -> None:
        if new and new.confirmed and new.value != old.value:  # Only the old value was confirmed.
            new = replace(new, confirmed=False)
        patient = self._patient
        self._revision.patient = (
            self._kind.put(patient, new) if new else self._kind.without(patient, old)
        )


def _described(value: str, when: When) -> str:
    return f"{value} on {when}" if when.stated else value

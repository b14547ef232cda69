"""Whether a kept report is still the one to read.

A report is superseded when something has taken the place of it, or of what it reports. It is out of
date when nothing has, but the record has since changed in a way that it would have told of.
"""

from dataclasses import dataclass
from datetime import date
from math import inf

from sqlalchemy import Connection

from rose_monitor.analysis.looks.review import as_a_review_keeps
from rose_monitor.patients.cutoff import as_a_look_keeps
from rose_monitor.store.records.changes import have_data_changed
from rose_monitor.store.records.looks import load_outline
from rose_monitor.store.records.model import AnyFrozen, FrozenLook, FrozenReview, Signature
from rose_monitor.store.records.reading import load_protocols
from rose_monitor.store.records.reports import KeptReport, discarded_reports, kept_reports
from rose_monitor.store.snapshot import Snapshot

PROTOCOL_REPORT = "Locked protocol"
"""As every release has stored it. The only other report that is of no look is the status."""


@dataclass(frozen=True)
class Subject:
    """What a report is of. Its name will not do, since an amendment or a redo changes that."""

    kind: str
    slot: int | None = None


class Shelf:
    """A trial's kept reports, beside all that can overtake them. It holds no patient."""

    def __init__(self, connection: Connection, trial: str) -> None:
        self.trial = load_protocols(connection, trial)
        self._history = history = load_outline(connection, self.trial.id)
        frozen: list[AnyFrozen] = [*history.looks, *history.updates, *history.reviews]
        self._frozen = {each.stamp.entry: each for each in frozen}
        self._signatures = {each.target: each for each in history.signatures}
        self._discarded = discarded_reports(connection, self.trial.id)
        self.reports = kept_reports(connection, self.trial.id)

    def signature(self, report: KeptReport) -> Signature | None:
        return self._signatures.get(report.stamp.entry)

    def is_discarded(self, report: KeptReport) -> bool:
        return report.stamp.entry in self._discarded

    def subject(self, report: KeptReport) -> Subject:
        if (look := self._look(report)) is None:
            return Subject("protocol" if report.name == PROTOCOL_REPORT else "status")
        return Subject(look.kind, look.slot or None)

    def later(self, report: KeptReport) -> list[KeptReport]:
        """The newer reports of its subject. A draft takes the place only of another draft."""
        # Someone further west can make an earlier day's status after a later one.
        is_status = self.subject(report).kind == "status"
        return [
            each
            for each in self.reports
            if (is_status and each.day, each.stamp.entry)
            > (is_status and report.day, report.stamp.entry)
            and self.subject(each) == self.subject(report)
            and not self.is_discarded(each)
            and (self.signature(each) or not self.signature(report))
        ]

    def superseded(self, report: KeptReport) -> str | None:
        look, kind = self._look(report), self.subject(report).kind
        if look and look.retraction:
            return "its look was retracted"
        if look and look.is_redone_among(self._frozen.values()):
            return "its look was done again"
        if kind == "protocol" and (amended := self._amended(report)):
            return amended
        # Each day's status is a report of its own.
        if any(kind != "status" or each.day == report.day for each in self.later(report)):
            return "a newer report has taken its place"
        return None

    def outdated(self, report: KeptReport, snapshot: Snapshot | None) -> str | None:
        """The patients' data are looked at only if there is a snapshot to read them from."""
        look, kind = self._look(report), self.subject(report).kind
        # Once released, a status is the record of its day, and claims nothing of a later one.
        if kind == "protocol" or (kind == "status" and self.signature(report)):
            return None
        if amended := self._amended(report):
            return amended
        if any(entry > report.as_of_entry for entry in self._turns(report)):
            return "a look or a decision has been recorded or retracted since it was made"
        cutoff = look.cutoff if look else report.day
        if snapshot and self._has_changed(snapshot, look, cutoff, report.as_of_entry):
            return "data up to its cut-off have been corrected or added since it was made"
        return None

    def is_of_changed_data(self, report: KeptReport, snapshot: Snapshot) -> bool:
        """Whether its look was frozen on data that have changed, which no new report can mend."""
        look = self._look(report)
        return look is not None and self._has_changed(snapshot, look, look.cutoff, look.stamp.entry)

    def _has_changed(
        self, snapshot: Snapshot, look: AnyFrozen | None, cutoff: date, since: int
    ) -> bool:
        keeps = as_a_review_keeps if isinstance(look, FrozenReview) else as_a_look_keeps
        return have_data_changed(snapshot, self.trial.id, cutoff, since, keeps)

    def _look(self, report: KeptReport) -> AnyFrozen | None:
        return self._frozen.get(report.look_entry or 0)

    def _amended(self, report: KeptReport) -> str | None:
        latest = self.trial.versions[-1]
        if latest.stamp.entry > report.as_of_entry:
            return f"the protocol has since been amended, to version {latest.version}"
        return None

    def _turns(self, report: KeptReport) -> list[int]:
        """The audit entries of the looks and decisions that bear on it, and of their retractions.

        A draft lists them all. A release is meant to be followed by more, and is upset only by a
        decision on an earlier look, which can change what its own look finds.
        """
        decisions, look = self._history.decisions, self._look(report)
        if self.signature(report):
            place = (look.interim or inf) if isinstance(look, FrozenLook) else 0
            decisions = tuple(each for each in decisions if each.decision.place[0] < place)
        looks = () if self.signature(report) else (*self._history.looks, *self._history.updates)
        retractions = [e.retraction for e in decisions] + [e.retraction for e in looks]
        return [
            *(each.stamp.entry for each in decisions),
            *(each.stamp.entry for each in looks),
            *(each.stamp.entry for each in retractions if each),
        ]

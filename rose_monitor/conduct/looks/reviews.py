"""Safety reviews: frozen at any time, with no responses, and apart from the design's looks."""

from datetime import date

from rose_monitor.analysis.evidence.unrecorded import unrecorded
from rose_monitor.analysis.looks.later_changes import changed_since
from rose_monitor.analysis.looks.model import LookData
from rose_monitor.analysis.looks.review import (
    HeldReview,
    ReviewData,
    ReviewPreview,
    SafetyReview,
    arms_reviewed,
    as_a_review_keeps,
    review_safety,
    without_efficacy,
)
from rose_monitor.conduct.looks.requests import check_dated
from rose_monitor.conduct.looks.series import Series, data_at
from rose_monitor.protocol.model import Protocol
from rose_monitor.store.records.model import REVIEWS_AFTER, FrozenReview, TrialRecord, in_force
from rose_monitor.wording.evidence.concerns import concerns


class Reviews(Series[FrozenReview, HeldReview]):
    kind, name, noun = FrozenReview.kind, FrozenReview.name, FrozenReview.name

    def versions(self, record: TrialRecord) -> tuple[FrozenReview, ...]:
        return record.every_review_version

    def free_slot(self, record: TrialRecord) -> int:
        return max((each.slot for each in self.versions(record)), default=REVIEWS_AFTER) + 1

    def new_data(self, record: TrialRecord, cutoff: date) -> ReviewData:
        check_dated(map(without_efficacy, record.patients), cutoff)
        data = data_at(record, cutoff, as_a_review_keeps(record.patients, cutoff))
        decided = in_force(record.recorded_decisions)
        return ReviewData(
            **vars(data),
            alerts=record.alerts,
            answered_alerts=tuple(filter(decided.answers, record.watch_state.alerts)),
        )

    def find(self, protocol: Protocol, data: LookData) -> SafetyReview:
        return review_safety(protocol, data)

    def found_in(self, frozen: FrozenReview) -> SafetyReview:
        return frozen.review

    def who_counts(self, record: TrialRecord, data: LookData) -> ReviewPreview:
        return ReviewPreview(
            trial=record.id,
            name=self.name,
            cutoff=data.cutoff,
            protocol_version=len(record.versions),
            arms=arms_reviewed(record.protocol, data),
        )

    def seen_today(self, record: TrialRecord, frozen: FrozenReview) -> HeldReview:
        protocol, data = record.version(frozen.protocol_version).protocol, frozen.data
        return HeldReview(
            review=frozen.review,
            name=self.name,
            protocol=protocol,
            protocol_version=frozen.protocol_version,
            version=frozen.version,
            newly_held=False,
            alerts=data.alerts,
            answered_alerts=data.answered_alerts,
            changed_patients=changed_since(data, [*map(without_efficacy, record.patients)]),
            unrecorded=unrecorded(protocol, data.patients),
            concerns=tuple(concerns(protocol, data.patients, today=record.patients)),
        )


REVIEWS = Reviews()

"""Follow-up after the final look: frozen like a look, and never a new recommendation."""

from datetime import date
from typing import TYPE_CHECKING

from rose_monitor.analysis.evidence.unrecorded import is_followed_up, unrecorded
from rose_monitor.analysis.looks.doubts import doubts
from rose_monitor.analysis.looks.history import stopping_decision
from rose_monitor.analysis.looks.later_changes import HeldUpdate, changed_since
from rose_monitor.analysis.looks.model import FollowUp, LookData
from rose_monitor.conduct.looks.held import retracted_looks
from rose_monitor.conduct.looks.requests import (
    check_dated,
)
from rose_monitor.conduct.looks.series import Series, data_at
from rose_monitor.errors import LookError
from rose_monitor.notices import Action, Remedy
from rose_monitor.patients.cutoff import as_a_look_keeps
from rose_monitor.protocol.model import Protocol
from rose_monitor.store.records.model import FrozenUpdate, TrialRecord
from rose_monitor.store.tables import FINAL_LOOK
from rose_monitor.wording.evidence.concerns import concerns
from rose_monitor.wording.looks.doubts import doubt_notices

if TYPE_CHECKING:
    from rose_monitor.analysis.looks.preview import Preview


class Updates(Series[FrozenUpdate, HeldUpdate]):
    kind, name, noun = FrozenUpdate.kind, FrozenUpdate.name, "update"

    def versions(self, record: TrialRecord) -> tuple[FrozenUpdate, ...]:
        return record.every_update_version

    def free_slot(self, record: TrialRecord) -> int:
        return min((each.slot for each in self.versions(record)), default=FINAL_LOOK) - 1

    def new_data(self, record: TrialRecord, cutoff: date) -> LookData:
        if (final := record.look(None)) is None:
            raise LookError(
                "An update follows the final look.",
                Remedy("Hold that first, with {}.", Action("analyze", record.id, "final")),
            )
        if cutoff < (last := [final, *record.updates][-1].cutoff):
            raise LookError(f"The last cut-off was {last}.", "Use that or later.", field="cutoff")
        check_dated(record.patients, cutoff)
        return data_at(record, cutoff, as_a_look_keeps(record.patients, cutoff))

    def find(self, protocol: Protocol, data: LookData) -> FollowUp:
        from rose_monitor.analysis.looks.analyzing import follow_up

        return follow_up(protocol, data)

    def found_in(self, frozen: FrozenUpdate) -> FollowUp:
        return frozen.follow_up

    def who_counts(self, record: TrialRecord, data: LookData) -> "Preview":
        from rose_monitor.analysis.looks.preview import preview_update

        return preview_update(record.protocol, len(record.versions), data, self.name)

    def seen_today(self, record: TrialRecord, frozen: FrozenUpdate) -> HeldUpdate:
        final = record.look(None) or record.looks_at(frozen.stamp.entry)[-1]
        protocol = record.version(frozen.protocol_version).protocol
        return HeldUpdate(
            follow_up=frozen.follow_up,
            name=self.name,
            protocol=protocol,
            protocol_version=frozen.protocol_version,
            version=frozen.version,
            newly_held=False,
            unrecorded=unrecorded(protocol, frozen.data.patients),
            concerns=(
                *concerns(protocol, frozen.data.patients, today=record.patients),
                *doubt_notices(doubts(protocol.endpoint, frozen.data.patients_in_cohorts)),
            ),
            is_followed_up=is_followed_up(frozen.data.patients),
            recommendation=final.analysis.recommendation,
            final_cutoff=final.cutoff,
            decision=stopping_decision(record.decisions),
            changed_patients=changed_since(frozen.data, record.patients),
            retracted=retracted_looks(record),
            doses={patient.number: record.dose_of(patient) for patient in frozen.data.patients},
        )


UPDATES = Updates()

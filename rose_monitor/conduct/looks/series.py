"""What is frozen beside the design's looks, as often as needed: updates, and safety reviews.

Each is known by its cut-off, and numbered among those that stand.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Generic, TypeVar

from rose_monitor.analysis.looks.later_changes import HeldUpdate
from rose_monitor.analysis.looks.model import EDITION, LookData
from rose_monitor.analysis.looks.review import HeldReview, ReviewPreview
from rose_monitor.conduct.looks.requests import (
    REDO_NEEDS_REASON,
    LookRequest,
    check_as_previewed,
    latest_cutoff,
    redo_needs_reason,
)
from rose_monitor.conduct.transactions import appended, log_closed_access, read_back, verified
from rose_monitor.errors import LookError, NotFoundError
from rose_monitor.grammar import sentence_case, with_article
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling.provenance import failed_screening_by
from rose_monitor.protocol.model import Protocol
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import (
    Frozen,
    TrialRecord,
    latest_standing,
)
from rose_monitor.store.records.writing import NewLook, Result

if TYPE_CHECKING:
    from rose_monitor.analysis.looks.preview import Preview

Kept = TypeVar("Kept", bound=Frozen)
Held = TypeVar("Held", bound=HeldUpdate | HeldReview)


class Series(ABC, Generic[Kept, Held]):
    kind: str
    name: str
    noun: str
    """Its name, where that is short."""

    @abstractmethod
    def versions(self, record: TrialRecord) -> Sequence[Kept]:
        """The retracted ones too."""

    @abstractmethod
    def free_slot(self, record: TrialRecord) -> int: ...

    @abstractmethod
    def new_data(self, record: TrialRecord, cutoff: date) -> LookData:
        """It refuses a cut-off at which none can be held."""

    @abstractmethod
    def find(self, protocol: Protocol, data: LookData) -> Result: ...

    @abstractmethod
    def found_in(self, frozen: Kept) -> Result: ...

    @abstractmethod
    def who_counts(self, record: TrialRecord, data: LookData) -> "Preview | ReviewPreview": ...

    @abstractmethod
    def seen_today(self, record: TrialRecord, frozen: Kept) -> Held: ...

    def standing(self, record: TrialRecord) -> list[Kept]:
        return latest_standing(self.versions(record))

    def numbered(self, record: TrialRecord, number: int | None) -> tuple[int, Kept]:
        """By default, the latest."""
        if not (standing := self.standing(record)):
            raise NotFoundError(
                f"No {self.name} stands.",
                Remedy("Hold one with {} first.", Action("analyze", record.id, self.kind)),
            )
        number = len(standing) if number is None else number
        if not 1 <= number <= len(standing):
            raise NotFoundError(
                f"There is no {self.noun} {number}. The latest is {len(standing)}.", field="look"
            )
        return number, standing[number - 1]

    def hold(self, db: Database, trial: str, request: LookRequest) -> Held:
        def basis(record: TrialRecord) -> object:
            return len(record.versions), self._meant(record, request)[1]

        while True:
            record = verified(db, trial)
            held, data = self._meant(record, request)
            if held and not request.redo:
                return self.shown_again(db, record, held)
            if held and not request.reason:
                raise redo_needs_reason()
            version = len(record.versions)
            check_as_previewed(db, trial, request.seen, basis, (version, data))
            slot = held.slot if held else self.free_slot(record)
            result, old = self.find(record.protocol, data), self.found_in(held) if held else None
            new = NewLook(self.name, slot, version, data, result, record.sequence, old)
            if appended(db, record, new):
                after = read_back(db, record, new)
                stored = next(e for e in self.versions(after) if e.stamp.entry > record.sequence)
                return replace(self.seen_today(after, stored), newly_held=True)

    def preview(self, db: Database, trial: str, request: LookRequest) -> "Preview | ReviewPreview":
        record = verified(db, trial)
        held, data = self._meant(record, request)
        if held and not request.redo:
            raise LookError(
                f"{self._one} has been held at cut-off {held.cutoff}.",
                Remedy("To preview it on corrected data, give {}.", Input("redo")),
            )
        shown, what = self.who_counts(record, data), f"{self.name} at cut-off {data.cutoff}"
        log_closed_access(db, record.id, "analyze", f"dry run of the {what}")
        needs = (REDO_NEEDS_REASON,) * request.redo
        return replace(shown, needs_reason=needs, as_of_entry=record.sequence)

    def shown_again(self, db: Database, record: TrialRecord, held: Kept) -> Held:
        log_closed_access(db, record.id, "analyze", f"{self.name} at cut-off {held.cutoff}")
        return self.seen_today(record, held)

    @property
    def _one(self) -> str:
        return sentence_case(with_article(self.noun))

    def _meant(self, record: TrialRecord, request: LookRequest) -> tuple[Kept | None, LookData]:
        """The one that is meant, if it has been held, and the data that it would be held on now."""
        if request.look is not None:
            raise LookError(
                f"{self._one} is known by its cut-off.", Remedy("Leave out {}.", Input("look"))
            )
        standing = self.standing(record)
        last = standing[-1] if standing else None
        cutoff = request.cutoff or (last.cutoff if last and request.redo else latest_cutoff(record))
        held = next((each for each in standing if each.cutoff == cutoff), None)
        if held and not request.redo:
            return held, held.data
        if request.redo and (held is None or held is not last):
            raise LookError(
                f"Only the latest {self.noun} can be done again.",
                Remedy("Leave out {}.", Input("redo")),
            )
        data = self.new_data(record, cutoff)
        if held is None:
            return None, replace(data, reason=request.reason)
        again = *held.data.redo_reasons, request.reason or ""
        return held, replace(data, reason=held.data.reason, redo_reasons=again)


def data_at(record: TrialRecord, cutoff: date, patients: tuple[Patient, ...]) -> LookData:
    return LookData(
        interim=None,
        cutoff=cutoff,
        patients=patients,
        decisions=record.decisions,
        amendments=record.amendments,
        edition=EDITION,
        screen_failures=failed_screening_by(record.screen_failures, cutoff),
    ).knowing_of(record.patients)

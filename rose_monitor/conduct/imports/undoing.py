"""The corrections that undo the latest standing import."""

from dataclasses import dataclass

from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.grammar import count, named
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.patients.undoing import BuiltOnError, undone
from rose_monitor.store.audit.ledger import Draft, Event
from rose_monitor.store.records.imports import RecordedImport, last_entry_of, standing_imports
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.patients import patient_drafts
from rose_monitor.store.records.reading import find_trial, load_patients
from rose_monitor.store.snapshot import Snapshot


@dataclass(frozen=True)
class Undoing:
    record: TrialRecord
    drafts: list[Draft]


class LatestImport:
    """What it did to each patient. That is history, and so can be read with no lock."""

    def __init__(self, snapshot: Snapshot, trial: str, reason: str) -> None:
        trial = find_trial(snapshot.connection, trial).trial
        if not (standing := standing_imports(snapshot, trial)):
            raise NotFoundError("No import stands, so there is none to retract.")
        self.made: RecordedImport = standing[-1]
        self._why = Event(trial, "retract", reason=reason)
        before = {
            each.number: each for each in load_patients(snapshot.as_of(self.made.entry), trial)
        }
        after = load_patients(snapshot.as_of(last_entry_of(snapshot, self.made)), trial)
        pairs = ((before.get(each.number), each) for each in after)
        self._edits = [(old, new) for old, new in pairs if old != new]

    def undoing(self, record: TrialRecord) -> Undoing:
        present, built_on = {each.number: each for each in record.patients}, []
        drafts: list[Draft] = []
        for before, after in self._edits:
            now = present.get(after.number)
            try:
                drafts += patient_drafts(
                    self._why, now, undone(before, after, now, record.protocol)
                )
            except BuiltOnError:
                built_on.append((now or after).id)
        if built_on:
            raise EntryError(
                f"The {self.made.name} cannot be retracted: later entries rest on it, for "
                f"{named(built_on)}.",
                Remedy(
                    "Take those back first, or mend its values with {} or another import.",
                    Action("correct"),
                ),
            )
        return Undoing(record, drafts)

    def consequences(self, record: TrialRecord) -> tuple[Notice, ...]:
        added = sum(old is None for old, _ in self._edits)
        notices = [
            Notice(
                f"It added {count(added, 'patient')} and changed {len(self._edits) - added}. "
                "Retracting it voids those added, and puts back what it changed."
            )
        ]
        held = *record.looks, *record.updates, *record.reviews
        if any(each.stamp.entry > self.made.entry for each in held):
            notices.append(
                Notice(
                    "A look has been held since. It stays as it was frozen, and will say that its "
                    "data have changed.",
                    "Tell the statistician, who may redo it.",
                )
            )
        return tuple(notices)

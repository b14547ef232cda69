"""What an import says of the adverse events in its file: their numbers, and any doubts."""

from dataclasses import dataclass

from rose_monitor.notices import Notice
from rose_monitor.patients.adverse import emergent, precedes
from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.kinds.adverse_events.rows import MULTIPLE
from rose_monitor.patients.kinds.listed import Said
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling.revision import Revision
from rose_monitor.patients.reconciling.statement import FilePatient


@dataclass(frozen=True)
class EventCounts:
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    before_first_dose: int = 0
    removed: int = 0


def event_counts(said: FilePatient, old: Patient, new: Patient) -> dict[str, int]:
    events = said.listed.get(ADVERSE_EVENTS.attribute, ())
    if not events and old.adverse_events is new.adverse_events:
        return {}
    was, now = ({e.number: e for e in each.adverse_events} for each in (old, new))
    added = len(now.keys() - was.keys())
    changed = sum(was[number] != now[number] for number in was.keys() & now.keys())
    return {
        "added": added,
        "changed": changed,
        "unchanged": len(events) - added - changed,
        "before_first_dose": sum(precedes(e, new.first_dose) for e, _ in _as_stored(said, new)),
        "removed": len(was.keys() - now.keys()),
    }


def _as_stored(said: FilePatient, patient: Patient) -> list[tuple[AdverseEvent, Said]]:
    events = said.listed.get(ADVERSE_EVENTS.attribute, ())
    stored = ADVERSE_EVENTS.by_identity(patient) if events else {}
    return [(stored[ADVERSE_EVENTS.identity(each.when, each.values)], each) for each in events]


_OF_THE_FLAG = {
    True: Notice(
        "The file flags these events as treatment-emergent, but they are not counted here",
        "Check the days of the first dose and the end of treatment, and each event's first grade.",
    ),
    False: Notice(
        "The file does not flag these events as treatment-emergent, but they are counted here",
        "Check the days of the first dose and the end of treatment, and safety.follow_days.",
    ),
}
_OF_SEVERAL_ACTIONS = Notice(
    "The action is MULTIPLE, and the file does not say which, so none was stored",
    "Give each action a row of its own, or a column from AEACN1 to AEACN4.",
)


def remark_on_events(revision: Revision, *, has_flags: bool) -> None:
    patient = revision.patient
    saids = revision.said.listed.get(ADVERSE_EVENTS.attribute, ())
    if not (has_flags or any(MULTIPLE in each.beside for each in saids)):
        return
    counted = {each.number for each in emergent(patient, revision.protocol)}
    for event, said in _as_stored(revision.said, patient):
        if has_flags and (is_flagged := "is_emergent" in said.beside) != (event.number in counted):
            revision.remark(_OF_THE_FLAG[is_flagged], ADVERSE_EVENTS.called(event))
        if MULTIPLE in said.beside and not event.action:
            revision.remark(_OF_SEVERAL_ACTIONS, ADVERSE_EVENTS.called(event))

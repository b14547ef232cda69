"""How many of each dose's patients have had a watched event. Closed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from rose_monitor.arms import Arm, PerArm
from rose_monitor.patients.adverse import events_meeting
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol, Watch


@dataclass(frozen=True)
class WatchCount:
    """By the dose received."""

    treated: int
    patients: int
    alert_at: int | None
    crossed: bool

    @classmethod
    def of(cls, watch: Watch, arm: Arm, treated: int, patients: int) -> "WatchCount":
        alert_at = watch.alert_at(arm, treated)
        return cls(treated, patients, alert_at, alert_at is not None and patients >= alert_at)


WatchCounts = dict[str, PerArm[WatchCount]]
"""By the watch's ID."""


def watch_counts(protocol: Protocol, patients: Iterable[Patient]) -> WatchCounts:
    patients = list(patients)
    treated = Counter(each.dose_received for each in patients)
    return {
        watch.plan.id: PerArm(
            WatchCount.of(watch, arm, treated[arm], len(behind(protocol, watch, arm, patients)))
            for arm in protocol.arms
        )
        for watch in protocol.watches
    }


def behind(
    protocol: Protocol, watch: Watch, arm: Arm, patients: Iterable[Patient]
) -> list[Patient]:
    """Those who received this dose, and have had such an event."""
    return [
        each
        for each in patients
        if each.dose_received == arm and events_meeting(watch.plan.events, each, protocol)
    ]


@dataclass(frozen=True)
class WatchedEvent:
    watch: str
    patient: str
    received: str
    event: AdverseEvent


def watched_events(protocol: Protocol, patients: Sequence[Patient]) -> Iterator[WatchedEvent]:
    for watch, patient in product(protocol.watches, patients):
        for event in events_meeting(watch.plan.events, patient, protocol):
            yield WatchedEvent(watch.plan.id, patient.id, patient.dose_received, event)

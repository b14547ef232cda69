"""The patients whom a board will ask about, and each one's course in days. Closed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from rose_monitor.analysis.watching.counts import behind, watch_counts
from rose_monitor.arms import Arm
from rose_monitor.patients.adverse import since_first_dose
from rose_monitor.patients.dosing import start_of_treatment
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED


@dataclass(frozen=True)
class Profile:
    protocol: Protocol
    cutoff: date
    patient: Patient
    grounds: tuple[str, ...]
    """Why the patient has one."""

    @property
    def start(self) -> date | None:
        is_treated = self.patient.dose_received != UNTREATED
        return start_of_treatment(self.patient) if is_treated else None

    def day(self, when: date) -> int | None:
        """Day 1 is the start, and the day before it is -1."""
        if not (start := self.start):
            return None
        return (when - start).days + (when >= start)


def profiles(
    protocol: Protocol,
    patients: Sequence[Patient],
    cutoff: date,
    alerted: Collection[tuple[str, Arm]],
) -> list[Profile]:
    """`alerted` has each watch and dose with an alert. A boundary that is reached counts as one."""
    watched = {
        (name, arm): {e.number for e in behind(protocol, protocol.watch(name), arm, patients)}
        for name, arms in watch_counts(protocol, patients).items()
        for arm, found in arms.items()
        if found.crossed or (name, arm) in alerted
    }

    def grounds(patient: Patient) -> tuple[str, ...]:
        events = since_first_dose(patient)
        own = {
            "Died": patient.day_of("death") or any(each.is_fatal for each in events),
            "Serious event": any(each.serious for each in events),
        }
        alerts = (name for (name, _), numbers in watched.items() if patient.number in numbers)
        return (
            *(ground for ground, holds in own.items() if holds),
            *(f"Alert: {protocol.watch(name).plan.name}" for name in alerts),
        )

    return [Profile(protocol, cutoff, each, why) for each in patients if (why := grounds(each))]

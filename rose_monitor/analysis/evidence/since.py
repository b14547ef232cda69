"""The counts that a board compares from one report to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from rose_monitor.analysis.evidence.safety import safety_by_dose
from rose_monitor.analysis.watching.counts import watch_counts
from rose_monitor.arms import PerArm
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class LastSeen:
    """The look, update or safety review that the board last had before it."""

    name: str
    cutoff: date
    is_released: bool
    """False where no report has been released, and this is just the look before."""
    patients: Sequence[Patient]
    responders: PerArm[int] | None
    """None for a safety review, which has none."""


def harms(protocol: Protocol, patients: Sequence[Patient]) -> dict[str, PerArm[int]]:
    """Patients by dose received, for `deaths`, `serious` and each `watch.ID`."""
    safety = safety_by_dose(protocol, patients).arms.values()
    return {
        "deaths": PerArm(each.deaths for each in safety),
        "serious": PerArm(each.serious for each in safety),
        **{
            f"watch.{name}": PerArm(each.patients for each in arms.values())
            for name, arms in watch_counts(protocol, patients).items()
        },
    }

"""How much of each dose was taken, and how the tumours changed. Looks store these."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.arms import Arm, PerArm
from rose_monitor.patients.dosing import exposure
from rose_monitor.patients.model import Patient
from rose_monitor.patients.tumours import best_change
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class Dosing:
    """Of the patients who received one dose, and have dosing recorded."""

    patients: int
    median_days: float | None
    median_intensity: float | None
    reduced: int
    interrupted: int
    with_intensity: int
    """Fewer than `patients` where some were dosed in another unit than the protocol's."""


@dataclass(frozen=True)
class TumourChange:
    """Of the patients randomized to one arm who have a baseline and a later sum."""

    patients: int
    median_best: float | None
    best: tuple[float, ...]
    """Each one's, the greatest growth first."""


def dosing_by_dose(
    protocol: Protocol, patients: Sequence[Patient], cutoff: date
) -> PerArm[Dosing] | None:
    def on(arm: Arm) -> Dosing:
        own = (each for each in patients if each.dose_received == arm)
        found = [e for each in own if (e := exposure(each, arm, protocol.dosing, cutoff))]
        intensities = [each.intensity for each in found if each.intensity is not None]
        return Dosing(
            len(found),
            _median([each.days for each in found]),
            _median(intensities),
            sum(bool(each.reductions) for each in found),
            sum(bool(each.interruptions) for each in found),
            len(intensities),
        )

    return PerArm(map(on, protocol.arms)) if any(each.doses for each in patients) else None


def tumour_change_by_arm(
    protocol: Protocol, patients: Sequence[Patient]
) -> PerArm[TumourChange] | None:
    def on(arm: Arm) -> TumourChange:
        changes = (best_change(each, protocol.endpoint) for each in randomized_to(arm, patients))
        best = sorted((float(each) for each in changes if each is not None), reverse=True)
        return TumourChange(len(best), _median(best), tuple(best))

    return PerArm(map(on, protocol.arms)) if any(each.tumour_sizes for each in patients) else None


def _median(values: Sequence[float]) -> float | None:
    return float(median(values)) if values else None

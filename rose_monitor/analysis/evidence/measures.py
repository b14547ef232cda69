"""The protocol's measures and strata, summarised."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import mean, quantiles

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.arms import Arm, PerArm
from rose_monitor.patients.kinds.measurement import Measurement
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Arms, Measure, Protocol
from rose_monitor.protocol.vocabulary import NO, YES

BASELINES_FROM_EDITION = 3
"""Earlier looks took the latest value of every measure."""


@dataclass(frozen=True)
class Summary:
    patients: int
    known: int
    median: float | None = None
    quartiles: tuple[float, ...] | None = None
    range: tuple[float, ...] | None = None
    mean: float | None = None
    counts: dict[str, int] | None = None
    """By level, for a measure that is no number."""


def is_by_dose_received(measure: Measure) -> bool:
    """Like safety, and unlike the rest, which count among the randomized by their arm."""
    return measure.role in ("tolerability", "exposure")


def value_of(measure: Measure, patient: Patient, edition: int) -> Measurement | None:
    """The one value that counts for a patient."""
    is_baseline = measure.role == "baseline" and edition >= BASELINES_FROM_EDITION
    return patient.baseline(measure.id) if is_baseline else patient.measured(measure.id)


def with_late_baseline(measure: Measure, patients: Sequence[Patient]) -> list[str]:
    """The patients whose baseline may have been taken on treatment."""
    values = ((each, each.baseline(measure.id)) for each in patients)
    return [each.id for each, value in values if value and not each.is_before_treatment(value)]


def counted_on(arm: Arm, measure: Measure, patients: Sequence[Patient]) -> list[Patient]:
    if is_by_dose_received(measure):
        return [each for each in patients if each.dose_received == arm]
    return randomized_to(arm, patients)


def measure_by_arm(
    arms: Arms, measure: Measure, patients: Sequence[Patient], edition: int
) -> PerArm[Summary]:
    return PerArm(
        summarise_measure(measure, counted_on(a, measure, patients), edition) for a in arms
    )


def dropped_strata(protocol: Protocol, patients: Sequence[Patient]) -> dict[str, list[str]]:
    """Those that patients have from an earlier version of the protocol, with the levels in use."""
    found = defaultdict(list)
    for name, level in sorted({pair for each in patients for pair in each.true_strata.items()}):
        if name not in protocol.strata:
            found[name].append(level)
    return dict(found)


def stratum_by_arm(
    arms: Arms, name: str, levels: Sequence[str], patients: Sequence[Patient]
) -> PerArm[Summary]:
    return PerArm(summarise_stratum(name, levels, randomized_to(arm, patients)) for arm in arms)


def summarise_measure(measure: Measure, patients: Sequence[Patient], edition: int) -> Summary:
    values = [found.value for each in patients if (found := value_of(measure, each, edition))]
    if measure.kind != "number":
        return _counted(measure.levels or (YES, NO), values, len(patients))
    if not values:
        return Summary(len(patients), 0)
    numbers = list(map(Decimal, values))
    # Linear interpolation, as in R's default. One value is its own quartiles.
    first, median, third = map(
        float, quantiles(numbers * (1 + (len(numbers) == 1)), method="inclusive")
    )
    extremes = float(min(numbers)), float(max(numbers))
    return Summary(
        len(patients), len(numbers), median, (first, third), extremes, float(mean(numbers))
    )


def summarise_stratum(name: str, levels: Sequence[str], patients: Sequence[Patient]) -> Summary:
    values = [level for each in patients if (level := each.true_strata.get(name))]
    return _counted(levels, values, len(patients))


def _counted(levels: Sequence[str], values: list[str], patients: int) -> Summary:
    return Summary(patients, len(values), counts=dict.fromkeys(levels, 0) | Counter(values))

"""The evidence at one cut-off, as it is stored."""

from dataclasses import dataclass

from rose_monitor.analysis.evidence.measures import ByArm
from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.evidence.time_to_event import Curves


@dataclass(frozen=True)
class Contrast:
    """The share of patients with something on each dose, and the difference, high less low."""

    key: str
    """`response`, `toxicity`, a field of the safety counts, or `measure.ID`."""
    low: tuple[int, ...]
    """The patients with it, and all the patients."""
    high: tuple[int, ...]
    difference: float
    interval: tuple[float, ...]


@dataclass(frozen=True)
class Evidence:
    best_response: dict[str, dict[str, int]]
    """By arm, the analysed patients in each category that has any."""
    safety: Safety
    measures: dict[str, ByArm]
    strata: dict[str, ByArm]
    duration_of_response: Curves
    progression_free: Curves
    contrasts: tuple[Contrast, ...]

"""The evidence at one cut-off, as it is stored."""

from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.analysis.evidence.exposure_response import ExposureResponse
from rose_monitor.analysis.evidence.labs import Liver, Shifts
from rose_monitor.analysis.evidence.measures import Summary
from rose_monitor.analysis.evidence.other_reader import OtherReader
from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.evidence.subgroups import Subgroups
from rose_monitor.analysis.evidence.time_to_event import Curves
from rose_monitor.analysis.evidence.treatment import Dosing, TumourChange
from rose_monitor.analysis.two_doses.difference import newcombe
from rose_monitor.analysis.watching.counts import WatchCounts
from rose_monitor.analysis.watching.terms import TermMatches
from rose_monitor.arms import Arm, HasArms, PerArm, SpreadPerArm
from rose_monitor.serializing import added_later


@dataclass(frozen=True)
class Contrast(HasArms[tuple[int, ...]]):
    """The share of patients with something on each dose, and the gain from lowest to highest."""

    key: str
    """`response`, `toxicity`, a field of the safety counts, or `measure.ID`."""
    arms: SpreadPerArm[tuple[int, ...]]
    """The patients with it, and all the patients."""
    difference: float
    interval: tuple[float, ...]

    @property
    def pair(self) -> tuple[Arm, Arm]:
        """The lowest and the highest dose that have any patients."""
        lowest, *_, highest = (arm for arm, (_, patients) in self.arms.items() if patients)
        return lowest, highest


def contrast(key: str, shares: Sequence[tuple[int, int]]) -> Contrast | None:
    """None unless two doses have patients. A closed dose may have nobody."""
    filled = [each for each in shares if each[1]]
    if len(filled) < 2:
        return None
    having, sizes = zip(filled[0], filled[-1], strict=True)
    difference = having[-1] / sizes[-1] - having[0] / sizes[0]
    return Contrast(key, PerArm(shares), difference, newcombe(having, sizes))


@dataclass(frozen=True)
class Evidence:
    best_response: dict[str, dict[str, int]]
    """By arm, the analysed patients in each category that has any."""
    safety: Safety
    measures: dict[str, PerArm[Summary]]
    strata: dict[str, PerArm[Summary]]
    duration_of_response: Curves
    progression_free: Curves
    contrasts: tuple[Contrast, ...]
    dosing: PerArm[Dosing] | None = added_later(None)
    tumour_change: PerArm[TumourChange] | None = added_later(None)
    liver: PerArm[Liver] | None = added_later(None)
    lab_shifts: tuple[Shifts, ...] = added_later(())
    other_reader: OtherReader | None = added_later(None)
    watch: WatchCounts | None = added_later(None)
    terms_matched: tuple[TermMatches, ...] = added_later(())
    overall_survival: Curves | None = added_later(None)
    """None, like the next two, in a look of edition 2."""
    subgroups: Subgroups | None = added_later(None)
    exposure_response: dict[str, ExposureResponse] | None = added_later(None)
    """By measure."""

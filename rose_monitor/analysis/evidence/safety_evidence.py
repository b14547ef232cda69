"""The part of the evidence that reads no response. Reviews store it: never rename a field."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from rose_monitor.analysis.evidence.labs import Liver, Shifts, labs_by_dose
from rose_monitor.analysis.evidence.safety import Safety, safety_by_dose
from rose_monitor.analysis.evidence.treatment import Dosing, dosing_by_dose
from rose_monitor.analysis.watching.counts import WatchCounts, watch_counts
from rose_monitor.analysis.watching.terms import TermMatches, term_matches
from rose_monitor.arms import PerArm
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class SafetyEvidence:
    """Each field is as in a look's `Evidence`, so either can be shown by the same code."""

    safety: Safety
    watch: WatchCounts | None
    terms_matched: tuple[TermMatches, ...]
    dosing: PerArm[Dosing] | None
    liver: PerArm[Liver] | None
    lab_shifts: tuple[Shifts, ...]


def safety_evidence(
    protocol: Protocol, patients: Sequence[Patient], cutoff: date
) -> SafetyEvidence:
    return SafetyEvidence(
        safety_by_dose(protocol, patients),
        watch_counts(protocol, patients) or None,
        tuple(term_matches(protocol, patients)),
        dosing_by_dose(protocol, patients, cutoff),
        *labs_by_dose(protocol, patients),
    )

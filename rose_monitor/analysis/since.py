"""A frozen look, seen from today: what has changed since, and what other versions would say."""

from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.analysis.cutoff import at_cutoff
from rose_monitor.analysis.model import Analysis, LookData, Variant
from rose_monitor.analysis.outcome import covers
from rose_monitor.analysis.patient import Patient
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class OtherVersion:
    version: int
    result: Variant | None
    """None where that version cannot be applied to the look."""


@dataclass(frozen=True)
class HeldLook:
    analysis: Analysis
    name: str
    protocol: Protocol
    protocol_version: int
    version: int
    is_superseded: bool
    newly_held: bool
    changed_patients: tuple[str, ...]
    other_versions: tuple[OtherVersion, ...]
    warnings: tuple[str, ...] = ()


def changed_since(data: LookData, patients: Sequence[Patient]) -> tuple[str, ...]:
    """The patients whose record at the look's cut-off is no longer what the look saw."""
    then = {patient.number: patient for patient in data.patients}
    now = {patient.number: patient for patient in at_cutoff(patients, data.cutoff)}
    return tuple(
        patient.id
        for number, patient in sorted((then | now).items())
        if then.get(number) != now.get(number)
    )


def result_under(protocol: Protocol, version: int, data: LookData) -> Variant | None:
    from rose_monitor.analysis.verdict import Verdict

    if (data.interim or 0) > len(protocol.design.interims):
        return None
    if not covers(protocol.endpoint, data.patients):
        return None
    return Verdict(protocol, data).as_variant(f"protocol version {version}")

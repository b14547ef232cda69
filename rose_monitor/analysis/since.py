"""A frozen look, seen from today: what has changed since, and what other versions would say."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from rose_monitor.analysis.model import Analysis, LookData, Variant
from rose_monitor.analysis.toxicity import Recommendation
from rose_monitor.errors import LookError
from rose_monitor.notices import Notice
from rose_monitor.patients.cutoff import at_cutoff
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import covers
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class OtherVersion:
    version: int
    result: Variant | None
    """None where that version cannot be applied to the look."""


@dataclass(frozen=True)
class ChangedLook:
    """An earlier look whose data have changed, and what it would say on today's."""

    name: str
    recommended: Recommendation
    result_today: Variant | None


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
    changed_earlier: tuple[ChangedLook, ...]
    other_versions: tuple[OtherVersion, ...]
    warnings: tuple[Notice, ...] = ()


def changed_since(data: LookData, patients: Sequence[Patient]) -> tuple[str, ...]:
    """The patients whose record at the look's cut-off is no longer what the look saw."""
    then = {patient.number: patient for patient in data.patients}
    now = {patient.number: patient for patient in at_cutoff(patients, data.cutoff)}
    return tuple(
        patient.id
        for number, patient in sorted((then | now).items())
        if then.get(number) != now.get(number)
    )


def result_under(protocol: Protocol, name: str, looks: Sequence[LookData]) -> Variant | None:
    """The last of these consecutive looks, had all of them been held under this protocol."""
    from rose_monitor.analysis.look import analyse

    earlier, result = looks[0].earlier, None
    for data in looks:
        result = None
        is_planned = (data.interim or 0) <= len(protocol.design.interims)
        if is_planned and covers(protocol.endpoint, data.patients):
            with suppress(LookError):
                result = analyse(protocol, replace(data, earlier=earlier, reason=name))
                earlier = (*earlier, result)
    return result.as_variant(name) if result else None

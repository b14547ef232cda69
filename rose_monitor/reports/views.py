"""What a report is made from. An open view has no field that could hold closed data."""

from dataclasses import dataclass
from datetime import date

from rose_monitor.analysis.model import Analysis, Decision
from rose_monitor.analysis.patient import Patient
from rose_monitor.analysis.pooled import Pooled
from rose_monitor.analysis.since import HeldLook
from rose_monitor.analysis.status import LookHeld
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class VersionNote:
    version: int
    day: date
    changed: tuple[str, ...]
    reason: str | None


@dataclass(frozen=True)
class DecisionNote:
    decision: Decision
    after: str | None
    recorded_by: str


@dataclass(frozen=True)
class Provenance:
    protocol_version: int
    fingerprint: str
    audit_head: str
    software: str
    made: str
    data_hash: str | None = None
    held: str | None = None


@dataclass(frozen=True)
class OpenView:
    protocol: Protocol
    cutoff: date
    pooled: Pooled
    deviations: tuple[str, ...]
    versions: tuple[VersionNote, ...]
    looks: tuple[LookHeld, ...]
    decisions: tuple[DecisionNote, ...]
    provenance: Provenance


@dataclass(frozen=True)
class ClosedLookView:
    shared: OpenView
    look: HeldLook
    patients: tuple[Patient, ...]
    earlier: tuple[tuple[str, Analysis], ...]
    decision_reasons: tuple[str, ...]
    recommended_at_decisions: tuple[str | None, ...]

"""What a report is made from. An open view never holds closed data: they travel beside it."""

from dataclasses import dataclass
from datetime import date

from rose_monitor.access.people import Signed
from rose_monitor.analysis.evidence.since import LastSeen
from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.analysis.looks.history import Decision, Relabelling
from rose_monitor.analysis.looks.later_changes import RetractedLook
from rose_monitor.analysis.looks.model import Analysis, FollowUp
from rose_monitor.analysis.rules.findings import (
    Advice,
)
from rose_monitor.analysis.status.closing import ClosingStep
from rose_monitor.analysis.status.pooled import Pooled
from rose_monitor.analysis.status.standing import LookHeld, Retracted
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class VersionNote:
    version: int
    day: date
    changed: tuple[str, ...]
    relabelled: tuple[Relabelling, ...]
    open_reason: str | None
    """None for a reason that was written after a look, and so may tell of its result."""


@dataclass(frozen=True)
class DecisionNote:
    decision: Decision
    after: str | None
    recorded_by: str
    is_retracted: bool


@dataclass(frozen=True)
class Provenance:
    protocol_version: int
    fingerprint: str
    audit_head: str | None
    """None in a shell, which is of no record."""
    software: str
    made: str
    data_hash: str | None = None
    held: str | None = None


@dataclass(frozen=True)
class OpenView:
    protocol: Protocol
    cutoff: date
    pooled: Pooled
    unrecorded: Unrecorded
    open_deviations: tuple[str, ...]
    versions: tuple[VersionNote, ...]
    looks: tuple[LookHeld, ...]
    updates: tuple[date, ...]
    decisions: tuple[DecisionNote, ...]
    retractions: tuple[Retracted, ...]
    provenance: Provenance
    signatures: tuple[Signed, ...] = ()
    closings: tuple[ClosingStep, ...] = ()
    withholds_pending: bool = False
    """From a blinded reader, under a protocol where the count depends on responses."""
    screen_failures: int | None = None
    """None unless a transfer has counted them."""


@dataclass(frozen=True)
class ClosedDecisionNote(DecisionNote):
    reason: str
    recommended: Advice | None
    retraction_reason: str | None


@dataclass(frozen=True)
class ClosedNotes:
    """The wording that only the board may read."""

    deviations: tuple[str, ...]
    amendment_reasons: dict[int, str]
    """By protocol version."""
    retracted_looks: tuple[RetractedLook, ...]


@dataclass(frozen=True)
class ClosedView:
    """What was frozen at one cut-off, and the trial's history as it is today."""

    shared: OpenView
    notes: ClosedNotes
    result: Analysis | FollowUp
    patients: tuple[Patient, ...]
    """In their cohorts."""
    doses: dict[int, str]
    earlier: tuple[tuple[str, Analysis], ...]
    """The looks before it, by name."""
    decisions: tuple[ClosedDecisionNote, ...]
    edition: int
    screen_failures: int | None = None
    alerts: tuple[str, ...] = ()
    """Those that await the board today, in words."""
    last_seen: LastSeen | None = None

    @property
    def protocol(self) -> Protocol:
        return self.shared.protocol

"""Where a trial stands between looks. Nothing here compares responses: that takes a look."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.analysis.looks.history import Decision, closed_by
from rose_monitor.analysis.looks.population import Population, arm_counts
from rose_monitor.analysis.rules.toxicity import ArmToxicity, ToxicityResult
from rose_monitor.analysis.status.closing import ClosingStep, is_locked
from rose_monitor.analysis.status.pooled import Headcount, Pooled
from rose_monitor.analysis.status.schedule import NextLook
from rose_monitor.analysis.watching.alerts import StandingAlert
from rose_monitor.analysis.watching.counts import WatchCounts, WatchedEvent
from rose_monitor.arms import Arm, HasArms, PerArm
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class Waiting:
    patient: str
    site: str | None
    days: int
    is_dated: bool


@dataclass(frozen=True)
class LookHeld:
    """That a look took place, and nothing of what it found."""

    name: str
    interim: int | None
    cutoff: date
    version: int


@dataclass(frozen=True)
class Retracted:
    """That something was set aside, and nothing of why or of what a look had found."""

    kind: str
    what: str
    day: date
    by: str


@dataclass(frozen=True)
class ArmStatus:
    enrolled: int
    analysed: int
    pending: int
    not_evaluable: int
    withdrawn: int
    toxicity: ArmToxicity


@dataclass(frozen=True)
class Standing:
    """It rests on who is enrolled and has an outcome, and on no other evidence."""

    protocol: Protocol
    as_of: date
    pooled: Headcount
    next_look: NextLook | None
    next_look_name: str | None
    longest_pending: tuple[Waiting, ...]
    looks: tuple[LookHeld, ...]
    updates: tuple[date, ...]
    """Their cut-offs."""
    reviews: tuple[date, ...]
    """The cut-offs of the safety reviews."""
    decisions: tuple[Decision, ...]
    is_stopped: bool
    is_paused: bool
    closings: tuple[ClosingStep, ...]
    awaiting_decision: str | None
    """The latest look, if no decision on it is recorded."""
    retractions: tuple[Retracted, ...]

    @property
    def planned(self) -> int:
        return self.protocol.design.total

    @property
    def is_locked(self) -> bool:
        return is_locked(each.step for each in self.closings)

    @property
    def is_unblinded(self) -> bool:
        return any(each.step == "unblind" for each in self.closings)

    @property
    def closed_doses(self) -> tuple[Arm, ...]:
        return closed_by(self.decisions)

    @property
    def enrolled(self) -> int:
        return self.pooled.enrolled

    @property
    def pending(self) -> int:
        return self.pooled.pending

    @property
    def due(self) -> Literal["interim", "final"] | None:
        if self.next_look is None or not self.next_look.is_due:
            return None
        return "interim" if self.next_look.interim else "final"


@dataclass(frozen=True)
class Status(Standing):
    pooled: Pooled


@dataclass(frozen=True)
class ClosedStatus(Status, HasArms[ArmStatus]):
    arms: PerArm[ArmStatus]
    safety: Safety
    unrecorded: Unrecorded
    concerns: tuple[str, ...]
    watches: WatchCounts
    alerts: tuple[StandingAlert, ...]
    watched_events: tuple[WatchedEvent, ...]

    @property
    def toxicity(self) -> ToxicityResult:
        return ToxicityResult(each.toxicity for each in self.arms.values())


def arm_status(people: Population, arm: Arm, toxicity: ArmToxicity) -> ArmStatus:
    counts = vars(arm_counts(people, arm, planned=0))
    return ArmStatus(
        **{name: n for name, n in counts.items() if name != "planned"}, toxicity=toxicity
    )

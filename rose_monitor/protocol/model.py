"""A locked protocol. Its field names are stored and fingerprinted: add to them, never rename."""

import hashlib
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import combinations
from typing import Literal, NamedTuple

from rose_monitor.arms import Arm, HasArms, PerArm, SpreadPerArm
from rose_monitor.design.model import Design, OffPlanPolicy
from rose_monitor.design.stopping.tails import fewest_too_unlikely
from rose_monitor.protocol.doses import may_be_swapped
from rose_monitor.serializing import added_later

NotEvaluablePolicy = Literal["non-responder", "exclude"]
MeasureKind = Literal["number", "yes-no", "category"]
MeasureRole = Literal["baseline", "tolerability", "exposure", "other"]
InterimSet = Literal["all-assessed", "first-planned", "followed"]
Reader = Literal["investigator", "central"]


@dataclass(frozen=True)
class TrialDetails:
    id: str
    title: str
    sponsor: str | None = None
    investigator: str | None = None
    registry_id: str | None = None
    start: date | None = None
    accrual_per_month: float | None = None


class Arms(PerArm[str]):
    """Each arm's label. To loop over it is to loop over the trial's arms, in order of dose."""

    def label(self, arm: Arm) -> str:
        return self[arm]

    @property
    def seem_swapped(self) -> bool:
        return any(may_be_swapped(*labels) for labels in combinations(self.values(), 2))


@dataclass(frozen=True)
class Between:
    """The most assessments that may lie between a response and its confirmation. None is any."""

    ne: int | None = None
    sd: int | None = None


@dataclass(frozen=True)
class Endpoint:
    name: str = "Objective response"
    responses: tuple[str, ...] = ("CR", "PR")
    non_responses: tuple[str, ...] = ("SD", "PD", "NON-CR/NON-PD")
    window_days: int | None = None
    confirm_days: int | None = added_later(None)
    confirm_between: Between | None = added_later(None)
    sd_days: int | None = added_later(None)
    """Stable disease is a best response only from this many days after enrollment."""
    max_gap_days: int | None = added_later(None)
    """A progression or death after a longer time unassessed is censored."""
    progression: tuple[str, ...] | None = added_later(None)
    """The categories that are progression. PD always is."""
    reader: Reader | None = added_later(None)
    """Whose reads the rule uses, where both are kept."""


@dataclass(frozen=True)
class Policies:
    off_plan: OffPlanPolicy = "locked"
    not_evaluable: NotEvaluablePolicy = "non-responder"
    interim_set: InterimSet = "all-assessed"


@dataclass(frozen=True)
class SafetyPlan:
    follow_days: int | None = None
    """Events count until this long after treatment ends. None sets no end."""


@dataclass(frozen=True)
class DosingPlan:
    amounts: PerArm[Decimal]
    unit: str
    every_days: int = 1
    grace_days: int = 0
    """A delay this long is no interruption."""


@dataclass(frozen=True)
class EventRule:
    """Which adverse events are the toxicity. An event must meet every condition that is set."""

    min_grade: int = 1
    related: bool = False
    serious: bool = False
    terms: tuple[str, ...] = ()
    within_days: int | None = None


@dataclass(frozen=True)
class Measure:
    id: str
    label: str
    kind: MeasureKind
    role: MeasureRole
    levels: tuple[str, ...] = ()
    range: tuple[Decimal, ...] | None = added_later(None)
    """The least and the greatest number that is plausible."""
    source: str | None = added_later(None)
    """Where a transfer has it: a domain, and a column or a test code, as DM:AGE."""

    def allows(self, number: str) -> bool:
        return not self.range or self.range[0] <= Decimal(number) <= self.range[1]


class Mishaps(NamedTuple):
    """What BOP2 is asked of the events that it counts: toxicities, or failures to respond."""

    limit: float
    acceptable: float | None
    pass_at_limit: float | None


@dataclass(frozen=True)
class ToxicityPlan:
    name: str
    limit: float
    scale: float | None = None
    power: float | None = None
    acceptable: float | None = None
    pass_at_limit: float | None = None
    events: EventRule | None = added_later(None)

    @property
    def mishaps(self) -> Mishaps:
        return Mishaps(self.limit, self.acceptable, self.pass_at_limit)


@dataclass(frozen=True)
class FutilityPlan:
    floor: float
    scale: float | None = None
    power: float | None = None
    hoped: float | None = None
    pass_at_floor: float | None = None

    @property
    def mishaps(self) -> Mishaps:
        return Mishaps(1 - self.floor, self.hoped and 1 - self.hoped, self.pass_at_floor)


@dataclass(frozen=True)
class StoppingRule:
    scale: float
    power: float
    counts: tuple[int, ...]
    """The fewest mishaps that are too many in 1, 2 ... patients, up to the planned size."""

    def too_many(self, limit: float, n: int) -> int | None:
        """None where even n mishaps in n patients are not too many."""
        if n == 0:
            return None
        if n <= len(self.counts):
            count = self.counts[n - 1]
        else:
            from rose_monitor.design.stopping.bop2 import Bop2

            count = Bop2(limit, self.scale, self.power, len(self.counts)).stopping_count(n)
        return count if count <= n else None


@dataclass(frozen=True)
class Toxicity(HasArms[StoppingRule]):
    plan: ToxicityPlan
    arms: SpreadPerArm[StoppingRule]

    def rule(self, arm: Arm) -> StoppingRule:
        return self.arms[arm]

    def stopping_count(self, arm: Arm, n: int) -> int | None:
        """The fewest toxicities in n patients that are too many, if any are."""
        return self.arms[arm].too_many(self.plan.limit, n)


@dataclass(frozen=True)
class Futility(HasArms[StoppingRule]):
    plan: FutilityPlan
    arms: SpreadPerArm[StoppingRule]

    def stopping_count(self, arm: Arm, n: int) -> int | None:
        """The most responders in n analysed patients that are futile, if even none is."""
        failures = self.arms[arm].too_many(self.plan.mishaps.limit, n)
        return None if failures is None else n - failures


@dataclass(frozen=True)
class WatchPlan:
    """A group of events of special interest. With neither `at` nor `limit`, it is only reported."""

    id: str
    name: str
    events: EventRule
    limit: float | None = None
    false_alarm: float | None = None
    at: int | None = None
    first: int = 1
    """The number of treated patients from which the boundary applies."""
    pause: bool = False


@dataclass(frozen=True)
class AlertLine:
    level: float | None
    """Pocock's a, which serves past the planned size. None for a fixed count."""
    counts: tuple[int, ...]
    """The patients that raise an alert among 1, 2 ... treated, up to the planned size."""


@dataclass(frozen=True)
class Watch:
    plan: WatchPlan
    lines: PerArm[AlertLine] | None
    """None without a boundary."""

    def alert_at(self, arm: Arm, n: int) -> int | None:
        """None where even all of n treated patients would raise none."""
        plan, line = self.plan, self.lines[arm] if self.lines else None
        if line is None or n < plan.first:
            return None
        if n <= len(line.counts):
            count = line.counts[n - 1]
        elif plan.limit and line.level:
            count = fewest_too_unlikely(n, plan.limit, line.level)
        else:
            count = plan.at or n + 1
        return count if count <= n else None


@dataclass(frozen=True)
class Protocol:
    """All that may be shown openly. Block sizes are kept apart, so that nothing can leak them."""

    trial: TrialDetails
    arms: Arms
    design: Design
    endpoint: Endpoint
    analysis: Policies
    toxicity: Toxicity | None
    strata: dict[str, tuple[str, ...]]
    measures: tuple[Measure, ...] = added_later(())
    safety: SafetyPlan = added_later(SafetyPlan())
    futility: Futility | None = added_later(None)
    dosing: DosingPlan | None = added_later(None)
    watches: tuple[Watch, ...] = added_later(())

    @property
    def has_alerts(self) -> bool:
        return any(each.lines for each in self.watches)

    def watch(self, name: str) -> Watch:
        return next(each for each in self.watches if each.plan.id == name)

    @property
    def pending_tells_of_responses(self) -> bool:
        """Whether who is pending, or when a look falls due, depends on what was found."""
        waits = self.endpoint.window_days or self.endpoint.confirm_days or self.endpoint.sd_days
        return bool(waits) or self.analysis.not_evaluable == "exclude"

    @property
    def followed_days(self) -> int | None:
        """How long before an interim's cut-off its patients must have enrolled, if that is set."""
        return self.endpoint.window_days if self.analysis.interim_set == "followed" else None

    @property
    def event_rule(self) -> EventRule | None:
        """Where this is set, toxicity is derived from adverse events and never entered."""
        return self.toxicity.plan.events if self.toxicity else None


def fingerprint(document: str) -> str:
    """The SHA-256 of a protocol's canonical JSON."""
    return hashlib.sha256(document.encode()).hexdigest()

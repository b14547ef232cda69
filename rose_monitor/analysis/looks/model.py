"""What goes into a look and what comes out. Both are stored: add fields, never rename them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Annotated, Literal

from rose_monitor.analysis.cohorts import Cohorts
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.looks.history import Amendment, Decision, closed_by, settling
from rose_monitor.analysis.looks.population import Member
from rose_monitor.analysis.rules.applying import Counts, apply_rules, compared
from rose_monitor.analysis.rules.findings import (
    Advice,
    Dropped,
    Finding,
    Recommendation,
    advise,
)
from rose_monitor.analysis.rules.futility import ArmFutility
from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.analysis.two_doses.model import EndingHigh, UMet
from rose_monitor.arms import Arm, HasArms, PerArm, Spread, SpreadPerArm
from rose_monitor.design.model import Look, Pcs, Sizes
from rose_monitor.design.two_doses.rule import exact_difference
from rose_monitor.patients.model import Patient
from rose_monitor.serializing import added_later

EDITION = 3
"""Edition 1 had no expansion cohort or further evidence, and no early NE stayed pending.

Edition 2 took the latest value of a baseline measure, and had a wider default for expansion.
"""


@dataclass(frozen=True)
class Deviation:
    kind: str
    text: str
    open_text: str | None
    """Pooled, and the same whatever the result. None for a deviation that is closed."""


@dataclass(frozen=True)
class ArmResult:
    planned: int
    enrolled: int
    analysed: int
    responders: int
    pending: int
    not_evaluable: int
    withdrawn: int
    rate: float | None
    """None, like the interval, on a closed dose with nobody to analyse."""
    interval: tuple[float, ...] | None


@dataclass(frozen=True)
class Overrun:
    """A selection that an interim made, and what this look's rule says of all the data."""

    interim: int
    kept: Recommendation
    has_later_data: bool
    later_data: Recommendation
    agrees: bool


@dataclass(frozen=True)
class CohortResult:
    """A dose's backfill or expansion patients, alone and with its randomized patients."""

    arm: Arm
    enrolled: int
    analysed: int
    responders: int
    interval: tuple[float, ...] | None
    pooled_analysed: int
    pooled_responders: int
    pooled_interval: tuple[float, ...] | None


@dataclass(frozen=True)
class Variant:
    """The look under another policy or protocol version."""

    under: str
    look: Look
    responders: Annotated[PerArm[int], Spread("responders_")]
    recommendation: Recommendation
    without: tuple[Arm, ...] = ()

    @property
    def advice(self) -> Advice:
        return Advice(self.recommendation, self.without)

    @property
    def responders_low(self) -> int:
        return self.responders.in_order[0]

    @property
    def responders_high(self) -> int:
        return self.responders.in_order[-1]

    @property
    def exact_difference(self) -> Fraction:
        return exact_difference(self.responders.in_order, self.look.sizes)


@dataclass(frozen=True)
class Analysis(HasArms[ArmResult]):
    trial: str
    interim: int | None
    """The interim's number, or None for the final look."""
    cutoff: date
    arms: SpreadPerArm[ArmResult]
    difference: float | None
    """None, like its interval, with more than two doses."""
    difference_interval: tuple[float, ...] | None
    locked_boundary: Decimal
    boundary: Decimal
    on_plan: bool
    planned_pcs: Pcs
    attained: Pcs
    attained_is_approximate: bool
    attained_if_locked: Pcs | None
    attained_without_overridden: Pcs | None
    meets_targets: bool
    response_rule: Recommendation
    """What this look's responses say alone, before toxicity and any earlier selection."""
    toxicity: ToxicityResult
    overrun: Overrun | None
    overridden_interims: tuple[int, ...]
    recommendation: Recommendation
    settled: bool
    toxicity_settled: bool
    fewest_changes: int | None
    ending_high: EndingHigh | None
    other_policies: tuple[Variant, ...]
    u_met: UMet | None
    deviations: tuple[Deviation, ...]
    members: tuple[Member, ...]
    waived: tuple[str, ...] = ()
    """Each guard that the look's reason set aside."""
    expansions: tuple[CohortResult, ...] = ()
    """One for each dose that has been expanded, the latest last."""
    evidence: Evidence | None = None
    """None in a look of edition 1."""
    adjusted_rate: float | None = None
    """The selected dose's rate less its selection bias, if the response rule selected it."""
    attained_in_range: Pcs | None = None
    """For a robust design, the worst of each attained PCS over its range of p_high."""
    followed: Variant | None = None
    """At an interim with a window, the look on only those who enrolled a whole window before."""
    backfill: PerArm[CohortResult] | None = None
    futility: PerArm[ArmFutility] | None = None
    dropped: Dropped = field(default_factory=Dropped)
    """Before this look."""

    @property
    def expansion(self) -> CohortResult | None:
        return self.expansions[-1] if self.expansions else None

    @property
    def look(self) -> Literal["interim", "final"]:
        return "interim" if self.interim else "final"

    @property
    def sizes(self) -> Sizes:
        return tuple(each.analysed for each in self.arms.values())

    @property
    def applied(self) -> Look:
        return Look.at(self.sizes, self.boundary)

    @property
    def responders(self) -> PerArm[int]:
        return PerArm(each.responders for each in self.arms.values())

    @property
    def counts(self) -> Counts:
        return Counts(
            self.applied, self.responders, self.toxicity, self.futility, self.dropped.closed
        )

    @property
    def own_findings(self) -> tuple[Finding, ...]:
        """With those of the doses that were dropped, and none of a selection that it keeps."""
        return apply_rules(self.counts, self.dropped.findings)

    @property
    def advice(self) -> Advice:
        if self.recommendation != "continue":
            return Advice(self.recommendation)
        return advise(self.arms, self.own_findings, is_final=False, closed=self.dropped.closed)

    @property
    def compared(self) -> list[Arm]:
        return shown_compared(self.counts, self.dropped)

    @property
    def exact_difference(self) -> Fraction:
        return exact_difference(self.responders.in_order, self.sizes)

    def as_variant(self, under: str) -> Variant:
        return Variant(under, self.applied, self.responders, *self.advice)


def shown_compared(counts: Counts, dropped: Dropped) -> list[Arm]:
    """The doses that the response rule compared or, failing a pair, all that came to the look."""
    left = compared(counts, dropped.findings)
    return left if len(left) > 1 else [arm for arm in counts.responders if arm not in dropped]


def findings_after(looks: Iterable[Analysis]) -> tuple[Finding, ...]:
    """The findings behind the recommendation of the last of a trial's looks so far."""
    found: tuple[Finding, ...] = ()
    for look in looks:
        found = apply_rules(look.counts, found if look.overrun else look.dropped.findings)
    return found


@dataclass(frozen=True)
class FollowUp(HasArms[ArmResult]):
    """The evidence at a cut-off after the final look. No rule is applied to it."""

    trial: str
    cutoff: date
    arms: SpreadPerArm[ArmResult]
    difference: float | None
    """None, like its interval, with more than two doses."""
    difference_interval: tuple[float, ...] | None
    toxicity: ToxicityResult
    expansions: tuple[CohortResult, ...]
    evidence: Evidence
    deviations: tuple[Deviation, ...]
    members: tuple[Member, ...]
    backfill: PerArm[CohortResult] | None = None

    @property
    def expansion(self) -> CohortResult | None:
        return self.expansions[-1] if self.expansions else None


@dataclass(frozen=True)
class LookData:
    """All that a look's result depends on, beside its protocol."""

    interim: int | None
    cutoff: date
    patients: tuple[Patient, ...]
    earlier: tuple[Analysis, ...] = ()
    decisions: tuple[Decision, ...] = ()
    amendments: tuple[Amendment, ...] = ()
    reason: str | None = None
    redo_reasons: tuple[str, ...] = ()
    first_version: int = 1
    """More than 1 where this look was held before, and retracted."""
    retracted: tuple[str, ...] = ()
    """The names of the looks that were retracted before this one was held."""
    edition: int = 1
    """The edition of the rules that it is analysed under, so that it always recomputes."""
    still_randomized: tuple[int, ...] = added_later(())
    """By number, those who would seem expansion but for an enrollment after the cut-off."""
    screen_failures: int | None = added_later(None)
    """None unless a transfer had counted them."""

    @property
    def version(self) -> int:
        return self.first_version + len(self.redo_reasons)

    @property
    def patients_in_cohorts(self) -> tuple[Patient, ...]:
        if self.edition == 1:
            return self.patients
        # Edition 2 paid no heed to enrollment on the other doses.
        cohorts = Cohorts(self.patients if self.edition > 2 else (), self.decisions)
        return tuple(
            each if each.number in self.still_randomized else cohorts.marked(each)
            for each in self.patients
        )

    def knowing_of(self, everyone: Iterable[Patient]) -> "LookData":
        """Who was randomized does not depend on where the cut-off happens to fall."""
        later = [each for each in everyone if each.enrolled.day > self.cutoff]
        then, now = (Cohorts([*self.patients, *more], self.decisions) for more in ([], later))
        moved = then.differing(now, self.patients)
        return replace(self, still_randomized=tuple(each.number for each in moved))

    @property
    def latest_reason(self) -> str | None:
        return self.redo_reasons[-1] if self.redo_reasons else self.reason

    def was_continued(self, look: Analysis) -> bool:
        """Whether the board went on from this interim, and did not then adopt its selection."""
        made = [each.decision for each in settling(self.decisions) if each.interim == look.interim]
        adopted = look.recommendation != "continue" and made[-1:] == [look.recommendation]
        return "continue" in made and not adopted

    @property
    def standing_selection(self) -> Analysis | None:
        """The last interim, if it selected and the board did not decide to continue."""
        last = self.earlier[-1] if self.earlier else None
        if last and last.recommendation != "continue" and not self.was_continued(last):
            return last
        return None

    @property
    def overridden(self) -> tuple[int, ...]:
        """The interims that selected or put a dose out, where the board went on all the same."""
        last_continued = max(
            (look.interim or 0 for look in self.earlier if self.was_continued(look)),
            default=0,
        )
        return tuple(
            look.interim
            for look in self.earlier
            if look.interim
            and look.interim <= last_continued
            and (look.recommendation != "continue" or self.kept_after(look))
        )

    def kept_after(self, look: Analysis) -> list[Arm]:
        """The doses that were out after this interim, and that the board left open."""
        if not self.was_continued(look):
            return []
        closed = self._closed_by(look.interim or 0)
        return list(dict.fromkeys(e.arm for e in look.own_findings if e.arm not in closed))

    @property
    def closed(self) -> tuple[Arm, ...]:
        """By the decisions on earlier looks, or on none. Unlike what a look found, it is open."""
        return self._closed_by((self.interim or inf) - 1)

    @property
    def dropped(self) -> Dropped:
        """What a look puts out stays out, unless the board continues and does not close it."""
        if standing := self.standing_selection:
            return standing.dropped
        found: list[Finding] = []
        for look in self.earlier:
            found += (each for each in look.own_findings if each not in look.dropped.findings)
            if self.was_continued(look):
                found = [each for each in found if each.arm in self._closed_by(look.interim or 0)]
        return Dropped(tuple(dict.fromkeys(found)), self.closed)

    def _closed_by(self, interim: float) -> tuple[Arm, ...]:
        return closed_by(
            e for e in self.decisions if (e.interim or 0) <= interim and not e.on_final_look
        )


def look_name(interim: int | None, interims_planned: int) -> str:
    if interim is None:
        return "final look"
    if interims_planned == 1:
        return "interim look"
    return f"{('first', 'second', 'third', 'fourth')[interim - 1]} interim look"

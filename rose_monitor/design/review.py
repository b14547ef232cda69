"""What a statistician should know about a design before locking it."""

from dataclasses import dataclass, replace

from rose_monitor.design.characteristics import (
    Characteristics,
    characteristics,
    worst_in_range,
)
from rose_monitor.design.model import MAX_TOTAL, Design, Pcs, Plan, Progress, no_progress
from rose_monitor.design.numbers import Number
from rose_monitor.design.off_plan import worst_with_one_lost
from rose_monitor.design.pace import Pace, make_pace
from rose_monitor.design.search import least_design

POOR_SHORTFALL = 0.03
MOST_FOR_SLOW_ALTERNATIVE = 1000
"""With several interims, a larger robust design takes too long to find unasked."""
MOST_FOR_MANY_DOSES = {3: 150, 4: 100}
"""The same for more doses, with up to one interim."""


@dataclass(frozen=True)
class Review:
    design: Design
    exact: Characteristics
    one_lost: Pcs
    one_lost_recalibrated: Pcs
    exact_alternative: Design | None
    """Where a target is missed, the `exact` design that meets both, if one is within the limit."""
    worst_in_range: Pcs
    robust_alternative: Design | None
    """Where one is missed in the range, the `robust` design, if one was found."""
    robust_searched_to: int
    """The most patients in all that the search for it would try."""
    pace: Pace | None
    two_doses: Design | None = None

    @property
    def meets_targets(self) -> bool:
        return self.design.plan.is_met_by(self.exact.pcs)

    @property
    def meets_targets_in_range(self) -> bool:
        return self.design.plan.is_met_by(self.worst_in_range)

    @property
    def is_fragile(self) -> bool:
        return self.design.plan.margin(self.one_lost) < -POOR_SHORTFALL


def review_design(
    design: Design,
    progress: Progress = no_progress,
    *,
    accrual_per_month: Number | None = None,
    wait_days: Number | None = None,
) -> Review:
    """A design's exact operating characteristics, and how they bear a wrong guess or a loss.

    With a pace, they count the patients who enroll while an interim waits for its outcomes.
    """
    plan, pace = design.plan, make_pace(accrual_per_month, wait_days)
    exact, worst = characteristics(design, pace), worst_in_range(plan, design.looks)
    as_exact = replace(plan, method="exact", typed_looks=())
    most, is_pair = _most_unasked(plan), plan.doses == 2
    return Review(
        design,
        exact,
        worst_with_one_lost(design, "locked"),
        worst_with_one_lost(design, "recalibrate"),
        None if plan.is_met_by(exact.pcs) or not is_pair else least_design(as_exact, progress),
        worst,
        None if plan.is_met_by(worst) else least_design(_as_robust(plan), progress, most),
        most,
        pace,
        with_two_doses(plan, progress),
    )


def with_two_doses(plan: Plan, progress: Progress = no_progress) -> Design | None:
    """To set beside a design of more doses: the `robust` one for two, with the same inputs."""
    if plan.doses == 2:
        return None
    return least_design(replace(_as_robust(plan), doses=2), progress, MOST_FOR_SLOW_ALTERNATIVE)


def _as_robust(plan: Plan) -> Plan:
    return replace(plan, method="robust", typed_looks=(), p_high_range=plan.rate_range)


def _most_unasked(plan: Plan) -> int:
    if plan.doses > 2:
        return MOST_FOR_MANY_DOSES[plan.doses] // max(1, len(plan.interims))
    return MOST_FOR_SLOW_ALTERNATIVE if len(plan.interims) > 1 else MAX_TOTAL

"""What a statistician should know about a design before locking it."""

from dataclasses import dataclass, replace

from rose_monitor.design.characteristics import Characteristics, characteristics
from rose_monitor.design.model import Design, Pcs, Progress, no_progress
from rose_monitor.design.robustness import worst_with_one_lost
from rose_monitor.design.search import solve
from rose_monitor.errors import DesignTooLargeError

POOR_SHORTFALL = 0.03


@dataclass(frozen=True)
class Review:
    design: Design
    exact: Characteristics
    one_lost: Pcs
    one_lost_recalibrated: Pcs
    exact_alternative: Design | None
    """Where a target is missed, the `exact` design that meets both, if one is within the limit."""

    @property
    def meets_targets(self) -> bool:
        return self.design.plan.is_met_by(self.exact.pcs)

    @property
    def is_fragile(self) -> bool:
        return self.design.plan.margin(self.one_lost) < -POOR_SHORTFALL


def review_design(design: Design, progress: Progress = no_progress) -> Review:
    """A design's exact operating characteristics, and how they bear the loss of a patient."""
    exact = characteristics(design)
    return Review(
        design,
        exact,
        worst_with_one_lost(design, "locked"),
        worst_with_one_lost(design, "recalibrate"),
        None if design.plan.is_met_by(exact.pcs) else _exact_alternative(design, progress),
    )


def _exact_alternative(design: Design, progress: Progress) -> Design | None:
    try:
        return solve(replace(design.plan, method="exact", typed_looks=()), progress)
    except DesignTooLargeError:
        return None

"""Boundaries for looks that are not at their planned sizes. Nothing here sees an outcome."""

from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.design.model import Design, Look, OffPlanPolicy, Sizes, reaches
from rose_monitor.design.rule import decide_alike
from rose_monitor.design.spending import spendable
from rose_monitor.design.two_doses.characteristics import behaviour
from rose_monitor.design.two_doses.rule import lock_threshold, threshold
from rose_monitor.design.two_doses.scenarios import Scenarios
from rose_monitor.design.two_doses.thresholds import FinalLook, least_within


@dataclass(frozen=True)
class Course:
    """The looks of a trial so far, at their real sizes and applied boundaries."""

    design: Design
    policy: OffPlanPolicy
    held: tuple[Look, ...] = ()
    on_plan: bool = True

    def then(self, index: int, sizes: Sizes) -> "Course":
        """The course after the design's look at this index is held at these sizes."""
        planned = self.design.looks[index]
        earlier = nested_in(self.held, sizes)
        on_plan = self.on_plan and sizes == planned.sizes
        look = Look.at(sizes, planned.decimal_boundary)
        if self.policy == "recalibrate" and not on_plan:
            look = _recalibrated(self.design, index, earlier, look)
        return Course(self.design, self.policy, (*earlier, look), on_plan)

    def completed_after(self, index: int) -> "Course":
        """With the looks still to come, at their planned size or the present one if larger."""
        course = self
        for later in range(index + 1, len(self.design.looks)):
            planned, present = self.design.looks[later], course.held[-1]
            sizes = max(planned.n_low, present.n_low), max(planned.n_high, present.n_high)
            course = course.then(later, sizes)
        return course


def nested_in(looks: Sequence[Look], sizes: Sizes) -> tuple[Look, ...]:
    """Earlier looks, capped at later sizes that exclusions or corrections made smaller."""
    return tuple(
        Look(min(look.n_low, sizes[0]), min(look.n_high, sizes[1]), look.decimal_boundary)
        for look in looks
    )


def _recalibrated(design: Design, index: int, earlier: tuple[Look, ...], locked: Look) -> Look:
    scenarios = Scenarios(design.plan)
    if index == len(design.interims):
        limit = _final_threshold(scenarios, earlier, locked)
    else:
        allowed = _error_allowed(design, index, locked.sizes)
        limit = least_within(scenarios.wrongly_high(earlier, locked.sizes), allowed, locked.sizes)
    chosen = lock_threshold(locked.sizes, limit)
    return locked if decide_alike(chosen, locked) else chosen


def _error_allowed(design: Design, index: int, sizes: Sizes) -> float:
    if design.method in ("fixed", "exact-min"):
        return behaviour(design.looks[: index + 1], design.plan.when_low_is_right).select_high
    information = sum(1 / n for n in design.final.sizes) / sum(1 / n for n in sizes)
    return spendable(design.plan.pcs_low, min(1.0, information))


def _final_threshold(scenarios: Scenarios, earlier: tuple[Look, ...], locked: Look) -> int:
    look = FinalLook(scenarios, earlier, locked.sizes)
    if reaches(look.margin(threshold(locked)), min(0, look.best_margin)):
        return threshold(locked)
    return look.best_threshold()

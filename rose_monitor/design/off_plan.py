"""Boundaries for looks that are not at their planned sizes. Nothing here sees an outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from rose_monitor.design.characteristics import chance_of_selecting, exact_pcs, lowest
from rose_monitor.design.model import Design, Look, OffPlanPolicy, Pcs, Sizes
from rose_monitor.design.rule import decide_alike
from rose_monitor.design.spending import spendable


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
            sizes = tuple(map(max, planned.sizes, present.sizes))
            course = course.then(later, sizes)
        return course


def nested_in(looks: Sequence[Look], sizes: Sizes) -> tuple[Look, ...]:
    """Earlier looks, capped at later sizes that exclusions or corrections made smaller."""
    return tuple(
        Look.at(tuple(map(min, look.sizes, sizes)), look.decimal_boundary) for look in looks
    )


def pcs_ending_at(design: Design, policy: OffPlanPolicy, sizes: Sizes) -> Pcs:
    """With the interims as planned."""
    course = Course(design, policy, design.interims).then(len(design.interims), sizes)
    return exact_pcs(design.plan, course.held)


def worst_with_one_lost(design: Design, policy: OffPlanPolicy) -> Pcs:
    """The lowest of each PCS, when each arm ends at its planned size or one short of it."""
    candidates = product(*({n, max(1, n - 1)} for n in design.final.sizes))
    return lowest([pcs_ending_at(design, policy, sizes) for sizes in candidates])


def _recalibrated(design: Design, index: int, earlier: tuple[Look, ...], locked: Look) -> Look:
    plan = design.plan
    if plan.doses == 2:
        from rose_monitor.design.two_doses.thresholds import (
            recalibrated_final,
            recalibrated_interim,
        )
    else:
        from rose_monitor.design.many_doses.boundaries import (
            recalibrated_final,
            recalibrated_interim,
        )

    if index == len(design.interims):
        chosen = recalibrated_final(plan, earlier, locked)
    else:
        allowed = _error_allowed(design, index, locked.sizes)
        chosen = recalibrated_interim(plan, earlier, locked, allowed)
    return locked if decide_alike(chosen, locked) else chosen


def _error_allowed(design: Design, index: int, sizes: Sizes) -> float:
    if design.method in ("fixed", "exact-min"):
        equal = (design.plan.p_high,) * design.plan.doses
        return 1 - chance_of_selecting(design.looks[: index + 1], equal, 0)
    information = sum(1 / n for n in design.final.sizes) / sum(1 / max(1, n) for n in sizes)
    return spendable(design.plan.pcs_low, min(1.0, information))

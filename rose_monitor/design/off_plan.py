"""Boundaries for looks that are not at their planned sizes. Nothing here sees an outcome."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from rose_monitor.design.characteristics import behaviour, pass_through
from rose_monitor.design.model import Design, Look, OffPlanPolicy, Pcs, Rates, Sizes, reaches
from rose_monitor.design.paths import start
from rose_monitor.design.rule import decide_alike, lock_threshold, threshold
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
        look = Look(*sizes, planned.decimal_boundary)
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
    if index == len(design.interims):
        limit = _final_threshold(design, earlier, locked)
    else:
        error = _selection_chance(design.plan.when_low_is_right, earlier, locked.sizes)
        allowed = _error_allowed(design, index, locked.sizes)
        limit = _least_threshold(locked.sizes, lambda limit: reaches(allowed, error(limit)))
    chosen = lock_threshold(*locked.sizes, limit)
    return locked if decide_alike(chosen, locked) else chosen


def _error_allowed(design: Design, index: int, sizes: Sizes) -> float:
    if design.method in ("fixed", "exact-min"):
        return behaviour(design.looks[: index + 1], design.plan.when_low_is_right).select_high
    information = sum(1 / n for n in design.final.sizes) / sum(1 / n for n in sizes)
    return spendable(design.plan.pcs_low, min(1.0, information))


def _final_threshold(design: Design, earlier: tuple[Look, ...], locked: Look) -> int:
    plan, sizes = design.plan, locked.sizes
    error = _selection_chance(plan.when_low_is_right, earlier, sizes)
    power = _selection_chance(plan.when_high_is_right, earlier, sizes)

    def low_margin(limit: int) -> float:
        return 1 - error(limit) - plan.pcs_low

    def margin(limit: int) -> float:
        return plan.margin(Pcs(1 - error(limit), power(limit)))

    # One margin rises with the threshold and the other falls: the best is where they cross.
    crossing = _least_threshold(sizes, lambda at: low_margin(at) >= power(at) - plan.pcs_high)
    best = max(margin(crossing), margin(max(0, crossing - 1)))
    if reaches(margin(threshold(locked)), min(0, best)):
        return threshold(locked)
    return _least_threshold(sizes, lambda limit: reaches(low_margin(limit), best))


def _selection_chance(
    rates: Rates, earlier: tuple[Look, ...], sizes: Sizes
) -> Callable[[int], float]:
    """The chance of having selected the high dose by this look, as a function of its threshold."""
    all_sizes = [*(look.sizes for look in earlier), sizes]
    running, selected = pass_through(start(rates, all_sizes), earlier)
    here = running.grown_to(sizes)
    return cache(lambda limit: sum(selected) + here.above(limit))


def _least_threshold(sizes: Sizes, suffices: Callable[[int], bool]) -> int:
    """Where none suffices, the threshold that no result exceeds."""
    return bisect_left(range(sizes[0] * sizes[1]), True, key=suffices)

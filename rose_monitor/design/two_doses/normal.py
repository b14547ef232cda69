"""Designs by the normal approximation."""

from bisect import bisect_left
from math import ceil, sqrt

from scipy.special import ndtri

from rose_monitor.design.model import MAX_ARM_SIZE, Look, Plan, each_adds_patients
from rose_monitor.design.spending import chance_of_crossing, critical_values
from rose_monitor.design.two_doses.rule import lock
from rose_monitor.errors import DesignError


class TooSmallForInterimsError(DesignError):
    """The design has so few patients that some look would add none."""


def one_look_size(plan: Plan) -> float:
    """n*: the low arm's size with no interim, before rounding."""
    return (sum(_standard_distances(plan)) / plan.delta) ** 2


def normal_looks(plan: Plan) -> tuple[Look, ...] | None:
    """The design's looks, or None where an arm would pass the size limit."""
    return _with_interims(plan) if plan.interims else _one_look(plan)


def _spreads(plan: Plan) -> tuple[float, float]:
    """s_L and s_H: the difference's standard deviation in each scenario, times √n_low."""
    q, p = plan.when_high_is_right
    high_arm = p * (1 - p) / float(plan.ratio)
    return sqrt(p * (1 - p) + high_arm), sqrt(q * (1 - q) + high_arm)


def _standard_distances(plan: Plan) -> tuple[float, float]:
    s_low, s_high = _spreads(plan)
    return s_low * float(ndtri(plan.pcs_low)), s_high * float(ndtri(plan.pcs_high))


def _one_look(plan: Plan) -> tuple[Look, ...] | None:
    size, distances = one_look_size(plan), _standard_distances(plan)
    if max(size, plan.ratio * size) > MAX_ARM_SIZE:
        return None
    boundary = plan.delta * distances[0] / sum(distances)
    return (lock(ceil(size), ceil(plan.ratio * size), boundary),)


def low_arm_size(plan: Plan) -> int:
    """The low arm's size with the plan's interims, or one over the limit where it would pass it."""
    s_low, s_high = _spreads(plan)
    fractions = tuple(map(float, plan.fractions))
    critical = critical_values(plan.pcs_low, fractions)

    def is_enough(n: int) -> bool:
        shifted = [
            (c * s_low - plan.delta * sqrt(t * n)) / s_high
            for c, t in zip(critical, fractions, strict=True)
        ]
        return chance_of_crossing(shifted, fractions) >= plan.pcs_high

    return bisect_left(range(MAX_ARM_SIZE + 1), True, lo=1, key=is_enough)


def _with_interims(plan: Plan) -> tuple[Look, ...] | None:
    n_low = low_arm_size(plan)
    sizes = plan.sizes_for(n_low)
    if max(sizes[-1]) > MAX_ARM_SIZE:
        return None
    if not each_adds_patients(sizes):
        raise TooSmallForInterimsError(
            f"With {sizes[-1][0]} low and {sizes[-1][1]} high patients in all, some look would "
            "add no patients to an arm.",
            "Use fewer interims, or space them further apart.",
            field="interims",
        )
    s_low, _ = _spreads(plan)
    critical = critical_values(plan.pcs_low, tuple(map(float, plan.fractions)))
    return tuple(
        lock(n_low, n_high, c * s_low / sqrt(n_low))
        for (n_low, n_high), c in zip(sizes, critical, strict=True)
    )

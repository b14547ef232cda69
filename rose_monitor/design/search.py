"""From a plan to its design."""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil

from rose_monitor.design.exact import free_looks, spending_looks
from rose_monitor.design.inputs import TypedLook, make_plan
from rose_monitor.design.model import (
    MAX_ARM_SIZE,
    Design,
    Look,
    Plan,
    Progress,
    each_adds_patients,
    no_progress,
)
from rose_monitor.design.normal import normal_looks, one_look_size
from rose_monitor.design.numbers import Number
from rose_monitor.errors import DesignTooLargeError

# Near the limit, the normal size is within a few per cent of any method's. Past this much
# more, a search could only fail, slowly.
HOPELESS_SIZE = 1.05 * MAX_ARM_SIZE


def find_design(
    *,
    p_high: Number,
    delta: Number,
    pcs_low: Number,
    pcs_high: Number,
    method: str = "normal",
    ratio: Number = 1,
    interims: Iterable[Number] = (),
    looks: Iterable[TypedLook] = (),
) -> Design:
    """The sizes and boundaries that meet the targets.

    Method "fixed" takes `looks`, each (n_low, n_high, boundary), in place of ratio and interims.
    """
    plan = make_plan(
        p_high=p_high,
        delta=delta,
        pcs_low=pcs_low,
        pcs_high=pcs_high,
        method=method,
        ratio=ratio,
        interims=interims,
        looks=looks,
    )
    return solve(plan)


def solve(plan: Plan, progress: Progress = no_progress) -> Design:
    looks: tuple[Look, ...] | None
    if plan.method == "fixed":
        looks = plan.typed_looks
    elif one_look_size(plan) * max(Fraction(1), plan.ratio) > HOPELESS_SIZE:
        looks = None
    elif plan.method == "normal":
        looks = normal_looks(plan)
    else:
        looks = _least_exact_looks(plan, progress)
    if looks is None:
        loosen = ", or bring ratio nearer to 1" if plan.ratio != 1 else ""
        raise DesignTooLargeError(
            f"No {plan.method} design of up to {MAX_ARM_SIZE:,} patients an arm meets the targets.",
            f"Raise delta (now {plan.delta:g}), or lower pcs_low ({plan.pcs_low:g}) or pcs_high "
            f"({plan.pcs_high:g}){loosen}.",
        )
    return Design(plan, looks)


def _least_exact_looks(plan: Plan, progress: Progress) -> tuple[Look, ...] | None:
    looks_at = free_looks if plan.method == "exact-min" else spending_looks
    largest = int(MAX_ARM_SIZE / max(Fraction(1), plan.ratio))
    expected = ceil(1.1 * one_look_size(plan))
    # Feasibility is not monotone in n, so every size is tried in turn.
    for n_low in range(1, largest + 1):
        progress(n_low, expected if n_low < expected else largest)
        sizes = plan.sizes_for(n_low)
        if each_adds_patients(sizes) and (looks := looks_at(plan, sizes)):
            return looks
    return None

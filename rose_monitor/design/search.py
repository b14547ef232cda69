"""From a plan to its design."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil

from rose_monitor.design.inputs import COMMON_TARGETS, TypedLook, TypedRange, make_request
from rose_monitor.design.model import (
    DEFAULT_IMBALANCE,
    MAX_ARM_SIZE,
    MAX_TOTAL,
    Design,
    Look,
    Plan,
    Progress,
    Request,
    each_adds_patients,
    no_progress,
)
from rose_monitor.design.numbers import Number
from rose_monitor.design.two_doses.exact import SpendingSearch, free_looks
from rose_monitor.design.two_doses.normal import (
    TooSmallForInterimsError,
    normal_looks,
    one_look_size,
)
from rose_monitor.design.two_doses.robust import robust_looks
from rose_monitor.design.two_doses.size_floor import least_worth_trying
from rose_monitor.errors import DesignError, DesignTooLargeError


def find_design(
    *,
    p_high: Number,
    delta: Number,
    pcs_low: Number | None = None,
    pcs_high: Number | None = None,
    method: str | None = None,
    ratio: Number = 1,
    interims: Iterable[Number] = (),
    looks: Iterable[TypedLook] = (),
    p_high_range: TypedRange | None = None,
    imbalance: Number = DEFAULT_IMBALANCE,
    losses: Number = 0,
    total: Number | None = None,
    progress: Progress = no_progress,
    doses: Number = 2,
) -> Design:
    """The sizes and boundaries that meet the targets.

    The method is "normal" by default, or "robust" with three or four `doses`. Method "fixed" takes
    `looks` in place of ratio and interims: each is the doses' sizes and then the boundary.
    `total` takes the place of both targets, and gives the highest that so many patients can buy.
    """
    request = make_request(
        p_high=p_high,
        delta=delta,
        pcs_low=pcs_low,
        pcs_high=pcs_high,
        method=method,
        ratio=ratio,
        interims=interims,
        looks=looks,
        p_high_range=p_high_range,
        imbalance=imbalance,
        losses=losses,
        total=total,
        doses=doses,
    )
    return answer(request, progress)


def answer(request: Request, progress: Progress = no_progress) -> Design:
    if request.total is None:
        return solve(request.plan, progress)
    return _best_within(request.plan, request.total, progress)


def solve(plan: Plan, progress: Progress = no_progress) -> Design:
    if design := least_design(plan, progress):
        return design
    limit = f"{plan.largest_arm:,} patients an arm"
    cause = f"No {plan.method} design of up to {limit} meets the targets."
    loosen = ", or bring ratio nearer to 1" if plan.ratio != 1 else ""
    if plan.method == "robust":
        cause = f"No robust design meets the targets at the limit of {limit}."
        fewer = "fewer losses" if plan.doses == 2 else "use fewer doses"
        loosen += f", or narrow p_high_range, or allow more imbalance or {fewer}"
    raise DesignTooLargeError(
        cause,
        f"Raise delta (now {plan.delta:g}), or lower pcs_low ({plan.pcs_low:g}) or pcs_high "
        f"({plan.pcs_high:g}){loosen}.",
        field="delta",
    )


def least_design(plan: Plan, progress: Progress, most: int = MAX_TOTAL) -> Design | None:
    """None where it would pass the size limit, or have over `most` patients in all."""
    looks: tuple[Look, ...] | None
    if plan.method == "fixed":
        looks = plan.typed_looks
    elif plan.method == "normal":
        looks = normal_looks(plan)
    elif plan.doses > 2:
        from rose_monitor.design.many_doses import robust

        looks = robust.robust_looks(plan, most, progress)
    elif plan.method == "robust":
        looks = robust_looks(plan, most, progress)
    else:
        looks = _least_exact_looks(plan, most, progress)
    return Design(plan, looks) if looks and sum(looks[-1].sizes) <= most else None


def _least_exact_looks(plan: Plan, most: int, progress: Progress) -> tuple[Look, ...] | None:
    looks_at = (
        partial(free_looks, plan) if plan.method == "exact-min" else SpendingSearch(plan).looks
    )
    largest = int(min(MAX_ARM_SIZE / max(Fraction(1), plan.ratio), most / (1 + plan.ratio)))
    expected = min(largest, ceil(1.1 * one_look_size(plan)))
    first = least_worth_trying(plan, largest, lambda n_low: plan.sizes_for(n_low)[-1])
    # Feasibility is not monotone in n, so every size from there is tried in turn.
    for n_low in range(first, largest + 1):
        progress(n_low - first, (expected if n_low < expected else largest) - first + 1)
        sizes = plan.sizes_for(n_low)
        if each_adds_patients(sizes) and (looks := looks_at(sizes)):
            return looks
    return None


def _best_within(plan: Plan, total: int, progress: Progress) -> Design:
    # With interims a higher target can need fewer patients, so these cannot be bisected.
    for target in reversed(COMMON_TARGETS):
        with suppress(TooSmallForInterimsError):
            aimed = replace(plan, pcs_low=target, pcs_high=target)
            if design := least_design(aimed, progress, total):
                return design
    raise DesignError(
        f"No {plan.method} design of up to {total:,} patients has targets of even "
        f"{COMMON_TARGETS[0]}.",
        f"Raise total or delta{', or use fewer interims' if plan.interims else ''}.",
        field="total",
    )

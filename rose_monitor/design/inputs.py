"""Checks a design's inputs, whether they come from Python, the command line or a protocol."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import pairwise
from typing import Any

from rose_monitor.arms import NAMES
from rose_monitor.design.model import (
    DEFAULT_IMBALANCE,
    MANY_DOSE_METHODS,
    MAX_ARM_SIZE,
    MAX_INTERIMS,
    METHODS,
    Look,
    Method,
    Plan,
    Request,
    each_adds_patients,
)
from rose_monitor.design.numbers import Number, as_percent, exact_number, patients, proportion
from rose_monitor.design.rate_range import RateRange
from rose_monitor.errors import DesignError
from rose_monitor.grammar import joined, suggestion

TypedLook = Sequence[Number]
"""Each dose's patients, and then the boundary."""
TypedRange = Sequence[Number] | str
"""Its two ends, or both in one text, as "0.25:0.35"."""

MOST_BOUNDARY_PLACES = 24
MOST_IMBALANCE = 20
MOST_LOSSES = 50
COMMON_TARGETS = tuple(hundredths / 100 for hundredths in range(51, 100))
"""What a total may buy."""


def make_request(
    *,
    pcs_low: Number | None = None,
    pcs_high: Number | None = None,
    total: Number | None = None,
    **inputs: Any,
) -> Request:
    """Takes both targets or a total, and the other `inputs` of `make_plan`."""
    if total is None:
        if pcs_low is None or pcs_high is None:
            name = "pcs_low" if pcs_low is None else "pcs_high"
            raise DesignError(f"{name} is missing.", "Give both targets, or a total.", field=name)
        return Request(make_plan(pcs_low=pcs_low, pcs_high=pcs_high, **inputs))
    if pcs_low is not None or pcs_high is not None:
        raise DesignError(
            "A total takes the place of both targets.",
            "Leave out pcs_low and pcs_high, or total.",
            field="total",
        )
    plan = make_plan(pcs_low=COMMON_TARGETS[0], pcs_high=COMMON_TARGETS[0], **inputs)
    if plan.method == "fixed":
        raise DesignError(
            "Method fixed has its sizes already, so it takes no total.",
            "Give the targets.",
            field="total",
        )
    return Request(plan, patients("total", total, plan.doses, plan.doses * plan.largest_arm))


def make_plan(
    *,
    p_high: Number,
    delta: Number,
    pcs_low: Number,
    pcs_high: Number,
    method: str | None = None,
    ratio: Number = 1,
    interims: Iterable[Number] = (),
    looks: Iterable[TypedLook] = (),
    p_high_range: TypedRange | None = None,
    imbalance: Number = DEFAULT_IMBALANCE,
    losses: Number = 0,
    doses: Number = 2,
) -> Plan:
    count = _doses(doses)
    known = default_method(count) if method is None else _method(method)
    rate, gain = proportion("p_high", p_high), proportion("delta", delta)
    if gain > rate:
        raise DesignError(
            f"delta ({delta}) is above p_high ({p_high}), which would make the low dose's "
            "response rate negative.",
            "Lower delta or raise p_high.",
            field="delta",
        )
    plan = Plan(
        known,
        rate,
        gain,
        proportion("pcs_low", pcs_low, above=0.5),
        proportion("pcs_high", pcs_high, above=0.5),
        _ratio(ratio),
        _fractions(interims),
        tuple(_typed_look(look, count) for look in looks),
        None if p_high_range is None else _range(p_high_range, rate, gain),
        patients("imbalance", imbalance, 0, MOST_IMBALANCE),
        patients("losses", losses, 0, MOST_LOSSES),
        count,
    )
    if count > 2:
        _check_suits_many_doses(plan)
    _check_suits_method(plan)
    if known == "fixed":
        return _with_implied_ratio_and_interims(plan)
    # A robust design's promise is its range, so that is locked even where it is the default.
    return replace(plan, p_high_range=plan.rate_range) if known == "robust" else plan


def default_method(doses: int) -> Method:
    return "normal" if doses == 2 else "robust"


def _doses(value: Number) -> int:
    if (typed := str(value).strip()) not in map(str, NAMES):
        raise DesignError(f"doses is {value}, but must be 2, 3 or 4.", field="doses")
    return int(typed)


def _check_suits_many_doses(plan: Plan) -> None:
    doses = f"{plan.doses} doses"
    if plan.method not in MANY_DOSE_METHODS:
        raise DesignError(
            f"Method {plan.method} is the paper's, for two doses.",
            f"With {doses}, use robust or fixed.",
            field="method",
        )
    for name, is_given in (("ratio", plan.ratio != 1), ("losses", plan.losses)):
        if is_given:
            raise DesignError(f"A design of {doses} takes no {name}.", "Leave it out.", field=name)
    if len(plan.interims) > plan.most_interims:
        raise DesignError(
            f"A design of {doses} has at most {plan.most_interims} interims, not "
            f"{len(plan.interims)}.",
            field="interims",
        )


def _method(name: str) -> Method:
    for method in METHODS:
        if method == str(name).casefold():
            return method
    raise DesignError(
        f"Unknown method {name!r}: use {', '.join(METHODS)}.{suggestion(str(name), METHODS)}",
        field="method",
    )


def _check_suits_method(plan: Plan) -> None:
    if plan.method == "fixed" and (plan.ratio != 1 or plan.interims):
        raise DesignError(
            "Method fixed takes looks in place of ratio and interims.",
            field="interims" if plan.interims else "ratio",
        )
    if plan.method != "fixed" and plan.typed_looks:
        raise DesignError(
            f"Method {plan.method} computes its own looks.",
            "Use method fixed to type them.",
            field="looks",
        )
    if plan.method == "exact-min" and len(plan.interims) != 1:
        raise DesignError(
            "Method exact-min needs exactly one interim.", "Otherwise use exact.", field="interims"
        )
    if plan.method != "robust" and (plan.losses or plan.imbalance != DEFAULT_IMBALANCE):
        name = "losses" if plan.losses else "imbalance"
        raise DesignError(
            f"Method {plan.method} does not take {name}.",
            "Use method robust, or leave it out.",
            field=name,
        )


def _range(typed: TypedRange, p_high: float, delta: float) -> RateRange:
    name = "p_high_range"
    ends = typed.split(":") if isinstance(typed, str) else typed
    if not isinstance(ends, Iterable) or len(ends := list(ends)) != 2:
        raise DesignError(
            f"{name} needs two rates, the lowest and the highest, such as 0.25 and 0.35.",
            field=name,
        )
    lowest, highest = (proportion(f"An end of {name}", end, field=name) for end in ends)
    stated = f"{name} is {lowest:g} to {highest:g}"
    if lowest > highest:
        raise DesignError(f"{stated}, which runs backwards.", "Put the lowest first.", field=name)
    if not lowest <= p_high <= highest:
        raise DesignError(f"{stated}, but must contain p_high ({p_high:g}).", field=name)
    if lowest < delta:
        raise DesignError(
            f"{stated}, which starts below delta ({delta:g}) and would make the low dose's "
            "response rate negative.",
            f"Start it at {delta:g} or above.",
            field=name,
        )
    return lowest, highest


def _ratio(value: Number) -> Fraction:
    ratio = exact_number("ratio", value)
    if not Fraction(1, MAX_ARM_SIZE) <= ratio <= MAX_ARM_SIZE:
        raise DesignError(
            f"ratio is {value}, but must be a positive number of high-dose patients for each "
            "low-dose patient, such as 1, 2 or 0.5.",
            field="ratio",
        )
    return ratio


def _fractions(interims: Iterable[Number]) -> tuple[Fraction, ...]:
    values = list(interims)
    for value in values:
        proportion("An interim fraction", value, field="interims")
    fractions = tuple(exact_number("interims", value) for value in values)
    if len(fractions) > MAX_INTERIMS:
        raise DesignError(
            f"A design has at most {MAX_INTERIMS} interims, not {len(fractions)}.", field="interims"
        )
    steps = pairwise((Fraction(0), *fractions, Fraction(1)))
    if any((later - earlier) * MAX_ARM_SIZE < 1 for earlier, later in steps):
        raise DesignError(
            "Interim fractions must increase, far enough apart for each look to add patients.",
            field="interims",
        )
    return fractions


def _typed_look(look: Sequence[Any], doses: int) -> Look:
    if len(look) != doses + 1 or None in look:
        raise _bad_looks(f"With {doses} doses, each look needs {_look_keys(doses)}.")
    *sizes, boundary = look
    try:
        typed = Decimal(str(boundary))
        in_range = 0 <= typed <= 1
    except InvalidOperation:
        raise _bad_looks(f"boundary is {boundary!r}, not a decimal such as 0.065.") from None
    if not in_range:
        raise _bad_looks(f"boundary is {typed}, but must be 0 to 1{as_percent(float(typed))}")
    if round(typed, MOST_BOUNDARY_PLACES) != typed:
        raise _bad_looks(f"boundary {typed} has over {MOST_BOUNDARY_PLACES} places.", "Shorten it.")
    return Look.at(tuple(sizes), abs(typed))


def _with_implied_ratio_and_interims(plan: Plan) -> Plan:
    if not 1 <= len(plan.typed_looks) <= plan.most_interims + 1:
        raise _bad_looks(
            f"Method fixed needs 1 to {plan.most_interims + 1} looks, each with "
            f"{_look_keys(plan.doses)}, the final look last."
        )
    for sizes in (look.sizes for look in plan.typed_looks):
        if not all(isinstance(n, int) and 1 <= n <= plan.largest_arm for n in sizes):
            typed = ", ".join(map(str, sizes))
            raise _bad_looks(f"A look has 1 to {plan.largest_arm:,} patients an arm: {typed}.")
    if not each_adds_patients([look.sizes for look in plan.typed_looks]):
        arms = "both arms" if plan.doses == 2 else "every arm"
        raise _bad_looks(f"Each look must add patients to {arms}.", "Put the final look last.")
    *interims, final = plan.typed_looks
    fractions = tuple(Fraction(look.n_low, final.n_low) for look in interims)
    ratio = Fraction(final.n_high, final.n_low) if plan.doses == 2 else plan.ratio
    return replace(plan, ratio=ratio, interims=fractions)


def _look_keys(doses: int) -> str:
    return joined([*(f"n_{arm}" for arm in NAMES[doses]), "boundary"])


def _bad_looks(cause: str, remedy: str | None = None) -> DesignError:
    return DesignError(cause, remedy, field="looks")

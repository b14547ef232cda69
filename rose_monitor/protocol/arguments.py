"""A plan as it would be typed: the way back from `make_plan`."""

from fractions import Fraction

from rose_monitor.design.model import DEFAULT_IMBALANCE, Plan

Arguments = dict[str, str | tuple[str, ...]]
"""By `find_design`'s names. A look is its sizes and its boundary, with colons between."""


def arguments_of(plan: Plan) -> Arguments:
    """Every digit is kept, so they give the same plan again. Defaults are left out."""
    is_fixed = plan.method == "fixed"
    arguments: Arguments = {
        "method": plan.method,
        "doses": "" if plan.doses == 2 else str(plan.doses),
        **{name: repr(getattr(plan, name)) for name in ("p_high", "delta", "pcs_low", "pcs_high")},
        "ratio": "" if is_fixed or plan.ratio == 1 else _exactly(plan.ratio),
        "interims": () if is_fixed else tuple(map(_exactly, plan.interims)),
        "p_high_range": tuple(map(repr, plan.p_high_range or ())),
        "imbalance": "" if plan.imbalance == DEFAULT_IMBALANCE else str(plan.imbalance),
        "losses": str(plan.losses or ""),
        "looks": tuple(
            ":".join([*map(str, e.sizes), f"{e.decimal_boundary:f}"]) for e in plan.typed_looks
        ),
    }
    return {name: value for name, value in arguments.items() if value}


def _exactly(value: Fraction) -> str:
    decimal = f"{float(value):g}"
    return decimal if Fraction(decimal) == value else str(value)

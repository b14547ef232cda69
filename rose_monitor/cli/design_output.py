"""Designs as text and as JSON."""

from collections.abc import Sequence
from typing import Any

from rose_monitor.design.characteristics import PacedCharacteristics
from rose_monitor.design.model import Design
from rose_monitor.design.review import Review
from rose_monitor.design.rule import winning_counts
from rose_monitor.rounding import to_places
from rose_monitor.wording.design import summary as text
from rose_monitor.wording.figures import boundary_text, number
from rose_monitor.wording.table import Table

SHOWN_IF_VARIED = ("Range", "Imbalance", "Losses")


def design_json(design: Design) -> dict[str, Any]:
    plan = design.plan
    return {
        "method": plan.method,
        "p_high": plan.p_high,
        "delta": plan.delta,
        "targets": {"pcs_low": plan.pcs_low, "pcs_high": plan.pcs_high},
        "ratio": float(plan.ratio),
        "interims": [float(fraction) for fraction in plan.interims],
        "p_high_range": plan.rate_range,
        "imbalance": plan.imbalance if plan.method == "robust" else None,
        "losses": plan.losses if plan.method == "robust" else None,
        "total": design.total,
        "looks": [
            {"n_low": look.n_low, "n_high": look.n_high, "boundary": look.boundary}
            for look in design.looks
        ],
        "high_needs": [winning_counts(look) for look in design.looks],
    }


def review_json(review: Review) -> dict[str, Any]:
    return design_json(review.design) | {
        "exact": review.exact,
        "meets_targets": review.meets_targets,
        "worst_in_range": review.worst_in_range,
        "meets_targets_in_range": review.meets_targets_in_range,
        "worst_with_one_lost": {
            "locked": review.one_lost,
            "recalibrate": review.one_lost_recalibrated,
        },
        "exact_alternative": review.exact_alternative and design_json(review.exact_alternative),
        "robust_alternative": review.robust_alternative and design_json(review.robust_alternative),
    }


def choices_table(reviews: Sequence[Review]) -> Table:
    rows = [_choice(review) for review in reviews]
    # These would only widen a table in which every design has the same.
    hidden = [name for name in SHOWN_IF_VARIED if len({row[name] for row in rows} - {""}) < 2]
    header = tuple(name for name in rows[0] if name not in hidden)
    note = "Pairs are for equal rates, then the high dose better by delta. Sizes are at each look."
    if "Range" in hidden:
        note += f" The range is {rows[0]['Range']}."
    return Table("Designs", header, [tuple(row[name] for name in header) for row in rows], note)


def _choice(review: Review) -> dict[str, str]:
    plan, looks, exact = review.design.plan, review.design.looks, review.exact
    robust = review.design if plan.method == "robust" else review.robust_alternative
    cells = {
        "Method": plan.method,
        "p_high": number(plan.p_high),
        "delta": number(plan.delta),
        "Targets": f"{number(plan.pcs_low)}, {number(plan.pcs_high)}",
        "Ratio": number(plan.ratio),
        "Range": text.range_text(plan),
        "Imbalance": str(plan.imbalance) if plan.method == "robust" else "",
        "Losses": str(plan.losses) if plan.method == "robust" else "",
        "Low": ", ".join(str(look.n_low) for look in looks),
        "High": ", ".join(str(look.n_high) for look in looks),
        "Boundaries": ", ".join(boundary_text(look.decimal_boundary) for look in looks),
        "Exact PCS": ", ".join(text.pcs_cells(plan, exact.pcs)),
        "Met": "yes" if review.meets_targets else "no",
        "Worst in range": ", ".join(text.pcs_cells(plan, review.worst_in_range)),
        "Robust total": str(robust.total) if robust else "",
        "Worst, one lost": ", ".join(text.pcs_cells(plan, review.one_lost)),
    }
    if isinstance(exact, PacedCharacteristics):
        enrolled = exact.expected_enrolled.values()
        cells["Enrolled"] = ", ".join(to_places(each, 2) for each in enrolled)
    return cells

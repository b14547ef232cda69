"""Designs as text and as JSON."""

from collections.abc import Sequence
from typing import Any

from rose_monitor.cli.output import Part
from rose_monitor.design.model import Design
from rose_monitor.design.review import Review
from rose_monitor.wording import design as text
from rose_monitor.wording.figures import boundary_text, number
from rose_monitor.wording.table import Table


def design_json(design: Design) -> dict[str, Any]:
    plan = design.plan
    return {
        "method": plan.method,
        "p_high": plan.p_high,
        "delta": plan.delta,
        "targets": {"pcs_low": plan.pcs_low, "pcs_high": plan.pcs_high},
        "ratio": float(plan.ratio),
        "interims": [float(fraction) for fraction in plan.interims],
        "looks": [
            {"n_low": look.n_low, "n_high": look.n_high, "boundary": look.boundary}
            for look in design.looks
        ],
    }


def review_json(review: Review) -> dict[str, Any]:
    return design_json(review.design) | {
        "exact": review.exact,
        "meets_targets": review.meets_targets,
        "worst_with_one_lost": {
            "locked": review.one_lost,
            "recalibrate": review.one_lost_recalibrated,
        },
        "exact_alternative": review.exact_alternative and design_json(review.exact_alternative),
    }


def review_parts(review: Review, *, recalibrates: bool = False) -> list[Part]:
    design = review.design
    unequal = [place for place, look in enumerate(design.looks) if look.n_low != look.n_high]
    return [
        text.inputs_text(design.plan),
        text.looks_table(design),
        *text.rule_sentences(design),
        *(text.responder_table(design, place) for place in unequal),
        text.characteristics_table(review),
        *text.advice(review, recalibrates=recalibrates),
    ]


def choices_table(reviews: Sequence[Review]) -> Table:
    header = "Method p_high delta Targets Ratio Low High Boundaries".split()
    rows: list[tuple[str, ...]] = [
        (
            plan.method,
            number(plan.p_high),
            number(plan.delta),
            f"{number(plan.pcs_low)}, {number(plan.pcs_high)}",
            number(plan.ratio),
            *(", ".join(str(look.sizes[arm]) for look in looks) for arm in (0, 1)),
            ", ".join(boundary_text(look.decimal_boundary) for look in looks),
            ", ".join(text.pcs_cells(plan, review.exact.pcs)),
            "yes" if review.meets_targets else "no",
            ", ".join(text.pcs_cells(plan, review.one_lost)),
        )
        for review in reviews
        for plan, looks in [(review.design.plan, review.design.looks)]
    ]
    note = "Pairs are for the low dose being right, then the high. Sizes are at each look."
    return Table("Designs", (*header, "Exact PCS", "Met", "Worst, one lost"), rows, note)

"""Designs as text and as JSON."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, get_args

from rose_monitor.arms import NAMES, Arm, PerArm
from rose_monitor.design.characteristics import PacedCharacteristics
from rose_monitor.design.model import Design, Look
from rose_monitor.design.review import Review
from rose_monitor.design.rule import winning_counts
from rose_monitor.grammar import joined
from rose_monitor.rounding import to_places
from rose_monitor.wording.design import summary as text
from rose_monitor.wording.figures import boundary_text, chance, number
from rose_monitor.wording.table import Table

if TYPE_CHECKING:
    from rose_monitor.design.simulation import Simulation
    from rose_monitor.protocol.model import Futility
    from rose_monitor.protocol.stopping import StoppingChance

SHOWN_IF_VARIED = ("Range", "Imbalance", "Losses")


def design_json(design: Design) -> dict[str, Any]:
    plan = design.plan
    of_pair = {"ratio": float(plan.ratio), "high_needs": list(map(winning_counts, design.looks))}
    return {
        "method": plan.method,
        "doses": plan.doses,
        "p_high": plan.p_high,
        "delta": plan.delta,
        "targets": plan.targets,
        "interims": [float(fraction) for fraction in plan.interims],
        "p_high_range": plan.rate_range,
        "imbalance": plan.imbalance if plan.method == "robust" else None,
        "losses": plan.losses if plan.method == "robust" else None,
        "total": design.total,
        "looks": [PerArm(e.sizes).keyed("n_") | {"boundary": e.boundary} for e in design.looks],
        **(of_pair if plan.doses == 2 else {"needs": list(map(_needs, design.looks))}),
    }


def _needs(look: Look) -> dict[Arm, dict[Arm, list[int]]]:
    """By a dose, and then by each higher one: the responders that put it out."""
    *lower, _ = arms = list(enumerate(NAMES[len(look.sizes)]))
    return {
        arm: {higher: winning_counts(look, a, b) for b, higher in arms[a + 1 :]} for a, arm in lower
    }


def futility_json(futility: "Futility", chances: "Sequence[StoppingChance]") -> dict[str, Any]:
    """Its counts are of responders, as the rule is stated, in 1, 2 ... patients."""
    arms: dict[str, Any] = {
        arm: {
            "scale": rule.scale,
            "power": rule.power,
            "counts": [futility.stopping_count(arm, n + 1) for n in range(len(rule.counts))],
        }
        for arm, rule in futility.arms.items()
    }
    return {"plan": futility.plan, **arms, "chance_of_stopping": chances}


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
        "two_doses": review.two_doses and design_json(review.two_doses),
    }


def choices_table(reviews: Sequence[Review]) -> Table:
    rows = [_choice(review) for review in reviews]
    # These would only widen a table in which every design has the same.
    hidden = [name for name in SHOWN_IF_VARIED if len({row[name] for row in rows} - {""}) < 2]
    hidden += [arm for arm in map(str.capitalize, get_args(Arm)) if not any(r[arm] for r in rows)]
    header = tuple(name for name in rows[0] if name not in hidden)
    note = "Pairs are for equal rates, then the high dose better by delta. Sizes are at each look."
    if many := next((e.design.plan for e in reviews if e.design.plan.doses > 2), None):
        note = (
            "PCS is for each dose where it is correct, the lowest first. Sizes are at each look. "
            f"{text.provenance_text(many)}"
        )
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
        **dict.fromkeys(map(str.capitalize, get_args(Arm)), ""),
        **text.sizes_by_look(review.design),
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


def simulation_table(run: "Simulation") -> Table:
    estimates = {
        **{f"Selects the {arm} dose": run.select[arm] for arm in reversed(list(run.select))},
        "Stops early": run.stop_early,
        "Patients in all": run.total_patients,
    }
    rates = joined(f"{rate:g}" for rate in run.true.values())
    return Table(
        f"True rates {rates}: {run.trials:,} trials, seed {run.seed}",
        ("", "Simulated", "Monte Carlo error", "Exact"),
        [(label, *map(chance, vars(each).values())) for label, each in estimates.items()],
    )

"""How a design performs, and what a statistician might do about it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rose_monitor.design.model import MAX_TOTAL, Design, Plan
from rose_monitor.grammar import count, joined
from rose_monitor.rounding import to_places
from rose_monitor.wording.design.rule import rule_parts
from rose_monitor.wording.design.summary import (
    all_targets,
    inputs_text,
    looks_table,
    looks_text,
    missed_targets,
    pcs_cells,
    provenance_text,
    range_text,
    scenario_headings,
    scenarios_sentence,
    targets_row,
)
from rose_monitor.wording.figures import chance, number
from rose_monitor.wording.table import Part, Row, Table

if TYPE_CHECKING:
    from rose_monitor.design.review import Review
    from rose_monitor.design.robustness import Sensitivity


def review_parts(review: "Review", *, recalibrates: bool = False) -> list[Part]:
    design = review.design
    return [
        inputs_text(design.plan),
        provenance_text(design.plan),
        looks_table(design),
        *rule_parts(design),
        characteristics_table(review),
        *advice(review, recalibrates=recalibrates),
    ]


def characteristics_table(review: "Review") -> Table:
    from rose_monitor.design.characteristics import PacedCharacteristics

    plan, exact = review.design.plan, review.exact
    rates = (", ".join(map(number, each)) for each in plan.scenarios.values())
    order = "low and high" if plan.doses == 2 else "low to high"
    rows = [
        (f"True response rates, {order}", *rates),
        ("Target PCS", *targets_row(plan)[1:]),
        ("Exact PCS", *pcs_cells(plan, exact.pcs)),
        (f"Worst PCS if p_high is {range_text(plan)}", *pcs_cells(plan, review.worst_in_range)),
        ("Worst PCS if up to one patient an arm is lost", *pcs_cells(plan, review.one_lost)),
        ("The same, with a recalibrated boundary", *pcs_cells(plan, review.one_lost_recalibrated)),
    ]
    if review.design.interims:
        totals = exact.expected_total.values()
        rows += [
            ("Chance of stopping early (PET)", *map(chance, exact.pet.values())),
            ("Expected patients in all", *(to_places(total, 2) for total in totals)),
        ]
    if (pace := review.pace) and isinstance(exact, PacedCharacteristics):
        enrolled = exact.expected_enrolled.values()
        label = (
            f"Expected enrolled, at {number(pace.accrual_per_month)} a month with a "
            f"{number(pace.wait_days)}-day wait"
        )
        rows.append((label, *(to_places(total, 2) for total in enrolled)))
    note = f"PCS is the probability of correct selection. {scenarios_sentence(plan)}"
    if plan.method == "robust":
        note += " Recalibration guards the worst of the range, and can lower PCS at p_high itself."
    return Table("Exact operating characteristics", ("", *scenario_headings(plan)), rows, note)


def advice(review: "Review", *, recalibrates: bool = False) -> list[str]:
    plan = review.design.plan
    sentences = [_target_advice(review), _range_advice(review)]
    if review.is_fragile and not recalibrates:
        arms = "either arm or both" if plan.doses == 2 else "one arm or several"
        sentences.append(
            f"If a patient is lost from {arms}, PCS can be as low as "
            f'{missed_targets(plan, review.one_lost)}. Consider off_plan = "recalibrate".'
        )
    if review.two_doses:
        sentences.append(two_doses_text(review.design, review.two_doses))
    return sentences


def two_doses_text(design: Design, pair: Design) -> str:
    return (
        f"With two doses and the same inputs, method robust needs {pair.total:,} patients: "
        f"{looks_text(pair)}. This design has {design.total:,}. Each further dose adds ways to be "
        "wrong, so it costs more than its own patients."
    )


def _target_advice(review: "Review") -> str:
    plan = review.design.plan
    if review.meets_targets:
        return f"The design meets {all_targets(plan)}."
    remedy = " No exact design within the size limit meets both." * (plan.doses == 2)
    if other := review.exact_alternative:
        remedy = f" Method exact meets both, at {looks_text(other)}."
    return (
        f"The design misses a target: its PCS is {missed_targets(plan, review.exact.pcs)}.{remedy}"
    )


def _range_advice(review: "Review") -> str:
    plan = review.design.plan
    them = "both" if plan.doses == 2 else "all"
    if review.meets_targets_in_range:
        losses = (
            f" With a recalibrated final boundary, that holds with up to "
            f"{count(plan.losses, 'patient')} lost in all."
        )
        held = f"{them.capitalize()} are met at every true p_high from {range_text(plan)}"
        return f"{held}, in steps of 0.01." + (losses if plan.losses else "")
    if other := review.robust_alternative:
        remedy = (
            f"Method robust meets {them} over that range with {other.total:,} patients, against "
            f"{review.design.total:,} here: {looks_text(other)}."
        )
    elif review.robust_searched_to < MAX_TOTAL:
        remedy = (
            f"Method robust needs over {review.robust_searched_to:,} patients to meet {them} over "
            "that range; choose it to see how many."
        )
    else:
        remedy = "No robust design within the size limit meets both over that range."
    missed = missed_targets(plan, review.worst_in_range)
    return f"At a true p_high from {range_text(plan)}, PCS can be as low as {missed}. {remedy}"


def sensitivity_tables(plan: Plan, sensitivity: "Sensitivity") -> Sequence[Table]:
    arms = list(plan.targets)
    by_rate: list[Row] = [
        (number(row.p_high), *map(chance, row.pcs.values())) for row in sensitivity.p_high
    ]
    by_size: list[Row] = [
        (
            row.departure,
            *map(str, row.n.values()),
            *(chance(p) for pcs in (row.locked, row.recalibrate) for p in pcs.values()),
        )
        for row in sensitivity.enrollment
    ]
    columns = (f"{what} {arm}" for what in ("n", "Locked:", "Recal.:") for arm in arms)
    return (
        Table(
            "Exact PCS as the true p_high moves", ("True p_high", *scenario_headings(plan)), by_rate
        ),
        Table(
            "Exact PCS when the final arm sizes depart from the plan",
            ("Departure", *columns),
            by_size,
            f"By off_plan policy, for selecting {joined(arms, ' or ')} when it is correct. "
            f"{scenarios_sentence(plan)} Interims are as planned.",
        ),
    )

"""A design in a clinician's words, for the terminal and the protocol report alike."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rose_monitor.design.model import Design, Look, Pcs, Plan
from rose_monitor.design.rule import winning_counts
from rose_monitor.grammar import count
from rose_monitor.wording.figures import boundary_text, chance, chance_beside, number
from rose_monitor.wording.table import Table, paired_rows

if TYPE_CHECKING:
    from rose_monitor.design.review import Review
    from rose_monitor.design.robustness import Sensitivity

SCENARIOS = ("Low dose is right", "High dose is right")
MOST_COUNTS_SHOWN = 120


def look_label(design: Design, index: int) -> str:
    if index == len(design.interims):
        return "Final"
    return "Interim" if len(design.interims) == 1 else f"Interim {index + 1}"


def sizes_text(look: Look) -> str:
    if look.n_low == look.n_high:
        return f"{look.n_low} an arm"
    return f"{look.n_low} low and {look.n_high} high"


def range_text(plan: Plan) -> str:
    return " to ".join(map(number, plan.rate_range))


def inputs_text(plan: Plan) -> str:
    return (
        f"Method {plan.method}: p_high {number(plan.p_high)}, delta {number(plan.delta)}, targets "
        f"{number(plan.pcs_low)} and {number(plan.pcs_high)}, ratio {number(plan.ratio)}."
    )


def rule_sentences(design: Design) -> list[str]:
    sentences = []
    for index, look in enumerate(design.looks):
        otherwise = "continue" if index < len(design.interims) else "select the low dose"
        needed, boundary = winning_counts(look), boundary_text(look.decimal_boundary)
        rates = f"its response rate exceeds the low dose's by more than {boundary}"
        if not needed:
            rule = f"no result can pass the boundary of {boundary}, so {otherwise}"
        elif look.n_low == look.n_high:
            lead = count(needed[0], "more responder")
            rule = (
                f"select the high dose if it has at least {lead} ({rates}); otherwise {otherwise}"
            )
        else:
            rule = f"select the high dose if {rates}; otherwise {otherwise}"
        sentences.append(f"{look_label(design, index)}: at {sizes_text(look)}, {rule}.")
    return sentences


def looks_table(design: Design) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            look_label(design, index),
            *map(str, (*look.sizes, sum(look.sizes))),
            boundary_text(look.decimal_boundary),
        )
        for index, look in enumerate(design.looks)
    ]
    header = "Look", "Low dose", "High dose", "Total", "Boundary"
    return Table("Patients analysed and boundary at each look", header, rows)


def responder_table(design: Design, index: int) -> Table | None:
    look = design.looks[index]
    pairs = [(str(low), str(high)) for low, high in enumerate(winning_counts(look))]
    if not pairs:
        return None
    note = "With more on the low dose than this shows, the high dose cannot be selected."
    if len(pairs) > MOST_COUNTS_SHOWN:
        likely = round(look.n_low * (design.plan.p_high - design.plan.delta / 2))
        first = max(0, min(likely - MOST_COUNTS_SHOWN // 2, len(pairs) - MOST_COUNTS_SHOWN))
        pairs = pairs[first : first + MOST_COUNTS_SHOWN]
        note = "The likeliest counts are shown. For others, compare the rates with the boundary."
    caption = (
        f"{look_label(design, index)}, {sizes_text(look)}: the fewest responders that select "
        "the high dose"
    )
    return Table(caption, (), paired_rows(("Low dose has", "High dose needs"), pairs, 15), note)


def targets_row(plan: Plan) -> tuple[str, ...]:
    return "Target", chance(plan.pcs_low), chance(plan.pcs_high)


def pcs_cells(plan: Plan, pcs: Pcs) -> tuple[str, str]:
    return chance_beside(pcs.pcs_low, plan.pcs_low), chance_beside(pcs.pcs_high, plan.pcs_high)


def characteristics_table(review: "Review") -> Table:
    plan, exact = review.design.plan, review.exact
    rates = (plan.when_low_is_right, plan.when_high_is_right)
    rows = [
        ("True response rates, low and high", *(f"{number(a)}, {number(b)}" for a, b in rates)),
        ("Target PCS", *targets_row(plan)[1:]),
        ("Exact PCS", *pcs_cells(plan, exact.pcs)),
        ("Worst PCS if up to one patient an arm is lost", *pcs_cells(plan, review.one_lost)),
        ("The same, with a recalibrated boundary", *pcs_cells(plan, review.one_lost_recalibrated)),
    ]
    if review.design.interims:
        totals = exact.expected_total_low, exact.expected_total_high
        rows += [
            ("Chance of stopping early (PET)", chance(exact.pet_low), chance(exact.pet_high)),
            ("Expected patients in all", *(f"{total:.2f}" for total in totals)),
        ]
    note = "PCS is the probability of correct selection, from the binomial distribution."
    return Table("Exact operating characteristics", ("", *SCENARIOS), rows, note)


def missed_targets(plan: Plan, pcs: Pcs) -> str:
    low, high = pcs_cells(plan, pcs)
    missed = []
    if not plan.is_met_by(Pcs(pcs.pcs_low, 1)):
        missed.append(f"{low} against {number(plan.pcs_low)} when the low dose is right")
    if not plan.is_met_by(Pcs(1, pcs.pcs_high)):
        missed.append(f"{high} against {number(plan.pcs_high)} when the high dose is right")
    return ", and ".join(missed)


def advice(review: "Review", *, recalibrates: bool = False) -> list[str]:
    plan, sentences = review.design.plan, []
    if review.meets_targets:
        sentences.append("The design meets both targets.")
    else:
        remedy = "No exact design within the size limit meets both."
        if other := review.exact_alternative:
            looks = ", then ".join(
                f"{sizes_text(look)} with boundary {boundary_text(look.decimal_boundary)}"
                for look in other.looks
            )
            remedy = f"Method exact meets both, at {looks}."
        missed = missed_targets(plan, review.exact.pcs)
        sentences.append(f"The design misses a target: its PCS is {missed}. {remedy}")
    if review.is_fragile and not recalibrates:
        sentences.append(
            f"If a patient is lost from either arm or both, PCS can be as low as "
            f'{missed_targets(plan, review.one_lost)}. Consider off_plan = "recalibrate".'
        )
    return sentences


def sensitivity_tables(sensitivity: "Sensitivity") -> Sequence[Table]:
    by_rate: list[tuple[str, ...]] = [
        (number(row.p_high), chance(row.pcs_low), chance(row.pcs_high))
        for row in sensitivity.p_high
    ]
    by_size: list[tuple[str, ...]] = [
        (
            row.departure,
            str(row.n_low),
            str(row.n_high),
            *(chance(p) for pcs in (row.locked, row.recalibrate) for p in vars(pcs).values()),
        )
        for row in sensitivity.enrollment
    ]
    policies = "Locked: low", "Locked: high", "Recal.: low", "Recal.: high"
    return (
        Table("Exact PCS as the true p_high moves", ("True p_high", *SCENARIOS), by_rate),
        Table(
            "Exact PCS when the final arm sizes depart from the plan",
            ("Departure", "n low", "n high", *policies),
            by_size,
            "By off_plan policy, and by the dose that is right. Interims are taken as planned.",
        ),
    )

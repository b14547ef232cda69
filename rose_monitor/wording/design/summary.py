"""A design, in a clinician's words for every front end."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from rose_monitor.design.model import MAX_TOTAL, Design, Look, Pcs, Plan
from rose_monitor.design.rule import winning_counts
from rose_monitor.grammar import count
from rose_monitor.rounding import to_places
from rose_monitor.wording.figures import (
    PROPORTIONS,
    Units,
    boundary_text,
    chance,
    chance_beside,
    number,
)
from rose_monitor.wording.table import Table, paired_rows

if TYPE_CHECKING:
    from rose_monitor.design.review import Review
    from rose_monitor.design.robustness import Sensitivity

Part = str | Table | None
SCENARIOS = ("Rates are equal", "High dose better by delta")
MOST_COUNTS_SHOWN = 300
MOST_LEADS_IN_A_SENTENCE = 3


def scenario_headings(plan: Plan, units: Units = PROPORTIONS) -> tuple[str, str]:
    """`SCENARIOS`, for a reader who has not met delta."""
    return SCENARIOS[0], SCENARIOS[1].replace("delta", units.gap(plan.delta))


def look_label(design: Design, index: int) -> str:
    if index == len(design.interims):
        return "Final"
    return "Interim" if len(design.interims) == 1 else f"Interim {index + 1}"


def sizes_text(look: Look) -> str:
    if look.n_low == look.n_high:
        return f"{look.n_low} an arm"
    return f"{look.n_low} low and {look.n_high} high"


def range_text(plan: Plan, units: Units = PROPORTIONS) -> str:
    return " to ".join(map(units.rate, plan.rate_range))


def inputs_text(plan: Plan) -> str:
    robust = f", range {range_text(plan)}, imbalance {plan.imbalance}, losses {plan.losses}"
    return (
        f"Method {plan.method}: p_high {number(plan.p_high)}, delta {number(plan.delta)}, targets "
        f"{number(plan.pcs_low)} and {number(plan.pcs_high)}, ratio {number(plan.ratio)}"
        f"{robust if plan.method == 'robust' else ''}."
    )


def budget_text(design: Design, total: int) -> str:
    return (
        f"At most {total:,} patients buy a common target of {number(design.plan.pcs_low)}, with "
        f"{design.total:,} of them."
    )


def rule_sentences(design: Design) -> list[str]:
    sentences = []
    for index, look in enumerate(design.looks):
        otherwise = "continue" if index < len(design.interims) else "select the low dose"
        needed, boundary = winning_counts(look), boundary_text(look.decimal_boundary)
        rates = f"its response rate exceeds the low dose's by more than {boundary}"
        if not needed:
            rule = f"no result can pass the boundary of {boundary}, so {otherwise}"
        else:
            wins = f"it has at least {_responders_needed(look, needed)} ({rates})"
            rule = f"select the high dose if {wins}; otherwise {otherwise}"
        sentences.append(f"{look_label(design, index)}: at {sizes_text(look)}, {rule}.")
    return sentences


def _responders_needed(look: Look, needed: list[int]) -> str:
    if look.n_low == look.n_high:
        return count(needed[0], "more responder")
    by_lead = groupby(range(len(needed)), key=lambda on_low: needed[on_low] - on_low)
    runs = [(lead, list(counts)) for lead, counts in by_lead]
    if len(runs) > MOST_LEADS_IN_A_SENTENCE or min(lead for lead, _ in runs) < 1:
        return "as many responders as its table asks for"
    (lead, counts), *others = runs
    first = f"{count(lead, 'more responder')} than the low dose when that has {_span(counts)}"
    return ", or ".join([first, *(f"{n} more when it has {_span(at)}" for n, at in others)])


def _span(counts: list[int]) -> str:
    return f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else str(counts[0])


def looks_table(design: Design, units: Units = PROPORTIONS) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            look_label(design, index),
            *map(str, (*look.sizes, sum(look.sizes))),
            units.boundary(look.decimal_boundary),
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


def exact_pcs_sentence(plan: Plan, exact: Pcs, worst: Pcs) -> str:
    assumed, at_worst = (" and ".join(pcs_cells(plan, each)) for each in (exact, worst))
    return (
        f"The exact probabilities of correct selection are {assumed}, and at worst {at_worst} for "
        f"high-dose response rates from {range_text(plan)}."
    )


def pcs_cells(plan: Plan, pcs: Pcs) -> tuple[str, str]:
    return chance_beside(pcs.pcs_low, plan.pcs_low), chance_beside(pcs.pcs_high, plan.pcs_high)


def characteristics_table(review: "Review") -> Table:
    from rose_monitor.design.characteristics import PacedCharacteristics

    plan, exact = review.design.plan, review.exact
    rates = (plan.when_low_is_right, plan.when_high_is_right)
    rows = [
        ("True response rates, low and high", *(f"{number(a)}, {number(b)}" for a, b in rates)),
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
    note = "PCS is the probability of correct selection: low if the rates are equal, else high."
    if plan.method == "robust":
        note += " Recalibration guards the worst of the range, and can lower PCS at p_high itself."
    return Table("Exact operating characteristics", ("", *scenario_headings(plan)), rows, note)


def missed_targets(plan: Plan, pcs: Pcs, units: Units = PROPORTIONS) -> str:
    low, high = pcs_cells(plan, pcs)
    missed = []
    if not plan.is_met_by(Pcs(pcs.pcs_low, 1)):
        missed.append(f"{low} against {number(plan.pcs_low)} when the rates are equal")
    if not plan.is_met_by(Pcs(1, pcs.pcs_high)):
        better = f"the high dose is better by {units.gap(plan.delta)}"
        missed.append(f"{high} against {number(plan.pcs_high)} when {better}")
    return ", and ".join(missed)


def advice(review: "Review", *, recalibrates: bool = False) -> list[str]:
    plan, sentences = review.design.plan, []
    if review.meets_targets:
        sentences.append("The design meets both targets.")
    else:
        remedy = "No exact design within the size limit meets both."
        if other := review.exact_alternative:
            remedy = f"Method exact meets both, at {_looks_text(other)}."
        missed = missed_targets(plan, review.exact.pcs)
        sentences.append(f"The design misses a target: its PCS is {missed}. {remedy}")
    sentences.append(_range_advice(review))
    if review.is_fragile and not recalibrates:
        sentences.append(
            f"If a patient is lost from either arm or both, PCS can be as low as "
            f'{missed_targets(plan, review.one_lost)}. Consider off_plan = "recalibrate".'
        )
    return sentences


def _range_advice(review: "Review") -> str:
    plan = review.design.plan
    if review.meets_targets_in_range:
        losses = (
            f" With a recalibrated final boundary, that holds with up to "
            f"{count(plan.losses, 'patient')} lost in all."
        )
        held = f"Both are met at every true p_high from {range_text(plan)}, in steps of 0.01."
        return held + (losses if plan.losses else "")
    if other := review.robust_alternative:
        remedy = (
            f"Method robust meets both over that range with {other.total:,} patients, against "
            f"{review.design.total:,} here: {_looks_text(other)}."
        )
    elif review.robust_searched_to < MAX_TOTAL:
        remedy = (
            f"Method robust needs over {review.robust_searched_to:,} patients to meet both over "
            "that range; choose it to see how many."
        )
    else:
        remedy = "No robust design within the size limit meets both over that range."
    missed = missed_targets(plan, review.worst_in_range)
    return f"At a true p_high from {range_text(plan)}, PCS can be as low as {missed}. {remedy}"


def _looks_text(design: Design) -> str:
    return ", then ".join(
        f"{sizes_text(look)} with boundary {boundary_text(look.decimal_boundary)}"
        for look in design.looks
    )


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
            *(chance(p) for pcs in (row.locked, row.recalibrate) for p in pcs.values()),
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
            "By off_plan policy, for selecting low at equal rates and high when it is better by "
            "delta. Interims are as planned.",
        ),
    )


def rule_parts(design: Design) -> list[Part]:
    """With equal arms the sentence says it all, so only unequal ones get a table."""
    unequal = [place for place, look in enumerate(design.looks) if look.n_low != look.n_high]
    return [*rule_sentences(design), *(responder_table(design, n) for n in unequal)]


def review_parts(review: "Review", *, recalibrates: bool = False) -> list[Part]:
    design = review.design
    return [
        inputs_text(design.plan),
        looks_table(design),
        *rule_parts(design),
        characteristics_table(review),
        *advice(review, recalibrates=recalibrates),
    ]

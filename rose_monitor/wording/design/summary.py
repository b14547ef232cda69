"""A design's inputs, looks and targets, in the words that the rest of its description shares."""

from rose_monitor.arms import NAMES, PerArm
from rose_monitor.design.model import Design, Look, Pcs, Plan, reaches
from rose_monitor.grammar import joined
from rose_monitor.wording.figures import (
    PROPORTIONS,
    Units,
    boundary_text,
    chance,
    chance_beside,
    number,
)
from rose_monitor.wording.table import Table


def scenario_headings(plan: Plan, units: Units = PROPORTIONS) -> tuple[str, ...]:
    if plan.doses == 2:
        return "Rates are equal", f"High dose better by {units.gap(plan.delta)}"
    return tuple(f"{arm.capitalize()} is correct" for arm in plan.scenarios)


def scenario_conditions(plan: Plan, units: Units = PROPORTIONS) -> tuple[str, ...]:
    """Each follows "when"."""
    gap = units.gap(plan.delta)
    middles = (f"the rate rises by {gap} at the {arm} dose" for arm in NAMES[plan.doses][1:-1])
    return "the rates are equal", *middles, f"the high dose is better by {gap}"


def scenarios_sentence(plan: Plan, units: Units = PROPORTIONS) -> str:
    if plan.doses == 2:
        return "The low dose is correct if the rates are equal, and otherwise the high."
    return (
        f"A dose is correct if it and all higher doses have the same response rate, and all lower "
        f"doses are worse by {units.gap(plan.delta)}."
    )


def all_targets(plan: Plan) -> str:
    return "both targets" if plan.doses == 2 else "every target"


def look_label(design: Design, index: int) -> str:
    if index == len(design.interims):
        return "Final"
    return "Interim" if len(design.interims) == 1 else f"Interim {index + 1}"


def sizes_text(look: Look) -> str:
    if len(set(look.sizes)) == 1:
        return f"{look.sizes[0]} an arm"
    return joined(f"{n} {arm}" for arm, n in PerArm(look.sizes).items())


def sizes_by_look(design: Design) -> dict[str, str]:
    """Under each arm's name, with a capital."""
    by_arm = design.sizes_by_arm.items()
    return {arm.capitalize(): ", ".join(map(str, sizes)) for arm, sizes in by_arm}


def looks_text(design: Design) -> str:
    return ", then ".join(
        f"{sizes_text(look)} with boundary {boundary_text(look.decimal_boundary)}"
        for look in design.looks
    )


def range_text(plan: Plan, units: Units = PROPORTIONS) -> str:
    return " to ".join(map(units.rate, plan.rate_range))


def inputs_text(plan: Plan) -> str:
    is_pair = plan.doses == 2
    inputs = [
        f"p_high {number(plan.p_high)}, delta {number(plan.delta)}",
        f"targets {number(plan.pcs_low)} and {number(plan.pcs_high)}",
        f"ratio {number(plan.ratio)}" if is_pair else f"{plan.doses} doses",
    ]
    if plan.method == "robust":
        inputs += [f"range {range_text(plan)}", f"imbalance {plan.imbalance}"]
        inputs += [f"losses {plan.losses}"] * is_pair
    return f"Method {plan.method}: {', '.join(inputs)}."


def provenance_text(plan: Plan) -> str | None:
    return (
        f"The ROSE paper has two doses. Its extension to {plan.doses} is rose-monitor's own, and "
        "has not been peer reviewed."
        if plan.doses > 2
        else None
    )


def budget_text(design: Design, total: int) -> str:
    return (
        f"At most {total:,} patients buy a common target of {number(design.plan.pcs_low)}, with "
        f"{design.total:,} of them."
    )


def looks_table(design: Design, units: Units = PROPORTIONS) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            look_label(design, index),
            *map(str, (*look.sizes, sum(look.sizes))),
            units.boundary(look.decimal_boundary),
        )
        for index, look in enumerate(design.looks)
    ]
    header = (
        "Look",
        *(f"{arm.capitalize()} dose" for arm in design.sizes_by_arm),
        "Total",
        "Boundary",
    )
    return Table("Patients analysed and boundary at each look", header, rows)


def targets_row(plan: Plan) -> tuple[str, ...]:
    return "Target", *map(chance, plan.targets.values())


def exact_pcs_sentence(plan: Plan, exact: Pcs, worst: Pcs) -> str:
    assumed, at_worst = (joined(pcs_cells(plan, each)) for each in (exact, worst))
    return (
        f"The exact probabilities of correct selection are {assumed}, and at worst {at_worst} for "
        f"high-dose response rates from {range_text(plan)}."
    )


def pcs_cells(plan: Plan, pcs: Pcs) -> tuple[str, ...]:
    return tuple(chance_beside(pcs[arm], target) for arm, target in plan.targets.items())


def missed_targets(plan: Plan, pcs: Pcs, units: Units = PROPORTIONS) -> str:
    cases = zip(
        plan.targets.items(), pcs_cells(plan, pcs), scenario_conditions(plan, units), strict=True
    )
    return ", and ".join(
        f"{attained} against {number(target)} when {condition}"
        for (arm, target), attained, condition in cases
        if not reaches(pcs[arm], target)
    )


def design_facts(plan: Plan, units: Units) -> dict[str, str]:
    extended, better = "", "the high dose when it has that gain"
    if plan.doses > 2:
        extended = f". Its extension to {plan.doses} doses has not been peer reviewed"
        better = "each other dose when the rate rises by that gain there, and no further"
    return {
        "Design": f"Randomized optimal selection (ROSE), method {plan.method}, for a high-dose "
        f"response rate of {units.rate(plan.p_high)} and a gain worth having of "
        f"{units.gap(plan.delta)}{extended}",
        "Target probability": f"{number(plan.pcs_low)} of selecting the low dose when the rates "
        f"are equal, and {number(plan.pcs_high)} of selecting {better}",
    }

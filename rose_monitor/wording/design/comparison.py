"""Several methods' designs side by side, and the command that finds one of them again."""

from collections.abc import Sequence
from dataclasses import dataclass
from shlex import quote
from typing import TYPE_CHECKING

from rose_monitor.design.model import Design, Method, Pcs, Plan, Request
from rose_monitor.notices import Action, Input, command_line
from rose_monitor.protocol.arguments import arguments_of
from rose_monitor.rounding import to_places
from rose_monitor.wording.design import summary as text
from rose_monitor.wording.figures import boundary_text, number
from rose_monitor.wording.table import Table

if TYPE_CHECKING:
    from rose_monitor.design.characteristics import Characteristics

ABOUT: dict[Method, str] = {
    "normal": "The paper's main tables, from the normal approximation. It usually misses a target "
    "a little.",
    "exact": "From the binomial distribution. It meets both targets if p_high is right, but often "
    "not if it is off by 0.05.",
    "exact-min": "As exact, with the one interim's boundary chosen to need the fewest patients.",
    "robust": "It meets its targets over the whole range of p_high, by letting the arms differ a "
    "little. It is rose-monitor's own, and not peer reviewed.",
    "fixed": "The sizes and boundaries as typed, from a protocol that is already approved.",
}


@dataclass(frozen=True)
class Candidate:
    design: Design
    exact: "Characteristics"
    worst_in_range: Pcs


def question_text(plan: Plan, total: int | None) -> str:
    doses = f"{plan.doses} doses, " * (plan.doses > 2)
    targets = f"targets {number(plan.pcs_low)} and {number(plan.pcs_high)}"
    return (
        f"For {doses}p_high {number(plan.p_high)} and delta {number(plan.delta)}, with "
        f"{f'at most {total:,} patients' if total else targets}."
    )


def rates_text(plan: Plan) -> str:
    """In words, since a rate that was typed for the wrong dose still gives a design."""
    high, low = (f"{round(100 * rate, 6):g}%" for rate in (plan.p_high, plan.p_high - plan.delta))
    if plan.doses > 2:
        return (
            f"The high dose's response rate is taken as {high}. The lowest dose that also has that "
            f"rate should be selected, if the doses below it have only {low}."
        )
    return (
        f"The high dose's response rate is taken as {high}. The low dose should be selected if its "
        f"rate is also {high}, and the high dose if the low dose's rate is only {low}."
    )


def side_by_side(candidates: Sequence[Candidate]) -> Table:
    with_interims = any(each.design.interims for each in candidates)
    columns = [_column(each, with_interims) for each in candidates]
    rows = [(name, *(column[name] for column in columns)) for name in columns[0]]
    plan = candidates[0].design.plan
    note = (
        f"PCS is the exact probability of correct selection. {text.scenarios_sentence(plan)} Worst "
        f"is over a true p_high from {text.range_text(plan)}, in steps of 0.01."
    )
    header = "", *(each.design.method for each in candidates)
    return Table("The methods side by side", header, rows, note)


def _column(candidate: Candidate, with_interims: bool) -> dict[str, str]:
    design, exact, worst = candidate.design, candidate.exact, candidate.worst_in_range
    plan = design.plan
    cases = [f"{arm} correct" for arm in plan.targets]
    if plan.doses == 2:
        cases = ["equal rates", "high better"]
    cells = {
        "Patients in all": f"{design.total:,}",
        **{f"{arm} dose, by look": sizes for arm, sizes in text.sizes_by_look(design).items()},
        "Final boundary": boundary_text(design.final.decimal_boundary),
        "Targets": f"{number(plan.pcs_low)}, {number(plan.pcs_high)}",
    }
    for name, verdict, pcs in (("PCS", "Met", exact.pcs), ("Worst PCS", "Met in range", worst)):
        cells.update(zip((f"{name}, {e}" for e in cases), text.pcs_cells(plan, pcs), strict=True))
        cells[verdict] = "yes" if plan.is_met_by(pcs) else "no"
    if with_interims:
        for case, total in zip(cases, exact.expected_total.values(), strict=True):
            cells[f"Mean size, {case}"] = to_places(total, 2)
    return cells


def shortfall_text(candidate: Candidate) -> str:
    plan = candidate.design.plan
    met = f"It meets {text.all_targets(plan)}"
    over_range = f"true p_high from {text.range_text(plan)}"
    if missed := text.missed_targets(plan, candidate.exact.pcs):
        return f"It misses a target: its PCS is {missed}."
    if missed := text.missed_targets(plan, candidate.worst_in_range):
        return f"{met}, but at a {over_range}, PCS can be as low as {missed}."
    return f"{met} at every {over_range}."


REPEATED = {"interims": "interim", "looks": "look"}


def design_command(request: Request) -> str:
    arguments = arguments_of(request.plan)
    if request.total:
        del arguments["pcs_low"], arguments["pcs_high"]
        arguments["total"] = str(request.total)
    inputs = []
    for name, value in arguments.items():
        if name in REPEATED:
            inputs += [Input(REPEATED[name], quote(each)) for each in value]
        else:
            inputs.append(Input(name, quote(value if isinstance(value, str) else ":".join(value))))
    return command_line(Action("design", *inputs))

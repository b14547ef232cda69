"""Commands for choosing a design. None needs a database."""

from pathlib import Path
from typing import Any

import click

from rose_monitor.cli import options
from rose_monitor.cli.design_options import Asked, design_inputs, one_design, one_trial
from rose_monitor.cli.output import progress, show
from rose_monitor.design.model import MAX_SIMULATED_TRIALS, SIMULATED_TRIALS, Design
from rose_monitor.wording.figures import chance
from rose_monitor.wording.table import Part, Table

INPUTS = "--p-high 0.3 --delta 0.1 --pcs-low 0.65 --pcs-high 0.65"


@options.command(
    "design",
    f"{INPUTS} --interim 0.5",
    "--p-high 0.3 --delta 0.1,0.15 --pcs-low 0.7 --pcs-high 0.7 --method normal,exact",
    f"{INPUTS} --method robust --p-high-range 0.2:0.4 --losses 1",
    "--p-high 0.3 --delta 0.1 --total 45 --method robust",
    "--doses 3 --p-high 0.4 --delta 0.15 --pcs-low 0.6 --pcs-high 0.6 --interim 0.5",
)
@design_inputs
@click.option("--accrual-per-month", metavar="A", help="Patients enrolled a month, on all doses.")
@click.option("--wait-days", metavar="W", help="How long an interim waits, while accrual goes on.")
@options.as_json
def design(
    asked: Asked, accrual_per_month: str | None, wait_days: str | None, as_json: bool
) -> None:
    """Find sizes, boundaries and exact operating characteristics.

    Comma lists give a table of designs to choose from.
    """
    from rose_monitor.cli.design_output import choices_table, review_json
    from rose_monitor.design.review import review_design
    from rose_monitor.design.search import answer
    from rose_monitor.wording.design.review import review_parts
    from rose_monitor.wording.design.summary import budget_text

    pace = {"accrual_per_month": accrual_per_month, "wait_days": wait_days}
    with progress("Searching") as advance:
        reviews = [review_design(answer(each, advance), advance, **pace) for each in asked.requests]
    if len(reviews) > 1:
        show(as_json, list(map(review_json, reviews)), [choices_table(reviews)])
        return
    review, total = reviews[0], asked.requests[0].total
    budget = budget_text(review.design, total) if total else None
    parts = review_parts(review, recalibrates=review.design.plan.default_off_plan == "recalibrate")
    show(as_json, review_json(review), [budget, *parts])


@options.command("sensitivity", f"{INPUTS} -o sensitivity.pdf", "protocol.toml")
@design_inputs
@click.option(
    "--patients",
    type=click.IntRange(1, 100),
    default=4,
    show_default=True,
    help="The most patients that an arm gains or loses.",
)
@options.output("Draw a chart: .pdf, .svg or .png.", required=False)
@options.force
@options.as_json
def sensitivity(asked: Asked, patients: int, file: str | None, force: bool, as_json: bool) -> None:
    """Show exact PCS when p_high or enrollment departs from the plan."""
    from rose_monitor.cli.design_output import design_json
    from rose_monitor.design import robustness
    from rose_monitor.files import ending, new_file
    from rose_monitor.wording.design.review import sensitivity_tables
    from rose_monitor.wording.design.summary import inputs_text

    found = one_design(asked)
    with progress("Checking") as advance:
        result = robustness.sensitivity(found, patients=patients, progress=advance)
    parts: list[Part] = [inputs_text(found.plan), *sensitivity_tables(found.plan, result)]
    if file:
        from rose_monitor.charts.designs import enrollment_chart, rate_chart
        from rose_monitor.reports.rendering.chart_files import chart_file

        kind = ending(Path(file), ".pdf", ".svg", ".png").lstrip(".")
        by_rate = rate_chart(found.plan, result.p_high)
        chart = enrollment_chart(found.plan, result.enrollment, below=by_rate)
        with new_file(Path(file), private=False, force=force) as out:
            out.write(chart_file(chart, kind))
        parts.append(f"Wrote {file}")
    show(as_json, {"design": design_json(found), **vars(result)}, parts)


@options.command(
    "simulate",
    f"{INPUTS} --true-low 0.25 --true-high 0.4 --seed 7",
    "protocol.toml",
    "protocol.toml --rates 0.2,0.3 --toxicities 0.1,0.35 --odds-ratio 2",
)
@design_inputs
@click.option("--true-low", type=float, help="Of two doses, the low one's true response rate.")
@click.option("--true-high", type=float, help="Of two doses, the high one's true response rate.")
@click.option(
    "--rates", metavar="A,B...", help="Each dose's true response rate, for a whole trial."
)
@click.option("--toxicities", metavar="A,B...", help="With --rates: each one's true toxicity rate.")
@click.option(
    "--odds-ratio",
    metavar="R",
    help="With --toxicities: a responder's odds of toxicity over a non-responder's. [default: 1]",
)
@click.option(
    "--trials",
    type=int,
    default=SIMULATED_TRIALS,
    show_default=True,
    help=f"How many to run, up to {MAX_SIMULATED_TRIALS:,}.",
)
@click.option("--seed", type=int, default=1, show_default=True, help="Repeats a simulation.")
@options.as_json
def simulate(
    asked: Asked,
    true_low: float | None,
    true_high: float | None,
    rates: str | None,
    toxicities: str | None,
    odds_ratio: str | None,
    as_json: bool,
    **how: int,
) -> None:
    """Simulate a design, beside its exact values.

    With no true rates, it runs the response rule in each dose's scenario. With --rates, it runs the
    whole trial, under the protocol's toxicity and futility rules too.
    """
    if (true_low is None) != (true_high is None):
        raise click.UsageError("Give both --true-low and --true-high, or neither.")
    if true_low is not None and (rates is not None or asked.requests[0].plan.doses > 2):
        raise click.UsageError("--true-low and --true-high are for two doses, in place of --rates.")
    if (toxicities is not None and rates is None) or (
        odds_ratio is not None and toxicities is None
    ):
        raise click.UsageError("--odds-ratio needs --toxicities, which needs --rates.")
    if rates is None:
        _simulate_response_rule(asked, as_json, true_low, true_high, **how)
    else:
        odds = 1 if odds_ratio is None else odds_ratio
        _simulate_trial(asked, as_json, rates=rates, toxicities=toxicities, odds_ratio=odds, **how)


def _simulate_response_rule(
    asked: Asked, as_json: bool, true_low: float | None, true_high: float | None, **how: Any
) -> None:
    from rose_monitor.cli.design_output import design_json, simulation_table
    from rose_monitor.design import simulation

    found = one_design(asked)
    truths: list[dict[str, Any]] = [{"true_low": true_low, "true_high": true_high}]
    if true_low is None:
        truths = [{"rates": each} for each in found.plan.scenarios.values()]
    with progress("Simulating") as advance:
        runs = [simulation.simulate(found, **each, **how, progress=advance) for each in truths]
    show(as_json, {"design": design_json(found), "scenarios": runs}, map(simulation_table, runs))


def _simulate_trial(asked: Asked, as_json: bool, **inputs: Any) -> None:
    from rose_monitor.cli.design_output import design_json
    from rose_monitor.protocol.whole_trial import simulate_trial
    from rose_monitor.wording.design.whole_trial import whole_trial_parts

    trial = one_trial(asked)
    with progress("Simulating") as advance:
        run = simulate_trial(trial, **inputs, progress=advance)
    design = trial if isinstance(trial, Design) else trial.design
    document = {"design": design_json(design), "whole_trial": run}
    show(as_json, document, whole_trial_parts(run), run.warnings)


@options.command("compare", INPUTS, "protocol.toml")
@design_inputs
@click.option("--toxicity-low", default=0.25, show_default=True, help="A true rate, for U-MET.")
@click.option("--toxicity-high", default=0.3, show_default=True, help="A true rate, for U-MET.")
@options.as_json
def compare(asked: Asked, toxicity_low: float, toxicity_high: float, as_json: bool) -> None:
    """Set ROSE beside U-MET and pick-the-winner at the same sizes."""
    from rose_monitor.cli.design_output import design_json
    from rose_monitor.design.two_doses import comparators
    from rose_monitor.wording.design.summary import scenario_headings, sizes_text, targets_row

    found = one_design(asked)
    result = comparators.compare(found, toxicity_low=toxicity_low, toxicity_high=toxicity_high)
    rules = {"ROSE": result.rose, "U-MET": result.u_met, "Pick the winner": result.pick_the_winner}
    rows = [(name, *map(chance, pcs.values())) for name, pcs in rules.items()]
    note = (
        f"U-MET also weighs toxicity, taken as {toxicity_low:g} and {toxicity_high:g} and "
        'independent of response, and "consider high" counts as high. It is the rule as the ROSE '
        "paper states it, which does not give the figures of that paper's Table 3."
    )
    caption = f"Exact PCS at {sizes_text(found.final)}"
    table = Table(caption, ("", *scenario_headings(found.plan)), [targets_row(found.plan), *rows])
    show(as_json, {"design": design_json(found), **vars(result)}, [table, note])

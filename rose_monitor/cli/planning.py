"""Commands for choosing a design. None needs a database."""

from pathlib import Path

import click

from rose_monitor.cli import options
from rose_monitor.cli.design_options import design_inputs, one_design
from rose_monitor.cli.output import Part, progress, show
from rose_monitor.design.model import MAX_SIMULATED_TRIALS, Request
from rose_monitor.wording.figures import chance
from rose_monitor.wording.table import Table

INPUTS = "--p-high 0.3 --delta 0.1 --pcs-low 0.65 --pcs-high 0.65"


@options.command(
    "design",
    f"{INPUTS} --interim 0.5",
    "--p-high 0.3 --delta 0.1,0.15 --pcs-low 0.7 --pcs-high 0.7 --method normal,exact",
    f"{INPUTS} --method robust --p-high-range 0.2:0.4 --losses 1",
    "--p-high 0.3 --delta 0.1 --total 45 --method robust",
)
@design_inputs
@click.option("--accrual-per-month", metavar="A", help="Patients enrolled a month, on both doses.")
@click.option("--wait-days", metavar="W", help="How long an interim waits, while accrual goes on.")
@options.as_json
def design(
    requests: list[Request], accrual_per_month: str | None, wait_days: str | None, as_json: bool
) -> None:
    """Find sizes, boundaries and exact operating characteristics.

    Comma lists give a table of designs to choose from.
    """
    from rose_monitor.cli.design_output import choices_table, review_json
    from rose_monitor.design.review import review_design
    from rose_monitor.design.search import answer
    from rose_monitor.wording.design.summary import budget_text, review_parts

    pace = {"accrual_per_month": accrual_per_month, "wait_days": wait_days}
    with progress("Searching") as advance:
        reviews = [review_design(answer(each, advance), advance, **pace) for each in requests]
    if len(reviews) > 1:
        show(as_json, list(map(review_json, reviews)), [choices_table(reviews)])
        return
    review, total = reviews[0], requests[0].total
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
def sensitivity(
    requests: list[Request], patients: int, file: str | None, force: bool, as_json: bool
) -> None:
    """Show exact PCS when p_high or enrollment departs from the plan."""
    from rose_monitor.cli.design_output import design_json
    from rose_monitor.design import robustness
    from rose_monitor.files import ending, new_file
    from rose_monitor.wording.design.summary import inputs_text, sensitivity_tables

    found = one_design(requests)
    with progress("Checking") as advance:
        result = robustness.sensitivity(found, patients=patients, progress=advance)
    parts: list[Part] = [inputs_text(found.plan), *sensitivity_tables(result)]
    if file:
        from rose_monitor.charts.two_doses import enrollment_chart, rate_chart
        from rose_monitor.reports.rendering.chart_files import chart_file

        kind = ending(Path(file), ".pdf", ".svg", ".png").lstrip(".")
        by_rate = rate_chart(found.plan, result.p_high)
        chart = enrollment_chart(found.plan, result.enrollment, below=by_rate)
        with new_file(Path(file), private=False, force=force) as out:
            out.write(chart_file(chart, kind))
        parts.append(f"Wrote {file}")
    show(as_json, {"design": design_json(found), **vars(result)}, parts)


@options.command("simulate", f"{INPUTS} --true-low 0.25 --true-high 0.4 --seed 7", "protocol.toml")
@design_inputs
@click.option("--true-low", type=float, help="The low dose's true response rate.")
@click.option("--true-high", type=float, help="The high dose's true response rate.")
@click.option(
    "--trials",
    type=int,
    default=100_000,
    show_default=True,
    help=f"How many to run, up to {MAX_SIMULATED_TRIALS:,}.",
)
@click.option("--seed", type=int, default=1, show_default=True, help="Repeats a simulation.")
@options.as_json
def simulate(
    requests: list[Request],
    true_low: float | None,
    true_high: float | None,
    trials: int,
    seed: int,
    as_json: bool,
) -> None:
    """Simulate a design, beside its exact values.

    With no true rates, it runs the design's two scenarios.
    """
    from rose_monitor.cli.design_output import design_json
    from rose_monitor.design import simulation

    if (true_low is None) != (true_high is None):
        raise click.UsageError("Give both --true-low and --true-high, or neither.")
    found = one_design(requests)
    scenarios = [found.plan.when_low_is_right, found.plan.when_high_is_right]
    if true_low is not None and true_high is not None:
        scenarios = [(true_low, true_high)]
    with progress("Simulating") as advance:
        results = [
            simulation.simulate(
                found, true_low=low, true_high=high, trials=trials, seed=seed, progress=advance
            )
            for low, high in scenarios
        ]
    names = {
        "select_high": "Selects the high dose",
        "select_low": "Selects the low dose",
        "stop_early": "Stops early",
        "total_patients": "Patients in all",
    }
    tables = [
        Table(
            f"True rates {run.true_low:g} and {run.true_high:g}: {trials:,} trials, seed {seed}",
            ("", "Simulated", "Monte Carlo error", "Exact"),
            [
                (label, *map(chance, vars(getattr(run, key)).values()))
                for key, label in names.items()
            ],
        )
        for run in results
    ]
    show(as_json, {"design": design_json(found), "scenarios": results}, tables)


@options.command("compare", INPUTS, "protocol.toml")
@design_inputs
@click.option("--toxicity-low", default=0.25, show_default=True, help="A true rate, for U-MET.")
@click.option("--toxicity-high", default=0.3, show_default=True, help="A true rate, for U-MET.")
@options.as_json
def compare(
    requests: list[Request], toxicity_low: float, toxicity_high: float, as_json: bool
) -> None:
    """Set ROSE beside U-MET and pick-the-winner at the same sizes."""
    from rose_monitor.cli.design_output import design_json
    from rose_monitor.design.two_doses import comparators
    from rose_monitor.wording.design.summary import scenario_headings, sizes_text, targets_row

    found = one_design(requests)
    result = comparators.compare(found, toxicity_low=toxicity_low, toxicity_high=toxicity_high)
    rules = {"ROSE": result.rose, "U-MET": result.u_met, "Pick the winner": result.pick_the_winner}
    rows = [(name, chance(pcs.pcs_low), chance(pcs.pcs_high)) for name, pcs in rules.items()]
    note = (
        f"U-MET also weighs toxicity, taken as {toxicity_low:g} and {toxicity_high:g} and "
        'independent of response, and "consider high" counts as high. It is the rule as the ROSE '
        "paper states it, which does not give the figures of that paper's Table 3."
    )
    caption = f"Exact PCS at {sizes_text(found.final)}"
    table = Table(caption, ("", *scenario_headings(found.plan)), [targets_row(found.plan), *rows])
    show(as_json, {"design": design_json(found), **vars(result)}, [table, note])

"""How a whole trial behaves under all its rules, as tables."""

from collections.abc import Mapping

from rose_monitor.arms import PerArm
from rose_monitor.design.model import SIMULATED_TRIALS
from rose_monitor.protocol.whole_trial import Scenario, Scenarios, WholeTrial
from rose_monitor.rounding import to_places
from rose_monitor.wording.figures import chance, number
from rose_monitor.wording.table import Part, Row, Table, sentences

ASSUMED = "Looks are at their planned sizes, and the board follows every recommendation."


def whole_trial_parts(run: WholeTrial) -> list[Part]:
    def row(label: str, values: PerArm[float] | None, total: str = "") -> list[Row]:
        return [(label, *map(number, values.values()), total)] if values else []

    rows = [
        *row("True response rate", run.rates),
        *row("True toxicity rate", run.toxicities),
        ("Chance of selection", *map(chance, run.selected.values())),
        ("Expected patients", *(to_places(n, 2) for n in run.expected_patients.values()), ""),
    ]
    header = "", *(f"{arm.capitalize()} dose" for arm in run.rates), "No dose"
    caption = f"The whole trial: {run.trials:,} trials, seed {run.seed}"
    odds = f"The odds ratio between toxicity and response is {number(run.odds_ratio)}."
    return [
        Table(caption, header, rows, _error_text(run.monte_carlo_error)),
        f"The trial expects {to_places(run.expected_total, 2)} patients in all, and stops at an "
        f"interim with a chance of {chance(run.stop_early)}.",
        sentences(odds if run.toxicities else None, ASSUMED),
    ]


def scenarios_table(scenarios: Scenarios, others: Mapping[str, Scenario] | None = None) -> Table:
    *middles, top = scenarios.plateaus.items()
    runs = {
        "Flat": scenarios.flat,
        **{f"Plateau from {arm}": run for arm, run in middles},
        f"Only {top[0]} is better": top[1],
        "Rising": scenarios.rising,
        "Nothing works": scenarios.nothing_works,
        "Top dose too toxic": scenarios.top_too_toxic,
        **(others or {}),
    }
    rows: list[Row] = [
        (
            name,
            ", ".join(map(number, run.rates.values())),
            *(to_places(share, 3) for share in run.selected.values()),
            to_places(run.expected_total, 1),
        )
        for name, run in runs.items()
    ]
    arms = [arm.capitalize() for arm in scenarios.flat.rates]
    error = max(run.monte_carlo_error for run in runs.values())
    simulated = f"Each row simulates {SIMULATED_TRIALS:,} trials under all the rules together."
    note = sentences(
        f"{simulated} {_error_text(error)}"
        if isinstance(scenarios.flat, WholeTrial)
        else "The figures are exact.",
        ASSUMED,
        _toxicity_text(scenarios),
        None
        if scenarios.has_futility_rule
        else "No futility rule stops a dose that does not work.",
    )
    return Table(
        "The whole trial in standard scenarios: the chance of each selection, and the mean size",
        ("Scenario", "True response rates", *arms, "No dose", "Patients"),
        rows,
        note,
        text_columns=2,
    )


def _toxicity_text(scenarios: Scenarios) -> str:
    if (toxicities := scenarios.top_too_toxic.toxicities) is None:
        return "No toxicity rule stops a dose that is too toxic."
    safe, *_, toxic = map(number, toxicities.values())
    return (
        f"The true toxicity rate is {safe}, or {toxic} on a top dose that is too toxic, and is "
        "unrelated to response."
    )


def _error_text(error: float) -> str:
    return f"A chance has a Monte Carlo error of at most {chance(error)}."

"""Commands that enter one patient's data."""

from typing import TYPE_CHECKING, Any

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import show

if TYPE_CHECKING:
    from rose_monitor.conduct.patients.changing import Entered


@options.command("enroll", 'ROSE-01 P001 --arm "240 mg" --date 2026-01-12 --site Leeds')
@options.trial
@options.patient
@click.option("--arm", required=True, help="low, high, or a dose's label.")
@options.date("The day of enrollment.")
@options.site
@click.option(
    "--cohort",
    type=click.Choice(["randomized", "expansion"], case_sensitive=False),
    help="[default: expansion if on the chosen dose, and dated after it was chosen]",
)
@click.option(
    "--stratum", metavar="NAME=VALUE", multiple=True, help="A level of one of the strata."
)
@options.as_json
@options.database
def enroll(db: "rose.Database", stratum: list[str], as_json: bool, **arguments: Any) -> None:
    """Record a patient randomized elsewhere, or an expansion patient."""
    result = rose.conduct.enroll(db, strata=options.assignments("--stratum", stratum), **arguments)
    text = f"Enrolled {result.patient} on the {result.arm} dose ({result.dose})."
    show(as_json, result, [text], result.warnings)


@options.command("randomize", "ROSE-01 P001 --date today --stratum ecog=1")
@options.trial
@options.patient
@options.date("The day of enrollment.")
@options.site
@click.option("--stratum", metavar="NAME=VALUE", multiple=True, help="One for each of the strata.")
@options.reason("Needed past the planned size.")
@options.as_json
@options.database
def randomize(db: "rose.Database", stratum: list[str], as_json: bool, **arguments: Any) -> None:
    """Allocate a patient to a dose, and enroll them."""
    strata = options.assignments("--stratum", stratum)
    result = rose.conduct.randomize(db, strata=strata, **arguments)
    text = f"Randomized {result.patient} to the {result.arm} dose ({result.dose})."
    show(as_json, result, [text], result.warnings)


@options.command("outcome", "ROSE-01 P001 --response PR --toxicity no --date 2026-03-09")
@options.trial
@options.patient
@click.option("--response", metavar="VALUE", help="A protocol category, yes, no or NE.")
@click.option("--toxicity", metavar="yes|no", help="Whether the patient has had the toxicity.")
@options.date("The day of the assessment.")
@click.option("--confirmed", is_flag=True, help="The response is already confirmed.")
@options.reason("Needed to change the value on a date.")
@options.as_json
@options.database
def outcome(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Add an assessment of response or toxicity."""
    _confirm(rose.conduct.outcome(db, **arguments), "Recorded the assessment of", as_json)


@options.command("event", 'ROSE-01 P001 death --date 2026-05-02 --cause "Disease progression"')
@options.trial
@options.patient
@click.argument("kind", type=click.Choice(["first-dose", "treatment-end", "new-therapy", "death"]))
@click.option("--date", metavar="DATE", required=True, help="As 2026-03-31, 2026-03 or today.")
@click.option("--cause", help="Of the death, or of the change of treatment.")
@options.reason("Needed to change a day that is recorded.")
@options.as_json
@options.database
def event(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Record a first dose, end of treatment, new therapy or death."""
    done = f"Recorded {arguments['kind']} for"
    _confirm(rose.conduct.event(db, **arguments), done, as_json)


@options.command(
    "adverse",
    "ROSE-01 P001 --term Diarrhoea --grade 2 --date 2026-02-03 --related yes --action interrupted",
    'ROSE-01 P001 --term Diarrhoea --date 2026-02-03 --void --reason "Another patient\'s"',
)
@options.trial
@options.patient
@click.option("--term", required=True, help="The event, best as a preferred term.")
@click.option("--grade", metavar="1-5", help="Its CTCAE grade.")
@options.date("The day of onset.")
@click.option("--serious", metavar="yes|no", help="Whether it is serious.")
@click.option("--related", metavar="yes|no", help="Possibly, probably or definitely is yes.")
@click.option(
    "--action",
    metavar="none|interrupted|reduced|discontinued",
    help="What was done about the dose.",
)
@click.option("--body-system", metavar="NAME", help="Its system organ class.")
@click.option("--void", is_flag=True, help="Void the event.")
@options.reason("Needed for any change but a higher grade.")
@options.as_json
@options.database
def adverse(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Record an adverse event, or mend one.

    An event is known by its patient, term and onset.
    """
    done = f"{'Voided' if arguments['void'] else 'Recorded'} the adverse event of"
    _confirm(rose.conduct.adverse(db, **arguments), done, as_json)


@options.command("measure", "ROSE-01 P001 age=71 sex=F", "ROSE-01 P001 auc=5120 --date 2026-02-09")
@options.trial
@options.patient
@click.argument("values", metavar="ID=VALUE...", nargs=-1, required=True)
@options.date("The day that they were measured.")
@options.reason("Needed to change the value on a date.")
@options.as_json
@options.database
def measure(db: "rose.Database", values: list[str], as_json: bool, **arguments: Any) -> None:
    """Record values of the protocol's measures.

    The latest by a cut-off counts. An empty value takes away that date's.
    """
    result = rose.conduct.measure(db, values=options.assignments("measure", values), **arguments)
    _confirm(result, "Recorded the measures of", as_json)


@options.command("withdraw", 'ROSE-01 P001 --reason "Withdrew consent" --date 2026-02-02')
@options.trial
@options.patient
@options.reason("Why the patient left.", required=True)
@options.date("The day of withdrawal.")
@options.as_json
@options.database
def withdraw(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Record that a patient left the trial.

    A known response stays. With none, the patient is not evaluable.
    """
    _confirm(rose.conduct.withdraw(db, **arguments), "Recorded the withdrawal of", as_json)


@options.command(
    "correct",
    'ROSE-01 P001 --set response=SD --date 2026-03-09 --reason "Misread the scan report"',
    'ROSE-01 P099 --void --reason "Entered in the wrong trial"',
)
@options.trial
@options.patient
@click.option("--set", "values", metavar="FIELD=VALUE", multiple=True, help="The right value.")
@click.option("--void", is_flag=True, help="Void the patient, or the assessment that is picked.")
@options.date("Picks an assessment by its day.")
@click.option("--was", metavar="VALUE", help="Picks an assessment by its present value.")
@options.reason("What was wrong.", required=True)
@options.as_json
@options.database
def correct(db: "rose.Database", values: list[str], as_json: bool, **arguments: Any) -> None:
    """Mend an entry that was wrong.

    The new value stands at every cut-off, and the old one stays in the audit trail. The fields
    are patient, arm, received, site, enrolled, response, response_date, toxicity, toxicity_date,
    withdrawn, withdrawal_date, confirmed, cohort, stratum.NAME, and for each event its date and
    cause, as in death_date and death_cause. An empty value means not known.
    """
    if bool(values) == arguments["void"]:
        raise click.UsageError("Give either --set FIELD=VALUE or --void.")
    result = rose.conduct.correct(db, values=options.assignments("--set", values), **arguments)
    is_whole = arguments["void"] and (arguments["date"], arguments["was"]) == (None, None)
    _confirm(
        result, "Voided the whole record of" if is_whole else "Corrected the record of", as_json
    )


def _confirm(result: "Entered", done: str, as_json: bool) -> None:
    text = f"{done} {result.patient}."
    unchanged = f"Nothing changed: {result.patient} already has this."
    show(as_json, result, [text if result.changed else unchanged], result.warnings)

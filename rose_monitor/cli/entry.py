"""Commands that enter one patient's data."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import show
from rose_monitor.patients.kinds import KINDS, milestone
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.kinds.details import Detail
from rose_monitor.patients.kinds.listed import ListedKind

if TYPE_CHECKING:
    from rose_monitor.conduct.patients.changing import Entered


EXAMPLES = {
    "outcome": [
        "ROSE-01 P001 --response PR --toxicity no --date 2026-03-09",
        "ROSE-01 P001 --response SD --reader central --date 2026-03-09",
    ],
    "adverse": [
        "ROSE-01 P001 --term Diarrhoea --grade 2 --date 2026-02-03 --related yes",
        'ROSE-01 P001 --term Diarrhoea --date 2026-02-03 --void --reason "Another patient\'s"',
    ],
    "dose": [
        "ROSE-01 P001 --amount 240 --unit mg --date 2026-01-13 --end 2026-02-20",
        "ROSE-01 P001 --amount 60 --frequency BID --date 2026-02-27",
    ],
    "lab": ["ROSE-01 P001 --test ALT --result 132 --unit U/L --upper-limit 40 --date 2026-02-09"],
    "tumour-size": [
        "ROSE-01 P001 --size 55 --date 2026-01-08",
        "ROSE-01 P001 --lesion T01 --size 21 --date 2026-03-09 --reader central",
    ],
    "lesion": ['ROSE-01 P001 --lesion T01 --role target --location "Lymph node" --date 2026-01-08'],
    "withdraw": ['ROSE-01 P001 --reason "Withdrew consent" --date 2026-02-02'],
}


@options.command("enroll", 'ROSE-01 P001 --arm "240 mg" --date 2026-01-12 --site Leeds')
@options.trial
@options.patient
@click.option("--arm", required=True, help="An arm's name, or its dose's label.")
@options.date("The day of enrollment.")
@options.site
@click.option(
    "--cohort",
    type=click.Choice(["randomized", "backfill", "expansion"], case_sensitive=False),
    help="Backfill is a patient who was never randomized, as in dose escalation. [default: "
    "expansion if on the chosen dose, after it was chosen and the others stopped enrolling]",
)
@click.option(
    "--stratum", metavar="NAME=VALUE", multiple=True, help="A level of one of the strata."
)
@options.as_json
@options.database
def enroll(db: "rose.Database", stratum: list[str], as_json: bool, **arguments: Any) -> None:
    """Record a patient randomized elsewhere, or in backfill or expansion."""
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


def _command(kind: Kind[Any]) -> click.Command:
    """The command for a kind whose questions are all flags."""

    def run(
        db: "rose.Database", trial: str, patient: str, reason: str, as_json: bool, **words: Any
    ) -> None:
        from rose_monitor.conduct.patients.entry import enter

        result = enter(db, trial, patient, kind, words, reason=reason)
        done = "Voided" if words.get("void") else "Recorded"
        _confirm(result, f"{done} the {kind.noun} of", as_json)

    prompts, known_by = kind.prompts, kind.known_by if isinstance(kind, ListedKind) else None
    run.__doc__ = f"{prompts.summary or prompts.title + '.'}\n\n{prompts.advice or ''}"
    decorators = [
        options.trial,
        options.patient,
        *(
            _flag(each, required=each.is_needed and each.name in (known_by or ()))
            for each in kind.asked
        ),
        *[click.option("--void", is_flag=True, help=f"Void the {kind.noun}.")]
        * (known_by is not None),
        options.reason(prompts.reason, required=prompts.needs_reason),
        options.as_json,
        options.database,
    ]
    command: options.Command = run
    for decorate in reversed(decorators):
        command = decorate(command)
    return options.command(kind.action, *EXAMPLES.get(kind.action, ()))(command)


def _flag(detail: Detail, *, required: bool) -> Callable[[options.Command], options.Command]:
    flag, help = f"--{detail.name.replace('_', '-')}", f"{detail.label}. {detail.hint}".strip()
    if detail.holds == "date":
        return options.date(help, flag)
    if detail.holds == "tick":
        return click.option(flag, is_flag=True, help=help)
    metavar = "|".join(each for each in detail.choices if "," not in each) or None
    return click.option(
        flag, metavar=metavar, multiple=detail.is_many, required=required, help=help
    )


@options.command("event", 'ROSE-01 P001 death --date 2026-05-02 --cause "Disease progression"')
@options.trial
@options.patient
@click.argument("kind", type=click.Choice(milestone.IN_ORDER))
@click.option("--date", metavar="DATE", required=True, help="As 2026-03-31, 2026-03 or today.")
@click.option("--cause", help="Of the death, or of the change of treatment.")
@options.reason("Needed to change a day that is recorded.")
@options.as_json
@options.database
def event(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Record a first dose, end of treatment, new therapy or death."""
    done = f"Recorded {arguments['kind']} for"
    _confirm(rose.conduct.event(db, **arguments), done, as_json)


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


_WITH_ARGUMENTS = {"event": event, "measure": measure}
OF_KINDS = {kind.action: _WITH_ARGUMENTS.get(kind.action) or _command(kind) for kind in KINDS}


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
    withdrawn, withdrawal_date, withdrawal_reason, confirmed, cohort, stratum.NAME,
    randomized_stratum.NAME, and for each event its date and cause, as in death_date and
    death_cause. Where there are two readers, response is the investigator's, and the other's
    fields are central_response, central_response_date and central_confirmed. An empty value means
    not known.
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

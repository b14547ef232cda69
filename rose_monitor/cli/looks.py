"""Commands for holding a look, deciding on it and reporting it."""

from typing import Any, get_args

import click

import rose_monitor as rose
from rose_monitor.analysis.looks.history import Choice
from rose_monitor.cli import options
from rose_monitor.cli.output import show


@options.command(
    "analyze", "ROSE-01 interim --cutoff 2026-06-30 --dry-run", "ROSE-01 final", "ROSE-01 safety"
)
@options.trial
@click.argument("kind", type=click.Choice(["interim", "final", "update", "safety"]))
@options.look
@options.date("Count only what is dated on or before this day.", "--cutoff")
@options.reason("Needed for a look that is early, skips one, or ends with patients pending.")
@click.option("--redo", is_flag=True, help="Add a new version of the latest look.")
@options.dry_run("Show who would be counted and what needs a reason. No result is shown or held.")
@options.as_json
@options.database
def analyze(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Hold a look and freeze it. The output is closed.

    A look is held once. Asking for it again shows the frozen result. An update is later
    follow-up, after the final look, and makes no recommendation. A safety review can be held at
    any time, and has no responses.
    """
    from rose_monitor.cli.look_output import show_analysis

    result = rose.conduct.analyze(db, **arguments)
    show_analysis(result, as_json)


@options.command(
    "decide",
    'ROSE-01 continue --reason "Board meeting of 14 July"',
    'ROSE-03 continue --close low --keep mid --reason "Board meeting of 14 July"',
    'ROSE-01 continue --look 1 --date 2026-07-14 --reason "Recorded late, from the minutes"',
)
@options.trial
@click.argument("decision", type=click.Choice(get_args(Choice)), metavar="DECISION")
@options.reason("The grounds. Only closed output shows them.", required=True)
@click.option(
    "--look", metavar="N|final", help="The look that was decided on. [default: the latest]"
)
@click.option("--close", metavar="ARM", multiple=True, help="Allocate nobody more to this dose.")
@click.option(
    "--keep", metavar="ARM", multiple=True, help="Leave open a dose that the look put out."
)
@click.option("--changes", metavar="TEXT", help="What the board asks to be changed. This is open.")
@options.date("The day of the meeting. [default: today]")
@options.as_json
@options.database
def decide(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Record what the board or sponsor decided.

    DECISION is continue, pause, select-neither, or select- and an arm, as select-high.

    A pause or a selection stops `rose randomize`, until a later continue. Deciding to continue
    overrides an interim that recommended a selection. With more than two doses, it must close or
    keep each dose that the look put out.
    """
    from rose_monitor.wording.looks.decisions import effect_text

    result = rose.conduct.decide(db, **arguments)
    timing = f"after the {result.look}" if result.look else "before any look"
    text = f"Recorded the decision {result.decision} of {result.date}, {timing}."
    effect = effect_text(result.randomization, result.closes, is_done=True)
    show(as_json, result, [text, effect], result.warnings)


@options.command(
    "retract",
    'ROSE-01 look --reason "Held without the agreed cut-off"',
    'ROSE-01 decision --reason "Entered for the wrong trial"',
)
@options.trial
@click.argument(
    "kind",
    type=click.Choice(["look", "decision", "import", "interim", "final", "update", "safety"]),
    metavar="KIND",
)
@options.reason("What was wrong. Only closed output shows it.", required=True)
@options.dry_run("Show what would be retracted, and store nothing.")
@options.as_json
@options.database
def retract(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Set aside the latest look, decision or import.

    KIND is look, decision or import. A look is whichever was held last: to pass over a safety
    review, or to reach one, give interim, final, update or safety.

    It stays in the record. Every report says that it was retracted, and closed ones give a
    retracted look's result.
    """
    from rose_monitor.wording.looks.decisions import effect_text

    result = rose.conduct.retract(db, **arguments)
    text = f"{'Dry run: would retract' if result.dry_run else 'Retracted'} the {result.retracted}."
    state = effect_text(result.randomization, is_done=not result.dry_run) or None
    show(as_json, result, [text, state], result.warnings)


@options.command(
    "report",
    "ROSE-01 interim --closed -o interim-closed.pdf",
    "ROSE-01 status -o status.html",
    "ROSE-01 plan -o plan.docx",
    "ROSE-01 final --shell -o shell.pdf",
)
@options.trial
@click.argument(
    "kind",
    type=click.Choice(
        [
            "protocol",
            "plan",
            "charter",
            "status",
            "interim",
            "final",
            "update",
            "safety",
            "justification",
        ]
    ),
)
@options.closed
@click.option("--shell", is_flag=True, help="A look's closed report, on simulated patients. Open.")
@click.option(
    "--look", type=int, metavar="N", help="Which interim, update or review. [default: the latest]"
)
@click.option(
    "--look-version", type=int, metavar="N", help="A version that was redone or retracted."
)
@click.option(
    "--paper",
    type=click.Choice(["a4", "letter"], case_sensitive=False),
    default="a4",
    show_default=True,
    help="The page size.",
)
@options.output("A .pdf, .docx or .html file.")
@options.force
@options.as_json
@options.database
def report(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Write a report as PDF, Word or HTML. It is open unless --closed."""
    result = rose.conduct.report(db, **arguments)
    form = "shell" if arguments["shell"] else "closed" if result.closed else "open"
    text = f"Wrote the {form} report {result.path}"
    show(as_json, result, [text], result.warnings)

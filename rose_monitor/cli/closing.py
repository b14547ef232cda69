"""Commands for the end of a trial."""

from typing import Any

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import show


def _command(step: str, example: str, help: str) -> click.Command:
    @options.trial
    @options.reason("Why. Only closed output shows it.", required=True)
    @options.dry_run("Show what would happen, and store nothing.")
    @options.as_json
    @options.database
    def take(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
        from rose_monitor.wording.closing import EFFECTS, still_open_sentences

        result = getattr(rose.conduct, step)(db, **arguments)
        done = f"Dry run: would {step}" if result.dry_run else f"{step.capitalize()}ed"
        parts = [f"{done} {result.trial}. {EFFECTS[result.step]}"]
        if result.still_open:
            found = still_open_sentences(result.still_open) or ["Nothing is still open."]
            parts = [f"CLOSED. {parts[0]}", *found]
        show(as_json, result, parts, result.warnings)

    take.__doc__ = help
    return options.command(step, f'ROSE-01 --reason "{example}"')(take)


lock = _command(
    "lock",
    "The data are clean",
    "Refuse every change to a patient.\n\nIt lists the queries, outcomes and alerts that are still "
    "open, so its output is closed.",
)
unlock = _command("unlock", "A death was reported late", "Allow changes to patients again.")
unblind = _command(
    "unblind",
    "The board has selected a dose",
    "Let the sponsor see the results by arm.\n\nIt needs a standing selection, and cannot be "
    "undone.",
)


@options.command("package", "ROSE-01 -o submission.zip")
@options.trial
@options.output("A .zip file.")
@click.option(
    "--paper",
    type=click.Choice(["a4", "letter"], case_sensitive=False),
    default="a4",
    show_default=True,
    help="The justification's page size.",
)
@options.force
@options.as_json
@options.database
def package(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Write the dose justification and its data as a zip.

    It also has the adverse-event tables for ClinicalTrials.gov, and the trial's record. It is made
    from the latest look or update, and is closed.
    """
    from rose_monitor.conduct.closing.package import package

    result = package(db, **arguments)
    show(as_json, result, [f"Wrote the closed package {result.path}"], result.warnings)

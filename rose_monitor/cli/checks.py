"""The data checks."""

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import progress, show
from rose_monitor.wording.table import Part


@options.command("checks", "ROSE-01", "ROSE-01 P-014")
@options.trial
@click.argument("patient", required=False)
@options.as_json
@options.database
def checks(db: "rose.Database", trial: str, patient: str | None, as_json: bool) -> None:
    """List records that disagree or are missing. The list is closed."""
    from rose_monitor.wording.data_checks import TITLES, query_words, summary_sentence

    with progress("Checking") as advance:
        result = rose.conduct.checks(db, trial, patient, progress=advance)
    new = sum(each.state == "new" for each in result.findings)
    parts: list[Part] = [f"CLOSED. {result.trial}: {summary_sentence(new)}"]
    for check, title in TITLES.items():
        listed = [e for e in result.findings if e.check == check and e.state != "closed"]
        parts += ["", f"{title} ({len(listed)})"] if listed else []
        for each in listed:
            site = f" at {each.site}" if each.site else ""
            query = f" {query_words(each.query, each.state)}." if each.query else ""
            parts.append(
                f"- {each.patient}{site}: {each.question} {each.figures or ''}".strip() + query
            )
    if closed := sum(each.state == "closed" for each in result.findings):
        parts += ["", f"Left out because their queries were closed: {closed}."]
    show(as_json, {"trial": result.trial, "findings": result.findings}, parts)

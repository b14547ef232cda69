"""The command that checks an installation."""

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import progress, show


@options.command("validate", "", "-o validation.pdf")
@options.output("A report to sign, as a .pdf, .docx or .html file.", required=False)
@options.force
@options.as_json
def validate(file: str | None, force: bool, as_json: bool) -> None:
    """Check this installation against reference results.

    It takes about a minute, needs no network, and opens no database but a throwaway one.
    """
    from rose_monitor.reports.validation import comparisons_table, summary_table, verdict

    with progress("Validating") as advance:
        found = rose.conduct.validate(file, force=force, progress=advance)
    failures = (comparisons_table(each) for each in found.requirements if not each.ok)
    wrote = f"Wrote {found.path}" if found.path else None
    show(
        as_json,
        found,
        [summary_table(found), *failures, wrote, verdict(found) if found.ok else None],
    )
    if not found.ok:
        raise click.ClickException(verdict(found))

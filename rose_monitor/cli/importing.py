"""The import and transfer commands."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import progress, show
from rose_monitor.exchange.options import READERS
from rose_monitor.grammar import count
from rose_monitor.patients.kinds import FILE_KINDS
from rose_monitor.wording.table import Part, Table

MOST_CHANGES_SHOWN = 200


@options.command(
    "import",
    "ROSE-01 patients.xlsx --dry-run",
    "ROSE-01 rs.csv --where RSTESTCD=OVRLRESP --best-response --known-only",
    "ROSE-01 ae.csv --adverse-events",
)
@options.trial
@click.argument("file")
@click.option(
    "--map", metavar="FIELD=COLUMN", multiple=True, help="With no COLUMN, skip the field."
)
@click.option("--value", metavar="FIELD:RAW=VALUE", multiple=True, help="What a cell's text means.")
@click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Keep only such rows.")
@click.option("--best-response", is_flag=True, help="Rows are dated assessments, as in SDTM RS.")
@click.option("--adverse-events", is_flag=True, help="Rows are adverse events, as in SDTM AE.")
@click.option("--kind", type=click.Choice(FILE_KINDS), help="Rows are records of this kind.")
@click.option("--complete", is_flag=True, help="The file is the whole list: void what it lacks.")
@click.option("--confirmed", is_flag=True, help="The responses are already confirmed.")
@click.option(
    "--reader", type=click.Choice(READERS), help="Whose reads the file has, if it does not say."
)
@click.option("--known-only", is_flag=True, help="Pass over the rows of patients not enrolled.")
@options.date("Undated values were known by this day.", "--as-of")
@click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
@click.option(
    "--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read 03/04/26."
)
@click.option("--date-origin", metavar="sas|r|1900|1904", help="Whose day counts the dates are.")
@click.option("--decimal-mark", type=click.Choice(["point", "comma"]), help="How to read 5,120.")
@click.option("--encoding", metavar="NAME", help="Such as cp1250, where the file is not Unicode.")
@click.option("--options", "saved", metavar="FILE", help="Use the options saved in this file.")
@click.option("--save-options", metavar="FILE", help="Save these options for next time.")
@options.force
@options.dry_run("Show what would change, and store nothing.")
@options.reason("Needed to change stored values, the study or the evaluator.")
@options.as_json
@options.database
def import_(
    db: "rose.Database",
    trial: str,
    file: str,
    as_of: str | None,
    saved: str | None,
    save_options: str | None,
    force: bool,
    dry_run: bool,
    reason: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Import patients and outcomes: all of a file, or none.

    It reads CSV, TSV, xlsx, xlsb, xls, ods, SAS xpt and sas7bdat, and Dataset-JSON. The fields are
    patient, arm, received, treated, untreated, site, enrolled, response, response_date, toxicity,
    toxicity_date, withdrawn and withdrawal_date. These are read only when mapped: first_dose_date,
    treatment_end_date, new_therapy_date, death_date, death_cause and the other causes, cohort,
    stratum.NAME, randomized_stratum.NAME, measure.ID and measure_date. An adverse event's fields
    are patient, term, grade, onset, end, outcome, initial_grade, serious, related, action and
    body_system. The manual's page on importing has the fields of the other kinds.
    """
    from rose_monitor.files import new_file

    chosen = rose.ImportOptions(**flags)
    if saved:
        chosen = rose.ImportOptions.read(saved).overlaid_with(chosen)
    with ExitStack() as stack:
        if save_options:
            out = stack.enter_context(new_file(Path(save_options), private=False, force=force))
            out.write(chosen.as_toml().encode())
        advance = stack.enter_context(progress("Importing"))
        result = rose.conduct.import_file(
            db, trial, file, chosen, as_of=as_of, reason=reason, dry_run=dry_run, progress=advance
        )
    parts: list[Part] = [
        f"{'Dry run, nothing stored' if dry_run else 'Imported'}: {count(result.added, 'patient')} "
        f"added, {result.changed} changed, {result.unchanged} unchanged.",
        *result.event_sentences(),
        *(f"- {change}" for change in (*result.changes, *result.updates)),
        Table("", ("Field", "From column"), list(result.columns.items()), text_columns=2),
    ]
    parts += result.reading_sentences()
    if result.rows_filtered_out:
        parts.append(f"Left out by --where: {count(result.rows_filtered_out, 'row')}.")
    if result.rows_passed_over:
        parts.append(f"Passed over as not enrolled: {count(result.rows_passed_over, 'row')}.")
    show(as_json, result, parts, result.warnings)


@options.command(
    "transfer",
    "ROSE-01 cut-2026-06.zip --dry-run -o reconciliation.html",
    'ROSE-01 sdtm/ --options transfer.toml --reason "The June cut"',
)
@options.trial
@click.argument("folder", metavar="FOLDER_OR_ZIP")
@click.option("--options", "saved", metavar="FILE", help="How to read each domain or file.")
@click.option("--save-options", metavar="FILE", help="Save these options for next time.")
@options.date("Undated values were known by this day.", "--as-of")
@options.output("Write the whole reconciliation to this .html file.", required=False)
@options.force
@options.dry_run("Show the reconciliation, and store nothing.")
@options.reason("Needed to change or void stored values, or for an older cut.")
@options.as_json
@options.database
def transfer(
    db: "rose.Database",
    trial: str,
    folder: str,
    saved: str | None,
    save_options: str | None,
    file: str | None,
    force: bool,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Take a whole cut of the study's data: all of it, or none.

    Standard SDTM needs no options. It reads DM, DS, RS, TU, TR, AE, EX and LB, and the sources of
    the protocol's measures, in any format that `rose import` reads. Each file is the whole list of
    its kind, so what it no longer has is voided. `rose retract TRIAL import` undoes it all.
    """
    from rose_monitor.conduct.imports import transfers
    from rose_monitor.exchange.transfers.options import TransferOptions
    from rose_monitor.files import ending, new_file
    from rose_monitor.wording import reconciliation as text

    chosen = TransferOptions.read(saved) if saved else TransferOptions()
    with ExitStack() as stack:
        if save_options:
            out = stack.enter_context(new_file(Path(save_options), private=False, force=force))
            out.write(chosen.as_toml().encode())
        if file:
            ending(Path(file), ".html")
            out = stack.enter_context(new_file(Path(file), private=True, force=force))
        advance = stack.enter_context(progress("Taking the transfer"))
        result = transfers.transfer(db, trial, folder, chosen, progress=advance, **arguments)
        if file:
            out.write(transfers.reconciliation_file(db, result))
    parts: list[Part] = [
        text.headline(result),
        *text.overview(result),
        f"`rose checks {result.trial}` lists the findings." if result.new_findings else None,
        *text.changes(result, MOST_CHANGES_SHOWN),
        *text.files(result),
        *text.unused_columns(result),
        f"The reconciliation is in {file}." if file else None,
    ]
    show(as_json, result, parts, result.warnings)

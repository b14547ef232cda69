"""Importing a file: all of it, or none."""

from dataclasses import dataclass
from pathlib import Path

from rose_monitor import clock
from rose_monitor.analysis.enrollment import enrollment_warnings
from rose_monitor.conduct.arguments import calendar, optional_day, optional_reason
from rose_monitor.conduct.transactions import current, prepared
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import EntryError
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.files import PathLike
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.importing import ImportPlan
from rose_monitor.patients.reconciling import Change
from rose_monitor.patients.when import When
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event
from rose_monitor.store.records import TrialRecord
from rose_monitor.store.writing import save_patient


@dataclass(frozen=True)
class Imported:
    added: int
    changed: int
    unchanged: int
    changes: tuple[Change, ...]
    columns: dict[str, str]
    unused_columns: tuple[str, ...]
    rows_filtered_out: int
    rows_passed_over: int
    dry_run: bool
    warnings: tuple[Notice, ...]


def import_file(
    db: Database,
    trial: str,
    file: PathLike,
    options: ImportOptions | None = None,
    *,
    as_of: Day | None = None,
    reason: str | None = None,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Imported:
    """Add a file's new patients and values. Changing a stored value needs a reason."""
    from rose_monitor.exchange.reading import Reading, read_patients

    chosen, reason = options or ImportOptions(), optional_reason(reason)
    undated = When(optional_day(as_of, "as_of") or clock.today(), stated=False)

    def prepare(record: TrialRecord) -> tuple[TrialRecord, Reading, ImportPlan]:
        roster = record.roster()
        reading = read_patients(
            Path(file),
            chosen,
            record.protocol,
            roster=roster,
            calendar=calendar(),
            progress=progress,
        )
        plan = ImportPlan(record.protocol, record.patients, roster, record.past_ids, undated)
        plan.take(reading.patients, rows_are_assessments=chosen.best_response)
        if problems := reading.selection.problems + plan.problems:
            raise EntryError(f"Nothing was imported from {reading.name}:", details=problems)
        if plan.changes and not reason and not dry_run:
            raise _unexplained(plan.changes, chosen)
        return record, reading, plan

    if dry_run:
        record, reading, plan = prepare(current(db, trial))
    else:
        with prepared(db, trial, prepare) as (ledger, (record, reading, plan)):
            if plan.edits:
                source = {"file": reading.name, "sha256": reading.sha256, "options": chosen}
                ledger.add(Event(record.id, "import", reading.name, new=source, reason=reason))
            why = Event(record.id, "import", reason=reason)
            for done, (old, new) in enumerate(plan.edits):
                progress(done, len(plan.edits))
                save_patient(ledger, why, old, new)
    selection, added = reading.selection, plan.added
    warnings = [
        *selection.warnings,
        *plan.warnings(),
        *enrollment_warnings(record.protocol, record.patients, record.decisions, added),
    ]
    if plan.changes and not reason:
        warnings.append(
            Notice(
                "The file changes stored values.",
                Remedy("Importing these changes will need {}.", Input("reason")),
            )
        )
    if not reading.patients:
        warnings.append(Notice(f"{reading.name} has no rows for this trial's patients."))
    return Imported(
        added=len(added),
        changed=len(plan.edits) - len(added),
        unchanged=len(reading.patients) - len(plan.edits),
        changes=tuple(plan.changes),
        columns=selection.columns,
        unused_columns=tuple(selection.unused),
        rows_filtered_out=selection.filtered_out,
        rows_passed_over=reading.passed_over,
        dry_run=dry_run,
        warnings=tuple(warnings),
    )


def _unexplained(changes: list[Change], options: ImportOptions) -> EntryError:
    remedy = Remedy("That needs {}.", Input("reason"))
    if not options.best_response:
        remedy = Remedy(
            "That needs {}. A row is taken as a patient's overall result, and a correction "
            "replaces what is stored. If the rows are each patient's latest assessment, give {} "
            "instead.",
            Input("reason"),
            Input("best_response"),
        )
    cause = "Nothing was imported. The file changes stored values:"
    return EntryError(cause, remedy, details=map(str, changes))

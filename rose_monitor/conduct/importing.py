"""Importing a file: all of it, or none."""

from dataclasses import dataclass, field
from pathlib import Path

from rose_monitor import clock
from rose_monitor.analysis.patient import Patient, When
from rose_monitor.conduct import edits
from rose_monitor.conduct.access import editing
from rose_monitor.conduct.arguments import Day, optional_reason, read_day
from rose_monitor.conduct.reconciling import Change, Reconciliation
from rose_monitor.conduct.roster import Roster, enrollment_flags
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import EntryError, listed
from rose_monitor.exchange.merging import FilePatient
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.files import PathLike
from rose_monitor.grammar import named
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
    warnings: tuple[str, ...]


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
    from rose_monitor.exchange.reading import read_patients

    chosen, reason = options or ImportOptions(), optional_reason(reason)
    undated = When(clock.today() if as_of is None else read_day(as_of), stated=False)
    with editing(db, trial) as (ledger, record):
        roster = Roster(record)
        reading = read_patients(
            Path(file),
            chosen,
            record.protocol,
            # A near miss is kept, so that it is refused as a slip and not passed over.
            is_wanted=lambda patient: not chosen.known_only or roster.resembles_someone(patient),
            check_room=lambda ids: roster.check_room(len({*ids, *(p.id for p in record.patients)})),
            check_day=read_day,
            progress=progress,
        )
        selection, plan = reading.selection, _Plan(record, roster, undated, chosen.best_response)
        for said in reading.patients:
            plan.take(said)
        if problems := selection.problems + plan.problems:
            raise EntryError(listed(f"Nothing was imported from {reading.name}:", problems))
        if plan.changes and not reason and not dry_run:
            heading = "Nothing was imported. The file changes stored values, which needs --reason:"
            raise EntryError(listed(heading, list(map(str, plan.changes))) + _advice(chosen))
        added = [new for old, new in plan.edits if old is None]
        if plan.edits and not dry_run:
            source = {"file": reading.name, "sha256": reading.sha256, "options": chosen}
            ledger.add(Event(record.id, "import", reading.name, new=source, reason=reason))
            why = Event(record.id, "import", reason=reason)
            for done, (old, new) in enumerate(plan.edits):
                progress(done, len(plan.edits))
                save_patient(ledger, why, old, new)
    warnings = [*selection.warnings, *plan.warnings(), *enrollment_flags(record, added)]
    if plan.changes and not reason:
        warnings.append("Importing these changes will need --reason.")
    if not reading.patients:
        warnings.append(f"{reading.name} has no rows for this trial's patients.")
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


def _advice(options: ImportOptions) -> str:
    if options.best_response:
        return ""
    return (
        "\nA row is taken as a patient's overall result, and a correction replaces what is stored. "
        "If the rows are each patient's latest assessment, give --best-response instead."
    )


@dataclass
class _Plan:
    """What an import would write, worked out before any of it is."""

    record: TrialRecord
    roster: Roster
    undated: When
    rows_are_assessments: bool
    edits: list[tuple[Patient | None, Patient]] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    _with_others_stored: list[str] = field(default_factory=list)

    def take(self, said: FilePatient) -> None:
        try:
            old = self.roster.get(said.id)
            start = old or self._new_patient(said)
            merged = Reconciliation(start, said, self.record.protocol.endpoint, self.undated)
            edits.check_consistent(self.record, old, merged.patient)
        except EntryError as error:
            self.problems.append(f"Row {said.row}: {error}")
            return
        if merged.patient != old:
            self.edits.append((old, merged.patient))
            self.changes += merged.changes
        if old is None and said.id in self.record.past_ids:
            self.changes.append(Change(said.id, "patient", "voided or renamed", "enrolled again"))
        in_file = len(said.dated["response"])
        if self.rows_are_assessments and 0 < in_file < len(merged.patient.assessed("response")):
            self._with_others_stored.append(said.id)

    def warnings(self) -> list[str]:
        flags = edits.entry_flags(self.record.protocol.endpoint, self.edits)
        if self._with_others_stored:
            flags.append(
                f"Stored assessments that are not in this file were kept, for "
                f"{named(self._with_others_stored)}. If one was deleted or redated at the source, "
                "void it with `rose correct --set response= --date DATE`."
            )
        return flags

    def _new_patient(self, said: FilePatient) -> Patient:
        number, patient_id = self.roster.admit(said.id)
        if "arm" not in said.details:
            raise EntryError(
                f"{patient_id} is not enrolled, and the file gives no arm. Import the arms first, "
                "name their column with --map arm=COLUMN, or pass over such rows with --known-only."
            )
        known_by = said.details.get("enrolled_known_by", self.undated.day)
        return Patient(number, patient_id, said.details["arm"], When(known_by, stated=False))

"""From a user's file to what it says of each patient, with every problem in it.

The stages: `formats` makes a grid of the file, `layout` finds its header and selects its rows,
`scope` checks that they are of one thing, `values` reads their cells, and `merging` makes one
statement of each patient's rows.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError, FileError
from rose_monitor.exchange.cells import Cell, Formatted
from rose_monitor.exchange.dates.conventions import Conventions
from rose_monitor.exchange.dates.span import Span
from rose_monitor.exchange.dates.window import Window
from rose_monitor.exchange.dose_rows import sort_out_doses
from rose_monitor.exchange.dosing import dosing_doubts, heed_marks
from rose_monitor.exchange.doubts import check_code_page, doubts
from rose_monitor.exchange.fields import SEVERITY, field_named
from rose_monitor.exchange.formats.source import Source
from rose_monitor.exchange.layout.columns import is_export
from rose_monitor.exchange.layout.context import aspect_under
from rose_monitor.exchange.layout.selection import Row, Selection, select_rows
from rose_monitor.exchange.limits import check_records
from rose_monitor.exchange.merging import merge_rows
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.readers import sort_by_reader
from rose_monitor.exchange.scope import Scope
from rose_monitor.exchange.stand_ins import (
    clear_other_forms_boxes,
    pass_over_derived,
    rows_with_records,
    texts,
)
from rose_monitor.exchange.units import check_units
from rose_monitor.exchange.values.faults import Faults
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.exchange.values.numbers import DecimalMark
from rose_monitor.exchange.values.parsing import (
    Reader,
    column_reader,
    id_reader,
    number_reader,
    refusing_codes,
    severity_reader,
    verbatim_reader,
)
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling.provenance import Provenance
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.patients.roster import Roster, check_room
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.user_text import shortened

REMEMBERED_CELLS = 10_000


@dataclass(frozen=True)
class Setting:
    """What a file is read in the light of. `undated` is when its undated values were known."""

    protocol: Protocol
    roster: Roster
    stored: Sequence[Patient]
    earlier: Sequence[Provenance]
    """Of the trial's standing imports, oldest first."""
    calendar: Calendar
    undated: When
    progress: Progress
    check_records: Callable[[str, int], None] = check_records


@dataclass
class Reading:
    name: str
    sha256: str
    selection: Selection
    dates: Span
    provenance: Provenance = field(default_factory=Provenance)
    patients: list[FilePatient] = field(default_factory=list)
    rows_of: dict[str, int] = field(default_factory=dict)
    """By patient, how many were read, whether or not they had faults."""
    passed_over: int = 0
    strangers: set[Cell] = field(default_factory=set)
    """The IDs of the rows that were passed over, as the file has them."""
    without_event: int = 0
    without_records: list[str] = field(default_factory=list)
    """The patients who have only such rows."""
    doses_overruled: list[str] = field(default_factory=list)

    @property
    def is_export(self) -> bool:
        return is_export(self.selection.header)


def read_patients(
    source: Source,
    options: ImportOptions,
    setting: Setting,
    sift: Callable[[Selection], None] | None = None,
    *,
    may_be_empty: bool = False,
) -> Reading:
    """Problems are gathered in the selection, and their patients are left out.

    `sift` narrows the rows, by a rule that options cannot state.
    """
    protocol, roster, calendar = setting.protocol, setting.roster, setting.calendar
    stored, meanings = setting.stored, Meanings(protocol, roster, options)
    selection = select_rows(source, options, meanings, setting.progress)
    if selection.filtered_out and not (selection.rows or selection.problems or may_be_empty):
        causes = (each.cause for each in selection.filter.unmatched())
        cause = " ".join([f"The filter leaves no rows of {source.name}.", *causes])
        raise FileError(cause, Remedy("Check {}.", Input("where")))
    if sift:
        before = len(selection.rows)
        sift(selection)
        selection.filtered_out += before - len(selection.rows)
    pass_over_derived(selection, options)
    clear_other_forms_boxes(selection)
    sort_by_reader(selection, options, meanings)
    sort_out_doses(selection, meanings)
    reading = Reading(source.name, source.sha256, selection, Span(protocol.trial.start))
    faults = Faults(selection)

    by_patient = _by_patient(reading, meanings, faults, roster if options.known_only else None)
    rows = [row for each in by_patient.values() for row in each]
    reading.rows_of = {patient_id: len(each) for patient_id, each in by_patient.items()}
    scope = Scope(selection, rows, meanings, protocol.trial.id)
    reading.provenance = scope.provenance
    selection.problems += scope.problems
    selection.warnings += scope.warnings
    if source.code_page_guessed:
        check_code_page(selection)
    # Rows of other things would bury that one cause under complaints about their values.
    if not scope.problems:
        units = check_units(selection, rows, meanings)
        reading.provenance = replace(reading.provenance, units=units or None)
        window = Window(protocol.trial.start, calendar.latest_day)
        readers = _readers(selection, meanings, options, window, calendar)
        _read_and_merge(reading, by_patient, readers, faults, options, meanings, setting)
    selection.warnings += [
        *reading.dates.warnings(),
        *dosing_doubts(selection, reading.patients, reading.doses_overruled, stored),
        *doubts(selection, rows, meanings, options, stored),
    ]
    selection.problems[:0] = faults.messages()
    return reading


def _by_patient(
    reading: Reading, meanings: Meanings, faults: Faults, known: Roster | None
) -> dict[str, list[Row]]:
    rows = reading.selection.rows
    read_id = id_reader({row.cells["patient"] for row in rows}, meanings)
    readers, wanted = (
        {"patient": lru_cache(REMEMBERED_CELLS)(read_id)},
        defaultdict[str, list[Row]](list),
    )
    kept: dict[Cell, list[Row]] = {}
    for row in rows:
        if own := kept.get(row.cells["patient"]):  # Most rows repeat an ID that has been read.
            own.append(row)
            continue
        if faults.are_enough:
            break
        if not (patient_id := faults.read(readers, row).get("patient")):
            continue
        # A near miss is kept, so that it is refused as a slip and not passed over.
        spellings = filter(None, (patient_id, _unformatted(patient_id, row)))
        if known is None or any(map(known.resembles_someone, spellings)):
            kept[row.cells["patient"]] = wanted[patient_id]
            wanted[patient_id].append(row)
            check_room(len(wanted))
        else:
            reading.passed_over += 1
            reading.strangers.add(row.cells["patient"])
    return wanted


def _unformatted(patient_id: str, row: Row) -> str | None:
    raw = row.cells["patient"]
    return raw.plain if isinstance(raw, Formatted) and raw.shown == patient_id else None


def _readers(
    selection: Selection,
    meanings: Meanings,
    options: ImportOptions,
    window: Window,
    calendar: Calendar,
) -> dict[str, Reader]:
    """One for each field but the patient, unless its column as a whole cannot be read."""
    names, readers = selection.columns, dict[str, Reader]()
    cells = {n: {row.cells[n] for row in selection.rows} for n in names if n != "patient"}
    dates = {
        name: {meanings.replaced(name, raw) for raw in column}
        for name, column in cells.items()
        if field_named(name).holds == "date"
    }
    conventions = Conventions(dates, names, options, window, selection.header.grid.date_origin)
    selection.warnings += conventions.warnings()
    for name, column in cells.items():
        try:
            fed = field_named(name, options.listed)
            reader = column_reader(fed, column, meanings, conventions, calendar)
            if name == "grade" and SEVERITY.fullmatch(names[name]):
                reader = severity_reader(reader, meanings)
            elif fed.is_evidence and fed.holds == "text" and is_export(selection.header):
                reader = verbatim_reader(fed, meanings)
            elif measure := meanings.number_measure(name):
                spelled = {str(meanings.spelling(name, raw)) for raw in column}
                mark = DecimalMark(spelled, selection.header.grid.delimiter, options.decimal_mark)
                selection.warnings += mark.warnings(names[name])
                reader = number_reader(fed, measure, mark, meanings)
                if not is_export(selection.header):
                    reader = refusing_codes(reader, fed, measure, column, meanings)
            readers[name] = lru_cache(REMEMBERED_CELLS)(reader)
        except EntryError as error:
            selection.problems.append(error.notice.prefixed(f"Column {shortened(names[name])}: "))
    return readers


def _read_and_merge(
    reading: Reading,
    by_patient: dict[str, list[Row]],
    readers: dict[str, Reader],
    faults: Faults,
    options: ImportOptions,
    meanings: Meanings,
    setting: Setting,
) -> None:
    selection, kind, undated = reading.selection, options.listed, setting.undated
    dated = [
        n for n in readers if field_named(n).holds == "date" and not field_named(n).is_bookkeeping
    ]
    aspects = [aspect_under(selection.header.name(place)) for place in selection.context]
    form = [index for index, aspect in enumerate(aspects) if aspect == "repeat"]
    records, text = 0, texts(meanings)
    for patient_id, rows in by_patient.items():
        faults_before = faults.count
        filled = rows_with_records(rows, kind, text) if kind else rows
        read = [(row.number, faults.read(readers, row)) for row in filled if not faults.are_enough]
        if faults.are_enough:
            return
        if faults.count > faults_before or len(readers) < len(selection.places) - 1:
            continue
        for name in dated:
            reading.dates.add([(number, values[name]) for number, values in read if name in values])
        if kind:
            read = [(number, values) for number, values in read if values]
            reading.without_event += len(rows) - len(read)
            if not read:
                reading.without_records.append(patient_id)
                continue
        forms = {tuple(row.context[index] for index in form) for row in rows if not kind}
        try:
            said = (
                FilePatient(
                    patient_id, read[0][0], listed={kind.attribute: kind.merged(read, undated)}
                )
                if kind
                else merge_rows(
                    patient_id,
                    read,
                    meanings.protocol,
                    undated,
                    best_response=options.best_response,
                    are_forms=len(forms) == len(rows) > 1,
                )
            )
            reading.doses_overruled += [patient_id] * heed_marks(said)
        except EntryError as error:
            selection.problems.append(error.notice.prefixed(f"Patient {shortened(patient_id)}: "))
        else:
            said.unformatted_id = _unformatted(patient_id, rows[0])
            said.is_confirmed = options.confirmed
            reading.patients.append(said)
            setting.check_records(reading.name, records := records + said.records)

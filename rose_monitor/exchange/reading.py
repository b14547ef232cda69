"""From a user's file to what it says of each patient, with every problem in it."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError
from rose_monitor.exchange.doubts import check_code_page, doubts
from rose_monitor.exchange.grid import Cell
from rose_monitor.exchange.merging import Row, merge_rows
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.selection import Selection, select_rows
from rose_monitor.exchange.source import open_source
from rose_monitor.exchange.values import Reader, Replacements, column_reader, read_patient_id
from rose_monitor.grammar import named
from rose_monitor.notices import Notice
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.roster import Roster, check_room
from rose_monitor.patients.statement import FilePatient
from rose_monitor.protocol.model import Protocol

_ID_AS_FLOAT = re.compile(r"(\d+)\.0")


@dataclass
class Reading:
    name: str
    sha256: str
    selection: Selection
    patients: list[FilePatient] = field(default_factory=list)
    passed_over: int = 0


def read_patients(
    path: Path,
    options: ImportOptions,
    protocol: Protocol,
    *,
    roster: Roster,
    calendar: Calendar,
    progress: Progress,
) -> Reading:
    """Problems are gathered in the selection, and their patients are left out."""
    source, replacements = open_source(path, options), Replacements(options.value)
    selection = select_rows(source, options, progress)
    reading, faults = Reading(source.name, source.sha256, selection), _Faults(selection)

    wanted = defaultdict(list)
    for number, patient_id, cells in _identified(selection, replacements, faults):
        # A near miss is kept, so that it is refused as a slip and not passed over.
        if not options.known_only or roster.resembles_someone(patient_id):
            wanted[patient_id].append((number, cells))
        else:
            reading.passed_over += 1
    check_room(len(wanted))
    if source.code_page_guessed:
        check_code_page(selection)

    readers = _readers(selection, protocol, replacements, options.date_order, calendar)
    for patient_id, rows in wanted.items():
        faults_before = faults.count
        read: list[Row] = [(number, faults.read(readers, number, cells)) for number, cells in rows]
        if faults.count == faults_before and len(readers) == len(selection.columns) - 1:
            try:
                merged = merge_rows(patient_id, read, best_response=options.best_response)
                reading.patients.append(merged)
            except EntryError as error:
                selection.problems.append(error.notice.prefixed(f"Patient {patient_id}: "))
    selection.warnings += doubts(selection, replacements)
    selection.problems[:0] = faults.messages()
    return reading


class _Faults:
    """Cells that cannot be read. The same fault in many rows makes one message."""

    def __init__(self, selection: Selection) -> None:
        self.count = 0
        self._columns = selection.columns
        self._rows: defaultdict[tuple[str, str, Notice], list[str]] = defaultdict(list)

    def read(
        self, readers: dict[str, Reader], number: int, cells: dict[str, Cell]
    ) -> dict[str, Any]:
        values = {}
        for name, reader in readers.items():
            try:
                if (value := reader(cells[name])) is not None:
                    values[name] = value
            except EntryError as error:
                self.count += 1
                self._rows[self._columns[name], str(cells[name]), error.notice].append(str(number))
        return values

    def messages(self) -> list[Notice]:
        return [
            cause.prefixed(
                f"Row{'s' * (len(rows) > 1)} {named(sorted(rows, key=int))}, column {column}: "
                f"{raw[:80]!r} "
            )
            for (column, raw, cause), rows in self._rows.items()
        ]


def _identified(
    selection: Selection, replacements: Replacements, faults: _Faults
) -> list[tuple[int, str, dict[str, Cell]]]:
    # A tool that took a column of IDs for numbers leaves ".0" on every one.
    all_floats = all(_ID_AS_FLOAT.fullmatch(str(cells["patient"])) for _, cells in selection.rows)

    def read_id(raw: Cell) -> str:
        patient_id = read_patient_id(replacements.apply("patient", raw))
        return patient_id.removesuffix(".0") if all_floats else patient_id

    return [
        (number, values["patient"], cells)
        for number, cells in selection.rows
        if (values := faults.read({"patient": read_id}, number, cells))
    ]


def _readers(
    selection: Selection,
    protocol: Protocol,
    replacements: Replacements,
    order: str | None,
    calendar: Calendar,
) -> dict[str, Reader]:
    readers: dict[str, Reader] = {}
    for name, column in selection.columns.items():
        if name != "patient":
            cells = {row[name] for _, row in selection.rows}
            try:
                reader = column_reader(name, cells, protocol, replacements, order, calendar)
                readers[name] = cache(reader)
            except EntryError as error:
                selection.problems.append(error.notice.prefixed(f"Column {column}: "))
    return readers

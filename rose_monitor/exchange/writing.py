"""Tables out, as CSV, xlsx or JSON, with text that no spreadsheet will run."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

from rose_monitor.exchange.history import known_by, write_history
from rose_monitor.patients.model import KINDS, Patient
from rose_monitor.patients.outcome import best_assessment, outcome_of
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import YES
from rose_monitor.serializing import canonical, readable

ENDINGS = (".csv", ".xlsx", ".json")
PATIENT_COLUMNS = (
    "patient arm received site enrolled response response_date toxicity toxicity_date counts_as "
    "withdrawn withdrawal_date withdrawal_reason response_history toxicity_history "
    "enrolled_known_by withdrawal_known_by strata"
).split()
_FORMULA = re.compile(r"'*[=+\-@]")

Record = Mapping[str, object]


def patient_record(patient: Patient, endpoint: Endpoint) -> Record:
    """One row that reads as the overall result, and still holds all that an analysis needs."""
    record: dict[str, object] = dict.fromkeys(PATIENT_COLUMNS)
    record |= {
        "patient": patient.id,
        "arm": patient.arm,
        "received": patient.received,
        "site": patient.site,
        "strata": patient.randomized_in or None,
        "counts_as": outcome_of(patient, endpoint),
        **_when(patient.enrolled, "enrolled", "enrolled_known_by"),
    }
    for kind in KINDS:
        if best := best_assessment(patient, kind, endpoint):
            history = write_history(each for each in patient.assessments if each.kind == kind)
            record |= {kind: best.value, f"{kind}_date": best.when.as_given}
            record[f"{kind}_history"] = history
    if withdrawal := patient.withdrawal:
        record |= {"withdrawn": YES, "withdrawal_reason": withdrawal.reason}
        record |= _when(withdrawal.when, "withdrawal_date", "withdrawal_known_by")
    return record


def table_bytes(ending: str, columns: Sequence[str], records: Sequence[Record]) -> bytes:
    if ending == ".json":
        return f"{readable(records, ascii_only=False)}\n".encode()
    rows = [list(columns), *([_text(record[name]) for name in columns] for record in records)]
    return _csv(rows) if ending == ".csv" else _xlsx(rows)


def _when(when: When, if_stated: str, if_not: str) -> dict[str, object]:
    return {if_stated: when.as_given, if_not: known_by(when)}


def _text(value: object) -> str:
    if value is None:
        return ""
    return canonical(value) if isinstance(value, dict) else str(value)


def _csv(rows: list[list[str]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [f"'{text}" if _FORMULA.match(text) else text for text in row] for row in rows
    )
    text = buffer.getvalue()
    # Excel needs the mark to show accents, and other tools trip on it, so it goes only with them.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _xlsx(rows: list[list[str]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("rose")
    sheet.freeze_panes = "A2"

    def text_cell(text: str) -> Cell:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.number_format = "s", "@"
        return cell

    for row in rows:
        sheet.append([text_cell(text) if text else None for text in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()

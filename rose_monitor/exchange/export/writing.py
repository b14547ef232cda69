"""Tables out, as CSV, xlsx or JSON, with text that no spreadsheet will run."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from rose_monitor.errors import FileError
from rose_monitor.exchange.limits import LONGEST_IN_A_SHEET, length_in_a_sheet
from rose_monitor.serializing import canonical, readable

ENDINGS = (".csv", ".xlsx", ".json")
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_FORMULA = re.compile(r"'*[=+\-@]")

Record = Mapping[str, object]


def table_bytes(ending: str, columns: Sequence[str], records: Sequence[Record]) -> bytes:
    if ending == ".json":
        return f"{readable(records, ascii_only=False)}\n".encode()
    text = _inert_text if ending == ".csv" else _text
    rows = [
        [*map(text, columns)],
        *([text(record[name]) for name in columns] for record in records),
    ]
    return _csv(rows) if ending == ".csv" else _xlsx(rows)


def _text(value: object) -> str:
    if value is None:
        return ""
    return canonical(value) if isinstance(value, dict | list) else str(value)


def _inert_text(value: object) -> str:
    """No spreadsheet will run it as a formula, and a negative number stays a number."""
    text = _text(value)
    is_number = isinstance(value, int | float | Decimal)
    return f"'{text}" if _FORMULA.match(text) and not is_number else text


def _csv(rows: list[list[str]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    text = buffer.getvalue()
    # Excel needs the mark to show accents, and other tools trip on it, so it goes only with them.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _xlsx(rows: list[list[str]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell

    for number, row in enumerate(rows, 1):
        for name, text in zip(rows[0], row, strict=True):
            if length_in_a_sheet(text) > LONGEST_IN_A_SHEET:
                raise FileError(
                    f"The {name} in row {number} is too long for a spreadsheet's cell.",
                    "Write a .csv or .json file instead.",
                )
    book = Workbook(write_only=True)
    sheet = book.create_sheet("rose")
    sheet.freeze_panes = "A2"

    def text_cell(text: str) -> Cell:
        cell = WriteOnlyCell(sheet, _LOOKS_ESCAPED.sub("_x005F_", text))
        cell.data_type, cell.number_format = "s", "@"
        return cell

    for row in rows:
        sheet.append([text_cell(text) if text else None for text in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()

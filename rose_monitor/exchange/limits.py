"""The limits on a file. Each reader checks them before it spends the memory."""

import traceback
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from rose_monitor.errors import FileError
from rose_monitor.files import MEGABYTE
from rose_monitor.notices import Input, Remedy
from rose_monitor.user_text import quoted

MAX_BYTES = 100 * MEGABYTE
MAX_TRANSFER_BYTES, MAX_TRANSFER_RECORDS, MAX_FILES = 500 * MEGABYTE, 500_000, 2000
MAX_ROWS = 1_000_000
MAX_ROWS_OF_A_PATIENT = 10_000
MAX_RECORDS = 250_000
"""Events, assessments and values of measures. This many can be imported in 2 GB."""
MAX_COLUMNS = 16_384
"""As many as a spreadsheet has."""
HEADER_SEARCH_ROWS = 100
LONGEST_IN_A_SHEET = 32_767


def length_in_a_sheet(text: str) -> int:
    """Spreadsheets count in UTF-16, and xlsx may need seven characters for an underscore."""
    return len(text.encode("utf-16-le")) // 2 + len("x005F_") * text.count("_x")


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise FileError(
            f"{name} has over {MAX_ROWS:,} rows.", "Export only the rows that are needed."
        )


class RowCounts:
    """Stops the reading as soon as it is past a limit. A row with one of `telling` is a record."""

    def __init__(self, name: str, telling: Sequence[str]) -> None:
        self._name, self._telling = name, telling
        self._by_patient, self._records = Counter[object](), 0

    def add(self, cells: Mapping[str, object]) -> None:
        self._records += any(map(cells.get, self._telling))
        check_records(self._name, self._records)
        self._by_patient[patient := cells["patient"]] += 1
        if patient and self._by_patient[patient] > MAX_ROWS_OF_A_PATIENT:
            raise FileError(
                f"{self._name} has over {MAX_ROWS_OF_A_PATIENT:,} rows for one patient, "
                f"{quoted(patient)}.",
                Remedy(
                    "Check the column of IDs. To keep fewer rows, give {}.",
                    Input("where", "COLUMN=VALUE"),
                ),
            )


def check_records(name: str, records: int) -> None:
    if records > MAX_RECORDS:
        raise FileError(
            f"{name} has over {MAX_RECORDS:,} events, assessments and values of measures.",
            "Import it in parts.",
        )


@contextmanager
def within_memory() -> Iterator[None]:
    """For a machine that has less than the limits allow for."""
    try:
        yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # They hold what filled it.
        raise FileError(
            "There is not enough memory here for this file, so nothing was imported.",
            "Import it in parts.",
        ) from None


def check_columns(name: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise FileError(
            f"{name} has over {MAX_COLUMNS:,} columns.", "Export only the columns that are needed."
        )


def check_unpacked(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise FileError(
            f"{name} unpacks to over the limit of {MAX_BYTES // MEGABYTE} MB.", "Save less in it."
        )


def check_transfer(name: str, size: int) -> None:
    if size > MAX_TRANSFER_BYTES:
        raise FileError(
            f"{name} unpacks to over the limit of {MAX_TRANSFER_BYTES // MEGABYTE} MB.",
            "Leave out the files that are not needed.",
        )


def check_transfer_records(name: str, records: int) -> None:
    if records > MAX_TRANSFER_RECORDS:
        raise FileError(
            f"{name} has over {MAX_TRANSFER_RECORDS:,} records.",
            Remedy("Keep only the tests that are needed, with {}.", Input("where", "COLUMN=VALUE")),
        )

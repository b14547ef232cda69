"""The limits on a file. Each reader checks them before it spends the memory."""

from rose_monitor.errors import FileError
from rose_monitor.files import MEGABYTE

MAX_BYTES = 100 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384
"""As many as a spreadsheet has."""
HEADER_SEARCH_ROWS = 100


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise FileError(
            f"{name} has over {MAX_ROWS:,} rows.", "Export only the rows that are needed."
        )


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

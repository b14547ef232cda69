"""The limits on a file. Each reader checks them before it spends the memory."""

from rose_monitor.errors import FileError
from rose_monitor.files import MEGABYTE

MAX_BYTES = 100 * MEGABYTE
MAX_ROWS = 1_000_000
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

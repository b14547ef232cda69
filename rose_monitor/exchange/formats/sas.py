"""SAS transport files and data sets."""

import io
import re
import warnings
from typing import Any

from rose_monitor.errors import FileError
from rose_monitor.exchange.formats.grid import Grid, named_grid
from rose_monitor.exchange.formats.sas_dates import dated_rows
from rose_monitor.exchange.limits import check_columns, check_rows
from rose_monitor.notices import Input, Remedy
from rose_monitor.user_text import GUESSED_CODE_PAGE

MOST_CELLS = 20_000_000
CARD = 80
"""A transport file is made of cards of this many bytes, and its last is filled with spaces."""
TRANSPORT_MARK = b"HEADER RECORD*******LIB"
CPORT_MARK = b"**COMPRESSED**"
DATA_SET_MARK = bytes(12) + b"\xc2\xea\x81\x60"
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(?:ER|V8)  HEADER RECORD")
_OBSERVATIONS = re.compile(rb"HEADER RECORD\*{7}OBS(?:  |V8)   HEADER RECORD!{7}(?: +(\d+) )?")


def is_sas(content: bytes, suffix: str) -> bool:
    marks = (TRANSPORT_MARK, CPORT_MARK, DATA_SET_MARK)
    return content.startswith(marks) or suffix in (".xpt", ".sas7bdat")


def sas_grid(
    content: bytes, name: str, encoding: str | None, most_rows: int | None = None
) -> tuple[Grid, bool]:
    """The grid, and whether its code page had to be guessed."""
    try:
        import pyreadstat
    except ImportError:
        raise FileError(
            "SAS files need the sas extra.", 'In the checkout: pip install ".[sas]"'
        ) from None
    if content.startswith(CPORT_MARK):
        raise FileError(
            f"{name} was made by PROC CPORT, which only SAS can read.",
            "Export it with the XPORT engine.",
        )
    is_transport = content.startswith(TRANSPORT_MARK)
    if is_transport:
        _check_cards(content, name)
    read = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat
    try:
        try:
            return _grid(read, content, name, encoding, most_rows), False
        except UnicodeDecodeError:
            if encoding:
                raise
            return _grid(read, content, name, GUESSED_CODE_PAGE, most_rows), True
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
        raise FileError(
            f"{name} cannot be read as a SAS file ({error}).",
            Remedy(
                "If it is cut short, copy it again. If its text is at fault, give {}.",
                Input("encoding"),
            ),
        ) from None


def _grid(
    read: Any, content: bytes, name: str, encoding: str | None, most_rows: int | None
) -> Grid:
    def part(**which: object) -> Any:
        with warnings.catch_warnings(action="ignore"):  # Of repeated names, which it numbers.
            return read(
                io.BytesIO(content),
                output_format="dict",
                encoding=encoding,
                disable_datetime_conversion=True,
                **which,
            )

    _, described = part(metadataonly=True)
    header = described.column_names
    check_columns(name, len(header))
    if content.startswith(TRANSPORT_MARK):
        length = _whole_rows(content, name, sum(described.variable_storage_width.values()))
    else:
        length = described.number_rows or 0
    check_rows(name, length)
    length = min(length, most_rows or length)
    if length * len(header) > MOST_CELLS:
        raise FileError(
            f"{name} has over {MOST_CELLS:,} cells.", "Export only the columns that are needed."
        )
    columns, _ = part(row_limit=length + CARD)
    formats = [described.original_variable_types.get(each) for each in columns]
    return named_grid(
        name,
        list(columns),
        lambda: dated_rows(zip(*columns.values(), strict=True), formats),
        length,
        date_origin="sas",
    )


def _check_cards(content: bytes, name: str) -> None:
    if len(content) % CARD or not _cards(_OBSERVATIONS, content):
        raise _cut_short(name)
    # The reader would take the second data set's description for rows of the first.
    if len(members := _cards(_MEMBER, content)) > 1:
        raise FileError(f"{name} holds {len(members)} datasets.", "Export one to a file.")


def _whole_rows(content: bytes, name: str, width: int) -> int:
    """Version 5 does not say how many rows it has, so a cut shows only as part of a row."""
    heading = _cards(_OBSERVATIONS, content)[0]
    start = heading.start() + CARD
    rows, spare = divmod(len(content) - start, max(width, 1))
    if spare >= CARD or content[len(content) - spare :].strip(b" \0"):
        raise _cut_short(name)
    if rows < int(heading[1] or 0):
        raise _cut_short(name)
    filled = len(content.rstrip(b" ")) - start
    return max(0, -(-filled // max(width, 1)))


def _cards(pattern: re.Pattern[bytes], content: bytes) -> list[re.Match[bytes]]:
    return [match for match in pattern.finditer(content) if match.start() % CARD == 0]


def _cut_short(name: str) -> FileError:
    return FileError(f"{name} is cut short.", "Copy it again.")

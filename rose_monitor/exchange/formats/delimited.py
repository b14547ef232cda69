"""CSV, TSV and their relatives."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from rose_monitor.errors import FileError
from rose_monitor.exchange.formats.grid import Grid, NumberedRows
from rose_monitor.exchange.limits import (
    HEADER_SEARCH_ROWS,
    MAX_BYTES,
    MAX_COLUMNS,
    MAX_ROWS,
    check_columns,
    check_rows,
)
from rose_monitor.notices import Input, Remedy

DELIMITERS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(\r\n|\r|\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*+(?:\r\n|\r|\n)|[^\r\n]+")
_QUOTED = re.compile(r'"[^"]*"')
# What `export` puts before text that a spreadsheet would run as a formula.
_FORMULA_GUARD = re.compile(r"'(?='*[=+\-@])")
# What other tools write to keep a spreadsheet from dropping the zeros of 007.
_TEXT_FORMULA = re.compile(r'="([^"]*)"\s*')


def text_grids(text: str, name: str) -> list[Grid]:
    """One for each delimiter, the likeliest first."""
    if "\0" in text.rstrip("\0"):
        raise FileError(
            f"{name} is not a format that can be imported.",
            Remedy(
                "Use CSV, TSV, xlsx, xls, ods, xpt, sas7bdat or Dataset-JSON. If it is text, give "
                "{}.",
                Input("encoding"),
            ),
        )
    lines = max(text.count("\n"), text.count("\r"))
    check_rows(name, lines - HEADER_SEARCH_ROWS)
    declared = _SEPARATOR_LINE.match(text)
    body = text.rstrip("\0\x1a")
    delimiters = declared[1] if declared else sorted(DELIMITERS, key=body.count, reverse=True)
    return [
        Grid(
            name=name,
            rows=partial(_rows, body, delimiter, name),
            length=lines,
            delimiter=delimiter,
            ends_in_mid_line=not body.endswith(("\n", "\r")),
        )
        for delimiter in delimiters
    ]


def _rows(text: str, delimiter: str, name: str) -> NumberedRows:
    csv.field_size_limit(MAX_BYTES)
    number = 0
    try:
        lines = _lines(text, delimiter, name)
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        for number, row in enumerate(rows, 1):
            check_columns(name, len(row))
            is_plain = "'" not in (whole := "".join(row)) and "=" not in whole
            yield number, row if is_plain else list(map(_meant, row))
    except csv.Error:
        raise FileError(
            f"Row {number + 1} of {name} has a stray or unclosed quotation mark.",
            "Mend it, or copy the file again if it was cut short.",
        ) from None
    except ValueError:
        raise FileError(f"{name} declares {delimiter!r}, which cannot be a delimiter.") from None


def _lines(text: str, delimiter: str, name: str) -> Iterator[str]:
    for match in _LINE.finditer(_without_padding(text, delimiter)):
        line = match[0]
        if line.count(delimiter) >= MAX_COLUMNS:
            unquoted = _QUOTED.sub("", line, count=MAX_ROWS)
            check_columns(name, unquoted.count(delimiter) + 1)
        yield line


def _without_padding(text: str, delimiter: str) -> str:
    """Spaces after a closing quote are harmless, but strict parsing would refuse them."""
    edge = rf"[{re.escape(delimiter)}\r\n]"
    padding = rf"[ \xa0]+(?={edge}|$)"
    if not re.search(f'"{padding}', text):
        return text
    # Whole cells are matched, so that a quotation mark inside one keeps the spaces after it.
    return re.sub(rf'(?:^|(?<={edge}))( *+"(?:[^"]++|"")*+")(?:{padding})?', r"\1", text)


def _meant(text: str) -> str:
    if _FORMULA_GUARD.match(text):
        return text[1:]
    formula = _TEXT_FORMULA.fullmatch(text)
    return formula[1] if formula else text

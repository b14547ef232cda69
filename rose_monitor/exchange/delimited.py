"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from rose_monitor.errors import FileError
from rose_monitor.exchange.grid import HEADER_SEARCH_ROWS, MAX_BYTES, Grid, check_length
from rose_monitor.notices import Input, Remedy

DELIMITERS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(\r\n|\r|\n)', re.IGNORECASE)
# What `export` puts before text that a spreadsheet would run as a formula.
_FORMULA_GUARD = re.compile(r"'(?='*[=+\-@])")


def text_grids(text: str, name: str) -> list[Grid]:
    if "\0" in text.rstrip("\0"):
        raise FileError(
            f"{name} is not a format that can be imported.",
            Remedy(
                "Use CSV, TSV, xlsx, xls, ods, xpt, sas7bdat or Dataset-JSON, or give {}.",
                Input("encoding"),
            ),
        )
    lines = max(text.count("\n"), text.count("\r"))
    check_length(name, lines - HEADER_SEARCH_ROWS)
    declared = _SEPARATOR_LINE.match(text)
    body = text.rstrip("\0\x1a")
    return [
        Grid(name, _Rows(body, delimiter, name), lines)
        for delimiter in (declared[1] if declared else DELIMITERS)
    ]


@dataclass(frozen=True)
class _Rows:
    text: str
    delimiter: str
    name: str

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        csv.field_size_limit(MAX_BYTES)
        # Spaces after a closing quote are harmless, but strict parsing would refuse them.
        ending = re.compile(rf'"[ \xa0]+(?={re.escape(self.delimiter)}|[\r\n]|$)')
        lines = (ending.sub('"', line) for line in io.StringIO(self.text, newline=""))
        rows = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        number = 0
        try:
            for number, row in enumerate(rows, 1):
                yield number, [text[1:] if _FORMULA_GUARD.match(text) else text for text in row]
        except csv.Error:
            raise FileError(
                f"Row {number + 1} of {self.name} has a stray or unclosed quotation mark.",
                "Mend it.",
            ) from None

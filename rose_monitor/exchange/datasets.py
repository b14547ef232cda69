"""SAS files, CDISC Dataset-JSON, and the JSON that `export` writes."""

import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rose_monitor.errors import FileError
from rose_monitor.exchange.grid import MAX_ROWS, Grid, check_length
from rose_monitor.notices import Input, Remedy

XPT_RECORD = 80


def sas_grid(content: bytes, name: str, *, transport: bool, encoding: str | None) -> Grid:
    try:
        import pyreadstat
    except ImportError:
        raise FileError(
            "SAS files need the sas extra.", 'In the checkout: pip install ".[sas]"'
        ) from None
    if transport and len(content) % XPT_RECORD:
        raise FileError(f"{name} is cut short.", "Copy it again.")
    read: Any = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat
    try:
        columns, _ = read(
            io.BytesIO(content), output_format="dict", encoding=encoding, row_limit=MAX_ROWS + 1
        )
    except (
        pyreadstat.ReadstatError,
        pyreadstat.PyreadstatError,
        ValueError,
        OverflowError,
    ) as error:
        raise FileError(
            f"{name} cannot be read as a SAS file ({error}).",
            Remedy("Export it again, or try {}.", Input("encoding")),
        ) from None
    return _grid(name, list(columns), list(zip(*columns.values(), strict=True)))


def json_grid(text: str, name: str, *, a_row_a_line: bool) -> Grid:
    try:
        if a_row_a_line:
            first, *rows = (json.loads(line) for line in text.split("\n") if line.strip())
            document = {**first, "rows": rows}
        else:
            document = json.loads(text)
        return _grid(name, *_json_table(document))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f" ({error})" if isinstance(error, ValueError) else ""
        raise FileError(
            f"{name} is neither Dataset-JSON nor a list of objects{cause}.", "Export it again."
        ) from None


def _json_table(document: Any) -> tuple[list[str], list[Sequence[object]]]:
    if isinstance(document, list):
        header = list(dict.fromkeys(key for row in document for key in row))
        return header, [[row.get(key) for key in header] for row in document]
    if "clinicalData" in document:  # Version 1.0
        (document,) = document["clinicalData"]["itemGroupData"].values()
        columns, rows = document["items"], document["itemData"]
    else:
        columns, rows = document["columns"], document["rows"]
    if document.get("records", len(rows)) != len(rows):
        raise ValueError(f"it declares {document['records']} records and has {len(rows)}")
    if any(not isinstance(row, list) or len(row) != len(columns) for row in rows):
        raise ValueError("a row does not match its columns")
    return [column["name"] for column in columns], rows


def _grid(name: str, header: list[str], rows: Sequence[Sequence[object]]) -> Grid:
    check_length(name, len(rows))
    return Grid(name, _Rows(header, rows), len(rows))


@dataclass(frozen=True)
class _Rows:
    header: list[str]
    rows: Sequence[Sequence[object]]

    def __iter__(self) -> Iterator[tuple[int, Sequence[object]]]:
        yield 0, self.header
        yield from enumerate(self.rows, 1)

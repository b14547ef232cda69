"""Opens a user's file, by what it holds where its name could mislead."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from rose_monitor.errors import FileError
from rose_monitor.exchange.datasets import json_grid, sas_grid
from rose_monitor.exchange.delimited import text_grids
from rose_monitor.exchange.grid import MAX_BYTES, Grid
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.files import read_bytes
from rose_monitor.notices import Input, Remedy
from rose_monitor.user_text import decode, printable

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
TRANSPORT_MARK = b"HEADER RECORD*******LIB"


@dataclass(frozen=True)
class Source:
    name: str
    sha256: str
    grids: list[Grid]
    is_workbook: bool = False
    code_page_guessed: bool = False


def open_source(path: Path, options: ImportOptions) -> Source:
    content = read_bytes(path, MAX_BYTES)
    name, suffix = printable(path.name), path.suffix.lower()
    sha256 = hashlib.sha256(content).hexdigest()
    if content.startswith(WORKBOOK_MARKS):
        from rose_monitor.exchange.workbooks import workbook_grids

        return Source(name, sha256, workbook_grids(content, name, options.sheet), is_workbook=True)
    if options.sheet:
        raise FileError(
            f"{name} is not a workbook, so it has no sheets.",
            Remedy("Leave out {}.", Input("sheet")),
        )
    if content.startswith(TRANSPORT_MARK) or suffix in (".xpt", ".sas7bdat"):
        transport = suffix == ".xpt" or content.startswith(TRANSPORT_MARK)
        grid = sas_grid(content, name, transport=transport, encoding=options.encoding)
        return Source(name, sha256, [grid])
    text, guessed = decode(content, name, options.encoding)
    if suffix in (".json", ".ndjson"):
        grids = [json_grid(text, name, a_row_a_line=suffix == ".ndjson")]
    else:
        grids = text_grids(text, name)
    return Source(name, sha256, grids, code_page_guessed=guessed)

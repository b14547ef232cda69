"""xlsx, xls and ods."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from rose_monitor.errors import FileError
from rose_monitor.exchange.grid import HEADER_SEARCH_ROWS, MAX_BYTES, Grid, check_length
from rose_monitor.files import MEGABYTE
from rose_monitor.notices import Input, Remedy
from rose_monitor.user_text import folded

MAX_CELLS = 50_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'(<c [^>]*)t="e"')
_UNCOMPUTED_FORMULA = re.compile(rb"(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb'<c [^>]*t="str"[^>]*>.*?</c>', re.DOTALL)


def workbook_grids(content: bytes, name: str, wanted: str | None) -> list[Grid]:
    try:
        if content.startswith(b"PK"):
            content = _checked(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        sheets = [book.get_sheet_by_name(each) for each in _chosen(names, wanted, name)]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise FileError(
            f"{name} cannot be read as a workbook ({error}).", "Save it again, with no password."
        ) from None
    for sheet in sheets:
        check_length(name, sheet.height - HEADER_SEARCH_ROWS)
    return [Grid(sheet.name, _Rows(sheet), sheet.height) for sheet in sheets if sheet.height]


@dataclass(frozen=True)
class _Rows:
    sheet: Any

    def __iter__(self) -> Iterator[tuple[int, list[object]]]:
        return enumerate(self.sheet.iter_rows(), 1)


def _chosen(names: list[str], wanted: str | None, file: str) -> list[str]:
    if wanted is None:
        return names
    if matching := [name for name in names if folded(name) == folded(wanted)]:
        return matching
    if wanted in [str(number) for number in range(1, len(names) + 1)]:
        return [names[int(wanted) - 1]]
    raise FileError(
        f"{file} has no sheet {wanted!r}.",
        Remedy("Give {} one of: {}.", Input("sheet"), ", ".join(names)),
    )


def _checked(content: bytes, name: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise FileError(
                f"{name} unpacks to over the limit of {MAX_BYTES // MEGABYTE} MB.",
                "Save less in it.",
            )
        parts = {part: archive.read(part) for part in archive.namelist()}
    sheets = [part for part in parts if part.startswith("xl/worksheets/") and part.endswith(".xml")]
    for part in sheets:
        _check_sheet(parts[part], name)
    if not any(_ERROR_CELL.search(parts[part]) for part in sheets):
        return content
    # An error such as #REF! would read as a blank. As text, it is refused where it matters.
    repacked = io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as archive:
        for part, xml in parts.items():
            archive.writestr(part, _ERROR_CELL.sub(rb'\1t="str"', xml) if part in sheets else xml)
    return repacked.getvalue()


def _check_sheet(xml: bytes, name: str) -> None:
    # The reader sets aside memory for the whole rectangle that the filled cells span.
    height, columns = 0, {b"A"}
    for match in _FILLED_CELL.finditer(xml):
        height = max(height, int(match[2]))
        columns.add(match[1])
    width = max(
        sum((letter - 64) * 26**place for place, letter in enumerate(reversed(column)))
        for column in columns
    )
    check_length(name, height - HEADER_SEARCH_ROWS)
    if height * width > MAX_CELLS:
        raise FileError(
            f"{name} has a sheet spanning over {MAX_CELLS:,} cells.", "Clear stray ones."
        )
    # Such a formula reads as a blank, which would pass for an outcome not yet known.
    if b"<f" in xml and _UNCOMPUTED_FORMULA.search(_EMPTY_TEXT_RESULT.sub(b"", xml)):
        raise FileError(
            f"{name} has formulas with no saved result.",
            "Open it in a spreadsheet and save it again.",
        )

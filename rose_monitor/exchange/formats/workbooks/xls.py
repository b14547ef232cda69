"""Excel 97 workbooks."""

import io
import struct
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import xlrd

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import UNCOMPUTED, error_cell
from rose_monitor.exchange.formats.workbooks import number_formats
from rose_monitor.exchange.formats.workbooks.sheet import Sheet

# The kinds of record that say what xlrd does not: which cells are formulas, and whether a
# spreadsheet has ever calculated them.
BEGIN, END, FORMULA, SHEET, CALCULATED_BY = 0x0809, 0x000A, 0x0006, 0x0085, 0x01C1
WORKSHEET = 0


class Xls:
    def __init__(self, content: bytes, name: str) -> None:
        self._file = name
        with _as_damage():
            self._book: Any = xlrd.open_workbook(
                file_contents=content,
                logfile=io.StringIO(),
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
            )
            heading = list(self._records(0))
            self._starts = [
                int.from_bytes(data[:4], "little")
                for kind, data in heading
                if kind == SHEET and data[5] == WORKSHEET
            ]
        self._is_uncalculated = all(kind != CALCULATED_BY for kind, _ in heading)
        self._date_origin = "1904" if self._book.datemode else "1900"
        self._styles = dict(enumerate(map(self._style, self._book.xf_list)))

    def names(self) -> list[str]:
        return list(self._book.sheet_names())

    def sheets(self, wanted: Collection[str] | None) -> Iterator[Sheet]:
        for index, name in enumerate(self.names()):
            if wanted is None or name in wanted:
                sheet = Sheet(name, self._file, self._date_origin)
                with sheet.reading(), _as_damage():
                    self._fill(sheet, index)
                    self._book.unload_sheet(index)
                yield sheet

    def _fill(self, sheet: Sheet, index: int) -> None:
        read, doubtful = self._book.sheet_by_index(index), self._doubtful_formulas(index)
        for row in range(read.nrows):
            values: dict[int, object] = {}
            struck: set[int] = set()
            for place, kind in enumerate(read.row_types(row)):
                if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                stored, style = read.cell_value(row, place), read.cell_xf_index(row, place)
                code, is_struck = self._styles.get(style, (number_formats.GENERAL, False))
                if stored != "":
                    values[place] = self._value(kind, stored, code)
                    if is_struck:
                        struck.add(place)
                    if (row, place) in doubtful and isinstance(stored, float):
                        sheet.doubt_result(row + 1, place, stored)
                elif (row, place) in doubtful:
                    values[place] = UNCOMPUTED
            hidden = row in read.rowinfo_map and bool(read.rowinfo_map[row].hidden)
            sheet.add(range(row + 1, row + 2), values, hidden=hidden, struck=struck)
        for top, bottom, left, right in read.merged_cells:
            sheet.merge(range(top + 1, bottom + 1), range(left, right))

    def _value(self, kind: int, stored: Any, code: str) -> object:
        if kind == xlrd.XL_CELL_TEXT:
            return number_formats.shown_text(stored, code)
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(stored)
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(stored, "#ERROR"))
        return number_formats.shown_number(stored, code, self._date_origin)

    def _style(self, style: Any) -> tuple[str, bool]:
        """Its format code, and whether it is struck through."""
        spelled, fonts = self._book.format_map.get(style.format_key), self._book.font_list
        code = number_formats.BUILT_IN.get(style.format_key) or (spelled and spelled.format_str)
        is_struck = style.font_index < len(fonts) and fonts[style.font_index].struck_out
        return code or number_formats.GENERAL, bool(is_struck)

    def _doubtful_formulas(self, index: int) -> set[tuple[int, ...]]:
        if not self._is_uncalculated:
            return set()
        records = self._records(self._starts[index])
        return {struct.unpack_from("<HH", data) for kind, data in records if kind == FORMULA}

    def _records(self, start: int) -> Iterator[tuple[int, bytes]]:
        """Those of the workbook's heading, or of one sheet with any charts inside it."""
        stream, position, depth = self._book.mem, self._book.base + start, 0
        while True:
            kind, size = struct.unpack_from("<HH", stream, position)
            position += 4 + size
            depth += (kind == BEGIN) - (kind == END)
            if depth <= 0:
                return
            yield kind, stream[position - size : position]


@contextmanager
def _as_damage() -> Iterator[None]:
    """xlrd meets a broken file with whatever exception its next step raises."""
    try:
        yield
    except (FileError, MemoryError):
        raise
    except Exception as error:
        raise ValueError(str(error) or type(error).__name__) from None

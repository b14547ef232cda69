"""Binary Excel workbooks, whose parts are records as Microsoft's [MS-XLSB] lays them out.

Read here, because the libraries give no cell's format, and first set aside the whole rectangle
that the cells span.
"""

import struct
from collections.abc import Collection, Iterator
from enum import IntEnum

from rose_monitor.exchange.cells import error_cell
from rose_monitor.exchange.formats.workbooks import number_formats
from rose_monitor.exchange.formats.workbooks.package import Package
from rose_monitor.exchange.formats.workbooks.sheet import Sheet

BOOK = "xl/workbook.bin"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
_HIDDEN_ROW, _STRUCK_FONT, _COUNTS_FROM_1904 = 0x1000, 0x08, 0x01
_PLAIN = number_formats.GENERAL, False


class Kind(IntEnum):
    ROW = 0
    BLANK = 1
    PACKED_NUMBER = 2
    ERROR = 3
    BOOLEAN = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    TEXT_RESULT = 8
    NUMBER_RESULT = 9
    BOOLEAN_RESULT = 10
    ERROR_RESULT = 11
    SHARED_STRING = 19
    FONT = 43
    FORMAT = 44
    STYLE = 47
    RICH_TEXT = 62
    END_OF_CELLS = 146
    PROPERTIES = 153
    SHEET = 156
    MERGE = 176
    CELL_STYLES = 617
    END_OF_CELL_STYLES = 618


_CELLS = {*range(Kind.BLANK, Kind.ERROR_RESULT + 1), Kind.RICH_TEXT}
_SHORT_CELLS = range(12, 19)
"""The cells of kinds 1 to 7, with no column: each is in the next one."""


class Xlsb:
    def __init__(self, package: Package) -> None:
        self._package, self._date_origin = package, "1900"
        self._parts: dict[str, str] = {}
        related = package.related(BOOK)
        for kind, data in self._records(BOOK):
            if kind == Kind.PROPERTIES and data[0] & _COUNTS_FROM_1904:
                self._date_origin = "1904"
            elif kind == Kind.SHEET:
                link, end = _text(data, 8)
                role, part = related.get(link, ("", ""))
                if role == "worksheet":
                    self._parts[_text(data, end)[0]] = part
        by_role = dict(related.values())
        self._styles = self._read_styles(by_role.get("styles", "xl/styles.bin"))
        strings = by_role.get("sharedStrings", "xl/sharedStrings.bin")
        self._strings = [
            _text(data, 1)[0]
            for kind, data in (self._records(strings) if strings in package else ())
            if kind == Kind.SHARED_STRING
        ]

    def names(self) -> list[str]:
        return list(self._parts)

    def sheets(self, wanted: Collection[str] | None) -> Iterator[Sheet]:
        for name in wanted or self._parts:
            sheet = Sheet(name, self._package.name, self._date_origin)
            with sheet.reading():
                self._fill(sheet, self._parts[name])
            yield sheet

    def _fill(self, sheet: Sheet, part: str) -> None:
        number, place, hidden, has_ended = 0, -1, False, False
        values: dict[int, object] = {}
        struck: set[int] = set()
        for kind, data in self._records(part):
            if kind in _SHORT_CELLS:
                kind, data = (
                    kind - _SHORT_CELLS.start + Kind.BLANK,
                    struct.pack("<I", place + 1) + data,
                )
            if kind in (Kind.ROW, Kind.END_OF_CELLS):
                sheet.add(range(number, number + 1), values, hidden=hidden, struck=struck)
                values, struck, place, has_ended = {}, set(), -1, kind != Kind.ROW
                if not has_ended:
                    index, flags = struct.unpack_from("<I6xH", data)
                    number, hidden = index + 1, bool(flags & _HIDDEN_ROW)
            elif kind == Kind.MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", data)
                sheet.merge(range(top + 1, bottom + 2), range(left, right + 1))
            elif kind in _CELLS:
                place, style = struct.unpack_from("<II", data)
                code, is_struck = self._styles.get(style & 0xFFFFFF, _PLAIN)
                if (value := self._value(kind, data[8:], code)) not in ("", None):
                    sheet.check_span(number, place + 1)
                    values[place] = value
                    struck.update([place] * is_struck)
        if not has_ended:
            raise ValueError("its cells are cut short")

    def _value(self, kind: int, data: bytes, code: str) -> object:
        match kind:
            case Kind.PACKED_NUMBER:
                return number_formats.shown_number(_unpacked(data), code, self._date_origin)
            case Kind.NUMBER | Kind.NUMBER_RESULT:
                (number,) = struct.unpack_from("<d", data)
                return number_formats.shown_number(number, code, self._date_origin)
            case Kind.BOOLEAN | Kind.BOOLEAN_RESULT:
                return bool(data[0])
            case Kind.ERROR | Kind.ERROR_RESULT:
                return error_cell(_ERRORS.get(data[0], "#ERROR"))
            case Kind.SHARED_TEXT:
                (index,) = struct.unpack_from("<I", data)
                return number_formats.shown_text(self._strings[index], code)
            case Kind.TEXT | Kind.TEXT_RESULT | Kind.RICH_TEXT:
                return number_formats.shown_text(_text(data, int(kind == Kind.RICH_TEXT))[0], code)
        return None

    def _read_styles(self, part: str) -> dict[int, tuple[str, bool]]:
        """By a cell's style, its format code and whether it is struck through."""
        codes, fonts, styles, are_of_cells = dict(number_formats.BUILT_IN), [], [], False
        for kind, data in self._records(part) if part in self._package else ():
            if kind == Kind.FORMAT:
                codes[int.from_bytes(data[:2], "little")] = _text(data, 2)[0]
            elif kind == Kind.FONT:
                fonts.append(bool(data[2] & _STRUCK_FONT))
            elif kind in (Kind.CELL_STYLES, Kind.END_OF_CELL_STYLES):
                are_of_cells = kind == Kind.CELL_STYLES
            elif kind == Kind.STYLE and are_of_cells:
                code, font = struct.unpack_from("<2xHH", data)
                styles.append(
                    (codes.get(code, number_formats.GENERAL), any(fonts[font : font + 1]))
                )
        return dict(enumerate(styles))

    def _records(self, part: str) -> Iterator[tuple[int, bytes]]:
        content, position = self._package.read(part), 0
        while position < len(content):
            kind, position = _short_number(content, position)
            size, position = _short_number(content, position)
            if (position := position + size) > len(content):
                raise ValueError(f"its {part} is cut short")
            yield kind, content[position - size : position]


def _short_number(content: bytes, start: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first. Gives where it ends, too."""
    number = 0
    for place, byte in enumerate(content[start : start + 4]):
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return number, start + place + 1
    raise ValueError("a record has no size")


def _text(data: bytes, start: int) -> tuple[str, int]:
    """Gives where it ends, too."""
    (length,) = struct.unpack_from("<i", data, start)
    if (end := start + 4 + 2 * max(length, 0)) > len(data):
        raise ValueError("some text is cut short")
    return data[start + 4 : end].decode("utf-16-le", "replace"), end


def _unpacked(data: bytes) -> float:
    """Thirty bits of an integer or of a double, which may be in hundredths."""
    (bits,) = struct.unpack_from("<i", data)
    number: float = (
        bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<4xi", bits & ~3))[0]
    )
    return number / (100 if bits & 1 else 1)

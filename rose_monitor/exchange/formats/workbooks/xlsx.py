"""Office Open XML workbooks.

Read from the XML, because no library gives a formula with its result, the cell's format and the
merged ranges in one pass, without first setting aside the whole rectangle that the cells span.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date
from functools import lru_cache
from xml.etree.ElementTree import Element

from rose_monitor.exchange.cells import UNCOMPUTED, Unreadable, error_cell
from rose_monitor.exchange.formats.workbooks import number_formats
from rose_monitor.exchange.formats.workbooks.package import Package
from rose_monitor.exchange.formats.workbooks.sheet import Sheet

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]+)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_YES = ("1", "true")
_PLAIN = number_formats.GENERAL, False


class Xlsx:
    def __init__(self, package: Package) -> None:
        self._package = package
        books = [part for kind, part in package.related("").values() if kind == "officeDocument"]
        book = books[0] if books else "xl/workbook.xml"
        related = package.related(book)
        self._parts: dict[str, str] = {}
        self._date_origin, self._is_uncalculated = "1900", False
        for each in package.elements(book, opening=("sheet", "workbookPr", "calcPr")):
            if each.get("date1904") in _YES:
                self._date_origin = "1904"
            elif each.get("fullCalcOnLoad") in _YES:
                self._is_uncalculated = True
            elif each.tag == "sheet":
                links = {key.rpartition(" ")[2]: value for key, value in each.attrib.items()}
                kind, part = related.get(links.get("id", ""), ("", ""))
                if kind == "worksheet":
                    self._parts[each.attrib["name"]] = part
        by_kind = dict(related.values())
        self._styles = self._read_styles(by_kind.get("styles", "xl/styles.xml"))
        self._strings: list[str] = []
        self._struck_strings: set[str] = set()
        if (strings := by_kind.get("sharedStrings", "xl/sharedStrings.xml")) in package:
            for index, each in enumerate(package.elements(strings, whole=("si",))):
                self._strings.append(_text(each))
                if _is_struck(each):
                    self._struck_strings.add(str(index))

    def names(self) -> list[str]:
        return list(self._parts)

    def sheets(self, wanted: Collection[str] | None) -> Iterator[Sheet]:
        for name in wanted or self._parts:
            sheet, number = Sheet(name, self._package.name, self._date_origin), 0
            with sheet.reading():
                for each in self._package.elements(self._parts[name], ("row",), ("mergeCell",)):
                    if each.tag == "row":
                        number = self._add_row(sheet, each, number + 1)
                    else:
                        first, _, last = each.attrib["ref"].partition(":")
                        (top, left), (bottom, right) = _position(first), _position(last or first)
                        sheet.merge(range(top, bottom + 1), range(left, right + 1))
            yield sheet

    def _add_row(self, sheet: Sheet, row: Element, number: int) -> int:
        number, place = int(row.get("r", number)), -1
        values: dict[int, object] = {}
        struck: set[int] = set()
        for each in row.iterfind("c"):
            address = each.get("r")
            number, place = _position(address) if address else (number, place + 1)
            code, is_struck = self._styles.get(each.get("s", "0"), _PLAIN)
            if not len(each) or (value := self._value(each, code)) == "":
                continue
            values[place], kind, stored = value, each.get("t", "n"), each.findtext("v")
            if is_struck or _is_struck(each) or (kind == "s" and stored in self._struck_strings):
                struck.add(place)
            if self._is_uncalculated and kind == "n" and stored and each.find("f") is not None:
                with suppress(ValueError):
                    sheet.doubt_result(number, place, float(stored))
        hidden = row.get("hidden") in _YES or row.get("ht") == "0"
        sheet.add(range(number, number + 1), values, hidden=hidden, struck=struck)
        return number

    def _value(self, element: Element, code: str) -> object:
        kind, stored = element.get("t", "n"), element.findtext("v")
        if (inline := element.find("is")) is not None:
            return number_formats.shown_text(_text(inline), code)
        if not stored:
            is_empty_text = kind == "str" and stored is not None
            return "" if is_empty_text or element.find("f") is None else UNCOMPUTED
        try:
            match kind:
                case "s":
                    return number_formats.shown_text(self._strings[int(stored)], code)
                case "n":
                    return number_formats.shown_number(float(stored), code, self._date_origin)
                case "b":
                    return stored in _YES
                case "d":
                    return number_formats.shown_date(date.fromisoformat(stored[:10]), code)
                case "e":
                    return error_cell(stored)
        except (ValueError, IndexError):
            return Unreadable(stored, "is not what the workbook says that it is.")
        return number_formats.shown_text(_unescaped(stored), code)

    def _read_styles(self, part: str) -> dict[str, tuple[str, bool]]:
        """By a cell's style, its format code and whether it is struck through."""
        if part not in self._package:
            return {}
        tables = self._package.elements(part, whole=("numFmts", "fonts", "cellXfs"))
        found = {table.tag: list(table) for table in tables}
        codes = number_formats.BUILT_IN | {
            int(each.attrib["numFmtId"]): each.get("formatCode", "")
            for each in found.get("numFmts", ())
        }
        struck = {str(n) for n, font in enumerate(found.get("fonts", ())) if _is_struck(font)}
        return {
            str(index): (
                codes.get(int(each.get("numFmtId", 0)), number_formats.GENERAL),
                each.get("fontId", "0") in struck,
            )
            for index, each in enumerate(found.get("cellXfs", ()))
        }


def _text(string: Element) -> str:
    """Its runs, without the phonetic guides that may stand beside them."""
    runs = (each.text if each.tag == "t" else each.findtext("t") for each in _runs(string))
    return _unescaped("".join(filter(None, runs)))


def _runs(string: Element) -> Iterator[Element]:
    return (each for each in string if each.tag in ("t", "r"))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _is_struck(element: Element) -> bool:
    return any(each.get("val", "1") in _YES for each in element.iter("strike"))


def _position(address: str) -> tuple[int, int]:
    if not (match := _ADDRESS.fullmatch(address)):
        raise ValueError(f"{address!r} is no cell")
    return int(match[2]), _place(match[1])


@lru_cache(maxsize=1024)
def _place(letters: str) -> int:
    digits = (ord(letter) - ord("A") + 1 for letter in reversed(letters.upper()))
    return sum(digit * 26**power for power, digit in enumerate(digits)) - 1

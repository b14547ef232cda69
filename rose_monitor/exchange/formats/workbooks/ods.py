"""OpenDocument spreadsheets. Each cell has its value, and beside it the text that it shows."""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterator
from datetime import date
from xml.etree.ElementTree import Element

from rose_monitor.exchange.cells import UNCOMPUTED, Unreadable, error_cell
from rose_monitor.exchange.formats.workbooks import number_formats
from rose_monitor.exchange.formats.workbooks.package import Package
from rose_monitor.exchange.formats.workbooks.sheet import Sheet

OFFICE, TABLE, TEXT = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 " for name in ("office", "table", "text")
)
CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 "
CONTENT = "content.xml"
_SHOWS_A_MONTH = re.compile(r"[^\W\d]{3,}\.?[-/ ]\d{2,4}|\d\d?[-/.]\d{4}|\d{4}-\d\d")
_SHOWS_AN_ERROR = re.compile(r"#\S+[!?]|#N/A|Err:\d+")


class Styles:
    def __init__(self) -> None:
        self._date_codes: dict[str, str] = {}
        self._own: dict[str, dict[str, str]] = {}

    def add(self, element: Element) -> None:
        name = element.get(STYLE + "name", "")
        if element.tag == "date-style":
            self._date_codes[name] = "".join(_DATE_PARTS.get(each.tag, "") for each in element)
        else:
            lettering = element.find("text-properties")
            self._own[name] = element.attrib | ({} if lettering is None else lettering.attrib)

    def date_code(self, name: str | None) -> str | None:
        return self._date_codes.get(self._inherited(name, "data-style-name") or "")

    def is_struck(self, name: str | None) -> bool:
        return self._inherited(name, "text-line-through-style") not in (None, "none")

    def _inherited(self, name: str | None, setting: str) -> str | None:
        for _ in range(MOST_ANCESTORS):
            if not (style := self._own.get(name or "")):
                break
            if STYLE + setting in style:
                return style[STYLE + setting]
            name = style.get(STYLE + "parent-style-name")
        return None


class Ods:
    def __init__(self, package: Package) -> None:
        self._package, self._styles = package, Styles()
        if "styles.xml" in package:
            for each in package.elements("styles.xml", whole=ELEMENTS):
                self._styles.add(each)

    def names(self) -> list[str]:
        tables = self._package.elements(CONTENT, opening=("table",))
        return [each.get(TABLE + "name", "") for each in tables]

    def sheets(self, wanted: Collection[str] | None) -> Iterator[Sheet]:
        table, origin = None, "1900"
        whole, opening = ("table-row", *ELEMENTS), ("table", "table-column", "null-date")
        for each in self._package.elements(CONTENT, whole, opening):
            if each.tag in ELEMENTS:
                self._styles.add(each)
            elif each.tag == "null-date":
                origin = "1904" if each.get(TABLE + "date-value", "").startswith("1904") else origin
            elif each.tag == "table":
                if table:
                    yield table.sheet
                sheet = Sheet(each.get(TABLE + "name", ""), self._package.name, origin)
                is_wanted = wanted is None or sheet.name in wanted
                table = _Table(sheet, self._styles) if is_wanted else None
            elif table and not table.sheet.trouble:
                with table.sheet.reading():
                    (table.add_row if each.tag == "table-row" else table.add_column)(each)
        if table:
            yield table.sheet


class _Table:
    """Rows, columns and cells that are alike are written once, with a count."""

    def __init__(self, sheet: Sheet, styles: Styles) -> None:
        self.sheet, self._styles, self._next_row = sheet, styles, 1
        self._column_starts, self._column_styles = [0], list[str | None]()

    def add_column(self, column: Element) -> None:
        self._column_starts.append(self._column_starts[-1] + _count(column, "columns-repeated"))
        self._column_styles.append(column.get(TABLE + "default-cell-style-name"))

    def add_row(self, row: Element) -> None:
        numbers = range(self._next_row, self._next_row + _count(row, "rows-repeated"))
        self._next_row, start = numbers.stop, 0
        values: dict[int, object] = {}
        struck: set[int] = set()
        for each in row:
            if each.tag not in ("table-cell", "covered-table-cell"):
                continue
            places = range(start, start := start + _count(each, "columns-repeated"))
            height, width = _count(each, "rows-spanned"), _count(each, "columns-spanned")
            is_merged = height * width > 1
            if not is_merged and self._value(each, None) == "":
                continue
            self.sheet.check_span(numbers[-1], places.stop)
            own_style = each.get(TABLE + "style-name") or row.get(TABLE + "default-cell-style-name")
            for part, style in [(places, own_style)] if own_style else self._by_style(places):
                if (value := self._value(each, style)) != "":
                    values |= dict.fromkeys(part, value)
                    struck.update(part if self._is_struck(each, style) else ())
            if is_merged:
                for top in numbers:
                    self.sheet.merge(range(top, top + height), range(places[0], places[0] + width))
        hidden = row.get(TABLE + "visibility", "visible") != "visible"
        self.sheet.add(numbers, values, hidden=hidden, struck=struck)

    def _by_style(self, places: range) -> Iterator[tuple[range, str | None]]:
        """The places in runs, each with the style of its columns."""
        start, index = places.start, bisect_right(self._column_starts, places.start) - 1
        while start < places.stop and index < len(self._column_styles):
            stop = min(places.stop, self._column_starts[index + 1])
            yield range(start, stop), self._column_styles[index]
            start, index = stop, index + 1
        if start < places.stop:
            yield range(start, places.stop), None

    def _is_struck(self, element: Element, style: str | None) -> bool:
        spans = (each.get(TEXT + "style-name") for each in element.iterfind("p/span"))
        return any(map(self._styles.is_struck, (style, *spans)))

    def _value(self, element: Element, style: str | None) -> object:
        paragraphs = element.findall("p")  # A comment's are further down.
        shown, kind = "\n".join(map(_text, paragraphs)), element.get(OFFICE + "value-type")
        is_formula = TABLE + "formula" in element.attrib
        if element.get(CALC + "value-type") == "error" or (
            is_formula and _SHOWS_AN_ERROR.fullmatch(shown)
        ):
            return error_cell(shown or "#ERROR")
        if is_formula and not paragraphs and not _has_result(element):
            return UNCOMPUTED
        try:
            match kind:
                case "percentage":
                    return number_formats.percentage(float(element.attrib[OFFICE + "value"]))
                case "float" | "currency":
                    return number_formats.as_shown(float(element.attrib[OFFICE + "value"]), shown)
                case "date":
                    day = date.fromisoformat(element.attrib[OFFICE + "date-value"][:10])
                    by_sight = "my" if _SHOWS_A_MONTH.fullmatch(shown) else "dmy"
                    return number_formats.shown_date(day, self._styles.date_code(style) or by_sight)
                case "time":
                    return Unreadable(shown or "time", "is shown as a time, with no date.")
                case "boolean":
                    return element.attrib[OFFICE + "boolean-value"].lower() in ("true", "1")
        except (ValueError, KeyError):
            return Unreadable(shown or "?", "is not what the workbook says that it is.")
        return shown or element.get(OFFICE + "string-value", "")


def _has_result(formula: Element) -> bool:
    """Libraries that write a formula leave it with no value, or with 0."""
    kinds = ("value", "string-value", "date-value", "boolean-value")
    return any(formula.get(OFFICE + kind) not in (None, "", "0", "0.0") for kind in kinds)


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{TABLE}number-{what}", 1)))


def _text(element: Element) -> str:
    if element.tag in ("s", "tab", "line-break"):
        return " "
    inner = (_text(each) + (each.tail or "") for each in element if each.tag != "annotation")
    return (element.text or "") + "".join(inner)


STYLE = "urn:oasis:names:tc:opendocument:xmlns:style:1.0 "
ELEMENTS = ("style", "date-style")
_DATE_PARTS = {"year": "y", "month": "m", "day": "d"}
MOST_ANCESTORS = 20

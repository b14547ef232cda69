"""Writes made-up tables in each format that can be imported."""

import csv
import io
import json
import struct
import zipfile
import zlib
from dataclasses import dataclass
from datetime import date
from xml.sax.saxutils import escape, quoteattr

import xlwt
from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import CALENDAR_MAC_1904


@dataclass(frozen=True)
class Styled:
    """A value with a format code, and the text that a spreadsheet would show for it."""

    value: object
    code: str = "General"
    shown: str | None = None
    struck: bool = False


ERROR, FORMULA = "#REF!", "=1+1"


def _styled(value):
    if isinstance(value, Styled):
        return value
    return Styled(value, "yyyy-mm-dd" if isinstance(value, date) else "General")


def _saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _filled(rows):
    """Rows are a list, or a dictionary of cells by their row and column, from 0."""
    if not isinstance(rows, dict):
        rows = {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row)}
    return [
        (r, c, _styled(value)) for (r, c), value in sorted(rows.items()) if value not in (None, "")
    ]


def xlsx(rows, *, merged=(), hidden=(), mac=False, other=None):
    book = Workbook()
    book.active.title = "Data"
    if mac:
        book.epoch = CALENDAR_MAC_1904
    for sheet, table in [
        (book.active, rows),
        *([(book.create_sheet("Other"), other)] if other else []),
    ]:
        for r, c, each in _filled(table):
            cell = sheet.cell(r + 1, c + 1, each.value)
            cell.number_format = each.code
            if each.struck:
                cell.font = Font(strike=True)
    for span in merged:
        book.active.merge_cells(span)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    return _saved(book)


def xls(rows, *, merged=(), hidden=(), mac=False, other=None):
    book = xlwt.Workbook(style_compression=2)
    book.dates_1904 = mac
    data = book.add_sheet("Data")
    for sheet, table in [(data, rows), *([(book.add_sheet("Other"), other)] if other else [])]:
        for r, c, each in _filled(table):
            style = xlwt.easyxf(f"font: struck_out {each.struck}", num_format_str=each.code)
            if each.value == ERROR:
                sheet.row(r).set_cell_error(c, ERROR)
            else:
                sheet.write(
                    r, c, xlwt.Formula("1+1") if each.value == FORMULA else each.value, style
                )
    for left, top, right, bottom in map(range_boundaries, merged):
        data.merged_ranges.append((top - 1, bottom - 1, left - 1, right - 1))
    for number in hidden:
        data.row(number - 1).hidden = True
    return _saved(book)


_ODS_STYLES = """<office:automatic-styles>
<number:date-style style:name="N1"><number:month/><number:year/></number:date-style>
<style:style style:name="month" style:data-style-name="N1"/>
<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/>
</style:style></office:automatic-styles>"""


def ods(rows, *, merged=(), hidden=(), mac=False, other=None):
    origin = '<table:null-date table:date-value="1904-01-01"/>' * mac
    tables = _ods_table("Data", rows, merged, hidden) + (
        _ods_table("Other", other) if other else ""
    )
    return ods_of(f"<table:calculation-settings>{origin}</table:calculation-settings>{tables}")


def ods_of(tables):
    names = {name: name for name in ("office", "table", "text", "style")} | {"number": "datastyle"}
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in names.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    document = f"<office:document-content {spaces}>{_ODS_STYLES}{body}</office:document-content>"
    return zipped(
        {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": document}
    )


def _ods_table(name, rows, merged=(), hidden=()):
    spans = {
        (top - 1, left - 1): f' table:number-rows-spanned="{bottom - top + 1}"'
        f' table:number-columns-spanned="{right - left + 1}"'
        for left, top, right, bottom in map(range_boundaries, merged)
    }
    by_row, parts, next_row = {}, [], 0
    for r, c, each in _filled(rows):
        by_row.setdefault(r, []).append((c, each))
    for r, cells in by_row.items():
        if r > next_row:
            parts.append(f'<table:table-row table:number-rows-repeated="{r - next_row}"/>')
        visibility, next_row, next_column = "collapse" if r + 1 in hidden else "visible", r + 1, 0
        parts.append(f'<table:table-row table:visibility="{visibility}">')
        for c, each in cells:
            if c > next_column:
                parts.append(
                    f'<table:table-cell table:number-columns-repeated="{c - next_column}"/>'
                )
            parts.append(_ods_cell(each, spans.get((r, c), "")))
            next_column = c + 1
        parts.append("</table:table-row>")
    return f'<table:table table:name="{name}">{"".join(parts)}</table:table>'


def _ods_cell(each, more):
    value = each.value
    if value == FORMULA:
        return '<table:table-cell table:formula="of:=1+1"/>'
    if value == ERROR:
        typed = 'table:formula="of:=#REF!" office:value-type="float" office:value="0"'
    elif isinstance(value, date):
        typed = f'office:value-type="date" office:date-value="{value}"'
    elif isinstance(value, int | float):
        typed = f'office:value-type="float" office:value="{value}"'
    else:
        typed = 'office:value-type="string"'
    style = "struck" if each.struck else "month" if each.code == "mmm-yy" else ""
    text = f"<text:p>{escape(each.shown or str(value))}</text:p>"
    attributes = f"{typed} table:style-name={quoteattr(style)}{more}"
    return f"<table:table-cell {attributes}>{text}</table:table-cell>"


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def rewritten(content, old, new):
    """A zip with some text replaced in whichever of its parts have it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in text for text in parts.values())
    return zipped({name: text.replace(old, new) for name, text in parts.items()})


def text(rows, delimiter=","):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(rows)
    return buffer.getvalue().encode()


def objects(rows):
    return json.dumps(
        [dict(zip(rows[0], row, strict=True)) for row in rows[1:]], default=str
    ).encode()


def _description(rows):
    return {"records": len(rows) - 1, "columns": [{"name": name} for name in rows[0]]}


def dataset_json(rows):
    return json.dumps(_description(rows) | {"rows": rows[1:]}, default=str).encode()


def ndjson(rows):
    return "\n".join(
        json.dumps(each, default=str) for each in (_description(rows), *rows[1:])
    ).encode()


def dsjc(rows):
    return zlib.compress(ndjson(rows))


def xpt(rows, formats=None, encoding="utf-8"):
    """A version 5 transport file. Dates become day counts with the format DATE."""
    header, *data = rows
    described, columns, offset = b"", [], 0
    for place, name in enumerate(header):
        values = [row[place] for row in data]
        is_text = any(isinstance(value, str) and value for value in values)
        if is_text:
            cells = [str("" if value is None else value).encode(encoding) for value in values]
        else:
            cells = list(map(_ibm_float, values))
        width = max(map(len, cells))
        columns.append([cell.ljust(width) for cell in cells])
        usual = "DATE" if not is_text and any(isinstance(v, date) for v in values) else ""
        form = (formats or {}).get(name, usual).encode().ljust(8)
        fixed = (1 + is_text, 0, width, place + 1, name.encode().ljust(8), b" " * 40, form)
        described += struct.pack(">hhhh8s40s8s8x8s4xi52x", *fixed, b" " * 8, offset)
        offset += width
    time = b"01JAN26:00:00:00"
    cards = [
        _heading("LIBRARY"),
        b"SAS     SAS     SASLIB  9.4     made-up".ljust(64) + time,
        time,
        _heading("MEMBER", "000000000000000001600000000140"),
        _heading("DSCRPTR"),
        b"SAS     MADEUP  SASDATA 9.4     made-up".ljust(64) + time,
        time,
        _heading("NAMESTR", f"{len(header):010}".ljust(30, "0")),
        described,
        _heading("OBS"),
        b"".join(cell for row in zip(*columns, strict=True) for cell in row),
    ]
    return b"".join(card + b" " * (-len(card) % 80) for card in cards)


def _heading(kind, digits="0" * 30):
    return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{digits}".encode()


def _ibm_float(value):
    """For whole numbers that are not negative."""
    if value in (None, ""):
        return b".".ljust(8, b"\0")
    number = (value - date(1960, 1, 1)).days if isinstance(value, date) else value
    digits = f"{number:x}"
    return bytes([64 + len(digits)]) + bytes.fromhex(digits.ljust(14, "0")) if number else bytes(8)


WORKBOOKS = {".xlsx": xlsx, ".xls": xls, ".ods": ods}
FORMATS = WORKBOOKS | {
    ".csv": text,
    ".tsv": lambda rows: text(rows, "\t"),
    ".json": dataset_json,
    ".objects.json": objects,
    ".jsonl": ndjson,
    ".dsjc": dsjc,
    ".xpt": xpt,
}

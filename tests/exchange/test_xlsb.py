"""Binary workbooks, written here record by record from the format's specification."""

import io
import struct
import zipfile

import pytest

from tests.exchange.stored import said, stored

KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
STRINGS = ["patient", "arm", "enrolled", "site", "low"]
DATE, ZEROS = 1, 2


def record(kind, data=b""):
    def short(number):
        return bytes([number] if number < 128 else [number & 127 | 128, number >> 7])

    return short(kind) + short(len(data)) + data


def text(words):
    return struct.pack("<I", len(words)) + words.encode("utf-16-le")


def row(index, *cells, hidden=False):
    return record(0, struct.pack("<IIHHBI", index, 0, 300, hidden << 12, 0, 0)) + b"".join(cells)


def cell(place, kind, data, style=0):
    return record(kind, struct.pack("<II", place, style) + data)


def shared(place, word):
    return cell(place, 7, struct.pack("<I", STRINGS.index(word)))


def workbook(*rows, merges=b"", from_1904=False):
    header = row(0, *map(shared, range(4), STRINGS))
    styles = (record(47, struct.pack("<HH12x", 0, code)) for code in (0, 14, 164))
    names = {"worksheet": "worksheets/sheet1", "styles": "styles", "sharedStrings": "sharedStrings"}
    links = (
        f'<Relationship Id="{k}" Type="{KINDS}/{k}" Target="{v}.bin"/>' for k, v in names.items()
    )
    parts = {
        "_rels/workbook.bin.rels": [f"<Relationships>{''.join(links)}</Relationships>".encode()],
        "workbook.bin": [
            *(record(131), record(153, struct.pack("<I4x", from_1904) + text("")), record(143)),
            record(156, struct.pack("<II", 0, 1) + text("worksheet") + text("Patients")),
            *(record(144), record(132)),
        ],
        "styles.bin": [
            *(record(615, struct.pack("<I", 1)), record(44, struct.pack("<H", 164) + text("000"))),
            *(record(616), record(617, struct.pack("<I", 3)), *styles, record(618)),
        ],
        "sharedStrings.bin": [
            record(159, struct.pack("<II", 5, 5)),
            *(record(19, b"\0" + text(each)) for each in STRINGS),
            record(160),
        ],
        "worksheets/sheet1.bin": [
            *(record(129), record(148, struct.pack("<4I", 0, 2, 0, 3)), record(145)),
            *(header, *rows, record(146), merges, record(130)),
        ],
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, records in parts.items():
            archive.writestr(f"xl/{name}", b"".join(records))
    return content.getvalue()


ROWS = (
    row(
        1,
        cell(0, 2, struct.pack("<i", 7 << 2 | 2), ZEROS),
        shared(1, "low"),
        cell(2, 5, struct.pack("<d", 43_840), DATE),
        cell(3, 6, text("Zürich")),
    ),
    row(
        2,
        cell(0, 2, struct.pack("<d", 1200)[4:]),
        cell(1, 8, text("high") + bytes(10)),
        cell(2, 2, struct.pack("<i", 4_384_100 << 2 | 3), DATE),
        hidden=True,
    ),
)


@pytest.mark.parametrize(
    ("from_1904", "days"),
    [(False, ("2020-01-10", "2020-01-11")), (True, ("2024-01-11", "2024-01-12"))],
)
def test_a_binary_workbook_means_what_it_shows(trial, from_1904, days):
    merged = record(176, struct.pack("<4I", 1, 2, 3, 3))
    result = trial.load(workbook(*ROWS, merges=merged, from_1904=from_1904), ending=".xlsb")
    assert stored(trial, "arm", "enrolled", "site") == {
        "007": ("low", days[0], "Zürich"),
        "1200": ("high", days[1], "Zürich"),
    }
    assert "Row 3 (1200): hidden" in said(result)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        (row(1_000_000, shared(16_000, "low")), "spans over 50,000,000 cells"),
        (row(3, shared(0, "low"), cell(1, 3, b"\x17")), "'#REF!' is a spreadsheet's error"),
        (row(3, cell(0, 5, b"\0")), "cannot be read as a workbook"),
        (row(3, cell(0, 6, struct.pack("<I", 99))), "cannot be read as a workbook"),
    ],
    ids=["far cell", "error", "short number", "short text"],
)
def test_a_bad_binary_workbook_is_refused(trial, last, message):
    trial.refuses(message, "load", workbook(*ROWS, last), ending=".xlsb")

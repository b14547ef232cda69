"""One small table, saved in every way that people save it."""

import csv
import io
import json
import sys
import zipfile
from datetime import date, datetime
from itertools import count
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from rose_monitor import ImportOptions, conduct
from tests.support.protocols import protocol_text

FILES = Path(__file__).parents[1] / "files"
HEADER = ["USUBJID", "TRT01P", "RANDDT", "BOR", "DLT"]
ROWS = [
    ["007", "240 mg", "2025-03-04", "PR", 0.0],
    ["008", "960 mg", "2025-03-14", "SD", 1.0],
    ["009", "960 mg", "2025-04-01", "", None],
]
EXPECTED = [
    ("007", "low", date(2025, 3, 4), "PR", False),
    ("008", "high", date(2025, 3, 14), "SD", True),
    ("009", "high", date(2025, 4, 1), None, None),
]


def summary(patients):
    return [(p.patient, p.arm, p.enrolled, p.response, p.toxicity) for p in patients]


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


COLUMNS = [{"name": name} for name in HEADER]
DATED = [[*row[:2], datetime.fromisoformat(row[2]), *row[3:]] for row in ROWS]
MADE_HERE = {
    "xlsx": (".xlsx", workbook(Notes=[["Made-up data"]], Patients=[[], ["Title"], HEADER, *DATED])),
    "misnamed xlsx": (".csv", workbook(Patients=[HEADER, *ROWS])),
    "text named xls": (
        ".xls",
        "\n".join("\t".join(str(c or "0" * (c == 0)) for c in row) for row in [HEADER, *ROWS]),
    ),
    "Dataset-JSON 1.1": (".json", json.dumps({"records": 3, "columns": COLUMNS, "rows": ROWS})),
    "Dataset-JSON 1.0": (
        ".json",
        json.dumps(
            {"clinicalData": {"itemGroupData": {"IG": {"items": COLUMNS, "itemData": ROWS}}}}
        ),
    ),
    "NDJSON": (".ndjson", "\n".join(map(json.dumps, [{"columns": COLUMNS}, *ROWS]))),
}


@pytest.mark.parametrize("form", [*MADE_HERE, "xls", "ods", "xpt", "sas7bdat"])
def test_format(trial, form):
    ending, content = MADE_HERE.get(form) or (f".{form}", (FILES / f"patients.{form}").read_bytes())
    assert trial.load(content, ending=ending).added == 3
    assert summary(trial.patients(closed=True)) == EXPECTED


@pytest.mark.slow
def test_random_dialects_give_the_same_patients(trial):
    numbers = count()

    @settings(max_examples=100)
    @given(st.randoms(use_true_random=True))
    def check(random):
        pick = random.choice
        day_format = pick(
            [
                "%Y-%m-%d",
                "%Y-%m-%dT09:30",
                "%d%b%Y",
                "%d-%b-%y",
                "%B %d, %Y",
                "%d.%m.%Y",
                "%m/%d/%Y",
            ]
        )
        spellings = {
            "240 mg": ["240mg", "low"],
            "960 mg": ["960\xa0mg", "high"],
            "PR": ["PR", "Partial Response"],
            "SD": ["SD", "stable disease"],
            0: ["no", "N", "0", "0.0", "false"],
            1: ["yes", "Y", "1.0", "true"],
        }

        def spelled(value):
            if value in ("", None):
                return pick(["", "NA", ".", "pending"])
            return pick([str.upper, str.lower, str])(pick(spellings[value]))

        header = [
            pick(["Patient ID", "Subject", "record_id"]),
            pick(["Arm", "DOSE", "treatment"]),
            "Date enrolled",
            pick(["Response", "Best overall response"]),
            "Toxicity",
            "Notes",
            "",
        ]
        rows = [
            [
                patient,
                spelled(arm),
                date.fromisoformat(day).strftime(day_format),
                spelled(response),
                spelled(toxicity),
                'Café; "seen",\nagain',
                "",
            ]
            for patient, arm, day, response, toxicity in ROWS
        ]
        order, pad = random.sample(range(7), 7), pick(["", " ", "\xa0"])
        table = [[pad + row[place] + pad for place in order] for row in [header, *rows]]
        table.insert(pick([1, 2, 4]), pick([[], [""] * 7]))
        delimiter, ending, buffer = pick(",;\t"), pick(["\n", "\r\n", "\r"]), io.StringIO()
        buffer.write(
            pick(["", f"sep={delimiter}{ending}"])
            + pick(["", f"Weekly export, made up{ending}{ending}"])
        )
        csv.writer(
            buffer,
            delimiter=delimiter,
            lineterminator=ending,
            quoting=pick([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
        ).writerows(table)
        file = trial.write(
            buffer.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
        )
        name = f"T{next(numbers)}"
        conduct.register(trial.db, trial.write(protocol_text(trial={"id": name, "title": "x"})))
        conduct.import_file(trial.db, name, file)
        assert summary(conduct.patients(trial.db, name, closed=True)) == EXPECTED

    check()


def test_a_code_page_is_reported_or_asked_for(trial):
    assert "cp1252" in trial.load("patient,arm,site\nA,low,Zürich".encode("cp1252")).warnings[0]
    russian = "patient,arm,site\nB,low,Москва".encode("cp1251")
    trial.refuses("give --encoding", "load", russian)
    trial.load(russian, encoding="cp1251")
    assert [each.site for each in trial.patients()] == ["Zürich", "Москва"]


def test_two_sheets_of_patients_are_a_question(trial):
    book = workbook(Old=[HEADER, ROWS[0]], New=[HEADER, *ROWS])
    trial.refuses(r"several sheets \(Old, New\)\. Give --sheet", "load", book)
    trial.refuses("no sheet 'Newer'", "load", book, sheet="Newer")
    assert trial.load(book, sheet="new").added == 3


def test_a_workbooks_errors_give_its_own_row_numbers(trial):
    book = workbook(S=[[], [], [None, "patient", "arm"], [None, "A", "medium"]])
    trial.refuses("Row 4, column arm", "load", book)


@pytest.mark.parametrize(
    ("ending", "content", "message"),
    [
        (".csv", b"", "no header row"),
        (".csv", "a,b\n1,2", "--map patient=COLUMN"),
        (".csv", "patient,weight\nA,70", "Nothing to import"),
        (".csv", 'patient,arm\nA,"low\nB,high', "Row 2.*quotation mark"),
        (".csv", "patient,site,arm\nA,Leeds, UK,low", "more cells than the header"),
        (".pdf", b"%PDF\0\1\2", "not a format"),
        (".xlsx", b"PK\x03\x04 broken", "cannot be read as a workbook"),
        (".xls", b"\xd0\xcf\x11\xe0 broken", "cannot be read as a workbook"),
        (
            ".xlsx",
            workbook(S=[["patient", "arm", "response"], ["A", "low", '="PR"']]),
            "no saved result",
        ),
        (".xlsx", workbook(S=[["patient", "arm", "response"], ["A", "low", "#REF!"]]), "#REF!"),
        (
            ".xlsx",
            workbook(S=[["patient", "arm"], [datetime(2025, 1, 2), "low"]]),
            "spreadsheet changed",
        ),
        (
            ".xlsx",
            workbook(S=[["patient", "arm"], [1234567890123456789.0, "low"]]),
            "spreadsheet changed",
        ),
        (".xpt", (FILES / "patients.xpt").read_bytes()[:-30], "cut short"),
        (".sas7bdat", b"broken", "cannot be read as a SAS file"),
        (".json", '{"a": 1}', "neither Dataset-JSON"),
        (
            ".json",
            json.dumps({"records": 4, "columns": COLUMNS, "rows": ROWS}),
            "declares 4 records",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_an_unreadable_file(trial, ending, content, message):
    trial.refuses(message, "load", content, ending=ending)


def test_sas_without_its_extra(trial, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    trial.refuses("sas extra", "load", FILES / "patients.xpt")


@pytest.mark.slow
@pytest.mark.no_cover
def test_the_limits(trial):
    with (large := trial.path(".csv")).open("wb") as file:
        file.truncate(100_000_001)
    trial.refuses("limit of 100 MB", "load", large)
    with zipfile.ZipFile(
        packed := trial.path(".xlsx"), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(100_000_001))
    trial.refuses("unpacks to over", "load", packed)
    trial.refuses("over 1,000,000 rows", "load", "patient,arm\n" + "A,low\n" * 1_000_101)
    trial.refuses(
        "at most 100,000 patients",
        "load",
        "patient,arm\n" + "".join(f"{n},low\n" for n in range(100_001)),
    )
    book = Workbook()
    book.active["A1"], book.active["XFD900000"] = "patient", "stray"
    book.save(sparse := trial.path(".xlsx"))
    trial.refuses("Clear stray", "load", sparse)


def test_options_are_saved_and_reused(trial, rose):
    file = trial.write('Nr,Gruppe,Größe\nA,1,x\nB,2,"y ""z"""\nC,1,w')
    command = f"import T {file} --db {trial.location} --json"
    flags = "--map patient=Nr --map arm=Gruppe --value arm:1=low --value arm:2=high"
    flags += """ --where 'Größe=y "z"'"""
    rose(f"{command} {flags} --dry-run --save-options weekly.toml")
    assert rose(f"{command} --options weekly.toml --where Größe=x")["added"] == 2
    assert ImportOptions.read("weekly.toml").value == ["arm:1=low", "arm:2=high"]
    for saved, message in (
        ("maps = []", "Did you mean map"),
        ('known_only = "no"', "cannot be 'no'"),
    ):
        assert (
            message
            in rose(command.replace("--json", f"--options {trial.write(saved)}"), code=1).stderr
        )

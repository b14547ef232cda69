"""A spreadsheet means what it shows, in each kind of workbook."""

from datetime import date

import pytest

from rose_monitor.exchange.cells import cell
from rose_monitor.exchange.formats.workbooks.number_formats import shown_number
from tests.exchange.stored import said, stored
from tests.exchange.writers import (
    ERROR,
    FORMULA,
    WORKBOOKS,
    Styled,
    ods_of,
    rewritten,
    xlsx,
    zipped,
)

SCAN = date(2025, 3, 3)


@pytest.fixture(params=WORKBOOKS)
def book(request, trial):
    """Saves a workbook of each kind in turn."""
    return lambda rows, **more: trial.write(WORKBOOKS[request.param](rows, **more), request.param)


@pytest.mark.parametrize(
    ("number", "code", "shown"),
    [
        (7, "000", "007"),
        (1234, "000", "1234"),
        (1010003, '000"-"0000', "101-0003"),
        (1010003, r"000\-0000", "101-0003"),
        (10003, "00-000", "10-003"),
        (7, '"P"000', "P007"),
        (7, '"101"000', "101007"),
        (7, '"Site "General', "Site 7"),
        (7, "[Blue]00_)", "07"),
        (101.1, "0.00", "101.10"),
        (0, '"Yes";;"No"', "No"),
        (2, '[=1]"Yes";[=2]"No";0', "No"),
        (1001, "#,##0", "1001"),
        (7, "0.00", "7"),
        (7.5, "000", "7.5"),
        (123456, "0.00E+00", "123456"),
        (45719.75, "d/m/yy h:mm", "2025-03-03"),
        (45719, "[$-409]mmmm yyyy;@", "2025-03"),
        (45719, "yyyy", "2025"),
        (45719, '0 "days"', "45719 days"),
    ],
)
def test_what_a_format_shows(number, code, shown):
    assert str(cell(shown_number(float(number), code, "1900"))) == shown


def test_ids_and_sites_are_as_shown(trial, book):
    rows = [
        ["patient", "arm", "site", "toxicity"],
        [Styled(7, "000", "007"), "low", Styled(1, "00", "01"), Styled(1, "0.00", "1.00")],
        [Styled(1010003, '000"-"0000', "101-0003"), Styled(960, '0" mg"', "960 mg"), 2, 0],
    ]
    trial.load(book(rows))
    assert stored(trial, "arm", "site", "toxicity") == {
        "007": ("low", "01", "yes"),
        "101-0003": ("high", "2", "no"),
    }


@pytest.mark.parametrize("known_only", [False, True])
def test_a_patient_stored_without_the_format_is_not_enrolled_again(trial, book, known_only):
    trial.enroll("1010003", arm="low")
    file = book([["id", "arm", "bor"], [Styled(1010003, '000"-"0000', "101-0003"), "low", "PR"]])
    trial.refuses("101-0003 for 1010003, who is already", "load", file, known_only=known_only)
    trial.load(file, value=["patient:101-0003=1010003"])
    assert stored(trial, "response") == {"1010003": "PR"}


def test_options_may_name_what_a_formatted_cell_holds(trial, book):
    rows = [
        ["id", "arm", "site"],
        *([n, Styled(n, "00", f"0{n}"), Styled(n, "00", f"0{n}")] for n in (1, 2)),
    ]
    trial.load(book(rows), value=["arm:2=high"], where=["site=2"])
    assert stored(trial, "arm", "site") == {"2": ("high", "02")}


def test_text_guarded_as_a_formula_in_a_csv(trial):
    trial.load('patient,arm,site\n="007",low,"=""01"""\n')
    assert stored(trial, "site") == {"007": "01"}
    trial.enroll('="008"', arm="low")
    trial.refuses("likely a slip", "load", 'patient,arm\n="008",low\n')


def test_a_date_that_shows_no_day_is_partial_and_no_id(trial, book):
    month = Styled(date(2025, 3, 1), "mmm-yy", "03.25")
    trial.refuses("ID that a spreadsheet changed", "load", book([["id", "arm"], [month, "low"]]))
    sited = book([["id", "arm", "site"], ["A", "low", SCAN]])
    trial.refuses("site that a spreadsheet changed", "load", sited)
    assert trial.load(book([["id", "arm", "enrolled"], ["A", "low", month]])).partial_dates == 1
    assert stored(trial, "enrolled") == {"A": "2025-03"}


def test_a_merged_cell_is_every_cell_that_it_covers(trial, book):
    rows = [
        ["Made-up patients"],
        ["patient", "arm", "site", "response", "response_date", "toxicity"],
        ["A", "low", "Leeds", "no", None, None],
        ["B", None, None, "PR", SCAN, "yes"],
        ["Second group"],
        ["C", "high"],
    ]
    result = trial.load(book(rows, merged=["A1:F1", "B3:B4", "C3:C4", "D3:F3", "A5:F5"]))
    assert "Row 5: passed over as a heading" in said(result)
    assert stored(trial, "arm", "site", "response", "toxicity") == {
        "A": ("low", "Leeds", "no", "no"),
        "B": ("low", "Leeds", "PR", "yes"),
        "C": ("high", None, None, None),
    }


LOWER = ["Result", "Date", "Result", "Date"]
TIERS = {
    "merged down": (
        [["Patient", "Dose", "Response", "", "Toxicity"], ["", "", *LOWER]],
        ["A1:A2", "B1:B2", "C1:D1", "E1:F1"],
    ),
    "merged across": (
        [["", "", "Response", "", "Toxicity"], ["Patient", "Dose", *LOWER]],
        ["C1:D1", "E1:F1"],
    ),
    "all under headings": (
        [["Who", "", "Response", "", "Toxicity"], ["Patient", "Dose", *LOWER]],
        ["A1:B1", "C1:D1", "E1:F1"],
    ),
    "not merged": ([["Patient", "Dose", "Response", "", "Toxicity"], ["", "", *LOWER]], []),
}


@pytest.mark.parametrize("layout", TIERS)
def test_a_header_of_two_rows(trial, book, layout):
    header, merged = TIERS[layout]
    result = trial.load(
        book([*header, ["A", "low", "PR", SCAN, "no", "2025-04-01"]], merged=merged)
    )
    assert (result.columns["response_date"], result.warnings) == ("Response Date", ())
    assert stored(trial, "response", "response_date", "toxicity", "toxicity_date") == {
        "A": ("PR", "2025-03-03", "no", "2025-04-01")
    }


def test_a_heading_over_two_reads_is_not_taken_for_the_first(trial, book):
    rows = [["Patient", "Dose", "Response"], ["", "", "Site", "Central"], ["A", "low", "PR", "SD"]]
    file = book(rows, merged=["A1:A2", "B1:B2", "C1:D1"])
    result = trial.load(file, dry_run=True)
    assert result.columns == {"patient": "Patient", "arm": "Dose"}
    assert "No column feeds response" in said(result)
    trial.load(file, map=["response=Response Central"])
    assert stored(trial, "response") == {"A": "SD"}


@pytest.mark.parametrize(
    ("value", "cause"), [(ERROR, "spreadsheet's error"), (FORMULA, "no saved result")]
)
def test_a_cell_with_no_value_is_refused_where_it_is_needed(trial, book, value, cause):
    file = book([["patient", "arm", "toxicity"], ["A", "low", value]], other=[[value]])
    trial.refuses(rf"\(C2\).*{cause}", "load", file, value=["toxicity:=no"])
    trial.refuses(rf"\(C2\).*{cause}", "load", file, map=["toxicity="], where=["toxicity=no"])
    assert trial.load(file, map=["toxicity="]).added == 1


def test_an_error_saved_as_text_is_no_site(trial):
    trial.refuses("spreadsheet's error", "load", file := "patient,arm,site\nA,low,#N/A\n")
    trial.load(file, value=["site:#N/A="])
    assert stored(trial, "site") == {"A": None}


def test_a_zero_that_a_library_left_for_a_formula(trial):
    plain = xlsx([["patient", "arm", "toxicity"], ["A", "low", 5], ["B", "low", 6]])
    zero = rewritten(plain, "<v>5</v>", "<f>D2</f><v>0</v>")
    zeros = rewritten(zero, "<v>6</v>", "<f>D3</f><v>0</v>")
    trial.refuses("no saved result", "load", zeros)
    assert trial.load(rewritten(zeros, 'fullCalcOnLoad="1"', ""), dry_run=True).added == 2
    trial.load(rewritten(zero, "<v>6</v>", "<f>D3</f><v>1</v>"))
    assert stored(trial, "toxicity") == {"A": "no", "B": "yes"}


def test_a_formula_that_gave_empty_text_is_blank(trial):
    plain = xlsx([["patient", "arm", "toxicity"], ["A", "low", 5]])
    trial.load(rewritten(plain, 't="n"><v>5</v>', 't="str"><f>""</f><v></v>'))
    assert stored(trial, "toxicity") == {"A": None}


def test_xml_is_parsed_however_it_is_written(trial):
    main = "http://purl.oclc.org/ooxml/spreadsheetml/main"
    strings = """<x:si><x:t>patient</x:t></x:si><x:si><x:r><x:t>A</x:t></x:r>
        <x:r><x:t>_x0031_</x:t></x:r><x:rPh><x:t>ay</x:t></x:rPh></x:si>"""
    sheet = "<x:sheet xmlns:r='r' name='S' r:id='a'/>"
    link = "<Relationship Id='a' Type='/worksheet' Target='/s.xml'/>"
    rows = """<x:row><x:c t='s'><x:v>0</x:v></x:c><x:c t='str'><x:v>arm</x:v></x:c></x:row>
        <!-- <x:c t="e"> --><x:row><x:c t = 's'>\n<x:v>1</x:v></x:c>
        <x:c t='str'><x:v><![CDATA[low]]></x:v></x:c></x:row>"""
    parts = {
        "xl/workbook.xml": f"<x:workbook xmlns:x='{main}'>{sheet}</x:workbook>",
        "xl/_rels/workbook.xml.rels": f"<R>{link}</R>",
        "xl/sharedStrings.xml": f"<x:sst xmlns:x='{main}'>{strings}</x:sst>",
        "s.xml": f"<x:worksheet xmlns:x='{main}'>{rows}</x:worksheet>",
    }
    trial.refuses(
        "entities", "load", zipped(parts | {"s.xml": "<!DOCTYPE a [<!ENTITY b 'c'>]><a/>"})
    )
    trial.refuses(
        "Sheet S of .* cannot be read", "load", zipped(parts | {"s.xml": parts["s.xml"][:-5]})
    )
    trial.load(zipped(parts))
    assert stored(trial, "arm") == {"A1": "low"}


def test_an_ods_comment_is_not_its_cells_text(trial):
    def row(*texts):
        cells = "".join(f"<table:table-cell>{text}</table:table-cell>" for text in texts)
        return f"<table:table-row>{cells}</table:table-row>"

    noted = (
        "<office:annotation><text:p>Ask</text:p></office:annotation><text:p>A<text:s/>1</text:p>"
    )
    rows = row("<text:p>id</text:p>", "<text:p>arm</text:p>") + row(noted, "<text:p>low</text:p>")
    trial.load(ods_of(f'<table:table table:name="S">{rows}</table:table>'))
    assert stored(trial, "arm") == {"A 1": "low"}


def test_a_duration_matters_only_where_it_is_used(trial):
    file = xlsx([["patient", "arm", "note"], ["A", "low", Styled(4471234567, "[h]:mm")]])
    trial.refuses("shown as a time", "load", file, map=["enrolled=note"])
    assert trial.load(file).added == 1


def test_hidden_and_struck_rows_are_read_and_named(trial, book):
    rows = [
        ["patient", "arm", "note"],
        ["A", "low", Styled("old", struck=True)],
        ["B", "low"],
        [Styled("C", struck=True), "high"],
    ]
    result = trial.load(book(rows, hidden=[3]))
    assert result.added == 3
    assert [each.cause.split(" in the")[0] for each in result.warnings] == [
        "Row 3 (B): hidden",
        "Row 4 (C): struck through",
    ]


def test_a_workbook_that_is_cut_short(trial, book):
    whole = book([["patient", "arm"], *([f"P{n}", "low"] for n in range(300))]).read_bytes()
    for kept in (0.1, 0.5, 0.9):
        trial.refuses("cannot be read as a workbook", "load", whole[: int(len(whole) * kept)])

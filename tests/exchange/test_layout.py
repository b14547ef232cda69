"""No row or column vanishes, and none intrudes."""

import gzip
import json

import pytest

from rose_monitor import ImportOptions, RoseError
from rose_monitor.exchange.advice import without_given
from rose_monitor.notices import Input, Notice, Remedy
from tests.exchange.stored import said, stored
from tests.exchange.writers import FORMATS, dsjc, ndjson, xpt

FORTY = [["USUBJID", "ARM", "BOR"], *([f"STUDY-{n:03}", "240 mg", "PR"] for n in range(40))]
REPEATS = "record_id,redcap_repeat_instance,arm,dlt,dlt_date\n1,,low,,\n"


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    "lines",
    [
        ["id,arm,note,dlt", 'A,low,"rash,yes', 'B,low,lesion 2",no', "C,high,,no"],
        ["id,arm,dlt,note", 'A,low,yes,"', 'B,low,no,"'],
        ["note,id,arm,dlt", 'x,A,low,"yes', "x,B,low,no", 'x",C,high,no'],
    ],
)
def test_two_stray_quotation_marks_swallow_no_row(trial, lines, delimiter):
    trial.refuses("Row 2.*quotation mark", "load", "\n".join(lines).replace(",", delimiter))


def test_a_note_of_several_lines_is_one_cell(trial):
    result = trial.load('id,arm,note,dlt\nA,low,"Rash, mild.\nSeen again\nlater",yes\n')
    assert (stored(trial, "toxicity"), result.warnings) == ({"A": "yes"}, ())
    doubtful = 'id,arm,note\nB,low,"one\ntwo, three, four"\n'
    assert "shape of rows" in said(trial.load(doubtful))


def test_text_that_is_cut_short(trial):
    whole = "id,arm,bor,rsdtc\nA,low,PR,2025-03-14\nB,high,PR,2025-03-14\n"
    trial.refuses("cut short, in row 3", "load", whole[:-15])
    assert "ends with '2025-03-1'" in said(trial.load(whole[:-2], dry_run=True))
    assert trial.load(whole[:-1], dry_run=True).warnings == ()
    assert trial.load(whole + "Total").added == 2


@pytest.mark.parametrize("ending", [".json", ".objects.json", ".jsonl", ".dsjc", ".xpt"])
def test_a_dataset_that_is_cut_short(trial, ending):
    whole = FORMATS[ending](FORTY)
    trial.refuses("cut short|line 3\\d", "load", whole[:-80], ending=ending)
    assert trial.load(whole, ending=ending).added == 40


def test_ndjson_that_ends_between_rows(trial):
    cut = ndjson(FORTY).rpartition(b"\n")[0]
    trial.refuses("declares 40 records and has 39", "load", cut, ending=".ndjson")


@pytest.mark.parametrize(
    "content",
    [gzip.compress(ndjson(FORTY)), dsjc(FORTY), ndjson(FORTY)],
    ids=["gzip", "zlib", "plain"],
)
def test_dataset_json_is_known_by_what_it_holds(trial, content):
    assert trial.load(content, ending=".dat").added == 40


def test_two_datasets_in_a_file(trial):
    trial.refuses("holds 2 datasets", "load", xpt(FORTY) + xpt(FORTY)[240:], ending=".xpt")
    one = {"items": [{"name": "id"}, {"name": "arm"}], "itemData": [["A", "low"]]}
    both = json.dumps({"clinicalData": {"itemGroupData": {"DM": one, "RS": one}}})
    trial.refuses("several datasets", "load", both, ending=".json")


def test_a_code_page_in_a_sas_file(trial):
    rows = [["USUBJID", "ARM", "SITEID"], ["A", "low", "Zürich"]]
    assert "cp1252" in said(trial.load(xpt(rows, encoding="cp1252")))
    assert stored(trial, "site") == {"A": "Zürich"}


def test_a_key_given_twice_in_json(trial):
    twice = '[{"id": "A", "arm": "low", "bor": "PR", "bor": "PD"}]'
    trial.refuses("two values under the same key", "load", twice, ending=".json")


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".xls", ".ods"])
def test_values_under_no_header_are_named_and_can_be_mapped(trial, ending):
    file = trial.write(FORMATS[ending]([["id", "", "arm", ""], ["A", "PR", "low", "yes"]]), ending)
    assert "column 2 (B, with 'PR'), column 4 (D, with 'yes')" in said(trial.load(file))
    trial.load(file, map=["response=column B"])
    assert stored(trial, "response") == {"A": "PR"}


def test_row_numbers_under_no_header_are_no_news(trial):
    assert trial.load(",id,arm\n0,A,low\n1,B,high\n").warnings == ()


@pytest.mark.parametrize(
    "again", ["Response.1", "Response_2", "response (2)", "Response...4", "BOR 2"]
)
def test_a_header_that_was_numbered_to_repeat_it(trial, again):
    assert f"and not {again}." in said(trial.load(f"id,arm,Response,{again}\nA,low,SD,PR\n"))


@pytest.mark.parametrize(
    ("row", "place", "kind"),
    [
        ("Unique Subject Identifier,Planned Arm,Responder,Date of Randomization", 1, "labels"),
        ("USUBJID,TRT01P,AVALC,RANDDT", 1, "labels"),
        (",mg,RECIST,dd/mm/yyyy", 1, "labels"),
        ("Total,,,", 3, "a total"),
        ("Subtotal,240 mg,1,", 2, "a total"),
        ("TOTAL (n=2),,1,", 3, "a total"),
        (",240 mg Total,1,", 2, "a total"),
        ("N = 2,,,", 3, "a total"),
        ("Exported from the made-up database,,,", 3, "a note"),
    ],
)
def test_a_row_that_is_no_patient(trial, row, place, kind):
    lines = ["id,arm,response,enrolled", "A,low,PR,2025-01-06", "B,high,SD,2025-01-07"]
    lines.insert(place, row)
    assert trial.load("\n".join(lines)).warnings == (f"Row {place + 1}: passed over as {kind}.",)
    assert stored(trial, "response") == {"A": "PR", "B": "SD"}


@pytest.mark.parametrize(
    "patient", ["TOTAL-001", "Total 001", "SUM", "ALL001", "ID", "Patient No A"]
)
def test_a_patient_whose_id_sounds_like_such_a_row(trial, patient):
    assert trial.load(f"id,arm\n{patient},low\n").added == 1
    assert trial.load(f"id,bor\n{patient},PR\n").changed == 1


def test_a_patients_row_without_an_id_is_still_refused(trial):
    trial.refuses("Row 2.*no patient ID", "load", "id,arm,bor\n,low,PR\nB,high,SD\n")


@pytest.mark.parametrize("best_response", [False, True])
@pytest.mark.parametrize(
    "repeats",
    [
        "1,1,,0,\n1,2,,1,2025-03-03\n",
        "1,1,,1,2025-03-03\n1,2,,0,2025-04-01\n1,3,,1,2025-05-01\n",
        "1,1,,0,2025-03-03\n1,2,,1,2025-03-03\n",
    ],
)
def test_one_toxicity_among_repeating_forms_is_the_patients(trial, repeats, best_response):
    trial.load(REPEATS + repeats, best_response=best_response)
    assert stored(trial, "toxicity", "toxicity_date") == {"1": ("yes", "2025-03-03")}
    assert trial.load(REPEATS + repeats, best_response=best_response).unchanged == 1


def test_one_form_that_says_both_is_refused(trial):
    trial.refuses("toxicity is no in row 3 and yes", "load", REPEATS + "1,1,,0,\n1,1,,1,\n")


def test_a_column_that_may_be_the_site_gets_a_hint(trial):
    file = "Record ID,Arm,Data Access Group\n1,low,Leeds\n"
    assert "If Data Access Group should, give --map site=" in said(trial.load(file))
    assert trial.load(file, map=["site="]).warnings == ()


@pytest.mark.parametrize(
    ("file", "options", "flag"),
    [
        ("id,arm,bor\nA,low,PR\n", {"best_response": True}, "--best-response"),
        ("id,arm,bor,d\nA,low,PR,\n", {"best_response": True, "map": ["response_date=d"]}, "--map"),
        ("id,bor,x\nA,PR,\n", {"map": ["arm=x"]}, "--map"),
        ("a,b\n1,2\n", {"map": ["patient=c"]}, "--map"),
        ("id,arm,x\nA,medium,1\n", {"where": ["x=1"]}, "--where"),
        ("id,arm\nA,low\n", {"sheet": "S"}, "--sheet"),
        ("id,arm\0\nA,low\n", {"encoding": "utf-8"}, "--encoding"),
    ],
)
def test_no_refusal_advises_what_was_given(trial, file, options, flag):
    assert flag not in trial.refuses(".", "load", file, **options)


def test_the_rest_of_a_remedy_stays():
    remedy = Remedy("Mend {}. Or give {}. Or give {}.", "it", Input("known_only"), Input("sheet"))
    notice = without_given(Notice("No.", remedy), ImportOptions(known_only=True))
    assert (notice, notice.field) == ("No. Mend it. Or give --sheet.", "sheet")


def test_a_count_of_records_that_is_no_number(trial):
    endless = ndjson(FORTY).replace(b'"records": 40', b'"records": Infinity')
    trial.refuses("declares inf records", "load", endless, ending=".ndjson")


def test_saved_options_in_another_code_page(trial):
    western = trial.write('value = ["site:Zürich=Zurich"]'.encode("cp1252"))
    assert ImportOptions.read(western).value == ["site:Zürich=Zurich"]
    with pytest.raises(RoseError, match="Save it again as UTF-8"):
        ImportOptions.read(trial.write('value = ["site:Москва=Moscow"]'.encode("cp1251")))

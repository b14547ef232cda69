"""A column of numbers: its unit, its decimal mark, and its codes for a missing value."""

import json

import pytest

from tests.exchange.stored import said, stored
from tests.support.protocols import MEASURES


@pytest.fixture
def trial(new_trial):
    return new_trial(measures=MEASURES)


def column(values, header="x", delimiter=","):
    rows = (f"P{n}{delimiter}low{delimiter}{each}" for n, each in enumerate(values))
    return "\n".join([f"patient{delimiter}arm{delimiter}{header}", *rows, ""])


def aucs(trial):
    return list(stored(trial, "measure.auc").values())


AUC = {"map": ["measure.auc=x"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    "values",
    ["-99 54 0", "-95 -99 54", "-1 3 4", "-9.0 54", "-999", "999 54 71", "99 0 4", "-999 -2.5 8"],
)
def test_a_likely_code_is_refused(trial, values):
    message = f"Row 2, column x: '{values.split()[0]}' is likely a code"
    trial.refuses(message, "load", column(values.split()), **AUC)


@pytest.mark.slow
@pytest.mark.parametrize("values", ["-99 -42 7", "-1 -2.5 3", "-12 5", "99 54", "999 640", "99"])
def test_a_number_in_company_is_read(trial, values):
    trial.load(column(values.split()), **AUC)
    assert aucs(trial) == values.split()


def test_a_code_is_explained_either_way(trial):
    trial.load(column([-99, -1, 54]), value=["measure.auc:-99=", "measure.auc:-1=-1"], **AUC)
    assert aucs(trial) == [None, "-1", "54"]


def test_a_range_says_that_a_number_is_plausible(new_trial):
    trial = new_trial(measures=[MEASURES[-1] | {"range": [-10, 10]}])
    trial.load(column([-1, 3]), **AUC)
    trial.refuses("likely a code", "load", column([-99, 3]), **AUC)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "unit"),
    [
        ("PCORRES", "PCORRESU"),
        ("PPSTRESN", "PPSTRESU"),
        ("AVAL", "AVALU"),
        ("auc_value", "auc_unit"),
        ("AUC", "AUC_UN"),
        ("Result", "Units"),
        ("auc_ng", "auc_unit"),
        ("AUC (ng/mL)", "AUC unit"),
    ],
)
def test_mixed_units_are_refused(trial, value, unit):
    file = column(["910,,ng/mL", "0.8,,ug/mL", "770,,ng/mL"], f"{value},note,{unit}")
    message = f"Row 3: measure.auc is in another unit than elsewhere, as {unit} has ng/mL, ug/mL"
    trial.refuses(message, "load", file, map=[f"measure.auc={value}"])


def test_only_the_unit_of_the_values_that_are_read_matters(trial):
    rows = ["0.9,ug*h/mL,900,ng*h/mL", "800,ng*h/mL,800,hr.ng/ml", ",,,mg", "700,,700,"]
    file = column(rows, "PPORRES,PPORRESU,PPSTRESN,PPSTRESU")
    assert said(trial.load(file, map=["measure.auc=PPSTRESN"])) == ""
    assert aucs(trial) == ["900", "800", None, "700"]


def test_each_measure_has_the_unit_beside_it(trial):
    file = column(["61,years,900,ng", "730,months,800,ng"], "a,Unit,x,Unit.1")
    message = trial.refuses("age", "load", file, map=["measure.age=a", "measure.auc=x"])
    assert "auc is in" not in message


def test_a_unit_that_is_not_an_earlier_imports_needs_a_reason(trial):
    trial.load("patient,arm,x,unit\nA,low,5000,ng/mL", **AUC)
    trial.load("patient,arm,x,unit\nB,low,4000,NG/ML", **AUC)
    message = "has measure.auc in ug/ml, and earlier imports had it in ng/ml"
    trial.refuses(message, "load", "patient,arm,x,unit\nC,low,5,ug/mL", **AUC)


def test_two_spellings_of_a_unit_can_be_pooled(trial):
    file = column(["9,ng/mL", "8,ug/L"], "x,unit")
    assert "pooled" in said(trial.load(file, where=["unit=ng/mL", "unit=ug/L"], **AUC))


def test_a_unit_that_is_not_the_protocols_is_pointed_out(trial):
    assert "in h*ug/mL, and the protocol has" in said(
        trial.load(column(["9,h*ug/mL"], "x,xu"), **AUC)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("delimiter", "written", "meant"),
    [
        (";", ["64,25", "71", "-0,5"], ["64.25", "71", "-0.5"]),
        ("\t", ["64,25", "1,125"], ["64.25", "1.125"]),
        (";", ["0,125", "1,2E+03"], ["0.125", "1200"]),
        (";", ["4.310,5", "2.500", "1 200,5"], ["4310.5", "2500", "1200.5"]),
        (";", ["64.25", "1.125"], ["64.25", "1.125"]),
        (",", ['"4,310.5"', '"2,500"', "1.125"], ["4310.5", "2500", "1.125"]),
        (",", ['"1,234,567"', "4'310.5"], ["1234567", "4310.5"]),
    ],
)
def test_a_decimal_mark_that_is_beyond_doubt(trial, delimiter, written, meant):
    assert said(trial.load(column(written, delimiter=delimiter), **AUC)) == ""
    assert aucs(trial) == meant


@pytest.mark.parametrize(
    ("delimiter", "written"),
    [
        (";", ["2,500", "900"]),
        (";", ["64,25", "71.5"]),
        (";", ["64,25", "2.500"]),
        (",", ['"2,500"', "71.5"]),
        (",", ['"64,25"']),
    ],
)
def test_a_decimal_mark_in_doubt(trial, delimiter, written):
    trial.refuses("in doubt.*--decimal-mark", "load", column(written, delimiter=delimiter), **AUC)


@pytest.mark.parametrize(
    ("mark", "meant"), [("comma", ["2.5", "3100"]), ("point", ["2500", "3.1"])]
)
def test_the_user_can_say_which_mark(trial, mark, meant):
    trial.load(column(["2,500", "3.100"], delimiter=";"), decimal_mark=mark, **AUC)
    assert aucs(trial) == meant


def test_a_point_that_may_be_for_thousands_is_pointed_out(trial):
    assert "--decimal-mark" in said(trial.load(column(["2.500", "900"], delimiter=";"), **AUC))
    assert aucs(trial) == ["2.5", "900"]


def test_a_number_that_is_not_text_keeps_its_point(trial):
    file = json.dumps([{"patient": "A", "arm": "low", "x": 1.125}])
    trial.refuses("mark that was given", "load", file, ending=".json", decimal_mark="comma", **AUC)


def test_the_thousands_of_a_decimal_in_dataset_json(trial):
    types = {"patient": "string", "arm": "string", "x": "decimal"}
    columns = [{"name": name, "dataType": each} for name, each in types.items()]
    for value, meant in (("7,340.25", "7340.25"), ("7,340", "7340")):
        file = json.dumps({"columns": columns, "rows": [["A", "low", value]]})
        trial.load(file, ending=".json", reason="Another", **AUC)
        assert aucs(trial) == [meant]


@pytest.mark.parametrize("row", [",,ng/mL", ",,%", ",,-", ",,(10^9/L)", "Units,,h"])
def test_a_row_of_units_is_passed_over(trial, row):
    assert "Row 2: passed over" in said(trial.load(f"patient,arm,x\n{row}\nA,low,8\n", **AUC))
    assert aucs(trial) == ["8"]


def test_a_value_with_no_patient_is_no_row_of_units(trial):
    trial.refuses("no patient ID", "load", "patient,arm,x\n,,8 ng\nA,low,8\n", **AUC)


def test_measures_alone_bring_no_warning_of_what_is_loaded(trial):
    file = "USUBJID,ARM,TRTSDT,DTHDTC,AGE,SEX\nA,low,2025-02-03,2025-06-01,58,F\n"
    trial.load(file, map=["first_dose_date=TRTSDT", "measure.sex=SEX"])
    (warning,) = trial.load(file, map=["measure.age=AGE"]).warnings
    assert "No column feeds death_date" in warning
    assert trial.load(file, map=["arm=ARM", "measure.age=AGE"]).warnings == (warning,)
    assert "No column feeds first_dose_date" in said(trial.load(file))

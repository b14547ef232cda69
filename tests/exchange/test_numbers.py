"""A column of numbers: its unit, and its codes for a missing value."""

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


@pytest.mark.parametrize(
    "values",
    ["-99 54 0", "-95 -99 54", "-1 3 4", "-9.0 54", "-999", "999 54 71", "99 0 4", "-999 -2.5 8"],
)
def test_a_likely_code_is_refused(trial, values):
    message = f"Row 2, column x: '{values.split()[0]}' is likely a code"
    trial.refuses(message, "load", column(values.split()), **AUC)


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


@pytest.mark.parametrize(
    ("value", "unit"),
    [
        ("PCORRES", "PCORRESU"),
        ("PPSTRESN", "PPSTRESU"),
        ("AVAL", "AVALU"),
        ("auc_value", "auc_unit"),
        ("AUC", "AUC_UN"),
        ("Result", "Units"),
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


def test_two_spellings_of_a_unit_can_be_pooled(trial):
    file = column(["9,ng/mL", "8,ug/L"], "x,unit")
    assert "pooled" in said(trial.load(file, where=["unit=ng/mL", "unit=ug/L"], **AUC))


def test_a_unit_that_is_not_the_protocols_is_pointed_out(trial):
    assert "in h*ug/mL, and the protocol has" in said(
        trial.load(column(["9,h*ug/mL"], "x,xu"), **AUC)
    )

"""Milestones, strata, cohorts, measures and confirmed results, from a file's columns."""

import io

import pytest
from openpyxl import Workbook

from tests.exchange.stored import said, stored
from tests.support.protocols import MEASURES, TOXICITY

STRATA = {"strata": {"region": ["NA", "EU"]}}
DM = (
    "USUBJID,ARM,RANDDT,RFXSTDTC,DTHDTC,DTHCAUS,AGE,region,cohort\n"
    "A,low,2025-01-10,2025-01-12,2025-05-02,Sepsis,71,NA,randomized\n"
)
COLUMNS = {
    "first_dose_date": "RFXSTDTC",
    "death_date": "DTHDTC",
    "death_cause": "DTHCAUS",
    "measure.age": "AGE",
    "stratum.region": "region",
    "cohort": "cohort",
}
MAP = [f"{field}={column}" for field, column in COLUMNS.items()]
VALUES = ("2025-01-12", "2025-05-02", "Sepsis", "71", "NA", "randomized")


@pytest.fixture
def trial(new_trial):
    return new_trial(measures=MEASURES, randomization=STRATA)


def test_evidence_is_pointed_out_and_read_only_when_mapped(trial):
    hints = said(trial.load(DM))
    for field, column in COLUMNS.items():
        assert f"If {column} should, give --map {field}=COLUMN" in hints
    assert stored(trial, *COLUMNS)["A"] == (*[None] * 5, "randomized")
    assert trial.load(DM, map=MAP).changes == ()
    assert (
        trial.load(
            "USUBJID,ARM,RANDDT,RFXSTDTC,DTHDTC,DTHCAUS,AGE,region,cohort\nA,,,,,,,,\n", map=MAP
        ).unchanged
        == 1
    )
    assert stored(trial, *COLUMNS)["A"] == VALUES


@pytest.mark.parametrize(
    ("field", "new"),
    list(zip(COLUMNS, ("2025-01-13", "2025-05", "Stroke", "72", "EU", "expansion"), strict=True)),
)
def test_a_change_needs_a_reason(trial, field, new):
    trial.load(DM, map=MAP)
    old = VALUES[list(COLUMNS).index(field)]
    file = DM.replace(f",{old}", f",{new}")
    trial.refuses(f"A, {field}: was {old}, now {new}", "load", file, map=MAP)
    trial.load(file, map=MAP, reason="Checked against the notes")
    assert stored(trial, field)["A"] == new


def test_the_stratum_and_cohort_of_a_randomized_patient_change_nothing(trial):
    trial.randomize("A", strata={"region": "EU"})
    result = trial.load("patient,region,cohort\nA,eu,Randomised\n", map=MAP[-2:])
    assert (result.changed, result.unchanged) == (0, 1)


def test_dated_measures_are_kept_apart(trial):
    file = "patient,arm,day,AUC\nA,low,2025-03-01,90.50\nA,low,2025-02-01,80\n"
    trial.refuses("--map measure_date=COLUMN", "load", file, map=["measure.auc=AUC"])
    trial.load(file, map=["measure.auc=AUC", "measure_date=day"])
    latest, every = stored(trial, "measure.auc", "measurements")["A"]
    assert (latest, [each["date"] for each in every]) == ("90.5", ["2025-03-01", "2025-02-01"])


@pytest.mark.parametrize(
    ("field", "rows", "message"),
    [
        ("measure.age", "A;low;71,500;", "decimal mark in doubt"),
        ("measure.age", "A;low;71 y;", "not a number for age"),
        ("measure.sex", "A;low;X;", "unknown sex.*F, M"),
        ("measure.bothered", "A;low;1;\nB;low;2;", "'1' is one of a set of codes"),
        ("measure.weight", "A;low;71;", "no measure 'weight'"),
        ("measure.auc", "A;low;80;AUC\nB;low;3;CMAX", "several parameters"),
        ("stratum.ecog", "A;low;1;", "Unknown stratum"),
        ("death_cause", "A;low;Sepsis;", "no death_date"),
    ],
)
def test_a_doubtful_value_is_refused(trial, field, rows, message):
    trial.refuses(message, "load", f"patient;arm;x;PARAMCD\n{rows}\n", map=[f"{field}=x"])


def test_a_measure_shown_as_a_percentage_is_refused(trial):
    book, content = Workbook(), io.BytesIO()
    for row in (["patient", "arm", "x"], ["A", "low", 0.85]):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(content)
    trial.refuses("as a percentage", "load", content.getvalue(), map=["measure.auc=x"])


@pytest.mark.parametrize("best_response", [False, True])
def test_confirmed_results(new_trial, best_response):
    trial = new_trial(endpoint={"confirm_days": 28})
    file = "patient,arm,response,response_date\nA,low,PR,2025-03-01\nB,high,PD,2025-03-01\n"
    warned = "overall result" in said(trial.load(file, best_response=best_response))
    assert (warned, trial.outcomes()["A"]) == (not best_response, "pending")
    assert said(trial.load(file, best_response=best_response, confirmed=True)) == ""
    assert trial.outcomes() == {"A": "responder", "B": "non-responder"}
    trial.load(file.replace("PR", "CR"), best_response=best_response, reason="Read again")
    assert trial.outcomes()["A"] == "pending"


def test_yes_confirms_a_stored_response(new_trial):
    trial = new_trial(endpoint={"confirm_days": 28})
    trial.load("patient,arm,response,response_date\nA,low,PR,2025-03-01\n")
    trial.load("patient,response\nA,yes\n")
    assert trial.outcomes() == {"A": "responder"}


def test_a_derived_toxicity_cannot_be_imported(new_trial):
    trial = new_trial(toxicity=TOXICITY | {"events": {"min_grade": 3}})
    file = "patient,arm,DLT\nA,low,no\n"
    trial.refuses("derives toxicity.*--map toxicity=.*--adverse-events", "load", file)
    assert trial.load(file, map=["toxicity="]).added == 1


def test_a_list_of_only_the_toxic_is_warned_of(new_trial):
    trial = new_trial(toxicity=TOXICITY).add(low="- - -", high="- - -")
    toxic = "patient,toxicity\nL1,yes\nH1,yes\nH2,yes\n"
    assert "known for only 3 of the 6 treated" in said(trial.load(toxic))
    assert said(trial.load(toxic + "L2,no\nL3,no\n")) == ""

"""An import's rows are of one study, one parameter and one evaluation."""

import shutil
from pathlib import Path

import pytest

from rose_monitor import Database, conduct
from rose_monitor.exchange.layout.context import implied_provenance
from rose_monitor.patients.reconciling.provenance import Provenance
from rose_monitor.store.records.imports import load_imports
from tests.exchange.stored import said, stored
from tests.exchange.writers import FORMATS

ARMS = "USUBJID,ARM\nA,low\nB,high\n"
READS = "USUBJID,RSEVAL,RSEVALID,RSACPTFL,RSSTRESC,RSDTC\n"


@pytest.mark.parametrize("ending", FORMATS)
def test_a_death_is_no_response(trial, ending):
    trial.load(ARMS)
    rows = [
        ["USUBJID", "PARAMCD", "AVALC", "ADT"],
        ["A", "OVR", "SD", "2025-03-03"],
        ["A", "DEATH", "Y", "2025-04-10"],
    ]
    file = trial.write(FORMATS[ending](rows), ending)
    trial.refuses("PARAMCD has DEATH, OVR.*--where PARAMCD=OVR", "load", file, best_response=True)
    trial.load(file, best_response=True, where=["PARAMCD=OVR"])
    assert stored(trial, "response") == {"A": "SD", "B": None}


@pytest.mark.parametrize(
    ("column", "first", "second", "things"),
    [
        ("RSTESTCD", "TRGRESP", "OVRLRESP", "parameters or tests"),
        ("Parameter", "Clinical benefit", "Confirmed response", "parameters or tests"),
        ("Response type", "Target lesions", "Overall", "parameters or tests"),
        ("RSCAT", "RECIST 1.1", "iRECIST", "sets of criteria"),
        ("RSEVAL", "", "INDEPENDENT ASSESSOR", "evaluators"),
        ("PARQUAL", "CENTRAL", "INVESTIGATOR", "evaluators"),
        ("Assessed by", "Central review", "Site", "evaluators"),
        ("STUDYID", "T", "U", "studies"),
        ("Study", "Escalation", "Food effect", "studies"),
    ],
)
def test_rows_of_two_things_are_refused_even_in_two_patients(trial, column, first, second, things):
    file = f"patient,arm,{column},response\nA,low,{first},PR\nB,high,{second},PD\n"
    trial.refuses(f"several {things}: {column} has .*--where '?{column}=", "load", file)
    assert trial.load(file, where=[f"{column}={second}"]).added == 1


@pytest.mark.parametrize(
    "file",
    [
        "patient,arm,Study ID,response\nA,low,1001,PR\nB,high,1002,PD\n",
        "patient,arm,Assessor,response\nA,low,JS,PR\nB,high,KL,PD\n",
        "patient,arm,RSEVALID,response\nA,low,READER 1,PR\nB,high,READER 2,PD\n",
        "patient,arm,Test,response\nA,low,CT,PR\nB,high,MRI,PD\n",
        "patient,arm,STUDYID,response\nA,low,T,\nA,,,PR\nB,high,T,PD\n",
        "patient,arm,PARAMCD,response\nA,low,OS,PR\nA,low,PFS,PR\nB,high,OS,PD\nB,high,PFS,PD\n",
        "patient,arm,PARAMCD,response\nA,low,OVR,PR\nA,low,SUMDIAM,\nB,high,OVR,PD\n",
    ],
)
def test_columns_that_only_seem_to_mix_things(trial, file):
    assert trial.load(file).warnings == ()
    assert stored(trial, "response") == {"A": "PR", "B": "PD"}


def test_accepted_reads_are_one_evaluation(trial):
    trial.load(ARMS)
    file = READS + "A,CENTRAL,R1,Y,SD,2025-03-01\nA,CENTRAL,R2,,CR,2025-03-02\n"
    file += "A,CENTRAL,R2,Y,PR,2025-05-01\n"
    trial.refuses("RSEVALID has R1, R2.*RSACPTFL=Y", "load", file, best_response=True)
    trial.load(file, best_response=True, where=["RSACPTFL=Y"])
    assert stored(trial, "response_history")["A"] == "SD 2025-03-01; PR 2025-05-01"


def test_things_are_pooled_only_when_each_is_asked_for(trial):
    file = "STUDYID,patient,arm\nT,A,low\nT-EXT,B,high\n"
    result = trial.load(file, where=["STUDYID=T", "STUDYID=T-EXT"])
    assert result.added == 2
    assert "several studies" in said(result)


def test_a_lone_parameter_that_is_no_overall_response_is_pointed_out(trial):
    assert "PARAMCD has DEATH" in said(trial.load("patient,arm,PARAMCD,AVALC\nA,low,DEATH,Y\n"))


def test_another_studys_rows_do_not_count_once_passed_over(trial):
    trial.load(ARMS)
    file = "STUDYID,patient,response\nT,A,PR\nU,Z,PD\n"
    assert trial.load(file, known_only=True).rows_passed_over == 1


def test_a_later_file_from_another_study_needs_a_reason(trial):
    trial.load("STUDYID,patient,arm\nT,A,low\n")
    trial.load("patient,arm\nB,low\n")
    trial.load("STUDYID,patient,arm\nt,C,low\n")
    other = "STUDYID,patient,arm\nU,D,low\n"
    trial.refuses("from study U, and earlier imports were from t.*--reason", "load", other)
    assert "will need --reason" in said(trial.load(other, dry_run=True))
    assert "--reason" not in said(trial.load(other, reason="The study was renamed"))
    assert trial.load("STUDYID,patient,arm\nU,E,low\n").warnings == ()
    with trial.db.reading() as snapshot:
        imports = load_imports(snapshot, trial.id)
    assert [each.provenance.studies for each in imports] == [("T",), (), ("t",), ("U",), ("U",)]
    heads = [each.sequence for each in trial.audit(closed=True) if "sha256" in (each.new or {})]
    assert [each.entry for each in imports] == heads


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("INVESTIGATOR,,", "CENTRAL,R1,"),
        ("CENTRAL,R1,", "CENTRAL,R2,"),
        ("CENTRAL,R1,Y", "CENTRAL,R1,"),
    ],
)
def test_a_later_file_from_another_evaluator_needs_a_reason(trial, first, second):
    trial.load(ARMS)
    trial.load(f"{READS}A,{first},SD,2025-03-01\n", best_response=True)
    trial.load(f"{READS}B,{first},SD,2025-03-01\n", best_response=True)
    later = f"{READS}A,{second},PR,2025-05-01\n"
    trial.refuses("evaluator is CENTRAL.*--reason", "load", later, best_response=True)
    assert trial.load(later, best_response=True, reason="Central review began").changed == 1


@pytest.mark.slow
def test_an_earlier_releases_imports_are_known_by_their_filter():
    db = Database(shutil.copyfile(Path(__file__).parents[1] / "released/0.1.0/rose.db", "rose.db"))
    conduct.upgrade(db)
    with db.reading() as snapshot:
        found = [(each.file, each.provenance) for each in load_imports(snapshot, "FULL")]
    assert found == [("full-1.csv", None), ("full-2.csv", None)]
    where = ["RSTESTCD=OVRLRESP", "RSEVAL=INVESTIGATOR", "STUDYID=T"]
    assert implied_provenance(where) == Provenance(("T",), ("INVESTIGATOR",))

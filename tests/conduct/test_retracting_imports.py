"""Undoing an import."""

import shutil
from pathlib import Path

import pytest

from rose_monitor import Database, conduct
from rose_monitor.conduct.transactions import current
from tests.support.postgres import both_databases
from tests.support.protocols import MEASURES

HEADER = "patient,arm,enrolled,response,response_date\n"
FIRST = HEADER + "A,low,2025-01-10,PR,2025-03-10\nB,high,2025-01-10,PD,2025-03-10\n"
SECOND = HEADER + "A,low,2025-01-10,PD,2025-03-10\nC,high,2025-01-10,CR,2025-03-10\n"
WHY = {"reason": "The wrong file"}


def patients(trial):
    return current(trial.db, trial.id).patients


@both_databases
def test_each_retraction_undoes_the_latest_standing_import(new_trial):
    trial, states = new_trial(measures=MEASURES), []
    for file, options in (
        (FIRST, {}),
        (SECOND, {"reason": "Read again"}),
        ("patient,term,grade,onset\nA,Rash,2,2025-02-01\n", {"adverse_events": True}),
        ("patient,term,grade,onset\nA,Rash,3,2025-02-01\n", {"adverse_events": True}),
        ("patient,x,y,withdrawn\nB,61,2025-04,yes\n", {"map": ["measure.age=x", "death_date=y"]}),
    ):
        states.append(patients(trial))
        trial.load(file, **options)
    head = trial.head()
    assert (trial.retract("import", dry_run=True, **WHY).dry_run, trial.head()) == (True, head)
    for state in reversed(states):
        trial.retract("import", **WHY)
        assert patients(trial) == state
    trial.refuses("No import stands", "retract", "import", **WHY)


@pytest.mark.parametrize(
    ("patient", "values"),
    [("C", {"site": "York"}), ("A", {"response": "SD"})],
    ids=["added", "changed"],
)
def test_it_is_refused_where_a_later_entry_rests_on_it(trial, patient, values):
    trial.load(FIRST)
    trial.load(SECOND, reason="Read again")
    trial.correct(patient, values=values, reason="Checked")
    trial.refuses(f"later entries rest on it, for {patient}\\.", "retract", "import", **WHY)


def test_it_is_refused_where_an_old_value_could_not_stand(trial):
    trial.load("patient,arm,enrolled\nA,low,2025-03-01\n")
    trial.load("patient,enrolled\nA,2025-01-10\n", reason="Earlier")
    trial.outcome("A", response="PR", date="2025-02-20")
    trial.refuses("rest on it, for A", "retract", "import", **WHY)


def test_unrelated_later_entries_are_kept(trial):
    trial.load(FIRST)
    trial.load(SECOND, reason="Read again")
    trial.adverse("A", term="Rash", grade=1, date="2025-02-01")
    trial.enroll("D", arm="low")
    trial.retract("import", **WHY)
    assert trial.outcomes() == {"A": "responder", "B": "non-responder", "D": "pending"}
    assert [each.term for each in patients(trial)[0].adverse_events] == ["Rash"]


def test_the_right_file_then_needs_no_reason(trial):
    trial.load("STUDYID,USUBJID,ARM,RSEVAL,response\nOTHER,A,high,INVESTIGATOR,PD\n")
    trial.retract("import", **WHY)
    right = "STUDYID,USUBJID,ARM,RSEVAL,response\nT,A,low,INDEPENDENT ASSESSOR,PR\n"
    assert trial.load(right).added == 1
    trial.correct("A", void=True, reason="Never consented")
    trial.refuses("voided or renamed", "load", right)


def test_a_look_stays_frozen_and_nothing_open_shows_an_outcome(trial):
    trial.load(FIRST)
    trial.load(file := trial.write(SECOND), reason="Read again")
    held = trial.look(cutoff="2025-06-01", reason="Early")
    made = trial.retract("import", reason="A was PR")
    again = trial.analyze("final")
    assert (again.analysis, again.changed_patients) == (held, ("A", "C"))
    assert "A look has been held since" in made.warnings[-1]
    name = f"import of {file.name} ({trial.audit()[-1].time[:10]})"
    assert [each.what for each in trial.status().retractions] == [name]
    assert name in trial.html("status")
    entries = [(e.subject, e.old, e.new, e.reason) for e in trial.audit() if e.action == "retract"]
    assert len(entries) == 3
    assert [word for word in ("PR", "PD", "CR") if word in f"{made}{entries}"] == []


def test_only_the_import_that_was_seen_is_retracted(trial):
    trial.load(FIRST)
    seen = trial.retract("import", dry_run=True, **WHY).entry
    trial.load(SECOND, reason="Read again")
    trial.refuses("no longer the one that you saw", "retract", "import", seen=seen, **WHY)


@pytest.mark.slow
def test_an_import_of_the_first_release_can_be_retracted():
    released = Path(__file__).parents[1] / "released/0.1.0/rose.db"
    db = Database(shutil.copyfile(released, "rose.db"))
    conduct.upgrade(db)
    before = len(current(db, "EXPANDED").patients)
    conduct.retract(db, "EXPANDED", "import", **WHY)
    assert (before, len(current(db, "EXPANDED").patients), conduct.verify(db).ok) == (70, 28, True)

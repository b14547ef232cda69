"""Locking and unblinding made-up trials."""

import pytest

from rose_monitor import RoseError, conduct
from rose_monitor.conduct.patients.queries import query
from tests.support.postgres import both_databases

WHY, DAY = {"reason": "Secret reason"}, "2025-04-01"
CHANGES = {
    "enroll": (["P1"], {"arm": "low"}),
    "randomize": (["P1"], {}),
    "outcome": (["L3"], {"response": "PR", "date": DAY}),
    "event": (["L1", "death"], {"date": DAY}),
    "adverse": (["L1"], {"term": "Rash", "grade": 1, "date": DAY}),
    "withdraw": (["L1"], {"date": DAY, **WHY}),
    "correct": (["L1"], {"values": {"site": "York"}, **WHY}),
    "retract": (["import"], WHY),
    "load": (["patient,arm\nP1,low"], {}),
}


@pytest.fixture
def trial(new_trial):
    return new_trial(watch=[{"id": "rash", "at": 1}]).add("PR PD -", "PR PD")


@pytest.mark.parametrize("action", CHANGES)
def test_a_lock_refuses_a_change_that_is_taken_once_it_is_off(trial, action):
    arguments, keywords = CHANGES[action]
    trial.lock(**WHY)
    trial.refuses("T is locked", action, *arguments, **keywords)
    trial.unlock(**WHY)
    getattr(trial, action)(*arguments, **keywords)
    assert trial.status().closings[-1].patients


@both_databases
def test_a_lock_stops_an_import_that_is_under_way(trial, monkeypatch):
    def locking_meanwhile(ahead):
        monkeypatch.undo()
        ahead.unstored += ahead._chain()
        trial.lock(**WHY)

    monkeypatch.setattr("rose_monitor.store.audit.ledger.LedgerAhead.flush", locking_meanwhile)
    with pytest.raises(RoseError, match="T is locked"):
        trial.load("patient,arm\nP1,low")
    assert (trial.status().enrolled, conduct.verify(trial.db).ok) == (5, True)


def test_a_lock_lists_what_is_still_open_and_stops_no_look_or_query(trial, rose):
    query(trial.db, "T", "H1", "raised", text="Please check")
    trial.adverse("H2", term="Rash", grade=1, date=DAY)
    place = f"--db {trial.location}"
    assert "Dry run: would lock T" in rose(f"lock T --reason Clean --dry-run {place}").stdout
    assert rose(f"status T --json {place}")["locked"] is False
    found = rose(f"lock T --reason Clean --json {place}")["still_open"]
    assert (found["queries"], found["pending"]) == (["H1"], ["L3"])
    assert "The patients: H2." in found["alerts"][0]
    assert rose(f"status T --json {place}")["locked"] is True
    trial.refuses("already locked", "lock", **WHY)
    query(trial.db, "T", "H1", "closed", number=1, text="Let it be")
    assert trial.look("interim").recommendation == "continue"


def test_later_reports_say_that_it_was_unlocked_and_only_closed_ones_why_and_for_whom(trial):
    trial.refuses("not locked", "unlock", **WHY)
    trial.analyze("interim")
    trial.lock(**WHY)
    trial.unlock(**WHY)
    trial.event("H1", "death", date=DAY)
    trial.adverse("H1", term="Sepsis", grade=5, date=DAY)
    trial.lock(**WHY)
    trial.unlock(**WHY)
    for kind in "interim", "status":
        shared, closed = trial.html(kind), trial.html(kind, closed=True)
        for page in shared, closed:
            assert "there were 2 changes to the records of 1 patient." in page
            assert "No patient was changed while it was unlocked." in page
        assert (
            "(“Secret reason”). Changed while they were: H1 "
            "(dates of treatment or death; adverse events)" in closed
        )
        assert "Secret" not in shared
    assert "Secret" not in str(trial.audit())


def test_unblinding_needs_a_selection_and_ends_randomization_for_good(trial):
    trial.refuses("only once the board has selected", "unblind", **WHY)
    trial.decide("select-low", **WHY)
    assert "The data are not locked" in trial.unblind(**WHY).warnings[0]
    trial.refuses("already unblinded", "unblind", **WHY)
    trial.refuses("has been unblinded", "decide", "continue", **WHY)
    trial.refuses("has been unblinded", "retract", "decision", **WHY)
    assert trial.decide("select-high", **WHY).randomization == "stays-stopped"

"""Entering and mending one patient's data."""

from datetime import timedelta

import pytest

from rose_monitor import clock
from tests.support.postgres import both_databases
from tests.support.protocols import fixed


def entered(trial, *assessments, patient="P"):
    """Each assessment is a response, with the day of 2025 after a space if it has one."""
    trial.enroll(patient, arm="low", date="2025-01-01")
    for assessment in assessments:
        response, _, day = assessment.partition(" ")
        trial.outcome(patient, response=response, date=f"2025-{day}" if day else None)
    return trial.outcomes()[patient]


@both_databases
def test_the_outcome_is_the_best_up_to_the_first_progression(trial):
    table = {
        (): "pending",
        ("SD 03-01",): "non-responder",
        ("NE 03-01",): "not-evaluable",
        ("NE 03-01", "SD 05-01"): "non-responder",
        ("SD 03-01", "NE 05-01"): "non-responder",
        ("SD 03-01", "PR 05-01"): "responder",
        ("PR 03-01", "PD 05-01"): "responder",
        ("PD 03-01", "PR 05-01"): "non-responder",
        ("PD 05-01", "PR 03-01"): "responder",
        ("PR", "PD"): "responder",
        ("PD", "PR"): "non-responder",
        ("PR", "PD 05-01"): "responder",
        ("no", "yes"): "responder",
    }
    found = {row: entered(trial, *row, patient=f"P{place}") for place, row in enumerate(table)}
    assert found == table


def test_stable_disease_is_pending_until_the_window_ends(new_trial):
    trial = new_trial(endpoint={"window_days": 90})
    table = {
        ("SD 03-31",): "pending",  # Day 89
        ("SD 04-01",): "non-responder",
        ("SD 02-01", "SD 04-01"): "non-responder",
        ("SD 02-01", "PD 03-01"): "non-responder",
        ("PR 02-01",): "responder",
        ("no 02-01",): "non-responder",
    }
    found = {row: entered(trial, *row, patient=f"P{place}") for place, row in enumerate(table)}
    assert found == table
    trial.withdraw("P0", reason="Moved")
    assert trial.outcomes()["P0"] == "non-responder"


def test_withdrawal_keeps_a_known_response(trial):
    trial.add(low="PR -")
    trial.withdraw("L1", reason="Moved")
    trial.withdraw("L2", reason="Moved")
    assert trial.outcomes() == {"L1": "responder", "L2": "not-evaluable"}
    trial.refuses("already withdrawn", "withdraw", "L2", reason="Again")
    trial.correct("L2", values={"withdrawn": "no"}, reason="Wrong patient")
    assert trial.outcomes()["L2"] == "pending"


@both_databases
def test_bad_entries_are_refused(trial):
    trial.enroll("007", arm="960MG", date="2025-02-01")
    tomorrow = clock.latest_day() + timedelta(1)
    trial.refuses("already enrolled", "enroll", "007", arm="low")
    for slip in ("7", "00 7", "07.0"):
        trial.refuses(f"'{slip}' differs from '007'", "enroll", slip, arm="low")
    trial.refuses("'7' differs from '007'", "outcome", "7", response="PR")
    trial.refuses("no patient 008", "outcome", "008", response="PR")
    trial.refuses("Unknown arm value 'medium'", "enroll", "008", arm="medium")
    trial.refuses("Unknown response value 'MR'", "outcome", "007", response="MR")
    trial.refuses("Unknown toxicity", "outcome", "007", response="PR", toxicity="maybe")
    trial.refuses("Give --response", "outcome", "007")
    trial.refuses("before enrollment", "outcome", "007", response="PR", date="2025-01-31")
    trial.refuses("before enrollment", "withdraw", "007", reason="x", date="2025-01-31")
    trial.refuses("in the future", "outcome", "007", response="PR", date=tomorrow)
    trial.refuses("not a date", "enroll", "008", arm="low", date="03/04/2025")
    trial.refuses("is empty", "enroll", " ", arm="low")
    trial.refuses("cannot be printed", "enroll", "a\0b", arm="low")
    trial.refuses("reason is empty", "withdraw", "007", reason=" ")
    assert [(each.patient, each.arm) for each in trial.patients(closed=True)] == [("007", "high")]


@pytest.mark.parametrize("date", ["2025-03-01", None])
def test_the_same_assessment_again_changes_nothing(trial, date):
    trial.enroll("P", arm="low")
    assert trial.outcome("P", response="PR", toxicity="no", date=date).changed
    head = trial.head()
    assert not trial.outcome("P", response="partial response", toxicity="N", date=date).changed
    assert trial.head() == head


def test_only_a_correction_undoes_a_response_or_a_toxicity(trial):
    trial.add(low="PR!")
    for field in ("response", "toxicity"):
        trial.refuses("rose correct", "outcome", "L1", **{field: "no"}, reason="Even so")
    trial.refuses("give --reason", "outcome", "L1", response="SD", date="2025-03-10")
    trial.refuses("would undo it", "outcome", "L1", response="PD", date="2025-02-01")
    trial.outcome("L1", response="SD", date="2025-03-10", reason="Misread")
    trial.correct("L1", values={"toxicity": "no"}, reason="Grade 2")
    (patient,) = trial.patients(closed=True)
    assert (patient.outcome, patient.toxicity) == ("non-responder", False)
    change = next(entry for entry in trial.audit(closed=True) if entry.reason == "Misread")
    assert (change.user, change.old["response"], change.new["response"]) == ("tester", "PR", "SD")


def test_a_correction_stands_at_every_cutoff(new_trial):
    trial = new_trial(design=fixed((1, 1, 0))).add(low="PD", high="PD")
    trial.correct("H1", values={"response": "PR"}, reason="Misread")
    assert trial.look(cutoff="2025-03-10").high.responders == 1


@both_databases
def test_a_correction_picks_one_assessment(trial):
    entered(trial, "PR 03-01", "PD 05-01")
    trial.refuses("Pick one", "correct", "P", values={"response": "SD"}, reason="x")
    trial.refuses("Pick one", "correct", "P", void=True, date="2025-04-01", reason="x")
    same_day = {"response_date": "2025-05-01"}
    trial.refuses("two assessments", "correct", "P", values=same_day, was="PR", reason="x")
    trial.refuses(
        "before enrollment", "correct", "P", values={"enrolled": "2025-04-01"}, reason="x"
    )
    trial.refuses("Did you mean site", "correct", "P", values={"sight": "A"}, reason="x")
    trial.correct("P", void=True, date="2025-03-01", reason="Another patient's scan")
    assert trial.outcomes() == {"P": "non-responder"}
    trial.correct("P", values={"response": ""}, reason="And so was this")
    assert trial.outcomes() == {"P": "pending"}


@both_databases
def test_an_id_and_an_arm_can_be_corrected_and_a_patient_voided(trial):
    trial.add(low="PR PR")
    trial.refuses("already enrolled", "correct", "L1", values={"patient": "L2"}, reason="x")
    trial.correct("L1", values={"patient": "l01", "arm": "high", "site": "Leeds"}, reason="Typo")
    trial.correct("L2", void=True, reason="Wrong trial")
    trial.enroll("L2", arm="high")
    listed = [(p.patient, p.arm, p.site, p.outcome) for p in trial.patients(closed=True)]
    assert listed == [("l01", "high", "Leeds", "responder"), ("L2", "high", None, "pending")]


@both_databases
def test_text_stays_text_in_queries(trial):
    awkward = "x'); DROP TABLE trials; -- %s :name"
    trial.enroll(awkward, arm="low", site=awkward)
    assert [(each.patient, each.site) for each in trial.patients()] == [(awkward, awkward)]


def test_entries_with_a_surprising_effect_give_a_warning(new_trial):
    trial = new_trial(endpoint={"window_days": 90}).add("PD PR! -")
    assert "after PD does not count" in trial.outcome("L1", response="PR").warnings[0]
    assert "The response stands" in trial.outcome("L2", response="SD").warnings[0]
    assert (
        "both voided" in trial.correct("L2", void=True, date="2025-03-10", reason="x").warnings[-1]
    )
    assert "window needs dates" in trial.outcome("L3", response="SD").warnings[0]


def test_undated_stable_disease_matures_when_entered_again(new_trial, monkeypatch):
    trial, later = new_trial(endpoint={"window_days": 90}), clock.now() + timedelta(90)
    trial.enroll("P", arm="low")
    assert [trial.outcome("P", response="SD").changed for _ in range(2)] == [True, False]
    monkeypatch.setattr(clock, "now", lambda: later)
    assert [trial.outcome("P", response="SD").changed for _ in range(2)] == [True, False]
    assert trial.outcomes() == {"P": "non-responder"}

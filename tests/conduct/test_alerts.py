"""Alerts in made-up trials: what raises, answers and withdraws one, and who can tell."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from random import Random

import pytest

from rose_monitor import Database, clock, conduct
from tests.support.postgres import both_databases
from tests.support.protocols import TOXICITY, of_doses

ILD = {
    "id": "ild",
    "name": "Lung disease",
    "events": {"terms": ["Pneumonitis"]},
    "at": 2,
    "pause": True,
}
POCOCK = {"id": "ild", "events": ILD["events"], "limit": 0.15, "false_alarm": 0.1, "from": 3}
"""Of 24 patients: 3 from the third, and 4 from the sixth."""
DESIGN = of_doses(3, (24, 0.1))
ONSET, WHY = "2025-02-01", {"reason": "As the minutes say"}
EVENTS = "patient,term,onset,grade\n"


def started(new_trial, watch=ILD, **more):
    return new_trial(**DESIGN, watch=[watch], **more).add_each("- - - -", "- - - -", "- - - -")


@pytest.fixture
def trial(new_trial):
    """One short of an alert on the high dose."""
    made = started(new_trial)
    had(made, "H1", "L1")
    return made


def had(trial, *patients, term="Pneumonitis", grade=2):
    return [trial.adverse(each, term=term, grade=grade, date=ONSET) for each in patients]


def alerts(trial):
    status = trial.status(closed=True)
    assert conduct.verify(trial.db).ok
    return [(each.watch, each.arm, *each.behind) for each in status.alerts], status.is_paused


NONE, RAISED = ([], False), ([("ild", "high", "H1", "H2")], True)


@both_databases
def test_an_entry_raises_an_alert_and_pauses_and_a_correction_withdraws_both(trial):
    assert alerts(trial) == NONE
    (entered,) = had(trial, "H2", grade="unknown")
    assert (alerts(trial), entered.warnings) == (RAISED, ())
    trial.refuses("^Randomization is paused. Only the board", "randomize", "P1")
    assert "Randomization is paused." in trial.enroll("P2", arm="low").warnings
    trial.correct("H2", values={"received": "none"}, reason="Never dosed")
    assert alerts(trial) == NONE
    assert trial.randomize("P1").arm


def test_a_correction_raises_one(trial):
    trial.correct("L1", values={"received": "high"}, reason="Given the wrong bottle")
    assert alerts(trial) == ([("ild", "high", "L1", "H1")], True)


def test_an_import_raises_one_and_so_does_retracting_the_import_that_voided_its_event(trial):
    trial.load(f"{EVENTS}H2,pneumonitis,{ONSET},1", adverse_events=True, dry_run=True)
    assert alerts(trial) == NONE
    trial.load(f"{EVENTS}H2,pneumonitis,{ONSET},1", adverse_events=True)
    assert alerts(trial) == RAISED
    trial.load(
        f"{EVENTS}H2,Cough,2025-02-09,1", adverse_events=True, complete=True, reason="Recoded"
    )
    assert alerts(trial) == NONE
    trial.retract("import", reason="The wrong file")
    assert alerts(trial) == RAISED


def test_a_transfer_raises_one(trial, tmp_path):
    (folder := tmp_path / "cut").mkdir()
    (folder / "ae.csv").write_text(
        f"DOMAIN,USUBJID,AEDECOD,AESTDTC,AETOXGR\nAE,H2,PNEUMONITIS,{ONSET},2"
    )
    trial.transfer(folder)
    assert alerts(trial) == RAISED


def test_an_amendment_raises_one_and_withdraws_it(trial):
    had(trial, "H2", term="Lung infiltration")
    assert alerts(trial) == NONE
    wider = ILD | {"events": {"terms": ["Pneumonitis", "Lung infiltration"]}}
    assert trial.amend(watch=[wider]).changed == ("watch",)
    assert alerts(trial) == RAISED
    trial.amend(watch=[wider | {"at": 3}])
    assert alerts(trial) == NONE
    trial.amend(watch=[wider])
    trial.amend(watch=[])
    assert alerts(trial) == NONE


def test_enrolling_the_patient_from_whom_it_applies_raises_one(new_trial):
    trial = started(new_trial, ILD | {"from": 5})
    had(trial, "H1", "H2")
    assert alerts(trial) == NONE
    trial.enroll("P1", arm="high")
    assert alerts(trial) == RAISED


def test_more_patients_lift_the_boundary_and_withdraw_no_alert(new_trial):
    trial = started(new_trial, POCOCK)
    had(trial, "M1", "M2", "M3")
    trial.add(mid="- -")
    status = trial.status(closed=True)
    assert vars(status.watches["ild"]["mid"]) == {
        "treated": 6,
        "patients": 3,
        "alert_at": 4,
        "crossed": False,
    }
    assert alerts(trial) == ([("ild", "mid", "M1", "M2", "M3")], False)


def test_a_decision_answers_it_and_only_a_further_patient_raises_it_again(trial):
    had(trial, "H2")
    assert trial.decide("pause", **WHY).randomization == "stays-paused"
    assert alerts(trial) == ([], True)
    assert (
        trial.decide("continue", changes="Scan every lung monthly.", **WHY).randomization
        == "reopened"
    )
    trial.adverse("H1", term="Pneumonitis", grade=3, date="2025-03-01")
    trial.randomize("P1")
    assert alerts(trial) == NONE
    had(trial, "H3")
    assert alerts(trial) == ([("ild", "high", "H1", "H2", "H3")], True)
    trial.correct("H3", values={"received": "none"}, reason="Never dosed")
    assert alerts(trial) == NONE
    assert trial.retract("decision", **WHY).randomization == "paused"
    assert trial.retract("decision", **WHY).randomization == "stays-paused"
    assert alerts(trial) == RAISED


def test_the_decision_of_an_earlier_meeting_answers_nothing(trial):
    trial.decide("continue", date="2025-01-20", **WHY)
    had(trial, "H2")
    for day in "2025-01-15", "2025-06-01":  # One is not in force, and the other is.
        assert trial.decide("continue", date=day, **WHY).randomization == "stays-paused"
    assert alerts(trial) == RAISED
    assert trial.decide("continue", close=["high"], **WHY).randomization == "reopened"
    assert "high" not in {trial.randomize(f"P{n}").arm for n in range(6)}


def test_a_meeting_that_is_recorded_late_answers_for_no_patient_who_came_after_it(
    trial, monkeypatch
):
    meeting = clock.now() - timedelta(3)
    monkeypatch.setattr(clock, "now", lambda: meeting)
    had(trial, "H2")
    monkeypatch.undo()
    had(trial, "H3")
    assert trial.decide("continue", date=meeting.date(), **WHY).randomization == "stays-paused"
    assert alerts(trial) == ([("ild", "high", "H1", "H2", "H3")], True)


def test_a_further_patient_counts_whatever_becomes_of_the_others(new_trial):
    trial = started(new_trial, POCOCK)
    had(trial, "M1", "M2", "M3")
    trial.decide("continue", **WHY)
    trial.add(mid="- - - - - -")
    had(trial, "M4")  # 4 of 10 is under the boundary, and 4 of 9 is at it.
    assert alerts(trial) == NONE
    trial.correct("M10", values={"received": "none"}, reason="Never dosed")
    assert alerts(trial) == ([("ild", "mid", "M1", "M2", "M3", "M4")], False)
    had(trial, "M5")
    trial.correct("M1", values={"received": "none"}, reason="Never dosed")
    assert alerts(trial) == ([("ild", "mid", "M2", "M3", "M4", "M5")], False)


def test_an_amendment_leaves_the_same_trail_with_an_alert_as_without(trial):
    def entries_after_amending(at):
        before = len(trial.audit())
        trial.amend(watch=[ILD | {"at": at}])
        return [each.action for each in trial.audit()[before:]]

    assert entries_after_amending(3) == entries_after_amending(1) == ["amend", "watch"]


def test_a_term_with_the_same_words_as_one_that_matches_is_pointed_out(new_trial):
    trial = started(new_trial, {"id": "skin", "events": {"terms": ["Hand-foot syndrome"]}})
    had(trial, "L1", term="Hand-foot syndrome")
    had(trial, "L2", term="Hand foot syndrome")
    assert "but not “Hand foot syndrome”" in trial.status(closed=True).concerns[0]


def test_an_earlier_meeting_lifts_no_pause_though_it_was_on_a_later_look(new_trial):
    trial = new_trial().add("PR PD", "PR PD")
    trial.decide("pause", **WHY)
    trial.analyze("interim", cutoff="2025-03-10")
    assert trial.decide("continue", date="2025-03-20", **WHY).randomization == "stays-paused"
    assert trial.decide("continue", **WHY).randomization == "reopened"


def test_a_pause_says_nothing_of_a_look(new_trial):
    trial = new_trial().add("PD PD", "PR PR")
    trial.analyze("interim")
    assert trial.decide("pause", **WHY).randomization == "paused"
    assert trial.status().awaiting_decision == "interim look"
    assert trial.look().overrun.kept == "select-high"
    assert trial.decide("select-high", **WHY).randomization == "stopped"
    assert trial.decide("pause", **WHY).randomization == "stays-stopped"
    trial.refuses("Changes go only with", "decide", "select-low", changes="Any", **WHY)


@both_databases
def test_two_entries_at_once_raise_one_alert(trial):
    def enter(patient):
        conduct.adverse(
            Database(trial.location, patient), "T", patient, term="Pneumonitis", grade=2, date=ONSET
        )

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(enter, ["H2", "H3", "H4"]))
    assert alerts(trial) == ([("ild", "high", "H1", "H2", "H3", "H4")], True)
    assert (
        sum("raised" in each.new for each in trial.audit(closed=True) if each.action == "watch")
        == 1
    )


def test_open_output_is_the_same_with_an_alert_as_without(new_trial, rose):
    def open_output(patients):
        trial = started(new_trial, ILD | {"pause": False})
        said = [each.warnings for each in had(trial, *patients)]
        entries = [
            (e.action, e.subject, e.old, e.new) for e in trial.audit() if e.action == "watch"
        ]
        status = rose(f"status T --json --db {trial.location}")
        page = trial.html("status").split("For checking")[0]
        return alerts(trial), (
            said,
            entries,
            status,
            page,
            trial.decide("continue", **WHY).warnings,
        )

    (raised, seen), (none, seen_without) = open_output(["H1", "H2"]), open_output(["H1", "L2"])
    assert (raised[0], none[0]) == (RAISED[0], [])
    assert seen == seen_without


def test_the_closed_status_at_the_terminal(trial, rose):
    had(trial, "H2")
    found = rose(f"status T --closed --json --db {trial.location}")
    assert found["watch"]["ild"]["high"] == {
        "treated": 4,
        "patients": 2,
        "alert_at": 2,
        "crossed": True,
    }
    assert ([(e["watch"], e["arm"]) for e in found["alerts"]], found["paused"]) == (
        [("ild", "high")],
        True,
    )
    assert (
        "ALERT. Lung disease on the high dose (960 mg)"
        in rose(f"status T --closed --db {trial.location}").stdout
    )


def test_the_counts_that_are_kept_follow_any_run_of_changes(new_trial):
    trial, chance, having, given = started(new_trial, POCOCK), Random(1), set(), {}
    patients = [f"{arm}{n}" for arm in "LMH" for n in range(1, 5)]
    for patient in chance.choices(patients, k=30):
        if chance.random() < 0.5:
            had(trial, patient)
            having.add(patient)
        else:
            given[patient] = chance.choice(["low", "mid", "high"])
            trial.correct(patient, values={"received": given[patient]}, reason="Checked")
    arms = {"L": "low", "M": "mid", "H": "high"}
    counts = next(e.new for e in reversed(trial.audit(closed=True)) if e.action == "watch")
    assert counts["patients"]["ild"] == {
        arm: sum(given.get(p, arms[p[0]]) == arm for p in having) for arm in arms.values()
    }
    assert trial.head()


def test_verify_notices_a_change_that_went_round_the_watches(trial, monkeypatch):
    monkeypatch.setattr("rose_monitor.store.database.keep_watch", lambda ledger: None)
    had(trial, "H2")
    assert "watches of T do not follow" in conduct.verify(trial.db).problem


def test_a_term_that_matches_nothing_is_never_silent(new_trial):
    eyes = {"terms": ["Blurred vision", "Keratopathy", "Hepatic failure"]}
    trial = new_trial(toxicity=TOXICITY | {"events": eyes}, watch=[{"id": "eyes", "events": eyes}])
    trial.load(
        "patient,arm,enrolled,response\n"
        + "\n".join(
            f"{arm[0].upper()}{n},{arm},2025-01-10,PR" for arm in ("low", "high") for n in (1, 2)
        )
    )
    had(trial, "L1", "H1", term="Vision blurred")
    had(trial, "H2", term="KERATOPATHY")
    held = trial.analyze("interim")
    assert [e.matched for e in held.analysis.evidence.terms_matched] == [{"KERATOPATHY": 1}] * 2
    assert sum("“Blurred vision”" in e and "is “Vision blurred”" in e for e in held.warnings) == 2
    assert sum("No event has the term “Hepatic failure”" in e for e in held.warnings) == 2
    assert "KERATOPATHY (1)" in trial.html("interim", closed=True)

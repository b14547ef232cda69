"""Correction forms change the entry that they showed, and the history says which that was."""

import io

import pytest

from rose_monitor import conduct
from rose_monitor.conduct.transactions import current
from rose_monitor.patients.kinds import KINDS
from tests.support.protocols import MEASURES

L1, SAVE = "/trials/T/patients/L1", "Save the correction"


def stored(site):
    return current(site.trial.db, "T").patients[0]


@pytest.mark.parametrize("word", ["N/A", "unknown", "-"])
def test_a_death_is_not_taken_away_by_a_date_that_is_not_known(site, word):
    site.trial.event("L1", "death", date="2025-05-01")
    form = site.as_("leeds").get(L1).follow("Correct this death")
    assert form.send(SAVE, death_date=word, reason="Unsure").status == 400
    assert str(stored(site).day_of("death")) == "2025-05-01"


def test_every_value_of_every_kind_has_a_box(new_site):
    site = new_site(measures=MEASURES, endpoint={"confirm_days": 28})
    site.trial.enroll("L1", arm="low", date="2025-01-10", site="Leeds")
    me, day = site.as_("leeds"), {"date": "2025-03-01"}
    me.get(f"{L1}/assessment").send("Save the assessment", response="PR", confirmed="yes", **day)
    rash = {"term": "Rash", "grade": "2", "body_system": "Skin"}
    me.get(f"{L1}/adverse-event").send("Save the adverse event", **rash, **day)
    site.trial.measure("L1", {"age": 61})
    site.trial.event("L1", "new-therapy", **day)
    site.trial.withdraw("L1", reason="Moved", **day)
    own, protocol = stored(site), site.trial.status().protocol
    assert (own.assessments[0].confirmed, own.adverse_events[0].body_system) == (True, "Skin")
    without_a_box = {
        kind.noun: vars(record).keys() - kind.boxes(record, protocol).keys() - {"number"}
        for kind in KINDS
        for record in kind.of(own)
    }
    assert without_a_box == {
        "assessment": {"kind"},  # A response never becomes a toxicity.
        "withdrawal": set(),
        "event": set(),
        "adverse event": {"initial_grade", "gradings"},  # They have one if the event has them.
        "measure": {"measure", "at_baseline"},  # Nor does one measure become another.
    }


def test_the_history_names_what_was_changed_and_what_it_was(site):
    site.trial.adverse("L1", term="Rash", grade=2, date="2025-02-01")
    site.trial.measure("L1", {"auc": 5}, date="2025-02-02")
    site.trial.event("L1", "death", date="2025-05-01", cause="Stroke")
    site.trial.withdraw("L1", reason="Moved", date="2025-04-01")
    me = site.as_("leeds")
    for link, typed, line in (
        ("adverse event", {"grade": "3"}, "Rash (2025-02-01): grade from 2 to 3"),
        ("measure", {"measure__auc": "6"}, "auc (2025-02-02): value from 5 to 6"),
        ("death", {"death_cause": "Sepsis"}, "death (2025-05-01): cause from Stroke to Sepsis"),
        ("withdrawal", {"withdrawal_reason": "Own wish"}, "reason from Moved to Own wish"),
    ):
        assert (
            line
            in me.get(L1).follow(f"Correct this {link}").send(SAVE, reason="Slip", **typed).text
        )
    assert (
        "Own wish" not in str(site.trial.audit()) + site.as_("manager").get("/trials/T/audit").text
    )
    site.trial.refuses(
        "no withdrawal", "correct", "L1", values={"withdrawal_reason": "Died"}, reason="?"
    )


def test_the_history_gives_the_stratum_that_a_patient_was_randomized_in(site):
    site.trial.randomize("R1", site="Leeds", strata={"ecog": "0"})
    for level in "10":
        site.trial.correct("R1", values={"stratum.ecog": level}, reason="Misread")
    history = site.as_("leeds").get("/trials/T/patients/R1").text
    assert ("ecog from 0 to 1" in history, "ecog from 1 to 0" in history) == (True, True)


def test_an_event_can_turn_out_to_be_another(site):
    site.trial.event("L1", "death", date="2025-03", cause="Toxicity")
    site.trial.event("L1", "new-therapy", date="2025-02-01")
    form = site.as_("leeds").get(L1).follow("Correct this death")
    assert "already has a new therapy" in form.send(SAVE, kind="new-therapy", reason="Slip").text
    form.send(SAVE, kind="treatment-end", reason="Slip")
    events = [(e.kind, e.when.as_given, e.cause) for e in stored(site).milestones]
    assert events == [("treatment-end", "2025-03", "Toxicity"), ("new-therapy", "2025-02-01", None)]


@pytest.mark.parametrize("typed", [{"grade": "4"}, {"void": "yes"}])
def test_a_stale_form_does_not_move_to_an_event_that_took_its_number(site, typed):
    rash = {"term": "Rash", "date": "2025-02-01"}
    site.trial.adverse("L1", grade=2, **rash)
    form = site.as_("leeds").get(L1).follow("Correct this adverse event")
    site.trial.adverse("L1", void=True, reason="Another patient's", **rash)
    site.trial.adverse("L1", term="Nausea", grade=1, date="2025-02-01")
    refused = form.send(SAVE, reason="A long account", **typed)
    assert (refused.status, "A long account" in refused.text) == (409, True)
    assert SAVE not in refused.text
    assert [(e.number, e.term, e.grade) for e in stored(site).adverse_events] == [(1, "Nausea", 1)]


@pytest.mark.slow
@pytest.mark.parametrize(("typed", "warns"), [("Yrok", True), ("york", False)])
def test_a_site_that_no_patient_has_is_pointed_out_wherever_it_is_typed(site, typed, warns):
    manager, admin = site.as_("manager"), site.as_("admin")
    conduct.add_user(site.trial.db, "new")
    granted = admin.get("/people/new/grant").send(
        "Grant the role", role="coordinator", trial="T", site=typed
    )
    file = io.BytesIO(f"patient,arm,site\nN1,low,{typed}\n".encode()), "a.csv"
    preview = manager.get("/trials/T/import").send("Upload", file=file).send("Preview")
    corrected = manager.get(f"{L1}/correct").send(SAVE, site=typed, reason="Moved")
    said = [f"No patient is at '{typed}' yet" in e.text for e in (granted, preview, corrected)]
    assert (said, "Leeds" in granted.text) == ([warns] * 3, False)

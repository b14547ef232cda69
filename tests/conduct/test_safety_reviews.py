"""Safety reviews of made-up trials: frozen, free of responses, and apart from the looks."""

import re

import pytest

from rose_monitor import Database, conduct
from rose_monitor.conduct.reports import releases
from rose_monitor.conduct.transactions import verified
from tests.support.protocols import fixed

ILD = {"id": "ild", "name": "Lung disease", "events": {"terms": ["Pneumonitis"]}, "at": 2}
DESIGN = {"design": fixed((2, 2, 0.5), (4, 4, 0.1))}
MARCH, APRIL, WHY = "2025-03-10", "2025-04-10", {"reason": "A mistake"}


def started(new_trial, low="PD PD", high="PR PR"):
    made = new_trial(**DESIGN, watch=[ILD]).add(low, high)
    for patient in ("H1", "H2"):
        made.adverse(patient, term="Pneumonitis", grade=3, date="2025-02-01")
    return made


@pytest.fixture
def trial(new_trial):
    return started(new_trial)


def test_a_review_can_be_held_before_anyone_is_enrolled(new_trial):
    trial = new_trial(**DESIGN, watch=[ILD])
    assert trial.analyze("safety").review.low.treated == 0
    assert "had treated 0 patients" in trial.html("safety", closed=True)
    assert "0 patients enrolled" in trial.html("safety")


def test_a_review_shows_the_watches_and_the_alerts_of_its_day(trial, rose):
    command = f"analyze T safety --cutoff {MARCH} --db {trial.location}"
    assert rose(f"{command} --dry-run --json")["high"] == {
        "enrolled": 2,
        "withdrawn": 0,
        "treated": 2,
    }
    assert trial.status().reviews == ()
    shown = rose(f"{command} --json")
    assert shown["watch"]["ild"]["high"] == {
        "treated": 2,
        "patients": 2,
        "alert_at": 2,
        "crossed": True,
    }
    assert shown["terms_matched"][0]["matched"] == {"Pneumonitis": 2}
    assert [each["behind"] for each in shown["alerts"]] == [["H1", "H2"]]
    trial.decide("continue", **WHY)
    assert "ALERT. Lung disease on the high dose" in " ".join(rose(command).stdout.split())
    later = trial.analyze("safety", cutoff=APRIL)
    assert (later.alerts, len(later.answered_alerts)) == ((), 1)
    assert "was answered by a decision" in trial.html("safety", closed=True)
    assert "Lung disease" not in trial.html("safety")


@pytest.mark.slow
def test_nothing_in_a_review_depends_on_the_responses(new_trial, rose):
    def all_of_it(low, high):
        trial = started(new_trial, low, high)
        trial.analyze("interim", cutoff=MARCH, **WHY)
        trial.retract("look", **WHY)
        shown = rose(f"analyze T safety --cutoff {MARCH} --json --db {trial.location}")
        pages = (trial.html("safety", closed=closed) for closed in (False, True))
        frozen = verified(trial.db, "T").reviews[0]
        assert not re.search(r"respon|PR|PD", frozen.data_json + frozen.result_json)
        return shown, frozen.data_json, [re.sub(r"\w{64}|\d\d:\d\d:[\d.]+", "", e) for e in pages]

    assert all_of_it("PD PD", "PR PR") == all_of_it("PR CR", "NE PD")


def test_reviews_change_no_look_and_take_no_decision(new_trial):
    def course(trial, between):
        between(trial, "2025-05-01")
        interim = trial.look("interim", cutoff=MARCH)
        between(trial, MARCH)
        decided = trial.decide("continue", **WHY).look
        trial.add("PD PD", "PR PD")
        return interim, decided, trial.look(cutoff=APRIL), trial.status().looks

    reviewed = course(started(new_trial), lambda trial, day: trial.analyze("safety", cutoff=day))
    assert reviewed == course(started(new_trial), lambda *_: None)


def test_a_review_stays_frozen_until_it_is_done_again(trial):
    trial.refuses("No safety review stands", "report", "safety", trial.path(".html"))
    trial.refuses("Only the latest safety review", "analyze", "safety", redo=True, **WHY)
    first = trial.analyze("safety", cutoff=MARCH)
    trial.correct("L1", values={"response": "PR"}, **WHY)
    assert trial.analyze("safety", cutoff=MARCH).changed_patients == ()
    trial.adverse("L2", term="Rash", grade=1, date="2025-02-02")
    again = trial.analyze("safety", cutoff=MARCH)
    assert (again.review, again.changed_patients) == (first.review, ("L2",))
    trial.refuses("needs a reason", "analyze", "safety", redo=True)
    trial.refuses("has been held at cut-off", "analyze", "safety", cutoff=MARCH, dry_run=True)
    trial.refuses("known by its cut-off", "analyze", "safety", look=1)
    redone = trial.analyze("safety", redo=True, **WHY)
    assert (redone.version, redone.review.evidence.safety.low.any) == (2, 1)
    assert "replaced by a later one" in trial.html("safety", closed=True, look_version=1)
    trial.refuses("no safety review 2", "report", "safety", trial.path(".html"), look=2)


def test_either_a_look_or_a_review_can_be_retracted_and_the_other_kept(trial):
    trial.analyze("safety", cutoff="2025-02-10")
    trial.look("interim", cutoff=MARCH)
    for day in (MARCH, APRIL):
        trial.analyze("safety", cutoff=day)
    assert [trial.retract(kind, **WHY).retracted for kind in ("look", "interim", "safety")] == [
        f"safety review at cut-off {APRIL}",
        f"interim look at cut-off {MARCH}",
        f"safety review at cut-off {MARCH}",
    ]
    trial.refuses("No such look stands", "retract", "interim", **WHY)
    trial.look("interim", cutoff=MARCH)
    trial.look(cutoff=MARCH, **WHY)
    trial.refuses("The final look rests on it", "retract", "interim", **WHY)
    assert [str(each) for each in trial.status().reviews] == ["2025-02-10"]
    assert trial.analyze("safety", cutoff=MARCH).newly_held
    assert trial.head()


def test_only_its_own_data_and_versions_overtake_a_reviews_report(trial, monkeypatch):
    monkeypatch.setattr(releases, "report_bytes", lambda *_, **__: (b"A report", []))
    trial.look("interim", cutoff=MARCH)
    of_the_look = releases.draft_release(trial.db, "T", "interim")
    trial.analyze("safety", cutoff=MARCH)
    draft = releases.draft_release(trial.db, "T", "safety")

    def obstacle(entry=draft):
        return releases.one_release(trial.db, "T", entry).obstacle

    assert obstacle(of_the_look) is None
    trial.correct("L1", values={"response": "PR"}, **WHY)
    assert obstacle() is None
    trial.adverse("L2", term="Rash", grade=1, date="2025-02-02")
    assert "corrected or added" in obstacle()
    trial.analyze("safety", redo=True, **WHY)
    assert obstacle() == "its look was done again"


@pytest.mark.slow
def test_a_review_is_verified_and_restored(trial, monkeypatch):
    held = trial.analyze("safety", cutoff=MARCH)
    conduct.backup(trial.db, file := trial.path(".rose"))
    conduct.restore(copy := Database(str(trial.path(".db")), "tester"), file)
    assert conduct.analyze(copy, "T", "safety", cutoff=MARCH).review == held.review
    assert conduct.verify(copy).ok
    monkeypatch.setattr("rose_monitor.analysis.looks.review.reviewed", lambda *_: ())
    assert "safety review of T does not follow" in conduct.verify(copy).problem

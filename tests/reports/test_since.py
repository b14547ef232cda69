"""Page one tells of standing alerts, and of what is new since the board last read a report."""

import pytest

from rose_monitor import conduct
from rose_monitor.access.credentials import Proof
from rose_monitor.conduct.reports import releases
from tests.reports.reading import page_one, rows
from tests.support.trial import ASSESSED
from tests.support.web import PASSWORD, hire

WATCH = {"id": "ild", "name": "Lung disease", "events": {"terms": ["Pneumonitis"]}, "at": 1}


def test_page_one_has_the_alert_and_the_changes_since_the_look_before(new_trial):
    trial = new_trial(watch=[WATCH]).add("PD PR", "PR PD")
    trial.look("interim")
    assert "Since the" not in page_one(trial.html("interim", closed=True))
    trial.add("PD PD", "PR PR")
    trial.adverse("H1", term="Pneumonitis", grade=5, serious="yes", date=ASSESSED)
    trial.event("H1", "death", date=ASSESSED)
    trial.look()
    page = trial.html("final", closed=True)
    assert (
        "4 more patients enrolled; 2 more responders (high +2); 1 more death (high +1); 1 more "
        "patient with a serious event (high +1); 1 more patient with Lung disease (high +1)."
    ) in page_one(page)
    assert "Since the interim look" in page_one(page)
    assert "Alerts that await the board Lung disease on the high dose" in page_one(page)
    assert "Lung disease|0/4 (0.0%)|1/4 (25.0%)" in rows(page.split("<h2")[0])
    assert "alert" not in page_one(trial.html("final")).lower()


@pytest.mark.slow
def test_the_changes_are_since_the_last_release_and_not_a_later_draft(new_trial, monkeypatch):
    monkeypatch.setattr(releases, "report_bytes", lambda made: (repr(made).encode(), []))
    trial = new_trial().add("PD PR", "PR PD")
    hire(trial, "stats")
    trial.analyze("safety")
    signer = trial.db.as_person(*conduct.users(trial.db))
    draft = releases.draft_release(trial.db, "T", "safety")
    releases.release(signer, "T", draft, proof=Proof(PASSWORD))
    trial.add("PD", "PR").look("interim", reason="Late")
    releases.draft_release(trial.db, "T", "interim")
    trial.add("PD", "PR").look()
    front = page_one(trial.html("final", closed=True))
    assert "Since the released report of the safety review" in front
    assert ": 4 more patients enrolled." in front

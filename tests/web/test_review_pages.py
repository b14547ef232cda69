"""In the browser: a safety review from holding it to its release, and the patients' profiles."""

import pytest

from rose_monitor.conduct.reports import releases
from tests.support.web import PASSWORD

LOOKS, FREEZE = "/trials/T/looks", "Hold and freeze it"
CLOSED = "/trials/T/closed-reports"


@pytest.mark.slow
def test_a_review_is_held_released_redone_and_retracted(site, monkeypatch):
    monkeypatch.setattr(releases, "report_bytes", lambda *_, **__: (b"A report", []))
    site.trial.add("PD -", "PR! -")
    stats = site.as_("stats")
    form = stats.get(LOOKS).follow("Hold a safety review")
    check = form.send("Preview it", cutoff="2025-03-10")
    assert ("Treated with this dose" in check.text, "Pending" in check.text) == (True, False)
    held = check.send(FREEZE)
    assert "toxicity in 0/1 against 1/1" in held.text
    ready = held.follow("Prepare its report for the board").send("Prepare it")
    ready.follow("Read it and sign").send("Sign and release it", password=PASSWORD)

    def as_the_board_sees_it():
        return site.as_("chair").get("/trials/T/reports").follow("Safety review 1").text

    assert "Released" in as_the_board_sees_it()
    assert site.as_("sponsor").get(f"{LOOKS}/held/safety-1").status == 403
    redo = stats.get(LOOKS).follow("Redo the latest safety review").send("Preview it")
    redo.send(FREEZE, reason="Late data")
    assert "Superseded: its look was done again" in as_the_board_sees_it()
    form = stats.get(LOOKS).follow("Retract the latest safety review")
    assert "is retracted" in form.send("Retract the safety review", reason="Too early").text
    assert "Superseded: its look was retracted" in as_the_board_sees_it()


@pytest.mark.slow
def test_a_profile_is_closed_logged_and_frozen_and_a_reviews_has_no_scans(new_site, monkeypatch):
    monkeypatch.setattr(releases, "report_bytes", lambda *_, **__: (b"A report", []))
    site = new_site(dosing={"amounts": [240, 960], "unit": "mg"})
    trial, stats, chair = site.trial.add("PD PD", "PR PR"), site.as_("stats"), site.as_("chair")
    trial.dose("H1", amount=960, date="2025-01-10", end="2025-02-01")
    trial.lab("H1", test="ALT", result=300, upper_limit=40, date="2025-02-01")
    trial.adverse("H1", term="<b>Colitis", grade=3, serious=True, date="2025-02-01")
    trial.event("H1", "treatment-end", date="2025-02-01")
    entries = []
    for kind in ("safety", "interim"):
        trial.analyze(kind, cutoff="2025-03-10")
        entries.append(entry := releases.draft_release(trial.db, "T", kind))
        assert chair.get(f"{CLOSED}/{entry}/profiles").status == 404
        stats.get(f"{CLOSED}/{entry}").send("Sign and release it", password=PASSWORD)
    trial.adverse("H1", term="Rash", grade=1, date="2025-02-02")
    of_review, of_look = (
        chair.get(f"{CLOSED}/{entry}").follow("Patient profiles").follow("H1").text
        for entry in entries
    )
    for shown in (of_review, of_look):
        assert all(
            e in shown for e in ("<b>Colitis", "2025-02-01 (day 23)", "Dose 960", "Lab: ALT")
        )
        assert ("Rash" in shown, "Out of date" in shown) == (False, True)
    assert ("Scan" in of_review, "Scan: PR" in of_look) == (False, True)
    logged = [each.subject for each in trial.audit() if "profile" in (each.subject or "")]
    assert [each.split()[-1] for each in logged] == [str(e) for e in entries for _ in range(2)]
    assert len(set(logged)) == 2
    assert chair.get(f"{CLOSED}/{entry}/profiles/1").status == 404
    assert site.as_("manager").get(f"{CLOSED}/{entry}/profiles").status == 403

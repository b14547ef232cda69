"""A safety review in the browser, from holding it to the board's reading."""

import pytest

from rose_monitor.conduct.reports import releases
from tests.support.web import PASSWORD

LOOKS, FREEZE = "/trials/T/looks", "Hold and freeze it"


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

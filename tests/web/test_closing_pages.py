"""The statistician locks and unblinds a made-up trial, and who then sees what."""

import pytest

from rose_monitor import conduct
from rose_monitor.conduct.reports.releases import draft_release
from tests.support.web import PASSWORD, pdf_text

pytestmark = pytest.mark.slow


def sign(visitor, step):
    form = visitor.get("/trials/T/closing").follow(f"{step.capitalize()} the trial")
    check = form.send("Continue", reason="Secret reason")
    assert check.send(f"Sign and {step} the trial", password="wrong").status == 400
    return check, check.send(f"Sign and {step} the trial", password=PASSWORD)


def test_a_lock_is_signed_and_stops_a_form_that_was_already_open(new_site):
    site = new_site()
    site.trial.enroll("P1", arm="low", site="Leeds", date="2025-01-10")
    leeds = site.as_("leeds")
    waiting = leeds.get("/trials/T/randomize").send("Continue", patient="P2")
    check, done = sign(site.as_("stats"), "lock")
    assert ("The outcome is pending for P1." in check.text, check.is_closed) == (True, True)
    assert "The trial is locked." in done.text
    button = next(each.text for each in waiting.tree.find(".//main").iter("button"))
    assert "T is locked" in waiting.send(button).text
    assert "The data are locked" in leeds.get("/").text
    assert "I lock this trial" in site.trial.html("status")
    assert conduct.verify(site.trial.db).ok


def test_unblinding_gives_the_sponsor_the_released_reports_and_the_sites_nothing(new_site):
    site = new_site()
    site.trial.add("PD PD", "PR PR").analyze("interim")
    site.trial.decide("select-high", reason="As advised")
    stats, sponsor = site.as_("stats"), site.as_("sponsor")
    released = f"/trials/T/closed-reports/{draft_release(site.trial.db, 'T', 'interim')}"
    stats.get(released).send("Sign and release it", password=PASSWORD)
    draft = f"/trials/T/closed-reports/{draft_release(site.trial.db, 'T', 'status')}"
    assert sponsor.get(f"{released}.pdf").status == 403
    sign(stats, "unblind")
    assert "The design recommends the high dose" in pdf_text(sponsor.get(f"{released}.pdf"))
    assert sponsor.get(f"{draft}.pdf").status == 404
    assert {sponsor.get(f"/trials/T/{each}").status for each in ("patients", "closed-status")} == {
        403
    }
    assert {site.as_(each).get(f"{released}.pdf").status for each in ("leeds", "manager")} == {403}

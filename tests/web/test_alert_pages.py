"""Who sees an alert in a made-up trial, and the board's answer to it."""

import pytest

from tests.support.web import PASSWORD, pdf_text

ILD = {
    "id": "ild",
    "name": "Lung <b>disease</b>",
    "events": {"terms": ["Pneumonitis"]},
    "at": 2,
    "pause": True,
}
RECORD = "Sign and record the decision"
pytestmark = pytest.mark.slow


@pytest.fixture
def site(new_site):
    served = new_site(watch=[ILD])
    for patient in "H1", "H2":
        served.trial.enroll(patient, arm="high", site="Leeds", date="2025-01-10")
    served.trial.adverse("H1", term="Pneumonitis", grade=2, date="2025-02-01")
    return served


def raise_it(site):
    site.trial.adverse("H2", term="Pneumonitis", grade=3, date="2025-02-01")


def test_only_the_statistician_and_the_board_see_it(site):
    raise_it(site)
    for name in "leeds", "manager", "sponsor":
        visitor = site.as_(name)
        assert "Randomization is paused." in visitor.get("/").text
        pages = visitor.crawl(skip=r"\.(pdf|docx)|/reports/|/protocol").values()
        assert not any("alert" in each.text.lower() for each in pages)
    for name in "stats", "chair":
        home = site.as_(name).get("/")
        assert home.is_closed
        assert home.text.index("Lung <b>disease</b> on the high dose") < home.text.index(
            "A made-up trial"
        )
        assert "The patients: H1, H2." in home.text
    assert "H2 Pneumonitis 2025-02-01 3" in home.follow("See their events").text


def test_the_board_continues_with_changes_that_reach_the_sponsor(site):
    form = site.as_("chair").get("/trials/T/decisions/record")
    refusal = form.send("Continue", decision="continue-with-changes", reason="Secret")
    assert "Say what the changes are." in refusal.text
    check = refusal.send("Continue", changes="Scan each lung monthly.")
    raise_it(site)
    stale = check.send(RECORD, password=PASSWORD)
    assert "an alert has changed since you checked this" in stale.text
    assert "The patients: H1, H2." in stale.text
    assert "Randomization is open again." in stale.send(RECORD, password=PASSWORD).text
    letter = pdf_text(site.as_("sponsor").get("/trials/T/decisions").follow("Letter to file (PDF)"))
    assert "with changes" in letter
    assert ("Scan each lung monthly." in letter, "Secret" in letter) == (True, False)

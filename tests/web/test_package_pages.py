"""Who can download the package of a made-up trial."""

import io

import pytest

from tests.package.stranger import Package
from tests.support.protocols import fixed
from tests.support.web import pdf_text


@pytest.mark.slow
def test_the_sponsor_gets_it_only_once_unblinded(new_site):
    site = new_site(design=fixed((4, 4, 0.1)))
    trial = site.trial.add("PR PD PD PD", "PR PR PR PD")
    stats, sponsor = site.as_("stats"), site.as_("sponsor")
    assert "none has been held" in stats.get("/trials/T").follow("Package").text
    trial.analyze("final")
    trial.decide("select-high", reason="Because")
    paths = [f"/trials/T/package{each}" for each in ("", ".zip", "/justification.pdf")]
    assert {sponsor.get(each).status for each in paths} == {403}
    trial.unblind(reason="Because")
    page = sponsor.get("/trials/T").follow("Package")
    assert "select the high dose" in pdf_text(page.follow("Dose justification (PDF)"))
    assert len(Package(io.BytesIO(page.follow("Submission package (zip)").response.data)).adsl) == 8
    logged = [each.subject for each in trial.audit() if each.user == "sponsor"][-2:]
    assert logged == [
        f"closed {e}, as a download" for e in ("dose justification report", "package")
    ]
    assert {site.as_("chair").get(each).status for each in paths} == {403}

"""A made-up trial of three doses, from its interim to the board's signed decision."""

import pytest

from tests.support.protocols import of_doses
from tests.support.trial import responses
from tests.support.web import PASSWORD, pdf_text

RECORD = "/trials/T/decisions/record"
pytestmark = pytest.mark.slow


def after_the_interim(new_site, *responders):
    site = new_site(**of_doses(3, (4, 0.25), (8, 0.125)))
    site.trial.add_each(*(responses(x, 4) for x in responders)).analyze("interim")
    return site


def test_the_board_closes_a_dose_and_everyone_is_told(new_site):
    site = after_the_interim(new_site, 0, 1, 2)
    fates = {"fate_low": "close", "fate_mid": "keep", "fate_high": "keep"}
    check = (
        site.as_("chair")
        .get(RECORD)
        .send("Continue", decision="continue", reason="Secret", **fates)
    )
    assert "Continue, closing the low dose (240 mg)" in check.text
    done = check.send("Sign and record the decision", password=PASSWORD)
    assert "Nobody more will be allocated to the low dose." in done.text
    assert site.trial.status().closed_doses == ("low",)
    assert "fate_low" not in site.as_("chair").get(RECORD).form("Continue").boxes

    sponsor = site.as_("sponsor")
    assert (
        "The low dose (240 mg) was closed to randomization" in sponsor.get("/trials/T/status").text
    )
    letter = pdf_text(sponsor.get("/trials/T/decisions").follow("Letter to file (PDF)"))
    assert "to continue, closing the low dose (240 mg)" in letter
    assert not any(word in letter for word in ("Secret", "response", "grounds"))


def test_the_form_asks_the_same_whatever_the_look_put_out(new_site):
    def pages(*responders):
        form = after_the_interim(new_site, *responders).as_("chair").get(RECORD)
        refusal = form.send("Continue", decision="continue", reason="Why", fate_mid="keep")
        kept = refusal.send("Continue", fate_low="keep", fate_high="keep")
        return form.text, refusal.text, kept.text

    with_a_dose_out = pages(0, 1, 2)
    assert "Say whether the low dose stays open." in with_a_dose_out[1]
    assert with_a_dose_out == pages(1, 1, 1)

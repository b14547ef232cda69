"""The analysis plan and the charter are for those who may see open reports."""

import pytest

from tests.support.documents import word_text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "name"), [("plan", "Statistical analysis plan"), ("charter", "Board charter")]
)
def test_the_sponsor_gets_it_and_a_site_does_not(site, kind, name):
    page = site.as_("sponsor").get("/trials/T/reports").follow(f"{name} (Word)")
    text = word_text(page.response.data)
    assert (name in text, "OPEN" in text, "[Sponsor to complete: " in text) == (True, True, True)
    assert site.as_("leeds").get(f"/trials/T/reports/{kind}.docx").status == 403

"""Whatever is made as a PDF on request is also a Word file."""

import hashlib

import pytest

from tests.support.documents import word_text


@pytest.mark.slow
def test_the_sponsor_gets_each_open_document_in_word_and_it_is_logged(site):
    site.trial.add("PD PD", "PR PD").look("interim")
    site.trial.decide("continue", reason="A secret lead")
    sponsor = site.as_("sponsor")
    for path, link, name, wanted in (
        ("reports", "Trial status (Word)", "T_status_open", "Enrolled"),
        ("protocol", "Version 1 (Word)", "T_protocol_version_1_open", "Locked protocol"),
        ("decisions", "Letter to file (Word)", "T_decision_", "Decision of the monitoring board"),
    ):
        response = sponsor.get(f"/trials/T/{path}").follow(link).response
        text, file = word_text(response.data), response.headers["Content-Disposition"]
        assert (f"filename={name}" in file, file[-5:]) == (True, ".docx")
        assert response.mimetype.endswith("wordprocessingml.document")
        assert (wanted in text, "OPEN" in text, "secret" in text) == (True, True, False)
        assert site.trial.audit()[-1].new == {"sha256": hashlib.sha256(response.data).hexdigest()}


def test_no_other_ending_is_served(site):
    assert site.as_("sponsor").get("/trials/T/reports/status.html").status == 404

"""A protocol's versions, and the strata that an amendment drops."""

import pytest

from tests.support.protocols import fixed
from tests.support.web import pdf_text

ECOG, REGION = {"ecog": ["0", "1"]}, {"region": ["North", "South"]}


@pytest.fixture
def site(new_site):
    """Amended once before its interim, and once after."""
    served = new_site(randomization={"block_sizes": [2, 4]})
    served.trial.amend("The committee asked", design=fixed((2, 2, 0.5), (5, 5, 0.2)))
    served.trial.add("PD PD", "PR PR").look("interim")
    served.trial.amend(
        "A secret lead",
        analysis={"not_evaluable": "exclude"},
        randomization={"block_sizes": [26, 38]},
    )
    return served


@pytest.mark.slow
def test_the_history_has_each_version_and_keeps_what_is_closed_to_the_statistician(site):
    for name in ("sponsor", "manager", "chair", "stats"):
        shown = site.as_(name).get("/trials/T").follow("Protocol")
        for each in (
            "Version 3 (in force) Amended 20",
            "By tester Reason Closed, because it was given after a look",
            "analysis.not_evaluable non-responder exclude",
            "Reason The committee asked",
            "4 and 4 patients, boundary 0.1 5 and 5 patients, boundary 0.2",
            "Version 1 (superseded) Registered 20",
        ):
            assert each in shown.text
        assert not any(each in shown.html for each in ("secret", "26, 38", "2, 4", "block_sizes"))
        assert (shown.is_closed, "closed details" in shown.text) == (False, name == "stats")
    closed = shown.follow("Show the closed details")
    assert (closed.is_closed, "Reason A secret lead" in closed.text) == (True, True)
    assert "randomization.block_sizes 2, 4 26, 38" in closed.text
    last = site.trial.audit()[-1]
    assert (last.user, last.new) == ("stats", {"access": "closed"})


@pytest.mark.slow
def test_an_earlier_version_s_pdf_is_of_that_version_and_is_open(site):
    sponsor = site.as_("sponsor")
    first = sponsor.get("/trials/T/protocol").follow("Version 1 (PDF)")
    text = pdf_text(first)
    assert "SUPERSEDED_T_protocol_version_1" in first.response.headers["Content-Disposition"]
    for each in ("Version 1, as of", "Version 3 is in force", "Counted as non-responders"):
        assert each in text
    assert site.trial.registered.fingerprint in text
    assert not any(each in text for each in ("secret", "blocks of"))
    assert [sponsor.get(f"/trials/T/protocol/{n}.pdf").status for n in (0, 4)] == [404, 404]
    assert "Superseded" not in site.trial.html("protocol")


def test_dropping_a_stratum_in_use_warns_and_the_reports_keep_it(new_trial):
    trial = new_trial(randomization={"strata": ECOG | {"unused": ["a", "b"]}})
    trial.add("PD PD", "PR PR")
    for patient, level in (("L1", "0"), ("H1", "1"), ("H2", "1")):
        trial.correct(patient, values={"stratum.ecog": level}, reason="Known late")
    (level,) = trial.amend(randomization={"strata": {"ecog": ["0", "1 or 2"]}}).warnings
    assert "drops 1 from the stratum ecog, which is in use for 2 patients" in level
    (whole,) = trial.amend(randomization={"strata": REGION}).warnings
    assert "drops the stratum ecog, which is in use for 3 patients" in whole
    trial.look("interim")
    for report in (trial.html("status"), trial.html("interim"), trial.html("interim", closed=True)):
        assert "Earlier stratum: ecog" in report
    assert trial.head()

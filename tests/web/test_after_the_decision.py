"""What follows a signed decision: a look done again, another decision, and later follow-up."""

import pytest

from tests.support.web import PASSWORD, pdf_text

DECISIONS, LOOKS = "/trials/T/decisions", "/trials/T/looks"
REDONE, OVERTAKEN = "made on version 1 of its look", "A later decision, of 2025-05-01"


@pytest.fixture
def site(new_site):
    """The final look is held, and the board has signed its selection."""
    served = new_site()
    served.trial.add("PD PD PD PR", "PR PR PR PD").look(cutoff="2025-03-10", reason="No interim")
    decide(served, "select-high", "2025-04-01")
    return served


def decide(site, decision, day):
    form = site.as_("chair").get(f"{DECISIONS}/record")
    check = form.send("Continue", decision=decision, date=day, reason="Closed grounds")
    return check.send("Sign and record the decision", password=PASSWORD)


def release(site):
    ready = site.as_("stats").get("/trials/T/closed-reports/prepare").send("Prepare it")
    ready.follow("Read it and sign").send("Sign and release it", password=PASSWORD)


def as_the_sponsor_sees_it(site, place=0):
    listed = site.as_("sponsor").get(DECISIONS)
    return listed.text, pdf_text(listed.follow("Letter to file (PDF)", place))


@pytest.mark.slow
def test_a_decision_says_that_its_look_was_done_again_and_not_what_that_found(site):
    release(site)
    assert not any("Since then" in each for each in as_the_sponsor_sees_it(site))
    for patient in ("H1", "H2", "H3"):
        site.trial.correct(patient, values={"response": "PD"}, reason="Misread")
    check = site.as_("stats").get(f"{LOOKS}/redo").send("Preview it")
    assert "A decision stands on this look" in check.text
    assert "recommends the low dose" in check.send("Hold and freeze it", reason="Misread").text
    for shown in as_the_sponsor_sees_it(site):
        assert REDONE in shown
        assert not any(each in shown for each in ("low dose", "Misread", "Closed grounds"))
    assert "report of the final look is superseded" in site.as_("chair").get("/").text
    assert "superseded" not in site.as_("sponsor").get("/").text

    assert "recorded and signed" in decide(site, "select-high", "2025-04-01").text
    assert "Since then" not in as_the_sponsor_sees_it(site)[1]


@pytest.mark.slow
def test_the_letter_of_an_overtaken_decision_says_so(site):
    decide(site, "select-neither", "2025-05-01")
    (listed, latest), (_, first) = (as_the_sponsor_sees_it(site, place) for place in (0, 1))
    assert (listed.count(OVERTAKEN), OVERTAKEN in first, OVERTAKEN in latest) == (1, True, False)


@pytest.mark.slow
def test_an_update_is_previewed_and_previewed_again_if_the_data_change(site):
    site.trial.enroll("E1", arm="high", date="2025-05-01")
    form = site.as_("stats").get(LOOKS).follow("Hold an update")
    assert "last cut-off was 2025-03-10" in form.send("Preview it", cutoff="2025-03-01").text
    check = form.send("Preview it", cutoff="2025-06-01")
    assert (check.is_closed, "respon" in check.text) == (True, False)
    assert "Would be analysed 4 4" in check.text
    assert "Expansion, counted for safety only: E1" in check.text
    site.trial.correct("H1", values={"response": "PD"}, reason="Misread")
    again = check.send("Hold and freeze it")
    assert (again.status, site.trial.status().updates) == (409, ())
    assert "2 of 4 had responded on the high dose" in again.send("Hold and freeze it").text


def test_a_dry_run_of_an_update_is_logged_and_holds_nothing(site, rose):
    command = f"analyze T update --cutoff 2025-06-01 --dry-run --db {site.trial.location}"
    assert "applies no rule" in rose(command).output
    shown = rose(f"{command} --json")
    assert (shown["look"], shown["high"]["analysed"]) == ("update", 4)
    assert "respon" not in str(shown)
    last = site.trial.audit()[-1]
    assert (last.new, "dry run" in last.subject) == ({"access": "closed"}, True)
    assert site.trial.status().updates == ()


@pytest.mark.slow
def test_the_comparison_has_its_caveats_wherever_it_is_shown(site, rose):
    site.trial.enroll("E1", arm="high", date="2025-05-01")
    site.trial.analyze("update", cutoff="2025-06-01")
    for shown in (
        site.as_("stats").get(f"{LOOKS}/held/update-1").text,
        rose(f"analyze T update --cutoff 2025-06-01 --db {site.trial.location}").output,
        site.trial.html("update", closed=True),
    ):
        words = " ".join(shown.split())
        assert "not between randomized groups" in words
        assert "should not be relied on" in words
    assert "leaves out 1 expansion patient" in site.as_("chair").get("/trials/T/closed-status").text

"""Slips in the pages: old forms, emptied boxes and mistyped sites."""

import io

import pytest

from rose_monitor.conduct.patients.queries import query
from rose_monitor.conduct.transactions import current
from tests.support.web import hire

RANDOMIZE, ENROLL, L1 = "/trials/T/randomize", "/trials/T/enroll", "/trials/T/patients/L1"


def test_an_old_check_page_does_not_randomize_a_renamed_patient_again(site):
    form = site.as_("leeds").get(RANDOMIZE)
    used, check = (form.send("Continue", patient="R1", stratum__ecog="0") for _ in range(2))
    used.send("Randomize this patient")
    site.trial.correct("R1", values={"patient": "R7"}, reason="Mistyped")
    assert "done already" in used.send("Randomize this patient").text
    again = check.send("Randomize this patient")
    assert (again.status, "Go on only if this is another person" in again.text) == (409, True)
    assert [each.patient for each in site.trial.patients()] == ["L1", "Y1", "R7"]
    confirmation = again.send("Randomize this patient")
    assert confirmation.title == "Randomized: R1"
    assert "stratum ecog 0" in confirmation.follow("Go to R1").text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "box"),
    [("death", "death_date"), ("response", "response_date"), ("withdrawal", "withdrawal_date")],
)
def test_emptying_a_date_takes_nothing_away(site, link, box):
    site.trial.outcome("L1", response="PR", date="2025-03-10")
    site.trial.withdraw("L1", reason="Moved", date="2025-04-01")
    site.trial.event("L1", "death", date="2025-05-01")
    form = site.as_("leeds").get(L1).follow(f"Correct this {link}")
    before = current(site.trial.db, "T").patients
    refused = form.send("Save the correction", reason="Unsure", **{box: ""})
    assert (refused.status, "is needed" in refused.text) == (400, True)
    assert current(site.trial.db, "T").patients == before


def test_a_form_for_a_renamed_patient_gives_back_what_was_typed(site):
    form = site.as_("leeds").get(L1).follow("Withdraw")
    site.trial.correct("L1", values={"patient": "L9"}, reason="Mistyped")
    lost = form.send("Record the withdrawal", date="2025-04-01", reason="A long account")
    assert (lost.status, "A long account" in lost.text) == (404, True)


def test_a_query_is_not_closed_over_an_unread_answer(site):
    query(site.trial.db, "T", "L1", "raised", text="Is the date right?")
    form = site.as_("manager").get(L1).follow("Reply to query 1")
    query(site.trial.db, "T", "L1", "answered", text="It is wrong", number=1)
    stale = form.send("Send", step="closed", text="Taken as right")
    assert (stale.status, "It is wrong" in stale.text) == (409, True)
    assert "The query is closed" in stale.send("Send").text


def test_the_check_page_warns_of_a_new_site_and_of_a_dropped_dose(site):
    form = site.as_("manager").get(ENROLL)
    assert "Warnings" not in form.send("Continue", patient="N", site="leeds", arm="low").text
    assert (
        "No patient is at 'Leed' yet"
        in form.send("Continue", patient="N", site="Leed", arm="low").text
    )
    site.trial.decide("select-low", reason="Toxicity", date="2025-02-01")
    check = site.as_("leeds").get(ENROLL).send("Continue", patient="N", arm="high")
    assert ("a dose that the board did not select" in check.text, "York" in check.text) == (
        True,
        False,
    )


def test_a_site_is_told_that_the_trial_is_full_and_not_how_full(site):
    site.trial.load("patient,arm\n" + "".join(f"X{n},low\n" for n in range(10)))
    check = site.as_("leeds").get(ENROLL).send("Continue", patient="N", arm="low")
    assert ("is now past the 8 planned" in check.text, "13" in check.text) == (True, False)


@pytest.mark.slow
@pytest.mark.parametrize(("response", "is_closed"), [("PD", True), ("PR", False)])
def test_a_preview_that_gives_stored_responses_is_closed_and_logged(site, response, is_closed):
    site.trial.outcome("L1", response="PR", date="2025-03-10")
    file = io.BytesIO(f"patient,response,response_date\nL1,{response},2025-03-10".encode()), "a.csv"
    manager = site.as_("manager")
    preview = manager.get("/trials/T/import").send("Upload", file=file).send("Preview")
    is_logged = "an import's preview" in manager.get("/trials/T/closed-access").text
    assert (preview.is_closed, is_logged) == (is_closed, is_closed)


def test_sites_are_told_that_randomization_has_stopped(site):
    leeds = site.as_("leeds")
    old_form = leeds.get(RANDOMIZE)
    site.trial.decide("select-low", reason="Closed grounds", date="2025-02-01")
    for page in map(leeds.get, ("/", RANDOMIZE, ENROLL)):
        assert "decided on 2025-02-01 to select the low dose" in page.text
        assert "Closed grounds" not in page.html
    assert "Only the board" in old_form.send("Continue", patient="N", stratum__ecog="0").text


def test_a_coordinator_is_told_of_a_site_with_no_patients(site):
    hire(site.trial, "typo", "coordinator", ["Leds", "york"])
    home = site.as_("typo").get("/").text
    assert ("No patient is recorded at “Leds”" in home, home.count("No patient is")) == (True, 1)
    assert "in T at your sites" in site.as_("typo").get(L1).text


def test_an_admin_cannot_give_up_their_own_role(site):
    admin = site.as_("admin")
    assert "Revoke" not in admin.get("/people/admin").text
    refused = admin.get("/people/admin/revoke?role=admin").send("Revoke")
    assert (refused.status, "Ask another admin" in refused.text) == (403, True)
    assert admin.get("/people").status == 200


@pytest.mark.slow
def test_another_design_for_an_amendment_starts_from_the_locked_one(site):
    amending = site.as_("stats").get("/trials/T/amend")
    inputs = amending.follow("Choose another design").form("Find designs").values
    plan = site.trial.status().protocol.design.plan
    assert (inputs["method"], float(inputs["delta"])) == (plan.method, plan.delta)


def test_a_cohort_and_a_stratum_as_randomized_are_mended_in_the_browser(site):
    form = site.as_("leeds").get(L1).follow("Correct the details")
    saved = form.send("Save the correction", reason="From the IRT", randomized_stratum__ecog="1")
    assert site.trial.patients(closed=True)[0].strata_as_randomized == {"ecog": "1"}
    form = saved.follow("Correct the details")
    saved = form.send("Save the correction", reason="From escalation", cohort="backfill")
    assert "240 mg (low dose, backfill)" in saved.text
    check = (
        site.as_("leeds").get(ENROLL).send("Continue", patient="B1", arm="high", cohort="backfill")
    )
    assert "Cohort Backfill" in check.text

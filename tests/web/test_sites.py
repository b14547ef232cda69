"""A coordinator's day, and what they never learn of other sites."""

import re

import pytest

from rose_monitor import RoseError, conduct
from rose_monitor.conduct.patients.queries import query
from tests.support.protocols import fixed
from tests.support.web import hire

L1 = "/trials/T/patients/L1"


def checked(person, patient="N1", **typed):
    form = person.get("/trials/T/randomize")
    return form.send("Continue", patient=patient, **{"stratum__ecog": "1"} | typed)


def test_randomizing_is_checked_confirmed_and_done_once(site):
    person = site.as_("leeds")
    assert "ecog” is needed" in checked(person, stratum__ecog="").text
    check = checked(person)
    assert (check.title, "mg" in check.text, len(site.trial.patients())) == (
        "Check before you randomize",
        False,
        2,
    )
    assert check.send("Change something").form("Continue").values["patient"] == "N1"
    first, second = (check.send("Randomize this patient") for _ in range(2))
    stored = site.trial.patients(closed=True)[-1]
    assert (stored.site, stored.strata, len(site.trial.patients())) == ("Leeds", {"ecog": "1"}, 3)
    for page in (first, second, person.get(first.path)):
        assert f"The dose for N1 is {stored.dose}" in page.text
    assert "done already" in second.text
    assert "already enrolled" in checked(person).text


def test_a_second_patient_who_is_given_a_used_id_gets_no_dose(site):
    person = site.as_("leeds")
    first, second = checked(person), checked(person, stratum__ecog="0")
    first.send("Randomize this patient")
    refused = second.send("Randomize this patient")
    assert (refused.status, "mg" in refused.text) == (400, False)


@pytest.mark.slow
def test_every_kind_of_entry_and_its_correction(site):
    page = site.as_("leeds").get(L1)
    page = page.follow("Add an assessment").send(
        "Save the assessment", date="2025-03-01", response="PR", toxicity="no"
    )
    page = page.follow("Add an adverse event").send(
        "Save the adverse event", term="Rash", date="2025-02", grade="2", related="yes"
    )
    page = page.follow("Record an event").send(
        "Save the event", kind="treatment-end", date="2025-04-01", cause="Rash"
    )
    page = page.follow("Add measures").send(
        "Save the measures", measure__age="71", measure__sex="F"
    )
    page = page.follow("Withdraw").send("Record the withdrawal", date="2025-05-01", reason="Moved")
    for wanted in (
        "Counts as Responder",
        "2025-02 Adverse event Rash, grade 2, related",
        "Age, years: 71",
        "leeds (signed in)",
    ):
        assert wanted in page.text

    def correct(link, **typed):
        result = page.follow(link).send("Save the correction", reason="Misread", **typed)
        assert result.status == 200, result.text
        return result

    assert (
        "response (2025-03-01): value from PR to SD Misread"
        in correct("Correct this response", response="SD").text
    )
    assert (
        "Rash, grade 1, serious"
        in correct("Correct this adverse event", grade="1", serious="yes").text
    )
    assert "Age, years: 17" in correct("Correct this measure", measure__age="17").text
    assert (
        "2025-04-02 End of treatment"
        in correct("Correct this end of treatment", treatment_end_date="2025-04-02").text
    )
    for what in ("toxicity", "adverse event", "measure", "end of treatment", "withdrawal"):
        assert "voided" in correct(f"Correct this {what}", void="yes").text
    renamed = correct("Correct the details", patient="L/1 é.", stratum__ecog="0")
    assert renamed.title == "Patient L/1 é."
    stored = next(each for each in site.trial.patients(closed=True) if each.site == "Leeds")
    assert (stored.response, stored.toxicity, stored.withdrawn, stored.strata) == (
        "SD",
        None,
        False,
        {"ecog": "0"},
    )
    gone = renamed.follow("Correct the details").follow(
        "This patient should not be in the trial at all"
    )
    assert "no such patients" in gone.send("Void the whole record", reason="Wrong trial").text


def test_an_error_is_listed_at_the_top_and_beside_its_box_and_what_was_typed_is_kept(site):
    form = site.as_("leeds").get(f"{L1}/assessment")
    wrong = form.send("Save the assessment", date="1 March", response="PR", reason="<b>Mine</b>")
    assert (wrong.status, wrong.text.count("is not a date")) == (400, 2)
    assert wrong.tree.find(".//div[@role='alert']//a").get("href") == "#box-date"
    kept = wrong.form("Save the assessment").values
    assert (kept["date"], kept["response"], kept["reason"]) == ("1 March", "PR", "<b>Mine</b>")
    saved = wrong.send("Save the assessment", date="2025-03-01")
    other = saved.follow("Add an assessment").send(
        "Save the assessment", date="2025-03-01", response="SD"
    )
    assert "give “Reason”" in other.text
    assert "autofocus" in other.tree.find(".//textarea[@name='reason']").attrib


def test_a_stale_form_says_so_and_overwrites_nothing(site):
    person = site.as_("leeds")
    form, details = person.get(f"{L1}/assessment"), person.get(f"{L1}/correct")
    site.trial.outcome("L1", response="PR", date="2025-03-01")
    site.trial.correct("L1", values={"enrolled": "2025-01-11"}, reason="x")
    head = site.trial.head()
    for reason in ("", "With a reason too"):
        stale = form.send("Save the assessment", date="2025-03-01", response="SD", reason=reason)
        assert (stale.status, "has changed since" in stale.text, "response PR" in stale.text) == (
            409,
            True,
            True,
        )
    assert (stale.form("Save the assessment").values["response"], site.trial.head()) == ("SD", head)
    stale = details.send("Save the correction", received="none", reason="Never dosed")
    assert stale.status == 409
    assert "2025-01-11 Enrollment" in stale.send("Save the correction").text


def test_the_home_page_lists_what_is_owed(new_site):
    site = new_site(endpoint={"confirm_days": 28})
    for patient, day in (
        ("Late", "2025-01-10"),
        ("New", "today"),
        ("Once", "2025-01-10"),
        ("Done", "2025-01-10"),
    ):
        site.trial.enroll(patient, arm="low", date=day, site="Leeds")
    site.trial.outcome("Once", response="PR", date="2025-03-01")
    site.trial.outcome("Done", response="PD", date="2025-03-01")
    text = site.as_("leeds").get("/").text
    assert "Overdue assessments (1) Patient Site Due by Late Leeds 2025-04-04" in text
    assert (
        "Responses to confirm (1) Patient Site Can be confirmed from Once Leeds 2025-03-29" in text
    )
    assert "Pending assessments (1) Patient Site Due by New" in text
    assert ("Done" in text, "240 mg" in text) == (False, False)


def test_a_query_is_raised_answered_and_closed(site):
    manager, leeds = site.as_("manager"), site.as_("leeds")
    form = manager.get(L1).follow("Raise a query")
    for _ in range(2):
        form.send("Raise the query", text="Which scan?")
    assert (
        "Open queries (1) Patient Site Latest remark State L1 Leeds Which scan?"
        in leeds.get("/").text
    )
    assert "Which scan" not in site.as_("york").get("/").text
    reply = leeds.get(L1).follow("Reply to query 1")
    assert (
        leeds.post(reply.path, reply.form("Send").values | {"step": "closed", "text": "x"}).status
        == 403
    )
    reply.send("Send", text="The second")
    assert "Answered, to be closed" in manager.get("/trials/T/queries").text
    manager.get(L1).follow("Reply to query 1").send("Send", step="closed", text="Thanks")
    assert "Open queries" not in leeds.get("/").text
    assert "has been closed" in reply.send("Send", text="More").text


@pytest.mark.slow
def test_a_coordinators_pages_are_the_same_whatever_other_sites_have(new_site):
    seen = []
    for elsewhere in (0, 3):
        site = new_site(design=fixed((9, 9, 0.1)))
        for number in range(elsewhere):
            site.trial.randomize(f"Y-{number}", site="York" if number else None, date="2025-06-01")
            site.trial.outcome(f"Y-{number}", response="PR", date="2025-07-01")
            query(site.trial.db, "T", f"Y-{number}", "raised", text="Why?")
        site.trial.enroll("L1", arm="low", date="2025-01-10", site="Leeds")
        person = site.as_("leeds")
        site.as_("manager").get(f"{L1}/queries").send("Raise the query", text="Which?")
        pages = person.crawl()
        for near in ("Y-1", "y-01", "Y-0"):
            pages |= {
                f"{near}{end}": person.get(f"/trials/T/patients/{near}{end}")
                for end in ("", "/confirmation", "/assessment", "/queries/1")
            }
        pages["early"] = person.get("/trials/T/randomize").send(
            "Continue", patient="N", date="2025-02-01"
        )
        del pages["/account/codes"]
        seen.append(
            {
                path: (page.status, re.sub(r"\d\d:\d\d:\d\d", "", page.without_tokens()))
                for path, page in pages.items()
            }
        )
    assert len(seen[0]) > 25
    assert seen[0] == seen[1]


@pytest.mark.parametrize("taken", ["Y1", "y01"])
def test_another_sites_id_is_said_to_be_taken_and_no_more(site, taken):
    person = site.as_("leeds")
    renaming = person.get(f"{L1}/correct").send("Save the correction", patient=taken, reason="x")
    for refusal in (checked(person, taken), renaming):
        assert (refusal.status, "That ID is taken." in refusal.text, "Y1" in refusal.text) == (
            400,
            True,
            False,
        )


def test_a_coordinator_cannot_reach_past_their_sites_by_any_function(site):
    hire(site.trial, "leeds")
    hire(site.trial, "nowhere", "coordinator")
    people = {each.name: site.trial.db.as_person(each) for each in conduct.users(site.trial.db)}
    head = site.trial.head()
    for action in (
        lambda db: conduct.outcome(db, "T", "Y1", response="PR"),
        lambda db: conduct.correct(db, "T", "Y1", void=True, reason="x"),
        lambda db: conduct.correct(db, "T", "L1", values={"site": "York"}, reason="x"),
        lambda db: conduct.correct(db, "T", "L1", values={"site": ""}, reason="x"),
        lambda db: conduct.enroll(db, "T", "N", arm="low", site="York"),
        lambda db: conduct.randomize(db, "T", "N", strata={"ecog": "0"}),
    ):
        for db in people.values():
            with pytest.raises(RoseError, match=r"no patient|a site of yours"):
                action(db)
    assert site.trial.head() == head
    assert "no site in this trial" in site.as_("nowhere").get("/").text


def test_lists_show_no_responses_but_to_the_statistician(site):
    site.trial.outcome("L1", response="CR")
    for name in ("leeds", "manager", "stats"):
        page = site.as_(name).get("/trials/T/patients")
        assert ("240 mg" in page.text, "CR" in page.text, page.is_closed) == (
            True,
            *[name == "stats"] * 2,
        )
    assert [e.user for e in site.trial.audit() if e.new == {"access": "closed"}] == ["stats"]


def test_users_text_stays_text(new_site):
    awkward = '<script>x</script>{{7*7}}"<!--main-->'
    site = new_site(
        trial={"id": "../T?#é", "title": awkward}, arms={"low": f"1 {awkward}", "high": "2"}
    )
    site.trial.enroll(awkward, arm="low", site=awkward, date="2025-01-10")
    site.trial.adverse(awkward, term=awkward, grade=1, date="2025-02-01")
    pages = [page for page in site.as_("manager").crawl(skip=r"\.pdf").values() if page.html]
    assert {page.status for page in pages} == {200}
    assert sum(awkward in page.text for page in pages) > 10
    assert not any(page.tree.findall(".//script") for page in pages)

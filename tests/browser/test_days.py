"""Each role's day in real Chromium, with and without JavaScript, on made-up data."""

import re

import pyotp
import pytest
from playwright.sync_api import expect

from rose_monitor import conduct
from rose_monitor.conduct.patients.queries import query
from rose_monitor.conduct.transactions import current
from tests.support.browsing import PATIENCE_MS
from tests.support.protocols import MEASURES, TOXICITY
from tests.support.serving import serving
from tests.support.web import PASSWORD, STAFF, hire

pytestmark = [pytest.mark.slow, pytest.mark.no_cover]


@pytest.fixture
def trial(new_trial, quick_hashes):
    details = {"id": "T", "title": "A made-up trial", "start": "2025-01-06", "accrual_per_month": 2}
    made = new_trial(
        trial=details,
        toxicity=TOXICITY,
        measures=MEASURES,
        randomization={"strata": {"ecog": ["0", "1"]}},
    )
    made.add("PD PD", "PR PR").enroll("A1", arm="low", date="2025-02-10", site="Leeds")
    for name in STAFF:
        hire(made, name)
    return made


@pytest.fixture(params=[True, False], ids=["javascript", "none"])
def as_(request, trial, browse):
    with serving("--db", trial.location) as server:

        def arrive(name):
            person = browse(server.address, javascript=request.param)
            return person.sign_in(name) if name else person

        yield arrive
    assert server.logged == ""


def test_a_coordinators_day(as_, trial):
    query(trial.db, "T", "A1", "raised", text="Is the date of enrollment right?")
    me = as_("leeds").sees("Overdue assessments (1)", "Is the date of enrollment right?")
    me.follow("A1", "Reply to query 1").send("Send", {"Your reply": "It is"}).sees(
        "answered, to be closed"
    )
    me.follow("Randomize").send("Continue", {"Patient ID": "a01", "Stratum ecog": "1"}).sees(
        "There is a problem"
    )
    me.send("Continue", {"Patient ID": "A2", "Date of enrollment": "2025-02-11"}).sees(
        "Check before"
    )
    dose = re.search(r"The dose for A2 is \d+ mg", me.press("Randomize this patient").text)[0]
    me.page.reload()
    me.sees(dose)
    me.go_back_and_send_again().sees("A2 is already enrolled")
    me.go("/trials/T/patients").follow("A2")
    me.follow("Add an assessment").send(
        "Save the assessment",
        {"Date of the assessment": "2025-04-01", "Response": "PR", "Toxicity": "No"},
    )
    me.follow("Add an adverse event").send(
        "Save the adverse event", {"Event": "Rash", "Onset": "2025-03", "Grade": "2"}
    )
    me.follow("Record an event").send(
        "Save the event", {"What happened": "End of treatment", "Date": "2025-04-02"}
    )
    me.follow("Add measures").send("Save the measures", {"Age, years": "71", "Sex": "F"})
    me.follow("Withdraw").send(
        "Record the withdrawal", {"Date of withdrawal": "2025-05-01", "Reason": "Moved away"}
    )
    me.follow("Correct this response")
    trial.outcome("A2", response="SD", date="2025-04-20")
    me.send("Save the correction", {"Response": "CR", "Reason": "Misread"}).sees(
        "has changed since"
    )
    me.press("Save the correction").sees("value from PR to CR")
    for what in ("adverse event", "measure", "end of treatment", "withdrawal"):
        me.follow(f"Correct this {what}", "Back to A2")
    me.follow(
        "Correct the details",
        "Patients",
        "A1",
        "Correct the details",
        "This patient should not be in the trial at all",
    )
    me.follow("Patients", "Enroll without randomizing").send(
        "Continue", {"Patient ID": "A3", "Dose": "960 mg"}
    ).press("Enroll this patient").sees("The dose for A3 is 960 mg")
    me.follow("Overview", "Queries").go("/trials/T/patients/L1").sees("There is no patient")
    me.press("Sign out leeds").sees("You have signed out")
    assert [each.patient for each in trial.patients() if each.site] == ["A1", "A2", "A3"]


def test_a_data_managers_day(as_, trial, tmp_path):
    (events := tmp_path / "events.csv").write_text(
        "Subject,AETERM,AETOXGR,AESTDTC\nA1,Rash,2,2025-03-01\nA1,Nausea,1,2025-03-02\n"
    )
    me = as_("manager").follow("Import")
    me.send("Upload", {"File": events, "What is a row?": "An adverse event"}).press("Preview")
    me.sees("Nothing is stored yet").press("Confirm the import").sees("1 changed")
    me.follow("See the patients", "A1").sees("Rash", "Nausea").follow("Raise a query")
    me.send("Raise the query", {"Your question for the site": "Did the rash end?"})
    me.follow("Queries").sees("Did the rash end?").follow("Import", "Retract the latest import")
    me.send("Retract the import", {"Reason": "It was last week's file"}).sees("is retracted")
    assert current(trial.db, "T").patients[-1].adverse_events == ()
    me.follow("Status", "Reports", "Oversight").go("/trials/T/looks").sees("Your role does not")


def test_a_statistician_amends_to_another_design(as_, trial):
    inputs = {"Response rate (p_high)": "0.3", "Gain (delta)": "0.2"}
    targets = {"Low target (pcs_low)": "0.7", "High target (pcs_high)": "0.7"}
    me = as_("stats").follow("Design").send("Find designs", inputs | targets).sees("rose design")
    me.follow("Use this design", "Amend T").send("Preview", {"Reason": "Slower accrual"})
    me.sees("What changes in the file").press("Amend this protocol").sees("Protocol amended")
    assert len(current(trial.db, "T").versions) == 2


def test_a_double_click_allocates_once(as_, trial):
    me = (
        as_("leeds").follow("Randomize").send("Continue", {"Patient ID": "A2", "Stratum ecog": "0"})
    )
    me.page.get_by_role("button", name="Randomize this patient").dblclick(delay=5)
    expect(me.page.get_by_text("Print this page")).to_be_visible(timeout=PATIENCE_MS)
    me.sees(f"The dose for A2 is {trial.patients(closed=True)[-1].dose}")
    assert sum(each.action == "randomize" for each in trial.audit()) == 2  # Allocated and enrolled.


def test_a_session_that_ended_loses_nothing(as_, trial):
    me = as_("leeds").follow("A1", "Withdraw")
    for disabled in (True, False):
        conduct.disable_user(trial.db, "leeds", disabled=disabled)
    me.send(
        "Record the withdrawal", {"Date of withdrawal": "2025-05-01", "Reason": "Moved away"}
    ).sees("What you typed is kept")
    me.send("Sign in", {"User name": "leeds", "Password": PASSWORD}).press("Send it now").sees(
        "Saved", "Moved away"
    )


def test_a_statisticians_and_a_boards_and_a_sponsors_day(as_, trial):
    me = (
        as_("stats")
        .follow("Patients")
        .sees("Best response")
        .follow("Status", "Looks", "Hold a look")
    )
    me.send("Preview it", {"Cut-off": "2025-03-10"}).sees("Would be analysed").press(
        "Hold and freeze it"
    ).sees("recommends the high dose")
    me.follow("Prepare its report for the board").press("Prepare it").follow("Read it and sign")
    _, signed = me.download("Download the report")
    me.send("Sign and release it", {"Your password": PASSWORD}).sees("the board can read it")
    me.follow(
        "Reports",
        "Looks",
        "Redo the latest look",
        "Looks",
        "Retract the latest look",
        "Oversight",
        "Audit trail with closed values",
    )

    chair = (
        as_("chair")
        .follow("Closed status")
        .sees("Disposition by arm")
        .follow("Home", "Read the closed report: interim look")
    )
    assert chair.download("Download the report")[1] == signed
    chair.follow("Decisions", "Record a decision").send(
        "Continue", {"What the board decided": "Select the high dose", "Reason": "As recommended"}
    )
    chair.send("Sign and record the decision", {"Your password": "A slip"}).sees(
        "There is a problem"
    )
    chair.send("Sign and record the decision", {"Your password": PASSWORD}).sees(
        "Randomization is now stopped"
    )
    chair.follow("Retract the latest decision", "Oversight", "Who has seen closed data").sees(
        "released interim look report"
    )
    chair.follow("State of the record").press("Verify now").sees("The record was intact")
    as_("member").follow("Decisions", "Add your signature").send(
        "Sign the decision", {"Your password": PASSWORD}
    )

    sponsor = (
        as_("sponsor")
        .follow("Status")
        .sees("Accrual against plan")
        .follow("Decisions")
        .sees("Made-up member")
    )
    assert "select the high dose" in sponsor.download("Letter to file")[0]
    assert "pools the arms" in sponsor.follow("Reports").download("Interim look")[0]
    sponsor.go("/trials/T/closed-status").sees("Your role does not let you")


def test_an_admins_day_and_a_new_persons_first(as_):
    me = (
        as_("admin")
        .follow("People", "Add a person")
        .send("Add the person", {"User name": "new", "Full name": "A new person"})
    )
    link = re.search(r"http\S+", me.text)[0]
    me.follow("Go to new", "Grant a role").send(
        "Grant the role", {"Role": "coordinator", "Trial": "T", "Sites": "York"}
    )

    new = (
        as_(None)
        .go(link)
        .send("Set password", {"New password": PASSWORD, "The new password again": PASSWORD})
    )
    new.sign_in("new").sees("Nothing is waiting").follow(
        "Account", "Change your password", "Account", "Set up an authenticator"
    )
    code = pyotp.TOTP(re.search(r"[A-Z2-7]{32}", new.text)[0]).now()
    new.send(
        "Set it up", {"The code that the app now shows": code, "Your password": PASSWORD}
    ).sees("recovery codes")

    me.follow("Revoke", "People", "new", "Reset", "People", "new", "Disable").press("Disable")
    me.follow("People", "Sign-ins and changes").sees("authenticator set up")
    new.follow("Home").sees("Sign in")

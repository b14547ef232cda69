"""The data checks as a data manager meets them, on a made-up trial."""

import json
from datetime import timedelta

import pytest
from click.testing import CliRunner

from rose_monitor import clock, conduct
from rose_monitor.cli.checks import checks as command
from rose_monitor.conduct.patients import checks
from rose_monitor.conduct.patients.entry import tumour_size
from rose_monitor.errors import NotPermittedError
from rose_monitor.store.records import findings
from tests.support.postgres import both_databases

CHECKS, SEPSIS = "/trials/T/checks", {"term": "<b>Sepsis</b>", "date": "2025-02-01"}


@pytest.fixture
def site(new_site):
    """L1 has a serious event with no outcome, and Y1 a PR that the sizes do not bear out."""
    served = new_site()
    trial = served.trial
    for patient, place, response in (("L1", "Leeds", "PD"), ("Y1", "York", "PR")):
        trial.enroll(patient, arm="low", date="2025-01-10", site=place)
        trial.outcome(patient, response=response, date="2025-03-01")
    trial.adverse("L1", grade=3, serious=True, **SEPSIS)
    for day, size in (("2025-01-08", 100), ("2025-03-01", 87)):
        tumour_size(trial.db, "T", "Y1", date=day, size=size)
    return served


def states(site):
    return [(e.patient, e.state) for e in checks.checks(site.trial.db, "T").findings]


def logged(site):
    return [each.subject for each in site.trial.audit() if each.action == "patients"]


@both_databases
def test_one_click_on_home_raises_one_query_and_a_closed_one_is_let_be(site):
    manager = site.as_("manager")
    home, other_tab = manager.get("/"), manager.get("/")
    assert "Data checks with no query yet (2)" in home.text
    assert "Nothing is waiting" not in home.text
    home = home.send("Raise query")
    assert (home.path, "Query 1 of L1 is raised." in home.text) == ("/", True)
    assert "Data checks with no query yet (1)" in home.text
    assert "already has query 1 of L1" in other_tab.send("Raise query").text
    assert (
        "The serious event “<b>Sepsis</b>” (2025-02-01) has no outcome. Please record it, even if "
        "the event is ongoing. [Check: serious-event 2025-02-01 <b>Sepsis</b>]"
    ) in site.as_("leeds").get("/").text
    assert "Sepsis" not in site.as_("york").get("/").text
    manager.get(CHECKS).follow("Query 1 is open").send("Send", step="closed", text="Lost")
    assert "Sepsis" not in manager.get("/").text
    assert "Settled by a query that was closed (1)" in manager.get(CHECKS).text
    assert states(site) == [("L1", "closed"), ("Y1", "new")]
    assert conduct.verify(site.trial.db).ok


def test_a_finding_goes_when_its_record_is_mended(site):
    manager = site.as_("manager")
    before = manager.get(CHECKS)
    site.trial.adverse("L1", outcome="recovered", **SEPSIS)
    assert "no such finding now" in before.send("Raise query").text
    assert states(site) == [("Y1", "new")]


def test_a_query_raised_by_hand_settles_nothing(site):
    site.as_("manager").get("/trials/T/patients/L1/queries").send("Raise the query", text="Well?")
    assert "Query 2 of L1 is raised." in site.as_("manager").get("/").send("Raise query").text


def test_only_one_patients_page_names_a_response_and_no_query_does(site):
    manager, figures = site.as_("manager"), "PR, but the sum of 87 mm is -13.0%"
    one = manager.get(CHECKS).follow("Y1")
    assert figures in one.text
    one.send("Raise query")
    for page in (manager.get(CHECKS), manager.get("/"), site.as_("york").get("/")):
        assert "The overall response on 2025-03-01" in page.text
        assert not any(each in page.text for each in ("PR", "87", "240 mg"))
    assert logged(site) == []


@pytest.mark.parametrize("name", ["leeds", "stats", "chair", "sponsor"])
def test_no_other_role_has_the_checks(site, name):
    visitor = site.as_(name)
    assert (visitor.get(CHECKS).status, "Sepsis" in visitor.get("/").text) == (403, False)
    (person,) = (each for each in conduct.users(site.trial.db) if each.name == name)
    with pytest.raises(NotPermittedError):
        checks.checks(site.trial.db.as_person(person), "T")


def test_a_scan_falls_due_and_an_amendment_moves_it_with_no_new_entry_for_the_patient(site):
    site.trial.enroll("L2", arm="high", date=clock.today() - timedelta(84))
    assert ("L2", "new") not in states(site)
    site.trial.amend(endpoint={"window_days": 83})
    assert ("L2", "new") in states(site)


def test_only_patients_who_have_changed_are_checked_again(site, monkeypatch):
    states(site)
    checked, real = [], findings.doubts
    monkeypatch.setattr(findings, "doubts", lambda e, rules: checked.append(e.id) or real(e, rules))
    site.trial.correct("Y1", values={"patient": "Y2"}, reason="Mistyped")
    assert states(site) == states(site) == [("L1", "new"), ("Y2", "new")]
    assert checked == ["Y2"]
    site.trial.correct("Y2", void=True, reason="Another trial's")
    assert states(site) == [("L1", "new")]


@pytest.mark.slow
def test_home_leaves_many_patients_to_a_worker_and_then_keeps_its_findings(site, monkeypatch):
    monkeypatch.setattr(checks, "MOST_CHECKED_AT_ONCE", 1)
    manager = site.as_("manager")
    home = manager.get("/")
    assert "Sepsis" not in home.text
    assert "have 2 findings" in home.follow("Run the data checks on 2 patients").text
    assert "Data checks with no query yet (2)" in manager.get("/").text


def test_long_lists_come_in_parts(site):
    rows = (f"P{n:02},high,2025-01-10" for n in range(51))
    site.trial.load("\n".join(["patient,arm,enrolled", *rows]), reason="More than planned")
    listing = site.as_("manager").get("/").follow("See all 53")
    rest = listing.follow("See the next ones")
    assert [[e in page.text for e in ("P49", "P50")] for page in (listing, rest)] == [
        [True, False],
        [False, True],
    ]
    assert rest.send("Raise query").path == rest.path


def test_at_the_terminal_the_list_is_closed_and_the_count_is_open(site):
    def run(*arguments):
        return (
            CliRunner().invoke(command, ["T", *arguments, "--db", str(site.trial.location)]).output
        )

    assert (checks.new_findings(site.trial.db, "T"), logged(site)) == (2, [])
    manager = site.as_("manager")
    manager.get("/").send("Raise query")
    text = run()
    assert text.startswith("CLOSED. T: The data checks have 1 finding with no query yet.")
    assert "ongoing. Query 1 is open." in text
    assert "- Y1 at York: The overall response on 2025-03-01" in text
    (finding,) = json.loads(run("Y1", "--json"))["findings"]
    assert finding["figures"].startswith("PR, but the sum of 87 mm")
    assert (finding["reference"], finding["state"]) == ("response 2025-03-01", "new")
    assert logged(site) == ["data checks", "Y1"]
    manager.get(CHECKS).follow("Query 1 is open").send("Send", step="closed", text="Lost")
    assert "Left out because their queries were closed: 1." in run()

"""No kept report passes for current once something has overtaken it."""

import hashlib
import shutil
from datetime import timedelta
from pathlib import Path

import pytest

from rose_monitor import Database, RoseError, clock, conduct
from rose_monitor.access.credentials import Proof
from rose_monitor.conduct.reports import releases
from rose_monitor.store.records import changes
from tests.released import stories
from tests.support.protocols import fixed
from tests.support.web import PASSWORD, hire

CUTOFF, CLOSED, SIGN = "2025-03-10", "/trials/T/closed-reports", "Sign and release it"
THREE_LOOKS = fixed((2, 2, 0.5), (3, 3, 0.3), (4, 4, 0.1))


@pytest.fixture(autouse=True)
def _no_typesetting(monkeypatch):
    """Making a PDF takes seconds, and nothing here reads one."""

    def stand_in(document, **_):
        return hashlib.sha256(repr(document).encode()).digest(), []

    monkeypatch.setattr(releases, "report_bytes", stand_in)


@pytest.fixture
def site(new_site):
    served = new_site()
    served.trial.add("PD PD", "PR PR").look("interim", cutoff=CUTOFF)
    hire(served.trial, "stats")
    return served


def draft(site, kind, **which):
    return releases.draft_release(site.trial.db, "T", kind, **which)


def sign(db, trial, entry, name="stats", password=PASSWORD):
    person = next(each for each in conduct.users(db) if each.name == name)
    releases.release(db.as_person(person), trial, entry, proof=Proof(password))
    return entry


def release(site, kind, **which):
    return sign(site.trial.db, "T", draft(site, kind, **which))


def file_name(reader, entry):
    return reader.get(f"{CLOSED}/{entry}.pdf").response.headers["Content-Disposition"].split("=")[1]


CHANGES = {
    "amended, to version 2": lambda t: t.amend(analysis={"not_evaluable": "exclude"}),
    "corrected or added": lambda t: t.correct("H2", values={"response": "PD"}, reason="Misread"),
    "up to its cut-off": lambda t: t.event("L1", "death", date="2025-03-10"),
    "data up to its": lambda t: t.correct("L1", void=True, reason="Another trial's"),
    "a decision has been recorded": lambda t: t.decide("continue", reason="x"),
}


@pytest.mark.slow
@pytest.mark.parametrize("why", CHANGES)
def test_a_draft_that_went_out_of_date_while_it_was_read_is_not_released(site, why):
    stats, entries = site.as_("stats"), [draft(site, kind) for kind in ("interim", "status")]
    forms = [stats.get(f"{CLOSED}/{entry}") for entry in entries]
    CHANGES[why](site.trial)
    for entry, form in zip(entries, forms, strict=True):
        refused = form.send(SIGN, password=PASSWORD)
        assert (refused.status, why in refused.text, SIGN in refused.text) == (409, True, False)
        assert file_name(stats, entry).startswith("OUT-OF-DATE_DRAFT")
        with pytest.raises(RoseError, match=why):
            sign(site.trial.db, "T", entry)
    assert stats.get("/trials/T/reports").text.count("Draft, out of date") == 2
    assert "Replace the out-of-date draft: interim look" in stats.get("/").text
    assert "None has been released" in site.as_("chair").get("/trials/T/reports").text
    assert releases.one_release(site.trial.db, "T", release(site, "interim")).obstacle is None


def test_a_correction_while_the_report_is_being_made_is_noticed(site, monkeypatch):
    def slowly(document, **_):
        CHANGES["corrected or added"](site.trial)
        return b"A report", []

    monkeypatch.setattr(releases, "report_bytes", slowly)
    with pytest.raises(RoseError, match="corrected or added"):
        release(site, "interim")


@pytest.mark.slow
def test_a_release_stays_current_until_what_it_reports_changes(site):
    entry, chair = release(site, "interim"), site.as_("chair")
    site.trial.outcome("H2", response="PD", date="2025-06-01")
    site.trial.enroll("Later", arm="low", date="2025-06-01")
    site.trial.decide("continue", reason="x")
    assert "State Released Made" in chair.get(f"{CLOSED}/{entry}").text
    assert file_name(chair, entry) == "T_Interim_look_CLOSED.pdf"

    site.trial.correct("H1", values={"response": "PD"}, reason="Misread")
    form = chair.get("/trials/T/decisions/record")
    check = form.send("Continue", decision="select-high", reason="x")
    for shown in (*map(chair.get, ("/", "/trials/T/reports", f"{CLOSED}/{entry}")), check):
        assert "ut of date: data up to its cut-off" in shown.text
        assert not any(each in shown.text for each in ("H1", "Misread"))
    assert file_name(chair, entry).startswith("OUT-OF-DATE_T")
    assert not any("of date" in site.as_("sponsor").get(e).text for e in ("/", "/trials/T/reports"))


def test_a_late_decision_on_an_earlier_look_puts_a_release_out_of_date(site):
    site.trial.look("final", reason="Early")
    entry = release(site, "final")
    site.trial.decide("continue", look=1, reason="Recorded late")
    assert "a decision" in releases.one_release(site.trial.db, "T", entry).outdated


def test_the_lists_miss_no_change_and_read_each_changed_patient_once(site, monkeypatch):
    def outdated():
        read.clear()
        return bool(releases.releases(site.trial.db, "T")[0].outdated)

    read, changed = set(), changes._changed
    monkeypatch.setattr(changes, "READ_TOGETHER", 4)
    monkeypatch.setattr(changes, "_changed", lambda *e: read.update(e[2]) or changed(*e))
    release(site, "interim")
    site.trial.add("PD PD PD", "PR PR PR", enrolled="2025-04-01", assessed="2025-05-01")
    assert [(outdated(), len(read)) for _ in range(2)] == [(False, 6), (False, 0)]
    site.trial.correct("H2", values={"response_date": "2025-07-01"}, reason="The wrong month")
    assert [(outdated(), len(read)) for _ in range(2)] == [(True, 1), (True, 0)]
    site.trial.correct("H2", values={"response_date": CUTOFF}, reason="It was right")
    assert not outdated()


def test_a_new_report_of_a_look_whose_data_have_changed_says_so_wherever_it_is_offered(site):
    site.trial.correct("H2", values={"response": "PD"}, reason="Misread")
    entry, chair, told = release(site, "interim"), site.as_("chair"), "as the look froze them"
    form = chair.get("/trials/T/decisions").follow("Record a decision")
    check = form.send("Continue", decision="continue", reason="To see more")
    assert all(told in e.text for e in (chair.get("/"), chair.get(f"{CLOSED}/{entry}"), check))
    assert "its look's data have since changed" in chair.get("/trials/T/reports").text
    assert "changed" not in site.as_("sponsor").get("/trials/T/reports").text
    site.trial.analyze("interim", redo=True, reason="With the correction")
    release(site, "interim")
    assert told not in chair.get("/").text


def test_the_newest_status_is_the_latest_day_s_whichever_was_released_first(site, monkeypatch):
    later, yesterday = release(site, "status"), clock.today() - timedelta(1)
    monkeypatch.setattr(clock, "today", lambda: yesterday)
    earlier = release(site, "status")
    newest = {each.entry: each.newest for each in releases.releases(site.trial.db, "T")}
    assert newest == {earlier: later, later: None}


def test_a_newer_report_of_a_look_supersedes_the_older_under_any_name(site):
    old, chair = release(site, "interim"), site.as_("chair")
    site.trial.amend(design=THREE_LOOKS)
    new = draft(site, "interim", look=1)
    before = chair.get(f"{CLOSED}/{old}")
    assert ("Out of date: the protocol" in before.text, "newest" in before.text) == (True, False)
    sign(site.trial.db, "T", new)
    page = chair.get(f"{CLOSED}/{old}")
    assert "Superseded: a newer report has taken its place. Do not decide" in page.text
    assert file_name(chair, old) == "SUPERSEDED_T_Interim_look_CLOSED.pdf"
    newest = page.follow("Go to the newest report")
    assert (newest.title, "Superseded" in newest.text) == (
        "Closed report: first interim look",
        False,
    )
    assert chair.get("/").text.count("Read the") == 1


def test_a_newer_protocol_supersedes_its_report(site):
    entry, chair = release(site, "protocol"), site.as_("chair")
    site.trial.amend(design=THREE_LOOKS)
    page = chair.get(f"{CLOSED}/{entry}")
    assert "Superseded: the protocol has since been amended, to version 2" in page.text
    assert file_name(chair, entry).startswith("SUPERSEDED")
    assert "Version 2 (in force)" in page.follow("Go to the protocol in force").text


def test_a_status_of_an_earlier_day_is_simply_earlier(site, monkeypatch):
    first, second = release(site, "status"), release(site, "status")
    today = clock.today()
    monkeypatch.setattr(clock, "today", lambda: today + timedelta(1))
    site.trial.correct("H2", values={"site": "York"}, reason="Moved")
    third, chair = release(site, "status"), site.as_("chair")
    assert "Superseded" in chair.get(f"{CLOSED}/{first}").text
    earlier = chair.get(f"{CLOSED}/{second}")
    assert ("of an earlier day" in earlier.text, "Superseded" in earlier.text) == (True, False)
    assert file_name(chair, second) == f"T_Trial_status_{today}_CLOSED.pdf"
    assert earlier.follow("Go to the newest report").path == f"{CLOSED}/{third}"


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite", "postgres"])
def test_a_draft_is_discarded_for_good(site, new_location, backend):
    older, newer, stats = draft(site, "interim"), draft(site, "interim"), site.as_("stats")
    assert "cannot be released" in stats.get(f"{CLOSED}/{older}").text
    form = stats.get(f"{CLOSED}/{newer}").follow("Discard this draft")
    for _ in range(2):
        assert form.send("Discard the draft").text.count("Interim look 20") == 1
    assert [each.action for each in site.trial.audit()].count("discard") == 1
    assert file_name(stats, newer).startswith("DISCARDED")
    assert site.as_("chair").get(f"{CLOSED}/{newer}").status == 404
    sign(site.trial.db, "T", older)
    assert (
        "has been released" in stats.get(f"{CLOSED}/{older}/discard").send("Discard the draft").text
    )

    conduct.backup(site.trial.db, "b")
    conduct.restore(restored := Database(new_location(backend)), "b")
    assert conduct.verify(restored).ok
    assert releases.releases(restored, "T") == releases.releases(site.trial.db, "T")
    with pytest.raises(RoseError, match="it was discarded"):
        sign(restored, "T", newer)


@pytest.mark.slow
def test_a_report_that_release_0_2_0_kept_is_matched_by_what_it_reports():
    db = Database(shutil.copyfile(Path(stories.__file__).parent / "0.2.0/rose.db", "rose.db"))
    conduct.upgrade(db)
    (old,) = releases.releases(db, "EVIDENCE")
    assert releases.one_release(db, "EVIDENCE", old.entry).obstacle is None
    conduct.correct(db, "EVIDENCE", "E0", values={"site": "York"}, reason="Moved")
    assert releases.one_release(db, "EVIDENCE", old.entry).outdated
    new = releases.draft_release(db, "EVIDENCE", "final")
    sign(db, "EVIDENCE", new, "statistician", stories.PASSWORD)
    found = releases.one_release(db, "EVIDENCE", old.entry)
    assert (found.superseded, found.newest) == ("a newer report has taken its place", new)


@pytest.mark.slow
def test_preparing_a_look_s_report_starts_from_that_look(site):
    site.trial.look("final", cutoff=CUTOFF, reason="Early")
    for cutoff in ("2025-06-01", "2025-07-01"):
        site.trial.analyze("update", cutoff=cutoff)
    stats = site.as_("stats")
    for which in ("interim-1", "final", "update-1"):
        form = stats.get(f"/trials/T/looks/held/{which}").follow("Prepare its report for the board")
        assert form.form("Prepare it").values["which"] == which
    assert stats.get(f"{CLOSED}/prepare?which=x").form("Prepare it").values["which"] == "update-2"

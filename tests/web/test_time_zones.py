"""Each person's own day and times, on a record that is kept in UTC."""

import io
import re
from contextvars import copy_context
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from rose_monitor import clock, conduct
from rose_monitor.access.credentials import Proof
from rose_monitor.web import work
from rose_monitor.wording.people import time_text
from tests.support.postgres import both_databases
from tests.support.web import PASSWORD, hire, pdf_text

TOKYO, LOS_ANGELES = "Asia/Tokyo", "America/Los_Angeles"
A_TIME = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \S+"


@pytest.fixture
def stop_clock(monkeypatch):
    def at(*moment):
        monkeypatch.setattr(clock, "now", lambda: datetime(*moment, tzinfo=UTC))

    return at


def signed_in(site, name, zone):
    hire(site.trial, name)
    conduct.set_user(site.trial.db, name, time_zone=zone)
    return site.as_(name)


def sign(site, name):
    (person,) = (each for each in conduct.users(site.trial.db) if each.name == name)
    db = site.trial.db.as_person(person)
    conduct.decide(db, "T", "select-neither", reason="Too toxic", proof=Proof(PASSWORD))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("zone", "hour", "today", "tomorrow"),
    [(TOKYO, 23, "2026-04-01", "2026-04-02"), (LOS_ANGELES, 1, "2026-03-30", "2026-03-31")],
)
def test_today_is_offered_and_tomorrow_is_refused(site, stop_clock, zone, hour, today, tomorrow):
    stop_clock(2026, 3, 31, hour)
    person = signed_in(site, "leeds", zone)
    assert f'value="{today}"' in person.get("/trials/T/randomize").html
    form = person.get("/trials/T/patients/L1/withdraw")
    assert "in the future" in form.send("Record the withdrawal", date=tomorrow, reason="x").text
    form.send("Record the withdrawal", date=today, reason="x")
    (entry,) = (each for each in site.trial.audit(closed=True) if each.action == "withdraw")
    assert (today in entry.new.values(), entry.time) == (True, f"2026-03-31T{hour:02}:00:00Z")
    assert clock.as_shown(entry.time).tzinfo is UTC  # The zone ended with the request.


@pytest.mark.slow
def test_someone_behind_sees_a_patient_who_was_enrolled_tomorrow(site, stop_clock):
    stop_clock(2026, 3, 31, 23)
    form = signed_in(site, "leeds", TOKYO).get("/trials/T/randomize")
    sent = {"patient": "L2", "site": "Leeds", "date": "today", "stratum.ecog": "0"}
    form.visitor.post(form.path, {"csrf_token": form.visitor.token(), "step": "confirm", **sent})
    manager = signed_in(site, "manager", LOS_ANGELES)
    pages = manager.crawl(skip=r"\.pdf|/[LY]1|audit|account")
    assert {each.status for each in pages.values()} == {200}
    assert "2026-04-01" in pages["/trials/T/patients/L2"].text
    assert "3 of 8 planned patients" in pages["/trials/T/status"].text
    form = pages["/trials/T/patients/L2"].follow("Correct the details")
    assert "York" in form.send("Save the correction", site="York", reason="A slip").text
    assert site.trial.patients()[-1].site == "York"


@pytest.mark.slow
def test_every_time_on_a_page_is_in_the_readers_zone_and_a_document_stays_in_utc(site):
    chair = signed_in(site, "chair", TOKYO)
    sign(site, "chair")
    readers = chair, signed_in(site, "manager", TOKYO), signed_in(site, "admin", TOKYO)
    pages = [
        e for who in readers for e in who.crawl(skip=r"\.pdf|/[LH]\d+/|closed-status").values()
    ]
    times = [found for each in pages for found in re.findall(A_TIME, each.text)]
    assert {each.split()[-1] for each in times} == {"JST"}
    letter = next(href for each in pages for href in each.links.values() if "letter" in href)
    assert re.findall("UTC|JST", pdf_text(chair.get(letter))) == ["UTC"]


@pytest.mark.slow
def test_a_worker_and_the_page_that_waits_for_it_have_the_zone(site, monkeypatch):
    # A worker has the real clock. The first of these zones is always a day or two ahead.
    monkeypatch.setattr(work, "PATIENCE_SECONDS", 0)
    manager = signed_in(site, "manager", "Pacific/Kiritimati")
    day = datetime.now(ZoneInfo("Pacific/Kiritimati")).date()

    def preview():
        file = io.BytesIO(f"patient,arm,enrolled\nN1,low,{day}\n".encode()), "new.csv"
        return manager.get("/trials/T/import").send("Upload", file=file).send("Preview").text

    assert "future" not in preview()
    conduct.set_user(site.trial.db, "manager", time_zone="Etc/GMT+12")
    assert "future" in preview()
    sent = manager.get("/trials/T/verify").form("Verify now").values
    streamed = manager.post("/trials/T/verify", sent, headers={"Accept": "text/html"})
    assert ('class="waiting"' in streamed.html, "UTC-12, by manager" in streamed.text) == (
        True,
        True,
    )


@both_databases
def test_the_audit_filter_takes_the_readers_days_and_any_in_the_future(site, stop_clock):
    for minute, name in ((59, "before"), (0, "after")):
        stop_clock(2026, 3, 31, 15 - bool(minute), minute)
        conduct.add_user(site.trial.db, name)
    trail = signed_in(site, "admin", TOKYO).get("/people-audit")

    def found(**days):
        page = trail.send("Filter", **days)
        assert page.status == 200
        return re.findall(r"user (before|after)\b", page.text)

    assert found(until="2026-03-31") == ["before"]
    assert found(since="today", until="2026-04-01") == ["after"]
    assert found(until="2027-01-01") == found(until="9999-12-31") == ["after", "before"]
    assert found(since="9999-12-31") == []


@pytest.mark.parametrize(
    ("zone", "stamp", "shown"),
    [
        (None, "2026-03-08T10:00:00Z", "2026-03-08 10:00:00 UTC"),
        (LOS_ANGELES, "2026-03-08T09:59:59Z", "2026-03-08 01:59:59 PST"),
        (LOS_ANGELES, "2026-03-08T10:00:00Z", "2026-03-08 03:00:00 PDT"),
        ("America/Sao_Paulo", "2026-03-08T01:00:00Z", "2026-03-07 22:00:00 UTC-03"),
        ("Mars/Olympus", "2026-03-08T10:00:00Z", "2026-03-08 10:00:00 UTC"),
        (TOKYO, "altered", "altered"),
    ],
)
def test_a_time_names_its_zone(zone, stamp, shown):
    assert in_zone(zone, time_text, stamp) == shown


def test_a_day_whose_midnight_is_skipped_begins_when_the_clocks_change():
    assert in_zone("America/Santiago", clock.start_of, date(2025, 9, 7)) == "2025-09-07T04:00:00Z"


def in_zone(zone, function, argument):
    context = copy_context()
    context.run(clock.use_zone, zone)
    return context.run(function, argument)


def test_details_are_set_at_the_terminal_and_outlast_a_reset(site, rose, monkeypatch):
    monkeypatch.setenv("ROSE_DB", site.trial.location)
    rose("user add a --time-zone asia/tokyo")
    assert "Nothing changed" in rose(f"user set a --time-zone {TOKYO}").stdout
    rose("user reset a")
    changed = rose("user set a --full-name 'A new name' --json")["person"]
    assert (changed["full_name"], changed["time_zone"]) == ("A new name", TOKYO)
    assert site.trial.audit()[-1].old == {"full_name": "a", "time_zone": TOKYO, "email": None}
    for line, refusal in {
        "a": "Give --email, --full-name or --time-zone",
        "b --time-zone UTC": "no user b",
        "a --full-name ' '": "full name",
        "a --time-zone 'los angeles'": f"Did you mean {LOS_ANGELES}?",
        "a --time-zone Asia/Tokio": f"Did you mean {TOKYO}?",
        "a --time-zone EST": "no time zone EST",
    }.items():
        assert refusal in rose(f"user set {line}", code=1).stderr
    assert rose("user set a --time-zone '' --json")["person"]["time_zone"] is None
    assert conduct.verify(site.trial.db).ok


@pytest.mark.slow
def test_a_person_chooses_a_zone_and_only_another_renames_them(site):
    chair, admin = site.as_("chair"), site.as_("admin")
    form = chair.get("/account").follow("Choose your time zone")
    assert "Time zone America/Los Angeles" in form.send("Save it", time_zone=LOS_ANGELES).text
    sign(site, "chair")
    form = admin.get("/people/chair").follow("Change their details")
    renamed = form.send("Save them", full_name="A new name")
    assert (renamed.title, "America/Los Angeles" in renamed.text) == ("A new name", True)
    signed = chair.get("/trials/T/decisions").text
    assert ("Made-up chair" in signed, "A new name" in signed) == (True, False)
    own = admin.get("/people/admin/details")
    assert "cannot rename yourself" in own.send("Save them", full_name="Made-up chair").text
    assert TOKYO in own.send("Save them", time_zone=TOKYO).text

"""Addresses, the pages of the queue, and that nothing open shows an alert."""

import re

import pytest

from rose_monitor import clock, conduct
from rose_monitor.conduct.mail.queue import closed_mail_queue
from rose_monitor.conduct.mail.sending import Courier
from rose_monitor.conduct.upkeep.oversight import search_people_audit
from rose_monitor.errors import EntryError
from rose_monitor.mail.relay import Relay
from rose_monitor.store.audit.search import AuditFilter
from tests.mail.events import URL, ask, count_watched, notify
from tests.support.postgres import both_databases


@pytest.mark.slow
@both_databases
def test_an_address_is_set_audited_and_taken_away(trial, rose):
    db = f"--db {trial.location}"
    rose(f"user add new --email first.o\\'name+rose@example.org {db}")
    rose(f"user reset new {db}")
    assert "first.o'name+rose@example.org" in rose(f"user list {db}").output
    changed = rose(f"user set new --email ' second@example.org ' --json {db}")
    assert changed["person"]["email"] == "second@example.org"
    entry = search_people_audit(trial.db, AuditFilter())[0]
    assert (entry.old["email"], entry.new["email"]) == (
        "first.o'name+rose@example.org",
        "second@example.org",
    )
    assert rose(f"user set new --full-name Other --json {db}")["person"]["email"]
    assert rose(f"user set new --email '' --json {db}")["person"]["email"] is None
    assert conduct.verify(trial.db).ok


def test_only_one_plain_address_is_taken(trial):
    head = trial.head()
    for text in (
        "a@example.org\r\nBcc: b@example.org",
        "a@example.org, b@example.org",
        "Name <a@example.org>",
        "=?utf-8?q?=0A?=@example.org",
        "a@example",
        "a..b@example.org",
        "é@example.org",
        f"{'a' * 250}@example.org",
    ):
        with pytest.raises(EntryError, match="is not an email address"):
            conduct.set_user(trial.db, "leeds", email=text)
        with pytest.raises(EntryError, match="is not an email address"):
            conduct.add_user(trial.db, "new", email=text)
    assert trial.head() == head


@pytest.mark.slow
def test_an_admin_sets_addresses_and_sees_the_queue(site, new_mailbox):
    admin = site.as_("admin")
    form = admin.get("/new-person")
    refused = form.send("Add the person", name="new", full_name="New", email="new@")
    assert "'new@' is not an email address" in refused.text
    refused.send("Add the person", email="new@example.org")
    assert "new@example.org" in admin.get("/people/new").text
    admin.get("/people/york/details").send("Save them", email="")
    assert "leeds@example.org" in site.as_("leeds").get("/account").text
    shown = admin.get("/people").follow("Mail").text
    assert "No mail is being sent" in shown
    assert "There is no email address for york." in shown
    new_mailbox().stop()
    ask(site.trial)
    notify(site.trial)
    shown = admin.get("/mail").text
    assert "The mail server cannot be reached." in shown
    assert re.search(r"Failed attempts leeds 20", shown)
    assert "query" not in shown


@pytest.mark.slow
@pytest.mark.parametrize("trouble", [None, "down", "refusing"])
def test_all_that_an_admin_sees_is_the_same_with_an_alert_or_a_due_look_as_without(
    new_site, mailbox, rose, caplog, monkeypatch, wait, trouble
):
    start, seen, waiting_or_sent = clock.now(), [], []
    if trouble == "down":
        mailbox.stop()
    if trouble == "refusing":
        mailbox.refusals = {f"{e}@example.org": "450 Later" for e in ("chair", "member", "stats")}
    for has_news in (False, True):
        monkeypatch.setattr(clock, "now", lambda: start)
        caplog.clear()
        site = new_site()
        trial, admin, shown = site.trial, site.as_("admin"), []
        server = Courier(trial.db, Relay.configured(), URL)
        server.make_round()
        count_watched(trial, alert=has_news)
        trial.add("PD PD", "PR PD" if has_news else "PR -")
        head = trial.head()
        for _ in range(3):
            wait(minutes=2)
            server.make_round()
            shown.append(admin.get("/mail").without_tokens())
        command, code = f"notify --db {trial.location}", int(trouble == "down")
        shown += rose(command, code).output, rose(f"{command} --json", code)
        seen.append((shown, [e.getMessage() for e in caplog.records if e.name.startswith("rose")]))
        assert trial.head() == head
        waiting_or_sent.append(len(mailbox.take()) + len(closed_mail_queue(trial.db, "T").waiting))
    assert waiting_or_sent == [0, 6]
    assert seen[0] == seen[1]


@pytest.mark.slow
def test_the_unblinded_see_who_has_not_been_reached(site, mailbox):
    mailbox.refusals["chair@example.org"] = "550 No such mailbox"
    conduct.set_user(site.trial.db, "member", email="")
    count_watched(site.trial, alert=True)
    notify(site.trial)
    shown = site.as_("stats").get("/trials/T/closed-status").follow("Mail about alerts and looks")
    assert shown.is_closed
    assert "There is no email address for member." in shown.text
    assert re.search(r"chair .* refused this address \(code 550\). 1", shown.text)
    assert site.trial.audit()[-1].subject == "the mail that is waiting"
    for name in ("manager", "sponsor", "admin"):
        assert site.as_(name).get("/trials/T/closed-mail").status in (403, 404)

"""Each kind of news reaches those whom the manual names, and says nothing of the trial."""

import re
from datetime import UTC, datetime

import pytest

from rose_monitor import clock, conduct
from rose_monitor.access.credentials import Proof
from rose_monitor.conduct.looks.decisions import decisions, sign_decision
from rose_monitor.conduct.mail.queue import mail_queue, unheard_alerts
from rose_monitor.conduct.patients.queries import query
from rose_monitor.conduct.people.sessions import sign_in
from rose_monitor.conduct.reports.releases import draft_release, release
from rose_monitor.errors import EntryError, IdentityError
from rose_monitor.mail.topics import Topic
from rose_monitor.store.records import mail
from tests.mail.events import QUERY, THE_UNBLINDED, URL, ask, count_watched, notify, signed_in
from tests.support.outside import drop_triggers, sql
from tests.support.postgres import both_databases
from tests.support.protocols import protocol_text
from tests.support.web import PASSWORD, hire

PROOF = Proof(PASSWORD)


def told(trial, mailbox):
    notify(trial)
    return mailbox.take()


@pytest.mark.slow
@both_databases
def test_a_query_goes_to_the_patients_site_alone_with_a_link_and_no_data(trial, mailbox):
    number = ask(trial, "Was it really a PR?\nBcc: other@example.org")
    assert notify(trial).sent == 1
    (message,) = mailbox.messages
    assert message.get_content().splitlines() == [
        "A query has been raised in T. Please sign in to see it:",
        "",
        f"{URL}/trials/T/queries",
        "",
        "This message is from rose-monitor, which puts no trial data in mail.",
    ]
    assert mailbox.take() == [("leeds", QUERY)]
    query(trial.db, "T", "A", "answered", text="Yes", number=number)
    assert told(trial, mailbox) == []
    query(trial.db, "T", "A", "raised", text="Are you sure?", number=number)
    assert told(trial, mailbox) == [("leeds", QUERY)]


@pytest.mark.slow
def test_a_decision_and_its_retraction(trial, mailbox):
    chair, member = signed_in(trial, "chair"), signed_in(trial, "member")
    conduct.decide(chair, "T", "select-neither", reason="Too toxic", proof=PROOF)
    made = [(name, "T: A decision has been made") for name in ("manager", "sponsor", "stats")]
    assert told(trial, mailbox) == sorted(
        [*made, ("member", "T: A decision awaits your signature")]
    )
    sign_decision(member, "T", decisions(member, "T")[0].entry, proof=PROOF)
    assert told(trial, mailbox) == []
    conduct.retract(member, "T", "decision", reason="A slip", proof=PROOF)
    assert told(trial, mailbox) == [
        (name, "T: A decision has been retracted")
        for name in ("chair", "manager", "sponsor", "stats")
    ]


@pytest.mark.slow
def test_a_name_given_at_the_terminal_has_signed_nothing(trial, mailbox):
    conduct.decide(trial.db.as_user("chair"), "T", "continue", reason="As minuted")
    assert [name for name, subject in told(trial, mailbox) if "signature" in subject] == [
        "chair",
        "member",
    ]


@pytest.mark.slow
def test_a_report_is_news_only_once_it_is_released(trial, mailbox):
    stats = signed_in(trial, "stats")
    entry = draft_release(stats, "T", "status")
    assert told(trial, mailbox) == []
    release(stats, "T", entry, proof=PROOF)
    assert told(trial, mailbox) == [
        (e, "T: A report has been released") for e in ("chair", "member")
    ]


@pytest.mark.slow
@both_databases
def test_an_alert_and_each_look_that_falls_due_read_alike_and_come_once(trial, mailbox):
    def words():
        notify(trial)
        bodies = {each.get_content() for each in mailbox.messages}
        assert mailbox.take() == THE_UNBLINDED
        return bodies

    trial.outcome("A", response="PD", date="2025-03-10")
    trial.add("PD", "PR")
    count_watched(trial, alert=False)
    assert told(trial, mailbox) == []
    count_watched(trial, alert=True)
    of_an_alert = words()
    trial.add("", "PD")
    assert words() == of_an_alert
    trial.add("PD", "PD")
    assert told(trial, mailbox) == []
    trial.look("interim")
    trial.retract("look", reason="Too soon")
    trial.look("interim")
    assert told(trial, mailbox) == []
    trial.add("PD", "PD")
    assert words() == of_an_alert


def test_a_look_that_falls_due_by_time_alone(new_site, mailbox, wait):
    trial = new_site(endpoint={"window_days": 60}, analysis={"interim_set": "followed"}).trial
    today = clock.today()
    trial.outcome("A", response="PR", date="2025-02-10")
    trial.add("PR", "PR PR", enrolled=today, assessed=today)
    assert told(trial, mailbox) == []
    wait(days=62)
    assert told(trial, mailbox) == THE_UNBLINDED


@pytest.mark.slow
def test_admins_are_told_of_a_lockout_once_an_hour(trial, mailbox, monkeypatch, wait):
    def guess(name, times):
        for _ in range(times):
            with pytest.raises(IdentityError):
                sign_in(trial.db, name, Proof("a wrong guess"))

    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 3, 1, 9, 10, tzinfo=UTC))
    warning = [("admin", "rose-monitor: There have been repeated failed sign-ins")]
    guess("chair", 4)
    assert told(trial, mailbox) == []
    guess("chair", 3)
    assert told(trial, mailbox) == warning
    guess("member", 5)
    assert told(trial, mailbox) == []
    wait(hours=1)
    guess("nobody", 5)
    assert told(trial, mailbox) == warning


def test_another_trials_people_and_those_who_have_left_get_nothing(trial, mailbox):
    conduct.register(trial.db, trial.write(protocol_text(trial={"id": "U", "title": "Another"})))
    hire(trial, "outsider", "board", trial_id="U")
    conduct.set_user(trial.db, "outsider", email="outsider@example.org")
    hire(trial, "unlisted", "board")
    count_watched(trial, alert=True)
    mailbox.stop()
    notify(trial)
    conduct.disable_user(trial.db, "chair")
    conduct.revoke(trial.db, "member", "board", trial="T")
    mailbox.start()
    assert told(trial, mailbox) == THE_UNBLINDED[2:]
    conduct.disable_user(trial.db, "chair", disabled=False)
    assert told(trial, mailbox) == []


def test_news_from_before_mail_was_set_up_goes_only_if_it_is_fresh(trial, new_mailbox, wait):
    trial.decide("continue", reason="Long ago")
    wait(days=2)
    ask(trial)
    wait(days=6)
    mailbox = new_mailbox()
    assert told(trial, mailbox) == [("leeds", QUERY)]
    ask(trial)
    wait(days=90)  # Once it is set up, nothing is too old.
    assert told(trial, mailbox) == [("leeds", QUERY)]


def test_what_was_not_stored_is_not_news(trial, mailbox):
    trial.decide("continue", reason="Only a check", dry_run=True)
    with pytest.raises(EntryError):
        ask(trial, " ")
    assert told(trial, mailbox) == []


@pytest.mark.slow
def test_no_entry_is_missed_between_two_reads(trial, mailbox, monkeypatch):
    monkeypatch.setattr(mail, "ENTRIES_A_READ", 2)
    for _ in range(5):
        ask(trial)
    assert told(trial, mailbox) == [("leeds", QUERY)] * 5


@pytest.mark.slow
def test_an_altered_entry_holds_up_no_other_mail(trial, mailbox):
    ask(trial)
    drop_triggers(trial.location)
    sql(trial.location, "UPDATE audit_entries SET new_value = '{' WHERE action = 'query'")
    sql(trial.location, "UPDATE protocol_versions SET document = '{'")
    count_watched(trial, alert=True)
    assert told(trial, mailbox) == THE_UNBLINDED


@pytest.mark.slow
@pytest.mark.parametrize("trial_id", ["Étude 1.2/~b", "=?utf-8?q?a=0D=0ABcc:_x@example.org?="])
def test_a_trials_id_adds_no_header_and_its_link_works(new_site, mailbox, trial_id):
    site = new_site(trial={"id": trial_id, "title": "Made up"})
    ask(site.trial)
    notify(site.trial)
    (message,) = mailbox.messages
    assert message["Subject"].replace("= ?", "=?") == f"{trial_id}: A query has been raised"
    assert set(message) == {
        *("From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted"),
        *("Content-Type", "Content-Transfer-Encoding", "MIME-Version"),
    }
    path = re.search(rf"{URL}(\S+)", message.get_content())[1]
    assert "Is the date right?" in site.as_("leeds").get(path).text


@pytest.mark.slow
def test_every_link_leads_to_a_page_that_its_readers_may_open(site):
    visitors = {each.name: (each, site.as_(each.name)) for each in conduct.users(site.trial.db)}
    for topic in Topic:
        path = re.search(rf"{URL}(\S+)", topic.words("T", URL)[1])[1]
        found = {
            v.get(path).status for person, v in visitors.values() if topic.reaches(person, "T")
        }
        assert found == {200}, topic


def test_a_warning_says_why_nobody_would_hear_of_an_alert(trial, new_mailbox, monkeypatch, wait):
    def warned():
        with trial.db.connected() as connection:
            return " ".join(unheard_alerts(connection, "T"))

    assert "nobody will be written to" in warned()
    new_mailbox()
    assert warned() == ""
    notify(trial)
    monkeypatch.delenv("ROSE_SMTP_URL")  # As at a terminal, while a server sends.
    assert warned() == ""
    for name in ("chair", "member", "stats"):
        conduct.set_user(trial.db, name, email="")
    assert "No statistician or board member of this trial has an email address" in warned()
    wait(days=2)
    assert "nobody will be written to" in warned()
    assert not mail_queue(trial.db).is_attended


ILD = {"id": "ild", "events": {"terms": ["Pneumonitis"]}, "at": 2}


@pytest.mark.slow
@both_databases
def test_the_entry_that_crosses_a_boundary_leads_to_one_message_each(new_site, mailbox):
    trial = new_site(watch=[ILD]).trial.add("- -", "-")
    for patient, expected in (("L1", []), ("H1", []), ("L2", THE_UNBLINDED), ("A", [])):
        trial.adverse(patient, term="Pneumonitis", grade=2, date="2025-02-01")
        assert (notify(trial).sent, mailbox.take()) == (0, expected)


@pytest.mark.slow
def test_locking_a_watch_warns_if_nobody_would_be_written_to(new_site, new_mailbox):
    def warns(locked):
        return any("nobody will be written to" in each for each in locked.warnings)

    assert warns(new_site(watch=[ILD]).trial.registered)
    trial = new_site().trial
    assert not warns(trial.registered)
    assert warns(trial.amend(watch=[ILD]))
    new_mailbox()
    assert not warns(trial.amend(watch=[ILD | {"at": 3}]))

"""Mail goes once, over verified TLS, and is never lost."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from sqlalchemy import make_url

from rose_monitor import Database, conduct
from rose_monitor.conduct.mail import sending
from rose_monitor.conduct.mail.queue import mail_queue
from rose_monitor.conduct.mail.sending import Courier
from rose_monitor.errors import MailError, StoreBusyError
from rose_monitor.mail.relay import Line, Relay
from rose_monitor.web import mailing
from tests.mail.events import QUERY, THE_UNBLINDED, URL, ask, count_watched, notify
from tests.support.mail_server import SENDER
from tests.support.outside import sql
from tests.support.postgres import both_databases
from tests.support.serving import serving

LEEDS = [("leeds", QUERY)]


def courier(trial):
    return Courier(Database(trial.location, "server"), Relay.configured(), URL)


def until(is_so):
    deadline = time.monotonic() + 90
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("tls", ["starttls", "implicit"])
def test_both_kinds_of_tls(trial, new_mailbox, rose, tls):
    mailbox = new_mailbox(tls)
    ask(trial)
    assert "Sent 1 message." in rose(f"notify --db {trial.location}").output
    assert (mailbox.messages[0]["From"], mailbox.take()) == (SENDER, LEEDS)
    assert rose(f"notify --db {trial.location} --json")["sent"] == 0


@pytest.mark.parametrize(
    ("tls", "fault", "said"),
    [
        (None, None, "does not offer TLS"),
        *((tls, e, "certificate") for tls in ("starttls", "implicit") for e in ("name", "trust")),
        ("starttls", "scheme", "did not agree on TLS"),
    ],
)
def test_no_password_or_mail_goes_without_verified_tls(
    trial, new_mailbox, rose, monkeypatch, tls, fault, said
):
    mailbox = new_mailbox(tls, certified="127.0.0.2" if fault == "name" else "127.0.0.1")
    if fault == "trust":
        monkeypatch.delenv("SSL_CERT_FILE")
    if fault == "scheme":
        monkeypatch.setenv("ROSE_SMTP_URL", mailbox.url.replace("smtp", "smtps"))
    ask(trial)
    assert said in rose(f"notify --db {trial.location}", 1).stderr
    assert (mailbox.logins, mailbox.messages, len(mail_queue(trial.db).waiting)) == ([], [], 1)


def test_a_wrong_password_is_not_repeated_even_if_the_server_quotes_it(
    trial, mailbox, rose, monkeypatch, caplog
):
    monkeypatch.setenv("ROSE_SMTP_URL", mailbox.url.replace("s3cret", "mistyped"))
    printed = rose(f"notify --db {trial.location}", 1).output
    courier(trial).make_round()
    logged = [each.getMessage() for each in caplog.records if each.name.startswith("rose")]
    stored = sql(trial.location, "SELECT * FROM sign_in_marks")
    for text in map(str, (printed, logged, stored)):
        assert "refused the name and password (code 535)" in text
        assert "mistyped" not in text
    assert "mistyped" in mailbox.logins[0]
    assert "mistyped" not in repr(Relay.configured())


@pytest.mark.parametrize(
    "url",
    [
        "rose:s3cret@127.0.0.1",
        "http://rose:s3cret@127.0.0.1",
        "smtp://rose:s3cret",
        "smtp://rose:12/s3cret@127.0.0.1",
        "smtp://rose:12#s3cret@127.0.0.1",
        "smtp://rose:s3cr[et@127.0.0.1",
        "smtp://rose:s3creté@127.0.0.1",
        "smtp://s3cret@127.0.0.1",
        "smtp://rose:s3cret@a..b",
        "smtp://rose:s3cret@",
    ],
)
def test_a_url_that_cannot_be_read_is_not_quoted(url):
    with pytest.raises(MailError, match="ROSE_SMTP_URL cannot be read") as refusal:
        Relay.at(url, SENDER)
    assert "s3cr" not in str(refusal.value)


def test_the_usual_ports():
    plain, implicit = (Relay.at(f"{e}://127.0.0.1", SENDER) for e in ("smtp", "smtps"))
    assert (plain.port, plain.login, implicit.port) == (587, None, 465)


def test_missing_or_wrong_settings_are_named(trial, new_mailbox, rose, monkeypatch):
    command = f"notify --db {trial.location}"
    assert "Set ROSE_SMTP_URL and ROSE_MAIL_FROM" in rose(command, 1).stderr
    new_mailbox()
    assert "cannot be the server's address" in rose(f"{command} --url example.org", 1).stderr
    monkeypatch.setenv("ROSE_MAIL_FROM", f"{SENDER}\nBcc: other@example.org")
    assert "ROSE_MAIL_FROM is not an email address" in rose(command, 1).stderr
    monkeypatch.delenv("ROSE_MAIL_FROM")
    for line in (command, f"serve --port 0 --db {trial.location}"):
        assert "ROSE_MAIL_FROM is not set" in rose(line, 1).stderr


@pytest.mark.slow
@both_databases
def test_an_outage_delays_mail_and_loses_none(trial, mailbox, wait):
    mailbox.stop()
    ask(trial)
    count_watched(trial, alert=True)
    head, failed = trial.head(), notify(trial)
    assert (failed.sent, failed.queue.problem) == (0, "The mail server cannot be reached.")
    assert [each.recipient for each in failed.queue.waiting] == ["leeds"]
    wait(days=30)
    mailbox.start()
    mended = notify(trial)
    assert (mended.sent, mended.queue.problem, mended.queue.waiting) == (1, None, ())
    assert mailbox.take() == sorted(LEEDS + THE_UNBLINDED)
    assert trial.head() == head


@pytest.mark.slow
def test_a_refused_address_holds_up_nobody_and_can_be_mended(trial, mailbox, rose, wait):
    def attempts_after(seconds):
        wait(seconds=seconds)
        server.make_round()
        return mail_queue(trial.db).waiting[0].attempts

    mailbox.refusals["leeds@example.org"], server = "550 No such mailbox", courier(trial)
    ask(trial)
    count_watched(trial, alert=True)
    assert [attempts_after(each) for each in (0, 0, 61, 61, 61)] == [1, 1, 2, 2, 3]
    assert mailbox.take() == THE_UNBLINDED
    assert "refused this address (code 550)" in rose(f"notify --db {trial.location}", 1).stdout
    conduct.set_user(trial.db, "leeds", email="mended@example.org")
    notify(trial)
    assert mailbox.take() == [("mended", QUERY)]


@pytest.mark.slow
@both_databases
def test_a_slow_mail_server_blocks_no_entry_and_a_second_sender_leaves_the_message(trial, mailbox):
    arrived, may_answer = Event(), Event()
    mailbox.on_message = lambda: (arrived.set(), may_answer.wait(60))
    ask(trial)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(notify, trial)
        try:
            assert arrived.wait(60)
            hasty = Database(trial.location, "tester", longest_wait=1)
            conduct.enroll(hasty, "T", "B", arm="high")
            assert courier(trial).deliver(retries_at_once=True) == 0
        finally:
            may_answer.set()
    assert (first.result().sent, mailbox.take()) == (1, LEEDS)


@pytest.mark.slow
@both_databases
def test_servers_that_race_send_each_message_once(trial, mailbox):
    for _ in range(6):
        ask(trial)
    with ThreadPoolExecutor() as pool:
        list(pool.map(Courier.make_round, [courier(trial) for _ in range(3)]))
    assert len({each["Message-ID"] for each in mailbox.messages}) == 6
    assert mailbox.take() == LEEDS * 6


@pytest.mark.slow
def test_a_message_whose_sender_died_is_sent_by_another(trial, mailbox, monkeypatch, wait):
    def die(*_):
        raise KeyboardInterrupt

    ask(trial)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(Line, "send", die)
        notify(trial)
    assert notify(trial).sent == 0
    wait(minutes=15)
    assert (notify(trial).sent, mailbox.take()) == (1, LEEDS)


def test_a_busy_database_does_not_make_a_message_go_twice(trial, mailbox, monkeypatch, wait):
    real, busy = sending.add_step, ["sent", "sent"]

    def add_step(connection, message, step, *rest):
        if step in busy:
            raise StoreBusyError(busy.pop())
        real(connection, message, step, *rest)

    monkeypatch.setattr(sending, "add_step", add_step)
    ask(trial)
    notify(trial)
    wait(hours=1)
    notify(trial)
    assert (busy, mailbox.take()) == ([], LEEDS)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["postgres"])
def test_the_daily_role_is_enough(trial, mailbox):
    sql(
        trial.location,
        "CREATE ROLE mail_daily LOGIN",
        "GRANT USAGE ON SCHEMA public TO mail_daily",
        "GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO mail_daily",
    )
    ask(trial)
    url = make_url(trial.location).set(username="mail_daily").render_as_string(hide_password=False)
    assert (conduct.notify(Database(url, "tester")).sent, mailbox.take()) == (1, LEEDS)


@pytest.mark.slow
def test_a_restored_database_has_the_addresses_and_sends_what_was_waiting(
    trial, mailbox, new_location
):
    ask(trial)
    mailbox.stop()
    notify(trial)
    conduct.backup(trial.db, "b")
    conduct.restore(restored := Database(new_location("sqlite"), "tester"), "b")
    mailbox.start()
    conduct.notify(restored)
    assert mailbox.take() == LEEDS
    assert conduct.verify(restored).ok


def test_a_servers_thread_outlives_a_fault_and_logs_no_value(trial, mailbox, monkeypatch, caplog):
    real, faults = (
        sending.queue_news,
        [ValueError("A: PR"), ValueError("A: PR"), StoreBusyError("")],
    )

    def queue_news(db):
        if faults:
            raise faults.pop()
        real(db)

    monkeypatch.setattr(sending, "queue_news", queue_news)
    monkeypatch.setattr(mailing, "PAUSE_SECONDS", 0.01)
    with mailing.sending_mail(courier(trial)):
        ask(trial)
        until(lambda: mailbox.messages)
    assert caplog.text.count("Sending mail failed: ValueError") == 1
    assert "A: PR" not in caplog.text


@pytest.mark.slow
@both_databases
def test_two_real_servers_send_what_a_terminal_without_the_settings_entered(
    trial, mailbox, monkeypatch
):
    with serving("--db", trial.location) as one, serving("--db", trial.location) as two:
        monkeypatch.delenv("ROSE_SMTP_URL")
        monkeypatch.delenv("ROSE_MAIL_FROM")
        ask(trial)
        count_watched(trial, alert=True)
        until(lambda: len(mailbox.messages) >= 4)
    assert all(
        one.address in e.get_content() or two.address in e.get_content() for e in mailbox.messages
    )
    assert mailbox.take() == sorted(LEEDS + THE_UNBLINDED)
    assert one.logged + two.logged == ""

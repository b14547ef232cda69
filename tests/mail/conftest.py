from datetime import timedelta

import pytest

from rose_monitor import clock, conduct
from tests.support.mail_server import SENDER, MailServer
from tests.support.protocols import SMALL
from tests.support.web import STAFF, Site, hire, quick_hashes  # noqa: F401


@pytest.fixture
def backend():
    return "sqlite"


@pytest.fixture
def new_mailbox(tmp_path, monkeypatch):
    """Starts a mail server, and sets up mail to use it and to trust it."""
    started = []

    def start(*arguments, **keywords):
        started.append(server := MailServer(tmp_path, *arguments, **keywords))
        server.start()
        monkeypatch.setenv("SSL_CERT_FILE", str(server.certificate))
        monkeypatch.setenv("ROSE_SMTP_URL", server.url)
        monkeypatch.setenv("ROSE_MAIL_FROM", SENDER)
        return server

    yield start
    for each in started:
        each.stop()


@pytest.fixture
def mailbox(new_mailbox):
    return new_mailbox()


@pytest.fixture
def new_site(new_trial, quick_hashes):  # noqa: F811
    """Everyone has an address. Patient A is at Leeds."""

    def staffed(**tables):
        trial = new_trial(design=SMALL, **tables)
        trial.enroll("A", arm="low", date="2025-01-10", site="Leeds")
        for name in STAFF:
            hire(trial, name)
            conduct.set_user(trial.db, name, email=f"{name}@example.org")
        return Site(trial)

    return staffed


@pytest.fixture
def site(new_site):
    return new_site()


@pytest.fixture
def trial(site):
    return site.trial


@pytest.fixture
def wait(monkeypatch):
    """Puts the clock forward, or back."""

    def move(**span):
        earlier = clock.now
        monkeypatch.setattr(clock, "now", lambda: earlier() + timedelta(**span))

    return move

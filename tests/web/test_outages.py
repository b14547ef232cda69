"""After the database, a worker or a server fails, the page says whether the form was stored."""

import io
import os
import signal
from datetime import timedelta

import pytest

from rose_monitor import Database, conduct
from rose_monitor.access.roles import Permission
from rose_monitor.store import commit_recovery
from rose_monitor.web import submissions, work
from rose_monitor.web.app import create_app
from rose_monitor.web.blocks import Form
from rose_monitor.web.forms import form_page
from rose_monitor.web.page import page
from rose_monitor.web.routing import ROUTES, Route
from rose_monitor.web.settings import Settings
from tests.store.proxy import Proxy
from tests.support.web import PASSWORD, Site

WHY = {"reason": "As agreed"}


def randomizing(site):
    check = site.as_("leeds").get("/trials/T/randomize").send("Continue", patient="N1")
    return check, "Randomize this patient", {}, lambda: len(site.trial.patients()) - 4


def holding(site):
    check = site.as_("stats").get("/trials/T/looks/hold").send("Preview it", cutoff="2025-04-01")
    return check, "Hold and freeze it", WHY, lambda: len(site.trial.status().looks)


def importing(site):
    file = io.BytesIO(b"patient,arm\nN1,low\n"), "a.csv"
    check = site.as_("manager").get("/trials/T/import").send("Upload", file=file).send("Preview")
    return check, "Confirm the import", {}, lambda: len(site.trial.patients()) - 4


@pytest.fixture
def site(new_site, monkeypatch):
    monkeypatch.setattr(commit_recovery, "PAUSES", (0,))
    monkeypatch.setattr(submissions, "SILENCE", timedelta(0))
    served = new_site()
    served.trial.add("PD PD", "PR PD")
    return served


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["postgres"])
@pytest.mark.parametrize(
    ("task", "arrives"),
    [(randomizing, True), (randomizing, False), (holding, True), (importing, True)],
)
def test_a_database_that_stops_during_the_commit(site, task, arrives):
    def stop(client, deliver):
        if arrives:
            deliver()
        proxy.is_down = True

    check, button, typed, stored = task(site)
    proxy = Proxy(site.trial.location, stop)
    proxy.is_armed = False  # A server commits as it starts.
    check.visitor.client.application = create_app(Database(proxy.location), Settings())
    proxy.is_armed = True
    doubt = check.send(button, **typed)
    assert (doubt.status, doubt.title, stored()) == (503, "It may have been stored", arrives)
    assert doubt.send("Send it again").title == "It may have been stored"
    assert check.visitor.client.get("/healthz").status_code == 503
    proxy.is_down = False
    assert check.visitor.client.get("/healthz").status_code == 200
    answer = doubt.send("Send it again")
    assert (answer.title, stored()) == ("It was stored" if arrives else "Randomized: N1", 1)
    if arrives and task is randomizing:
        dose = site.trial.patients(closed=True)[-1].dose
        assert f"The dose for N1 is {dose}" in answer.follow("See what is recorded").text
    proxy.close()


def dying(db, progress, stores):
    if stores:
        conduct.enroll(db, "T", "N1", arm="low", site="Leeds")
    os.kill(os.getpid(), signal.SIGTERM)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stores", "title", "accept"),
    [(True, "It was stored", "text/html"), (False, "Nothing was stored", "*/*")],
)
def test_a_worker_that_is_killed(site, monkeypatch, stores, title, accept):
    def view():
        deed = work.Work("Enrolling", dying, (stores,), lambda _: page("Done"))
        return form_page("Enroll", Form("Enroll"), lambda _: deed)

    monkeypatch.setattr(work, "PATIENCE_SECONDS", 0)
    route = Route("/dying", Permission.KEEP_ACCOUNT, ("GET", "POST"), view)
    monkeypatch.setitem(ROUTES, "test.dying", route)
    me = Site(site.trial).as_("leeds")
    answer = me.post("/dying", me.get("/dying").form("Enroll").values, headers={"Accept": accept})
    assert (answer.title, len(site.trial.patients()) - 4) == (title, stores)


def test_a_server_that_dies_between_the_commit_and_the_answer(site, monkeypatch):
    check, button, _, stored = randomizing(site)
    with monkeypatch.context() as dead:
        dead.setattr(submissions, "keep_answers", lambda *_: None)
        check.send(button)
    check.visitor.client.application = Site(site.trial).app
    answer = check.send(button)
    assert (answer.title, stored(), "mg" in answer.text) == ("It was stored", 1, False)
    assert answer.follow("See what is recorded").title == "Randomized: N1"


def test_a_server_that_dies_between_the_password_and_the_work(site, monkeypatch):
    form = site.as_("leeds").get("/account/password")
    new = dict.fromkeys(("new_password", "new_password_again"), "another made-up phrase")
    with monkeypatch.context() as dead:
        dead.setattr(submissions, "keep_answers", lambda *_: None)
        dead.setattr("rose_monitor.conduct.people.sessions.save_account", None)
        lost = form.send("Change password", password=PASSWORD, **new)
    assert (lost.title, PASSWORD in lost.html) == ("Nothing was stored", False)
    assert "is changed" in form.send("Change password", password=PASSWORD, **new).text

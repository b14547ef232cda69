"""From no database to a registered trial, with no protocol at the terminal."""

import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from rose_monitor import Database, conduct
from tests.support.protocols import protocol_text
from tests.support.web import PASSWORD, Site


def welcomed(site, name, invitation):
    form = site.visitor().get(re.search(r"/welcome/\S+", invitation)[0])
    form.send("Set password", new_password=PASSWORD, new_password_again=PASSWORD)
    return site.as_(name)


@pytest.mark.slow
@pytest.mark.usefixtures("quick_hashes")
@pytest.mark.parametrize("backend", ["sqlite", "postgres"])
def test_the_first_trial_is_registered_in_the_browser(rose, new_location, backend, monkeypatch):
    monkeypatch.setenv("ROSE_DB", location := new_location(backend))
    assert "--new-database" in rose("user add it-1", code=1).output
    assert not list(Path().glob("*.db"))
    invitation = rose("user add it-1 --new-database").output
    rose("user grant it-1 admin")
    site = Site(SimpleNamespace(db=Database(location, "tester")))
    admin = welcomed(site, "it-1", invitation)
    added = admin.get("/new-person").send("Add the person", name="ann", full_name="Made-up Ann")
    admin.get("/people/ann/grant").send("Grant the role", role="designer")
    assert admin.get("/register").status == 403

    form = welcomed(site, "ann", added.text).get("/").follow("Register a protocol")
    registered = form.send("Preview", source=protocol_text()).send("Register this trial")
    assert "Your role statistician" in registered.follow("Go to T").text
    assert conduct.verify(site.trial.db).ok


def test_a_designer_cannot_amend_a_trial_by_uploading_its_file(site):
    form = site.as_("designer").get("/register")
    refused = form.send("Preview", source=protocol_text(trial={"id": "T", "title": "Mine"}))
    assert (refused.status, "already registered" in refused.text) == (400, True)

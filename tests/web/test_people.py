"""People and roles, at the terminal and on the admin's pages."""

import pytest
from click.testing import CliRunner

from rose_monitor import RoseError, conduct
from rose_monitor.cli import main
from tests.support.web import PASSWORD, hire


def test_the_user_commands(site, rose, monkeypatch):
    monkeypatch.setenv("ROSE_DB", site.trial.location)
    added = CliRunner().invoke(
        main, ["user", "add", "a", "--password-stdin"], input=f"{PASSWORD}\n"
    )
    assert added.output == "Added a.\n"
    assert "sees no patients" in rose("user grant a coordinator --trial T").stderr
    rose("user grant a coordinator --trial T --site Leeds --site York")
    assert "Nothing changed" in rose("user grant a coordinator --trial T --site leeds").stdout
    rose("user revoke a coordinator --trial T --site York")
    assert rose("user list --json")[0]["grants"] == [
        {"role": "coordinator", "trial": "T", "sites": ["Leeds"]}
    ]
    assert "Y1" not in site.as_("a").get("/trials/T/patients").text
    for line, refusal in {
        "add A": "already a user",
        "add 'a b'": "cannot be a user name",
        "grant b board --trial T": "no user b",
        "grant a board": "Give --trial",
        "grant a board --trial U": "no trial U",
        "grant a admin --trial T": "no trial",
        "grant a board --trial T --site York": "Only a coordinator",
        "grant a sponsor --trial T": "both sponsor and coordinator",
        "revoke a board --trial T": "no such role",
    }.items():
        assert refusal in rose(f"user {line}", code=1).stderr
    assert "disabled" in rose("user disable a").stdout
    rose("user enable a")
    assert "/welcome/" in rose("user reset a").stdout
    actions = [each.action for each in site.trial.audit() if each.subject == "a"]
    assert actions == ["user", "grant", "grant", "revoke", "sign-in", "user", "user", "user"]
    assert conduct.verify(site.trial.db).ok


@pytest.mark.parametrize("role", ["coordinator", "data-manager", "statistician", "board"])
def test_a_sponsor_gets_no_role_that_would_unblind_them(site, role):
    hire(site.trial, "sponsor")
    with pytest.raises(RoseError, match="both sponsor"):
        conduct.grant(site.trial.db, "sponsor", role, trial="T")


def test_an_admins_day(site):
    people = site.as_("admin").get("/").follow("People")
    link = people.follow("Add a person").send(
        "Add the person", name="new", full_name="A new person"
    )
    assert "http://localhost/welcome/" in link.text
    person = (
        link.follow("Go to new")
        .follow("Grant a role")
        .send("Grant the role", role="coordinator", trial="T", site="Leeds\r\nYork")
    )
    assert "coordinator of T (Leeds, York)" in person.text
    assert "coordinator of T (York)" in person.follow("Revoke").send("Revoke", site="Leeds").text
    assert "/welcome/" in person.follow("Reset").send("Reset").text
    assert "new is disabled" in person.follow("Disable").send("Disable").text
    trail = people.follow("Sign-ins and changes").send("Filter", action="revoke").text
    assert ("sites from Leeds and York to York" in trail, "added" in trail) == (True, False)


def test_an_admin_grants_nothing_to_themselves_and_sees_no_trial_data(site):
    admin = site.as_("admin")
    refused = admin.get("/people/admin/grant").send(
        "Grant the role", role="statistician", trial="T"
    )
    assert (refused.status, "yourself" in refused.text) == (403, True)
    everything = " ".join(page.text for page in admin.crawl().values())
    assert not any(word in everything for word in ("L1", "240 mg", "A made-up trial"))

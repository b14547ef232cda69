"""Real servers: two on one database, one of them killed, and the demo."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError

import pytest
from pyotp import TOTP
from sqlalchemy import make_url

from rose_monitor import conduct
from tests.support.outside import finish, sql, start_python, start_rose
from tests.support.protocols import fixed
from tests.support.serving import Client, hidden_in, serving
from tests.support.web import PASSWORD, hire

pytestmark = pytest.mark.slow

PEOPLE, ENTRIES_EACH = 20, 6
ROOT = Path(__file__).parents[2]


def as_the_daily_role(location):
    page = (ROOT / "docs/reference/protection.md").read_text()
    grants = re.search(r"```sql\n(.*?)```", page, re.DOTALL)[1].replace("rose_user", "rose_server")
    sql(location, *filter(str.strip, grants.split(";")), "ALTER ROLE rose_server LOGIN")
    return make_url(location).set(username="rose_server").render_as_string(hide_password=False)


@pytest.mark.parametrize("backend", ["postgres"])
def test_twenty_people_on_two_servers_lose_nothing_when_one_is_killed(new_trial, quick_hashes):
    trial = new_trial(design=fixed((20, 20, 0.1)))
    for number in range(PEOPLE):
        hire(trial, f"site{number}", "coordinator", [f"Site {number}"])
    location, confirmed, doses, cut_off = as_the_daily_role(trial.location), [], {}, []
    halfway = threading.Event()

    def day_of(number):
        client, patient = Client(), f"P{number}"
        own, other = servers[number % 2].address, servers[1].address

        def either(request, path, *values):
            try:
                return request(own + path, *values)
            except HTTPError:
                raise
            except (OSError, HTTPException):  # The session carries over to the other server.
                cut_off.append(number)
                return request(other + path, *values)

        def send(path, **typed):
            return either(client.post, path, hidden_in(either(client.get, path)) | typed)

        send("/login", username=f"site{number}", password=PASSWORD)
        told = send(
            "/trials/T/randomize",
            step="confirm",
            patient=patient,
            site=f"Site {number}",
            date="2025-01-10",
        )
        if "It was stored" in told:
            told = client.get(f"{other}/trials/T/patients/{patient}/confirmation")
        doses[patient] = re.search(r"is (\d+ mg)", told)[1]
        for month in range(2, 2 + ENTRIES_EACH):
            day = f"2025-{month:02}-01"
            page = send(f"/trials/T/patients/{patient}/assessment", date=day, response="SD")
            assert re.search("Saved|It was stored", page)
            confirmed.append((patient, day))
            if len(confirmed) >= PEOPLE * ENTRIES_EACH // 3:
                halfway.set()

    with serving("--db", location) as first, serving("--db", location) as second:
        servers = first, second
        with ThreadPoolExecutor(PEOPLE) as pool:
            days = [pool.submit(day_of, number) for number in range(PEOPLE)]
            while not halfway.wait(0.1) and not all(each.done() for each in days):
                pass
            first.kill()
            for each in days:
                each.result()
    assert (len(confirmed), bool(cut_off), second.logged) == (PEOPLE * ENTRIES_EACH, True, "")
    entries = [each for each in trial.audit(closed=True) if each.action == "outcome"]
    assert sorted((each.new["patient"], each.new["date"]) for each in entries) == sorted(confirmed)
    assert all(e.authenticated and e.user == e.new["patient"].replace("P", "site") for e in entries)
    assert {each.patient: each.dose for each in trial.patients(closed=True)} == doses
    checked = conduct.verify(trial.db)
    assert (checked.ok, checked.warnings) == (True, ())


@pytest.mark.parametrize("backend", ["postgres"])
def test_a_form_sent_to_two_servers_at_once_is_done_once_and_answered_alike(trial, quick_hashes):
    hire(trial, "leeds")
    client = Client()

    def at_both(path, pattern, **typed):
        values = hidden_in(form := client.get(first.address + path)) | typed
        if "secret" in values:
            values["new_code"] = TOTP(re.search("<pre>(.*)</pre>", form)[1]).now()
        with ThreadPoolExecutor(4) as pool:
            pages = list(pool.map(lambda e: client.post(e.address + path, values), servers * 2))
        return {re.search(pattern, page, re.DOTALL)[1] for page in pages}

    with serving("--db", trial.location) as first, serving("--db", trial.location) as second:
        servers = first, second
        assert at_both("/login", "<h1>(.*?)<", username="leeds", password=PASSWORD) == {"Today"}
        typed = {"step": "confirm", "patient": "P", "site": "Leeds", "date": "2025-01-10"}
        doses = at_both("/trials/T/randomize", r"is (\d+ mg)", **typed)
        (codes,) = at_both("/account/codes", "recovery codes</h1>.*<pre>(.*?)<", password=PASSWORD)
    assert (doses, len(codes.split())) == ({each.dose for each in trial.patients(closed=True)}, 8)
    logged = sql(trial.location, "SELECT new_value FROM audit_entries WHERE subject = 'leeds'")
    counts = [str(logged).count(each) for each in ("authenticator set up", "failed")]
    assert (counts, first.logged + second.logged) == ([1, 0], "")


def test_the_demo_has_a_login_for_each_role_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with serving("--demo") as server:
        logins = re.findall(r"^  ([a-z-]+) +(\S+) +(\S+)$", server.printed, re.MULTILINE)
        assert [role for role, _, _ in logins] == [
            "coordinator",
            "data-manager",
            "statistician",
            "board",
            "sponsor",
            "designer",
            "admin",
        ]
        homes = [
            Client().send(f"{server.address}/login", username=name, password=word)
            for _, name, word in logins
        ]
    assert all("<h1>Today</h1>" in home for home in homes)
    assert ("made-up" in homes[0], "Open queries" in homes[0]) == (True, True)
    assert (server.address.startswith("http://127.0.0.1:"), list(tmp_path.iterdir())) == (True, [])


def test_a_server_that_cannot_start_says_why(trial):
    def refusal(*flags):
        return finish(start_rose("serve", *flags), code=1)

    assert "no database at rose.db" in refusal()
    assert "--allow-http" in refusal("--host", "0.0.0.0", "--db", trial.location)
    with serving("--db", trial.location) as server:
        assert "Cannot listen" in refusal(
            "--port", server.address.rpartition(":")[2], "--db", trial.location
        )


def test_the_server_leaves_heavy_libraries_to_its_workers(new_trial):
    trial = new_trial().add("PD PD", "PR PR")
    trial.look("interim")
    hire(trial, "stats")
    script = (
        "import sys; from rose_monitor import Database; from tests.support.web import *;"
        "me = Visitor(create_app(Database(sys.argv[1]), Settings()).test_client());"
        "me.get('/login').send('Sign in', username='stats', password=PASSWORD);"
        "print(len(me.crawl(skip='pdf')), *sys.modules)"
    )
    pages, *modules = finish(start_python("-c", script, trial.location, cwd=ROOT)).split()
    assert int(pages) > 20
    assert {"numpy", "scipy", "matplotlib", "weasyprint"}.isdisjoint(modules)

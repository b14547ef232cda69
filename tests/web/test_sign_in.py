"""Who gets in, and for how long."""

import re
from datetime import timedelta

import pyotp
import pytest

from rose_monitor import Database, RoseError, clock, conduct
from rose_monitor.access import credentials
from rose_monitor.web.settings import Settings
from tests.support.outside import sql
from tests.support.postgres import both_databases
from tests.support.web import PASSWORD, Site, hire

NEW = "another made-up phrase"


@pytest.fixture
def wait(monkeypatch):
    """Moves the clock on, from a moment at which it is otherwise stopped but for a tick a call."""
    now = [clock.now()]

    def tick():
        now[0] += timedelta(microseconds=1)
        return now[0]

    monkeypatch.setattr(clock, "now", tick)
    return lambda **span: now.__setitem__(0, now[0] + timedelta(**span))


def attempt(site, name, password=PASSWORD, **more):
    return site.visitor().get("/login").send("Sign in", username=name, password=password, **more)


def is_in(visitor):
    return visitor.get("/").title == "Today"


def test_a_real_hash_is_argon2id_at_64_mib():
    stored = credentials.hash_password(PASSWORD)
    assert stored.startswith("$argon2id$v=19$m=65536,")
    assert credentials.password_matches(stored, PASSWORD)


@both_databases
def test_a_person_sets_their_own_password_on_a_link_that_works_once(site, rose):
    link = rose(f"user add New --full-name 'A new person' --json --db '{site.trial.location}'")[
        "link"
    ]
    assert link.startswith("http://127.0.0.1:8000/welcome/")
    assert attempt(site, "new", "").status == 400
    form = site.visitor().get(link.partition("8000")[2])
    assert (
        "15 to"
        in form.send("Set password", new_password="x" * 14, new_password_again="x" * 14).text
    )
    assert "differ" in form.send("Set password", new_password=NEW, new_password_again=PASSWORD).text
    assert form.send("Set password", new_password=NEW, new_password_again=NEW).title == "Sign in"
    assert (
        "has been used"
        in form.send("Set password", new_password=PASSWORD, new_password_again=PASSWORD).text
    )
    assert "no role yet" in attempt(site, " NEW", NEW).text


def test_a_link_expires(site, wait):
    path = f"/welcome/{conduct.add_user(site.trial.db, 'new').token}"
    wait(hours=47)
    assert site.visitor().get(path).status == 200
    wait(hours=2)
    assert "expired" in site.visitor().get(path).text


@both_databases
def test_failures_are_throttled_alike_whether_or_not_the_name_exists(site, wait):
    hire(site.trial, "leeds")
    real, unreal = (
        [(page.status, page.text) for page in (attempt(site, name, "wrong") for _ in range(6))]
        for name in ("leeds", "nobody")
    )
    assert real == unreal
    assert [status for status, _ in real] == [400] * 5 + [429]
    assert attempt(site, "leeds").status == 429
    wait(minutes=16)
    assert attempt(site, "leeds").title == "Today"
    failures = [(e.subject, e.new) for e in site.trial.audit() if "failed" in (e.new or {})]
    said = [{"failed": "to sign in"}] * 4 + [{"failed": "to sign in", "then": "locked out"}]
    assert failures == [(name, each) for name in ("leeds", "an unknown name") for each in said]


def test_one_address_cannot_try_name_after_name(site, monkeypatch):
    monkeypatch.setattr("rose_monitor.conduct.people.identity.FAILURES_AN_ADDRESS", 3)
    assert [attempt(site, f"name{n}").status for n in range(4)] == [400, 400, 400, 429]


@pytest.mark.slow
@both_databases
def test_a_session_ends_after_thirty_idle_minutes_or_twelve_hours(site, wait):
    idle, busy = site.as_("leeds"), site.as_("leeds")
    for _ in range(24):
        wait(minutes=29)
        assert is_in(busy)
    assert not is_in(idle)
    wait(minutes=29)
    assert not is_in(busy)
    again = site.as_("leeds")
    wait(minutes=30)
    assert not is_in(again)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["sign out", "reset", "disable", "disable and enable", "change"])
def test_a_copied_cookie_dies_with_its_session(site, ending):
    person, thief = site.as_("leeds"), site.visitor()
    thief.client.set_cookie("rose", person.client.get_cookie("rose").value)
    assert is_in(thief)
    if ending == "sign out":
        assert person.get("/").send("Sign out leeds").title == "Sign in"
    elif ending == "change":
        form = person.get("/account/password")
        form.send("Change password", password=PASSWORD, new_password=NEW, new_password_again=NEW)
        assert is_in(person)
    elif ending == "reset":
        conduct.reset_user(site.trial.db, "leeds")
    else:
        conduct.disable_user(site.trial.db, "leeds")
        conduct.disable_user(site.trial.db, "leeds", disabled=ending == "disable")
    assert not is_in(thief)
    assert attempt(site, "leeds").status == (
        200 if ending in ("sign out", "disable and enable") else 400
    )


def test_a_revoked_role_is_gone_at_the_next_request(site):
    person = site.as_("leeds")
    assert person.get("/trials/T/patients/L1").status == 200
    conduct.revoke(site.trial.db, "leeds", "coordinator", trial="T", sites=["leeds"])
    assert person.get("/trials/T/patients/L1").status == 404


def test_a_form_sent_after_its_session_ended_loses_nothing(site, wait):
    person = site.as_("leeds")
    form = person.get("/trials/T/patients/L1/withdraw")
    wait(minutes=31)
    asked = form.send("Record the withdrawal", date="2025-02-01", reason='Moved <"far">\naway')
    assert (asked.status, site.trial.patients()[0].withdrawn) == (401, False)
    asked = asked.send("Sign in", username="leeds", password="A slip")
    saved = asked.send("Sign in", username="leeds", password=PASSWORD).send("Send it now")
    assert 'Moved <"far"> away' in saved.text
    assert site.trial.patients()[0].withdrawn


def test_what_one_person_typed_is_not_given_to_the_next(site, wait):
    hire(site.trial, "york")
    form = site.as_("leeds").get("/trials/T/patients/L1/withdraw")
    wait(minutes=31)
    asked = form.send("Record the withdrawal", date="2025-02-01", reason="Private")
    other = asked.send("Sign in", username="york", password=PASSWORD)
    assert (other.title, "Private" in other.html) == ("Today", False)


def test_a_form_from_before_a_new_sign_in_is_shown_back(site):
    person = site.as_("leeds")
    form = person.get("/trials/T/patients/L1/withdraw")
    person.get("/login").send("Sign in", username="leeds", password=PASSWORD)
    shown = form.send("Record the withdrawal", date="2025-02-01", reason="Moved away")
    assert (shown.status, "Moved away" in shown.text) == (400, True)


def set_up_codes(page):
    totp = pyotp.TOTP(page.form("Set it up").values["secret"])
    assert "not the code" in page.send("Set it up", new_code="000000x", password=PASSWORD).text
    shown = page.send("Set it up", new_code=totp.at(clock.now()), password=PASSWORD)
    return totp, re.findall(r"(?:[0-9a-f]{4}-){4}[0-9a-f]{4}", shown.text)


@both_databases
def test_codes_and_recovery_codes_work_once(site, wait):
    totp, recovery = set_up_codes(site.as_("leeds").get("/account/codes"))
    assert len(set(recovery)) == 8
    assert (
        attempt(site, "leeds").status
        == attempt(site, "leeds", code=totp.at(clock.now())).status
        == 400
    )
    wait(seconds=60)
    late = totp.at(clock.now() - timedelta(seconds=30))
    assert [attempt(site, "leeds", code=late).status for _ in range(2)] == [200, 400]
    assert attempt(site, "leeds", "wrong", code=recovery[0]).status == 400
    assert [attempt(site, "leeds", code=recovery[0].upper()).status for _ in range(2)] == [200, 400]


def test_a_server_can_require_codes(new_site):
    person = new_site({"require_codes": True}).as_("manager")
    forced = person.get("/trials/T/patients")
    assert forced.title == "Set up an authenticator"
    set_up_codes(forced)
    assert person.get("/trials/T/patients").title == "Patients"


def test_no_secret_is_in_the_audit_trail_an_export_or_a_log(site, caplog, monkeypatch):
    link = conduct.add_user(site.trial.db, "new").token
    person = site.as_("leeds")
    totp, recovery = set_up_codes(person.get("/account/codes"))
    attempt(site, PASSWORD, "typed in the wrong box")
    monkeypatch.setattr("rose_monitor.conduct.people.sessions.invited", lambda *_: int(link))
    assert site.visitor().get(f"/welcome/{link}").status == 500
    assert "sign_in.welcome failed: ValueError" in caplog.text
    site.trial.export("export.json")
    site.trial.audit(closed=True, file="audit.json")
    with open("export.json") as export, open("audit.json") as audit:
        shown = export.read() + audit.read() + caplog.text
    stored = str(
        sql(site.trial.location, "SELECT * FROM accounts")
        + sql(site.trial.location, "SELECT * FROM sign_in_marks")
    )
    with person.client.session_transaction() as session:
        for secret in (PASSWORD, link, recovery[0], session["token"]):
            assert secret not in shown + stored
    for secret in (totp.secret, "argon2", credentials.token_hash(link)):
        assert (secret in stored, secret in shown) == (True, False)


def test_the_audit_trail_tells_a_person_who_signed_in_from_a_name(site, rose):
    site.as_("leeds").get("/trials/T/patients/L1/withdraw").send(
        "Record the withdrawal", date="2025-02-01", reason="x"
    )
    rose(f"withdraw T Y1 --reason x --user leeds --db {site.trial.location}")
    entries = [(e.action, e.user, e.authenticated) for e in site.trial.audit()]
    assert entries[-4:] == [
        ("grant", "tester", False),
        ("sign-in", "leeds", True),
        ("withdraw", "leeds", True),
        ("withdraw", "leeds", False),
    ]
    assert rose(f"audit T --db {site.trial.location}").stdout.count("leeds (signed in)") == 2


@pytest.mark.slow
def test_people_survive_a_backup_and_their_sessions_do_not(site, new_location):
    cookie = site.as_("leeds").client.get_cookie("rose").value
    conduct.backup(site.trial.db, "b")
    site.trial.db = Database(new_location("postgres"))
    conduct.restore(site.trial.db, "b")
    restored = Site(site.trial)
    old = restored.visitor()
    old.client.set_cookie("rose", cookie)
    assert (is_in(old), is_in(restored.as_("leeds"))) == (False, True)


@pytest.mark.parametrize(
    "target", ["//example.invalid", "/\\example.invalid", "https://example.invalid", "/\t/x"]
)
def test_signing_in_leads_only_to_this_server(site, target):
    hire(site.trial, "leeds")
    visitor = site.visitor()
    sent = {
        "csrf_token": visitor.token(),
        "username": "leeds",
        "password": PASSWORD,
        "next": target,
    }
    assert visitor.client.post("/login", data=sent).location == "/"


def test_headers_hosts_tokens_and_limits(site):
    person = site.as_("leeds")
    headers = person.get("/trials/T/patients/L1").response.headers
    assert headers["Content-Security-Policy"].startswith("default-src 'none';")
    assert "unsafe" not in headers["Content-Security-Policy"]
    cookie = person.client.get_cookie("rose")
    assert (cookie.http_only, cookie.same_site) == (True, "Lax")
    assert person.client.get("/", headers={"Host": "example.invalid"}).status_code == 400
    head, path = site.trial.head(), "/trials/T/patients/L1/withdraw"
    sent = person.get(path).form("Record the withdrawal").values | {
        "date": "2025-02-01",
        "reason": "x",
    }
    for token in ("", site.visitor().token()):
        assert person.post(path, sent | {"csrf_token": token}).status == 400
    assert person.post(path, sent | {"reason": "x" * 1_100_000}).status == 413
    assert person.get("/logout").status == 405
    assert site.trial.head() == head
    assert site.visitor().client.get("/healthz").text == "ok\n"


@pytest.mark.parametrize(
    ("chosen", "refusal"),
    [
        ({"host": "0.0.0.0"}, "plain HTTP"),
        ({"url": "http://rose.example.invalid"}, "plain HTTP"),
        ({"url": "https://rose.example.invalid"}, "comes from a proxy"),
        ({"url": "rose.example.invalid"}, "cannot be the server's address"),
    ],
)
def test_passwords_do_not_cross_a_network_in_the_clear_unasked(chosen, refusal):
    with pytest.raises(RoseError, match=refusal):
        Settings(**chosen)
    assert Settings(host="0.0.0.0", allow_http=True)


def test_behind_https_the_cookie_is_secure_and_plain_requests_are_refused(new_site):
    client = new_site({"url": "https://rose.test", "proxy": "127.0.0.1"}).app.test_client()
    assert client.get("/login", base_url="http://rose.test").status_code == 400
    cookie = client.get("/login", base_url="https://rose.test").headers["Set-Cookie"]
    assert (cookie.startswith("__Host-"), "Secure" in cookie) == (True, True)


def test_recovery_codes_are_counted_and_renewed(site, wait):
    person = site.as_("leeds")
    assert "ecovery" not in person.get("/account").text
    early = person.get("/account/recovery-codes").send("Renew them", password=PASSWORD)
    assert "Set one up first" in early.text
    totp, old = set_up_codes(person.get("/account/codes"))
    attempt(site, "leeds", code=old[0])
    assert "Recovery codes 7 left" in site.as_("admin").get("/people/leeds").text
    account = person.get("/account")
    assert "Recovery codes 7 left" in account.text
    form = account.follow("Renew your recovery codes")
    assert form.send("Renew them", password="A slip", code=old[1]).status == 400
    new = form.send("Renew them", password=PASSWORD, code=old[1]).tree.find(".//pre").text.split()
    assert "Recovery codes 8 left" in person.get("/account").text
    wait(seconds=30)
    codes = old[2], new[0], totp.at(clock.now())
    assert [attempt(site, "leeds", code=each).status for each in codes] == [400, 200, 200]
    assert new[1] not in str(site.trial.audit(closed=True))


@both_databases
def test_an_admin_sees_who_is_locked_out_and_finds_what_befell_them(site, wait, rose):
    for name in ("leeds", "york"):
        hire(site.trial, name)
    attempt(site, "york", "wrong")
    admin, until = site.as_("admin"), None
    for _ in range(5):
        assert "ocked out" not in admin.get("/people").text
        attempt(site, "Leeds", "wrong")
        until = until or clock.now() + timedelta(minutes=15)
        wait(minutes=1)
    people = admin.get("/people")
    assert re.findall(r"(\w+) is locked out until \S+ (\d\d:\d\d)", people.text) == [
        ("leeds", f"{until:%H:%M}")
    ]
    assert rose(f"user list --db '{site.trial.location}'").stdout.count("locked") == 1
    trail = people.follow("leeds").follow("Their sign-ins and changes")
    assert (trail.text.count("failed to sign in"), "york" in trail.text) == (5, False)
    assert ("user leeds change added" in trail.text, "grant leeds" in trail.text) == (True, True)
    assert trail.send("Filter", user="YORK").text.count("failed to sign in") == 1
    wait(minutes=10)
    assert "ocked out" not in admin.get("/people").text
    assert attempt(site, "leeds").status == 200


@pytest.mark.slow
def test_signing_after_a_session_ended_asks_for_the_password_and_a_new_code(site, wait):
    chair = site.as_("chair")
    totp, _ = set_up_codes(chair.get("/account/codes"))

    def proof():
        return {"password": PASSWORD, "code": totp.at(clock.now())}

    def interrupted(form, button, **typed):
        wait(minutes=31)
        asked = form.send(button, **typed, **proof())
        assert PASSWORD not in asked.html
        return asked.send("Sign in", username="chair", **proof()).send("Continue")

    record, retract = "Sign and record the decision", "Sign and retract the decision"
    form = chair.get("/trials/T/decisions/record")
    check = interrupted(form.send("Continue", decision="select-neither", reason="Toxic"), record)
    assert (check.status, check.title) == (200, "Check and sign the decision")
    assert "is needed" in check.send(record, code=proof()["code"]).text
    assert "is needed" in check.send(record, password=PASSWORD).text
    assert "used already" in check.send(record, **proof()).text
    assert "used already" in check.send(record, **proof() | {"password": "A slip"}).text
    wait(seconds=30)
    assert "recorded and signed" in check.send(record, **proof()).text

    form = interrupted(chair.get("/trials/T/decisions/retract"), retract, reason="Too hasty")
    assert ("is wrong" in form.text, form.form(retract).values["reason"]) == (False, "Too hasty")
    assert not any("failed" in str(each.new) for each in site.trial.audit())


def test_a_form_of_nothing_but_secrets_is_simply_opened_again(site, wait):
    form = site.as_("leeds").get("/account/password")
    wait(minutes=31)
    asked = form.send(
        "Change password", password=PASSWORD, new_password=NEW, new_password_again=NEW
    )
    again = asked.send("Sign in", username="leeds", password=PASSWORD)
    assert (again.status, again.title) == (200, "Change your password")
    assert "Nothing was saved yet" in again.text

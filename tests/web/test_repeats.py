"""A form that is sent twice does its work once, and shows the first result to its sender alone."""

import io
import re
from datetime import timedelta

import pytest
from pyotp import TOTP

from rose_monitor import clock, conduct
from rose_monitor.web import submissions, work
from rose_monitor.web.routing import ROUTES
from rose_monitor.web.submissions import REPEATED
from tests.support.outside import sql
from tests.support.protocols import MEASURES, TOXICITY, protocol_text
from tests.support.web import PASSWORD, Site

T, L1 = "/trials/T", "/trials/T/patients/L1"
WHY, SIGNED = {"reason": "A slip"}, {"password": PASSWORD}
NEW = dict.fromkeys(("new_password", "new_password_again"), "another made-up phrase")
STORE_NOTHING = {"registration.start"}


class Repeater:
    """Sends each form as a person would, again as a double click does, and again as a reload."""

    def __init__(self, site):
        self.site, self.other_server, self.swept = site, Site(site.trial), set()

    def send(self, page, button, **typed):
        form, before = page.form(button), self.changes()
        clicked = twin(self.other_server, page.visitor)
        first = page.send(button, **typed)
        after = self.changes()
        assert (first.status, after > before) == (200, True), first.text
        values = form.values | {name.replace("__", "."): each for name, each in typed.items()}
        # Signing out leaves no page to reload, and no session to give an answer to.
        for visitor in [clicked] if form.action == "/logout" else [clicked, page.visitor]:
            again = visitor.post(form.action, values)
            assert (again.status, again.path, self.changes()) == (200, first.path, after)
            assert again.text.replace(f"{REPEATED} ", "") == first.text
        assert clicked.get("/account").title == page.visitor.get("/account").title
        routes = self.site.app.url_map.bind("localhost")
        self.swept.add(routes.match(form.action.partition("?")[0], "POST")[0])
        return first

    def changes(self):
        values = sql(self.site.trial.location, "SELECT new_value FROM audit_entries")
        return sum(value != '{"access":"closed"}' for (value,) in values)


def twin(site, visitor):
    """The same browser with the cookie that it has now, whatever it is given later."""
    other = site.visitor()
    other.client.set_cookie("rose", visitor.client.get_cookie("rose").value)
    return other


def patients_forms(send, me):
    typed = {"patient": "N1", "site": "Leeds", "stratum__ecog": "0"}
    send(me.get(f"{T}/randomize").send("Continue", **typed), "Randomize this patient")
    send(me.get(f"{T}/enroll").send("Continue", patient="N2", arm="low"), "Enroll this patient")
    send(me.get(f"{T}/patients/N2/correct/remove"), "Void the whole record", **WHY)
    send(me.get(f"{L1}/correct"), "Save the correction", received="high", **WHY)
    day = {"date": "2025-03-01"}
    for path, button, typed, correcting in (
        ("assessment", "Save the assessment", {"response": "PR"}, "response"),
        ("event", "Save the event", {"kind": "new-therapy"}, "new therapy"),
        (
            "adverse-event",
            "Save the adverse event",
            {"term": "Rash", "grade": "2"},
            "adverse event",
        ),
        ("measures", "Save the measures", {"measure__age": "61"}, "measure"),
        ("dose", "Save the dosing", {"amount": "240"}, "dose"),
        ("lab-result", "Save the lab result", {"test": "ALT", "result": "<5"}, "lab result"),
        ("tumour-size", "Save the tumour size", {"size": "55"}, "tumour size"),
        ("lesion", "Save the lesion", {"lesion": "T01", "role": "target"}, "lesion"),
        ("withdraw", "Record the withdrawal", {"reason": "Moved"}, "withdrawal"),
    ):
        saved = send(me.get(f"{L1}/{path}"), button, **day, **typed)
        send(saved.follow(f"Correct this {correcting}"), "Save the correction", void="yes", **WHY)
    raised = send(me.get(f"{L1}/queries"), "Raise the query", text="Is the date right?")
    send(raised.follow("Reply to query 1"), "Send", step="closed", text="It is")
    send(me.get(f"{T}/checks"), "Raise query")
    file = io.BytesIO(b"patient,arm,enrolled\nN3,low,2025-01-10\n"), "a.csv"
    preview = me.get(f"{T}/import").send("Upload", file=file).send("Preview")
    send(preview, "Confirm the import", save_as="Weekly")
    file = io.BytesIO(b"DOMAIN,USUBJID,ARM\nDM,N4,low\n"), "dm.csv"
    send(me.get(f"{T}/import/transfer").send("Upload", file=file), "Confirm the transfer")
    send(me.get(f"{T}/import/retract"), "Retract the import", **WHY)
    send(me.get(f"{T}/verify"), "Verify now")


def boards_forms(send, stats, chair, member):
    check = stats.get(f"{T}/looks/hold").send("Preview it", cutoff="2025-04-01")
    send(check, "Hold and freeze it", **WHY)
    send(stats.get(f"{T}/looks/redo").send("Preview it"), "Hold and freeze it", **WHY)
    ready = send(stats.get(f"{T}/closed-reports/prepare"), "Prepare it", which="protocol")
    send(ready.follow("Read it and sign"), "Sign and release it", **SIGNED)
    draft = stats.get(f"{T}/closed-reports/prepare").send("Prepare it", which="status")
    send(draft.follow("Read it and sign").follow("Discard this draft"), "Discard the draft")
    check = chair.get(f"{T}/decisions/record").send("Continue", decision="continue", **WHY)
    send(check, "Sign and record the decision", **SIGNED)
    send(member.get(f"{T}/decisions").follow("Add your signature"), "Sign the decision", **SIGNED)
    send(chair.get(f"{T}/decisions/retract"), "Sign and retract the decision", **WHY, **SIGNED)
    send(stats.get(f"{T}/looks/retract"), "Retract the look", **WHY)
    for form, typed in ("hold", {"cutoff": "2025-04-01"}), ("redo", {}):
        check = stats.get(f"{T}/looks/reviews/{form}").send("Preview it", **typed)
        send(check, "Hold and freeze it", **WHY)
    send(stats.get(f"{T}/looks/reviews/retract"), "Retract the safety review", **WHY)
    chair.get(f"{T}/decisions/record").send("Continue", decision="select-low", **WHY).send(
        "Sign and record the decision", **SIGNED
    )
    for step in "lock", "unlock", "unblind":
        check = stats.get(f"{T}/closing/{step}").send("Continue", **WHY)
        send(check, f"Sign and {step} the trial", **SIGNED)
    source = protocol_text(trial={"id": "U", "title": "Another"})
    send(stats.get("/register").send("Preview", source=source), "Register this trial")
    source = source.replace("Another", "A better title")
    check = stats.get("/trials/U/amend").send("Preview", source=source, **WHY)
    send(check, "Amend this protocol")


def peoples_forms(send, admin, new):
    send(admin.get("/new-person"), "Add the person", name="new", full_name="A new person")
    send(admin.get("/people/new/grant"), "Grant the role", role="sponsor", trial="T")
    send(admin.get("/people/new").follow("Revoke"), "Revoke")
    send(admin.get("/people/chair/disable"), "Disable")
    link = link_in(send(admin.get("/people/new/reset"), "Reset"))
    login = send(new.get(link), "Set password", **dict.fromkeys(NEW, PASSWORD))
    send(login, "Sign in", username="new", **SIGNED)
    send(new.get("/account/password"), "Change password", **SIGNED, **NEW)
    form = new.get("/account/codes")
    code = TOTP(form.form("Set it up").values["secret"]).now()
    shown = send(form, "Set it up", new_code=code, password=NEW["new_password"])
    recovery = shown.tree.find(".//pre").text.split()
    form = new.get("/account/recovery-codes")
    shown = send(form, "Renew them", password=NEW["new_password"], code=recovery[0])
    recovery = shown.tree.find(".//pre").text.split()
    send(new.get("/account/time-zone"), "Save it", time_zone="Asia/Tokyo")
    send(admin.get("/people/new/details"), "Save them", full_name="Another name")
    login = send(shown, "Sign out new")
    send(login, "Sign in", username="new", password=NEW["new_password"], code=recovery[0])


def link_in(page):
    return re.search(r"/welcome/\S+", page.text)[0]


@pytest.mark.slow
def test_every_form_sent_again_stores_nothing_and_answers_as_at_first(new_site):
    site = new_site(
        toxicity=TOXICITY, measures=MEASURES, randomization={"strata": {"ecog": ["0", "1"]}}
    )
    site.trial.add("PD PD PD", "PD PD")
    site.trial.correct("L1", values={"response": "", "toxicity": ""}, reason="Not known yet")
    repeater = Repeater(site)
    patients_forms(repeater.send, site.as_("manager"))
    boards_forms(repeater.send, *map(site.as_, ("stats", "chair", "member")))
    peoples_forms(repeater.send, site.as_("admin"), site.visitor())
    forms = {endpoint for endpoint, each in ROUTES.items() if "POST" in each.methods}
    assert forms - repeater.swept == STORE_NOTHING
    assert conduct.verify(site.trial.db).ok


@pytest.fixture
def reset(site):
    """An admin's reset of a person: the form as it was sent, and the link that it gave."""
    site.as_("leeds")
    form = site.as_("admin").get("/people/leeds/reset")
    return form, link_in(form.send("Reset"))


def test_an_answer_is_not_readable_in_the_database(site, reset):
    form, link = reset
    marks = str(sql(site.trial.location, "SELECT * FROM sign_in_marks"))
    secrets = link.rpartition("/")[2], form.form("Reset").values["ticket"], "one-time link"
    assert ("answered" in marks, [each for each in secrets if each in marks]) == (True, [])


@pytest.mark.slow
@pytest.mark.parametrize("who", ["admin", "sponsor", None])
def test_an_answer_goes_to_no_other_session(site, reset, who):
    form, link = reset
    other, sent = site.as_(who) if who else site.visitor(), form.form("Reset")
    shown = other.post(sent.action, sent.values | {"csrf_token": other.token()})
    assert (shown.title, "welcome" in shown.html) == ("It was stored", False)
    assert site.visitor().get(link).title == "Set your password"


@pytest.mark.slow
@pytest.mark.parametrize("end", ["sign-out", "role", "idle"])
def test_an_answer_ends_with_its_session_and_its_role(site, reset, end, monkeypatch):
    form, link = reset
    thief, sent = twin(site, form.visitor), form.form("Reset")
    assert link in thief.post(sent.action, sent.values).text
    if end == "sign-out":
        form.send("Sign out admin")
    elif end == "role":
        conduct.revoke(site.trial.db, "admin", "admin")
    else:
        later = clock.now() + timedelta(hours=1)
        monkeypatch.setattr(clock, "now", lambda: later)
    assert "welcome" not in thief.post(sent.action, sent.values).html


def test_an_old_cookie_is_given_the_new_session_only_at_once(site, monkeypatch):
    form = site.as_("leeds").get("/account/password")
    old, sent = twin(site, form.visitor), form.form("Change password")
    form.send("Change password", **SIGNED, **NEW)
    later = clock.now() + 2 * submissions.HANDOVER
    monkeypatch.setattr(clock, "now", lambda: later)
    assert old.post(sent.action, sent.values | SIGNED | NEW).title == "It was stored"
    assert old.get("/account").title == "Sign in"


def test_the_same_form_with_other_values_is_not_taken_for_a_repeat(site):
    form = site.as_("manager").get(f"{L1}/queries")
    form.send("Raise the query", text="One question")
    assert "Query 2" in form.send("Raise the query", text="Another question").text


def test_a_refused_form_is_tried_afresh(site):
    form = site.visitor().get("/login")
    site.as_("leeds")
    conduct.disable_user(site.trial.db, "leeds")
    assert form.send("Sign in", username="leeds", **SIGNED).status == 400
    conduct.disable_user(site.trial.db, "leeds", disabled=False)
    assert form.send("Sign in", username="leeds", **SIGNED).title == "Today"


@pytest.mark.slow
def test_a_second_click_gets_the_answer_that_the_first_did_not_wait_for(site, monkeypatch):
    site.trial.load("patient,arm,enrolled\nL2,low,2025-01-10\nY2,high,2025-01-10")
    for patient in ("L1", "L2", "Y1", "Y2"):
        site.trial.outcome(patient, response="PD", date="2025-03-01")
    stats = site.as_("stats")
    check = stats.get(f"{T}/looks/hold").send("Preview it", cutoff="2025-04-01")
    monkeypatch.setattr(work, "PATIENCE_SECONDS", 0)
    values = check.form("Hold and freeze it").values | WHY
    abandoned = stats.client.post(check.path, data=values, headers={"Accept": "text/html"})
    abandoned.close()
    again = stats.post(check.path, values)
    assert (again.title, again.is_closed, REPEATED in again.text) == ("Interim look", True, True)

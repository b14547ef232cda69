"""Holding a look, releasing its report, and signing the decision."""

import hashlib
import re

import pyotp
import pytest

from rose_monitor import Database, RoseError, conduct
from rose_monitor.access.credentials import Proof
from rose_monitor.conduct.patients.queries import query
from rose_monitor.conduct.people import sessions
from rose_monitor.conduct.reports import releases
from rose_monitor.store.records.reports import add_signature
from tests.support.outside import drop_triggers, sql
from tests.support.web import PASSWORD, hire, pdf_text

CUTOFF = "2025-03-10"


@pytest.fixture
def site(new_site):
    served = new_site()
    served.trial.add("PD PD", "PR PR")
    return served


def as_person(site, name):
    if name not in [each.name for each in conduct.users(site.trial.db)]:
        hire(site.trial, name)
    return site.trial.db.as_person(next(e for e in conduct.users(site.trial.db) if e.name == name))


@pytest.mark.slow
def test_a_look_is_previewed_and_previewed_again_if_the_data_change(site):
    query(site.trial.db, "T", "H2", "raised", text="Which scan?")
    form = site.as_("stats").get("/trials/T/looks").follow("Hold a look")
    assert "not a date" in form.send("Preview it", cutoff="March").text
    check = form.send("Preview it", cutoff=CUTOFF)
    assert (check.is_closed, "Which scan?" in check.text, "recommend" in check.text) == (
        True,
        True,
        False,
    )
    site.trial.correct("H2", values={"response": ""}, reason="Another patient's")
    again = check.send("Hold and freeze it")
    assert (again.status, site.trial.status().looks) == (409, ())
    assert ("changed since the preview" in again.text, "needs 1 more outcome" in again.text) == (
        True,
        True,
    )
    again = again.send("Hold and freeze it")
    assert "give “Reason”" in again.text
    site.trial.outcome("H2", response="PD", date="2025-06-01")  # After the cut-off, so no change.
    held = again.send("Hold and freeze it", reason="The board meets")
    assert (held.title, "recommends the high dose" in held.text, "Waived" in held.text) == (
        "Interim look",
        True,
        True,
    )


@pytest.mark.slow
def test_a_look_is_redone_and_retracted(site):
    site.trial.look("interim", cutoff=CUTOFF)
    site.trial.correct("H2", values={"response": "PD"}, reason="Misread")
    looks = site.as_("stats").get("/trials/T/looks")
    redone = (
        looks.follow("Redo the latest look")
        .send("Preview it")
        .send("Hold and freeze it", reason="Misread")
    )
    assert "recommends continuing" in redone.text
    form = looks.follow("Retract the latest look")
    site.trial.look("final", reason="Meanwhile")
    assert form.send("Retract the look", reason="x").status == 409
    after = looks.follow("Retract the latest look").send("Retract the look", reason="A slip")
    assert ("final look at cut-off" in after.text, len(site.trial.status().looks)) == (True, 1)


@pytest.mark.slow
def test_the_board_gets_exactly_what_was_signed_and_nothing_before(site, new_location):
    site.trial.look("interim", cutoff=CUTOFF)
    stats, chair = site.as_("stats"), site.as_("chair")
    ready = stats.get("/trials/T/reports").follow("Prepare a closed report").send("Prepare it")
    draft = ready.follow("Read it and sign")
    signed = draft.follow("Download the report (PDF)")
    assert "recommends the high dose" in pdf_text(signed)
    assert [chair.get(page.path).status for page in (draft, signed)] == [404, 404]
    assert not any("recommend" in page.text for page in chair.crawl(skip=r"\.pdf").values())
    assert draft.send("Sign and release it", password="wrong").status == 400
    assert chair.get(signed.path).status == 404
    assert "Made-up stats" in draft.send("Sign and release it", password=PASSWORD).text

    got = (
        chair.get("/")
        .follow("Read the closed report: interim look")
        .follow("Download the report (PDF)")
    )
    assert got.response.data == signed.response.data
    assert hashlib.sha256(got.response.data).hexdigest() in chair.get(draft.path).text
    assert (
        "chair (signed in) report download of the released interim look report"
        in stats.get("/trials/T/closed-access").text
    )
    assert chair.post(draft.path, {"csrf_token": chair.token(), "password": PASSWORD}).status == 403

    site.trial.look("interim", redo=True, reason="Again")
    assert "Superseded: its look was done again" in chair.get("/trials/T/reports").text
    site.trial.retract("look", reason="A slip")
    assert "Superseded: its look was retracted" in chair.get(draft.path).text
    assert "SUPERSEDED" in chair.get(signed.path).response.headers["Content-Disposition"]
    conduct.backup(site.trial.db, "b")
    restored = Database(new_location("postgres"))
    conduct.restore(restored, "b")
    (kept,) = releases.releases(restored, "T")
    assert (releases.read_release(restored, "T", kept.entry)[1], conduct.verify(restored).ok) == (
        signed.response.data,
        True,
    )


@pytest.mark.slow
def test_a_draft_whose_look_was_retracted_cannot_be_released(site):
    site.trial.look("interim")
    stats = as_person(site, "stats")
    entry = releases.draft_release(stats, "T", "interim")
    site.trial.retract("look", reason="A slip")
    with pytest.raises(RoseError, match="its look was retracted"):
        releases.release(stats, "T", entry, proof=Proof(PASSWORD))


@pytest.mark.slow
def test_a_decision_is_signed_and_the_sponsor_gets_a_letter(site):
    site.trial.look("interim", cutoff=CUTOFF)
    form = site.as_("chair").get("/trials/T/decisions").follow("Record a decision")
    check = form.send("Continue", decision="select-low", date="2025-04-15", reason="2/2 is too few")
    assert ("It stops randomization" in check.text, "has been released" in check.text) == (
        True,
        True,
    )
    wrong = check.send("Sign and record the decision", password="wrong")
    assert (
        wrong.status,
        "wrong" in wrong.form("Sign and record the decision").values.values(),
        site.trial.status().decisions,
    ) == (400, False, ())
    wrong.send("Sign and record the decision", password=PASSWORD)
    assert "already recorded" in check.send("Sign and record the decision", password=PASSWORD).text
    signing = site.as_("member").get("/trials/T/decisions").follow("Add your signature")
    for _ in range(2):
        assert signing.send("Sign the decision", password=PASSWORD).text.count("Made-up") == 2

    listed = site.as_("sponsor").get("/trials/T/decisions")
    letter = pdf_text(listed.follow("Letter to file (PDF)"))
    for shown in (listed.text, letter, site.trial.html("status"), site.trial.html("interim")):
        assert all(
            each in shown for each in ("Made-up chair", "Made-up member", "I confirm that", "UTC")
        )
        assert not any(each in shown for each in ("too few", "recommends"))
    assert "decided on 2025-04-15 to select the low dose (240 mg)" in letter
    assert "Made-up member" in site.trial.html("interim", closed=True)
    assert (len(site.trial.status().decisions), conduct.verify(site.trial.db).ok) == (1, True)
    retracted = (
        site.as_("chair")
        .get("/trials/T/decisions/retract")
        .send("Sign and retract the decision", reason="x", password=PASSWORD)
    )
    assert ("(retracted)" in retracted.text, "reopens randomization" in retracted.text) == (
        True,
        True,
    )


def test_a_signature_needs_the_code_where_there_is_one(site):
    chair = as_person(site, "chair")
    secret = pyotp.random_base32()
    _, recovery = sessions.set_up_codes(chair, Proof(PASSWORD), secret, pyotp.TOTP(secret).now())
    for proof, refusal in {
        None: "password is needed",
        Proof(PASSWORD): "code is needed",
        Proof(PASSWORD, "no code"): "password or code is wrong",
        Proof("wrong", recovery[0]): "password or code is wrong",
    }.items():
        with pytest.raises(RoseError, match=refusal):
            conduct.decide(chair, "T", "continue", reason="x", proof=proof)
    assert conduct.decide(
        chair, "T", "continue", reason="x", proof=Proof(PASSWORD, recovery[0])
    ).decision


@pytest.mark.slow
@pytest.mark.parametrize(
    ("forgery", "finding"),
    [
        ("hash", "does not match what it signs"),
        ("name", "not made by someone who had signed in"),
        ("row", "of signatures.*differs"),
    ],
)
def test_verify_checks_signatures(site, forgery, finding):
    conduct.decide(as_person(site, "chair"), "T", "continue", reason="x", proof=Proof(PASSWORD))
    ((target, signed_hash),) = sql(
        site.trial.location, "SELECT target, signed_hash FROM signatures"
    )
    assert conduct.verify(site.trial.db).ok
    if forgery == "row":
        drop_triggers(site.trial.location)
        sql(site.trial.location, "UPDATE signatures SET printed_name = 'Someone else'")
    else:
        with site.trial.db.writing() as ledger:
            add_signature(
                ledger,
                "T",
                "decision",
                target,
                signed_hash if forgery == "name" else "0" * 64,
                "Forged",
                "x",
            )
    assert re.search(finding, conduct.verify(site.trial.db).problem)
    state = site.as_("chair").get("/trials/T/verify").send("Verify now").text
    assert re.search(f"NOT intact.*{finding}", state)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("who", "path"),
    [("stats", "/trials/T/audit"), ("stats", "/trials/T/closed-audit"), ("admin", "/people-audit")],
)
@pytest.mark.parametrize(
    ("until", "complaint"), [("2026-02-30", "2026-02-30"), ("2025-12-31", "“To” is before “From”")]
)
def test_a_bad_date_in_an_audit_filter_keeps_what_was_typed(site, who, path, until, complaint):
    typed = {"user": "tester", "since": "2026-01-01", "until": until}
    refused = site.as_(who).get(path).send("Filter", **typed)
    assert (refused.status, complaint in refused.text) == (400, True)
    assert typed.items() <= refused.form("Filter").values.items()


@pytest.mark.slow
def test_oversight(site):
    site.trial.status(closed=True)
    stats, chair = site.as_("stats"), site.as_("chair")
    trail = chair.get("/trials/T/audit")
    assert ("PR" in trail.text, "PR" in stats.get("/trials/T/closed-audit").text) == (False, True)
    assert trail.send("Filter", action="grant").text.count("tester grant") == 2
    assert "tester grant" in trail.send("Filter", user="Tester").text
    for nothing in ({"user": "nobody"}, {"until": "2025-01-01"}):
        assert "no such entries" in trail.send("Filter", **nothing).text
    seen = trail.follow("Who has seen closed data").text
    assert (
        "tester status Saw closed data" in seen,
        "stats (signed in) audit" in seen,
        "tester import" in seen,
    ) == (True, True, False)
    assert "not been verified" in trail.follow("State of the record").text
    assert "The record was intact" in trail.follow("State of the record").send("Verify now").text


@pytest.mark.slow
def test_a_signature_is_for_the_look_that_was_checked(site):
    site.trial.look("interim", cutoff=CUTOFF)
    form = site.as_("chair").get("/trials/T/decisions/record")
    check = form.send("Continue", decision="select-high", reason="As recommended")
    assert f"Interim look, cut-off {CUTOFF}" in check.text
    site.trial.retract("look", reason="The wrong day")
    site.trial.look("interim", cutoff="2025-04-01")
    again = check.send("Sign and record the decision", password=PASSWORD)
    assert (again.status, "cut-off 2025-04-01" in again.text) == (409, True)
    assert site.trial.status().decisions == ()
    assert (
        "even one that was never released"
        in site.as_("stats").get("/trials/T/closed-reports/prepare").text
    )
    again.send("Sign and record the decision", password=PASSWORD)
    assert site.trial.status().is_stopped

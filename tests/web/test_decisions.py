"""Which decision is in force, who has yet to sign it, and retracting one."""

from datetime import timedelta

import pyotp
import pytest

from rose_monitor import RoseError, clock, conduct
from rose_monitor.access.credentials import Proof
from rose_monitor.conduct.people import sessions
from tests.support.web import PASSWORD, hire, pdf_text

DECISIONS = "/trials/T/decisions"
RECORD, RETRACT = "Sign and record the decision", "Sign and retract the decision"


@pytest.fixture
def site(new_site):
    """The board selected the high dose at the interim, and then decided to continue."""
    served = new_site()
    served.trial.add("PD PD", "PR PR").look("interim", cutoff="2025-03-10")
    served.trial.decide("select-high", date="2025-04-01", reason="Secret grounds")
    served.trial.decide("continue", date="2025-05-01", reason="Secret doubts")
    return served


def as_person(site, name):
    hire(site.trial, name)
    return site.trial.db.as_person(next(e for e in conduct.users(site.trial.db) if e.name == name))


@pytest.mark.slow
def test_a_retraction_says_beforehand_that_it_stops_randomization_and_is_signed(site):
    form = site.as_("chair").get(DECISIONS).follow("Retract the latest decision")
    assert "It stops randomization." in form.text
    assert "2025-04-01, to select the high dose, comes back into force" in form.text
    assert form.send(RETRACT, reason="Secret slip", password="wrong").status == 400
    assert not site.trial.status().is_stopped
    after = form.send(RETRACT, reason="Secret slip", password=PASSWORD)
    assert "Randomization is now stopped." in after.text
    assert (site.trial.status().is_stopped, conduct.verify(site.trial.db).ok) == (True, True)

    board, sponsor = (site.as_(name).get(DECISIONS) for name in ("member", "sponsor"))
    for shown in (board.text, sponsor.text):
        assert "Retracted by chair" in shown
        assert "Its retraction Made-up chair" in shown
        assert "select the high dose (960 mg) (in force)" in shown
        assert shown.count("(in force)") == 1
    assert (board.is_closed, "Why it was retracted Secret slip" in board.text) == (True, True)
    report = site.trial.html("status")
    assert "Retraction of the decision of 2025-05-01" in report
    letter = pdf_text(sponsor.follow("Letter to file (PDF)"))
    trail = site.as_("manager").get("/trials/T/audit").text
    assert not any("Secret" in each for each in (sponsor.text, report, letter, trail))


def test_only_someone_who_has_signed_in_must_sign_a_retraction(site, rose):
    with pytest.raises(RoseError, match="password is needed"):
        conduct.retract(as_person(site, "chair"), "T", "decision", reason="A slip")
    command = f"retract T decision --reason Slip --db {site.trial.location}"
    assert "It stops randomization." in rose(f"{command} --dry-run").output
    assert "Randomization is now stopped." in rose(command).output


def test_the_check_page_tells_of_what_stands_and_of_what_would_not_be_in_force(site):
    form = site.as_("chair").get(f"{DECISIONS}/record")
    late, fresh = (
        form.send("Continue", decision="select-low", date=day, reason="From the minutes").text
        for day in ("2025-04-15", "2025-05-01")
    )
    assert "2025-05-01: continue with both doses (in force)" in fresh
    assert "The decision of 2025-05-01, to continue, stays in force" in late
    assert ("Randomization stays open" in late, "stays in force" in fresh) == (True, False)


@pytest.mark.slow
def test_home_tells_a_member_what_awaits_their_signature(site):
    member, awaited = site.as_("member"), "Sign the decision of 2025-05-01: continue"
    home = member.get("/")
    assert (home.is_closed, "Secret" in home.text) == (False, False)
    assert not any(each.action == "decide" and each.user == "member" for each in site.trial.audit())
    home.follow(awaited).send("Sign the decision", password=PASSWORD)
    assert (awaited in member.get("/").text, awaited in site.as_("chair").get("/").text) == (
        False,
        True,
    )
    for _ in range(2):
        site.trial.retract("decision", reason="A slip")
    assert "Awaiting" not in member.get("/").text
    site.trial.decide("continue", reason="Again")
    assert not any("Awaiting" in site.as_(name).get("/").text for name in ("stats", "sponsor"))


@pytest.mark.slow
def test_grounds_keep_their_paragraphs(site):
    typed = " Too  few.\r\n\r\n\r\nWe ask for:\r\n1. more scans \r\n"
    kept = "Too few.\n\nWe ask for:\n1. more scans"
    check = site.as_("chair").get(f"{DECISIONS}/record")
    check = check.send("Continue", decision="continue", reason=typed)
    assert f"<dd>{kept}</dd>" in check.send(RECORD, password=PASSWORD).html
    assert f'class="lines">{kept}' in site.trial.html("interim", closed=True)
    site.trial.refuses("cannot be printed", "decide", "continue", reason="One\n\x1b[2Jtwo")


@pytest.mark.slow
def test_each_kind_of_signature_takes_a_fresh_code(site):
    secret, codes = pyotp.random_base32(), {}
    app = pyotp.TOTP(secret)
    for name in ("stats", "chair", "member"):
        _, codes[name] = sessions.set_up_codes(
            as_person(site, name), Proof(PASSWORD), secret, app.now()
        )
    people = {name: site.as_(name, code=recovery[0]) for name, recovery in codes.items()}
    # Setting up used the present code. The next one is accepted early, for clocks that differ.
    fresh = app.at(clock.now() + timedelta(seconds=30))

    def sign(form, button, code, **typed):
        for wrong in ("", "000000" if code != "000000" else "111111"):
            assert form.send(button, password=PASSWORD, code=wrong, **typed).status == 400
        return form.send(button, password=PASSWORD, code=code, **typed).text

    ready = people["stats"].get("/trials/T/closed-reports/prepare").send("Prepare it")
    assert "is signed" in sign(ready.follow("Read it and sign"), "Sign and release it", fresh)
    form = people["chair"].get(f"{DECISIONS}/record")
    check = form.send("Continue", decision="select-low", reason="Safer")
    assert "recorded and signed" in sign(check, RECORD, fresh)
    agreeing = people["member"].get(DECISIONS).follow("Add your signature")
    assert "signature is added" in sign(agreeing, "Sign the decision", fresh)
    retracting = people["chair"].get(f"{DECISIONS}/retract")
    assert retracting.send(RETRACT, reason="x", password=PASSWORD, code=fresh).status == 400
    assert "is retracted" in sign(retracting, RETRACT, codes["chair"][1], reason="A slip")
    assert [e.user for e in site.trial.audit() if e.action == "sign"] == [
        *("stats", "chair", "member", "chair")
    ]
    assert conduct.verify(site.trial.db).ok

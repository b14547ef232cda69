"""A form does its work once, however often it is sent, and its answer says truly if it did.

Every form carries a random ticket, and no page needs to know of it. `begin` answers a repeat with
the first answer, `conclude` keeps that answer, and `failure_page` asks the database what a failure
left behind.
"""

import secrets
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta

from flask import Response, g, render_template, request, session
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.wrappers import Response as AnyResponse

from rose_monitor import clock
from rose_monitor.conduct.people.sessions import resume
from rose_monitor.conduct.submissions import attempts_at, keep_answers
from rose_monitor.errors import MaybeStoredError, RoseError, StoreError
from rose_monitor.reports.document import Paragraph
from rose_monitor.store.submissions import Attempt, Submission
from rose_monitor.web.blocks import Block, Field, Form, Link, Links
from rose_monitor.web.page import START, fault_page, log_fault, page, refusal_page
from rose_monitor.web.routing import address, anonymous_database, is_open_to_me, local
from rose_monitor.web.sealing import KeptAnswer, Seal, browser_secret
from rose_monitor.web.unsaved import RESULT_AT, TICKET, is_secret, typed_blocks, unsaved
from rose_monitor.web.worker import StoppedError

SILENCE = timedelta(seconds=10)
"""An attempt that has marked nothing for so long is taken to have died with its server."""
HANDOVER = timedelta(minutes=2)
"""For so long, a browser that missed the session that its form began can still be given it."""
POLL_SECONDS = 0.1
REPEATED = "This was done already, and has not been done again."


@dataclass(frozen=True)
class _Sent:
    seal: Seal
    browser: str
    """As the request came, since signing in changes it."""


def new_ticket() -> str:
    return secrets.token_urlsafe(24)


def begin() -> AnyResponse | None:
    """Before the other checks, since the first attempt may have ended the session that sent it."""
    if request.method != "POST" or request.endpoint is None or not request.form.get(TICKET):
        return None
    seal = Seal.of_request()
    g.sent, g.submission = _Sent(seal, browser_secret()), Submission(seal.name, new_ticket())
    found = attempts_at(anonymous_database(), g.submission)
    is_taken = found.rival and (found.rival.has_stored or not found.rival.answers)
    if is_taken and (answer := _answer_of(found.rival)):
        return answer
    g.submission = replace(g.submission, given_up=found.fruitless)
    return None


def conclude(response: AnyResponse) -> AnyResponse:
    """Keep this attempt's answer, or give its rival's. A streamed page is concluded at its end."""
    if "sent" not in g or response.is_streamed:
        return response
    with suppress(StoreError):  # The answer is still true. A repeat will get a plainer one.
        found = attempts_at(anonymous_database(), g.submission)
        if found.own and (found.own.has_stored or not found.rival):
            _keep(response)
        elif found.rival:
            return _answer_of(found.rival) or response
    return response


def is_failure(error: BaseException) -> bool:
    """Whether it is the machinery's doing, so that changing what was typed would not help."""
    return request.method == "POST" and (
        isinstance(error, StoreError | StoppedError) or not isinstance(error, RoseError)
    )


def failure_page(error: BaseException) -> AnyResponse:
    """For any error at all. After a failed form, it says whether the form was stored."""
    if not isinstance(error, RoseError):
        log_fault(error)
    if not is_failure(error):
        return _plain_page(error)
    try:
        return _settled(error)
    except StoreError:
        g.pop("sent", None)  # A repeat must look again, and not be told this.
        return _doubt_page(error)


def _settled(error: BaseException) -> AnyResponse:
    if "sent" not in g:  # The database was down when the form came, or the form has no ticket.
        return _doubt_page(error) if isinstance(error, StoreError) else _plain_page(error)
    is_over = isinstance(error, StoreError) and not isinstance(error, MaybeStoredError)
    found = attempts_at(anonymous_database(), g.submission, after_commits=not is_over)
    if found.own and found.own.has_stored:
        return _stored_page("Something failed afterwards, so its result could not be shown.")
    if found.rival and (answer := _answer_of(found.rival)):
        return answer
    if isinstance(error, MaybeStoredError):
        error = StoreError("The connection to the database was lost.")
    if isinstance(error, RoseError):
        return refusal_page(error, "Nothing was stored", *_sending_again())
    advice = "Something went wrong. If it happens again, tell whoever runs this server."
    return page("Nothing was stored", advice, *_sending_again(), status=500)


def _answer_of(rival: Attempt | None) -> AnyResponse | None:
    """Waits for it. None if the rival fell silent with nothing stored."""
    deadline = time.monotonic() + 2 * SILENCE.total_seconds()  # Servers' clocks can differ.
    while rival and not rival.answers:
        if clock.now() - rival.last_seen > SILENCE or time.monotonic() > deadline:
            break
        time.sleep(POLL_SECONDS)
        rival = attempts_at(anonymous_database(), g.submission).rival
    if rival is None:
        return None
    answer = _replayed(rival)
    if answer is None and rival.has_stored:
        answer = _stored_page(f"{REPEATED} Its result can no longer be shown here.")
    if answer:
        g.pop("sent")
    return answer


def _keep(response: AnyResponse) -> None:
    html = response.get_data(as_text=True) if response.mimetype == "text/html" else ""
    kept = KeptAnswer(response.status_code, response.location, html, dict(session))
    # A double click comes with the old cookie, and a reload with the new one.
    browsers = {g.sent.browser, browser_secret()} - {""}
    sealed = [g.sent.seal.close(kept, each) for each in browsers]
    keep_answers(anonymous_database(), g.submission, sealed)


def _replayed(first: Attempt) -> Response | None:
    kept = g.sent.seal.open(first.answers, g.sent.browser)
    if kept is None or not _is_still_theirs(kept, first):
        return None
    session.clear()
    session.update(kept.cookie)
    if not kept.location:
        note = render_template("repeated.html", message=REPEATED) * first.has_stored
        return Response(kept.html.replace(START, START + note), kept.status)
    if messages := kept.cookie.get("_flashes"):
        session["_flashes"] = [*map(tuple, messages), *[("done", REPEATED)] * first.has_stored]
    return Response(kept.html, kept.status, {"Location": kept.location})


def _is_still_theirs(kept: KeptAnswer, first: Attempt) -> bool:
    """An answer lasts no longer than the session that got it, nor than that person's role."""
    token = kept.cookie.get("token")
    if token != session.get("token") and clock.now() - first.last_seen > HANDOVER:
        return False
    if token is None:
        return True
    theirs = resume(anonymous_database(), token)
    return theirs is not None and is_open_to_me(str(request.endpoint), who=theirs.person)


def _plain_page(error: BaseException) -> Response:
    return refusal_page(error) if isinstance(error, RoseError) else fault_page()


def _stored_page(why: str) -> Response:
    place = request.view_args or {}
    near = "caseload.one" if "patient" in place else "trial.overview" if "trial" in place else None
    result = local(request.form.get(RESULT_AT) or address(near or "home.today"))
    return page(
        "It was stored",
        Paragraph(f"What you sent was stored. {why}", "done"),
        Links([Link("See what is recorded", result)]),
    )


def _doubt_page(error: BaseException) -> Response:
    if not (session.get("token") or isinstance(error, MaybeStoredError)):  # A mere sign-in.
        return _plain_page(error)
    return page(
        "It may have been stored",
        Paragraph(
            "The database does not answer, so what you sent may have been stored, or may not. Do "
            "not enter it afresh, and give no dose until a page has shown it.",
            "warnings",
        ),
        "Keep this page open, and tell whoever runs this server.",
        *_sending_again(),
        status=503,
    )


def _sending_again() -> list[Block]:
    safe = "If it is stored you will be told so, and it will not be done twice."
    reload = f"To send the same form again, reload this page. {safe}"
    try:
        sent = unsaved()
    except RequestEntityTooLarge:  # With no database, nobody is known to be allowed so large a one.
        return [reload]
    if TICKET not in sent:
        return typed_blocks(sent)
    if request.files or any(is_secret(name) and value for name, value in request.form.items()):
        return [reload, *typed_blocks(sent)]
    fields = [Field(name, kind="hidden", value=value) for name, value in sent.items()]
    again = Form("Send it again", fields)
    return [f"You can send the same form again. {safe}", again, *typed_blocks(sent)]

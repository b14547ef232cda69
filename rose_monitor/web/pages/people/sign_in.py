"""Signing in and out, and keeping a form that was sent after its session had ended."""

from flask import Response, g, redirect, request, session
from werkzeug.wrappers import Response as AnyResponse

from rose_monitor.conduct.people import sessions
from rose_monitor.errors import EntryError
from rose_monitor.reports.document import Paragraph
from rose_monitor.web.blocks import Block, Field, Form, Link, Links
from rose_monitor.web.forms import STEP, Answer, Values, form_page, hidden, proof_of, typed
from rose_monitor.web.page import done, page
from rose_monitor.web.routing import (
    Public,
    address,
    anonymous_database,
    database,
    local,
    person,
    route,
)
from rose_monitor.web.unsaved import is_secret, typed_blocks, unsaved

KEPT = "kept."
HAD_SECRETS = f"{KEPT}had_secrets"
NEW_PASSWORD = [
    Field(
        "new_password",
        "New password",
        "password",
        "15 characters or more. Several unrelated words make a good one.",
        autocomplete="new-password",
    ),
    Field("new_password_again", "The new password again", "password", autocomplete="new-password"),
]


@route("/login", Public.ANYONE, form=True)
def login() -> Answer:
    sent = typed()
    kept = {name: value for name, value in sent.items() if name.startswith(KEPT)}

    def submit(values: Values) -> Answer:
        last = session.get("name")
        token = sessions.sign_in(
            anonymous_database(), values["username"], proof_of(values), address=request.remote_addr
        )
        if "db" in g:
            sessions.sign_out(database(), session["token"])
        begin(token)
        if not kept:
            return redirect(local(values["next"]), 303)
        # What one person typed is not shown to another.
        return (
            _send_again(local(values["next"]), kept)
            if person().name == last
            else redirect("/", 303)
        )

    return form_page("Sign in", _form(sent["next"], kept), submit)


@route("/logout", Public.ANYONE, form=True, get=False)
def logout() -> Answer:
    if "db" in g:
        sessions.sign_out(database(), session["token"])
    session.clear()
    return done("You have signed out.", address("sign_in.login"))


@route("/welcome/<token>", Public.ANYONE, form=True)
def welcome(token: str) -> Answer:
    def submit(values: Values) -> Answer:
        sessions.accept_link(anonymous_database(), token, new_password(values))
        return done("Your password is set. Now sign in.", address("sign_in.login"))

    name = sessions.invited(anonymous_database(), token)
    return form_page(
        "Set your password",
        Form("Set password", NEW_PASSWORD),
        submit,
        f"Your user name is {name}.",
    )


def begin(token: str) -> None:
    """Nothing of the browser's earlier cookie carries over, its CSRF token included."""
    session.clear()
    g.pop("csrf_token", None)
    g.db = sessions.resume(anonymous_database(), token)
    session.update(token=token, name=person().name)


def new_password(values: Values) -> str:
    if values["new_password"] != values["new_password_again"]:
        raise EntryError("The two new passwords differ.", "Type them again.", field="new_password")
    return values["new_password"]


def ask_first() -> AnyResponse:
    """For someone who is not signed in. A form that they sent goes along in the sign-in page."""
    wanted = request.full_path.removesuffix("?")
    if request.method != "POST":
        return redirect(address("sign_in.login", next=wanted if wanted != "/" else None), 303)
    kept = {KEPT + name: value for name, value in unsaved().items()}
    if any(map(is_secret, request.form)):
        kept[HAD_SECRETS] = "yes"
    advice = (
        "You were signed out, so that was not saved. What you typed is kept: sign in to send it."
    )
    return page("Sign in again", Paragraph(advice, "warnings"), _form(wanted, kept), status=401)


def unsent_page() -> Response:
    """The form did not come from this browser's present session, so it is only shown back."""
    advice = "That form was opened before you last signed in, or not from here. Open it again."
    is_own = "db" in g and request.headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
    echo: list[Block] = typed_blocks(unsaved()) if is_own else []
    return page(
        "Nothing was saved", advice, *echo, Links([Link("Go to the home page", "/")]), status=400
    )


def _form(wanted: str, kept: dict[str, str]) -> Form:
    fields = [
        Field("username", "User name", autocomplete="username"),
        Field("password", "Password", "password", autocomplete="current-password"),
        Field(
            "code",
            "Code",
            hint="From your authenticator app if you have set one up, or a recovery code.",
            optional=True,
            autocomplete="one-time-code",
        ),
        *(hidden(*each) for each in ({"next": wanted} | kept).items()),
    ]
    return Form("Sign in", fields, address("sign_in.login"))


def _send_again(target: str, kept: dict[str, str]) -> AnyResponse:
    sent = {name.removeprefix(KEPT): value for name, value in kept.items() if name != HAD_SECRETS}
    advice = "You are signed in again. What you typed has not been saved yet."
    button = "Send it now"
    if HAD_SECRETS in kept:
        # A password is never kept. It is typed again on the page that shows what it is for.
        asking = "Your password was not kept, so you must type it again."
        if not typed_blocks(sent):
            return done("You are signed in again.", target, [f"Nothing was saved yet. {asking}"])
        sent.pop(STEP, None)
        advice, button = f"{advice} {asking}", "Continue"
    fields = [hidden(*each) for each in sent.items()]
    return page("Send your form", advice, *typed_blocks(sent), Form(button, fields, target))

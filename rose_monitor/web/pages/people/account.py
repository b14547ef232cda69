"""A person's own password, authenticator and time zone."""

import segno
from flask import Response, request

from rose_monitor.access.credentials import RECOVERY_CODES, code_address, new_code_secret
from rose_monitor.access.roles import Permission
from rose_monitor.access.time_zones import offered_zones
from rose_monitor.conduct.people import accounts, sessions
from rose_monitor.reports.document import facts
from rose_monitor.web.blocks import Code, Field, Form, Link, Links, Picture
from rose_monitor.web.forms import Answer, Values, form_page, hidden, proof_fields, proof_of, typed
from rose_monitor.web.page import done, links_to, page
from rose_monitor.web.pages.people.sign_in import NEW_PASSWORD, begin, new_password
from rose_monitor.web.routing import address, database, person, route, settings
from rose_monitor.wording.people import codes_left, role_text, zone_text


@route("/account", Permission.KEEP_ACCOUNT)
def overview() -> Response:
    me = person()
    details = {
        "User name": me.name,
        "Name on signatures": me.full_name,
        "Email address": me.email or "Not set. An admin can add one.",
        "Time zone": zone_text(me.time_zone),
        "Authenticator": "Set up" if me.uses_codes else "Not set up",
        **codes_left(me),
        "Roles": "; ".join(map(role_text, me.grants)) or "None",
    }
    changes = {
        "account.password": "Change your password",
        "account.codes": "Set up an authenticator",
        **({"account.recovery_codes": "Renew your recovery codes"} if me.uses_codes else {}),
        "account.time_zone": "Choose your time zone",
    }
    return page("Your account", facts(details), Links(links_to(changes)))


@route("/account/time-zone", Permission.KEEP_ACCOUNT, form=True)
def time_zone() -> Answer:
    def submit(values: Values) -> Answer:
        accounts.set_own_time_zone(database(), values["time_zone"])
        return done("Your time zone is saved.", address("account.overview"))

    return form_page(
        "Choose your time zone", Form("Save it", [zone_field(person().time_zone)]), submit
    )


def zone_field(zone: str | None) -> Field:
    hint = (
        "It decides which day is today, and how times are shown. With none, the day is the "
        "server's and times are in UTC."
    )
    names = sorted({*offered_zones(), zone or "UTC"})
    choices = {each: zone_text(each) for each in names}
    return Field("time_zone", "Time zone", "select", hint, zone or "", choices, optional=True)


@route("/account/password", Permission.KEEP_ACCOUNT, form=True)
def password() -> Answer:
    def submit(values: Values) -> Answer:
        begin(sessions.change_password(database(), proof_of(values), new_password(values)))
        return done(
            "Your password is changed, and your other sessions have ended.",
            address("account.overview"),
        )

    return form_page(
        "Change your password", Form("Change password", [*proof_fields(), *NEW_PASSWORD]), submit
    )


@route("/account/codes", Permission.KEEP_ACCOUNT, form=True)
def codes() -> Answer:
    def submit(values: Values) -> Answer:
        token, recovery = sessions.set_up_codes(
            database(), proof_of(values), values["secret"], values["new_code"]
        )
        begin(token)
        return _recovery_page(recovery)

    secret = (
        typed()["secret"]
        if request.method == "POST" and len(typed()["secret"]) == 32
        else new_code_secret()
    )
    picture = segno.make(code_address(secret, person().name)).svg_data_uri(scale=4, light="white")
    new_code = Field("new_code", "The code that the app now shows", autocomplete="one-time-code")
    return form_page(
        "Set up an authenticator",
        Form("Set it up", [hidden("secret", secret), new_code, *proof_fields()]),
        submit,
        "This server asks everyone for codes, so do this first."
        if settings().require_codes and not person().uses_codes
        else None,
        "Scan this with an authenticator app, or type the key below into it. It takes the place "
        "of any earlier one.",
        Picture("A QR code of the key below", picture),
        Code(secret),
    )


@route("/account/recovery-codes", Permission.KEEP_ACCOUNT, form=True)
def recovery_codes() -> Answer:
    def submit(values: Values) -> Answer:
        return _recovery_page(sessions.renew_recovery_codes(database(), proof_of(values)))

    return form_page(
        "Renew your recovery codes",
        Form("Renew them", proof_fields()),
        submit,
        f"You get {RECOVERY_CODES} new codes, and your old ones stop working. Your authenticator "
        "stays as it is.",
    )


def _recovery_page(recovery: list[str]) -> Response:
    advice = (
        "Each lets you in once if you lose your phone. They are shown only now: keep them "
        "somewhere safe."
    )
    home = Links([Link("Go to the home page", "/")])
    return page("Your recovery codes", advice, Code("\n".join(recovery)), home)

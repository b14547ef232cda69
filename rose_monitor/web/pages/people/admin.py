"""The admin's pages: people, their roles, and who signed in."""

from collections.abc import Sequence
from functools import partial

from flask import Response, request

from rose_monitor.access.addresses import read_address
from rose_monitor.access.people import Person
from rose_monitor.access.roles import ROLES, Permission
from rose_monitor.conduct.people import accounts
from rose_monitor.conduct.upkeep.oversight import search_people_audit
from rose_monitor.errors import NotFoundError
from rose_monitor.reports.document import facts
from rose_monitor.store.audit.search import ABOUT_PEOPLE
from rose_monitor.web.blocks import Block, Code, Field, Form, Link, Links, warning_box
from rose_monitor.web.forms import Answer, Values, form_page, hidden
from rose_monitor.web.page import done, links_to, page
from rose_monitor.web.pages.people.account import zone_field
from rose_monitor.web.pages.upkeep.oversight import audit_page
from rose_monitor.web.routing import address, database, person, route, settings
from rose_monitor.wording.people import codes_left, role_text, state_text, time_text, zone_text
from rose_monitor.wording.table import Table

ADMIN, ON_PERSON = Permission.MANAGE_PEOPLE, "/people/<text:name>"


@route("/people", ADMIN)
def listing() -> Response:
    everyone = accounts.users(database())
    rows: list[tuple[str, ...]] = [
        (
            Link(each.name, address("admin.one", name=each.name)),
            each.full_name,
            state_text(each),
            "; ".join(map(role_text, each.grants)),
        )
        for each in everyone
    ]
    return page(
        "People",
        _locked_out(everyone),
        Links(
            links_to(
                {
                    "admin.add": "Add a person",
                    "admin.audit": "Sign-ins and changes",
                    "mail.queue": "Mail",
                }
            )
        ),
        Table(
            "Everyone", ("User name", "Full name", "Signs in with", "Roles"), rows, text_columns=4
        ),
    )


@route("/new-person", ADMIN, form=True)
def add() -> Answer:
    def submit(values: Values) -> Answer:
        name, details = values["name"], _details(values)
        return _link_page(accounts.add_user(database(), name, new_database=False, **details))

    fields = [
        Field("name", "User name", hint="Plain letters, digits and . _ @ + -"),
        Field("full_name", "Full name", hint="It is printed on their signatures."),
        _email_field(None),
        zone_field(None),
    ]
    return form_page("Add a person", Form("Add the person", fields), submit)


@route("/people-audit", ADMIN)
def audit() -> Response:
    search = partial(search_people_audit, database())
    return audit_page("Sign-ins and changes", search, actions=ABOUT_PEOPLE, numbered=False)


@route(ON_PERSON, ADMIN)
def one(name: str) -> Response:
    found = _person(name)
    is_me = found.name == person().name
    rows: list[tuple[str, ...]] = [
        (
            role_text(each),
            ""
            if is_me
            else Link("Revoke", address("admin.revoke", name=name, role=each.role, of=each.trial)),
        )
        for each in found.grants
    ]
    deeds = {
        "grant": "Grant a role",
        "details": "Change their details",
        "reset": "Reset",
        "disable": "Enable" if found.is_disabled else "Disable",
    }
    return page(
        found.full_name,
        _locked_out([found]),
        facts(
            {
                "User name": found.name,
                "Email address": found.email or "Not set",
                "Signs in with": state_text(found),
                **codes_left(found),
                "Time zone": zone_text(found.time_zone),
            }
        ),
        "Another admin must change your own roles."
        if is_me
        else Links(
            [Link(words, address(f"admin.{deed}", name=name)) for deed, words in deeds.items()]
        ),
        Table("Roles", ("Role", "Change"), rows, text_columns=2) if rows else "They have no role.",
        Links([Link("Their sign-ins and changes", address("admin.audit", user=name))], "list"),
    )


@route(f"{ON_PERSON}/details", ADMIN, form=True)
def details(name: str) -> Answer:
    def submit(values: Values) -> Answer:
        accounts.set_user(database(), name, **_details(values))
        return done("Their details are saved.", address("admin.one", name=name))

    found = _person(name)
    hint = "It is printed on their signatures from now on. Earlier ones keep the old name."
    fields = [
        Field("full_name", "Full name", hint=hint, value=found.full_name),
        _email_field(found.email),
        zone_field(found.time_zone),
    ]
    return form_page(f"Change details: {found.name}", Form("Save them", fields), submit)


@route(f"{ON_PERSON}/grant", ADMIN, form=True)
def grant(name: str) -> Answer:
    def submit(values: Values) -> Answer:
        result = accounts.grant(
            database(), name, values["role"], trial=values["trial"] or None, sites=_sites(values)
        )
        return done("The role is granted.", address("admin.one", name=name), result.warnings)

    trials = {each: each for each in accounts.trial_names(database())}
    fields = [
        Field("role", "Role", "choice", choices={each: each for each in ROLES}),
        Field(
            "trial",
            "Trial",
            "select",
            "For every role but designer and admin.",
            choices=trials,
            optional=True,
        ),
        Field("site", "Sites", "textarea", "For a coordinator: one on each line.", optional=True),
    ]
    return form_page(f"Grant a role: {_person(name).name}", Form("Grant the role", fields), submit)


@route(f"{ON_PERSON}/revoke", ADMIN, form=True)
def revoke(name: str) -> Answer:
    def submit(values: Values) -> Answer:
        result = accounts.revoke(
            database(), name, held.role, trial=held.trial, sites=_sites(values)
        )
        return done("That is revoked.", address("admin.one", name=name), result.warnings)

    wanted = request.args.get("role"), request.args.get("of")
    if not (found := [each for each in _person(name).grants if (each.role, each.trial) == wanted]):
        raise NotFoundError("They have no such role.")
    held = found[0]
    sites = Field(
        "site",
        "Only this site",
        "select",
        "Left empty, the whole role goes.",
        choices={each: each for each in held.sites},
        optional=True,
    )
    form = Form("Revoke", [sites] if held.sites else [], is_grave=True)
    return form_page(f"Revoke a role: {name}", form, submit, f"They are {role_text(held)}.")


@route(f"{ON_PERSON}/reset", ADMIN, form=True)
def reset(name: str) -> Answer:
    advice = (
        "This ends their sessions, voids their password and codes, and gives you a link for them."
    )
    form = Form("Reset", is_grave=True)
    return form_page(
        f"Reset: {_person(name).name}",
        form,
        lambda _: _link_page(accounts.reset_user(database(), name)),
        advice,
    )


@route(f"{ON_PERSON}/disable", ADMIN, form=True)
def disable(name: str) -> Answer:
    def submit(values: Values) -> Answer:
        result = accounts.disable_user(database(), name, disabled=values["to"] != "Enable")
        return done(
            f"{name} is {'disabled' if result.person.is_disabled else 'enabled'}.",
            address("admin.one", name=name),
        )

    deed = "Enable" if _person(name).is_disabled else "Disable"
    advice = (
        "Someone who is disabled is signed out at once, and cannot sign in. Their roles are kept."
    )
    return form_page(
        f"{deed}: {name}",
        Form(deed, [hidden("to", deed)], is_grave=deed == "Disable"),
        submit,
        advice,
    )


def _person(name: str) -> Person:
    if found := next((each for each in accounts.users(database()) if each.name == name), None):
        return found
    raise NotFoundError("There is no such person.")


def _locked_out(people: Sequence[Person]) -> Block:
    lines = [
        f"{each.name} is locked out until {time_text(each.locked_until)}."
        for each in people
        if each.locked_until
    ]
    return warning_box(lines, "Too many wrong attempts")


def _email_field(email: str | None) -> Field:
    hint = "They are written to when something awaits them. With none, they get no mail."
    return Field(
        "email", "Email address", hint=hint, value=email or "", optional=True, check=read_address
    )


def _details(values: Values) -> dict[str, str]:
    return {name: values[name] for name in ("full_name", "email", "time_zone")}


def _sites(values: Values) -> list[str]:
    return [line for line in values["site"].splitlines() if line.strip()]


def _link_page(invited: accounts.Invited) -> Response:
    root = (settings().url or request.host_url).rstrip("/")
    return page(
        f"A one-time link for {invited.name}",
        "Give them this by a safe route. It is shown only now, works once, and expires at "
        f"{time_text(invited.expires or '')}.",
        Code(root + address("sign_in.welcome", token=invited.token)),
        Links([Link(f"Go to {invited.name}", address("admin.one", name=invited.name))]),
    )

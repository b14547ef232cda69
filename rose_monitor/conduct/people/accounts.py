"""Adding people, and giving and taking their roles."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sqlalchemy import Connection

from rose_monitor import clock
from rose_monitor.access.addresses import read_address
from rose_monitor.access.people import Grant, Person, Reach, check_compatible, read_grant, read_name
from rose_monitor.access.roles import SITE_BOUND, Permission
from rose_monitor.access.time_zones import read_zone
from rose_monitor.analysis.status.enrollment import new_site_warnings
from rose_monitor.conduct.permission import needs, signed_in
from rose_monitor.errors import EntryError, NotFoundError, NotPermittedError
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.store.audit.ledger import Ledger
from rose_monitor.store.database import Database
from rose_monitor.store.records.accounts import (
    Account,
    account_names,
    load_account,
    load_person,
    save_account,
    save_details,
    save_grant,
)
from rose_monitor.store.records.reading import find_trial, load_enrollment, trials_in
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.user_text import checked


@dataclass(frozen=True)
class Invited:
    name: str
    token: str | None = field(repr=False)
    """For the one-time link on which they set their password. It is not stored."""
    expires: str | None


@dataclass(frozen=True)
class RolesChanged:
    person: Person
    changed: bool
    warnings: tuple[Notice, ...] = ()


@needs(Permission.MANAGE_PEOPLE)
def users(db: Database) -> list[Person]:
    """Everyone, with their roles."""
    with db.reading() as snapshot:
        connection = snapshot.connection
        return [_person(connection, _account(connection, e)) for e in account_names(connection)]


@needs(Permission.MANAGE_PEOPLE)
def trial_names(db: Database) -> list[str]:
    """The IDs of the trials in which a role can be granted, and nothing else of them."""
    with db.reading() as snapshot:
        return trials_in(snapshot)


@needs(
    lambda call: (
        Permission.HOLD_DATABASE
        if call["password"] is not None or call["new_database"]
        else Permission.MANAGE_PEOPLE
    )
)
def add_user(
    db: Database,
    name: str,
    *,
    full_name: str | None = None,
    password: str | None = None,
    time_zone: str | None = None,
    email: str | None = None,
    new_database: bool = False,
) -> Invited:
    """Add a person. Without a password, they get a one-time link on which to set their own."""
    from rose_monitor.access.credentials import hash_password

    name = read_name(name)
    account, token = _with_details(Account(name, name), full_name or name, time_zone, email), None
    if password is None:
        account, token = _with_link(account)
    else:
        account = replace(account, password_hash=hash_password(password))
    with db.writing(create=new_database) as ledger:
        if load_account(ledger.connection, name):
            raise EntryError(
                f"There is already a user {name}.", "Choose another name.", field="name"
            )
        save_account(ledger, account, "added")
    return Invited(name, token, account.link_expires)


@needs(Permission.MANAGE_PEOPLE)
def set_user(
    db: Database,
    name: str,
    *,
    full_name: str | None = None,
    time_zone: str | None = None,
    email: str | None = None,
) -> RolesChanged:
    """Change the details that are given. An empty time zone or address takes it away.

    A signature keeps the name that it was made under.
    """
    if full_name is None and time_zone is None and email is None:
        remedy = Remedy(
            "Give {}, {} or {}.", Input("email"), Input("full_name"), Input("time_zone")
        )
        raise EntryError("There is nothing to set.", remedy)
    return _set_details(db, name, full_name, time_zone, email)


@needs(Permission.KEEP_ACCOUNT)
def set_own_time_zone(db: Database, time_zone: str) -> RolesChanged:
    return _set_details(db, signed_in(db).name, None, time_zone, None)


def _set_details(
    db: Database, name: str, full_name: str | None, time_zone: str | None, email: str | None
) -> RolesChanged:
    with db.writing() as ledger:
        old = _account(ledger.connection, name)
        new = _with_details(old, full_name, time_zone, email)
        if new.full_name != old.full_name:  # Or an admin could sign under any name.
            _refuse_oneself(db, old, "rename")
        if new != old:
            save_details(ledger, old, new)
        return RolesChanged(_person(ledger.connection, new), new != old)


def _with_details(
    account: Account, full_name: str | None, time_zone: str | None, email: str | None
) -> Account:
    if full_name is not None:
        account = replace(account, full_name=checked("The full name", full_name, field="full_name"))
    if email is not None:
        account = replace(account, email=read_address(email))
    return account if time_zone is None else replace(account, time_zone=read_zone(time_zone))


@needs(Permission.MANAGE_PEOPLE)
def reset_user(db: Database, name: str) -> Invited:
    """End a person's sessions, void their password and codes, and give a new one-time link."""
    with db.writing() as ledger:
        old = _account(ledger.connection, name)
        if old.disabled:
            raise EntryError(
                f"{old.name} is disabled.", Remedy("Use {} first.", Action("user", "enable"))
            )
        voided = replace(old, password_hash=None, code_secret=None, recovery_hashes=())
        account, token = _with_link(replace(voided, epoch=old.epoch + 1))
        save_account(ledger, account, "reset")
    return Invited(account.name, token, account.link_expires)


@needs(Permission.MANAGE_PEOPLE)
def disable_user(db: Database, name: str, *, disabled: bool = True) -> RolesChanged:
    """End a person's sessions and refuse their sign-ins, or let them in again."""
    with db.writing() as ledger:
        old = _account(ledger.connection, name)
        _refuse_oneself(db, old, "disable")
        new = replace(
            old, disabled=disabled, epoch=old.epoch + 1, link_hash=None, link_expires=None
        )
        if changed := old.disabled != disabled:
            save_account(ledger, new, "disabled" if disabled else "enabled")
        return RolesChanged(_person(ledger.connection, new), changed)


@needs(Permission.MANAGE_PEOPLE)
def grant(
    db: Database, name: str, role: str, *, trial: str | None = None, sites: Sequence[str] = ()
) -> RolesChanged:
    """Give a role, or more sites to a coordinator."""
    with db.writing() as ledger:
        account, asked, old = _role_meant(ledger, name, role, trial, sites)
        _refuse_oneself(db, account, "grant a role to")
        check_compatible(load_person(ledger.connection, account), asked)
        kept = old.sites if old else ()
        new = replace(asked, sites=(*kept, *(s for s in asked.sites if not Reach(kept).covers(s))))
        done = _changed(ledger, account, old, new)
        if not (asked.trial and asked.sites):
            return done
        patients = load_enrollment(Snapshot(ledger.connection), asked.trial).patients
        # An admin has no trial data, and so is not told which sites there are.
        unused = new_site_warnings(patients, asked.sites, names_others=False)
        return replace(done, warnings=(*done.warnings, *unused))


@needs(Permission.MANAGE_PEOPLE)
def revoke(
    db: Database, name: str, role: str, *, trial: str | None = None, sites: Sequence[str] = ()
) -> RolesChanged:
    """Take away a role, or only some of a coordinator's sites."""
    with db.writing() as ledger:
        account, asked, old = _role_meant(ledger, name, role, trial, sites)
        _refuse_oneself(db, account, "take a role from")
        if old is None or not all(map(Reach(old.sites).covers, asked.sites)):
            raise NotFoundError(
                f"{account.name} has no such role{' or site' * bool(sites)}.", field="role"
            )
        left = tuple(site for site in old.sites if not Reach(asked.sites).covers(site))
        return _changed(ledger, account, old, replace(old, sites=left) if asked.sites else None)


def _role_meant(
    ledger: Ledger, name: str, role: str, trial: str | None, sites: Sequence[str]
) -> tuple[Account, Grant, Grant | None]:
    """The account, the grant that is asked for, and the same role as the person has it now."""
    account = _account(ledger.connection, name)
    asked = read_grant(role, trial and find_trial(ledger.connection, trial).trial, sites)
    held = load_person(ledger.connection, account).grants
    return (
        account,
        asked,
        next((e for e in held if (e.role, e.trial) == (asked.role, asked.trial)), None),
    )


def _changed(
    ledger: Ledger, account: Account, old: Grant | None, new: Grant | None
) -> RolesChanged:
    if old != new:
        save_grant(ledger, account.name, old, new)
        ledger.flush()
    warnings = []
    if new and new.role == SITE_BOUND and not new.sites:
        warnings.append(
            Notice(
                f"A {SITE_BOUND} with no site sees no patients.", Remedy("Give {}.", Input("site"))
            )
        )
    return RolesChanged(_person(ledger.connection, account), old != new, tuple(warnings))


def _person(connection: Connection, account: Account) -> Person:
    from rose_monitor.conduct.people.identity import locked_until

    until = locked_until(connection, account.name)
    return replace(load_person(connection, account), locked_until=until)


def _account(connection: Connection, name: str) -> Account:
    if account := load_account(connection, read_name(name)):
        return account
    raise NotFoundError(f"There is no user {read_name(name)}.", field="name")


def _refuse_oneself(db: Database, account: Account, deed: str) -> None:
    if db.person and db.person.name == account.name:
        raise NotPermittedError(f"You cannot {deed} yourself.", "Ask another admin.")


def _with_link(account: Account) -> tuple[Account, str]:
    from rose_monitor.access.credentials import LINK_LIFE, new_token, token_hash

    token, expires = new_token(), clock.timestamp(clock.now() + LINK_LIFE)
    return replace(account, link_hash=token_hash(token), link_expires=expires), token

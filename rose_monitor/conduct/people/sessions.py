"""Signing in and out. Sessions are kept in the database, so that every server knows them."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from rose_monitor import clock
from rose_monitor.access.credentials import (
    Proof,
    code_step,
    hash_password,
    new_recovery_codes,
    new_token,
    recovery_hash,
    token_hash,
)
from rose_monitor.access.people import Person
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.people.identity import NOBODY, confirm, forget_failures, prove, use_code
from rose_monitor.conduct.permission import needs, signed_in
from rose_monitor.errors import EntryError, IdentityError, StoreError
from rose_monitor.store.audit.ledger import Ledger, open_event
from rose_monitor.store.database import Database
from rose_monitor.store.records.accounts import (
    Account,
    account_with_link,
    load_account,
    load_person,
    save_account,
)
from rose_monitor.store.records.sign_in_state import add_mark, last_mark

IDLE_LIMIT = timedelta(minutes=30)
LONGEST_SESSION = timedelta(hours=12)
HEARTBEAT = timedelta(seconds=30)
"""Use is noted no more often than this, since noting it is a write."""


@needs(Permission.HOLD_DATABASE)
def sign_in(db: Database, name: str, proof: Proof, *, address: str | None = None) -> str:
    """The token of a new session. Only its hash is stored."""
    return start_session(db, prove(db.as_user(NOBODY), name, proof, "to sign in", address))


def start_session(db: Database, account: Account) -> str:
    token, person = new_token(), Person(account.name, account.full_name)
    with db.as_person(person).permitted(Permission.KEEP_ACCOUNT, None).writing() as ledger:
        add_mark(ledger.connection, _key(token), "started", f"{account.epoch} {account.name}")
        ledger.add(open_event(None, "sign-in", account.name))
    return token


@needs(Permission.HOLD_DATABASE)
def resume(db: Database, token: str) -> Database | None:
    """The database as that session's person may use it now, or None if the session is over."""
    key, now = _key(token), clock.now()
    with db.connected() as connection:
        started = last_mark(connection, key, "started")
        if not started or last_mark(connection, key, "ended"):
            return None
        idle = now - (last_mark(connection, key, "seen") or started).at
        epoch, _, name = (started.value or "").partition(" ")
        account = load_account(connection, name)
        if not account or account.disabled or str(account.epoch) != epoch:
            return None
        if idle >= IDLE_LIMIT or now - started.at >= LONGEST_SESSION:
            return None
        person = load_person(connection, account)
    if idle >= HEARTBEAT:
        with suppress(StoreError), db.transaction(write=True) as (connection, _):
            add_mark(connection, key, "seen")
    return db.as_person(person)


@needs(Permission.KEEP_ACCOUNT)
def sign_out(db: Database, token: str) -> None:
    with db.writing() as ledger:
        add_mark(ledger.connection, _key(token), "ended")
        ledger.add(open_event(None, "sign-out", db.user))


@needs(Permission.HOLD_DATABASE)
def server_key(db: Database) -> str:
    """What every server of this database signs its cookies and forms with."""
    with db.as_user(NOBODY).writing() as ledger:
        if stored := last_mark(ledger.connection, "servers", "key"):
            return str(stored.value)
        add_mark(ledger.connection, "servers", "key", key := new_token())
    return key


@needs(Permission.HOLD_DATABASE)
def invited(db: Database, token: str) -> str:
    """The name of the person whose one-time link this is."""
    with db.connected() as connection:
        return _invited(account_with_link(connection, token_hash(token))).name


@needs(Permission.HOLD_DATABASE)
def accept_link(db: Database, token: str, new_password: str) -> str:
    """Set a password with a one-time link, which is then used up. Gives the person's name."""
    name = invited(db, token)
    hashed = hash_password(new_password)
    with (
        db.as_person(Person(name, name))
        .permitted(Permission.KEEP_ACCOUNT, None)
        .writing() as ledger
    ):
        old = _invited(account_with_link(ledger.connection, token_hash(token)))
        new = replace(
            old, password_hash=hashed, link_hash=None, link_expires=None, epoch=old.epoch + 1
        )
        save_account(ledger, new, "password set by link")
        forget_failures(ledger.connection, name)
    return name


@needs(Permission.KEEP_ACCOUNT)
def change_password(db: Database, proof: Proof, new_password: str) -> str:
    """Ends all of the person's sessions, and gives the token of a new one."""
    hashed = hash_password(new_password)
    proven = confirm(db, proof, "to change a password")
    with db.writing() as ledger:
        account = replace(_still(ledger, proven), password_hash=hashed, epoch=proven.epoch + 1)
        save_account(ledger, account, "password changed")
    return start_session(db, account)


@needs(Permission.KEEP_ACCOUNT)
def set_up_codes(db: Database, proof: Proof, secret: str, new_code: str) -> tuple[str, list[str]]:
    """Start to ask for an authenticator's codes. Gives a new session, and the recovery codes."""
    if not re.fullmatch("[A-Z2-7]{32}", secret) or code_step(secret, new_code, clock.now()) is None:
        raise EntryError(
            "That is not the code that the app should show now.",
            "Check the phone's clock, and try the next one.",
            field="new_code",
        )
    proven, recovery = confirm(db, proof, "to set up codes"), new_recovery_codes()
    with db.writing() as ledger:
        use_code(ledger.connection, proven.name, secret, new_code)
        hashes = tuple(map(recovery_hash, recovery))
        account = replace(
            _still(ledger, proven),
            code_secret=secret,
            recovery_hashes=hashes,
            epoch=proven.epoch + 1,
        )
        save_account(ledger, account, "authenticator set up")
    return start_session(db, account), recovery


@needs(Permission.KEEP_ACCOUNT)
def renew_recovery_codes(db: Database, proof: Proof) -> list[str]:
    """A full new set, in place of any that are left."""
    if not signed_in(db).uses_codes:
        raise EntryError("Recovery codes come with an authenticator.", "Set one up first.")
    proven, recovery = confirm(db, proof, "to renew recovery codes"), new_recovery_codes()
    with db.writing() as ledger:
        hashes = tuple(map(recovery_hash, recovery))
        account = replace(_still(ledger, proven), recovery_hashes=hashes)
        save_account(ledger, account, "recovery codes renewed")
    return recovery


def _still(ledger: Ledger, proven: Account) -> Account:
    """The account, unless it was reset or disabled in the moment since its proof."""
    account = load_account(ledger.connection, proven.name)
    if account is None or account.epoch != proven.epoch:
        raise IdentityError("Your account has just changed.", "Sign in again.")
    return account


def _invited(account: Account | None) -> Account:
    if account is None or account.disabled or (account.link_expires or "") <= clock.timestamp():
        raise IdentityError(
            "This link has been used, or has expired.", "Ask an admin for a new one."
        )
    return account


def _key(token: str) -> str:
    return f"session {token_hash(token)}"

"""Checking a password and a code: to sign in, to sign, or to change either."""

from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import Connection

from rose_monitor import clock
from rose_monitor.access.credentials import (
    HASHING,
    Proof,
    code_step,
    password_matches,
    recovery_hash,
    token_hash,
)
from rose_monitor.conduct.permission import signed_in
from rose_monitor.errors import IdentityError, ThrottledError
from rose_monitor.store.audit.ledger import Ledger, open_event
from rose_monitor.store.database import Database
from rose_monitor.store.records.accounts import Account, load_account, save_account
from rose_monitor.store.records.sign_in_state import add_mark, last_mark, marks_since
from rose_monitor.user_text import printable, tidy

THROTTLE_WINDOW = timedelta(minutes=15)
FAILURES_A_NAME, FAILURES_AN_ADDRESS = 5, 100
NOBODY = "(not signed in)"
LOCKS_OUT = {"then": "locked out"}
"""In the audit entry of the attempt that reaches a limit."""
WRONG = "The name, password or code is wrong."


def prove(
    db: Database, typed_name: str, proof: Proof, purpose: str, address: str | None = None
) -> Account:
    """The account, if the proof is its own. A name that is not there fares exactly alike."""
    name = printable(tidy(typed_name)).lower()[:200]
    limits = {_name_key(name): FAILURES_A_NAME}
    if address:
        limits[f"address {address}"] = FAILURES_AN_ADDRESS
    _unthrottled(db, name, limits)  # So that a throttled attempt does not queue.
    # One at a time, so that attempts sent together cannot outrun the count.
    with HASHING:
        account = _unthrottled(db, name, limits)
        is_right = password_matches(account.password_hash if account else None, proof.password)
        with db.writing(preliminary=True) as ledger:
            now = load_account(ledger.connection, name)
            is_current = now and account and now.epoch == account.epoch and not now.disabled
            if now and is_right and is_current and _code_passes(ledger, now, proof.code):
                forget_failures(ledger.connection, name)
                return load_account(ledger.connection, name) or now
            for key in limits:
                add_mark(ledger.connection, key, "failed")
            said = {"failed": purpose} | (
                LOCKS_OUT if _is_blocked(ledger.connection, limits) else {}
            )
            # A name that is nobody's may be a password, typed in the wrong box.
            ledger.add(open_event(None, "sign-in", name if now else "an unknown name", said))
    raise IdentityError(
        WRONG if db.person is None else "The password or code is wrong.", field="password"
    )


def confirm(db: Database, proof: Proof | None, purpose: str) -> Account:
    """That whoever is at the keyboard is the person who signed in."""
    name, proof = signed_in(db).name, proof or Proof("")
    _refuse_slips(db, name, proof)
    return prove(db, name, proof, purpose)


def forget_failures(connection: Connection, name: str) -> None:
    add_mark(connection, _name_key(name), "passed")


def use_code(connection: Connection, name: str, secret: str, code: str) -> bool:
    """Whether it is a present code that has not been used. It then has been."""
    step = code_step(secret, code, clock.now())
    if step is None or _is_used(connection, name, secret, step):
        return False
    add_mark(connection, _codes_key(name, secret), "used", str(step))
    return True


def locked_until(connection: Connection, name: str) -> str | None:
    """When this name may next be tried, if wrong attempts have blocked it."""
    end = _block_ends(connection, _name_key(name), FAILURES_A_NAME)
    return clock.timestamp(end) if end else None


def _unthrottled(db: Database, name: str, limits: dict[str, int]) -> Account | None:
    with db.connected() as connection:
        if _is_blocked(connection, limits):
            minutes = THROTTLE_WINDOW // timedelta(minutes=1)
            raise ThrottledError(
                "There have been too many wrong attempts.", f"Try again in {minutes} minutes."
            )
        return load_account(connection, name)


def _is_blocked(connection: Connection, limits: dict[str, int]) -> bool:
    return any(_block_ends(connection, key, most) for key, most in limits.items())


def _block_ends(connection: Connection, key: str, most: int) -> datetime | None:
    since, passed = clock.now() - THROTTLE_WINDOW, last_mark(connection, key, "passed")
    failures = marks_since(connection, key, "failed", max(since, passed.at) if passed else since)
    return failures[-most] + THROTTLE_WINDOW if len(failures) >= most else None


def _refuse_slips(db: Database, name: str, proof: Proof) -> None:
    """What is no guess is not counted as one. None of this says whether the password is right."""
    if not proof.password:
        raise IdentityError("Your password is needed.", field="password")
    with db.connected() as connection:
        account = load_account(connection, name)
        if account is None or (secret := account.code_secret) is None:
            return
        if not proof.code.strip():
            raise IdentityError("A code is needed.", field="code")
        step = code_step(secret, proof.code, clock.now())
        if step is not None and _is_used(connection, name, secret, step):
            raise IdentityError(
                "That code has been used already, perhaps to sign in.",
                "Wait for the app to show the next one.",
                field="code",
            )


def _is_used(connection: Connection, name: str, secret: str, step: int) -> bool:
    used = last_mark(connection, _codes_key(name, secret), "used")
    return used is not None and step <= int(used.value or 0)


def _code_passes(ledger: Ledger, account: Account, code: str) -> bool:
    if not account.code_secret or use_code(
        ledger.connection, account.name, account.code_secret, code
    ):
        return True
    if (used := recovery_hash(code)) not in account.recovery_hashes:
        return False
    left = tuple(each for each in account.recovery_hashes if each != used)
    save_account(ledger, replace(account, recovery_hashes=left), "recovery code used")
    return True


def _name_key(name: str) -> str:
    # Too short to test guesses against, should the name be a mistyped password.
    return f"name {token_hash(name)[:7]}"


def _codes_key(name: str, secret: str) -> str:
    return f"codes {name} {token_hash(secret)[:8]}"

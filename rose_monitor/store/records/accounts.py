"""People's accounts and roles. No audit entry holds a secret, or a hash of one alone."""

import json
from dataclasses import dataclass, field, fields, replace

from sqlalchemy import Connection, bindparam, select

from rose_monitor.access.people import Grant, Person
from rose_monitor.access.roles import BLINDED
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, Ledger, open_event
from rose_monitor.store.lookups import rows_where

_NAMED = select(tables.accounts).filter_by(name=bindparam("name"))
_LATEST = _NAMED.order_by(tables.accounts.c.entry.desc()).limit(1)


@dataclass(frozen=True)
class Account:
    name: str
    full_name: str
    disabled: bool = False
    epoch: int = 0
    """Raising it ends every session of the person's."""
    password_hash: str | None = field(default=None, repr=False)
    link_hash: str | None = field(default=None, repr=False)
    link_expires: str | None = None
    code_secret: str | None = field(default=None, repr=False)
    recovery_hashes: tuple[str, ...] = field(default=(), repr=False)
    time_zone: str | None = None
    email: str | None = None


def load_account(connection: Connection, name: str) -> Account | None:
    if (row := connection.execute(_LATEST, {"name": name}).first()) is None:
        return None
    stored = {each.name: getattr(row, each.name) for each in fields(Account)}
    stored["recovery_hashes"] = tuple(json.loads(row.recovery_hashes or "[]"))
    return Account(**stored)


def account_with_link(connection: Connection, link_hash: str) -> Account | None:
    name = connection.scalar(select(tables.accounts.c.name).filter_by(link_hash=link_hash).limit(1))
    account = load_account(connection, name) if name else None
    return account if account and account.link_hash == link_hash else None


def account_names(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(tables.accounts.c.name).distinct()))


def load_person(connection: Connection, account: Account) -> Person:
    rows = rows_where(connection, tables.grants, name=account.name)
    latest = {(row.role, row.trial): row for row in rows}
    return Person(
        name=account.name,
        full_name=account.full_name,
        grants=tuple(
            Grant(e.role, e.trial, tuple(json.loads(e.sites)))
            for e in latest.values()
            if not e.revoked
        ),
        is_disabled=account.disabled,
        has_password=account.password_hash is not None,
        uses_codes=account.code_secret is not None,
        time_zone=account.time_zone,
        recovery_codes_left=len(account.recovery_hashes),
        email=account.email,
        unblinded_in=tuple(
            row.trial
            for row in latest.values()
            if row.role == BLINDED
            and not row.revoked
            and rows_where(connection, tables.closings, trial=row.trial, step="unblind")
        ),
    )


def load_people(connection: Connection) -> list[Person]:
    accounts = (load_account(connection, name) for name in account_names(connection))
    return [load_person(connection, each) for each in accounts if each]


def save_account(ledger: Ledger, account: Account, change: str) -> None:
    said = {"change": change} | {key: value for key, value in _details(account).items() if value}
    _save(ledger, account, open_event(None, "user", account.name, said))


def save_details(ledger: Ledger, old: Account, new: Account) -> None:
    _save(
        ledger, new, replace(open_event(None, "user", new.name, _details(new)), old=_details(old))
    )


def _details(account: Account) -> dict[str, str | None]:
    return {"full_name": account.full_name, "time_zone": account.time_zone, "email": account.email}


def _save(ledger: Ledger, account: Account, event: Event) -> None:
    row = vars(account) | {"recovery_hashes": canonical(account.recovery_hashes)}
    ledger.add(event, tables.accounts, **row)
    ledger.flush()


def save_grant(ledger: Ledger, name: str, old: Grant | None, new: Grant | None) -> None:
    grant = new or old
    assert grant is not None
    is_less = not new or bool(old and set(old.sites) - set(new.sites))
    event = replace(open_event(grant.trial, "revoke" if is_less else "grant", name, new), old=old)
    ledger.add(
        event,
        tables.grants,
        name=name,
        role=grant.role,
        sites=canonical(grant.sites),
        revoked=not new,
    )

"""Finding audit entries. Every filter reads only what is open of an entry."""

from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import ColumnElement, Connection, func, or_, select

from rose_monitor import clock
from rose_monitor.serializing import canonical
from rose_monitor.store.audit.ledger import CLOSED_ACCESS
from rose_monitor.store.snapshot import Rows
from rose_monitor.store.tables import audit_entries
from rose_monitor.user_text import printable

PAGE_OF_ENTRIES = 100
ABOUT_PEOPLE = ("user", "grant", "revoke", "sign-in", "sign-out")


@dataclass(frozen=True)
class AuditFilter:
    user: str | None = None
    """Finds what they did, and also what befell their account."""
    action: str | None = None
    since: date | None = None
    until: date | None = None
    closed_access: bool = False
    before: int | None = None
    """The entry at which the last page ended."""


def filtered_entries(connection: Connection, trial: str | None, wanted: AuditFilter) -> Rows:
    """A trial's entries or, for no trial, those about people."""
    entries = audit_entries.c
    scope: ColumnElement[bool] = entries.action.in_(ABOUT_PEOPLE)
    if trial is not None:
        scope = or_(entries.trial == trial, entries.action == "backup")
    conditions: list[ColumnElement[bool]] = [scope]
    if wanted.user:
        name = func.lower(printable(wanted.user))
        about_them = entries.action.in_(ABOUT_PEOPLE) & (entries.subject == name)
        conditions.append(or_(func.lower(entries.user_name) == name, about_them))
    if wanted.action:
        conditions.append(entries.action == printable(wanted.action))
    if wanted.since:
        conditions.append(entries.recorded_at >= clock.start_of(wanted.since))
    if wanted.until and wanted.until < date.max:
        conditions.append(entries.recorded_at < clock.start_of(wanted.until + timedelta(1)))
    if wanted.before:
        conditions.append(entries.sequence < wanted.before)
    if wanted.closed_access:
        conditions.append(
            or_(
                entries.new_value == canonical(CLOSED_ACCESS),
                entries.action.in_(("analyze", "export")),
                (entries.action == "report") & entries.values_closed,
            )
        )
    query = select(audit_entries).where(*conditions).order_by(entries.sequence.desc())
    return connection.execute(query.limit(PAGE_OF_ENTRIES)).all()

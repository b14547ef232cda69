"""A trial's lock. It is checked beneath every route, as a transaction ends."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

from sqlalchemy import Connection, Table

from rose_monitor import clock
from rose_monitor.analysis.status.closing import Step, is_locked
from rose_monitor.errors import EntryError
from rose_monitor.notices import Action, Remedy
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.lookups import rows_where
from rose_monitor.store.records.model import Closing
from rose_monitor.store.snapshot import Rows

_GUARDED = {table.name for table in tables.PATIENT_DATA_TABLES}


def add_closing(ledger: Ledger, trial: str, step: Step, reason: str) -> None:
    ledger.add(Event(trial, step, reason=reason), tables.closings, step=step, day=clock.today())


def trial_is_locked(connection: Connection, trial: str) -> bool:
    return is_locked(row.step for row in rows_where(connection, tables.closings, trial=trial))


def keep_locks(ledger: Ledger) -> None:
    """This stops work that began before the lock too, however far it has got."""
    for trial in {trial for trial, table in ledger.touched if trial and table in _GUARDED}:
        if trial_is_locked(ledger.connection, trial):
            raise EntryError(
                f"{trial} is locked, so no patient can be changed. Nothing was stored.",
                Remedy("Only the statistician can {} it.", Action("unlock")),
            )


def with_changes(closings: Sequence[Closing], rows: Callable[[Table], Rows]) -> tuple[Closing, ...]:
    def changed_after(unlock: int) -> dict[int, Counter[str]]:
        locks = (each.stamp.entry for each in closings if each.step == "lock")
        until = min((entry for entry in locks if entry > unlock), default=inf)
        changed: dict[int, Counter[str]] = defaultdict(Counter)
        for table in tables.PATIENT_DATA_TABLES:
            for row in rows(table):
                if unlock < row.entry < until:
                    changed[row.patient_number][str(table.name)] += 1
        return dict(changed)

    return tuple(
        replace(each, changed=changed_after(each.stamp.entry)) if each.step == "unlock" else each
        for each in closings
    )

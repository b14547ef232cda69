"""Keeps each trial's watches up to date, at the end of every transaction that could move them.

It is beneath every route, so that none can cross a boundary without raising the alert.
"""

from datetime import timedelta

from sqlalchemy import Connection, Table, bindparam, select

from rose_monitor import clock
from rose_monitor.analysis.watching.alerts import Step, WatchState, redrawn
from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from rose_monitor.patients.kinds.milestone import MILESTONES
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.lookups import rows_where
from rose_monitor.store.records.looks import load_outline
from rose_monitor.store.records.model import in_force
from rose_monitor.store.records.patients import patients_from
from rose_monitor.store.records.reading import load_protocols, load_watch_state, readable
from rose_monitor.store.snapshot import Rows

WATCHED = tables.enrollments, tables.KIND_TABLES[MILESTONES], tables.KIND_TABLES[ADVERSE_EVENTS]
MOST_READ_SINGLY = 50
FURTHEST_BEHIND = timedelta(hours=12)
"""The last time zone, from UTC."""
_ADDED = {
    table: select(table.c.trial, table.c.patient_number).where(table.c.entry > bindparam("after"))
    for table in WATCHED
}


def keep_watch(ledger: Ledger) -> None:
    names = {table.name for table in (*WATCHED, tables.protocol_versions)}
    for trial in sorted({trial for trial, table in ledger.touched if trial and table in names}):
        with readable(trial):
            _bring_up_to_date(ledger, trial)


def _bring_up_to_date(ledger: Ledger, trial: str) -> None:
    connection, began = ledger.connection, ledger.began_after
    versions = load_protocols(connection, trial).versions
    now = versions[-1].protocol
    then = next((e.protocol for e in reversed(versions) if e.stamp.entry <= began), now)
    if not (now.has_alerts or then.has_alerts):
        return
    numbers = _changed_patients(ledger, trial)
    is_everyone = then is not now or len(numbers) > MOST_READ_SINGLY
    rows = {t: _rows(connection, t, trial, None if is_everyone else numbers) for t in WATCHED}
    step = Step(
        now,
        patients_from(rows),
        None
        if is_everyone
        else patients_from({t: [r for r in e if r.entry <= began] for t, e in rows.items()}),
        redrawn(then, now),
        ledger.sequence + 1,
        clock.today(),
        (clock.now() - FURTHEST_BEHIND).date(),
    )
    old = load_watch_state(connection, trial)
    # After an amendment the entry is always made, or its being there would tell of an alert.
    if (new := step.taken_from(old)) != old or then is not now:
        _add_state(ledger, trial, old, new)


def _changed_patients(ledger: Ledger, trial: str) -> set[int]:
    return {
        row.patient_number
        for table in WATCHED
        if (trial, table.name) in ledger.touched
        for row in ledger.connection.execute(_ADDED[table], {"after": ledger.began_after})
        if row.trial == trial
    }


def _rows(connection: Connection, table: Table, trial: str, numbers: set[int] | None) -> Rows:
    if numbers is None:
        return rows_where(connection, table, trial=trial)
    return [
        row for n in numbers for row in rows_where(connection, table, trial=trial, patient_number=n)
    ]


def _add_state(ledger: Ledger, trial: str, old: WatchState, new: WatchState) -> None:
    """What is open of its audit entry is the same whether or not there is an alert."""
    decided = in_force(load_outline(ledger.connection, trial).decisions)
    stood, stand = old.standing(decided), new.standing(decided)
    changes = {
        "raised": [f"{watch} on {arm}" for watch, arm in stand if (watch, arm) not in stood],
        "withdrawn": [f"{watch} on {arm}" for watch, arm in stood if (watch, arm) not in stand],
    }
    counts = {name: {arm: len(e) for arm, e in arms.items()} for name, arms in new.patients.items()}
    said = {"treated": new.treated, "patients": counts} | {k: v for k, v in changes.items() if v}
    ledger.add(Event(trial, "watch", new=said), tables.watch_states, state=canonical(new))
    ledger.flush()

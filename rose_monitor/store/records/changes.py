"""Whether the patients, as they stood at a cut-off, have changed since some audit entry.

Only patients who have gained a row can have changed, so no other is read.
"""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import func, select, union_all

from rose_monitor.patients.cutoff import at_cutoff
from rose_monitor.patients.model import Patient
from rose_monitor.store.records.patients import patients_from
from rose_monitor.store.records.reading import readable
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.store.tables import KIND_TABLES, PATIENT_TABLES, enrollments

READ_AT_A_GLANCE, READ_TOGETHER = 3, 100


def have_data_changed(
    snapshot: Snapshot, trial: str, cutoff: date, since: int, *, at_a_glance: bool = False
) -> bool:
    """At a glance it reads only the few likeliest patients, so a yes is sure and a no is not."""
    later = union_all(
        *(
            select(table.c.patient_number, table.c.day).where(
                table.c.entry.between(since + 1, snapshot.sequence),
                table.c.trial == trial,
                *([table.c.day <= cutoff] if at_a_glance else ()),
            )
            for table in (enrollments, *KIND_TABLES.values())
        )
    ).subquery()
    number = later.c.patient_number
    likeliest = select(number).group_by(number).order_by(func.min(later.c.day), number)
    numbers = snapshot.connection.scalars(
        likeliest.limit(READ_AT_A_GLANCE if at_a_glance else None)
    ).all()
    with readable(trial):
        return any(
            _differ(snapshot, trial, numbers[start : start + READ_TOGETHER], cutoff, since)
            for start in range(0, len(numbers), READ_TOGETHER)
        )


def _differ(
    snapshot: Snapshot, trial: str, numbers: Sequence[int], cutoff: date, since: int
) -> bool:
    # Sorted here: asked to, SQLite would rather walk the trial in order than use the index.
    stored = {
        table: sorted(
            snapshot.connection.execute(
                select(table).where(table.c.trial == trial, table.c.patient_number.in_(numbers))
            ),
            key=lambda row: row.entry,
        )
        for table in PATIENT_TABLES
    }

    def as_of(entry: int) -> tuple[Patient, ...]:
        rows = {table: [e for e in own if e.entry <= entry] for table, own in stored.items()}
        return at_cutoff(patients_from(rows), cutoff)

    return as_of(since) != as_of(snapshot.sequence)

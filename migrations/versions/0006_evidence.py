"""Milestones, adverse events, measurements, and responses entered as confirmed."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from rose_monitor.store.migrating import create_records

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("assessments", sa.Column("confirmed", sa.Boolean))
    _create("milestones", _required("kind", sa.Text), sa.Column("cause", sa.Text))
    _create(
        "adverse_events",
        _required("number", sa.Integer),
        _required("term", sa.Text),
        _required("grade", sa.Integer),
        sa.Column("serious", sa.Boolean),
        sa.Column("related", sa.Boolean),
        sa.Column("action", sa.Text),
        sa.Column("body_system", sa.Text),
    )
    _create(
        "measurements",
        _required("number", sa.Integer),
        _required("measure", sa.Text),
        _required("value", sa.Text),
        _required("at_baseline", sa.Boolean),
    )


def _create(name: str, *columns: sa.Column[Any]) -> None:
    create_records(
        name,
        _required("patient_number", sa.Integer),
        _required("day", sa.Date),
        _required("day_stated", sa.Boolean),
        sa.Column("partial", sa.Text),
        _required("void", sa.Boolean),
        *columns,
    )
    op.create_index(f"ix_{name}_patient_number", name, ["trial", "patient_number"])


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)

"""Retractions, and a patient's cohort and true strata."""

import sqlalchemy as sa
from alembic import op

from rose_monitor.store.migrating import create_records

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("enrollments", sa.Column("cohort", sa.Text))
    op.add_column("enrollments", sa.Column("strata", sa.Text))
    create_records(
        "retractions",
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("target", sa.Integer, sa.ForeignKey("audit_entries.sequence"), nullable=False),
        sa.Column("day", sa.Date, nullable=False),
    )

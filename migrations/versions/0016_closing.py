"""Locking, unlocking and unblinding a trial."""

import sqlalchemy as sa

from rose_monitor.store.migrating import create_records

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    create_records(
        "closings",
        sa.Column("step", sa.Text, nullable=False),
        sa.Column("day", sa.Date, nullable=False),
    )

"""The moment that a kept report describes, and drafts that were discarded."""

import sqlalchemy as sa
from alembic import op

from rose_monitor.store.migrating import create_records

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("reports", sa.Column("as_of_entry", sa.Integer))
    op.add_column("reports", sa.Column("day", sa.Date))
    create_records(
        "discards",
        sa.Column("target", sa.Integer, sa.ForeignKey("audit_entries.sequence"), nullable=False),
    )

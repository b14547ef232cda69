"""The counts and alerts of safety watches, and the changes that a board asks for."""

import sqlalchemy as sa
from alembic import op

from rose_monitor.store.migrating import create_records

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    create_records("watch_states", sa.Column("state", sa.Text, nullable=False))
    op.create_index("ix_watch_states_latest", "watch_states", ["trial", "entry"])
    op.add_column("decisions", sa.Column("changes", sa.Text))

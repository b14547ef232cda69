"""An adverse event's end, outcome and grades over time."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for name in ("end", "outcome", "gradings"):
        op.add_column("adverse_events", sa.Column(name, sa.Text))
    op.add_column("adverse_events", sa.Column("initial_grade", sa.Integer))

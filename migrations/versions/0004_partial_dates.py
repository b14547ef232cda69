"""A date that is known only to its month or year, as it was given."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    for table in ("enrollments", "assessments", "withdrawals"):
        op.add_column(table, sa.Column("partial", sa.Text))

"""The strata of a patient who was randomized by another system."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("enrollments", sa.Column("randomized_elsewhere_in", sa.Text))

"""The places left on a third and a fourth dose, and the doses that a decision closes."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    for arm in ("mid", "mid1", "mid2"):
        op.add_column("allocations", sa.Column(f"room_{arm}", sa.Integer))
    op.add_column("decisions", sa.Column("closes", sa.Text))

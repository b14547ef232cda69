"""Each person's email address, and the queue of mail."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("accounts", sa.Column("email", sa.Text))
    op.create_table(
        "mail_messages",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("cause", sa.Text, nullable=False),
        sa.Column("recipient", sa.Text, nullable=False),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("trial", sa.Text),
        sa.Column("since", sa.Text, nullable=False),
        sa.UniqueConstraint("cause", "recipient", name="uq_mail_messages"),
    )
    op.create_table(
        "mail_steps",
        sa.Column("message", sa.Text, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("step", sa.Text, nullable=False),
        sa.Column("at", sa.Text, nullable=False),
        sa.Column("problem", sa.Text),
    )

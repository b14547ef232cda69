"""Indexes that find one patient's rows without reading the others'."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for table in ("enrollments", "assessments", "withdrawals"):
        op.create_index(f"ix_{table}_patient_number", table, ["trial", "patient_number"])
    op.create_index("ix_enrollments_patient", "enrollments", ["trial", "patient"])

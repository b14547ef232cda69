"""Doses, laboratory results, tumour sizes and lesions."""

import sqlalchemy as sa
from alembic import op

from rose_monitor.store.migrating import create_records

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    _create("doses", "amount", "unit frequency end")
    _create("labs", "test result", "unit lower_limit upper_limit", "grade repeat")
    _create("tumour_sizes", "lesion axis", "size visit reader")
    _create("lesions", "lesion role", "location reader")


def _create(name: str, needed: str, texts: str, whole_numbers: str = "") -> None:
    create_records(
        name,
        sa.Column("patient_number", sa.Integer, nullable=False),
        sa.Column("day", sa.Date, nullable=False),
        sa.Column("day_stated", sa.Boolean, nullable=False),
        sa.Column("partial", sa.Text),
        sa.Column("void", sa.Boolean, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        *(sa.Column(each, sa.Text, nullable=False) for each in needed.split()),
        *(sa.Column(each, sa.Text) for each in texts.split()),
        *(sa.Column(each, sa.Integer) for each in whole_numbers.split()),
    )
    op.create_index(f"ix_{name}_patient_number", name, ["trial", "patient_number"])

"""The audit trail, and the tables of records that hang from it."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "audit_entries",
        sa.Column("sequence", sa.Integer, primary_key=True, autoincrement=False),
        *_required(sa.Text, "recorded_at", "user_name", "action", "salt", "previous_hash", "hash"),
        *_required(sa.Boolean, "values_closed", "reason_closed"),
        *_optional(sa.Text, "trial", "subject", "old_value", "new_value", "reason"),
        *_optional(sa.Text, "record_table", "record_hash"),
    )
    op.create_index("ix_audit_entries_trial", "audit_entries", ["trial"])
    op.create_table(
        "trials",
        _entry(),
        *_required(sa.Text, "trial", "seed"),
        sa.UniqueConstraint("trial", name="uq_trials"),
    )
    _create_records(
        "protocol_versions",
        *_required(sa.Integer, "version"),
        *_required(sa.Text, "document", "fingerprint", "block_sizes", "source"),
        *_optional(sa.Text, "amendment"),
        sa.UniqueConstraint("trial", "version", name="uq_protocol_versions"),
    )
    _create_records(
        "enrollments",
        *_patient_revision(),
        *_required(sa.Text, "patient", "arm"),
        *_optional(sa.Text, "received", "site"),
    )
    _create_records(
        "assessments",
        *_patient_revision(),
        *_required(sa.Integer, "number"),
        *_required(sa.Text, "kind", "value"),
    )
    _create_records("withdrawals", *_patient_revision(), *_optional(sa.Text, "reason"))
    _create_records(
        "allocations",
        *_required(sa.Integer, "patient_number", "protocol_version", "room_low", "room_high"),
        *_required(sa.Text, "stratum", "arm"),
        sa.UniqueConstraint("trial", "patient_number", name="uq_allocations"),
    )
    _create_records(
        "looks",
        *_required(sa.Integer, "interim", "version", "protocol_version"),
        *_required(sa.Date, "cutoff"),
        *_required(sa.Text, "software_version", "data", "data_salt", "data_hash", "result"),
        sa.UniqueConstraint("trial", "interim", "version", name="uq_looks"),
    )
    _create_records(
        "decisions",
        *_required(sa.Text, "decision"),
        *_required(sa.Date, "day"),
        *_optional(sa.Integer, "interim"),
        *_required(sa.Integer, "last_patient"),
    )


def _create_records(name: str, *items: sa.schema.SchemaItem) -> None:
    trial = sa.Column("trial", sa.Text, sa.ForeignKey("trials.trial"), nullable=False)
    op.create_table(name, _entry(), trial, *items)
    op.create_index(f"ix_{name}_trial", name, ["trial"])


def _entry() -> sa.Column[int]:
    audited = sa.ForeignKey("audit_entries.sequence")
    return sa.Column("entry", sa.Integer, audited, primary_key=True, autoincrement=False)


def _patient_revision() -> list[sa.Column[Any]]:
    return [
        *_required(sa.Integer, "patient_number"),
        *_required(sa.Date, "day"),
        *_required(sa.Boolean, "day_stated", "void"),
    ]


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]

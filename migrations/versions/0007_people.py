"""People, roles and sign-ins; queries, saved mappings, stored reports and signatures."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from rose_monitor.store.migrating import create_audited, create_records

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("audit_entries", sa.Column("authenticated", sa.Boolean))
    create_audited(
        "accounts",
        *_required(sa.Text, "name", "full_name"),
        *_required(sa.Boolean, "disabled"),
        *_required(sa.Integer, "epoch"),
        *_optional(
            "trial", "password_hash", "link_hash", "link_expires", "code_secret", "recovery_hashes"
        ),
    )
    op.create_index("ix_accounts_name", "accounts", ["name"])
    create_audited(
        "grants",
        *_required(sa.Text, "name", "role", "sites"),
        *_required(sa.Boolean, "revoked"),
        *_optional("trial"),
    )
    op.create_index("ix_grants_name", "grants", ["name"])
    create_records(
        "queries",
        *_required(sa.Integer, "patient_number", "number"),
        *_required(sa.Text, "step", "text"),
    )
    op.create_index("ix_queries_patient_number", "queries", ["trial", "patient_number"])
    create_records("mappings", *_required(sa.Text, "name", "options"))
    create_records(
        "reports",
        *_required(sa.Text, "name", "sha256", "content"),
        sa.Column("look_entry", sa.Integer, sa.ForeignKey("audit_entries.sequence")),
    )
    create_records(
        "signatures",
        sa.Column("target", sa.Integer, sa.ForeignKey("audit_entries.sequence"), nullable=False),
        *_required(sa.Text, "signed_hash", "printed_name", "meaning"),
    )
    op.create_table(
        "sign_in_marks",
        sa.Column("id", sa.Text, primary_key=True),
        *_required(sa.Text, "key", "kind"),
        *_required(sa.BigInteger, "at"),
        *_optional("value"),
    )
    op.create_index("ix_sign_in_marks_key", "sign_in_marks", ["key", "kind", "at"])


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Text) for name in names]

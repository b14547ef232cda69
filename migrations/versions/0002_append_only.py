"""Triggers that refuse everything but adding a row."""

from alembic import op

revision = "0002"
down_revision = "0001"

REFUSAL = "ROSE records are append-only"
UNIQUE_KEYS = {
    "audit_entries": ["sequence"],
    "trials": ["entry", "trial"],
    "protocol_versions": ["entry", "trial version"],
    "enrollments": ["entry"],
    "assessments": ["entry"],
    "withdrawals": ["entry"],
    "allocations": ["entry", "trial patient_number"],
    "looks": ["entry", "trial interim version"],
    "decisions": ["entry"],
}


def upgrade() -> None:
    if op.get_bind().dialect.name == "sqlite":
        _guard_sqlite()
    else:
        _guard_postgresql()


def _guard_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
    for table, keys in UNIQUE_KEYS.items():
        for event in ("update", "delete"):
            op.execute(f"CREATE TRIGGER {table}_no_{event} BEFORE {event} ON {table} {refuse}")
        # INSERT OR REPLACE deletes a row without firing the delete trigger.
        clashes = " OR ".join(
            f"EXISTS (SELECT 1 FROM {table} WHERE "
            + " AND ".join(f"{column} = NEW.{column}" for column in key.split())
            + ")"
            for key in keys
        )
        op.execute(
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {clashes} {refuse}"
        )


def _guard_postgresql() -> None:
    op.execute(
        "CREATE OR REPLACE FUNCTION rose_refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{REFUSAL}'; END $$"
    )
    for table in UNIQUE_KEYS:
        for event in ("update", "delete", "truncate"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{event} BEFORE {event} ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION rose_refuse_change()"
            )

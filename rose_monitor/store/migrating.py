"""What migrations share. Released ones call it, so it may gain functions and change none."""

import sqlalchemy as sa
from alembic import op

REFUSAL = "ROSE records are append-only"


def create_records(name: str, *items: sa.schema.SchemaItem) -> None:
    """An append-only table of a trial's records, each keyed by its audit entry."""
    trial = sa.Column("trial", sa.Text, sa.ForeignKey("trials.trial"), nullable=False)
    create_audited(name, trial, *items)
    op.create_index(f"ix_{name}_trial", name, ["trial"])


def create_audited(name: str, *items: sa.schema.SchemaItem) -> None:
    """The table may have no unique key but `entry`, which is all that the triggers guard."""
    audited = sa.ForeignKey("audit_entries.sequence")
    op.create_table(
        name, sa.Column("entry", sa.Integer, audited, primary_key=True, autoincrement=False), *items
    )
    if op.get_bind().dialect.name == "sqlite":
        refuse = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
        for event in ("update", "delete"):
            op.execute(f"CREATE TRIGGER {name}_no_{event} BEFORE {event} ON {name} {refuse}")
        clash = f"EXISTS (SELECT 1 FROM {name} WHERE entry = NEW.entry)"
        op.execute(
            f"CREATE TRIGGER {name}_no_replace BEFORE INSERT ON {name} WHEN {clash} {refuse}"
        )
    else:
        for event in ("update", "delete", "truncate"):
            op.execute(
                f"CREATE TRIGGER {name}_no_{event} BEFORE {event} ON {name} "
                "FOR EACH STATEMENT EXECUTE FUNCTION rose_refuse_change()"
            )

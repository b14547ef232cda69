"""The schema. Rows are only added: the latest row for a thing is what stands.

Each record's key is its audit entry, which says who added it, when and why.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.schema import SchemaItem

from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.store.records.columns import stored_fields

# Listed here so that ordinary commands need not import Alembic. A test keeps the list true.
REVISIONS = tuple(f"{number:04}" for number in range(1, 17))
FINAL_LOOK = 0
"""In `looks.interim`, where a NULL would escape the unique key. Updates are -1, -2 ..."""

metadata = MetaData()

audit_entries = Table(
    "audit_entries",
    metadata,
    Column("sequence", Integer, primary_key=True, autoincrement=False),
    # UTC, as text so that it hashes the same anywhere.
    Column("recorded_at", Text, nullable=False),
    Column("user_name", Text, nullable=False),
    Column("trial", Text, index=True),
    Column("action", Text, nullable=False),
    Column("subject", Text),
    Column("old_value", Text),
    Column("new_value", Text),
    Column("reason", Text),
    Column("values_closed", Boolean, nullable=False),
    Column("reason_closed", Boolean, nullable=False),
    Column("record_table", Text),
    Column("record_hash", Text),
    Column("salt", Text, nullable=False),
    Column("previous_hash", Text, nullable=False),
    Column("hash", Text, nullable=False),
    # True where the user had signed in. Otherwise the name is only what they said it was.
    Column("authenticated", Boolean),
)


def _entry() -> Column[int]:
    audited = ForeignKey("audit_entries.sequence")
    return Column("entry", Integer, audited, primary_key=True, autoincrement=False)


def _records(name: str, *items: SchemaItem) -> Table:
    trial = Column("trial", Text, ForeignKey("trials.trial"), nullable=False, index=True)
    return Table(name, metadata, _entry(), trial, *items)


def _patient_records(name: str, *items: SchemaItem) -> Table:
    return _records(
        name,
        Column("patient_number", Integer, nullable=False),
        Column("day", Date, nullable=False),
        Column("day_stated", Boolean, nullable=False),
        Column("partial", Text),
        Column("void", Boolean, nullable=False),
        Index(f"ix_{name}_patient_number", "trial", "patient_number"),
        *items,
    )


def _kind_table(kind: Kind[Any]) -> Table:
    types = {str: Text, int: Integer, bool: Boolean}
    columns: list[Column[Any]] = [
        Column(each.name, types[each.plain], nullable=each.is_nullable)
        for each in stored_fields(kind)
    ]
    return _patient_records(kind.table, *columns)


trials = Table(
    "trials",
    metadata,
    _entry(),
    Column("trial", Text, nullable=False),
    Column("seed", Text, nullable=False),
    UniqueConstraint("trial", name="uq_trials"),
)
protocol_versions = _records(
    "protocol_versions",
    Column("version", Integer, nullable=False),
    Column("document", Text, nullable=False),
    Column("fingerprint", Text, nullable=False),
    Column("block_sizes", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("amendment", Text),
    UniqueConstraint("trial", "version", name="uq_protocol_versions"),
)
enrollments = _patient_records(
    "enrollments",
    Column("patient", Text, nullable=False),
    Column("arm", Text, nullable=False),
    Column("received", Text),
    Column("site", Text),
    Column("cohort", Text),
    Column("strata", Text),
    Column("randomized_elsewhere_in", Text),
    Index("ix_enrollments_patient", "trial", "patient"),
)
KIND_TABLES = {kind: _kind_table(kind) for kind in KINDS}
allocations = _records(
    "allocations",
    Column("patient_number", Integer, nullable=False),
    Column("protocol_version", Integer, nullable=False),
    Column("room_low", Integer, nullable=False),
    *(Column(f"room_{arm}", Integer) for arm in ("mid", "mid1", "mid2")),
    Column("room_high", Integer, nullable=False),
    Column("stratum", Text, nullable=False),
    Column("arm", Text, nullable=False),
    UniqueConstraint("trial", "patient_number", name="uq_allocations"),
)
looks = _records(
    "looks",
    Column("interim", Integer, nullable=False),
    Column("version", Integer, nullable=False),
    Column("protocol_version", Integer, nullable=False),
    Column("cutoff", Date, nullable=False),
    Column("software_version", Text, nullable=False),
    Column("data", Text, nullable=False),
    Column("data_salt", Text, nullable=False),
    Column("data_hash", Text, nullable=False),
    Column("result", Text, nullable=False),
    UniqueConstraint("trial", "interim", "version", name="uq_looks"),
)
decisions = _records(
    "decisions",
    Column("decision", Text, nullable=False),
    Column("day", Date, nullable=False),
    Column("interim", Integer),
    Column("last_patient", Integer, nullable=False),
    Column("closes", Text),
    Column("changes", Text),
)
watch_states = _records(
    "watch_states",
    Column("state", Text, nullable=False),
    Index("ix_watch_states_latest", "trial", "entry"),
)
closings = _records(
    "closings", Column("step", Text, nullable=False), Column("day", Date, nullable=False)
)
retractions = _records(
    "retractions",
    Column("kind", Text, nullable=False),
    Column("target", Integer, ForeignKey("audit_entries.sequence"), nullable=False),
    Column("day", Date, nullable=False),
)
queries = _records(
    "queries",
    Column("patient_number", Integer, nullable=False),
    Column("number", Integer, nullable=False),
    Column("step", Text, nullable=False),
    Column("text", Text, nullable=False),
    Index("ix_queries_patient_number", "trial", "patient_number"),
)
mappings = _records(
    "mappings", Column("name", Text, nullable=False), Column("options", Text, nullable=False)
)
reports = _records(
    "reports",
    Column("name", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("content", Text, nullable=False),  # Base64, so that it hashes and backs up as text.
    Column("look_entry", Integer, ForeignKey("audit_entries.sequence")),
    Column("as_of_entry", Integer),
    Column("day", Date),
)
discards = _records(
    "discards", Column("target", Integer, ForeignKey("audit_entries.sequence"), nullable=False)
)
signatures = _records(
    "signatures",
    Column("target", Integer, ForeignKey("audit_entries.sequence"), nullable=False),
    Column("signed_hash", Text, nullable=False),
    Column("printed_name", Text, nullable=False),
    Column("meaning", Text, nullable=False),
)
accounts = Table(
    "accounts",
    metadata,
    _entry(),
    Column("trial", Text),
    Column("name", Text, nullable=False, index=True),
    Column("full_name", Text, nullable=False),
    Column("disabled", Boolean, nullable=False),
    Column("epoch", Integer, nullable=False),
    Column("password_hash", Text),
    Column("link_hash", Text),
    Column("link_expires", Text),
    Column("code_secret", Text),
    Column("recovery_hashes", Text),
    Column("time_zone", Text),
    Column("email", Text),
)
grants = Table(
    "grants",
    metadata,
    _entry(),
    Column("trial", Text),
    Column("name", Text, nullable=False, index=True),
    Column("role", Text, nullable=False),
    Column("sites", Text, nullable=False),
    Column("revoked", Boolean, nullable=False),
)
# No part of the record: it is neither audited nor backed up, and may be emptied at any time.
sign_in_marks = Table(
    "sign_in_marks",
    metadata,
    Column("id", Text, primary_key=True),
    Column("key", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("at", BigInteger, nullable=False),
    Column("value", Text),
    Index("ix_sign_in_marks_key", "key", "kind", "at"),
)
# Nor is the mail, since an audit entry for a message would show that an alert was raised.
mail_messages = Table(
    "mail_messages",
    metadata,
    Column("id", Text, primary_key=True),
    Column("cause", Text, nullable=False),
    Column("recipient", Text, nullable=False),
    Column("topic", Text, nullable=False),
    Column("trial", Text),
    Column("since", Text, nullable=False),
    UniqueConstraint("cause", "recipient", name="uq_mail_messages"),
)
mail_steps = Table(
    "mail_steps",
    metadata,
    Column("message", Text, primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("step", Text, nullable=False),
    Column("at", Text, nullable=False),
    Column("problem", Text),
)

RECORD_TABLES = [table for table in metadata.sorted_tables if "entry" in table.c]
PATIENT_TABLES = [table for table in RECORD_TABLES if "patient_number" in table.c]
FOLLOW_UP_TABLES = [table for table in PATIENT_TABLES if table not in (enrollments, allocations)]
"""A row in one of these says nothing of who is in the trial, or of any other patient."""


PATIENT_DATA_TABLES = [enrollments, *KIND_TABLES.values()]
"""What a lock guards. An allocation comes with an enrollment, and a query changes nothing."""

"""The files of a trial's package."""

from collections.abc import Sequence
from typing import Any

from rose_monitor.analysis.evidence.adverse_events import Events
from rose_monitor.exchange.export.datasets import Column, Dataset, with_dictionary
from rose_monitor.exchange.export.registry import RegistryTables
from rose_monitor.reports.datasets import activity, safety
from rose_monitor.reports.datasets.subjects import (
    KEYS,
    OUTCOME,
    ROLE,
    TOXICITY,
    adsl,
    subjects_of,
    yes_no,
)
from rose_monitor.reports.justification import Case
from rose_monitor.serializing import canonical
from rose_monitor.store.records.model import ProtocolVersion, RecordedDecision, TrialRecord

OF_ROLES = ("grant", "revoke")
"""The audit entries whose values are of an account."""


def data_files(
    record: TrialRecord, case: Case, audit: Sequence[Any]
) -> tuple[dict[str, bytes], list[str]]:
    """All but the justification, by path, and the registry file's warnings."""
    view, subjects = case.view, subjects_of(case.view)
    source = view.protocol, view.patients, view.result.cutoff
    registry = RegistryTables(*source, Events(*source).organ_classes)
    datasets = [
        adsl(view, subjects),
        activity.adrs(view, subjects),
        activity.adtte(subjects),
        safety.adae(view, subjects),
        safety.adex(view, subjects),
        safety.adlb(subjects),
        activity.adtr(subjects),
        activity.adqs(view, subjects),
        _looks(case),
        _versions(record),
        _decisions(record),
        _signatures(record),
        _audit_trail(record, audit),
    ]
    files = with_dictionary(datasets) | {"registry/adverse-events.xml": registry.content()}
    # Never a version's own file, which has the block sizes.
    files |= {_path(each): canonical(each.protocol).encode() for each in record.versions}
    return dict(sorted(files.items())), [*registry.warnings()]


def _path(version: ProtocolVersion) -> str:
    return f"record/protocol-{version.version}.json"


def _looks(case: Case) -> Dataset:
    meanings = {
        "LOOK": "The look's name.",
        "DCUTDT": "Its cut-off.",
        "BOUNDARY": "The boundary that it applied, as a difference of proportions.",
        "USUBJID": KEYS["USUBJID"],
        "ARMCD": "The patient's arm.",
        "ACTARMCD": "The arm whose dose they had received, or none.",
        "ROLE": ROLE,
        "OUTCOME": OUTCOME,
        "TOXFL": TOXICITY,
    }
    values = (
        (
            name,
            look.cutoff,
            look.boundary,
            e.id,
            e.arm,
            e.received,
            e.role,
            e.outcome,
            yes_no(e.toxicity),
        )
        for name, look in case.looks
        for e in look.members
    )
    about = "One row for each look that stands and each patient, as that look saw them."
    rows = [dict(zip(meanings, each, strict=True)) for each in values]
    return Dataset("record/looks.csv", about, meanings, rows)


def _versions(record: TrialRecord) -> Dataset:
    columns: list[Column[ProtocolVersion]] = [
        Column("version", "Its number.", lambda e: e.version),
        Column("file", "The protocol as it was locked, with its design.", _path),
        Column("fingerprint", "The SHA-256 of that file.", lambda e: e.fingerprint),
        Column("time", "When it was registered, in UTC.", lambda e: e.stamp.time),
        Column("user", "By whom.", lambda e: e.stamp.user),
        Column(
            "changed",
            "The parts that an amendment changed.",
            lambda e: e.amendment and ", ".join(e.amendment.changed),
        ),
        Column("reason", "Why.", lambda e: e.stamp.reason),
    ]
    about = "One row for each version of the protocol."
    return Dataset.of("record/protocols.csv", about, columns, record.versions)


def _decisions(record: TrialRecord) -> Dataset:
    signatures = {each.target: each for each in record.signatures}
    columns: list[Column[RecordedDecision]] = [
        Column("entry", "Its entry in the audit trail.", lambda e: e.stamp.entry),
        Column("date", "The day of the meeting.", lambda e: e.decision.day),
        Column(
            "look", "The look that it was made on.", lambda e: e.look and record.name_of(e.look)
        ),
        Column(
            "recommended",
            "What that look recommended.",
            lambda e: e.look and e.look.analysis.recommendation,
        ),
        Column("decision", "What the board decided.", lambda e: e.decision.decision),
        Column("closes", "The arms that it closed.", lambda e: " ".join(e.decision.closes)),
        Column("changes", "What the board asked to be changed.", lambda e: e.decision.changes),
        Column("reason", "Its grounds.", lambda e: e.stamp.reason),
        Column("user", "Who recorded it.", lambda e: e.stamp.user),
        Column(
            "signed_by",
            "Who signed it, as in signatures.csv. A decision made at the terminal is unsigned.",
            lambda e: (found := signatures.get(e.stamp.entry)) and found.printed_name,
        ),
        Column("retracted", "The day of any retraction.", lambda e: (r := e.retraction) and r.day),
        Column("retraction_reason", "Why.", lambda e: (r := e.retraction) and r.stamp.reason),
    ]
    about = "One row for each of the board's decisions, with those that were retracted."
    return Dataset.of("record/decisions.csv", about, columns, record.recorded_decisions)


def _signatures(record: TrialRecord) -> Dataset:
    return Dataset.of(
        "record/signatures.csv",
        "One row for each signature on a decision, a released report, a lock or an unblinding.",
        [
            Column("entry", "The audit entry that was signed.", lambda e: e.target),
            Column("signed_hash", "The hash of that entry or report.", lambda e: e.signed_hash),
            Column("printed_name", "The signer's name.", lambda e: e.printed_name),
            Column("user", "Their user name.", lambda e: e.stamp.user),
            Column("time", "When, in UTC.", lambda e: e.stamp.time),
            Column("meaning", "What they signed to.", lambda e: e.meaning),
        ],
        record.signatures,
    )


def _audit_trail(record: TrialRecord, audit: Sequence[Any]) -> Dataset:
    def shown(row: Any, value: str | None) -> str | None:
        return None if row.action in OF_ROLES else value

    return Dataset.of(
        "record/audit-trail.csv",
        "One row for each of this trial's audit entries, up to the making of the package. The "
        "numbers skip the entries about accounts, other trials and the whole database.",
        [
            Column("entry", "Its number.", lambda e: e.sequence),
            Column("time", "When, in UTC.", lambda e: e.recorded_at),
            Column("user", "By whom.", lambda e: e.user_name),
            Column(
                "authenticated",
                "Y if they had signed in. With N, the name is only what they said it was.",
                lambda e: yes_no(bool(e.authenticated)),
            ),
            Column("action", "What was done.", lambda e: e.action),
            Column("subject", "To whom or what.", lambda e: e.subject),
            Column("old", "The values before, as JSON.", lambda e: shown(e, e.old_value)),
            Column("new", "The values after, as JSON.", lambda e: shown(e, e.new_value)),
            Column("reason", "Why.", lambda e: e.reason),
            Column("hash", "Its hash in the database's chain.", lambda e: e.hash),
        ],
        (each for each in audit if each.trial == record.id and each.sequence <= record.sequence),
    )

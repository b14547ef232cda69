"""Gathers a report's view from the record, and writes the report."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from rose_monitor import clock
from rose_monitor.analysis.deviations import conduct_deviations
from rose_monitor.analysis.model import Deviation
from rose_monitor.analysis.pooled import pool
from rose_monitor.analysis.status import ClosedStatus, Status
from rose_monitor.conduct.exporting import Written, write_logged
from rose_monitor.conduct.held_looks import retracted_looks, seen_today
from rose_monitor.conduct.look_requests import interim_number
from rose_monitor.conduct.monitoring import closed_status, open_status
from rose_monitor.conduct.transactions import verified
from rose_monitor.errors import FileError, NotFoundError
from rose_monitor.files import PathLike, ending, new_file
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.protocol.stopping import stopping_chances
from rose_monitor.reports.document import Document
from rose_monitor.reports.views import (
    ClosedDecisionNote,
    ClosedLookView,
    ClosedNotes,
    DecisionNote,
    OpenView,
    Provenance,
    VersionNote,
)
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event
from rose_monitor.store.records import FrozenLook, RecordedDecision, TrialRecord
from rose_monitor.version import __version__

KINDS = ("protocol", "status", "interim", "final")
PAPERS = ("a4", "letter")


def report(
    db: Database,
    trial: str,
    kind: str,
    file: PathLike,
    *,
    closed: bool = False,
    look: int | None = None,
    look_version: int | None = None,
    paper: str = "a4",
    force: bool = False,
) -> Written:
    """Write a protocol, status, interim or final report, as PDF or HTML by the file's ending."""
    from rose_monitor.reports.rendering.pages import to_html, to_pdf

    path, paper = Path(file), paper.lower()
    is_pdf = ending(path, ".pdf", ".html", ".htm") == ".pdf"
    if kind not in KINDS or paper not in PAPERS:
        raise FileError(f"A report is one of {', '.join(KINDS)}, on a4 or letter paper.")
    if kind in ("protocol", "status") and (look, look_version) != (None, None):
        raise FileError(
            f"A {kind} report is not of a look.",
            Remedy("Leave out {} and {}.", Input("look"), Input("look_version")),
        )
    with new_file(path, private=closed, force=force) as out:
        record = verified(db, trial)
        status = closed_status(record) if closed and kind == "status" else open_status(record)
        view = _view_today(db.user, record, status)
        if kind == "protocol":
            document = _protocol_document(record, view, closed)
        elif kind == "status":
            document = _status_document(record, view, status)
        else:
            document = _look_document(record, view, _held(record, kind, look, look_version), closed)
        content, warnings = to_pdf(document, paper) if is_pdf else (to_html(document, paper), [])
        subject = f"{document.name.lower()} report"
        event = Event(record.id, "report", subject, values_closed=closed, reason_closed=False)
        write_logged(db, event, path, out, content)
    return Written(path, closed, tuple(warnings))


def _held(record: TrialRecord, kind: str, look: int | None, version: int | None) -> FrozenLook:
    interim = interim_number(record, kind, look)
    name = record.name_of_look(interim)
    versions = {each.version: each for each in record.every_look_version if each.interim == interim}
    if version is None and (standing := record.look(interim)):
        return standing
    if version is None or not versions:
        state = "was retracted" if versions else "has not been held"
        raise NotFoundError(
            f"The {name} {state}.", Remedy("Hold it with {} first.", Action("analyze"))
        )
    if version not in versions:
        raise NotFoundError(
            f"The {name} has no version {version}. Its latest is {max(versions)}.",
            field="look_version",
        )
    return versions[version]


def _view_today(user: str, record: TrialRecord, status: Status) -> OpenView:
    return OpenView(
        protocol=record.protocol,
        cutoff=status.as_of,
        pooled=status.pooled,
        open_deviations=_open_wording(_deviations_today(record)),
        versions=tuple(
            VersionNote(
                each.version,
                each.day,
                each.changed,
                each.relabelled,
                None if each.after_a_look else record.version(each.version).stamp.reason,
            )
            for each in record.amendments
        ),
        retractions=status.retractions,
        looks=status.looks,
        decisions=tuple(_decision_note(record, each) for each in record.recorded_decisions),
        provenance=Provenance(
            protocol_version=len(record.versions),
            fingerprint=record.versions[-1].fingerprint,
            audit_head=record.head,
            software=__version__,
            made=f"by {user} at {clock.timestamp()}",
        ),
    )


def _deviations_today(record: TrialRecord) -> Iterable[Deviation]:
    return conduct_deviations(
        record.protocol, record.patients_in_cohorts, record.decisions, record.amendments
    )


def _open_wording(deviations: Iterable[Deviation]) -> tuple[str, ...]:
    return tuple(each.open_text for each in deviations if each.open_text)


def _closed_notes(record: TrialRecord, deviations: Iterable[Deviation]) -> ClosedNotes:
    reasons = {each.version: each.stamp.reason for each in record.versions if each.stamp.reason}
    return ClosedNotes(tuple(each.text for each in deviations), reasons, retracted_looks(record))


def _decision_note(record: TrialRecord, made: RecordedDecision) -> DecisionNote:
    after = record.name_of_look(made.look.interim) if made.look else None
    return DecisionNote(made.decision, after, made.stamp.user, made.retraction is not None)


def _closed_decision_note(record: TrialRecord, made: RecordedDecision) -> ClosedDecisionNote:
    return ClosedDecisionNote(
        **vars(_decision_note(record, made)),
        reason=made.stamp.reason or "",
        recommended=made.look.analysis.recommendation if made.look else None,
        retraction_reason=made.retraction.stamp.reason if made.retraction else None,
    )


def _protocol_document(record: TrialRecord, view: OpenView, closed: bool) -> Document:
    from rose_monitor.design.review import review_design
    from rose_monitor.design.robustness import sensitivity
    from rose_monitor.reports.protocol_report import protocol_report

    design = record.protocol.design
    figures = review_design(design), sensitivity(design), stopping_chances(record.protocol)
    if closed:
        notes = _closed_notes(record, deviations=())
        return protocol_report(view, *figures, notes, record.versions[-1].block_sizes)
    return protocol_report(view, *figures)


def _status_document(record: TrialRecord, view: OpenView, status: Status) -> Document:
    from rose_monitor.reports.closed_status_report import closed_status_report
    from rose_monitor.reports.open_report import open_status_report

    if isinstance(status, ClosedStatus):
        return closed_status_report(view, _closed_notes(record, _deviations_today(record)), status)
    return open_status_report(view, status)


def _look_document(
    record: TrialRecord, today: OpenView, look: FrozenLook, closed: bool
) -> Document:
    from rose_monitor.reports.closed_look_report import closed_look_report
    from rose_monitor.reports.open_report import open_look_report

    governing, stamp = record.version(look.protocol_version), look.stamp
    view = replace(
        today,
        protocol=governing.protocol,
        cutoff=look.cutoff,
        pooled=pool(governing.protocol, look.data.patients, look.analysis.members),
        open_deviations=_open_wording(look.analysis.deviations),
        provenance=replace(
            today.provenance,
            protocol_version=governing.version,
            fingerprint=governing.fingerprint,
            data_hash=look.data_hash,
            held=f"by {stamp.user} at {stamp.time}, with rose-monitor {look.software_version}",
        ),
    )
    if not closed:
        return open_look_report(view, record.name_of_look(look.interim), bool(look.retraction))
    return closed_look_report(
        ClosedLookView(
            shared=view,
            notes=_closed_notes(record, look.analysis.deviations),
            look=seen_today(record, look),
            patients=look.data.patients,
            earlier=tuple((record.name_of_look(each.interim), each) for each in look.data.earlier),
            decisions=tuple(_closed_decision_note(record, d) for d in record.recorded_decisions),
        )
    )

"""Gathers what a report is made from out of a trial's record."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rose_monitor import clock
from rose_monitor.access.people import Signed
from rose_monitor.analysis.evidence.since import LastSeen
from rose_monitor.analysis.evidence.unrecorded import unrecorded
from rose_monitor.analysis.looks.deviations import OF_WHO_IS_PENDING, conduct_deviations
from rose_monitor.analysis.looks.model import Analysis, Deviation, FollowUp
from rose_monitor.analysis.looks.review import SafetyReview, reviewed
from rose_monitor.analysis.status.pooled import pool
from rose_monitor.analysis.status.standing import Status
from rose_monitor.arms import PerArm
from rose_monitor.conduct.looks.held import retracted_looks
from rose_monitor.conduct.permission import FULL_SIGHT, Sight
from rose_monitor.grammar import named
from rose_monitor.patients.reconciling.provenance import failed_screening_by
from rose_monitor.reports.views import (
    ClosedDecisionNote,
    ClosedNotes,
    ClosedView,
    DecisionNote,
    OpenView,
    Provenance,
    VersionNote,
)
from rose_monitor.store.records.model import (
    AnyFrozen,
    Frozen,
    FrozenLook,
    FrozenReview,
    ProtocolVersion,
    RecordedDecision,
    TrialRecord,
)
from rose_monitor.version import __version__
from rose_monitor.wording.watching.alerts import alert_sentence


def view_today(
    user: str, record: TrialRecord, status: Status, sees: Sight = FULL_SIGHT
) -> OpenView:
    return OpenView(
        protocol=record.protocol,
        cutoff=status.as_of,
        pooled=status.pooled,
        unrecorded=unrecorded(record.protocol, record.patients),
        open_deviations=_open_wording(deviations_today(record)),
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
        updates=status.updates,
        decisions=tuple(_decision_note(record, each) for each in record.recorded_decisions),
        provenance=provenance(user, record, record.versions[-1]),
        signatures=_signatures(record),
        closings=status.closings,
        withholds_pending=any(sees.withholds_pending(each.protocol) for each in record.versions),
        screen_failures=failed_screening_by(record.screen_failures, status.as_of),
    )


def provenance(user: str, record: TrialRecord, governing: ProtocolVersion) -> Provenance:
    return Provenance(
        protocol_version=governing.version,
        fingerprint=governing.fingerprint,
        audit_head=record.head,
        software=__version__,
        made=f"by {user} at {clock.timestamp()}",
    )


def view_under(today: OpenView, governing: ProtocolVersion) -> OpenView:
    return replace(
        today,
        protocol=governing.protocol,
        provenance=replace(
            today.provenance, protocol_version=governing.version, fingerprint=governing.fingerprint
        ),
    )


def view_as_frozen(
    record: TrialRecord, today: OpenView, frozen: Frozen, result: Analysis | FollowUp | SafetyReview
) -> OpenView:
    governing, stamp = record.version(frozen.protocol_version), frozen.stamp
    withheld = OF_WHO_IS_PENDING if today.withholds_pending else set()
    view = view_under(today, governing)
    members = (
        reviewed(view.protocol, frozen.data) if isinstance(result, SafetyReview) else result.members
    )
    return replace(
        view,
        cutoff=frozen.cutoff,
        pooled=pool(governing.protocol, frozen.data.patients, members, frozen.data.edition),
        unrecorded=unrecorded(governing.protocol, frozen.data.patients),
        open_deviations=_open_wording(e for e in result.deviations if e.kind not in withheld),
        screen_failures=frozen.data.screen_failures,
        provenance=replace(
            view.provenance,
            data_hash=frozen.data_hash,
            held=f"by {stamp.user} at {stamp.time}, with rose-monitor {frozen.software_version}",
        ),
    )


def closed_view(
    record: TrialRecord,
    shared: OpenView,
    frozen: Frozen,
    result: Analysis | FollowUp,
    earlier: Sequence[Analysis],
) -> ClosedView:
    return ClosedView(
        shared=shared,
        notes=closed_notes(record, result.deviations),
        result=result,
        edition=frozen.data.edition,
        screen_failures=frozen.data.screen_failures,
        patients=frozen.data.patients_in_cohorts,
        doses={patient.number: record.dose_of(patient) for patient in frozen.data.patients},
        earlier=tuple((record.name_of_look(each.interim), each) for each in earlier),
        decisions=tuple(_closed_decision_note(record, each) for each in record.recorded_decisions),
        alerts=tuple(alert_sentence(record.protocol, each) for each in record.alerts),
        last_seen=_last_seen(record, frozen),
    )


def _last_seen(record: TrialRecord, frozen: Frozen) -> LastSeen | None:
    """What was last released of those held before it or, failing that, the last that stands."""
    before = {e.stamp.entry: e for e in record.every_frozen if e.stamp.entry < frozen.stamp.entry}
    released = [before[entry] for entry in record.released if entry in before]
    held: list[AnyFrozen] = [*record.looks, *record.updates]
    earlier = [e for e in held if e.stamp.entry in before and e.slot != frozen.slot]
    if not (released or earlier):
        return None
    last, responders = (released or earlier)[-1], None
    if not isinstance(last, FrozenReview):
        found = last.analysis if isinstance(last, FrozenLook) else last.follow_up
        responders = PerArm(each.responders for each in found.arms.values())
    return LastSeen(
        record.name_of(last), last.cutoff, bool(released), last.data.patients, responders
    )


def deviations_today(record: TrialRecord) -> Iterable[Deviation]:
    return conduct_deviations(
        record.protocol, record.patients_in_cohorts, record.decisions, record.amendments
    )


def _signatures(record: TrialRecord) -> tuple[Signed, ...]:
    decisions = {
        each.stamp.entry: f"decision of {each.decision.day}"
        + " (retracted)" * bool(each.retraction)
        for each in record.recorded_decisions
    } | {
        each.retraction.stamp.entry: f"retraction of the decision of {each.decision.day}"
        for each in record.recorded_decisions
        if each.retraction
    }
    decisions |= {each.stamp.entry: f"{each.step} of {each.day}" for each in record.closings}
    return tuple(
        each.shown(decisions.get(each.target, f"closed report (audit entry {each.target})"))
        for each in record.signatures
    )


def _open_wording(deviations: Iterable[Deviation]) -> tuple[str, ...]:
    return tuple(each.open_text for each in deviations if each.open_text)


def closed_notes(record: TrialRecord, deviations: Iterable[Deviation]) -> ClosedNotes:
    reasons = {each.version: each.stamp.reason for each in record.versions if each.stamp.reason}
    texts = *(each.text for each in deviations), *_unlockings(record)
    return ClosedNotes(texts, reasons, retracted_looks(record))


def _records_of(table: str) -> str:
    return table.replace("_", " ").replace("milestones", "dates of treatment or death")


def _unlockings(record: TrialRecord) -> Iterator[str]:
    ids = {each.number: each.id for each in record.patients}
    for each in (each for each in record.closings if each.step == "unlock"):
        changed = [
            f"{ids.get(number, 'a patient since voided')} ({'; '.join(map(_records_of, tables))})"
            for number, tables in sorted(each.changed.items())
        ]
        yield (
            f"The data were unlocked on {each.day} (“{each.stamp.reason}”). Changed while they "
            f"were: {named(changed) or 'nothing'}."
        )


def _decision_note(record: TrialRecord, made: RecordedDecision) -> DecisionNote:
    after = record.name_of_look(made.look.interim) if made.look else None
    return DecisionNote(made.decision, after, made.stamp.user, made.retraction is not None)


def _closed_decision_note(record: TrialRecord, made: RecordedDecision) -> ClosedDecisionNote:
    return ClosedDecisionNote(
        **vars(_decision_note(record, made)),
        reason=made.stamp.reason or "",
        recommended=made.look.analysis.advice if made.look else None,
        retraction_reason=made.retraction.stamp.reason if made.retraction else None,
    )

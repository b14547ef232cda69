"""Follow-up after the final look: frozen like a look, and never a new recommendation."""

from dataclasses import replace
from typing import TYPE_CHECKING

from rose_monitor.analysis.evidence.unrecorded import is_followed_up, unrecorded
from rose_monitor.analysis.looks.doubts import doubts
from rose_monitor.analysis.looks.history import stopping_decision
from rose_monitor.analysis.looks.later_changes import HeldUpdate, changed_since
from rose_monitor.analysis.looks.model import EDITION, LookData
from rose_monitor.conduct.looks.held import retracted_looks
from rose_monitor.conduct.looks.requests import (
    REDO_NEEDS_REASON,
    LookRequest,
    check_as_previewed,
    check_dated,
    latest_cutoff,
    redo_needs_reason,
)
from rose_monitor.conduct.transactions import (
    appended,
    log_closed_access,
    read_back,
    verified,
)
from rose_monitor.errors import LookError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.cutoff import as_a_look_keeps
from rose_monitor.patients.reconciling.provenance import failed_screening_by
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import FrozenUpdate, TrialRecord
from rose_monitor.store.records.writing import NewLook
from rose_monitor.wording.evidence.concerns import concerns
from rose_monitor.wording.looks.doubts import doubt_notices

if TYPE_CHECKING:
    from rose_monitor.analysis.looks.preview import Preview

UPDATE = "follow-up update"


def hold(db: Database, trial: str, request: LookRequest) -> HeldUpdate:
    from rose_monitor.analysis.looks.analyzing import follow_up

    def basis(record: TrialRecord) -> object:
        return len(record.versions), update_data(record, request)[1]

    while True:
        record = verified(db, trial)
        held, data = update_data(record, request)
        if held and not request.redo:
            return shown_again(db, record, held)
        if held and not request.reason:
            raise redo_needs_reason()
        check_as_previewed(db, trial, request.seen, basis, (len(record.versions), data))
        slot = (
            held.slot if held else min((e.slot for e in record.every_update_version), default=0) - 1
        )
        result, replaces = follow_up(record.protocol, data), held.follow_up if held else None
        new = NewLook(UPDATE, slot, len(record.versions), data, result, record.sequence, replaces)
        if appended(db, record, new):
            after = read_back(db, record, new)
            stored = next(e for e in after.every_update_version if e.stamp.entry > record.sequence)
            return replace(update_seen_today(after, stored), newly_held=True)


def preview(db: Database, trial: str, request: LookRequest) -> "Preview":
    from rose_monitor.analysis.looks.preview import preview_update

    record = verified(db, trial)
    held, data = update_data(record, request)
    if held and not request.redo:
        raise LookError(
            f"An update has been held at cut-off {held.cutoff}.",
            Remedy("To preview it on corrected data, give {}.", Input("redo")),
        )
    shown = preview_update(record.protocol, len(record.versions), data, UPDATE)
    log_closed_access(db, record.id, "analyze", f"dry run of the {UPDATE} at cut-off {data.cutoff}")
    needs = (REDO_NEEDS_REASON,) * request.redo
    return replace(shown, needs_reason=needs, as_of_entry=record.sequence)


def shown_again(db: Database, record: TrialRecord, held: FrozenUpdate) -> HeldUpdate:
    log_closed_access(db, record.id, "analyze", f"{UPDATE} at cut-off {held.cutoff}")
    return update_seen_today(record, held)


def update_data(record: TrialRecord, request: LookRequest) -> tuple[FrozenUpdate | None, LookData]:
    """The update that is meant, if it has been held, and the data that it would be held on now."""
    if request.look is not None:
        raise LookError(
            "An update is known by its cut-off.", Remedy("Leave out {}.", Input("look"))
        )
    if (final := record.look(None)) is None:
        raise LookError(
            "An update follows the final look.",
            Remedy("Hold that first, with {}.", Action("analyze", record.id, "final")),
        )
    last = [final, *record.updates][-1]
    cutoff = request.cutoff or (last.cutoff if request.redo else latest_cutoff(record))
    held = next((each for each in record.updates if each.cutoff == cutoff), None)
    if held and not request.redo:
        return held, held.data
    if request.redo and held is not last:
        raise LookError(
            "Only the latest update can be done again.", Remedy("Leave out {}.", Input("redo"))
        )
    if cutoff < last.cutoff:
        raise LookError(
            f"The last cut-off was {last.cutoff}.", "Use that or later.", field="cutoff"
        )
    check_dated(record, cutoff)
    return held, LookData(
        interim=None,
        cutoff=cutoff,
        patients=as_a_look_keeps(record.patients, cutoff),
        decisions=record.decisions,
        amendments=record.amendments,
        reason=held.data.reason if held else request.reason,
        redo_reasons=(*held.data.redo_reasons, request.reason or "") if held else (),
        edition=EDITION,
        screen_failures=failed_screening_by(record.screen_failures, cutoff),
    ).knowing_of(record.patients)


def update_seen_today(record: TrialRecord, update: FrozenUpdate) -> HeldUpdate:
    final = record.look(None) or record.looks_at(update.stamp.entry)[-1]
    protocol = record.version(update.protocol_version).protocol
    return HeldUpdate(
        follow_up=update.follow_up,
        name=UPDATE,
        protocol=protocol,
        protocol_version=update.protocol_version,
        version=update.version,
        newly_held=False,
        unrecorded=unrecorded(protocol, update.data.patients),
        concerns=(
            *concerns(protocol, update.data.patients, today=record.patients),
            *doubt_notices(doubts(protocol.endpoint, update.data.patients_in_cohorts)),
        ),
        is_followed_up=is_followed_up(update.data.patients),
        recommendation=final.analysis.recommendation,
        final_cutoff=final.cutoff,
        decision=stopping_decision(record.decisions),
        changed_patients=changed_since(update.data, record.patients),
        retracted=retracted_looks(record),
        doses={patient.number: record.dose_of(patient) for patient in update.data.patients},
    )

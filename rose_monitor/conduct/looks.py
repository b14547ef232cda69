"""Holding a look, and finding one that was held."""

from dataclasses import replace
from datetime import date

from rose_monitor import clock
from rose_monitor.analysis.model import LookData
from rose_monitor.analysis.since import (
    ChangedLook,
    HeldLook,
    OtherVersion,
    changed_since,
    result_under,
)
from rose_monitor.conduct.arguments import optional_day, optional_reason
from rose_monitor.conduct.transactions import current, log_closed_access, verified
from rose_monitor.errors import LookError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.cutoff import at_cutoff, undated_at
from rose_monitor.patients.outcome import covers
from rose_monitor.store.database import Database
from rose_monitor.store.records import FrozenLook, ProtocolVersion, TrialRecord
from rose_monitor.store.tables import PATIENT_TABLES
from rose_monitor.store.writing import NewLook, add_look


def analyze(
    db: Database,
    trial: str,
    kind: str,
    *,
    look: int | None = None,
    cutoff: Day | None = None,
    reason: str | None = None,
    redo: bool = False,
) -> HeldLook:
    """Hold the "interim" or "final" look and freeze it, or show it if it is held. Closed."""
    from rose_monitor.analysis.look import analyse

    reason, day = optional_reason(reason), optional_day(cutoff, "cutoff")
    while True:
        record = verified(db, trial)
        interim = interim_number(record, kind, look)
        name, held = record.name_of_look(interim), record.look(interim)
        if held and not redo:
            return _shown_again(db, record, held, day)
        if held:
            version, data = held.protocol_version, _data_again(record, held, day, reason)
        elif redo:
            raise LookError(
                f"The {name} has not been held.",
                Remedy("There is nothing to {}: leave it out.", Input("redo")),
            )
        else:
            version, data = len(record.versions), _new_data(record, interim, day, reason)
        analysis = analyse(record.version(version).protocol, data)
        if _appended(db, record, NewLook(name, version, data, analysis, record.sequence, held)):
            # What is shown is what was stored, read back.
            after = current(db, trial)
            stored = next(e for e in after.every_look_version if e.stamp.entry > record.sequence)
            return replace(seen_today(after, stored), newly_held=True)


def _shown_again(db: Database, record: TrialRecord, held: FrozenLook, day: date | None) -> HeldLook:
    look = seen_today(record, held)
    log_closed_access(db, record.id, "analyze", look.name)
    if day in (None, held.cutoff):
        return look
    unused = f"The {look.name} keeps its cut-off of {held.cutoff}, and the one given was not used."
    return replace(look, warnings=(Notice(unused, field="cutoff"),))


def _appended(db: Database, record: TrialRecord, look: NewLook) -> bool:
    """Freeze the look, unless another look, a decision or an amendment has come in between.

    A patient's entry that came in between counts as made just after the look, and is shown as such.
    """
    with db.writing() as ledger:
        if ledger.tables_changed(record.id, record.sequence) - {t.name for t in PATIENT_TABLES}:
            return False
        add_look(ledger, look)
    return True


def interim_number(record: TrialRecord, kind: str, look: int | None) -> int | None:
    """The interim that is meant, or None for the final look."""
    planned = len(record.protocol.design.interims)
    if kind == "final":
        if look not in (None, planned + 1):
            raise LookError(
                "Only interims are numbered.",
                Remedy("Leave out {} for the final look.", Input("look")),
            )
        return None
    if kind != "interim":
        raise LookError(f"A look is interim or final, not {kind!r}.")
    numbers = {*range(1, planned + 1), *(each.interim for each in record.looks if each.interim)}
    if not numbers:
        raise LookError(
            "The protocol plans no interim.",
            Remedy("Hold the final look, or {} it.", Action("amend")),
        )
    choices = " or ".join(map(str, sorted(numbers)))
    if look is None and len(numbers) > 1:
        raise LookError(
            "The protocol plans several interims.", Remedy("Give {} {}.", Input("look"), choices)
        )
    if look is not None and look not in numbers:
        raise LookError(
            f"The protocol plans no interim {look}.", Remedy("Give {} {}.", Input("look"), choices)
        )
    return look or min(numbers)


def seen_today(record: TrialRecord, look: FrozenLook) -> HeldLook:
    earlier = record.looks[: len(look.data.earlier)]
    # The versions that matter are the one in force at the first look, and all since.
    versions = record.versions[record.looks[0].protocol_version - 1 :]
    return HeldLook(
        analysis=look.analysis,
        name=record.name_of_look(look.interim),
        protocol=record.version(look.protocol_version).protocol,
        protocol_version=look.protocol_version,
        version=look.version,
        is_superseded=look != record.look(look.interim),
        newly_held=False,
        changed_patients=changed_since(look.data, record.patients),
        changed_earlier=tuple(
            _changed_look(record, each)
            for each in earlier
            if changed_since(each.data, record.patients)
        ),
        other_versions=tuple(
            _under_version(each, earlier, look)
            for each in versions
            if each.version != look.protocol_version
        ),
    )


def _changed_look(record: TrialRecord, look: FrozenLook) -> ChangedLook:
    today = replace(look.data, patients=at_cutoff(record.patients, look.cutoff))
    result = result_under(record.version(look.protocol_version).protocol, "today's data", [today])
    return ChangedLook(record.name_of_look(look.interim), look.analysis.recommendation, result)


def _under_version(
    version: ProtocolVersion, earlier: list[FrozenLook], look: FrozenLook
) -> OtherVersion:
    # Had this version stayed in force, it would have governed the looks that came after it too.
    looks = [*(each.data for each in earlier if each.protocol_version > version.version), look.data]
    name = f"protocol version {version.version}"
    return OtherVersion(version.version, result_under(version.protocol, name, looks))


def _new_data(
    record: TrialRecord, interim: int | None, day: date | None, reason: str | None
) -> LookData:
    # With no cut-off everything counts, even a date that is ahead of this time zone.
    days = (when.day for patient in record.patients for when in patient.times())
    cutoff = day or max([clock.today(), *days])
    if record.looks:
        last = record.looks[-1]
        if interim and (last.interim is None or last.interim > interim):
            raise LookError(
                f"The {record.name_of_look(last.interim)} has been held, so an earlier one "
                "cannot be.",
                "Go on to the next look, if there is one.",
            )
        if cutoff < last.cutoff:
            raise LookError(f"The last look's cut-off was {last.cutoff}.", "Use that or later.")
    _check_dated(record, cutoff)
    return LookData(
        interim=interim,
        cutoff=cutoff,
        patients=at_cutoff(record.patients, cutoff),
        earlier=tuple(each.analysis for each in record.looks),
        decisions=record.decisions,
        amendments=record.amendments,
        reason=reason,
    )


def _data_again(
    record: TrialRecord, held: FrozenLook, day: date | None, reason: str | None
) -> LookData:
    cutoff = held.cutoff
    if held != record.looks[-1]:
        raise LookError("Only the latest look can be done again, since later looks rest on this.")
    if not reason:
        raise LookError(
            "A look is done again only for a stated cause.",
            Remedy("{} needs {}.", Input("redo"), Input("reason")),
            field="reason",
        )
    if day not in (None, cutoff):
        raise LookError(
            f"A look is done again at its own cut-off, {cutoff}.",
            Remedy("Leave out {}.", Input("cutoff")),
        )
    _check_dated(record, cutoff)
    patients = at_cutoff(record.patients, cutoff)
    if not covers(record.version(held.protocol_version).protocol.endpoint, patients):
        raise LookError(
            f"The look is done again under protocol version {held.protocol_version}, which lacks "
            "a response category that is now in use.",
            "Correct those entries to yes or no.",
        )
    return replace(
        held.data,
        patients=patients,
        redo_reasons=(*held.data.redo_reasons, reason),
    )


def _check_dated(record: TrialRecord, cutoff: date) -> None:
    if undated := undated_at(record.patients, cutoff):
        raise LookError(
            f"These patients have undated records entered after {cutoff}, which may or may not "
            f"belong before that cut-off: {named(undated)}.",
            Remedy(
                "Give the dates with {} or {}, or import their file again with {}.",
                Action("correct"),
                Action("import"),
                Input("as_of"),
            ),
        )

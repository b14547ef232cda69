"""From a request for a look to the data that it would be held on."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from rose_monitor import clock
from rose_monitor.analysis.looks.later_changes import brought_up_to_date
from rose_monitor.analysis.looks.model import EDITION, LookData
from rose_monitor.conduct.looks.held import retracted_looks
from rose_monitor.errors import LookError, NotFoundError, StaleError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.cutoff import as_a_look_keeps, undated_at
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import covers
from rose_monitor.patients.reconciling.provenance import failed_screening_by
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import FrozenLook, TrialRecord
from rose_monitor.store.records.reading import load_trial

REDO_NEEDS_REASON = "Doing a look again needs a reason."


@dataclass(frozen=True)
class LookRequest:
    kind: str
    look: int | None
    cutoff: date | None
    reason: str | None
    redo: bool
    seen: int | None = None

    def interim(self, record: TrialRecord) -> int | None:
        return interim_number(record, self.kind, self.look)

    def data(self, record: TrialRecord) -> tuple[int, LookData]:
        """The protocol version that would govern the look, and all else that it would rest on."""
        interim = self.interim(record)
        if held := record.look(interim):
            return held.protocol_version, _data_again(record, held, self.cutoff, self.reason)
        if self.redo:
            raise LookError(
                f"The {record.name_of_look(interim)} has not been held.",
                Remedy("There is nothing to {}: leave it out.", Input("redo")),
            )
        return len(record.versions), _new_data(record, interim, self.cutoff, self.reason)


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
        raise LookError(f"A look is interim or final, not {kind!r}.", field="kind")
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


def latest_cutoff(record: TrialRecord) -> date:
    """The one at which everything counts, even a date that is ahead of this time zone."""
    return max([clock.today(), *(when.day for each in record.patients for when in each.times())])


def redo_needs_reason() -> LookError:
    remedy = Remedy("{} needs {}.", Input("redo"), Input("reason"))
    return LookError(REDO_NEEDS_REASON, remedy, field="reason")


def check_as_previewed(
    db: Database, trial: str, seen: int | None, basis: Callable[[TrialRecord], object], now: object
) -> None:
    """Refuse unless what the look rests on is as it was at the audit entry `seen`, if given."""
    if seen is None:
        return
    with db.reading() as snapshot, suppress(LookError, NotFoundError):
        if basis(load_trial(snapshot.as_of(seen), trial)) == now:
            return
    raise StaleError(
        "The data have changed since the preview, so no look was held.", "Check it again."
    )


def _new_data(
    record: TrialRecord, interim: int | None, day: date | None, reason: str | None
) -> LookData:
    cutoff = day or latest_cutoff(record)
    if record.looks:
        last = record.looks[-1]
        if interim and (last.interim is None or last.interim > interim):
            raise LookError(
                f"The {record.name_of_look(last.interim)} has been held, so an earlier one "
                "cannot be.",
                Remedy("If that was a mistake, {} it.", Action("retract")),
            )
        if cutoff < last.cutoff:
            raise LookError(
                f"The last look's cut-off was {last.cutoff}.", "Use that or later.", field="cutoff"
            )
    check_dated(record.patients, cutoff)
    return LookData(
        interim=interim,
        cutoff=cutoff,
        patients=as_a_look_keeps(record.patients, cutoff),
        earlier=tuple(each.analysis for each in record.looks),
        decisions=record.decisions,
        amendments=record.amendments,
        reason=reason,
        first_version=1 + sum(each.interim == interim for each in record.every_look_version),
        retracted=tuple(each.name for each in retracted_looks(record)),
        edition=EDITION,
        screen_failures=failed_screening_by(record.screen_failures, cutoff),
    ).knowing_of(record.patients)


def _data_again(
    record: TrialRecord, held: FrozenLook, day: date | None, reason: str | None
) -> LookData:
    cutoff = held.cutoff
    if held != record.looks[-1]:
        raise LookError("Only the latest look can be done again, since later looks rest on this.")
    if day not in (None, cutoff):
        raise LookError(
            f"A look is done again at its own cut-off, {cutoff}.",
            Remedy("Leave out {}, or {} the look.", Input("cutoff"), Action("retract")),
        )
    check_dated(record.patients, cutoff)
    patients = as_a_look_keeps(record.patients, cutoff)
    if not covers(record.version(held.protocol_version).protocol.endpoint, patients):
        raise LookError(
            f"The look is done again under protocol version {held.protocol_version}, which lacks "
            "a response category that is now in use.",
            "Correct those entries to yes or no.",
        )
    again = replace(
        held.data,
        patients=patients,
        redo_reasons=(*held.data.redo_reasons, reason or ""),
        screen_failures=failed_screening_by(record.screen_failures, cutoff),
    )
    return brought_up_to_date(again, record.decisions, record.patients)


def check_dated(patients: Iterable[Patient], cutoff: date) -> None:
    if undated := undated_at(patients, cutoff):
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

"""Holding a look, and finding one that was held."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any

from rose_monitor.access.roles import Permission
from rose_monitor.analysis.looks.later_changes import (
    HeldLook,
    HeldUpdate,
)
from rose_monitor.analysis.looks.model import LookData
from rose_monitor.analysis.looks.review import HeldReview
from rose_monitor.conduct.arguments import optional_day, optional_reason
from rose_monitor.conduct.looks.held import seen_today
from rose_monitor.conduct.looks.requests import (
    REDO_NEEDS_REASON,
    LookRequest,
    check_as_previewed,
    interim_number,
    redo_needs_reason,
)
from rose_monitor.conduct.looks.reviews import REVIEWS
from rose_monitor.conduct.looks.series import Series
from rose_monitor.conduct.looks.updates import UPDATES
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import (
    appended,
    log_closed_access,
    read_back,
    verified,
)
from rose_monitor.errors import LookError, NotFoundError
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import FrozenLook, TrialRecord
from rose_monitor.store.records.writing import NewLook
from rose_monitor.store.tables import FINAL_LOOK

if TYPE_CHECKING:
    from rose_monitor.analysis.looks.preview import LookPreview

SERIES: dict[str, Series[Any, Any]] = {UPDATES.kind: UPDATES, REVIEWS.kind: REVIEWS}
Held = HeldLook | HeldUpdate | HeldReview


@needs(Permission.HOLD_LOOKS)
def analyze(
    db: Database,
    trial: str,
    kind: str,
    *,
    look: int | None = None,
    cutoff: Day | None = None,
    reason: str | None = None,
    redo: bool = False,
    dry_run: bool = False,
    seen: int | None = None,
) -> Any:
    """Hold the "interim" or "final" look and freeze it, or show it if it is held. Closed.

    That gives a `HeldLook`, an "update" a `HeldUpdate`, and a "safety" review a `HeldReview`. A dry
    run holds nothing, and gives a preview. Given `seen`, a preview's `as_of_entry`, it holds a look
    on no other data.
    """
    request = LookRequest(
        kind, look, optional_day(cutoff, "cutoff"), optional_reason(reason), redo, seen
    )
    if series := SERIES.get(kind):
        return (series.preview if dry_run else series.hold)(db, trial, request)
    return preview(db, trial, request) if dry_run else hold(db, trial, request)


@needs(Permission.SEE_CLOSED)
def held_look(db: Database, trial: str, kind: str, *, look: int | None = None) -> Held:
    """A look, or the numbered update or review, as it was frozen. This never holds one."""
    record = verified(db, trial)
    if series := SERIES.get(kind):
        shown: Held = series.shown_again(db, record, series.numbered(record, look)[1])
        return shown
    if held := record.look(interim_number(record, kind, look)):
        return _shown_again(db, record, held, None)
    raise NotFoundError("No such look stands.")


def hold(db: Database, trial: str, request: LookRequest) -> HeldLook:
    from rose_monitor.analysis.looks.analyzing import analyse

    while True:
        record = verified(db, trial)
        held = record.look(request.interim(record))
        if held and not request.redo:
            return _shown_again(db, record, held, request.cutoff)
        if held and not request.reason:
            raise redo_needs_reason()
        version, data = request.data(record)
        check_as_previewed(db, trial, request.seen, request.data, (version, data))
        analysis = analyse(record.version(version).protocol, data)
        name = record.name_of_look(data.interim)
        new = NewLook(
            name,
            data.interim or FINAL_LOOK,
            version,
            data,
            analysis,
            record.sequence,
            held.analysis if held else None,
        )
        if appended(db, record, new):
            # What is shown is what was stored, read back.
            after = read_back(db, record, new)
            stored = next(e for e in after.every_look_version if e.stamp.entry > record.sequence)
            return replace(seen_today(after, stored), newly_held=True)


def preview(db: Database, trial: str, request: LookRequest) -> "LookPreview":
    from rose_monitor.analysis.looks.preview import preview_look

    record = verified(db, trial)
    interim = request.interim(record)
    name, held = record.name_of_look(interim), record.look(interim)
    if held and not request.redo:
        raise LookError(
            f"The {name} has been held, at cut-off {held.cutoff}.",
            Remedy(
                "To preview it on corrected data, give {}. For another cut-off, {} it.",
                Input("redo"),
                Action("retract"),
            ),
        )
    version, data = request.data(record)
    shown = preview_look(record.version(version).protocol, version, data, name)
    log_closed_access(db, record.id, "analyze", f"dry run of the {name} at cut-off {data.cutoff}")
    needs = (REDO_NEEDS_REASON,) * request.redo + shown.needs_reason
    return replace(
        shown,
        needs_reason=needs,
        as_of_entry=record.sequence,
        warnings=tuple(_before_holding(record, data, request)),
    )


def _before_holding(record: TrialRecord, data: LookData, request: LookRequest) -> Iterator[Notice]:
    if not (request.cutoff or request.redo):
        yield Notice(
            f"With no cut-off given, everything up to {data.cutoff} would count.",
            Remedy("If one was agreed, give {}.", Input("cutoff")),
        )
    if request.redo and record.decisions_on(data.interim):
        yield Notice(
            "A decision stands on this look, and was made before this version of it.",
            "Release the new report, so that the board can confirm or change its decision.",
        )
    for look in data.earlier:
        if not record.decisions_on(look.interim):
            yield Notice(
                f"No decision is recorded on the {record.name_of_look(look.interim)}.",
                Remedy("If the board made one, record it first with {}.", Action("decide")),
            )


def _shown_again(db: Database, record: TrialRecord, held: FrozenLook, day: date | None) -> HeldLook:
    look = seen_today(record, held)
    log_closed_access(db, record.id, "analyze", look.name)
    if day in (None, held.cutoff):
        return look
    unused = f"The {look.name} keeps its cut-off of {held.cutoff}, and the one given was not used."
    return replace(
        look,
        warnings=(
            Notice(
                unused,
                Remedy("For another cut-off, {} the look.", Action("retract")),
                field="cutoff",
            ),
            *look.warnings,
        ),
    )

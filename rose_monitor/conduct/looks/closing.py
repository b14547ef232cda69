"""Which doses a decision to continue closes, and whether it has answered the look."""

from collections.abc import Iterable

from sqlalchemy import Connection

from rose_monitor.analysis.looks.history import Choice
from rose_monitor.analysis.looks.model import findings_after
from rose_monitor.analysis.rules.findings import selecting
from rose_monitor.arms import Arm
from rose_monitor.errors import EntryError
from rose_monitor.grammar import sentence_case, the_doses
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.fields import read_arm
from rose_monitor.store.records.looks import load_results
from rose_monitor.store.records.model import FrozenLook, TrialRecord


def doses_to_close(
    connection: Connection,
    record: TrialRecord,
    decision: Choice,
    on: FrozenLook | None,
    close: Iterable[str],
    keep: Iterable[str],
) -> tuple[Arm, ...]:
    """What is kept is not stored: it follows from the look and from what is closed."""
    closes, keeps = _arms(record, close), _arms(record, keep)
    if decision != "continue":
        if closes or keeps:
            raise EntryError(
                "Only a decision to continue closes or keeps a dose.",
                field="decision",
            )
        return ()
    _check_possible(record, closes, keeps)
    # Of two doses, one that is out is a selection, which to continue has always been to override.
    if on and len(record.protocol.arms) > 2:
        so_far = record.looks[: record.looks.index(on) + 1]
        out = {each.arm for each in findings_after(load_results(connection, so_far))}
        if out - {*closes, *keeps, *record.closed_doses}:
            look = record.name_of_look(on.interim)
            raise EntryError(  # It names no dose, since that is closed.
                f"The decision must close or keep each dose that the {look} put out.",
                Remedy(
                    "Its closed report names them. Give {} or {} for each.",
                    Input("close"),
                    Input("keep"),
                ),
            )
    return closes


def _arms(record: TrialRecord, words: Iterable[str]) -> tuple[Arm, ...]:
    named = {
        read_arm(word, record.protocol) for word in ([words] if isinstance(words, str) else words)
    }
    return tuple(arm for arm in record.protocol.arms if arm in named)


def _check_possible(record: TrialRecord, closes: tuple[Arm, ...], keeps: tuple[Arm, ...]) -> None:
    if both := [arm for arm in keeps if arm in closes]:
        raise EntryError(f"{sentence_case(the_doses(both))} cannot be both closed and kept.")
    if reopened := [arm for arm in keeps if arm in record.closed_doses]:
        raise EntryError(
            f"An earlier decision closed {the_doses(reopened)}.",
            Remedy("Only {} undoes that.", Action("retract", record.id, "decision")),
        )
    left = [arm for arm in record.protocol.arms if arm not in (*closes, *record.closed_doses)]
    if len(left) < 2:
        instead = Action("decide", selecting(left[0]) if left else "select-neither")
        raise EntryError(
            f"That would leave {'only ' + the_doses(left) if left else 'no dose'} open.",
            Remedy("A trial needs two to continue. Use {}.", instead),
        )

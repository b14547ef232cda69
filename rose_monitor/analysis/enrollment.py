"""Whether the trial is taking patients, and what is off plan about those that it takes."""

from collections.abc import Sequence

from rose_monitor.analysis.deviations import is_enrolled_after_selection
from rose_monitor.analysis.model import Decision
from rose_monitor.design.model import Sizes
from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol


def check_open(
    protocol: Protocol,
    patients: Sequence[Patient],
    decisions: Sequence[Decision],
    *,
    has_reason: bool,
) -> None:
    if decisions and (last := decisions[-1]).decision != "continue":
        raise EntryError(
            f"Randomization is stopped: {last.decision} was decided on {last.day}.",
            Remedy("To resume, record {}.", Action("decide", "continue")),
        )
    if len(patients) >= (planned := protocol.design.total) and not has_reason:
        raise EntryError(
            f"The trial has its planned {planned} patients.",
            Remedy("To go on, give {}.", Input("reason")),
        )


def places_left(protocol: Protocol, patients: Sequence[Patient]) -> Sizes:
    on_low, final = sum(patient.arm == "low" for patient in patients), protocol.design.final
    return max(0, final.n_low - on_low), max(0, final.n_high - (len(patients) - on_low))


def enrollment_warnings(
    protocol: Protocol,
    earlier: Sequence[Patient],
    decisions: Sequence[Decision],
    added: Sequence[Patient],
) -> list[Notice]:
    """What is off plan about enrollments that are recorded all the same."""
    notices = []
    total, planned = len(earlier) + len(added), protocol.design.total
    if added and total > planned:
        notices.append(Notice(f"The trial now has {total} patients, past the {planned} planned."))
    if late := [each.id for each in added if is_enrolled_after_selection(each, decisions)]:
        notices.append(Notice(f"Enrolled after a selection was decided: {named(late)}."))
    return notices

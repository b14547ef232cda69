"""What the adverse events leave unsaid, so that a count of none is not read as good news."""

from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.patients.adverse import emergent
from rose_monitor.patients.kinds.assessment import RESPONSES
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class Unrecorded:
    """Of the events that count, on all doses together, how many lack each detail."""

    events: int
    seriousness: int
    action: int


def unrecorded(protocol: Protocol, patients: Sequence[Patient]) -> Unrecorded:
    events = [event for each in patients for event in emergent(each, protocol)]
    return Unrecorded(
        len(events),
        sum(each.serious is None for each in events),
        sum(each.action is None for each in events),
    )


def is_followed_up(patients: Sequence[Patient]) -> bool:
    """Whether anyone has a second assessment. Closed, since responders are assessed again."""
    return any(len(each.assessed(kind)) > 1 for each in patients for kind in RESPONSES)

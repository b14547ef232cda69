"""Each patient's course as day numbers, for the swimmer plot and the listings."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from rose_monitor.patients.dosing import is_dosed_past_the_cutoff
from rose_monitor.patients.durations import duration_of_response
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import counted, first_response, is_on_study
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import UNTREATED, is_progression

Mark = Literal[
    "response", "progression", "treatment-end", "new-therapy", "withdrawal", "death", "on-treatment"
]


@dataclass(frozen=True)
class Timeline:
    """Enrollment is day 1."""

    patient: str
    last_day: int
    """That of the last dated record, or the cut-off if dosing went on past it."""
    is_responder: bool
    in_response: tuple[int, int] | None
    marks: dict[Mark, int]


def timelines(
    patients: Sequence[Patient], endpoint: Endpoint, cutoff: date, *, ends_are_recorded: bool
) -> list[Timeline]:
    """The longest first, without the patients whose enrollment is undated.

    Only a trial that records ends of treatment can say that a patient has not had one.
    """
    found = [
        _timeline(p, endpoint, cutoff, ends_are_recorded) for p in patients if p.enrolled.stated
    ]
    return sorted(found, key=lambda each: -each.last_day)


def day_number(start: When | None, when: When) -> int | None:
    """With `start` as day 1. None unless both dates are known in full."""
    if start is None or not all(each.stated and not each.partial for each in (start, when)):
        return None
    return (when.day - start.day).days + 1


def _timeline(
    patient: Patient, endpoint: Endpoint, cutoff: date, ends_are_recorded: bool
) -> Timeline:
    def day(when: When) -> int:
        # A partial date can stand for a day before enrollment.
        return max(1, (when.day - patient.enrolled.day).days + 1)

    response, assessed = first_response(patient, endpoint), counted(patient, endpoint)
    times: dict[Mark, When | None] = {
        "response": response.when if response else None,
        "progression": next((e.when for e in assessed if is_progression(e.value, endpoint)), None),
        "treatment-end": patient.day_of("treatment-end"),
        "new-therapy": patient.day_of("new-therapy"),
        "withdrawal": patient.withdrawal.when if patient.withdrawal else None,
        "death": patient.day_of("death"),
    }
    marks = {name: day(when) for name, when in times.items() if when and when.stated}
    seen = [When(cutoff, stated=True)] if is_dosed_past_the_cutoff(patient) else patient.times()
    last = marks.get("death") or max(day(when) for when in seen if when.stated)
    is_going_on = is_on_study(patient) and not (times["treatment-end"] or times["progression"])
    if ends_are_recorded and is_going_on and patient.dose_received != UNTREATED:
        marks["on-treatment"] = last
    lasted = duration_of_response(patient, endpoint)
    span = (marks["response"], marks["response"] + lasted.days - 1) if lasted else None
    return Timeline(patient.id, last, response is not None, span, marks)

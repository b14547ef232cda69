"""What every way of entering data must keep true, and what it should point out."""

from collections.abc import Callable, Iterator, Sequence

from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.adverse import emergent, has_unrecorded_death
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.assessment import Assessment
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import (
    awaits_confirmation,
    before_new_therapy,
    best_assessment,
    counted,
    is_response,
    needs_window,
    outcome_of,
)
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import is_progression

Edit = tuple[Patient | None, Patient]
"""A patient before a change, or None if they are new, and after it."""


def check_consistent(old: Patient | None, new: Patient | None) -> None:
    if old and old.randomized_in is not None and not _keeps_allocation(old, new):
        raise EntryError(
            f"{old.id} was randomized here, and an allocation cannot be changed or voided.",
            Remedy(
                "Document an error with {}, or with {}.",
                Action("withdraw"),
                Action("correct", Input("values", "received=...")),
            ),
        )
    if new is None:
        return
    _check_order(new)
    for kind in KINDS:
        kind.check(new)


def check_toxicity_is_entered(protocol: Protocol, old: Patient | None, new: Patient | None) -> None:
    """Where toxicity is derived, one that was entered before may be voided but none added."""
    before = old.assessed("toxicity") if old else []
    if protocol.event_rule and new and any(each not in before for each in new.assessed("toxicity")):
        raise EntryError(
            "This protocol derives toxicity from adverse events, so it cannot be entered.",
            Remedy("Record the event with {}.", Action("adverse")),
            field="toxicity",
        )


def surprises(endpoint: Endpoint, edits: Sequence[Edit]) -> list[Notice]:
    """What has become true of these patients that whoever entered the data may not expect."""
    notices = []
    for holds, cause, remedy in _SURPRISES:
        ids = [
            new.id
            for old, new in edits
            if holds(new, endpoint) and not (old and holds(old, endpoint))
        ]
        if ids:
            notices.append(Notice(f"{cause} ({named(ids)}).", remedy))
    return notices


def _check_order(patient: Patient) -> None:
    if disorder := next(impossible_dates(patient), None):
        raise EntryError(f"{patient.id} would have {disorder}.", "Check the dates.", field="date")


def impossible_dates(patient: Patient) -> Iterator[str]:
    """Each pair of dates that is certainly in an impossible order."""
    first_dose, death = patient.day_of("first-dose"), patient.day_of("death")
    starts = {
        "enrollment": ("enrollment", patient.enrolled),
        "first-dose": ("a first dose", first_dose),
    }
    for kind in KINDS:
        for record in kind.of(patient):
            when = kind.when(record)
            for bound in kind.bounds(record):
                if bound == "death":
                    if death and _is_reversed(when, death):
                        yield f"death ({death}) before {kind.in_words(record)} ({when})"
                    continue
                name, start = starts[bound]
                if start and _is_reversed(start, when):
                    yield f"{kind.in_words(record)} ({when}) before {name} ({start})"


def _is_reversed(earlier: When, later: When) -> bool:
    return earlier.stated and later.latest < earlier.earliest


def _keeps_allocation(old: Patient, new: Patient | None) -> bool:
    return new is not None and new.arm == old.arm and new.cohort != "expansion"


def _is_unmoved(patient: Patient, endpoint: Endpoint) -> bool:
    undated = (e.value for e in patient.assessments if e.kind == "response" and not e.when.stated)
    is_contradicted = not all(is_response(value, endpoint) for value in undated)
    return is_contradicted and outcome_of(patient, endpoint) == "responder"


def _is_after_progression(patient: Patient, endpoint: Endpoint) -> bool:
    if not any(is_progression(each.value) for each in patient.assessments):
        return False
    responds = _responds(before_new_therapy(patient), endpoint)
    return responds and not _responds(counted(patient), endpoint)


def _is_after_new_therapy(patient: Patient, endpoint: Endpoint) -> bool:
    if not patient.milestones:
        return False
    return len(before_new_therapy(patient)) < len(patient.assessed("response"))


def _may_be_after_new_therapy(patient: Patient, endpoint: Endpoint) -> bool:
    if not (therapy := patient.day_of("new-therapy")):
        return False
    return any(not e.when.stated and e.when.day > therapy.day for e in patient.assessed("response"))


def _cannot_be_confirmed(patient: Patient, endpoint: Endpoint) -> bool:
    if not awaits_confirmation(patient, endpoint):
        return False
    return _responds([each for each in counted(patient) if not each.when.stated], endpoint)


def _has_event_left_out(patient: Patient, endpoint: Endpoint) -> bool:
    return len(emergent(patient)) < len(patient.adverse_events)


def _responds(assessments: list[Assessment], endpoint: Endpoint) -> bool:
    return any(is_response(each.value, endpoint) for each in assessments)


def _is_window_undated(patient: Patient, endpoint: Endpoint) -> bool:
    best = endpoint.window_days and best_assessment(patient, "response", endpoint)
    if not best or not needs_window(best.value, endpoint):
        return False
    return not (patient.enrolled.stated and best.when.stated)


_SURPRISES: list[tuple[Callable[[Patient, Endpoint], bool], str, Remedy | str | None]] = [
    (
        _is_unmoved,
        "The response stands",
        Remedy("If it was entered in error, use {}.", Action("correct")),
    ),
    (
        lambda patient, _: patient.is_assessed_after_withdrawal,
        "An assessment after withdrawal counts, as a deviation",
        None,
    ),
    (
        _is_after_progression,
        "A response after PD does not count",
        "If the PD was wrong, correct it.",
    ),
    (_is_after_new_therapy, "An assessment after the start of a new therapy does not count", None),
    (
        _may_be_after_new_therapy,
        "An undated assessment counts, though it may have come after the start of a new therapy",
        Remedy("Date it with {}.", Action("correct")),
    ),
    (
        _cannot_be_confirmed,
        "A response with no date cannot be confirmed by another",
        Remedy("Date it or, if it is already confirmed, give {}.", Input("confirmed")),
    ),
    (
        _has_event_left_out,
        "An adverse event before any dose is stored, and left out of the counts",
        None,
    ),
    (
        lambda patient, _: has_unrecorded_death(patient),
        "A grade 5 event is fatal, and no death is recorded",
        Remedy("Record it with {}.", Action("event")),
    ),
    (_is_window_undated, "The window needs dates, and the day of entry stands in for them", None),
]

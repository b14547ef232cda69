"""What every way of entering data must keep true, and what it should point out."""

from collections.abc import Callable, Sequence

from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import best_assessment, is_response, needs_window, outcome_of
from rose_monitor.protocol.model import Endpoint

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
    for when in new.times():
        if new.enrolled.stated and when.latest < new.enrolled.day:
            raise EntryError(
                f"{new.id} would have an outcome or withdrawal ({when}) before enrollment "
                f"({new.enrolled}).",
                "Check the dates.",
                field="date",
            )
    dated = [(each.kind, each.when.as_given) for each in new.assessments if each.when.stated]
    if len(set(dated)) < len(dated):
        raise EntryError(
            f"{new.id} would have two assessments on one date.", "Void one of them.", field="date"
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


def _keeps_allocation(old: Patient, new: Patient | None) -> bool:
    return new is not None and new.arm == old.arm and new.cohort != "expansion"


def _is_unmoved(patient: Patient, endpoint: Endpoint) -> bool:
    undated = (each.value for each in patient.assessed("response") if not each.when.stated)
    is_contradicted = not all(is_response(value, endpoint) for value in undated)
    return is_contradicted and outcome_of(patient, endpoint) == "responder"


def _is_after_progression(patient: Patient, endpoint: Endpoint) -> bool:
    responded = any(is_response(each.value, endpoint) for each in patient.assessed("response"))
    return responded and outcome_of(patient, endpoint) != "responder"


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
    (_is_window_undated, "The window needs dates, and the day of entry stands in for them", None),
]

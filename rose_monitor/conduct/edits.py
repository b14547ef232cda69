"""Changes to a patient, as pure functions. The store saves the difference."""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.analysis.deviations import is_assessed_after_withdrawal
from rose_monitor.analysis.outcome import best_assessment, is_response, needs_window, outcome_of
from rose_monitor.analysis.patient import Assessment, Kind, Patient, When
from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.protocol.model import Endpoint
from rose_monitor.store.records import TrialRecord


def with_assessment(patient: Patient, kind: Kind, value: str, when: When) -> Patient:
    number = max((each.number for each in patient.assessments), default=0) + 1
    added = Assessment(number, kind, value, when)
    return replace(patient, assessments=(*patient.assessments, added))


def with_corrected(patient: Patient, old: Assessment, new: Assessment | None) -> Patient:
    """None voids the assessment."""
    assessments = (new if each.number == old.number else each for each in patient.assessments)
    return replace(patient, assessments=tuple(each for each in assessments if each))


def assessed_at(patient: Patient, kind: Kind, when: When) -> Assessment | None:
    """The assessment with this stated date. Unknown dates are never the same date."""
    same = (each for each in patient.assessed(kind) if when.stated and each.when == when)
    return next(same, None)


def loses_response(old: Patient, new: Patient, endpoint: Endpoint) -> bool:
    return outcome_of(old, endpoint) == "responder" != outcome_of(new, endpoint)


def check_consistent(record: TrialRecord, old: Patient | None, new: Patient | None) -> None:
    """The rules that every way of entering data must keep."""
    if old and old.number in record.randomized and not _keeps_allocation(old, new):
        raise EntryError(
            f"{old.id} was allocated by `rose randomize`, and an allocation cannot be changed "
            "or voided. Document an error with `rose withdraw`, or with "
            "`rose correct --set received=...`."
        )
    if new is None:
        return
    for when in new.times():
        if new.enrolled.stated and when.day < new.enrolled.day:
            raise EntryError(
                f"{new.id} would have an outcome or withdrawal ({when}) before enrollment "
                f"({new.enrolled}). Check the dates."
            )
    dated = [(each.kind, each.when) for each in new.assessments if each.when.stated]
    if len(set(dated)) < len(dated):
        raise EntryError(f"{new.id} would have two assessments on one date. Void one of them.")


def _keeps_allocation(old: Patient, new: Patient | None) -> bool:
    return new is not None and (new.id, new.arm) == (old.id, old.arm)


def entry_flags(endpoint: Endpoint, edits: Sequence[tuple[Patient | None, Patient]]) -> list[str]:
    """What has become true of these patients that whoever entered the data may not expect."""

    def is_after_progression(patient: Patient) -> bool:
        responded = any(is_response(each.value, endpoint) for each in patient.assessed("response"))
        return responded and outcome_of(patient, endpoint) != "responder"

    def is_window_undated(patient: Patient) -> bool:
        best = endpoint.window_days and best_assessment(patient, "response", endpoint)
        if not best or not needs_window(best.value, endpoint):
            return False
        return not (patient.enrolled.stated and best.when.stated)

    def is_unmoved(patient: Patient) -> bool:
        undated = (each.value for each in patient.assessed("response") if not each.when.stated)
        return outcome_of(patient, endpoint) == "responder" and not all(
            is_response(value, endpoint) for value in undated
        )

    checks = {
        "The response stands; if it was entered in error, use `rose correct`": is_unmoved,
        "An assessment after withdrawal counts, as a deviation": is_assessed_after_withdrawal,
        "A response after PD does not count; if the PD was wrong, correct it": is_after_progression,
        "The window needs dates, and the day of entry stands in for them": is_window_undated,
    }
    found = {
        words: [new.id for old, new in edits if holds(new) and not (old and holds(old))]
        for words, holds in checks.items()
    }
    return [f"{words} ({named(ids)})." for words, ids in found.items() if ids]

"""What every way of entering data must keep true, and what it should point out."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.adverse import (
    USUAL_FOLLOW_DAYS,
    counts_late_events,
    has_unrecorded_death,
    late_events,
    since_first_dose,
)
from rose_monitor.patients.date_order import check_order, has_record_after_death
from rose_monitor.patients.dosing import (
    has_overlapping_doses,
    has_unended_dosing,
    is_in_another_unit,
    lacks_first_dose,
)
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.assessment import Assessment
from rose_monitor.patients.kinds.readers import no_second_reader
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import (
    awaits_confirmation,
    before_new_therapy,
    best_assessment,
    counted,
    is_early_sd,
    is_response,
    kind_read_by,
    needs_window,
    outcome_of,
    reads,
)
from rose_monitor.patients.site_view import central_reads
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import UNTREATED, is_progression

Edit = tuple[Patient | None, Patient]
"""A patient before a change, or None if they are new, and after it."""


def check_consistent(protocol: Protocol, old: Patient | None, new: Patient | None) -> None:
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
    check_order(protocol, old, new)
    for kind in KINDS:
        kind.check(new)
    if not protocol.endpoint.reader and central_reads(new) - central_reads(old):
        raise no_second_reader()


def check_toxicity_is_entered(protocol: Protocol, old: Patient | None, new: Patient | None) -> None:
    """Where toxicity is derived, one that was entered before may be voided but none added."""
    before = old.assessed("toxicity") if old else []
    if protocol.event_rule and new and any(each not in before for each in new.assessed("toxicity")):
        raise EntryError(
            "This protocol derives toxicity from adverse events, so it cannot be entered.",
            Remedy("Record the event with {}.", Action("adverse")),
            field="toxicity",
        )


def surprises(protocol: Protocol, edits: Sequence[Edit]) -> list[Notice]:
    """What has become true of these patients that whoever entered the data may not expect."""
    notices = []
    for holds, cause, remedy in (*map(_by_endpoint, _OF_RESPONSES), *_OF_EVENTS, *_OF_SERIES):
        ids = [
            new.id
            for old, new in edits
            if holds(new, protocol) and not (old and holds(old, protocol))
        ]
        if ids:
            notices.append(Notice(f"{cause} ({named(ids)}).", remedy))
    return notices


def _keeps_allocation(old: Patient, new: Patient | None) -> bool:
    return new is not None and new.arm == old.arm and new.is_randomized


def _is_unmoved(patient: Patient, endpoint: Endpoint) -> bool:
    undated = (each.value for each in reads(patient, endpoint) if not each.when.stated)
    is_contradicted = not all(is_response(value, endpoint) for value in undated)
    return is_contradicted and outcome_of(patient, endpoint) == "responder"


def _is_after_progression(patient: Patient, endpoint: Endpoint) -> bool:
    if not any(is_progression(each.value, endpoint) for each in patient.assessments):
        return False
    responds = _responds(before_new_therapy(patient, endpoint), endpoint)
    return responds and not _responds(counted(patient, endpoint), endpoint)


def _is_after_new_therapy(patient: Patient, endpoint: Endpoint) -> bool:
    if not patient.milestones:
        return False
    return len(before_new_therapy(patient, endpoint)) < len(reads(patient, endpoint))


def _may_be_after_new_therapy(patient: Patient, endpoint: Endpoint) -> bool:
    if not (therapy := patient.day_of("new-therapy")):
        return False
    return any(not e.when.stated and e.when.day > therapy.day for e in reads(patient, endpoint))


def _cannot_be_confirmed(patient: Patient, endpoint: Endpoint) -> bool:
    if not awaits_confirmation(patient, endpoint):
        return False
    return _responds(
        [each for each in counted(patient, endpoint) if not each.when.stated], endpoint
    )


def _responds(assessments: list[Assessment], endpoint: Endpoint) -> bool:
    return any(is_response(each.value, endpoint) for each in assessments)


def _has_only_early_sd(patient: Patient, endpoint: Endpoint) -> bool:
    best = endpoint.sd_days and best_assessment(patient, kind_read_by(endpoint), endpoint)
    return is_early_sd(best.value, best.when, patient, endpoint) if best else False


def _is_window_undated(patient: Patient, endpoint: Endpoint) -> bool:
    best = endpoint.window_days and best_assessment(patient, kind_read_by(endpoint), endpoint)
    if not best or not needs_window(best.value, endpoint):
        return False
    return not (patient.enrolled.stated and best.when.stated)


T = TypeVar("T")
Surprise = tuple[Callable[[Patient, T], bool], str, Remedy | str | None]


def _by_endpoint(surprise: Surprise[Endpoint]) -> Surprise[Protocol]:
    holds, cause, remedy = surprise
    return lambda patient, protocol: holds(patient, protocol.endpoint), cause, remedy


_OF_RESPONSES: list[Surprise[Endpoint]] = [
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
    (_has_only_early_sd, "Stable disease this soon after enrollment is no best response", None),
    (_is_window_undated, "The window needs dates, and the day of entry stands in for them", None),
]
_OF_EVENTS: list[Surprise[Protocol]] = [
    (
        lambda patient, _: len(since_first_dose(patient)) < len(patient.adverse_events),
        "An adverse event before any dose is stored, and left out of the counts",
        None,
    ),
    (
        lambda patient, protocol: bool(late_events(patient, protocol.safety.follow_days)),
        "An adverse event after the end of safety follow-up is stored, and counted apart",
        None,
    ),
    (
        counts_late_events,
        f"An adverse event counts, though it began over {USUAL_FOLLOW_DAYS} days after treatment "
        "ended",
        "To count such events apart, the protocol needs safety.follow_days.",
    ),
    (
        lambda patient, _: has_unrecorded_death(patient),
        "An adverse event is fatal, and no death is recorded",
        Remedy("Record it with {}.", Action("event")),
    ),
    (
        lambda patient, _: patient.may_have_withdrawn_by_dying,
        "The reason for a withdrawal speaks of a death, and no death is recorded",
        Remedy("If the patient died, record that with {}.", Action("event")),
    ),
]


_OF_SERIES: list[Surprise[Protocol]] = [
    (
        lambda patient, protocol: is_in_another_unit(patient, protocol.dosing),
        "Doses in another unit than the protocol's are stored, and have no dose intensity",
        "Nothing is converted.",
    ),
    (has_overlapping_doses, "Two rows of dosing cover the same day, and both count", "Check them."),
    (
        lambda patient, _: lacks_first_dose(patient),
        "Dosing starts after enrollment, and with no first dose recorded, adverse events count "
        "from enrollment",
        Remedy("Record the first dose with {}.", Action("event")),
    ),
    (
        has_unended_dosing,
        "Treatment has stopped, and the last row of daily dosing has no end, so it counts once",
        "If it went on for longer, give its last day.",
    ),
    (
        lambda patient, _: has_record_after_death(patient),
        "A lab result that is dated after the death is stored, and counts",
        "Check both dates.",
    ),
    (
        lambda patient, _: (
            patient.received == UNTREATED and any(each.daily_amount for each in patient.doses)
        ),
        "A dose is stored for a patient who is marked as never treated, and does not count",
        Remedy("If they were treated, give {}.", Action("correct", Input("values", "received="))),
    ),
    (
        lambda patient, _: (
            not all(k.when(e).stated for k in KINDS if k.is_series for e in k.of(patient))
        ),
        "A lab result or a tumour size with no date is stored, and counts in no figure",
        None,
    ),
]

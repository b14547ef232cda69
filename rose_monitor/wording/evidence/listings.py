"""Patients one by one. All of it is closed, and every date is printed as it was given."""

from collections.abc import Mapping, Sequence
from typing import get_args

from rose_monitor.analysis.evidence.timelines import day_number
from rose_monitor.analysis.looks.population import Member
from rose_monitor.arms import Arm
from rose_monitor.grammar import count
from rose_monitor.notices import Action, command_line
from rose_monitor.patients.adverse import (
    fatal_terms,
    is_late,
    since_first_dose,
)
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.kinds.milestone import Milestone
from rose_monitor.patients.model import UNRANDOMIZED, Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED
from rose_monitor.wording.table import Row, Table, sentences

MOST_LISTED = 500
YES_OR_NO = {True: "yes", False: "no", None: ""}
DAYS = "Day 1 is the day of the first dose, and a day needs both dates in full."
BLANKS = "A blank is not known."


def deaths_listing(patients: Sequence[Patient]) -> Table | str | None:
    deaths = [
        (p, each) for p in _by_dose(patients) for each in p.milestones if each.kind == "death"
    ]
    note = sentences(
        DAYS,
        BLANKS,
        any(patient.dose_received == UNTREATED for patient, _ in deaths)
        * "A patient who received no dose is in no safety count.",
    )
    header = "Patient", "Dose", "Died", "Day", "Treatment ended", "Cause", "Fatal event"
    return _listing("Deaths, by dose received", header, [_death(*e) for e in deaths], note, "death")


def serious_listing(protocol: Protocol, patients: Sequence[Patient]) -> Table | str | None:
    """With those after the end of safety follow-up, which no count has."""
    rows = [
        _serious_event(patient, event, protocol.safety.follow_days)
        for patient in _by_dose(patients)
        for event in sorted(since_first_dose(patient), key=lambda each: each.onset.day)
        if event.serious
    ]
    header = (
        "Patient",
        "Dose",
        "Event",
        "Onset",
        "Day",
        "Grade",
        "Related",
        "Dose action",
        "Outcome",
    )
    caption = "Serious adverse events, by dose received"
    return _listing(caption, header, rows, f"{DAYS} {BLANKS}", "serious event")


def patient_listing(
    protocol: Protocol,
    members: Sequence[Member],
    patients: Sequence[Patient],
    doses: Mapping[int, str],
) -> Table | str | None:
    by_number = {patient.number: patient for patient in patients}
    rows: list[Row] = [
        (
            each.id,
            by_number[each.number].site or "",
            by_number[each.number].enrolled.as_given or "",
            _arm(protocol, by_number[each.number], doses[each.number]),
            each.best_response or "",
            ", ".join([each.outcome, *_remarks(each, by_number[each.number])]),
            YES_OR_NO[each.toxicity],
        )
        for each in members
    ]
    header = "Patient", "Site", "Enrolled", "Arm", "Best response", "Outcome", "Toxicity"
    caption = "Patients at the cut-off, in order of enrollment"
    return _listing(caption, header, rows, BLANKS, "patient")


def _listing(
    caption: str, header: Row, rows: list[Row], note: str, noun: str
) -> Table | str | None:
    if len(rows) > MOST_LISTED:
        export = command_line(Action("export"))
        return f"There are {count(len(rows), noun)}, too many to list: use {export}."
    return Table(caption, header, rows, note, len(header)) if rows else None


def _by_dose(patients: Sequence[Patient]) -> list[Patient]:
    return sorted(patients, key=lambda each: (*get_args(Arm), UNTREATED).index(each.dose_received))


def _dated(patient: Patient, when: When) -> tuple[str, str]:
    day = None if patient.dose_received == UNTREATED else day_number(patient.first_dose, when)
    return when.as_given or "", "" if day is None else str(day)


def _death(patient: Patient, death: Milestone) -> Row:
    ended = patient.day_of("treatment-end")
    return (
        patient.id,
        patient.dose_received,
        *_dated(patient, death.when),
        (ended and ended.as_given) or "",
        death.cause or "",
        "; ".join(fatal_terms(patient)) or "none recorded",
    )


def _serious_event(patient: Patient, event: AdverseEvent, follow_days: int | None) -> Row:
    return (
        patient.id,
        patient.dose_received,
        event.term + " (after follow-up, not counted)" * is_late(event, patient, follow_days),
        *_dated(patient, event.onset),
        str(event.grade or ""),
        YES_OR_NO[event.related],
        event.action or "",
        event.outcome or "",
    )


def _arm(protocol: Protocol, patient: Patient, label: str) -> str:
    arm = patient.arm if label == protocol.arms.label(patient.arm) else f"{patient.arm}, {label}"
    if patient.is_dosed_later:
        return f"{arm} (not yet dosed)"
    return arm if patient.dose_received == patient.arm else f"{arm} (given {patient.received})"


def _remarks(member: Member, patient: Patient) -> list[str]:
    role = {"excluded": ["excluded"], "later": ["not in this look"]}
    role |= {each: [each] for each in UNRANDOMIZED}
    died = patient.day_of("death") is not None
    return role.get(member.role, []) + ["withdrawn"] * member.withdrawn + ["died"] * died

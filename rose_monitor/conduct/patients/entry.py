"""Entering one patient's data, and mending it.

Given `seen`, the version of the patient that a form showed, each refuses to change a later one.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.arguments import calendar, optional_reason, required_day, required_reason
from rose_monitor.conduct.patients.changing import Entered, changing
from rose_monitor.conduct.permission import needs
from rose_monitor.errors import EntryError
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients import adverse as adverse_events
from rose_monitor.patients import corrections, entries
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.fields import read_cause
from rose_monitor.patients.measures import measured
from rose_monitor.patients.model import KINDS, MILESTONES, Milestone, MilestoneKind, Withdrawal
from rose_monitor.protocol.vocabulary import Vocabulary
from rose_monitor.store.database import Database


@needs(Permission.ENTER_DATA)
def outcome(
    db: Database,
    trial: str,
    patient: str,
    *,
    response: str | None = None,
    toxicity: str | None = None,
    date: Day | None = None,
    reason: str | None = None,
    confirmed: bool = False,
    seen: str | None = None,
) -> Entered:
    """Add an assessment. Another value for the same date is a correction, and needs a reason."""
    given = zip(KINDS, (response, toxicity), strict=True)
    if not (words := {kind: word for kind, word in given if word is not None}):
        remedy = Remedy("Give {}, {} or both.", Input("response"), Input("toxicity"))
        raise EntryError("There is nothing to record.", remedy)
    reason, when = optional_reason(reason), calendar().when(date)
    with changing(db, trial, patient, seen) as change:
        new = entries.assessed(
            change.old, words, when, change.protocol, may_correct=bool(reason), confirmed=confirmed
        )
        return change.save("outcome", new, reason)


@needs(Permission.ENTER_DATA)
def event(
    db: Database,
    trial: str,
    patient: str,
    kind: str,
    *,
    date: Day,
    cause: str | None = None,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record the day of a first dose, an end of treatment, a new therapy or a death."""
    chosen = cast(MilestoneKind, Vocabulary("kind", dict.fromkeys(MILESTONES, ())).read(kind))
    when = calendar().when(required_day(date), is_start=chosen == "first-dose")
    milestone, reason = Milestone(chosen, when, read_cause(cause)), optional_reason(reason)
    with changing(db, trial, patient, seen) as change:
        new = entries.reached(change.old, milestone, may_correct=bool(reason))
        return change.save("event", new, reason)


@needs(Permission.ENTER_DATA)
def adverse(
    db: Database,
    trial: str,
    patient: str,
    *,
    term: str,
    date: Day | None = None,
    grade: int | str | None = None,
    serious: bool | str | None = None,
    related: bool | str | None = None,
    action: str | None = None,
    body_system: str | None = None,
    void: bool = False,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record an adverse event with its onset, or raise its grade. Other changes need a reason.

    The date may be left out only to mend or void an event that was imported without one.
    """
    given = zip(adverse_events.DETAILS, (grade, serious, related, action, body_system), strict=True)
    report = adverse_events.EventReport(
        adverse_events.read_term(term),
        calendar().when(date, is_start=True),
        **{name: adverse_events.read_detail(name, word) for name, word in given},
    )
    if not (reason := optional_reason(reason)) and void:
        raise EntryError("Voiding an event is a correction.", Remedy("Give {}.", Input("reason")))
    with changing(db, trial, patient, seen) as change:
        if not adverse_events.find_event(change.old, report):
            required_day(date)
        if void:
            return change.save("adverse", adverse_events.voided(change.old, report), reason)
        new = adverse_events.reported(change.old, report, may_correct=bool(reason))
        return change.save("adverse", new, reason)


@needs(Permission.ENTER_DATA)
def measure(
    db: Database,
    trial: str,
    patient: str,
    values: Mapping[str, object],
    *,
    date: Day | None = None,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record values of the protocol's measures. An empty value takes away that date's."""
    if not values:
        raise EntryError(
            "There is nothing to record.", "Give a value for a measure.", field="values"
        )
    words = {name: "" if value is None else str(value) for name, value in values.items()}
    reason, when = optional_reason(reason), calendar().when(date)
    with changing(db, trial, patient, seen) as change:
        new = measured(change.old, words, when, change.protocol, may_correct=bool(reason))
        return change.save("measure", new, reason)


@needs(Permission.ENTER_DATA)
def withdraw(
    db: Database,
    trial: str,
    patient: str,
    *,
    reason: str,
    date: Day | None = None,
    seen: str | None = None,
) -> Entered:
    """A known response stays; with none, the patient is not evaluable."""
    withdrawal = Withdrawal(calendar().when(date), required_reason(reason))
    with changing(db, trial, patient, seen) as change:
        return change.save("withdraw", entries.withdrawn(change.old, withdrawal), withdrawal.reason)


@needs(Permission.ENTER_DATA)
def correct(
    db: Database,
    trial: str,
    patient: str,
    *,
    reason: str,
    values: Mapping[str, str] | None = None,
    void: bool = False,
    date: Day | None = None,
    was: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Set fields, or void the patient. `date` or `was` picks one assessment to set or void."""
    values = dict(values or {})
    if bool(values) == void:
        remedy = Remedy("Give either {} or {}.", Input("values", "FIELD=VALUE"), Input("void"))
        raise EntryError("A correction either sets values or voids.", remedy)
    corrections.check_fields(values)
    reason, day = required_reason(reason), None if date is None else calendar().when(date)
    with changing(db, trial, patient, seen) as change:
        old = change.old
        if "patient" in values:
            values["patient"] = change.free_id(values["patient"])
        picker = corrections.Picker(old, change.protocol, day, was)
        new = picker.voided() if void else corrections.with_values(old, values, picker, calendar())
        done = change.save("correct", new, reason)
    if void and new and len(old.assessments) - len(new.assessments) > 1:
        both = Notice(
            "That day's response and toxicity were both voided.", "Enter again any that was right."
        )
        return replace(done, warnings=(*done.warnings, both))
    return done

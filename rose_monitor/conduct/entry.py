"""Entering one patient's outcomes, and mending them."""

from collections.abc import Mapping
from dataclasses import replace

from rose_monitor.conduct.arguments import calendar, optional_reason, required_reason
from rose_monitor.conduct.changing import Entered, changing
from rose_monitor.errors import EntryError
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients import corrections, entries
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.model import KINDS, Withdrawal
from rose_monitor.store.database import Database


def outcome(
    db: Database,
    trial: str,
    patient: str,
    *,
    response: str | None = None,
    toxicity: str | None = None,
    date: Day | None = None,
    reason: str | None = None,
) -> Entered:
    """Add an assessment. Another value for the same date is a correction, and needs a reason."""
    given = zip(KINDS, (response, toxicity), strict=True)
    if not (words := {kind: word for kind, word in given if word is not None}):
        remedy = Remedy("Give {}, {} or both.", Input("response"), Input("toxicity"))
        raise EntryError("There is nothing to record.", remedy)
    reason, when = optional_reason(reason), calendar().when(date)
    with changing(db, trial, patient) as change:
        new = entries.assessed(change.old, words, when, change.protocol, may_correct=bool(reason))
        return change.save("outcome", new, reason)


def withdraw(
    db: Database, trial: str, patient: str, *, reason: str, date: Day | None = None
) -> Entered:
    """A known response stays; with none, the patient is not evaluable."""
    withdrawal = Withdrawal(calendar().when(date), required_reason(reason))
    with changing(db, trial, patient) as change:
        return change.save("withdraw", entries.withdrawn(change.old, withdrawal), withdrawal.reason)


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
) -> Entered:
    """Set fields, or void the patient. `date` or `was` picks one assessment to set or void."""
    values = dict(values or {})
    if bool(values) == void:
        remedy = Remedy("Give either {} or {}.", Input("values", "FIELD=VALUE"), Input("void"))
        raise EntryError("A correction either sets values or voids.", remedy)
    corrections.check_fields(values)
    reason, day = required_reason(reason), None if date is None else calendar().when(date)
    with changing(db, trial, patient) as change:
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

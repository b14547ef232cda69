"""Entering one patient's data, and mending it.

Given `seen`, the version of the patient that a form showed, each refuses to change a later one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.arguments import calendar, optional_reason, required_reason
from rose_monitor.conduct.patients.changing import Entered, changing
from rose_monitor.conduct.permission import needs
from rose_monitor.errors import EntryError
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients import corrections
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from rose_monitor.patients.kinds.assessment import ASSESSMENTS, Picker
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.kinds.details import Entry
from rose_monitor.patients.kinds.dose import DOSES
from rose_monitor.patients.kinds.lab import LABS
from rose_monitor.patients.kinds.measurement import MEASUREMENTS, PREFIX
from rose_monitor.patients.kinds.milestone import MILESTONES
from rose_monitor.patients.kinds.tumour import LESIONS, TUMOUR_SIZES
from rose_monitor.patients.kinds.withdrawal import WITHDRAWALS
from rose_monitor.store.database import Database


@needs(Permission.ENTER_DATA)
def enter(
    db: Database,
    trial: str,
    patient: str,
    kind: Kind[Any],
    words: Mapping[str, Any],
    *,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record what is newly learned, of any kind. `words` answer the kind's questions."""
    reason = required_reason(reason or "") if kind.prompts.needs_reason else optional_reason(reason)
    with changing(db, trial, patient, seen) as change:
        new = kind.entered(change.old, Entry(words, change.protocol, calendar(), reason))
        return change.save(kind.action, new, reason)


@needs(Permission.ENTER_DATA)
def mend(
    db: Database,
    trial: str,
    patient: str,
    kind: Kind[Any],
    key: object,
    words: Mapping[str, str] | None,
    *,
    reason: str,
    seen: str | None = None,
) -> Entered:
    """Change the record with this key, by the words in its boxes. With none, void it."""
    reason = required_reason(reason)
    with changing(db, trial, patient, seen) as change:
        record = kind.keyed(change.old, key)
        if words is None:
            new = kind.without(change.old, record)
        else:
            new = kind.mended(change.old, record, Entry(words, change.protocol, calendar(), reason))
        return change.save(kind.mending_action, new, reason)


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
    reader: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Add an assessment. Another value for the same date is a correction, and needs a reason.

    Where the protocol has two readers, a response needs its `reader`: "investigator" or "central".
    """
    words = {"response": response, "toxicity": toxicity, "date": date, "confirmed": confirmed}
    return enter(
        db, trial, patient, ASSESSMENTS, words | {"reader": reader}, reason=reason, seen=seen
    )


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
    words = {"kind": kind, "date": date, "cause": cause}
    return enter(db, trial, patient, MILESTONES, words, reason=reason, seen=seen)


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
    action: str | Sequence[str] | None = None,
    body_system: str | None = None,
    on: Day | None = None,
    end: Day | None = None,
    outcome: str | None = None,
    void: bool = False,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record an adverse event with its onset, or add to one. A correction needs a reason.

    `on` is the day from which the grade holds. The date may be left out only to mend or void an
    event that was imported without one.
    """
    words = {
        "term": term,
        "date": date,
        "grade": grade,
        "serious": serious,
        "related": related,
        "action": action,
        "body_system": body_system,
        "on": on,
        "end": end,
        "outcome": outcome,
        "void": void,
    }
    return enter(db, trial, patient, ADVERSE_EVENTS, words, reason=reason, seen=seen)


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
    words = {PREFIX + name: "" if value is None else str(value) for name, value in values.items()}
    return enter(
        db, trial, patient, MEASUREMENTS, {**words, "date": date}, reason=reason, seen=seen
    )


@needs(Permission.ENTER_DATA)
def dose(
    db: Database,
    trial: str,
    patient: str,
    *,
    date: Day,
    amount: float | str | None = None,
    unit: str | None = None,
    frequency: str | None = None,
    end: Day | None = None,
    void: bool = False,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record the amount given on a day, or from that day until `end`."""
    words = {"date": date, "amount": amount, "unit": unit, "frequency": frequency, "end": end}
    return enter(db, trial, patient, DOSES, words | {"void": void}, reason=reason, seen=seen)


@needs(Permission.ENTER_DATA)
def lab(
    db: Database,
    trial: str,
    patient: str,
    *,
    test: str,
    date: Day,
    result: float | str | None = None,
    unit: str | None = None,
    lower_limit: float | str | None = None,
    upper_limit: float | str | None = None,
    grade: int | str | None = None,
    repeat: int | None = None,
    void: bool = False,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record a laboratory result, which may be a bound such as "<5"."""
    words = {
        "test": test,
        "date": date,
        "result": result,
        "unit": unit,
        "lower_limit": lower_limit,
        "upper_limit": upper_limit,
        "grade": grade,
        "repeat": repeat,
    }
    return enter(db, trial, patient, LABS, words | {"void": void}, reason=reason, seen=seen)


@needs(Permission.ENTER_DATA)
def tumour_size(
    db: Database,
    trial: str,
    patient: str,
    *,
    date: Day,
    size: float | str | None = None,
    lesion: str | None = None,
    axis: str | None = None,
    visit: str | None = None,
    reader: str | None = None,
    void: bool = False,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record a target lesion's size in mm or, with no `lesion`, the sum of their diameters."""
    words = {
        "date": date,
        "size": size,
        "lesion": lesion,
        "axis": axis,
        "visit": visit,
        "reader": reader,
    }
    return enter(db, trial, patient, TUMOUR_SIZES, words | {"void": void}, reason=reason, seen=seen)


@needs(Permission.ENTER_DATA)
def lesion(
    db: Database,
    trial: str,
    patient: str,
    *,
    lesion: str,
    date: Day,
    role: str | None = None,
    location: str | None = None,
    reader: str | None = None,
    void: bool = False,
    reason: str | None = None,
    seen: str | None = None,
) -> Entered:
    """Record whether a lesion is a "target", a "non-target" or "new", and where it is."""
    words = {"lesion": lesion, "date": date, "role": role, "location": location, "reader": reader}
    return enter(db, trial, patient, LESIONS, words | {"void": void}, reason=reason, seen=seen)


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
    return enter(db, trial, patient, WITHDRAWALS, {"date": date}, reason=reason, seen=seen)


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
    reason = required_reason(reason)
    with changing(db, trial, patient, seen) as change:
        old = change.old
        if "patient" in values:
            values["patient"] = change.free_id(values["patient"])
        entry = Entry({**values, "date": date, "was": was}, change.protocol, calendar(), reason)
        new = Picker(old, entry).voided() if void else corrections.corrected(old, entry)
        done = change.save("correct", new, reason)
    if change.protocol.endpoint.reader == "central" and values.keys() & {
        "response",
        "response_date",
    }:
        which = Notice(
            "That corrected the investigator's read, and the rule uses the central one.",
            Remedy("To correct that, give {}.", Input("values", "central_response=VALUE")),
        )
        return replace(done, warnings=(*done.warnings, which))
    if void and new and len(old.assessments) - len(new.assessments) > 1:
        both = Notice(
            "That day's response and toxicity were both voided.", "Enter again any that was right."
        )
        return replace(done, warnings=(*done.warnings, both))
    return done

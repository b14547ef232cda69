"""What is newly learned of a patient, as one person enters it."""

from collections.abc import Mapping
from dataclasses import replace

from rose_monitor.errors import EntryError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients import edits
from rose_monitor.patients.model import Kind, Milestone, Patient, Withdrawal
from rose_monitor.patients.outcome import follows, is_response, outcome_of
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import NO, words_for


def assessed(
    patient: Patient,
    words: Mapping[Kind, str],
    when: When,
    protocol: Protocol,
    *,
    may_correct: bool,
    confirmed: bool = False,
) -> Patient:
    new = patient
    for kind, word in words.items():
        value = words_for(kind, protocol).read(word)
        new = _assessed(new, kind, value, when, protocol.endpoint, may_correct)
        if kind == "response" and confirmed:
            new = _confirmed(new, value, when, protocol.endpoint)
    if edits.loses_response(patient, new, protocol.endpoint) and not may_correct:
        raise EntryError(
            f"This is dated before {patient.id}'s response, and would undo it.",
            Remedy("If the date is right, give {}.", Input("reason")),
        )
    return new


def reached(patient: Patient, milestone: Milestone, *, may_correct: bool) -> Patient:
    stored = next((each for each in patient.milestones if each.kind == milestone.kind), None)
    if stored:
        is_same_cause = not (stored.cause and milestone.cause) or stored.cause == milestone.cause
        if stored.when.is_same_date(milestone.when) and is_same_cause:
            milestone = replace(stored, cause=stored.cause or milestone.cause)
        elif not may_correct:
            mend = Input("values", f"{edits.milestone_field(milestone.kind)}=DATE")
            raise EntryError(
                f"{patient.id} already has {milestone.kind} on {stored.when}.",
                Remedy(
                    "To mend the entry, use {}, or give {}.",
                    Action("correct", mend),
                    Input("reason"),
                ),
            )
        else:
            milestone = replace(milestone, cause=milestone.cause or stored.cause)
    return edits.with_milestone(patient, milestone.kind, milestone)


def withdrawn(patient: Patient, withdrawal: Withdrawal) -> Patient:
    if patient.withdrawal:
        raise EntryError(
            f"{patient.id} has already withdrawn ({patient.withdrawal.when}).",
            Remedy(
                "To mend the entry, use {} or {}.",
                Action("correct", Input("values", "withdrawal_date=...")),
                Action("correct", Input("values", "withdrawn=no")),
            ),
        )
    return replace(patient, withdrawal=withdrawal)


def _confirmed(patient: Patient, value: str, when: When, endpoint: Endpoint) -> Patient:
    if not is_response(value, endpoint):
        raise EntryError(
            f"{value} is no response, and needs no confirming.",
            Remedy("Leave out {}.", Input("confirmed")),
        )
    *_, entered = (
        e
        for e in patient.assessed("response")
        if (e.value, e.when.as_given) == (value, when.as_given)
    )
    return edits.with_corrected(patient, entered, replace(entered, confirmed=True))


def _assessed(
    patient: Patient, kind: Kind, value: str, when: When, endpoint: Endpoint, may_correct: bool
) -> Patient:
    earlier = patient.assessed(kind)
    if same_day := edits.assessed_at(patient, kind, when):
        if same_day.value != value and not may_correct:
            raise EntryError(
                f"{patient.id} already has {kind} {same_day.value} on {when}.",
                Remedy(
                    "Another value is a correction: give {}, or use {}.",
                    Input("reason"),
                    Action("correct"),
                ),
            )
        return edits.with_corrected(patient, same_day, replace(same_day, value=value))
    added = edits.with_assessment(patient, kind, value, when)
    if value == NO and any(
        is_response(each.value, endpoint) and follows(added.assessments[-1], each)
        for each in earlier
    ):
        correction = Action("correct", Input("values", f"{kind}=no"), Input("reason", "..."))
        raise EntryError(
            f"{patient.id} already has a {kind}, which a later `no` cannot undo.",
            Remedy("If that entry was wrong, use {}.", correction),
            field=kind,
        )
    is_repeat = not when.stated and any(e.value == value and not e.when.stated for e in earlier)
    # An undated repeat is news only if it shows that stable disease has outlasted the window.
    is_news = outcome_of(patient, endpoint) == "pending" != outcome_of(added, endpoint)
    return patient if is_repeat and not is_news else added

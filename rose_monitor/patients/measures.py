"""Values of the protocol's own measures."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal

from rose_monitor.errors import EntryError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.model import Measurement, Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.protocol.vocabulary import YES_OR_NO, Vocabulary, is_not_known
from rose_monitor.user_text import folded, tidy

_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?")
LARGEST = Decimal("1e15")
LONGEST = 40


def find_measure(name: str, protocol: Protocol) -> Measure:
    for measure in protocol.measures:
        if folded(measure.id) == folded(name):
            return measure
    known = [each.id for each in protocol.measures]
    remedy = (
        f"Use {', '.join(known)}."
        if known
        else Remedy("Add it under [[measures]], with {}.", Action("amend"))
    )
    raise EntryError(f"The protocol has no measure {name!r}.", remedy, field="values")


def read_value(measure: Measure, word: str) -> str:
    """The one spelling in which a value is stored."""
    field = f"measure.{measure.id}"
    if measure.kind != "number":
        levels = dict.fromkeys(measure.levels, ())
        return Vocabulary(field, levels or YES_OR_NO).read(word)
    text = tidy(word).replace("\u2212", "-")
    if len(text) > LONGEST or not _NUMBER.fullmatch(text) or abs(Decimal(text)) >= LARGEST:
        raise EntryError(
            f"{word[:LONGEST]!r} is not a number for {measure.id}.",
            "Write it as 71.5, with no unit and no comma.",
            field=field,
        )
    return f"{Decimal(text).normalize() + 0:f}"


def stored_at(patient: Patient, measure: Measure, when: When) -> Measurement | None:
    """The value of this date or, for an unknown date, the one undated value."""
    same = (
        e
        for e in patient.measurements
        if e.measure == measure.id and e.when.as_given == when.as_given
    )
    return next(same, None)


def with_value(patient: Patient, measure: Measure, value: str | None, when: When) -> Patient:
    """None takes away the value of that date."""
    stored, values = stored_at(patient, measure, when), {e.number: e for e in patient.measurements}
    if stored and value:
        values[stored.number] = replace(stored, value=value)
    elif stored:
        del values[stored.number]
    elif value:
        number = max(values, default=0) + 1
        values[number] = Measurement(number, measure.id, value, when, measure.role == "baseline")
    return replace(patient, measurements=tuple(values.values()))


def measured(
    patient: Patient, words: Mapping[str, str], when: When, protocol: Protocol, *, may_correct: bool
) -> Patient:
    for name, word in words.items():
        measure = find_measure(name, protocol)
        value = None if is_not_known(word) else read_value(measure, word)
        stored = stored_at(patient, measure, when)
        if not (stored or value):
            raise EntryError(
                f"{patient.id} has no {measure.id} of that date to take away.",
                "Give a value.",
                field=f"measure.{measure.id}",
            )
        if stored and stored.value != value and not may_correct:
            raise EntryError(
                f"{patient.id} already has {measure.id} {stored.value} ({stored.when}).",
                Remedy(
                    "Another value is a correction: give {}. For a later one, give {}.",
                    Input("reason"),
                    Input("date"),
                ),
            )
        patient = with_value(patient, measure, value, when)
    return patient


def unreadable_measures(protocol: Protocol, patients: Iterable[Patient]) -> list[str]:
    """The measures with a stored value to which this protocol gives no meaning, or another one."""
    measures = {each.id: each for each in protocol.measures}

    def is_readable(name: str, value: str) -> bool:
        try:
            return name in measures and read_value(measures[name], value) == value
        except EntryError:
            return False

    stored = {(each.measure, each.value) for p in patients for each in p.measurements}
    return sorted({name for name, value in stored if not is_readable(name, value)})

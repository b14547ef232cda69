"""Values of the protocol's own measures."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from rose_monitor.errors import EntryError
from rose_monitor.grammar import count, named
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.kinds.declaration import Bound, Prompts
from rose_monitor.patients.kinds.details import YES_NO, Detail, Entry
from rose_monitor.patients.kinds.listed import ListedKind, Said
from rose_monitor.patients.kinds.quantities import read_number
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.protocol.vocabulary import YES_OR_NO, Vocabulary
from rose_monitor.user_text import folded

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient
    from rose_monitor.patients.reconciling.revision import Revision
    from rose_monitor.patients.reconciling.statement import FilePatient

PREFIX = "measure."
"""Before a measure's ID, in the name of its box or column."""


@dataclass(frozen=True)
class Measurement:
    number: int
    measure: str
    value: str
    when: When
    at_baseline: bool = False

    @property
    def is_timeless(self) -> bool:
        """An undated baseline value was true from enrollment, whenever it was entered."""
        return self.at_baseline and not self.when.stated


class Measurements(ListedKind[Measurement]):
    """A file has a column for each measure, and one entry can give several."""

    record, attribute = Measurement, "measurements"
    noun = action = "measure"
    prompts = Prompts(
        "Add measures",
        "Save the measures",
        "Needed only if this changes what is recorded for that date.",
    )
    known_by, has_own_files = ("measure",), False
    date = Detail("date", "Date", "date", "Only baseline values should go without one.")
    details = (Detail("measure"), Detail("value"))

    @property
    def fields(self) -> tuple[Detail, ...]:  # type: ignore[override]
        return Detail("measure_date", holds="date", is_evidence=True), *super().fields

    def times(self, record: Measurement) -> Sequence[When]:
        return [] if record.is_timeless else [record.when]

    def earliest(self, record: Measurement, protocol: Protocol) -> Sequence[Bound]:
        """A baseline value can be old, as from stored tissue."""
        role = next((each.role for each in protocol.measures if each.id == record.measure), "other")
        return [] if role == "baseline" else ["screening"] if role == "other" else ["enrollment"]

    def summary(self, record: Measurement, protocol: Protocol) -> str:
        return f"{find_measure(record.measure, protocol).label}: {record.value}"

    def is_offered(self, patient: Patient, protocol: Protocol) -> bool:
        return bool(protocol.measures)

    def questions(self, protocol: Protocol) -> Sequence[Detail]:
        return self.date, *map(_box, protocol.measures)

    def boxes(self, record: Measurement, protocol: Protocol) -> Mapping[str, Detail]:
        box = _box(find_measure(record.measure, protocol))
        return {"value": replace(box, is_needed=True), "when": self.date}

    def made(self, number: int, said: Said, protocol: Protocol) -> Measurement:
        measure = find_measure(said.values["measure"], protocol)
        value = said.values["value"]
        return Measurement(number, measure.id, value, said.when, measure.role == "baseline")

    def told(self, patient: Patient, saids: Iterable[Said], protocol: Protocol) -> Patient:
        return _in_range(patient, super().told(patient, saids, protocol), protocol)

    def mended(self, patient: Patient, record: Measurement, entry: Entry) -> Patient:
        return _in_range(patient, super().mended(patient, record, entry), entry.protocol)

    def entered(self, patient: Patient, entry: Entry) -> Patient:
        """An empty value takes away that date's."""
        if not (names := [name for name in entry.words if name.startswith(PREFIX)]):
            raise EntryError(
                "There is nothing to record.", "Give a value for a measure.", field="values"
            )
        for name in names:
            measure = find_measure(name.removeprefix(PREFIX), entry.protocol)
            value = read_value(measure, entry.words[name]) if entry.knows(name) else None
            patient = self._with_value(patient, measure, value, entry)
        return patient

    def _with_value(
        self, patient: Patient, measure: Measure, value: str | None, entry: Entry
    ) -> Patient:
        said = Said(entry.when(), {"measure": measure.id, "value": value})
        stored = self.find(patient, said)
        if stored and stored.value != value and not entry.reason:
            raise EntryError(
                f"{patient.id} already has {measure.id} {stored.value} ({stored.when}).",
                Remedy(
                    "Another value is a correction: give {}. For a later one, give {}.",
                    Input("reason"),
                    Input("date"),
                ),
            )
        if value:
            return self.told(patient, [said], entry.protocol)
        if stored:
            return self.without(patient, stored)
        raise EntryError(
            f"{patient.id} has no {measure.id} of that date to take away.",
            "Give a value.",
            field=PREFIX + measure.id,
        )

    def lacking(
        self, patient: Patient, said: FilePatient, fields: Collection[str]
    ) -> list[Measurement]:
        dated = self._with_dates(patient, said.listed.get(self.attribute, ()))
        unsaid = super().lacking(dated, said, [self.attribute])
        return [e for e in unsaid if {self.attribute, PREFIX + e.measure.lower()} & set(fields)]

    def called(self, record: Measurement) -> str:
        return PREFIX + super().called(record)

    def reconcile(self, revision: Revision) -> None:
        saids = revision.said.listed.get(self.attribute, ())
        revision.patient = self._with_dates(revision.patient, saids)
        super().reconcile(revision)

    def _with_dates(self, patient: Patient, saids: Sequence[Said]) -> Patient:
        """A file that now has a date for an undated value gives it that date."""
        for each in self.of(patient):
            if not (each.when.stated or each.at_baseline):
                patient = self._dated(patient, each, saids)
        return patient

    def _dated(self, patient: Patient, undated: Measurement, saids: Sequence[Said]) -> Patient:
        own = [each for each in saids if each.values["measure"] == undated.measure]
        stored = self.by_identity(patient)
        days = [
            each.when
            for each in own
            if each.values["value"] == undated.value
            and each.when.earliest <= undated.when.day
            and self.identity(each.when, each.values) not in stored
        ]
        if not days or not all(each.when.stated for each in own):
            return patient
        return self.put(patient, replace(undated, when=max(days, key=lambda when: when.day)))

    def change_name(self, said: Said, detail: str) -> str:
        return PREFIX + self.dated_name(said.when, said.values)

    def from_item(self, item: Mapping[str, Any], protocol: Protocol, calendar: Calendar) -> Said:
        if item.keys() != {"measure", "value", "date"}:
            raise ValueError
        measure = find_measure(item["measure"], protocol)
        values = {"measure": measure.id, "value": read_value(measure, str(item["value"]))}
        return Said(calendar.written(item["date"]), values)

    def exported(self, patient: Patient, protocol: Protocol) -> dict[str, object]:
        values = (patient.measured(each.id) for each in protocol.measures)
        return {PREFIX + each.measure: each.value for each in values if each}

    def export_columns(self, protocol: Protocol) -> Sequence[str]:
        return [PREFIX + each.id for each in protocol.measures]


MEASUREMENTS = Measurements()


def _box(measure: Measure) -> Detail:
    choices = {} if measure.kind == "number" else {each: each for each in measure.levels} or YES_NO
    return Detail(
        PREFIX + measure.id,
        measure.label,
        "measure",
        choices=choices,
        convert=lambda word: read_value(measure, word),
    )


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
    return read_number(word, field)


def _in_range(old: Patient, new: Patient, protocol: Protocol) -> Patient:
    """Only a new value is checked, since an amendment may have put a stored one out of range."""
    stored = {(each.number, each.value) for each in old.measurements}
    for each in new.measurements:
        measure = find_measure(each.measure, protocol)
        if (each.number, each.value) not in stored and not measure.allows(each.value):
            raise EntryError(
                f"{new.id}'s {measure.id} of {each.value} is outside {_range_of(measure)}.",
                Remedy("Check it. If it is right, widen the range with {}.", Action("amend")),
                field=PREFIX + measure.id,
            )
    return new


def out_of_range(protocol: Protocol, patients: Sequence[Patient]) -> Iterator[str]:
    """A sentence for each measure with values that were stored before its range was set."""
    for measure in (each for each in protocol.measures if each.range):
        ids = [
            patient.id
            for patient in patients
            if any(
                e.measure == measure.id and not measure.allows(e.value)
                for e in patient.measurements
            )
        ]
        if ids:
            yield (
                f"For {count(len(ids), 'patient')}, a stored value of {measure.id} is outside "
                f"{_range_of(measure)}, and still counts ({named(ids)})."
            )


def _range_of(measure: Measure) -> str:
    return "the protocol's range of " + " to ".join(f"{end:f}" for end in measure.range or ())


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

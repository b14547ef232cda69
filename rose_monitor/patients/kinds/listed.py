"""Kinds of which a patient has a list, where each is known by its date and some of its values.

Their entry, import and export need no code of their own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import count
from typing import TYPE_CHECKING, Any

from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.grammar import named, sentence_case, with_article
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.kinds.declaration import Kind, R, changed
from rose_monitor.patients.kinds.details import UNKNOWN, Detail, Entry, known
from rose_monitor.patients.kinds.readers import CENTRAL
from rose_monitor.patients.reconciling.changes import UNDOES_A_CORRECTION, UPDATE
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.user_text import folded, shortened

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient
    from rose_monitor.patients.reconciling.revision import Revision
    from rose_monitor.patients.reconciling.statement import FilePatient

Identity = tuple[str | None, ...]
ReadRow = tuple[int, dict[str, Any]]
"""A row's number, and its known values by field."""


@dataclass(frozen=True, slots=True)
class Said:
    """What a person or a file says of one record. A value that is left out says nothing."""

    when: When
    values: Mapping[str, Any]
    """None is said not to be known."""
    row: int = field(default=0, compare=False)
    """In a file, the first row that says it."""
    beside: Mapping[str, Any] = field(default_factory=dict)
    """What else a file says of it, which is not stored."""


class ListedKind(Kind[R]):
    known_by: tuple[str, ...]
    """The details that, with its date, say which record is meant."""
    has_own_files = True
    """Whether a file can have a row for each."""
    file_name: str | None = None
    """What an import calls such a file, if not by the plural."""
    preposition = "on"
    defaults: Mapping[str, Any] = {}
    """For those of `known_by` that may be left out."""
    blanks: Mapping[str, Any] = {}
    """Needed details that a file may leave blank, and what they then are."""

    @property
    def mending_action(self) -> str:  # type: ignore[override]
        return self.action

    # Which record is meant

    def identity(self, when: When, values: Mapping[str, Any]) -> Identity:
        return *map(_folded, map(values.__getitem__, self.known_by)), when.as_given

    def by_identity(self, patient: Patient) -> dict[Identity, R]:
        return {self.identity(self.when(each), vars(each)): each for each in self.of(patient)}

    def find(self, patient: Patient, said: Said) -> R | None:
        return self.by_identity(patient).get(self.identity(said.when, said.values))

    def name(self, values: Mapping[str, Any]) -> str:
        return " ".join(str(values[name]) for name in self.known_by)

    def dated_name(self, when: When, values: Mapping[str, Any]) -> str:
        return self.name(values) + f" {self.preposition} {when}" * when.stated

    # What is said of it

    def values(self, record: R) -> dict[str, Any]:
        values = super().values(record)
        for name, blank in self.blanks.items():
            if values[name] == blank:
                values[name] = "unknown"
        return values

    def is_news(self, stored: R, name: str, value: Any) -> bool:
        return False

    def corrections(self, stored: R, said: Said) -> dict[str, Any]:
        return {
            name: value
            for name, value in self._beside_identity(said).items()
            if not _is_same(value, getattr(stored, name)) and not self.is_news(stored, name, value)
        }

    def made(self, number: int, said: Said, protocol: Protocol) -> R:
        values = {"number": number, self.dated_by: said.when, **said.values}
        return self.record(**values)

    def updated(self, stored: R, said: Said) -> R:
        return changed(stored, self._beside_identity(said))

    def told(self, patient: Patient, saids: Iterable[Said], protocol: Protocol) -> Patient:
        records = self.by_identity(patient)
        numbers = {
            each: count(self.next_number(patient, is_central=each)) for each in (False, True)
        }
        for said in saids:
            if (identity := self.identity(said.when, said.values)) in records:
                record = self.updated(records[identity], said)
                # Knowing of an undated record earlier tells more about it; later tells nothing.
                is_earlier = not said.when.stated and said.when.day < self.when(record).day
                if is_earlier and self.times(record):
                    record = changed(record, {self.dated_by: said.when})
                records[identity] = record
            else:
                number = next(numbers[said.values.get("reader") == CENTRAL])
                records[identity] = self.made(number, said, protocol)
        return self.holding(patient, records.values())

    def _beside_identity(self, said: Said) -> dict[str, Any]:
        return {name: value for name, value in said.values.items() if name not in self.known_by}

    @cached_property
    def needed(self) -> list[str]:
        return [each.name for each in self.details if each.is_needed]

    def _lacking(self, said: Said) -> str | None:
        return next((name for name in self.needed if name not in said.values), None)

    def _read(
        self, when: When, words: Mapping[str, Any], details: Iterable[Detail], calendar: Calendar
    ) -> Said:
        read = ((each.name, each.read(words.get(each.name), calendar)) for each in details)
        values = {name: known(value) for name, value in read if value is not None}
        said = Said(when, values | {k: values.get(k) or v for k, v in self.defaults.items()})
        for name in self.known_by:
            if name not in said.values:
                what = sentence_case(with_article(self.noun))
                raise EntryError(f"{what} needs {with_article(name)}.", field=name)
        return said

    # Entering and mending

    def entered(self, patient: Patient, entry: Entry) -> Patient:
        """The date may be left out only to mend or void one that was imported without it."""
        when, asked = entry.when(is_start=self.date.is_start), self.asked
        said = self._read(
            when, entry.words, (e for e in asked if e is not self.date), entry.calendar
        )
        if (is_void := entry.words.get("void")) and not entry.reason:
            remedy = Remedy("Give {}.", Input("reason"))
            raise EntryError(f"Voiding {with_article(self.noun)} is a correction.", remedy)
        stored = self.find(patient, said)
        said = self.heard(said, stored, entry)
        if stored is None:
            entry.stated_when()
            if is_void:
                raise self._not_found(patient, said)
            if lacking := self._lacking(said):
                cause = f"A new {self.noun} needs {with_article(lacking)}."
                raise EntryError(cause, Remedy("Give {}.", Input(lacking)))
        elif is_void:
            return self.without(patient, stored)
        elif (differing := self.corrections(stored, said)) and not entry.reason:
            raise EntryError(
                f"{patient.id} already has {self.name(vars(stored))} {self.preposition} "
                f"{self.when(stored)}, with another {' and '.join(differing).replace('_', ' ')}.",
                Remedy("That is a correction: give {}.", Input("reason")),
            )
        return self.told(patient, [said], entry.protocol)

    def heard(self, said: Said, stored: R | None, entry: Entry) -> Said:
        """What a person means, where a file would mean something else by the same values."""
        return said

    def _not_found(self, patient: Patient, said: Said) -> NotFoundError:
        own = named([f"{self.name(vars(e))} ({self.when(e)})" for e in self.of(patient)])
        return NotFoundError(
            f"{patient.id} has no {self.name(said.values)} with that {self.date_field}. "
            f"Their {self.plural}: {own or 'none'}.",
            field=(*self.known_by, self.date.name)[0],
        )

    def mended(self, patient: Patient, record: R, entry: Entry) -> Patient:
        usual = {k: v for k, v in self.defaults.items() if k in entry.words and not entry.knows(k)}
        result = super().mended(patient, record, replace(entry, words={**entry.words, **usual}))
        if len(self.by_identity(result)) < len(self.of(result)):
            raise EntryError(
                f"{patient.id} already has such {with_article(self.noun)} of that date.",
                "Void one of the two.",
                field=self.date.name,
            )
        return result

    # Files

    @cached_property
    def date_field(self) -> str:
        return "date" if self.dated_by == "when" else self.dated_by

    @property
    def fields(self) -> tuple[Detail, ...]:  # type: ignore[override]
        return (Detail(self.attribute, holds="list", is_bookkeeping=True, is_evidence=True),)

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        """The columns of a file that has a row for each record."""
        return *self.details, replace(self.date, name=self.date_field)

    def is_no_record(self, cell: Mapping[str, str]) -> bool:
        """Whether a row is one to pass over, by its cells' text. One that is not known is empty."""
        return False

    def merged(self, read: Sequence[ReadRow], undated: When) -> list[Said]:
        """What one patient's rows say. `undated` stands in for a blank date."""
        alike, naming, dated_by = defaultdict(list), set(self.known_by), self.date_field
        for number, values in read:
            for key, default in self.defaults.items():
                values.setdefault(key, default)
            if not values.keys() >= naming:
                name = next(name for name in self.known_by if name not in values)
                raise EntryError(
                    f"row {number} has {with_article(self.noun)} with no {name}.",
                    Remedy(
                        "Fill it in. To leave such rows out, give {}.",
                        Input("where", "COLUMN=VALUE"),
                    ),
                )
            alike[self.identity(values.get(dated_by, undated), values)].append((number, values))
        return [self.one(group, undated) for group in alike.values()]

    def one(self, read: Sequence[ReadRow], undated: When) -> Said:
        (row, first), names = read[0], self._detail_names
        cells = first if len(read) == 1 else self._agreed_cells(read)
        values = {k: None if v is UNKNOWN else v for k in names if (v := cells.get(k)) is not None}
        return Said(first.get(self.date_field, undated), values, row)

    @cached_property
    def _detail_names(self) -> list[str]:
        return [each.name for each in self.details]

    def _agreed_cells(self, read: Sequence[ReadRow]) -> dict[str, Any]:
        values = {}
        for each in self.details:
            cells = [row.get(each.name) for _, row in read]
            if each.name in self.known_by:
                value = cells[0]
            elif each.merge:
                value = each.merge(list(map(known, cells)))
            else:
                value = agreed(each.name, read, "Mend one of them.")
            values[each.name] = UNKNOWN if value is None and UNKNOWN in cells else value
        return values

    def reconcile(self, revision: Revision) -> None:
        if not (saids := revision.said.listed.get(self.attribute)):
            return
        records, meant = self.by_identity(revision.patient), []
        whole = sorted(revision.whole_fields(self) & {*self._detail_names} - {*self.known_by})
        for each in saids:
            stored = records.get(self.identity(each.when, each.values))
            said = self.read_by(each, stored, revision.patient)
            if stored:
                held = vars(stored)
                for name in whole:
                    if name not in said.values and held[name] is not None:
                        said = self._blanking(said, stored, name, revision)
                if said.when.stated and said.values.items() <= held.items():
                    continue  # Nearly all of a later file is as it was.
            meant.append(said)
            if stored:
                self._note_changes(stored, said, revision)
            elif (lacking := self._lacking(said)) and lacking not in self.blanks:
                raise self._has_no(lacking, said, revision.patient)
        if meant or not self.is_series:
            revision.patient = self.told(revision.patient, meant, revision.protocol)

    def _blanking(self, said: Said, stored: R, name: str, revision: Revision) -> Said:
        """What a complete file means by a blank cell, where the stored record has a value."""
        blank = self.blanks.get(name)
        if getattr(stored, name) == blank or self.outlives_a_blank(stored, name):
            return said
        if not revision.may_overrule(self, stored, name):
            return said
        if name in self.needed and name not in self.blanks:
            raise self._has_no(name, said, revision.patient)
        return replace(said, values={**said.values, name: blank})

    def outlives_a_blank(self, stored: R, name: str) -> bool:
        """Whether this value rests on more than its own column."""
        return False

    def _has_no(self, name: str, said: Said, patient: Patient) -> EntryError:
        what = self.dated_name(said.when, said.values)
        return EntryError(f"{patient.id}'s {what} has no {name}.", "Fill it in.")

    def read_by(self, said: Said, stored: R | None, patient: Patient) -> Said:
        """What a file means, where that depends on what is stored."""
        return said

    def _note_changes(self, stored: R, said: Said, revision: Revision) -> None:
        if (new := self.updated(stored, said)) == stored:
            return
        corrected = self.corrections(stored, said).keys()
        # News that goes against an earlier correction is more likely to be an older file.
        contested = revision.past.corrected(self, stored)
        for each in self.details:
            was, now = (each.word(getattr(record, each.name)) for record in (stored, new))
            if was == now:
                continue
            name = self.change_name(said, each.name)
            if each.name in corrected:
                revision.note(name, was or "not known", now or "not known")
            else:
                how = UNDOES_A_CORRECTION if each.name in contested else UPDATE
                revision.note(name, was or "not known", now or "not known", how)

    def lacking(self, patient: Patient, said: FilePatient, fields: Collection[str]) -> list[R]:
        if self.attribute not in fields:
            return []
        in_file = {self.identity(e.when, e.values) for e in said.listed.get(self.attribute, ())}
        return [each for key, each in self.by_identity(patient).items() if key not in in_file]

    def likeness(self, record: R) -> Hashable:
        return self.identity(self.when(record), vars(record))

    def called(self, record: R) -> str:
        return self.dated_name(self.when(record), vars(record))

    def change_name(self, said: Said, detail: str) -> str:
        return f"{self.dated_name(said.when, said.values)}, {detail}"

    def item(self, record: R) -> dict[str, Any]:
        """As an export lists it."""
        values = {name: value for name, value in self.values(record).items() if value is not None}
        return values | {self.date_field: self.when(record).written(is_start=self.date.is_start)}

    def from_item(self, item: Mapping[str, Any], protocol: Protocol, calendar: Calendar) -> Said:
        if not item.keys() <= {self.date_field, *(each.name for each in self.details)}:
            raise ValueError
        when = calendar.written(item[self.date_field], is_start=self.date.is_start)
        return self._read(when, item, self.details, calendar)


def agreed(name: str, rows: Sequence[ReadRow], advice: Remedy | str) -> Any:
    """The one value that these rows have for a field, or None if none has any."""
    said = [(number, values[name]) for number, values in rows if name in values]
    for number, value in said[1:]:
        if value != said[0][1]:
            raise EntryError(
                f"{name} is {shortened(said[0][1])} in row {said[0][0]} and {shortened(value)} in "
                f"row {number}.",
                advice,
            )
    return said[0][1] if said else None


@lru_cache(maxsize=4096)
def _folded(value: object) -> str:
    return folded(str(value))


def _is_same(said: object, stored: object) -> bool:
    return (
        said.is_same_date(stored)
        if isinstance(said, When) and isinstance(stored, When)
        else said == stored
    )

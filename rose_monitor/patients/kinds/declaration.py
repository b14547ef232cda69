"""What every kind of record declares, and what follows from that."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.grammar import sentence_case, with_article
from rose_monitor.patients.kinds.details import Detail, Entry, known
from rose_monitor.patients.kinds.readers import CENTRAL, FIRST_CENTRAL_NUMBER
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.serializing import is_unused

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient
    from rose_monitor.patients.reconciling.revision import Revision
    from rose_monitor.patients.reconciling.statement import FilePatient

R = TypeVar("R")
Bound = Literal["screening", "enrollment", "first-dose"]


@dataclass(frozen=True)
class Prompts:
    """The words around a kind's form and command."""

    title: str
    button: str
    reason: str
    """When a reason is needed."""
    advice: str | None = None
    needs_reason: bool = False
    summary: str = ""
    """For the list of commands, where the title would say too little."""


class Kind(ABC, Generic[R]):
    record: type[R]
    """A frozen dataclass. Its fields are the table's columns, and looks store it as JSON."""
    attribute: str
    """Where `Patient` holds the records."""
    noun: str
    action: str
    """The command that enters one, and that entry's action in the audit trail."""
    prompts: Prompts
    key: str | None = "number"
    """The field that tells one of a patient's records from another, through any correction."""
    dated_by = "when"
    date: Detail
    details: tuple[Detail, ...]
    """Its other values."""
    fields: tuple[Detail, ...] = ()
    """The columns that feed this kind in a file of patients."""
    correctable: tuple[str, ...] = ()
    """The fields that `corrected` sets."""
    mending_action = "correct"
    bears_on_outcome = False
    """Whether a patient's response depends on these. A server keeps only such kinds in memory."""
    is_series = False
    """Whether a patient can have hundreds. They then have a page of their own."""
    may_follow_death = False
    """Whether one that is dated after the death is stored, with a warning."""
    read_field: str | None = None
    """If two readers can each give these, the field of a file that holds what one found."""

    # A patient's records

    @property
    def plural(self) -> str:
        return f"{self.noun}s"

    @property
    def slug(self) -> str:
        return self.noun.replace(" ", "-")

    @property
    def table(self) -> str:
        return self.attribute

    def of(self, patient: Patient) -> tuple[R, ...]:
        records: tuple[R, ...] = getattr(patient, self.attribute)
        return records

    def held(self, records: Iterable[R]) -> Any:
        """As `Patient` holds them."""
        return tuple(sorted(records, key=self.key_of))

    def holding(self, patient: Patient, records: Iterable[R]) -> Patient:
        return replace(patient, **{self.attribute: self.held(records)})

    def key_of(self, record: R) -> Any:
        return getattr(record, self.key) if self.key else None

    def keyed(self, patient: Patient, key: object) -> R:
        for each in self.of(patient):
            if self.key_of(each) == key:
                return each
        raise NotFoundError("That entry is not in the record. Someone may have just taken it out.")

    def next_number(self, patient: Patient, *, is_central: bool = False) -> int:
        own = (self.key_of(e) + 1 for e in self.of(patient) if self.is_central(e) == is_central)
        return max(own, default=FIRST_CENTRAL_NUMBER if is_central else 1)

    def is_central(self, record: R) -> bool:
        return getattr(record, "reader", None) == CENTRAL

    def put(self, patient: Patient, record: R) -> Patient:
        """In the place of any with its key."""
        return self.holding(patient, [*self._others(patient, record), record])

    def without(self, patient: Patient, record: R) -> Patient:
        return self.holding(patient, self._others(patient, record))

    def _others(self, patient: Patient, record: R) -> list[R]:
        key = self.key_of(record)
        return [each for each in self.of(patient) if self.key_of(each) != key]

    # Dates

    def when(self, record: R) -> When:
        when: When = getattr(record, self.dated_by)
        return when

    def times(self, record: R) -> Sequence[When]:
        """All that a cut-off can fall before."""
        return [self.when(record), *(when for _, when in self.later_dates(record))]

    def later_dates(self, record: R) -> Sequence[tuple[str, When]]:
        """Any others that it has, in words and as dates, in the order that they must come."""
        return ()

    def until(self, record: R, patient: Patient, is_in_time: Callable[[When], bool]) -> R | None:
        """As it stood at a cut-off."""
        return record if is_in_time(self.when(record)) or not self.times(record) else None

    def earliest(self, record: R, protocol: Protocol) -> Sequence[Bound]:
        """What it cannot come before."""
        return ["enrollment"]

    def check(self, patient: Patient) -> None:
        """Refuses what no way of entering data may make true."""

    # Words

    def in_words(self, record: R) -> str:
        return with_article(self.noun)

    def title(self, record: R) -> str:
        return sentence_case(self.noun)

    def called(self, record: R) -> str:
        """Enough to tell it from the patient's others."""
        when = self.when(record)
        return self.title(record).lower() + f" on {when}" * when.stated

    def summary(self, record: R, protocol: Protocol) -> str:
        said = ((e.label.lower(), e.word(getattr(record, e.name))) for e in self.details)
        return ", ".join(f"{label} {word}" for label, word in said if word)

    def audited(self, record: R, patient: str) -> tuple[str, dict[str, Any]]:
        """Its audit entry's subject, and its value there.

        The subject is open, and so names no patient: how often one is seen hints at their result.
        """
        return self.noun, {
            "patient": patient,
            **self.values(record),
            "date": str(self.when(record)),
        }

    def audited_change(self, old: R, new: R) -> Sequence[dict[str, Any]]:
        """What a correction's audit entry holds beside that, before and after."""
        return {}, {}

    def values(self, record: R) -> dict[str, Any]:
        """As JSON. Those that a later release added are left out until they are used."""
        values = {}
        for each in self.details:
            value = getattr(record, each.name)
            if not is_unused(record, each.name):
                values[each.name] = each.word(value) if isinstance(value, When | tuple) else value
        return values

    # Entering and mending

    def is_offered(self, patient: Patient, protocol: Protocol) -> bool:
        return True

    @property
    def asked(self) -> Sequence[Detail]:
        """Its flags, under any protocol."""
        return self.date, *self.details

    def questions(self, protocol: Protocol) -> Sequence[Detail]:
        """The boxes of its form."""
        return self.asked

    @abstractmethod
    def entered(self, patient: Patient, entry: Entry) -> Patient:
        """With what is newly learned. Only an entry with a reason may change what is stored."""

    def boxes(self, record: R, protocol: Protocol) -> Mapping[str, Detail]:
        """Those of the form that mends this record, each under the field that it sets."""
        return {self.dated_by: self.date, **{each.name: each for each in self.details}}

    def mended(self, patient: Patient, record: R, entry: Entry) -> Patient:
        """With the entry's words in the place of the record's values."""
        changes = {}
        for name, box in self.boxes(record, entry.protocol).items():
            if box.name not in entry.words:
                continue
            if box.is_needed and not entry.knows(box.name):
                raise EntryError(
                    f"“{box.label}” is needed.",
                    "If the entry should not be there at all, void it.",
                    field=box.name,
                )
            if name == self.dated_by:
                changes[name] = entry.redated(box.name, self.when(record), is_start=box.is_start)
            else:
                changes[name] = known(box.read(entry.words[box.name], entry.calendar))
        return self.put(patient, changed(record, changes))

    def corrected(self, patient: Patient, entry: Entry) -> Patient:
        """With those of `correctable` that the entry sets."""
        return patient

    # Files

    @abstractmethod
    def reconcile(self, revision: Revision) -> None:
        """Brings the stored patient into line with what a file says."""

    @abstractmethod
    def lacking(self, patient: Patient, said: FilePatient, fields: Collection[str]) -> list[R]:
        """The records that a file with these fields would have to mention, and does not."""

    def likeness(self, record: R) -> Hashable:
        """The same for a record that was voided, and for one that would bring it back."""
        return self.title(record), self.when(record).as_given

    def is_news(self, stored: R, name: str, value: Any) -> bool:
        """Whether another value only adds to what was known, and so corrects nothing."""
        return is_blank(getattr(stored, name))

    def exported(self, patient: Patient, protocol: Protocol) -> dict[str, object]:
        """By column, its cells in the patient's row of an export."""
        return {}

    def export_columns(self, protocol: Protocol) -> Sequence[str]:
        """Those that an export has even if no patient fills them."""
        return ()


def changed(record: R, changes: Mapping[str, Any]) -> R:
    result: R = replace(record, **changes)  # type: ignore[type-var]
    return result


def is_blank(value: object) -> bool:
    return not value.stated if isinstance(value, When) else not value

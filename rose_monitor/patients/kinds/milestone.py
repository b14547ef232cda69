"""Days that a patient has at most one of: first dose, end of treatment, new therapy and death."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, cast, get_args

from rose_monitor.errors import EntryError
from rose_monitor.grammar import with_article
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.kinds.declaration import Bound, Kind, Prompts
from rose_monitor.patients.kinds.details import Detail, Entry, Headers
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED, Vocabulary

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient
    from rose_monitor.patients.reconciling.revision import Revision
    from rose_monitor.patients.reconciling.statement import FilePatient

MilestoneKind = Literal["first-dose", "treatment-end", "new-therapy", "death"]
IN_ORDER: tuple[MilestoneKind, ...] = get_args(MilestoneKind)
NAMES = {
    "first-dose": "First dose",
    "treatment-end": "End of treatment",
    "new-therapy": "New therapy",
    "death": "Death",
}
_HINTS = {
    "first-dose": r"^(rfxstdtc|trtsdtm?)$|first.?dos|(treatment|dosing).?start",
    "treatment-end": r"^(rfxendtc|trtedtm?|eotdt|eot.?date)$|last.?dos|treatment.?end|end.?of.?tr",
    "new-therapy": r"^nactdt$|(new|subsequent|next).{0,13}(therapy|treatment)",
    "death": r"^(dthdtc?|dod|died)$|death",
}


@dataclass(frozen=True)
class Milestone:
    kind: MilestoneKind
    when: When
    cause: str | None = None


def field_of(kind: MilestoneKind, part: str = "date") -> str:
    return f"{kind.replace('-', '_')}_{part}"


def _is_start(kind: MilestoneKind) -> bool:
    return kind == "first-dose"


def _read_kind(word: str) -> MilestoneKind:
    return cast(MilestoneKind, Vocabulary("kind", dict.fromkeys(IN_ORDER, ())).read(word))


def _fields() -> Iterator[Detail]:
    for kind in IN_ORDER:
        yield Detail(
            field_of(kind),
            holds="date",
            is_start=_is_start(kind),
            headers=Headers(hints=f"^(?!.*(cause|reason)).*({_HINTS[kind]})"),
            is_evidence=True,
        )
        hints = "^dthcaus$|death.?cause|cause.?of.?death" if kind == "death" else None
        yield Detail(field_of(kind, "cause"), headers=Headers(hints=hints), is_evidence=True)
        yield Detail(
            field_of(kind, "known_by"), holds="date", is_bookkeeping=True, is_evidence=True
        )


_CAUSE = Detail(
    "cause", "Cause", hint="Of the death, or of the change of treatment.", is_verbatim=True
)


class Milestones(Kind[Milestone]):
    record, attribute, key = Milestone, "milestones", "kind"
    noun = action = "event"
    bears_on_outcome = True
    prompts = Prompts(
        "Record an event", "Save the event", "Needed only to change an event that is recorded."
    )
    date = Detail("date", "Date", "date", is_needed=True)
    details = (Detail("kind", "What happened", "word", is_needed=True, choices=NAMES), _CAUSE)
    fields = tuple(_fields())
    correctable = tuple(field_of(kind, part) for kind in IN_ORDER for part in ("date", "cause"))

    def held(self, records: Iterable[Milestone]) -> tuple[Milestone, ...]:
        return tuple(sorted(records, key=lambda each: IN_ORDER.index(each.kind)))

    def earliest(self, record: Milestone, protocol: Protocol) -> Sequence[Bound]:
        return "enrollment", "first-dose"

    def check(self, patient: Patient) -> None:
        if (first := patient.day_of("first-dose")) and patient.received == UNTREATED:
            raise EntryError(
                f"{patient.id} would have a first dose ({first}), and yet have received none.",
                "Mend whichever is wrong.",
                field="received",
            )

    def in_words(self, record: Milestone) -> str:
        return "death" if record.kind == "death" else with_article(NAMES[record.kind].lower())

    def title(self, record: Milestone) -> str:
        return NAMES[record.kind]

    def summary(self, record: Milestone, protocol: Protocol) -> str:
        return record.cause or ""

    def values(self, record: Milestone) -> dict[str, Any]:
        return {"event": record.kind, "cause": record.cause}

    def questions(self, protocol: Protocol) -> Sequence[Detail]:
        return self.details[0], self.date, _CAUSE

    def entered(self, patient: Patient, entry: Entry) -> Patient:
        kind = _read_kind(entry.words["kind"])
        when = entry.stated_when(is_start=_is_start(kind))
        cause = _CAUSE.read(entry.words.get("cause"))
        if (stored := patient.milestone(kind)) is None:
            return self.put(patient, Milestone(kind, when, cause))
        is_same_cause = not (stored.cause and cause) or stored.cause == cause
        if stored.when.is_same_date(when) and is_same_cause:
            when = stored.when
        elif not entry.reason:
            raise EntryError(
                f"{patient.id} already has {kind} on {stored.when}.",
                Remedy(
                    "To mend the entry, use {}, or give {}.",
                    Action("correct", Input("values", f"{field_of(kind)}=DATE")),
                    Input("reason"),
                ),
            )
        return self.put(patient, Milestone(kind, when, cause or stored.cause))

    def boxes(self, record: Milestone, protocol: Protocol) -> Mapping[str, Detail]:
        kind = record.kind
        return {
            "kind": self.details[0],
            "when": replace(self.date, name=field_of(kind), is_start=_is_start(kind)),
            "cause": replace(_CAUSE, name=field_of(kind, "cause")),
        }

    def mended(self, patient: Patient, record: Milestone, entry: Entry) -> Patient:
        """An event that turns out to be another takes that one's place, if it is free."""
        others = {name: word for name, word in entry.words.items() if name != "kind"}
        patient = super().mended(patient, record, replace(entry, words=others))
        kind = _read_kind(entry.words.get("kind", record.kind))
        if kind == record.kind:
            return patient
        if stored := patient.milestone(kind):
            cause = f"{patient.id} already has {self.in_words(stored)} on {stored.when}."
            raise EntryError(cause, "Correct that one, and void this.", field="kind")
        record = self.keyed(patient, record.kind)
        partial = record.when.partial
        when = entry.calendar.when(partial, is_start=_is_start(kind)) if partial else record.when
        return self.put(self.without(patient, record), replace(record, kind=kind, when=when))

    def corrected(self, patient: Patient, entry: Entry) -> Patient:
        """An empty date takes the day away."""
        for kind in IN_ORDER:
            day, cause, record = field_of(kind), field_of(kind, "cause"), patient.milestone(kind)
            if day in entry.words and not entry.words[day].strip():
                patient = self.without(patient, record) if record else patient
                continue
            if day in entry.words:  # This refuses "N/A", which does not say that it never came.
                record = Milestone(kind, entry.when(day), record.cause if record else None)
            if record:
                patient = self.mended(patient, record, entry)
            elif cause in entry.words:
                remedy = Remedy("Record it with {}.", Action("event"))
                raise EntryError(f"{patient.id} has no {kind}.", remedy, field=cause)
        return patient

    def reconcile(self, revision: Revision) -> None:
        for kind, fields in _FIELDS_BY_KIND.items():
            day, cause, known_by = map(revision.said.details.get, fields)
            if not (day or cause):
                continue
            when = revision.when(day, known_by)
            if stored := revision.patient.milestone(kind):
                when = revision.redated(fields[0], stored.when, when)
                if cause and stored.cause not in (None, cause):
                    revision.note(fields[1], stored.cause, cause)
                elif stored.cause and not cause:
                    is_blanked = fields[1] in revision.whole_fields()
                    if is_blanked and revision.may_overrule(self, stored, "cause"):
                        revision.note(fields[1], stored.cause, "not known")
                    else:
                        cause = stored.cause
            elif not day:
                raise EntryError(
                    f"{revision.patient.id} has a {fields[1]}, and no {fields[0]}.",
                    "Fill in the date, or clear the cause.",
                )
            revision.patient = self.put(revision.patient, Milestone(kind, when, cause))

    def lacking(
        self, patient: Patient, said: FilePatient, fields: Collection[str]
    ) -> list[Milestone]:
        blank = set(fields) - said.details.keys()
        return [each for each in patient.milestones if field_of(each.kind) in blank]

    def exported(self, patient: Patient, protocol: Protocol) -> dict[str, object]:
        cells: dict[str, object] = {}
        for each in patient.milestones:
            day, cause, known_by = _FIELDS_BY_KIND[each.kind]
            cells |= {day: each.when.as_given, cause: each.cause}
            if entered := each.when.known_by(is_start=_is_start(each.kind)):
                cells[known_by] = entered
        return cells

    def export_columns(self, protocol: Protocol) -> Sequence[str]:
        return self.correctable


MILESTONES = Milestones()
_FIELDS_BY_KIND = {
    kind: [field_of(kind, part) for part in ("date", "cause", "known_by")] for kind in IN_ORDER
}

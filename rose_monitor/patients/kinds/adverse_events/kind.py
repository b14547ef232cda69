"""How an adverse event is entered, added to and cut off."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from rose_monitor.errors import EntryError
from rose_monitor.grammar import joined
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.kinds.adverse_events import rows
from rose_monitor.patients.kinds.adverse_events.record import FATAL, UNGRADED, AdverseEvent, Grading
from rose_monitor.patients.kinds.adverse_events.words import DETAILS, ON, ONSET, all_actions
from rose_monitor.patients.kinds.declaration import Bound, Prompts
from rose_monitor.patients.kinds.details import Detail, Entry
from rose_monitor.patients.kinds.listed import ListedKind, ReadRow, Said
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient


class AdverseEvents(ListedKind[AdverseEvent]):
    record, attribute = AdverseEvent, "adverse_events"
    noun, action = "adverse event", "adverse"
    prompts = Prompts(
        "Add an adverse event",
        "Save the adverse event",
        "Needed to correct an event, and not to add a higher grade, an action or its end.",
        "An event is known by its term and onset. To add to it, give both again.",
        summary="Record an adverse event, or mend one.",
    )
    blanks = {"grade": UNGRADED}
    known_by, dated_by, preposition = ("term",), "onset", "from"
    date, details = ONSET, DETAILS

    def earliest(self, record: AdverseEvent, protocol: Protocol) -> Sequence[Bound]:
        return []

    def later_dates(self, record: AdverseEvent) -> Sequence[tuple[str, When]]:
        dates = [("a change of grade", each.since) for each in record.gradings if each.since]
        return [*dates, ("the end of an adverse event", record.end)] if record.end else dates

    def until(
        self, record: AdverseEvent, patient: Patient, is_in_time: Callable[[When], bool]
    ) -> AdverseEvent | None:
        """An event is fatal no earlier than the death, and has no outcome until it has ended."""
        if not is_in_time(record.onset):
            return None
        if not (record.gradings or record.end or record.outcome or record.grade == FATAL):
            return record
        death = patient.day_of("death") or record.end
        is_alive = death is not None and not is_in_time(death)
        course = [
            each
            for each in record.course
            if not (each.grade == FATAL and is_alive) and (not each.since or is_in_time(each.since))
        ]
        record = record.following(course or [Grading(record.initial_grade or UNGRADED)])
        if record.end and not is_in_time(record.end):
            return replace(record, end=None, outcome=None)
        goes_on = record.outcome == "ongoing" or (record.outcome == "fatal" and is_alive)
        return replace(record, outcome=None) if goes_on else record

    def summary(self, record: AdverseEvent, protocol: Protocol) -> str:
        relation = {True: "related", False: "not related", None: "relation not known"}
        parts = [
            record.term,
            f"grade {', then '.join(map(str, record.course))}",
            "serious" * bool(record.serious),
            relation[record.related],
            f"dose {joined(record.actions)}" if record.action not in (None, "none") else "",
            record.outcome,
            f"ended {record.end}" if record.end else "",
        ]
        return ", ".join(filter(None, parts))

    @property
    def asked(self) -> Sequence[Detail]:
        term, grade, *others, _initial_grade, _gradings = self.details
        return term, self.date, grade, ON, *others

    def boxes(self, record: AdverseEvent, protocol: Protocol) -> Mapping[str, Detail]:
        """It has one for the grade, or one for the grades over time."""
        unused = {"grade" if record.gradings else "gradings"}
        unused |= set() if record.initial_grade else {"initial_grade"}
        return {k: v for k, v in super().boxes(record, protocol).items() if k not in unused}

    def mended(self, patient: Patient, record: AdverseEvent, entry: Entry) -> Patient:
        if record.gradings and "gradings" in entry.words and not entry.knows("gradings"):
            raise EntryError("The event needs a grade.", field="gradings")
        result = super().mended(patient, record, entry)
        new = self.keyed(result, record.number)
        return self.put(result, new.following(new.course))

    def heard(self, said: Said, stored: AdverseEvent | None, entry: Entry) -> Said:
        """A person gives the grade of one day, and adds to the actions unless they correct them."""
        values = dict(said.values)
        if values.get("on") is None:
            values.pop("on", None)
        elif "grade" not in values:
            raise EntryError("That day needs its grade.", Remedy("Give {}.", Input("grade")))
        if stored and stored.gradings and values.get("grade", stored.grade) < stored.grade:
            values.setdefault("on", None)
        if stored and stored.end and values.get("outcome") == "ongoing":
            values.setdefault("end", None)
        if (on := values.get("on")) and on.is_same_date(said.when):
            values["on"] = None
        if stored and values.get("action") not in (None, "none") and not entry.reason:
            values["action"] = all_actions(stored.action, values["action"])
        return replace(said, values=values)

    def is_news(self, stored: AdverseEvent, name: str, value: Any) -> bool:
        was = getattr(stored, name)
        match name:
            case "grade":
                return bool(value > was)
            case "action":
                return value is not None and all_actions(was, value) == value
            case "outcome":
                return value is not None and was in (None, "ongoing")
            case "gradings":
                return set(stored.course) - {Grading(UNGRADED)} <= set(value)
        return name in ("end", "initial_grade") and was is None

    def corrections(self, stored: AdverseEvent, said: Said) -> dict[str, Any]:
        if "on" not in said.values:
            return super().corrections(stored, said)
        values = dict(said.values)
        grade, since = values.pop("grade"), values.pop("on")
        found = super().corrections(stored, replace(said, values=values))
        is_lower = any(each.is_from(since) and grade < each.grade for each in stored.course)
        return {"grade": grade, **found} if is_lower else found

    def made(self, number: int, said: Said, protocol: Protocol) -> AdverseEvent:
        values = {"grade": UNGRADED, **said.values}
        if values.keys().isdisjoint(("on", "gradings")):  # The usual case, and much the quickest.
            return AdverseEvent(number, onset=said.when, **values)
        return self.updated(AdverseEvent(number, values["term"], said.when, UNGRADED), said)

    def updated(self, stored: AdverseEvent, said: Said) -> AdverseEvent:
        """With no `on`, the grade is the event's worst, as a file gives it."""
        values = {name: value for name, value in said.values.items() if name != "term"}
        grade, course = values.pop("grade", None), values.pop("gradings", None)
        is_dated, since = "on" in values, values.pop("on", None)
        if course:
            stored = stored.following(course)
        elif grade is not None and is_dated:
            stored = stored.regraded(grade, since)
        elif grade is not None and grade > stored.grade:  # It is later than any that is dated.
            stored = stored.regraded(grade, stored.course[-1].since)
        elif grade is not None and grade < stored.grade:
            stored = stored.following(replace(e, grade=min(e.grade, grade)) for e in stored.course)
        if (end := values.get("end")) and stored.end and end.is_same_date(stored.end):
            del values["end"]
        return replace(stored, **values)

    def told(self, patient: Patient, saids: Iterable[Said], protocol: Protocol) -> Patient:
        """A death comes after every dose, so an earlier event that was fatal got worse."""
        patient, first_dose = super().told(patient, saids, protocol), patient.first_dose
        for each in patient.adverse_events if first_dose.stated else ():
            is_only_fatal = each.grade == FATAL and not (each.gradings or each.initial_grade)
            if is_only_fatal and each.onset.latest < first_dose.day:
                patient = self.put(patient, each.following([Grading(UNGRADED), Grading(FATAL)]))
        return patient

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        return rows.row_fields(super().row_fields)

    def merged(self, read: Sequence[ReadRow], undated: When) -> list[Said]:
        for _, cells in read:
            rows.fill_in(cells)
        return super().merged(read, undated)

    def one(self, read: Sequence[ReadRow], undated: When) -> Said:
        return rows.as_one_event(super().one(read, undated), [cells for _, cells in read])

    def outlives_a_blank(self, stored: AdverseEvent, name: str) -> bool:
        """No column gives dated grades, and the first of several grades may come from the rows."""
        if name == "grade":
            return any(each.since for each in stored.gradings)
        return name == "initial_grade" and bool(stored.gradings)

    def read_by(self, said: Said, stored: AdverseEvent | None, patient: Patient) -> Said:
        return rows.in_the_light_of(stored, said, patient.first_dose)


ADVERSE_EVENTS = AdverseEvents()

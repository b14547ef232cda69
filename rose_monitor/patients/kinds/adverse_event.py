"""Adverse events. Which of them count is for `patients.adverse` to say."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal, get_args

from rose_monitor.errors import EntryError
from rose_monitor.grammar import joined
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.kinds.declaration import Bound, Prompts
from rose_monitor.patients.kinds.details import YES_NO, Detail, Entry, Headers, is_yes, known
from rose_monitor.patients.kinds.listed import ListedKind, ReadRow, Said
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, YES, YES_OR_NO, Vocabulary
from rose_monitor.serializing import added_later

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient

DoseAction = Literal["none", "interrupted", "reduced", "discontinued"]
DOSE_CHANGES: tuple[DoseAction, ...] = get_args(DoseAction)[1:]
Outcome = Literal["ongoing", "recovered", "sequelae", "fatal"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
UNGRADED, FATAL = 0, 5


@dataclass(frozen=True)
class Grading:
    grade: int
    since: When | None = None
    """None is the onset."""

    def is_from(self, since: When | None) -> bool:
        return (self.since and self.since.as_given) == (since and since.as_given)

    def __str__(self) -> str:
        since = f" from {self.since}" if self.since else ""
        return f"{self.grade or 'unknown'}{since}"


@dataclass(frozen=True)
class AdverseEvent:
    """None is not known."""

    number: int
    term: str
    onset: When
    grade: int
    """The worst so far."""
    serious: bool | None = None
    related: bool | None = None
    action: str | None = None
    """Either none, or each of the dose changes that it led to, with commas between."""
    body_system: str | None = None
    end: When | None = added_later(None)
    outcome: Outcome | None = added_later(None)
    initial_grade: int | None = added_later(None)
    """Where a file says at what grade it began, and not when that changed."""
    gradings: tuple[Grading, ...] = added_later(())
    """In order of date. Empty where it had one grade throughout."""

    @property
    def actions(self) -> list[str]:
        return self.action.split(", ") if self.action else []

    @property
    def is_fatal(self) -> bool:
        return self.grade == FATAL or self.outcome == "fatal"

    @property
    def course(self) -> tuple[Grading, ...]:
        return self.gradings or (Grading(self.grade),)

    def following(self, course: Iterable[Grading]) -> AdverseEvent:
        """The same event with these grades."""
        steps = sorted(
            set(course), key=lambda e: (e.since.day if e.since else datetime.date.min, e.grade)
        )
        if not steps or steps[0].since:
            steps.insert(0, Grading(UNGRADED))
        worst = max(each.grade for each in steps)
        return replace(self, grade=worst, gradings=tuple(steps) if len(steps) > 1 else ())

    def regraded(self, grade: int, since: When | None) -> AdverseEvent:
        """A fatal grade counts only from the death, so the one that it follows is kept."""
        kept = (
            each
            for each in self.course
            if not each.is_from(since) or UNGRADED < each.grade < grade == FATAL
        )
        return self.following([*kept, Grading(grade, since)])


def _phrases(text: str) -> list[str]:
    return text.split(", ")


_NUMBERED = {str(n): (f"grade {n}", f"g{n}") for n in range(1, FATAL + 1)}
_GRADES = Vocabulary("grade", {**_NUMBERED, "unknown": ("u", "unk", "not known", "not graded")})
_OUTCOMES = Vocabulary(
    "outcome",
    {
        "recovered": _phrases("recovered/resolved, resolved, resolved without sequelae"),
        "sequelae": _phrases(
            "recovered/resolved with sequelae, recovered with sequelae, resolved with sequelae"
        ),
        "ongoing": _phrases(
            "not recovered/not resolved, not recovered, not resolved, unresolved, continuing, "
            "recovering/resolving, recovering, resolving, improved, unchanged, worsened"
        ),
        "fatal": ("death", "died"),
    },
)
_RELATED = _phrases(
    "related, certain, likely, possible, probable, definite, possibly, possibly related, "
    "probably, probably related, definitely, definitely related"
)
_UNRELATED = _phrases(
    "none, not related, unrelated, remote, remotely related, doubtful, unlikely, unlikely related, "
    "unlikely to be related, probably not related, definitely not related"
)
_RELATIONS = Vocabulary(
    "related", {YES: (*YES_OR_NO[YES], *_RELATED), NO: (*YES_OR_NO[NO], *_UNRELATED)}
)
_ACTION_WORDS = {
    "none": _phrases("dose not changed, no change, not applicable, dose increased"),
    "interrupted": _phrases("drug interrupted, dose interrupted, dose delayed, held"),
    "reduced": _phrases("dose reduced, dose rate reduced, dose decreased"),
    "discontinued": _phrases(
        "drug withdrawn, withdrawn, drug discontinued, permanently discontinued"
    ),
}
MULTIPLE, FLAGGED_EMERGENT = "multiple", "flagged emergent"
"""Marks on what a file says: that the event led to several actions, or is treatment-emergent."""
_ACTIONS = Vocabulary("action", _ACTION_WORDS)
_ACTIONS_IN_FILES = Vocabulary("action", {**_ACTION_WORDS, MULTIPLE: ()})
_FLAG = Vocabulary("flag", YES_OR_NO)


def _highest(values: Sequence[Any]) -> Any:
    return max((each for each in values if each is not None), default=None)


def _grade(word: str) -> int:
    return int(word) if word.isdigit() else UNGRADED


def _read_course(text: str, calendar: Calendar) -> tuple[Grading, ...]:
    steps = (step.partition(" from ") for step in text.split(";"))
    return tuple(
        Grading(
            _grade(_GRADES.read(grade)),
            calendar.when(since, "gradings", is_start=True) if since else None,
        )
        for grade, _, since in steps
    )


def _all_actions(*said: str | None) -> str | None:
    words = {word for each in said if each for word in each.split(", ")}
    return ", ".join(each for each in DOSE_CHANGES if each in words) or ("none" if words else None)


_ACTION_CHOICES = {"none": "None"} | {
    ", ".join(changes): joined(changes).capitalize()
    for size in range(1, len(DOSE_CHANGES) + 1)
    for changes in combinations(DOSE_CHANGES, size)
}
_ON = Detail("on", "This grade holds from", "date", "By default, the onset.", is_start=True)
_NUMBERED_ACTIONS = [f"action_{number}" for number in range(1, 5)]


def _most_related(relations: Sequence[bool | None]) -> bool | None:
    """An unknown relation counts as related, and so outweighs a "no"."""
    return next(each for each in (True, None, False) if each in relations)


class AdverseEvents(ListedKind[AdverseEvent]):
    """The rows of one event are merged into the worst that they say."""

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
    date = Detail(
        "date",
        "Onset",
        "date",
        is_needed=True,
        is_start=True,
        headers=Headers(
            "aestdtc, aestdat, onset date, date of onset, start date, ae onset, ae onset date, "
            "ae start, ae start date",
            ("astdt", "astdtm", "aedate", "eventdate", "date"),
            "onset|start",
        ),
    )
    details = (
        Detail(
            "term",
            "Event",
            hint="Best as a preferred term.",
            is_needed=True,
            headers=Headers(
                "aedecod, preferred term, ae preferred term, meddra pt, ctcae term",
                ("aeterm", "adverseevent", "adverseeventterm", "eventterm", "ae", "event"),
            ),
        ),
        Detail(
            "grade",
            "Grade",
            "word",
            "By CTCAE.",
            is_needed=True,
            choices={each: each.capitalize() for each in _GRADES.values},
            words=_GRADES,
            convert=_grade,
            headers=Headers(
                "aetoxgr, ae grade, ctcae grade, toxicity grade, worst grade, max grade",
                ("atoxgr", "aetoxgrn", "atoxgrn"),
            ),
            merge=_highest,
        ),
        Detail(
            "serious",
            "Serious",
            "word",
            "Such as one that is life-threatening, or needs a stay in hospital.",
            choices=YES_NO,
            words=Vocabulary("serious", YES_OR_NO),
            convert=is_yes,
            headers=Headers("aeser, sae, ae serious", hints="serious|sae"),
            merge=_highest,
            may_be_coded=True,
        ),
        Detail(
            "related",
            "Related to the treatment",
            "word",
            "Possibly, probably or definitely is yes. If not known, it counts as related.",
            choices=YES_NO,
            words=_RELATIONS,
            convert=is_yes,
            headers=Headers(
                "aerel, ae related, relation, relationship, ae relationship, causality, "
                "attribution, treatment related, drug related",
                ("arel",),
                "relat|causal|attrib",
            ),
            merge=_most_related,
            may_be_coded=True,
        ),
        Detail(
            "action",
            "What was done about the dose",
            "word",
            choices=_ACTION_CHOICES,
            words=_ACTIONS,
            convert=_all_actions,
            is_many=True,
            headers=Headers("aeacn, ae action, action taken, dose action", hints="action|acn"),
            merge=lambda actions: _all_actions(*actions),
        ),
        Detail(
            "body_system",
            "Body system",
            hint="Its system organ class.",
            headers=Headers("aebodsys, system organ class, soc", ("aesoc",)),
            merge=lambda systems: next(filter(None, systems), None),
        ),
        Detail(
            "end",
            "End",
            "date",
            "Leave it out while the event goes on.",
            headers=Headers(
                "aeendtc, aeendat, end date, stop date, ae end, ae end date, resolution date",
                ("aendt", "aendtm"),
            ),
            merge=lambda ends: max(filter(None, ends), key=lambda each: each.day, default=None),
        ),
        Detail(
            "outcome",
            "Outcome",
            "word",
            choices={each: each.capitalize() for each in OUTCOMES},
            words=_OUTCOMES,
            headers=Headers("aeout, ae outcome"),
            merge=lambda said: max(filter(None, said), key=OUTCOMES.index, default=None),
        ),
        Detail(
            "initial_grade",
            "Grade at onset",
            "word",
            choices={each: each for each in _NUMBERED},
            words=Vocabulary("initial_grade", _NUMBERED),
            convert=int,
            headers=Headers("aeitoxgr, starting grade, onset grade"),
            merge=lambda grades: min(filter(None, grades), default=None),
        ),
        Detail(
            "gradings",
            "Grades over time",
            hint="As 2; 4 from 2026-03-31.",
            parse=_read_course,
            is_bookkeeping=True,
        ),
    )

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
        return term, self.date, grade, _ON, *others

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
        if stored and stored.gradings and values.get("grade", stored.grade) != stored.grade:
            values.setdefault("on", None)
        if (on := values.get("on")) and on.is_same_date(said.when):
            values["on"] = None
        if stored and values.get("action") not in (None, "none") and not entry.reason:
            values["action"] = _all_actions(stored.action, values["action"])
        return replace(said, values=values)

    def is_news(self, stored: AdverseEvent, name: str, value: Any) -> bool:
        was = getattr(stored, name)
        match name:
            case "grade":
                return bool(value > was)
            case "action":
                return value is not None and _all_actions(was, value) == value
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
        elif grade is not None and (is_dated or grade > stored.grade):
            stored = stored.regraded(grade, since)
        elif grade is not None and grade < stored.grade:
            stored = stored.following(replace(e, grade=min(e.grade, grade)) for e in stored.course)
        if (end := values.get("end")) and stored.end and end.is_same_date(stored.end):
            del values["end"]
        return replace(stored, **values)

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        """With columns that are no part of an event, and that `merged` takes into account."""
        beside = {
            "reported_term": Headers(secondary=("aeterm",)),
            "is_fatal": Headers("aesdth"),
            "is_emergent": Headers("trtemfl, aetrtem"),
            **{name: Headers(f"aeacn{name[-1]}") for name in _NUMBERED_ACTIONS},
        }
        declared = (
            replace(each, words=_ACTIONS_IN_FILES, convert=str) if each.name == "action" else each
            for each in super().row_fields
            if each.name != "gradings"
        )
        return *declared, *(Detail(n, headers=h, is_bookkeeping=True) for n, h in beside.items())

    def merged(self, rows: Sequence[ReadRow], undated: When) -> list[Said]:
        for _, values in rows:
            if "reported_term" in values:  # It stands in for a term that is not coded yet.
                values.setdefault("term", values["reported_term"])
            if _is_flagged(values.get("is_fatal")):
                values["outcome"] = "fatal"
            if values.get("grade") == UNGRADED:
                del values["grade"]
            if action := known(values.get("action")):
                others = (values.get(name, "") for name in _NUMBERED_ACTIONS)
                listed = filter(None, map(_ACTIONS.meaning, others))
                values["action"] = _all_actions(*listed if action == MULTIPLE else [action])
                if values["action"] is None:
                    values[MULTIPLE] = values.pop("action")
        return super().merged(rows, undated)

    def one(self, rows: Sequence[ReadRow], undated: When) -> Said:
        said = super().one(rows, undated)
        values, cells = dict(said.values), [each for _, each in rows]
        given = {known(each.get(name)) for each in cells for name in ("grade", "initial_grade")}
        # The grade at onset can be the worst, but alone it does not say what the worst was.
        if grades := sorted(filter(None, given)) if "grade" in values else []:
            values["grade"] = grades[-1]
        if len(grades) > 1 and grades[-1] == FATAL:
            values["gradings"] = Grading(grades[-2]), Grading(FATAL)
        marks = {
            FLAGGED_EMERGENT: any(_is_flagged(each.get("is_emergent")) for each in cells),
            MULTIPLE: any(MULTIPLE in each for each in cells),
        }
        return replace(said, values=values, marks=frozenset(filter(marks.get, marks)))


def _is_flagged(cell: str | None) -> bool:
    return cell is not None and _FLAG.meaning(cell) == YES


ADVERSE_EVENTS = AdverseEvents()

"""What a file's rows mean for an adverse event, beyond the values that they give."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from rose_monitor.patients.kinds.adverse_events.record import FATAL, UNGRADED, AdverseEvent, Grading
from rose_monitor.patients.kinds.adverse_events.words import ACTION_WORDS, all_actions
from rose_monitor.patients.kinds.details import Detail, Headers, known
from rose_monitor.patients.kinds.listed import Said
from rose_monitor.patients.when import When
from rose_monitor.protocol.vocabulary import NO, YES, YES_OR_NO, Vocabulary

Cells = dict[str, Any]
MULTIPLE = "multiple"
_ACTIONS = Vocabulary("action", {**ACTION_WORDS, MULTIPLE: ()})
_NUMBERED_ACTIONS = [f"action_{number}" for number in range(1, 5)]
_FLAG = Vocabulary("flag", YES_OR_NO)
_BESIDE = (
    Detail("reported_term", headers=Headers(secondary=("aeterm",)), is_bookkeeping=True),
    Detail("is_fatal", headers=Headers("aesdth"), is_bookkeeping=True),
    Detail("is_emergent", headers=Headers("trtemfl, aetrtem"), is_bookkeeping=True),
    *(
        Detail(name, headers=Headers(f"aeacn{name[-1]}"), goes_with="action", is_bookkeeping=True)
        for name in _NUMBERED_ACTIONS
    ),
)
"""Columns that are no part of an event, and say something of it."""


def row_fields(declared: Iterable[Detail]) -> tuple[Detail, ...]:
    own = (
        replace(each, words=_ACTIONS, convert=str) if each.name == "action" else each
        for each in declared
        if each.name != "gradings"
    )
    return *own, *_BESIDE


def fill_in(cells: Cells) -> None:
    """One row's values, from those other columns."""
    if "reported_term" in cells:  # It stands in for a term that is not coded yet.
        cells.setdefault("term", cells["reported_term"])
    if _flag(cells, "is_fatal") == YES:
        cells["outcome"] = "fatal"
    if cells.get("action") == MULTIPLE:
        listed = (_ACTIONS.meaning(cells.get(name, "")) for name in _NUMBERED_ACTIONS)
        if actions := all_actions(*(each for each in listed if each != MULTIPLE)):
            cells["action"] = actions
        else:
            cells[MULTIPLE] = cells.pop("action")
    elif known(cells.get("action")):
        cells["action"] = all_actions(cells["action"])


def as_one_event(said: Said, rows: Sequence[Cells]) -> Said:
    """`said` has each value merged alone. Some depend on each other, or on the rows' order."""
    values, when = dict(said.values), said.when
    grades = [grade for each in rows if (grade := each.get("grade"))]
    # The grade at onset can be the worst, but alone it does not say what the worst was.
    if reached := sorted({*grades, values.get("initial_grade") or grades[0]}) if grades else []:
        values["grade"] = reached[-1]
    if len(reached) > 1 and reached[-1] == FATAL:
        values["gradings"] = Grading(reached[-2]), Grading(FATAL)
    if _goes_on(rows):
        values["end"] = None
        if values.get("outcome") in ("recovered", "sequelae"):
            values["outcome"] = "ongoing"
    if not when.stated and (end := values.get("end")):
        when = When(min(when.day, end.day), stated=False)
    beside = {
        "is_emergent": any(_flag(each, "is_emergent") == YES for each in rows),
        "is_not_fatal": all(_flag(each, "is_fatal") == NO for each in rows),
        "first_grade": grades[0] if grades else None,
        MULTIPLE: any(MULTIPLE in each for each in rows),
    }
    return replace(said, when=when, values=values, beside={k: v for k, v in beside.items() if v})


def in_the_light_of(stored: AdverseEvent | None, said: Said, first_dose: When) -> Said:
    """With what follows from the stored event, which the file cannot know."""
    values = dict(said.values)
    if stored and stored.outcome == "fatal" and "is_not_fatal" in said.beside:
        values.setdefault("outcome", None)
    # An event from before treatment counts if it got worse, so that it did must not be lost.
    if first_dose.stated and said.when.latest < first_dose.day and not (stored and stored.gradings):
        began = (stored.initial_grade or stored.grade) if stored else said.beside.get("first_grade")
        if began and began < values.get("grade", UNGRADED):
            values.setdefault("initial_grade", began)
    return replace(said, values=values)


def _goes_on(rows: Sequence[Cells]) -> bool:
    """Whether the last row says so, or the worst grade is only in a row with no end."""
    if rows[-1].get("outcome") == "ongoing" and not known(rows[-1].get("end")):
        return not any(each.get("outcome") == "fatal" for each in rows)
    ended = [each.get("grade", UNGRADED) for each in rows if known(each.get("end"))]
    return bool(ended) and any(each.get("grade", UNGRADED) > max(ended) for each in rows)


def _flag(cells: Cells, name: str) -> str | None:
    return _FLAG.meaning(cells[name]) if name in cells else None

"""An adverse event's values, and the words and headers that people have for them."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from rose_monitor.grammar import joined
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.kinds.adverse_events.record import (
    DOSE_CHANGES,
    FATAL,
    OUTCOMES,
    UNGRADED,
    Grading,
)
from rose_monitor.patients.kinds.details import YES_NO, Detail, Headers, is_yes
from rose_monitor.protocol.vocabulary import NO, YES, YES_OR_NO, Vocabulary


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
ACTION_WORDS = {
    "none": _phrases("dose not changed, no change, not applicable, dose increased"),
    "interrupted": _phrases("drug interrupted, dose interrupted, dose delayed, held"),
    "reduced": _phrases("dose reduced, dose rate reduced, dose decreased"),
    "discontinued": _phrases(
        "drug withdrawn, withdrawn, drug discontinued, permanently discontinued"
    ),
}
_ACTIONS = Vocabulary("action", ACTION_WORDS)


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


def all_actions(*said: str | None) -> str | None:
    words = {word for each in said if each for word in each.split(", ")}
    return ", ".join(each for each in DOSE_CHANGES if each in words) or ("none" if words else None)


_ACTION_CHOICES = {"none": "None"} | {
    ", ".join(changes): joined(changes).capitalize()
    for size in range(1, len(DOSE_CHANGES) + 1)
    for changes in combinations(DOSE_CHANGES, size)
}
ON = Detail("on", "This grade holds from", "date", "By default, the onset.", is_start=True)


def _most_related(relations: Sequence[bool | None]) -> bool | None:
    """An unknown relation counts as related, and so outweighs a "no"."""
    return next(each for each in (True, None, False) if each in relations)


ONSET = Detail(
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
DETAILS = (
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
        convert=all_actions,
        is_many=True,
        headers=Headers("aeacn, ae action, action taken, dose action", hints="action|acn"),
        merge=lambda actions: all_actions(*actions),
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

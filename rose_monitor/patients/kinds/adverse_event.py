"""Adverse events. Which of them count is for `patients.adverse` to say."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

from rose_monitor.patients.kinds.declaration import Bound, Prompts
from rose_monitor.patients.kinds.details import YES_NO, Detail, Headers, is_yes
from rose_monitor.patients.kinds.listed import ListedKind, ReadRow, Said
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, YES, YES_OR_NO, Vocabulary

DoseAction = Literal["none", "interrupted", "reduced", "discontinued"]
DOSE_ACTIONS: tuple[DoseAction, ...] = get_args(DoseAction)
"""From the mildest to the strongest."""


@dataclass(frozen=True)
class AdverseEvent:
    """None is not known."""

    number: int
    term: str
    onset: When
    grade: int
    serious: bool | None = None
    related: bool | None = None
    action: DoseAction | None = None
    body_system: str | None = None


def _phrases(text: str) -> list[str]:
    return text.split(", ")


_GRADES = Vocabulary("grade", {str(n): (f"grade {n}", f"g{n}") for n in range(1, 6)})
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
_ACTIONS = Vocabulary(
    "action",
    {
        "none": _phrases("dose not changed, no change, not applicable, dose increased"),
        "interrupted": _phrases("drug interrupted, dose interrupted, dose delayed, held"),
        "reduced": _phrases("dose reduced, dose rate reduced, dose decreased"),
        "discontinued": _phrases(
            "drug withdrawn, withdrawn, drug discontinued, permanently discontinued"
        ),
    },
)


def _highest(values: Sequence[Any]) -> Any:
    return max((each for each in values if each is not None), default=None)


def _strongest(actions: Sequence[DoseAction | None]) -> DoseAction | None:
    return max(filter(None, actions), key=DOSE_ACTIONS.index, default=None)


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
        "Needed only to change an event in any way but a higher grade.",
        "An event is known by its term and onset. To raise its grade, give both again.",
        summary="Record an adverse event, or mend one.",
    )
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
            choices={each: each for each in _GRADES.values},
            words=_GRADES,
            convert=int,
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
            choices={each: each.capitalize() for each in DOSE_ACTIONS},
            words=_ACTIONS,
            headers=Headers("aeacn, ae action, action taken, dose action", hints="action|acn"),
            merge=_strongest,
        ),
        Detail(
            "body_system",
            "Body system",
            hint="Its system organ class.",
            headers=Headers("aebodsys, system organ class, soc", ("aesoc",)),
            merge=lambda systems: next(filter(None, systems), None),
        ),
    )

    def bounds(self, record: AdverseEvent) -> Sequence[Bound]:
        return ["death"]

    def is_news(self, stored: AdverseEvent, name: str, value: Any) -> bool:
        return name == "grade" and value > stored.grade

    def summary(self, record: AdverseEvent, protocol: Protocol) -> str:
        relation = {True: "related", False: "not related", None: "relation not known"}
        parts = [
            record.term,
            f"grade {record.grade}",
            "serious" * bool(record.serious),
            relation[record.related],
            f"dose {record.action}" * (record.action not in (None, "none")),
        ]
        return ", ".join(filter(None, parts))

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        as_reported = Headers(secondary=("aeterm",))
        return *super().row_fields, Detail(
            "reported_term", headers=as_reported, is_bookkeeping=True
        )

    def merged(self, rows: Sequence[ReadRow], undated: When) -> list[Said]:
        """The term that was reported stands in for one that is not coded yet."""
        for _, values in rows:
            if "reported_term" in values:
                values.setdefault("term", values["reported_term"])
        return super().merged(rows, undated)


ADVERSE_EVENTS = AdverseEvents()

"""The fields that a file can feed, in one table, and the headers that people give them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from rose_monitor.errors import FileError
from rose_monitor.grammar import suggestion
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.edits import milestone_field
from rose_monitor.patients.model import MILESTONES
from rose_monitor.user_text import folded


@dataclass(frozen=True)
class Field:
    name: str
    holds: Literal["id", "text", "word", "date", "history", "list", "measure"]
    headers: str = ""
    """Beside its own name. Case, spaces and punctuation do not matter."""
    secondary: tuple[str, ...] = ()
    """Headers that are no rivals to those, as where CDISC makes them secondary. First is best."""
    hints: str | None = None
    """A pattern for headers that may be meant. They are pointed out, and never taken."""
    dates: str | None = None
    """The field whose date this is. Without a column for that, none is sought for this."""
    longest: int = 200
    is_start: bool = False
    """A partial date then stands for its first day, and not its last."""
    may_be_coded: bool = False
    is_bookkeeping: bool = False
    """Written by `export`. It says when something was entered, not when it happened."""
    is_evidence: bool = False
    """Read only when mapped, except in our own export."""


DOSE_LABEL = "dose_label"
"""A column of the export that feeds nothing."""
LISTS = ("adverse_events", "measurements")
SEVERITY = re.compile("ae?sevn?", re.IGNORECASE)
_MILESTONE_HINTS = {
    "first-dose": r"^(rfxstdtc|trtsdtm?)$|first.?dos|(treatment|dosing).?start",
    "treatment-end": r"^(rfxendtc|trtedtm?|eotdt|eot.?date)$|last.?dos|treatment.?end|end.?of.?tr",
    "new-therapy": r"^nactdt$|(new|subsequent|next).{0,13}(therapy|treatment)",
    "death": r"^(dthdtc?|dod|died)$|death",
}


def _milestone_fields() -> Iterator[Field]:
    for kind in MILESTONES:
        yield Field(
            milestone_field(kind),
            "date",
            hints=f"^(?!.*(cause|reason)).*({_MILESTONE_HINTS[kind]})",
            is_start=kind == "first-dose",
            is_evidence=True,
        )
        hints = "^dthcaus$|death.?cause|cause.?of.?death" if kind == "death" else None
        yield Field(milestone_field(kind, "cause"), "text", hints=hints, is_evidence=True)
        yield Field(
            milestone_field(kind, "known_by"), "date", is_bookkeeping=True, is_evidence=True
        )


_TABLE = (
    Field(
        "patient",
        "id",
        "patient id, patient no, patient number, pt id, ptid, patid, subject, subject id, "
        "subject no, subject number, participant, participant id, record id, id, usubjid",
        secondary=("subjid",),
    ),
    Field(
        "arm",
        "word",
        "dose, treatment, treatment arm, dose arm, dose group, dose level, group, study arm, "
        "treatment group, randomized arm, randomised arm, assigned arm, allocation, trt01p, trtp",
    ),
    Field(
        "received",
        "word",
        "dose received, treatment received, received dose, actual arm, actual dose, "
        "actual treatment, actarm, trt01a, trta",
    ),
    Field(
        "site",
        "text",
        "site id, site name, site number, centre, center, redcap data access group",
        hints=r"data.?access.?group|^(dag|hospital|institution|(study|trial|clinical).?site)$",
    ),
    Field(
        "enrolled",
        "date",
        "date enrolled, enrolled date, enrolled on, enrollment date, enrolment date, "
        "enroll date, enrol date, date of enrollment, date of enrolment, randomization date, "
        "randomisation date, date randomized, date randomised, date of randomization, "
        "date of randomisation, randdt, enrldt",
        is_start=True,
    ),
    Field(
        "response",
        "word",
        "bor, best overall response, best overall response (bor), best response, "
        "overall response, objective response, tumor response, tumour response, recist response, "
        "responder, outcome, rsstresc, avalc",
        secondary=("rsorres",),
        hints=r"respon|\bbor",
        may_be_coded=True,
    ),
    Field(
        "response_date",
        "date",
        "date of response, assessment date, date of assessment, date assessed, "
        "bor date, best response date, scan date, outcome date, rsdtc",
        secondary=("adt",),
        dates="response",
    ),
    Field(
        "toxicity",
        "word",
        "tox, dlt, toxic, dose limiting toxicity",
        hints="tox|dlt",
        may_be_coded=True,
    ),
    Field("toxicity_date", "date", "tox date, dlt date, date of toxicity", dates="toxicity"),
    Field("withdrawn", "word", "withdrew", may_be_coded=True),
    Field("withdrawal_date", "date", "date withdrawn, date of withdrawal"),
    Field("withdrawal_reason", "text", "reason for withdrawal", longest=2000),
    Field("enrolled_known_by", "date", is_bookkeeping=True),
    Field("withdrawal_known_by", "date", is_bookkeeping=True),
    Field("response_history", "history"),
    Field("toxicity_history", "history"),
    *_milestone_fields(),
    Field("cohort", "word", hints="^cohort$", is_evidence=True),
    Field("measure_date", "date", is_evidence=True),
    *(Field(name, "list", is_bookkeeping=True, is_evidence=True) for name in LISTS),
)
_EVENT_TABLE = (
    _TABLE[0],
    Field(
        "term",
        "text",
        "aedecod, preferred term, ae preferred term, meddra pt, ctcae term",
        secondary=("aeterm", "adverseevent", "adverseeventterm", "eventterm", "ae", "event"),
    ),
    Field("reported_term", "text", secondary=("aeterm",), is_bookkeeping=True),
    Field(
        "grade",
        "word",
        "aetoxgr, ae grade, ctcae grade, toxicity grade, worst grade, max grade",
        secondary=("atoxgr", "aetoxgrn", "atoxgrn"),
    ),
    Field(
        "onset",
        "date",
        "aestdtc, aestdat, onset date, date of onset, start date, ae onset, ae onset date, "
        "ae start, ae start date",
        secondary=("astdt", "astdtm", "aedate", "eventdate", "date"),
        hints="onset|start",
        is_start=True,
    ),
    Field("serious", "word", "aeser, sae, ae serious", hints="serious|sae", may_be_coded=True),
    Field(
        "related",
        "word",
        "aerel, ae related, relation, relationship, ae relationship, causality, attribution, "
        "treatment related, drug related",
        secondary=("arel",),
        hints="relat|causal|attrib",
        may_be_coded=True,
    ),
    Field("action", "word", "aeacn, ae action, action taken, dose action", hints="action|acn"),
    Field("body_system", "text", "aebodsys, system organ class, soc", secondary=("aesoc",)),
)
FIELDS = {field.name: field for field in _TABLE}
EVENT_FIELDS = {field.name: field for field in _EVENT_TABLE}
"""Those of a file in which each row is an adverse event."""
_FAMILY = re.compile(rf"(stratum|measure)\..+|({'|'.join(LISTS)})\.[0-9]+")


@lru_cache(maxsize=1024)
def field_named(name: str) -> Field:
    """Also one of a family: stratum.NAME, measure.ID, or a further cell of a list."""
    match name.partition("."):
        case "stratum", ".", _:
            return Field(name, "word", is_evidence=True)
        case "measure", ".", _:
            return Field(name, "measure", is_evidence=True)
        case own, _, _:
            return replace(FIELDS.get(own) or EVENT_FIELDS[own], name=name)


@lru_cache(maxsize=1 << 16)
def header_key(header: str) -> str:
    return re.sub(r"[\W_]", "", folded(header).replace("#", "no"))


def _usual(table: tuple[Field, ...]) -> dict[str, str]:
    return {
        header_key(header): field.name
        for field in table
        for header in (field.name, *field.headers.split(", "))
        if header and not field.is_evidence
    }


_USUAL, _USUAL_OF_EVENTS = _usual(_TABLE), _usual(_EVENT_TABLE)


def field_under(header: str, *, of_events: bool = False) -> str | None:
    """The field that a column with this header usually feeds."""
    return (_USUAL_OF_EVENTS if of_events else _USUAL).get(header_key(header))


def evidence_under(header: str) -> str | None:
    """The field of evidence that a column of our own export feeds."""
    name = header.lower()
    return (
        name if _FAMILY.fullmatch(name) or (name in FIELDS and FIELDS[name].is_evidence) else None
    )


def choosable(*, of_events: bool) -> list[str]:
    """The fields that a person would name a column for, the protocol's own aside."""
    fields = _EVENT_TABLE if of_events else _TABLE
    return [each.name for each in fields if not each.is_bookkeeping and each.holds != "history"]


def check_field(field: str, option: str, *, of_events: bool) -> str:
    name = field.strip().lower()
    is_of_patients = name in FIELDS or bool(_FAMILY.fullmatch(name))
    if name in EVENT_FIELDS if of_events else is_of_patients:
        return name
    if name in EVENT_FIELDS:
        remedy = Remedy("If each row is one, give {}.", Input("adverse_events"))
        raise FileError(f"The field {name} is an adverse event's.", remedy)
    if is_of_patients:
        raise FileError(
            f"An import of adverse events changes nothing else, so it has no field {name}.",
            "Import that separately.",
            field=option,
        )
    known = choosable(of_events=of_events) + ["stratum.NAME", "measure.ID"] * (not of_events)
    offer = suggestion(name, known) or f" The fields: {', '.join(known)}."
    raise FileError(f"There is no field {field!r}.{offer}", Remedy("Check {}.", Input(option)))

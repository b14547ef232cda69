"""The fields that a file can feed: those of the enrollment, and those that each kind declares."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from rose_monitor.errors import FileError
from rose_monitor.grammar import suggestion, with_article
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.kinds import FILE_KINDS, KINDS, LISTED_KINDS
from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from rose_monitor.patients.kinds.details import Detail, Headers
from rose_monitor.patients.kinds.listed import ListedKind
from rose_monitor.protocol.vocabulary import COHORTS, NO, YES, YES_OR_NO, Vocabulary
from rose_monitor.user_text import folded

RowKind = ListedKind[Any] | None
"""What each row of a file is. None is a patient, or a visit of theirs."""

DOSE_LABEL = "dose_label"
"""A column of the export that feeds nothing."""
SEVERITY = re.compile("ae?sevn?", re.IGNORECASE)
LISTS = {kind.attribute: kind for kind in LISTED_KINDS}
"""By the column of an export that lists them."""
# What ODM, or a join of datasets, puts before a variable: IT.AEREL, IT.AE.AEREL, AE.AEREL.
_QUALIFIER = re.compile(r"^(IT\.([A-Z]{2,8}\.)?|(?:DM|ADSL)\.|([A-Z]{2})\.(?=\3))(?=\w+$)")
_FAMILY = re.compile(rf"(stratum|randomized_stratum|measure)\..+|({'|'.join(LISTS)})\.[0-9]+")
UNPLANNED = "unplanned treatment"
_NO_DOSE = ("not treated", "never treated", "not dosed", "never dosed")
_NO_ARM = ("not assigned", "screen failure")
_ASSIGNED = (
    f"{how}{comma} not treated"
    for how in ("assigned", "randomized", "randomised")
    for comma in ("", ",")
)
_UNTREATED = Vocabulary(
    "untreated",
    {YES: (*YES_OR_NO[YES], *_NO_DOSE, *_ASSIGNED, *_NO_ARM), NO: YES_OR_NO[NO], UNPLANNED: ()},
)
_OF_THE_ENROLLMENT = (
    Detail(
        "patient",
        holds="id",
        headers=Headers(
            "patient id, patient no, patient number, pt id, ptid, patid, subject, subject id, "
            "subject no, subject number, participant, participant id, record id, id, usubjid",
            secondary=("subjid", "patnum", "subjnum"),
        ),
    ),
    Detail(
        "arm",
        holds="word",
        headers=Headers(
            "dose, treatment, treatment arm, dose arm, dose group, dose level, group, study arm, "
            "treatment group, randomized arm, randomised arm, assigned arm, allocation, "
            "trt01p, trtp",
        ),
    ),
    Detail(
        "received",
        holds="word",
        headers=Headers(
            "dose received, treatment received, received dose, actual arm, actual dose, "
            "actual treatment, actarm, trt01a, trta",
        ),
    ),
    Detail(
        "treated",
        holds="word",
        headers=Headers(
            secondary=tuple(
                "saffl trtfl saffn trtfn safetypopulationflag safetypopulation safetyanalysisset "
                "safetyset dosed everdosed evertreated receivedstudydrug".split()
            ),
            hints=r"safety.?(pop|set|flag|analysis)|\bdosed|(drug|treatment).?(given|started)",
        ),
        may_be_coded=True,
    ),
    Detail(
        "untreated",
        holds="word",
        words=_UNTREATED,
        headers=Headers(
            secondary=tuple(
                "armnrs reasonarmandoractualarmisnull "
                "nevertreated neverdosed nottreated notdosed".split()
            )
        ),
        may_be_coded=True,
    ),
    Detail(
        "site",
        holds="text",
        headers=Headers(
            "site id, site name, site number, centre, center, redcap data access group",
            hints=r"data.?access.?group|^(dag|hospital|institution|(study|trial|clinical).?site)$",
        ),
    ),
    Detail(
        "enrolled",
        holds="date",
        headers=Headers(
            "date enrolled, enrolled date, enrolled on, enrollment date, enrolment date, "
            "enroll date, enrol date, date of enrollment, date of enrolment, randomization date, "
            "randomisation date, date randomized, date randomised, date of randomization, "
            "date of randomisation, randdt, enrldt",
        ),
        is_start=True,
    ),
    Detail("enrolled_known_by", holds="date", is_bookkeeping=True),
    Detail(
        "cohort",
        holds="word",
        words=COHORTS,
        headers=Headers(hints="^(cohort|randfl)$"),
        is_evidence=True,
    ),
    Detail("strata", holds="strata", is_bookkeeping=True, is_evidence=True),
)


@cache
def fields_of(rows: RowKind) -> dict[str, Detail]:
    if rows:
        return {each.name: each for each in (_OF_THE_ENROLLMENT[0], *rows.row_fields)}
    declared = (each for kind in KINDS for each in kind.fields)
    return {each.name: each for each in (*_OF_THE_ENROLLMENT, *declared)}


@lru_cache(maxsize=1024)
def field_named(name: str, rows: RowKind = None) -> Detail:
    """Also one of a family: stratum.NAME, measure.ID, or a further cell of a list.

    Where kinds share a field's name it holds the same sort of value, so `rows` can be left out to
    learn only that.
    """
    match name.partition("."):
        case "stratum" | "randomized_stratum", ".", _:
            return Detail(name, holds="word", is_evidence=True)
        case "measure", ".", _:
            return Detail(name, holds="measure", is_evidence=True)
        case own, _, _:
            tables = map(fields_of, (rows, None, *FILE_KINDS.values()))
            return replace(next(table[own] for table in tables if own in table), name=name)


@lru_cache(maxsize=1 << 16)
def header_key(header: str) -> str:
    return re.sub(r"[\W_]", "", folded(_QUALIFIER.sub("", header)).replace("#", "no"))


@cache
def _usual(rows: RowKind) -> dict[str, str]:
    return {
        header_key(header): field.name
        for field in fields_of(rows).values()
        for header in (field.name, *field.headers.usual.split(", "))
        if header and not field.is_evidence
    }


def field_under(header: str, rows: RowKind = None) -> str | None:
    """The field that a column with this header usually feeds."""
    return _usual(rows).get(header_key(header))


def evidence_under(header: str) -> str | None:
    """The field of evidence that a column of our own export feeds."""
    field = fields_of(None).get(name := header.lower())
    return name if _FAMILY.fullmatch(name) or (field and field.is_evidence) else None


def choosable(rows: RowKind) -> list[str]:
    """The fields that a person would name a column for, the protocol's own aside."""
    fields = fields_of(rows).values()
    return [each.name for each in fields if not each.is_bookkeeping and each.holds != "history"]


def check_field(field: str, option: str, rows: RowKind) -> str:
    name = field.strip().lower()
    is_of_patients = name in fields_of(None) or bool(_FAMILY.fullmatch(name))
    if name in fields_of(rows) if rows else is_of_patients:
        return name
    if rows and is_of_patients:
        raise FileError(
            f"An import of {rows.plural} changes nothing else, so it has no field {name}.",
            "Import that separately.",
            field=option,
        )
    for called, kind in FILE_KINDS.items():
        if name in fields_of(kind):
            way = Input("adverse_events") if kind is ADVERSE_EVENTS else Input("kind", called)
            remedy = Remedy("If each row is one, give {}.", way)
            raise FileError(f"The field {name} is {with_article(kind.noun)}'s.", remedy)
    known = choosable(rows) + ["stratum.NAME", "randomized_stratum.NAME", "measure.ID"] * (not rows)
    offer = suggestion(name, known) or f" The fields: {', '.join(known)}."
    raise FileError(f"There is no field {field!r}.{offer}", Remedy("Check {}.", Input(option)))

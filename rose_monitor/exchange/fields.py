"""The fields that a file can feed, in one table, and the headers that people give them."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from rose_monitor.errors import FileError
from rose_monitor.grammar import suggestion
from rose_monitor.notices import Input, Remedy
from rose_monitor.protocol.vocabulary import PATIENT_FIELDS
from rose_monitor.user_text import folded


@dataclass(frozen=True)
class Field:
    name: str
    holds: Literal["id", "text", "word", "date", "history"]
    headers: str = ""
    """Beside its own name. Case, spaces and punctuation do not matter."""
    secondary: str | None = None
    """A header that CDISC defines as secondary to one of those, so that it is no rival."""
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


_TABLE = (
    Field(
        "patient",
        "id",
        "patient id, patient no, patient number, pt id, ptid, patid, subject, subject id, "
        "subject no, subject number, participant, participant id, record id, id, usubjid",
        secondary="subjid",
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
        secondary="rsorres",
        hints=r"respon|\bbor",
        may_be_coded=True,
    ),
    Field(
        "response_date",
        "date",
        "date of response, assessment date, date of assessment, date assessed, "
        "bor date, best response date, scan date, outcome date, rsdtc",
        secondary="adt",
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
)
FIELDS = {field.name: field for field in _TABLE}


@lru_cache(maxsize=1 << 16)
def header_key(header: str) -> str:
    return re.sub(r"[\W_]", "", folded(header).replace("#", "no"))


_USUAL = {
    header_key(header): field.name
    for field in _TABLE
    for header in (field.name, *field.headers.split(", "))
    if header
}


def field_under(header: str) -> str | None:
    """The field that a column with this header usually feeds."""
    return _USUAL.get(header_key(header))


def check_field(field: str, option: str) -> str:
    name = field.strip().lower()
    if name not in FIELDS:
        offer = suggestion(name, FIELDS) or f" The fields: {', '.join(PATIENT_FIELDS)}."
        raise FileError(f"There is no field {field!r}.{offer}", Remedy("Check {}.", Input(option)))
    return name

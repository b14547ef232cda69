"""Finds the header row, and which column feeds which field."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from rose_monitor.errors import FileError
from rose_monitor.exchange.grid import HEADER_SEARCH_ROWS, Grid, cell
from rose_monitor.exchange.source import Source
from rose_monitor.grammar import named, suggestion
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.protocol.vocabulary import PATIENT_FIELDS
from rose_monitor.user_text import folded

# Beside each field's own name. Case, spaces and punctuation do not matter.
USUAL_HEADERS = {
    "patient": "patient id, patient no, patient number, pt id, ptid, patid, subject, subject id, "
    "subject no, subject number, participant, participant id, record id, id, usubjid",
    "arm": "dose, treatment, treatment arm, dose arm, dose group, dose level, group, study arm, "
    "treatment group, randomized arm, randomised arm, assigned arm, allocation, trt01p, trtp",
    "received": "dose received, treatment received, received dose, actual arm, actual dose, "
    "actual treatment, actarm, trt01a, trta",
    "site": "site id, site name, site number, centre, center, redcap data access group",
    "enrolled": "date enrolled, enrolled date, enrolled on, enrollment date, enrolment date, "
    "enroll date, enrol date, date of enrollment, date of enrolment, randomization date, "
    "randomisation date, date randomized, date randomised, date of randomization, "
    "date of randomisation, randdt, enrldt",
    "response": "bor, best overall response, best overall response (bor), best response, "
    "overall response, objective response, tumor response, tumour response, recist response, "
    "responder, outcome, rsstresc, avalc",
    "response_date": "date of response, assessment date, date of assessment, date assessed, "
    "bor date, best response date, scan date, outcome date, rsdtc",
    "toxicity": "tox, dlt, toxic, dose limiting toxicity",
    "toxicity_date": "tox date, dlt date, date of toxicity",
    "withdrawn": "withdrew",
    "withdrawal_date": "date withdrawn, date of withdrawal",
    "withdrawal_reason": "reason for withdrawal",
    "enrolled_known_by": "",
    "withdrawal_known_by": "",
    "response_history": "",
    "toxicity_history": "",
}
# CDISC defines these as secondary to one above, so they are no rival to it.
SECONDARY_HEADERS = {"patient": "subjid", "response": "rsorres", "response_date": "adt"}
FIELDS = tuple(USUAL_HEADERS)
DEPENDS_ON = {"response_date": "response", "toxicity_date": "toxicity"}


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", folded(header).replace("#", "no"))


_FIELD_OF = {
    _key(header): field
    for field, headers in USUAL_HEADERS.items()
    for header in (field, *headers.split(", "))
    if header
}


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    names: list[str]

    def find(self, column: str, option: str) -> int:
        for matches in (str.__eq__, lambda a, b: folded(a) == folded(b)):
            places = [place for place, name in enumerate(self.names) if matches(name, column)]
            if len(places) == 1:
                return places[0]
            if places:
                raise FileError(f"Two columns are called {column!r}.", "Rename one in the file.")
        offer = suggestion(column, self.names) or f" The columns: {named(self.filled)}."
        raise FileError(
            f"The column {column!r} is not in the file.{offer}", Remedy("Check {}.", Input(option))
        )

    @property
    def filled(self) -> list[str]:
        return [name for name in self.names if name]


def check_field(field: str, option: str) -> str:
    name = field.strip().lower()
    if name not in FIELDS:
        offer = suggestion(name, FIELDS) or f" The fields: {', '.join(PATIENT_FIELDS)}."
        raise FileError(f"There is no field {field!r}.{offer}", Remedy("Check {}.", Input(option)))
    return name


def misshapen(text: str, option: str, form: str) -> FileError:
    return FileError(f"{text!r} cannot be read.", Remedy("{} takes {}.", Input(option), form))


def find_header(source: Source, mapped: dict[str, str]) -> Header:
    found = [
        best
        for grid in source.grids
        if (best := max(_candidates(grid, mapped), key=lambda each: each[0], default=None))
    ]
    if source.is_workbook and len(found) > 1:
        sheets = ", ".join(header.grid.name for _, header in found)
        raise FileError(
            f"{source.name} has patients on several sheets ({sheets}).",
            Remedy("Give {}.", Input("sheet")),
        )
    if not found:
        wanted = (
            f"the column {mapped['patient']!r}" if mapped.get("patient") else "a patient column"
        )
        raise FileError(
            f"{source.name} has no header row with {wanted} and at least one other.",
            Remedy("Name the column of patient IDs with {}.", Input("map", "patient=COLUMN")),
        )
    return max(found, key=lambda each: each[0])[1]


def choose_columns(header: Header, mapped: dict[str, str]) -> dict[str, int]:
    chosen = {field: header.find(column, "map") for field, column in mapped.items() if column}
    taken, questions = set(chosen.values()), []
    for field in FIELDS:
        if field in mapped or DEPENDS_ON.get(field, "") not in ("", *chosen):
            continue
        keys = {place: _key(name) for place, name in enumerate(header.names) if place not in taken}
        places = [place for place, key in keys.items() if _FIELD_OF.get(key) == field] or [
            place for place, key in keys.items() if key == SECONDARY_HEADERS.get(field)
        ]
        if len(places) > 1:
            rivals = " or ".join(repr(header.names[place]) for place in places)
            twins = len({header.names[place] for place in places}) == 1
            choice = Remedy("Say which with {}.", Input("map", f"{field}=COLUMN"))
            questions.append(Notice(f"Is {field} in {rivals}?", "Rename one." if twins else choice))
        elif places:
            chosen[field] = places[0]
    if questions:
        raise FileError("More than one column could feed a field:", field="map", details=questions)
    if "patient" not in chosen or len(chosen) == 1:
        raise FileError(
            f"Nothing to import was recognised among the columns {named(header.filled)}.",
            Remedy(
                "Name them with {}, such as {}.",
                Input("map", "FIELD=COLUMN"),
                Input("map", "arm=COLUMN"),
            ),
        )
    return {field: chosen[field] for field in FIELDS if field in chosen}


def _candidates(grid: Grid, mapped: dict[str, str]) -> Iterator[tuple[int, Header]]:
    """Early rows that name a patient column, with how many columns of theirs are known."""
    # Text that was split on the wrong delimiter can seem to have a stray quotation mark.
    with suppress(FileError):
        for number, row in islice(grid.rows, HEADER_SEARCH_ROWS):
            header = Header(grid, number, [str(cell(value)) for value in row])
            if len(header.filled) > 1 and _has_patient(header.filled, mapped):
                known = {*_FIELD_OF, *map(_key, mapped.values())}
                yield sum(_key(name) in known for name in header.filled), header


def _has_patient(names: Sequence[str], mapped: dict[str, str]) -> bool:
    keys = set(map(_key, names))
    if mapped.get("patient"):
        return _key(mapped["patient"]) in keys
    return SECONDARY_HEADERS["patient"] in keys or "patient" in map(_FIELD_OF.get, keys)

"""Doses given. What they add up to is for `patients.dosing` to say."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from rose_monitor.errors import EntryError
from rose_monitor.grammar import joined
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.kinds.declaration import Prompts
from rose_monitor.patients.kinds.details import Detail, Headers, known
from rose_monitor.patients.kinds.listed import ListedKind, ReadRow, Said, agreed
from rose_monitor.patients.kinds.quantities import number_text, read_amount, unit_spelling
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import Vocabulary
from rose_monitor.serializing import added_later

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient

ONCE = "ONCE"
_TIMES_A_DAY = {"QD": 1, "BID": 2, "TID": 3, "QID": 4}
_EVERY = re.compile(r"(?:q|every) ?([1-9]\d?) ?(d|w|days?|weeks?)", re.IGNORECASE)
_FREQUENCIES = Vocabulary(
    "frequency",
    {
        ONCE: ("single", "single dose"),
        "QD": ("daily", "once daily", "once a day", "od", "q24h", "qam", "qpm", "qhs", "q1d"),
        "BID": ("twice daily", "twice a day", "bd", "q12h"),
        "TID": ("three times daily", "tds", "q8h"),
        "QID": ("four times daily", "qds", "q6h"),
        "Q2D": ("qod", "every other day"),
        "Q1W": ("qw", "qs", "weekly", "once weekly", "every week", "1 time per week"),
    },
)


@dataclass(frozen=True)
class Dose:
    """One administration, or the same amount again and again until its end."""

    number: int
    start: When
    amount: str
    unit: str | None = None
    frequency: str | None = None
    """None for either is the protocol's."""
    end: When | None = None
    outlasts_cutoff: bool = added_later(False, compare=False)
    """At a cut-off: whether it may have gone on until then. An end that is no sooner is gone."""

    @property
    def daily_amount(self) -> Decimal:
        """On each day that it is given."""
        return Decimal(self.amount) * _TIMES_A_DAY.get(self.frequency or "", 1)

    def days_apart(self, planned: int) -> int:
        if every := _EVERY.fullmatch(self.frequency or ""):
            return int(every[1]) * (7 if every[2] == "W" else 1)
        return 1 if self.frequency in _TIMES_A_DAY else planned


def _read_frequency(word: str) -> str:
    if meaning := _FREQUENCIES.meaning(word):
        return meaning
    if every := _EVERY.fullmatch(word):
        return f"Q{every[1]}{every[2][0].upper()}"
    raise EntryError(
        f"The frequency {word!r} is not understood.",
        "Use ONCE, QD, BID, TID or QID, or say how many days or weeks apart, as in Q2D and Q3W.",
        field="frequency",
    )


_DETAILS = (
    Detail(
        "amount",
        "Amount",
        "number",
        "Of each administration. 0 is a dose that was held.",
        is_needed=True,
        convert=partial(read_amount, field="amount"),
        headers=Headers(
            "exdose, dose amount, dose given, dose administered, actual dose",
            ("exdstxt", "exdostxt", "dose", "dosemg"),
        ),
    ),
    Detail(
        "unit",
        "Unit",
        hint="By default, the protocol's.",
        longest=40,
        headers=Headers("exdosu, units, dose unit, dose units", hints="unit"),
    ),
    Detail(
        "frequency",
        "How often",
        hint="Write it as ONCE, QD, BID or Q3W. A blank is as the protocol plans.",
        convert=_read_frequency,
        headers=Headers("exdosfrq, dose frequency, dosing frequency", hints="freq|frq|schedule"),
    ),
    Detail(
        "end",
        "Last day",
        "date",
        "Leave it out for one administration, or while daily dosing goes on.",
        headers=Headers(
            "exendtc, exendat, end date, stop date, dose end date",
            ("aendt", "aendtm", "stop", "to"),
            r"(?<![a-z])(end|stop|last)",
        ),
    ),
)
_TREATMENT = Detail(
    "drug", headers=Headers("extrt, study drug, drug name, agent"), is_bookkeeping=True
)
_OCCURRED = Detail("was_given", headers=Headers("exoccur"), is_bookkeeping=True)


class Doses(ListedKind[Dose]):
    record, attribute = Dose, "doses"
    noun = action = "dose"
    file_name = "dosing"
    prompts = Prompts(
        "Add dosing",
        "Save the dosing",
        "Needed to correct a dose, and not to add its last day.",
        "A dose is known by its first day. To add its last day, give the first again.",
        summary="Record a dose or a run of doses, or mend one.",
    )
    known_by, dated_by, preposition = (), "start", "from"
    date = Detail(
        "date",
        "First day",
        "date",
        is_needed=True,
        is_start=True,
        headers=Headers(
            "exstdtc, exstdat, start date, dose start date, dose date, date of dose",
            ("astdt", "astdtm", "adt", "date", "from"),
        ),
    )
    details = _DETAILS
    is_series = True

    def name(self, values: Mapping[str, Any]) -> str:
        return "dosing"

    def later_dates(self, record: Dose) -> Sequence[tuple[str, When]]:
        return [("the end of a dose", record.end)] if record.end else []

    def until(
        self, record: Dose, patient: Patient, is_in_time: Callable[[When], bool]
    ) -> Dose | None:
        if not is_in_time(record.start):
            return None
        if not record.end:
            return record
        if is_in_time(record.end):
            # A cut of the data ends ongoing dosing on its own day, and the next cut moves that end.
            day_after = replace(record.end, day=record.end.day + timedelta(1))
            is_earlier = record.end.partial or is_in_time(day_after)
            return record if is_earlier else replace(record, end=None, outlasts_cutoff=True)
        soonest = replace(record.end, day=record.end.earliest)
        return replace(record, end=soonest if is_in_time(soonest) else None, outlasts_cutoff=True)

    def check(self, patient: Patient) -> None:
        units = {unit_spelling(e.unit): e.unit for e in patient.doses if e.unit and e.daily_amount}
        if len(units) > 1:
            raise EntryError(
                f"{patient.id} would have doses in {joined(units.values())}.",
                "Give them all in one unit, since nothing is converted.",
                field="unit",
            )
        for each in patient.doses:
            if (
                each.frequency == ONCE
                and each.end
                and (each.end.earliest - each.start.day).days > 7
            ):
                raise EntryError(
                    f"{patient.id} would have a single dose from {each.start} to {each.end}.",
                    "Mend its end, or say how often it was given.",
                    field="frequency",
                )

    def summary(self, record: Dose, protocol: Protocol) -> str:
        until = f"until {record.end}" if record.end else None
        return " ".join(filter(None, [record.amount, record.unit, record.frequency, until]))

    def is_news(self, stored: Dose, name: str, value: Any) -> bool:
        """Until dosing stops, each cut of the data has a later end for the same row."""
        if name == "end" and stored.end and value:
            return bool(value.day > stored.end.day)
        return name == "end" and stored.end is None

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        return *super().row_fields, _TREATMENT, _OCCURRED

    def merged(self, read: Sequence[ReadRow], undated: When) -> list[Said]:
        for number, values in read:
            if "start" not in values:
                raise EntryError(f"row {number} has a dose with no start.", "Fill it in.")
        return super().merged(read, undated)

    def one(self, read: Sequence[ReadRow], undated: When) -> Said:
        """Rows of one start are its parts, such as a morning's dose and an evening's."""
        if len(read) == 1:
            return super().one(read, undated)
        remedy = Remedy("To leave one out, give {}.", Input("where", "COLUMN=VALUE"))
        rest = ("unit", "frequency", "end")
        shared = {name: known(agreed(name, read, remedy)) for name in rest}
        total = sum((Decimal(values.get("amount", 0)) for _, values in read), Decimal())
        values = {name: value for name, value in shared.items() if value}
        values |= {"amount": number_text(total)} if any("amount" in e for _, e in read) else {}
        return Said(read[0][1]["start"], values, read[0][0])


DOSES = Doses()

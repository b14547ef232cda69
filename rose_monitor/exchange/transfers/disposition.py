"""Which of a patient's rows in DS is their randomization, end of treatment, withdrawal or death."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from rose_monitor.exchange.layout.selection import Selection
from rose_monitor.exchange.transfers.variables import Variables, by_row, iso_day

_BEFORE_TREATMENT = re.compile("SCREEN|RUN.?IN|BASELINE|ENROL")
_OF_TREATMENT = re.compile(r"TREAT|THERAP|DRUG|DOSING|MEDICATION|\bEOT\b")
_OF_THE_STUDY = re.compile(
    r"PARTICIPATION|FOLLOW|(STUDY|TRIAL)(?! (TREAT|THERAP|DRUG|MED))|\bEOS\b"
)
_OUT_OF_REACH = re.compile("LOST TO FOLLOW|CONSENT")
_BY_CHOICE = re.compile(
    "WITHDR[AE]W.*(SUBJECT|PATIENT|PARTICIPANT|PARENT)|(SUBJECT|PATIENT) WITHDR"
)


@dataclass(frozen=True)
class _Event:
    number: int
    term: str
    day: str
    is_disposition: bool
    is_before_treatment: bool
    is_of_treatment: bool
    is_of_the_study: bool
    """Where it is of neither, the file has one ending for both."""

    @classmethod
    def of(cls, number: int, row: Variables) -> "_Event":
        term, part = row["DSDECOD"] or row["DSTERM"], row["DSSCAT"]
        is_of_the_study = bool(_OF_THE_STUDY.search(part or row["EPOCH"]))
        is_early = _BEFORE_TREATMENT.search(f"{part} {row['EPOCH']}") is not None
        return cls(
            number,
            term,
            iso_day(row["DSSTDTC"]),
            is_disposition=row["DSCAT"] in ("DISPOSITION EVENT", "")
            and not re.search("RANDOMI[SZ]|CONSENT OBTAINED|SCREEN|^$", term),
            is_before_treatment=is_early,
            # Any other subcategory is the name of a drug.
            is_of_treatment=not (is_of_the_study or is_early)
            and bool(part or _OF_TREATMENT.search(row["EPOCH"])),
            is_of_the_study=is_of_the_study and not is_early,
        )


Choice = Callable[[list[_Event]], list[_Event]]


def randomization(events: list[_Event]) -> list[_Event]:
    return _first([each for each in events if re.fullmatch("RANDOMI[SZ](ED|ATION)", each.term)])


def end_of_treatment(events: list[_Event]) -> list[_Event]:
    """That of the last drug to end. Failing any, leaving the study ends the treatment."""
    endings = [each for each in events if each.is_disposition and not each.is_before_treatment]
    return _last([each for each in endings if each.is_of_treatment]) or _first(endings)


def withdrawal(events: list[_Event]) -> list[_Event]:
    """Leaving the study, other than by completing it or dying. Stopping the drug is not that."""

    def has_left(event: _Event) -> bool:
        if not event.is_disposition or re.match("COMPLETE|DEATH", event.term):
            return False
        is_by_choice = not event.is_of_treatment and _BY_CHOICE.search(event.term)
        return bool(event.is_of_the_study or is_by_choice or _OUT_OF_REACH.search(event.term))

    return _last(list(filter(has_left, events)))


def death(events: list[_Event]) -> list[_Event]:
    """A row for the treatment that it ended may bear the day of the last dose."""
    return _last([each for each in events if each.term == "DEATH"])


def keeping(choose: Choice) -> Callable[[Selection], None]:
    def sift(selection: Selection) -> None:
        names = "DSDECOD", "DSTERM", "DSCAT", "DSSCAT", "EPOCH", "DSSTDTC"
        variables, by_patient = by_row(selection, *names), defaultdict(list)
        for row in selection.rows:
            by_patient[row.cells["patient"]].append(_Event.of(row.number, variables[row.number]))
        chosen = {each.number for events in by_patient.values() for each in choose(events)}
        selection.rows = [row for row in selection.rows if row.number in chosen]

    return sift


def _first(events: list[_Event]) -> list[_Event]:
    return _at_one_end(events, 0)


def _last(events: list[_Event]) -> list[_Event]:
    return _at_one_end(events, -1)


def _at_one_end(events: list[_Event], end: int) -> list[_Event]:
    """Rows that cannot be put in order are all kept, to be refused if they disagree."""
    if events and all(each.day for each in events):
        return [sorted(events, key=lambda each: (each.day, each.term))[end]]
    return events

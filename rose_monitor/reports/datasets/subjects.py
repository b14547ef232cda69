"""ADSL, which has one row for each patient, and the columns that every dataset shares."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial

from rose_monitor.analysis.evidence.adverse_events import Events
from rose_monitor.analysis.evidence.deaths import SOON_DAYS, timing_of_death
from rose_monitor.analysis.evidence.measures import dropped_strata, value_of
from rose_monitor.analysis.looks.population import Member
from rose_monitor.exchange.export.datasets import Column, Dataset
from rose_monitor.patients.dosing import Exposure, exposure, start_of_treatment
from rose_monitor.patients.durations import days_to_response
from rose_monitor.patients.kinds.milestone import MilestoneKind
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.reports.views import ClosedView

ROLE = (
    "How the look counts the patient: analysed, awaited (the outcome is pending), excluded (not "
    "evaluable), later (left for a later look), backfill or expansion."
)
OUTCOME = "responder, non-responder, not-evaluable or pending."
TOXICITY = "Y or N for the protocol's toxicity. It is blank where that is not known."
KEYS = {
    "STUDYID": "The trial's ID.",
    "USUBJID": "The patient's ID.",
    "TRT01P": "The dose of the patient's arm.",
    "TRT01A": "The dose received. It is blank for a patient who was not treated.",
}


@dataclass(frozen=True)
class Subject:
    patient: Patient
    member: Member
    protocol: Protocol
    taken: Exposure | None
    cutoff: date

    @property
    def dose_received(self) -> str | None:
        labels = dict[str, str](self.protocol.arms.items())
        return labels.get(self.patient.dose_received)

    @property
    def keys(self) -> dict[str, object]:
        planned = self.protocol.arms.label(self.patient.arm)
        values = self.protocol.trial.id, self.patient.id, planned, self.dose_received
        return dict(zip(KEYS, values, strict=True))


def subjects_of(view: ClosedView) -> list[Subject]:
    protocol, patients = view.protocol, {each.number: each for each in view.patients}

    def taken(patient: Patient) -> Exposure | None:
        arm = next((each for each in protocol.arms if each == patient.dose_received), None)
        return exposure(patient, arm, protocol.dosing, view.result.cutoff) if arm else None

    return [
        Subject(
            patients[each.number], each, protocol, taken(patients[each.number]), view.result.cutoff
        )
        for each in view.result.members
    ]


def yes_no(value: bool | None) -> str | None:
    return None if value is None else "Y" if value else "N"


def flag(is_so: object) -> str | None:
    return "Y" if is_so else None


def date_meanings(stem: str, what: str) -> dict[str, str]:
    return {
        f"{stem}DT": f"The date of {what}. For a partial date, it is the day that stands for it.",
        f"{stem}DTC": "The same date as it was given, which may be only a year or a month.",
    }


def dated(stem: str, when: When | None) -> dict[str, object]:
    return {f"{stem}DT": when.stated_day, f"{stem}DTC": when.as_given} if when else {}


def typed(measure: Measure, value: str) -> object:
    return Decimal(value) if measure.kind == "number" else value


def adsl(view: ClosedView, subjects: list[Subject]) -> Dataset:
    columns = [*_populations(view), *_course(view), *_dosing()]
    taken = {each.name for each in columns}
    for each in _at_baseline(view):
        columns.append(each._replace(name=_free_name(each.name, taken)))
        taken.add(columns[-1].name)
    about = "One row for each patient who had enrolled by the cut-off, in order of enrollment."
    return Dataset.of("data/adsl.csv", about, columns, subjects)


def _populations(view: ClosedView) -> list[Column[Subject]]:
    places = {arm: place for place, arm in enumerate(view.protocol.arms, 1)}

    def key(name: str, subject: Subject) -> object:
        return subject.keys[name]

    return [
        *(Column(name, meaning, partial(key, name)) for name, meaning in KEYS.items()),
        Column(
            "TRT01PN", "The arm's place in order of dose, from 1.", lambda e: places[e.member.arm]
        ),
        Column("ARMCD", "The arm's name in the protocol.", lambda e: e.member.arm),
        Column("ARM", "Its dose as labelled at enrollment.", lambda e: view.doses[e.member.number]),
        Column("SITEID", "The site.", lambda e: e.patient.site),
        Column("ITTFL", "Y if randomized, or else N.", lambda e: yes_no(e.member.is_randomized)),
        Column("SAFFL", "Y if treated, or else N.", lambda e: yes_no(e.dose_received is not None)),
        Column("ROLE", ROLE, lambda e: e.member.role),
        Column("OUTCOME", OUTCOME, lambda e: e.member.outcome),
        Column("TOXFL", TOXICITY, lambda e: yes_no(e.member.toxicity)),
        Column("DCUTDT", "The cut-off.", lambda _: view.result.cutoff),
    ]


def _course(view: ClosedView) -> list[Column[Subject]]:
    events = Events(view.protocol, view.patients, view.result.cutoff)

    def day(kind: MilestoneKind) -> Callable[[Subject], When | None]:
        return lambda e: e.patient.day_of(kind)

    def cause(kind: MilestoneKind) -> Callable[[Subject], object]:
        return lambda e: (found := e.patient.milestone(kind)) and found.cause

    return [
        *_dates("ENRL", "enrollment", lambda e: e.patient.enrolled),
        *_dates(
            "TRTS",
            "the first dose or, if none is recorded, of a treated patient's enrollment",
            lambda e: e.patient.first_dose if e.dose_received else None,
        ),
        Column(
            "REFDT",
            "The day that labs, tumour sizes and repeated measures are timed from. It is TRTSDT, "
            "or the first day of dosing where no first dose is recorded.",
            lambda e: start_of_treatment(e.patient),
        ),
        *_dates("EOT", "the end of treatment", day("treatment-end")),
        Column("DCTREAS", "Why treatment ended.", cause("treatment-end")),
        *_dates("NCTXS", "the start of a new anticancer therapy", day("new-therapy")),
        Column("WDFL", "Y if the patient withdrew.", lambda e: flag(e.patient.withdrawal)),
        *_dates("WD", "withdrawal", lambda e: w.when if (w := e.patient.withdrawal) else None),
        Column("DCSREAS", "Why they withdrew.", lambda e: (w := e.patient.withdrawal) and w.reason),
        Column("DTHFL", "Y if the patient died.", lambda e: flag(e.patient.day_of("death"))),
        *_dates("DTH", "death", day("death")),
        Column("DTHCAUS", "The cause of death.", cause("death")),
        Column(
            "DTHPER",
            f"on treatment, soon after (within {SOON_DAYS} days of its end) or later.",
            lambda e: timing_of_death(e.patient) if e.dose_received else None,
        ),
        Column(
            "SAFENDT",
            "The last day at risk, for rates of adverse events.",
            lambda e: events.followed_until(e.patient) if e.dose_received else None,
        ),
        Column(
            "TTRD",
            "Days from enrollment to the first response, counting both.",
            lambda e: days_to_response(e.patient, e.protocol.endpoint),
        ),
    ]


def _dates(stem: str, what: str, when: Callable[[Subject], When | None]) -> list[Column[Subject]]:
    def value(name: str, subject: Subject) -> object:
        return dated(stem, when(subject)).get(name)

    meanings = date_meanings(stem, what).items()
    return [Column(name, meaning, partial(value, name)) for name, meaning in meanings]


def _dosing() -> list[Column[Subject]]:
    def of(value: Callable[[Exposure], object]) -> Callable[[Subject], object]:
        return lambda e: value(e.taken) if e.taken else None

    return [
        Column("TRTEDT", "The day of the last dose in adex.csv.", of(lambda e: e.last_dose)),
        Column(
            "TRTDURD",
            "Days from the first dose to the last, plus the planned days between two doses.",
            of(lambda e: e.days),
        ),
        Column(
            "RDI",
            "Relative dose intensity: the amount taken, as a share of that planned for TRTDURD.",
            of(lambda e: e.intensity),
        ),
        Column("NREDUC", "The number of dose reductions.", of(lambda e: len(e.reductions))),
        Column("NINTER", "The number of interruptions.", of(lambda e: len(e.interruptions))),
        Column(
            "DOSCHGDT",
            "The day of the first reduction or interruption.",
            of(lambda e: min((*e.reductions, *e.interruptions), default=None)),
        ),
    ]


def _at_baseline(view: ClosedView) -> Iterator[Column[Subject]]:
    def true_level(name: str, subject: Subject) -> object:
        return subject.patient.true_strata.get(name)

    def level_as_randomized(name: str, subject: Subject) -> object:
        return subject.patient.strata_as_randomized.get(name)

    def measured(measure: Measure, subject: Subject) -> object:
        found = value_of(measure, subject.patient, view.edition)
        return typed(measure, found.value) if found else None

    for each in view.protocol.measures:
        if each.role == "baseline":
            yield Column(each.id, f"Baseline measure: {each.label}", partial(measured, each))
    for name in (*view.protocol.strata, *dropped_strata(view.protocol, view.patients)):
        yield Column(name, f"Stratum: {name}", partial(true_level, name))
        yield Column(
            f"{name}_R", f"Stratum as randomized: {name}", partial(level_as_randomized, name)
        )


def _free_name(wanted: str, taken: set[str]) -> str:
    """A name that R and SAS accept, and that no other column has."""
    name = re.sub("[^A-Z0-9]+", "_", wanted.upper()).strip("_")[:28]
    name = name if name[:1].isalpha() else f"X{name}"
    numbered = (f"{name}_{number}" for number in range(2, len(taken) + 3))
    return next(each for each in (name, *numbered) if each not in taken)

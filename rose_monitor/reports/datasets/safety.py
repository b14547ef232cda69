"""Adverse events, dosing and laboratory results."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from rose_monitor.analysis.evidence.adverse_events import PERSISTENT_DAYS, Events
from rose_monitor.exchange.export.datasets import Dataset
from rose_monitor.exchange.export.writing import Record
from rose_monitor.patients import laboratory
from rose_monitor.patients.adverse import emergent, late_events, meets
from rose_monitor.patients.dosing import administered
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.kinds.lab import LabResult
from rose_monitor.protocol.model import EventRule
from rose_monitor.reports.datasets.subjects import KEYS, Subject, date_meanings, dated, flag, yes_no
from rose_monitor.reports.views import ClosedView
from rose_monitor.user_text import folded

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def adae(view: ClosedView, subjects: list[Subject]) -> Dataset:
    meanings = KEYS | {
        "AESEQ": "The event's number among the patient's.",
        "AETERM": "The term as it was recorded.",
        "AEDECOD": "The term in one spelling, whatever its case or spacing. Nothing is recoded.",
        "AEBODSYS": "The organ class. A term that was coded in several has its commonest.",
        **date_meanings("AST", "onset"),
        **date_meanings("AEN", "its end"),
        "ATOXGR": "Its worst grade by the cut-off, from 1 to 5.",
        "AEITOXGR": "The grade at which it began, where that was recorded apart.",
        "AEGRADES": "Each grade that it had, in order, where that changed.",
        "AESER": "Y or N for whether it was serious.",
        "AEREL": "Y or N for whether it was related to treatment. A blank counts as related.",
        "AEACN": "none, or each of interrupted, reduced and discontinued that it led to.",
        "AEOUT": "Its outcome.",
        "TRTEMFL": "Y if it is treatment-emergent. Only these are counted.",
        "LATEFL": "Y if it began after the protocol's follow-up for safety.",
        "PERSFL": f"Y if it stayed below grade 3 and lasted at least {PERSISTENT_DAYS} days.",
        "TOXFL": "Y if it meets the protocol's rule for toxicity.",
        "AESI": "The IDs of the events of special interest that it counts as, with spaces between.",
    }
    events = Events(view.protocol, view.patients, view.result.cutoff)
    # The spelling that the reports use comes last, and so prevails.
    recorded = {event.term for each in view.patients for event in each.adverse_events}
    terms = *sorted(recorded, reverse=True), *sorted({e.term for e in events.every}, reverse=True)
    spelled = {folded(each): each for each in terms}
    rows = [
        {
            **subject.keys,
            "AESEQ": each.number,
            "AETERM": each.term,
            "AEDECOD": spelled[folded(each.term)],
            "AEBODSYS": events.organ_classes.get(folded(each.term), each.body_system),
            **dated("AST", each.onset),
            **dated("AEN", each.end),
            "ATOXGR": each.grade or None,
            "AEITOXGR": each.initial_grade,
            "AEGRADES": "; ".join(map(str, each.gradings)),
            "AESER": yes_no(each.serious),
            "AEREL": yes_no(each.related),
            "AEACN": each.action,
            "AEOUT": each.outcome,
            **_how_it_counts(each, subject, events),
        }
        for subject in subjects
        for each in subject.patient.adverse_events
    ]
    return Dataset("data/adae.csv", "One row for each adverse event.", meanings, rows)


def _how_it_counts(event: AdverseEvent, subject: Subject, events: Events) -> Record:
    patient, protocol = subject.patient, subject.protocol
    if event not in emergent(patient, protocol):
        return {"LATEFL": flag(event in late_events(patient, protocol.safety.follow_days))}

    def is_under(rule: EventRule | None) -> bool:
        return rule is not None and meets(rule, event, patient.first_dose)

    return {
        "TRTEMFL": "Y",
        "PERSFL": flag(events.persists(patient, event)),
        "TOXFL": flag(is_under(protocol.event_rule)),
        "AESI": " ".join(each.plan.id for each in protocol.watches if is_under(each.plan.events)),
    }


def adex(view: ClosedView, subjects: list[Subject]) -> Dataset:
    meanings = KEYS | {
        **date_meanings("EXST", "its start"),
        **date_meanings("EXEN", "its end"),
        "EXDOSE": "The amount, as it was recorded.",
        "EXDOSU": "Its unit. A blank is the protocol's.",
        "EXDOSFRQ": "Its frequency. A blank is the protocol's.",
        "ASTDT": "The first day on which it counts as given. It is blank for an amount of zero.",
        "AENDT": "The last such day by the cut-off.",
        "NDAYS": "The number of such days, which are evenly spaced.",
        "AVAL": "The amount on each of them.",
    }
    rows = [row for each in subjects for row in _doses(each, view.result.cutoff)]
    about = "One row for each administration, or for each stretch at one amount."
    return Dataset("data/adex.csv", about, meanings, rows)


def _doses(subject: Subject, cutoff: date) -> Iterator[Record]:
    runs = iter(administered(subject.patient, subject.protocol.dosing, cutoff)[1])
    for each in sorted(subject.patient.doses, key=lambda each: each.start.day):
        row = subject.keys | dated("EXST", each.start) | dated("EXEN", each.end)
        row |= {"EXDOSE": each.amount, "EXDOSU": each.unit, "EXDOSFRQ": each.frequency}
        if each.daily_amount:
            amount, days = next(runs)
            first, last = date.fromordinal(days[0]), date.fromordinal(days[-1])
            row |= {"ASTDT": first, "AENDT": last, "NDAYS": len(days), "AVAL": amount}
        yield row


def adlb(subjects: list[Subject]) -> Dataset:
    meanings = KEYS | {
        "PARAM": "The test, as it was recorded.",
        "AVALU": "Its unit.",
        "PARAMCD": "The test and unit as they are compared, for a baseline or a counted result.",
        "PARCAT1": "transaminase or bilirubin, for those liver tests.",
        **date_meanings("A", "the sample"),
        "AVAL": "The result, if it is a number.",
        "AVALC": "The result, if it is a bound such as <5, or a word.",
        "ANRLO": "The lower limit of normal.",
        "ANRHI": "The upper limit of normal.",
        "ANRIND": "below, normal or above.",
        "R2ANRHI": "The least that the result can be, as a multiple of the upper limit.",
        "ATOXGR": "Its grade, as it was recorded.",
        "ABLFL": "Y for the last result on or before REFDT, where a later one counts.",
        "ANL01FL": "Y for a result that counts: after REFDT, and within the follow-up for safety.",
    }
    about = (
        "One row for each lab result that the look kept: each baseline, the first later result "
        "with each grade and place against the range, each new peak of a liver test, and the "
        "patient's last. The others change no figure, and are in the audit trail."
    )
    return Dataset("data/adlb.csv", about, meanings, [e for each in subjects for e in _labs(each)])


def _labs(subject: Subject) -> Iterator[Record]:
    liver = dict.fromkeys(laboratory.TRANSAMINASES, "transaminase")
    liver |= dict.fromkeys(laboratory.BILIRUBIN, "bilirubin")
    uses: dict[LabResult, Record] = {}
    courses = laboratory.courses(subject.patient, subject.protocol.safety.follow_days)
    for (test, unit), course in courses.items():
        which = {"PARAMCD": f"{test} {unit}".strip(), "PARCAT1": liver.get(test)}
        uses |= dict.fromkeys(course.counted, which | {"ANL01FL": "Y"})
        if course.baseline:
            uses[course.baseline] = which | {"ABLFL": "Y"}
    for each in subject.patient.labs:
        times = laboratory.times_upper_limit(each)
        yield {
            **subject.keys,
            "PARAM": each.test,
            "AVALU": each.unit,
            **dated("A", each.when),
            **(
                {"AVAL": Decimal(each.result)}
                if NUMBER.fullmatch(each.result)
                else {"AVALC": each.result}
            ),
            "ANRLO": each.lower_limit and Decimal(each.lower_limit),
            "ANRHI": each.upper_limit and Decimal(each.upper_limit),
            "ANRIND": laboratory.against_range(each),
            "R2ANRHI": None if times is None else float(times),
            "ATOXGR": each.grade,
            **uses.get(each, {}),
        }

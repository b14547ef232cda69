"""Responses, times to events, tumour sizes and the protocol's measures."""

from collections.abc import Iterator
from decimal import Decimal

from rose_monitor.analysis.evidence.measures import value_of
from rose_monitor.analysis.evidence.other_reader import by_other_reader
from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.analysis.looks.population import Member, population
from rose_monitor.exchange.export.datasets import Dataset
from rose_monitor.exchange.export.writing import Record
from rose_monitor.patients import tumours
from rose_monitor.patients.dosing import start_of_treatment
from rose_monitor.patients.durations import duration_of_response, overall_survival, progression_free
from rose_monitor.patients.kinds.readers import INVESTIGATOR
from rose_monitor.patients.outcome import counted, first_response
from rose_monitor.reports.datasets.subjects import (
    KEYS,
    Subject,
    date_meanings,
    dated,
    flag,
    typed,
    yes_no,
)
from rose_monitor.reports.views import ClosedView
from rose_monitor.user_text import folded

READER = "Who read the scan: investigator or central."


def adrs(view: ClosedView, subjects: list[Subject]) -> Dataset:
    meanings = KEYS | {
        "PARAMCD": "OVR is an assessment of response, and TOX one of toxicity. BOR is the best "
        "overall response, after any confirmation. RSP is whether an analysed patient responded, "
        "and nobody else has one. BOR2 and RSP2 are those two by the reader whom the rule does not "
        "use.",
        "AVALC": "The category. For RSP and RSP2, it is Y or N.",
        **date_meanings("A", "the assessment"),
        "RSEVAL": READER,
        "CONFFL": "Y if the response was entered as one that is already confirmed.",
        "ANL01FL": "Y for an OVR that counts: the rule's reader's, up to the first progression or "
        "new therapy.",
    }
    others = _by_the_other_reader(view)
    rows = (
        {**each.keys, **row}
        for each in subjects
        for row in (
            *_assessments(each),
            *_outcome(each.member, ""),
            *_outcome(others.get(each.member.number), "2"),
        )
    )
    about = "One row for each assessment, and for each outcome that is derived from them."
    return Dataset("data/adrs.csv", about, meanings, [*rows])


def _by_the_other_reader(view: ClosedView) -> dict[int, Member]:
    result, other = view.result, by_other_reader(view.protocol)
    if not (other and result.evidence and result.evidence.other_reader):
        return {}
    interim = result.interim if isinstance(result, Analysis) else None
    return {e.number: e for e in population(other, view.patients, interim, result.cutoff).members}


def _assessments(subject: Subject) -> Iterator[Record]:
    counting = {each.number for each in counted(subject.patient, subject.protocol.endpoint)}
    for each in sorted(subject.patient.assessments, key=lambda e: (e.when.day, e.number)):
        is_response = each.kind != "toxicity"
        yield {
            "PARAMCD": "OVR" if is_response else "TOX",
            "AVALC": each.value,
            **dated("A", each.when),
            "RSEVAL": each.reader if is_response else None,
            "CONFFL": flag(each.confirmed),
            "ANL01FL": flag(is_response and each.number in counting),
        }


def _outcome(member: Member | None, suffix: str) -> Iterator[Record]:
    if member and member.best_response:
        yield {"PARAMCD": f"BOR{suffix}", "AVALC": member.best_response}
    if member and member.role == "analysed":
        yield {"PARAMCD": f"RSP{suffix}", "AVALC": yes_no(member.outcome == "responder")}


def adtte(subjects: list[Subject]) -> Dataset:
    meanings = KEYS | {
        "PARAMCD": "PFS is progression-free survival, DOR a responder's duration of response, and "
        "OS overall survival.",
        "STARTDT": "The day of enrollment or, for DOR, of the first response.",
        "AVAL": "Days to the event or to censoring, counting both the first and the last.",
        "CNSR": "0 for an event, and 1 where the time is censored.",
    }
    about = "One row for each randomized patient and time, unless a date that it needs is missing."
    rows = (row for each in subjects if each.member.is_randomized for row in _times(each))
    return Dataset("data/adtte.csv", about, meanings, [*rows])


def _times(subject: Subject) -> Iterator[Record]:
    patient, endpoint = subject.patient, subject.protocol.endpoint
    times = [
        ("PFS", patient.enrolled, progression_free(patient, endpoint)),
        ("OS", patient.enrolled, overall_survival(patient, subject.cutoff)),
    ]
    if subject.member.outcome == "responder" and (first := first_response(patient, endpoint)):
        times.append(("DOR", first.when, duration_of_response(patient, endpoint)))
    for name, start, found in times:
        if found:
            values = {"STARTDT": start.day, "AVAL": found.days, "CNSR": int(not found.is_event)}
            yield {**subject.keys, "PARAMCD": name, **values}


def adtr(subjects: list[Subject]) -> Dataset:
    meanings = KEYS | {
        "PARAMCD": "SIZE is a size as it was recorded. SUMDIAM is the sum of the target lesions at "
        "a visit, by the rule's reader, where every one of them was measured.",
        **date_meanings("A", "the scan"),
        "AVAL": "Millimetres. It is blank for a target lesion that was not measured.",
        "TREVAL": READER,
        "VISIT": "The visit, as it was named.",
        "TRLNKID": "The lesion, or the sum where a sum was recorded.",
        "AXIS": "What was measured: the diameter that RECIST sums, the longest, or the short axis.",
        "TUSTRESC": "The lesion's role, such as target.",
        "TULOC": "Where the lesion is.",
        "ABLFL": "Y for the baseline sum, which is the last on or before REFDT.",
        "PCHG": "A later sum's change from baseline, in percent, up to the first progression or "
        "new therapy.",
    }
    rows = ({**each.keys, **row} for each in subjects for row in (*_sizes(each), *_sums(each)))
    about = "One row for each tumour size, and for each sum that is derived from them."
    return Dataset("data/adtr.csv", about, meanings, [*rows])


def _sizes(subject: Subject) -> Iterator[Record]:
    lesions = {(each.reader, folded(each.lesion)): each for each in subject.patient.lesions}
    for each in subject.patient.tumour_sizes:
        lesion = lesions.get((each.reader, folded(each.lesion)))
        yield {
            "PARAMCD": "SIZE",
            **dated("A", each.when),
            "AVAL": each.size and Decimal(each.size),
            "TREVAL": each.reader,
            "VISIT": each.visit,
            "TRLNKID": each.lesion,
            "AXIS": each.axis,
            "TUSTRESC": lesion and lesion.role,
            "TULOC": lesion and lesion.location,
        }


def _sums(subject: Subject) -> Iterator[Record]:
    patient, endpoint = subject.patient, subject.protocol.endpoint
    sums, changes = tumours.sums(patient, endpoint), tumours.changes(patient, endpoint)
    start = start_of_treatment(patient)
    for each in sums:
        yield {
            "PARAMCD": "SUMDIAM",
            "ADT": each.day,
            "AVAL": each.millimetres,
            "TREVAL": endpoint.reader or INVESTIGATOR,
            "ABLFL": flag(start and each is tumours.baseline(sums, start)),
            "PCHG": float(100 * changes[each.day]) if each.day in changes else None,
        }


def adqs(view: ClosedView, subjects: list[Subject]) -> Dataset:
    meanings = KEYS | {
        "PARAMCD": "The measure's ID in the protocol.",
        "PARAM": "Its label.",
        "PARCAT1": "Its role: baseline, tolerability, exposure or other. Tolerability and exposure "
        "are summarised by the dose received, and the rest by arm among the randomized.",
        **date_meanings("A", "the value"),
        "AVALC": "The value, unless it is a number.",
        "AVAL": "The value, if it is a number.",
        "BASEFL": "Y for a value that is marked as of the baseline, with no date.",
        "ANL01FL": "Y for the one value that the patient is summarised by.",
    }
    rows = [
        {
            **subject.keys,
            "PARAMCD": measure.id,
            "PARAM": measure.label,
            "PARCAT1": measure.role,
            **dated("A", each.when),
            "AVAL" if measure.kind == "number" else "AVALC": typed(measure, each.value),
            "BASEFL": flag(each.is_timeless),
            "ANL01FL": flag(each is value_of(measure, subject.patient, view.edition)),
        }
        for subject in subjects
        for measure in view.protocol.measures
        for each in subject.patient.measurements
        if each.measure == measure.id
    ]
    about = "One row for each value of the protocol's measures, such as exposure or a score."
    return Dataset("data/adqs.csv", about, meanings, rows)

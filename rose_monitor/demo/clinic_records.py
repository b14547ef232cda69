"""What a made-up patient's course leaves in the clinic's records: doses, labs, sizes and reads."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from random import Random

from rose_monitor.patients.kinds.assessment import Assessed, Assessment
from rose_monitor.patients.kinds.dose import Dose
from rose_monitor.patients.kinds.lab import LabResult
from rose_monitor.patients.kinds.readers import INVESTIGATOR
from rose_monitor.patients.kinds.tumour import TumourSize
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import kind_read_by
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, is_progression, is_stable

Panel = Mapping[str, tuple[str, float, float]]
"""By test, its unit and its reference range."""
PANEL: Panel = {"ALT": ("U/L", 7, 45), "BILI": ("umol/L", 3, 21), "NEUT": ("10^9/L", 2, 7.5)}
LAB_DAYS, DAYS_HELD, SHARE_READ_ALIKE = (0, 14, 42), 7, 0.8
RAISED_ALT = "Alanine aminotransferase increased"
TIMES_THE_LIMIT = {1: (1.2, 2.9), 2: (3.1, 5), 3: (5.1, 12), 4: (20.1, 25)}
"""The ALT of each grade of that event."""
SIZES = {"CR": (0.0, 0.0), "PR": (0.35, 0.68), "SD": (0.78, 1.12), "PD": (1.22, 1.5)}
"""As a share of the baseline or, for a progression, of the last size."""


def with_clinic_records(
    protocol: Protocol, patient: Patient, ended: date, chance: Random
) -> Patient:
    """Each kind that the protocol can use. `ended` is the last day of treatment."""
    visits = {patient.first_dose.day + timedelta(each) for each in LAB_DAYS}
    visits |= {each.onset.day for each in patient.adverse_events if each.term == RAISED_ALT}
    days = sorted(each for each in visits if each <= ended)
    return replace(
        patient,
        doses=tuple(_doses(protocol, patient, ended)),
        labs=tuple(lab_results(patient, PANEL, days, chance)),
        tumour_sizes=tuple(_sizes(protocol, patient, chance)),
        assessments=(*patient.assessments, *_other_reads(protocol, patient, chance)),
    )


def _doses(protocol: Protocol, patient: Patient, ended: date) -> Iterator[Dose]:
    """The dose is held or halved where an event led to that."""
    if not (plan := protocol.dosing):
        return
    start, amount, every = patient.first_dose.day, plan.amounts[patient.arm], plan.every_days
    periods = []
    for event in patient.adverse_events:
        if event.action not in ("interrupted", "reduced") or event.onset.day < start:
            continue
        last = start + timedelta((event.onset.day - start).days // every * every)
        held = (DAYS_HELD + plan.grace_days) * (event.action == "interrupted")
        if (resumed := last + timedelta(every + held)) <= ended:
            periods.append((start, last, amount))
            start, amount = resumed, amount if held else amount / 2
    for number, (first, last, given) in enumerate([*periods, (start, ended, amount)], 1):
        yield Dose(number, When(first, True), f"{given:f}", plan.unit, end=When(last, True))


def lab_results(
    patient: Patient, panel: Panel, days: Iterable[date], chance: Random
) -> Iterator[LabResult]:
    """The made-up drug raises the transaminases, most of all on the day of such an event."""
    raised = {e.onset.day: e.grade for e in patient.adverse_events if e.term == RAISED_ALT}
    number = 0
    for day in days:
        for test, (unit, least, most) in panel.items():
            value, is_treated = chance.uniform(least, most), day > patient.first_dose.day
            if test in ("ALT", "AST") and day in raised:
                value = most * chance.uniform(*TIMES_THE_LIMIT[raised[day]])
            elif is_treated:
                value *= chance.lognormvariate(0.25 * (test in ("ALT", "AST")), 0.15)
            number += 1
            yield LabResult(
                number, test, When(day, True), f"{value:.1f}", unit, f"{least}", f"{most}"
            )


def _sizes(protocol: Protocol, patient: Patient, chance: Random) -> Iterator[TumourSize]:
    """Only where the responses are RECIST's, which the sizes then agree with."""
    endpoint = protocol.endpoint
    if "PR" not in endpoint.responses:
        return
    reader, baseline, share = endpoint.reader or INVESTIGATOR, chance.randint(30, 140), 1.0
    yield TumourSize(1, patient.enrolled, str(baseline), reader=reader)
    for number, scan in enumerate(patient.assessed(kind_read_by(endpoint)), 2):
        drawn = chance.uniform(*SIZES.get(scan.value, SIZES["SD"]))
        if is_progression(scan.value, endpoint):
            share = max(share, 0.15) * drawn
        else:  # It does not grow on the way, as that would be a progression.
            share = drawn if number == 2 else min(share, drawn)
        yield TumourSize(number, scan.when, str(round(baseline * share)), reader=reader)


def _other_reads(protocol: Protocol, patient: Patient, chance: Random) -> Iterator[Assessment]:
    endpoint = protocol.endpoint
    if not endpoint.reader:
        return
    kind: Assessed = "central_response" if endpoint.reader == INVESTIGATOR else "response"
    stable = next((each for each in endpoint.non_responses if is_stable(each, endpoint)), NO)
    agrees = chance.random() < SHARE_READ_ALIKE
    scans = patient.assessed(kind_read_by(endpoint))
    for number, scan in enumerate(scans, len(patient.assessments) + 1):
        is_same = agrees or is_progression(scan.value, endpoint)
        yield Assessment(number, kind, scan.value if is_same else stable, scan.when)

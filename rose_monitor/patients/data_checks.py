"""Records that can each be true, and yet disagree or are missing, so that a site should be asked.

A site reads the question, so no check uses what a central read found. Questions are also listed
for many patients together, so they name no response, size or amount.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from rose_monitor.grammar import joined
from rose_monitor.patients.dosing import DAY, Exposure, exposure, start_of_treatment
from rose_monitor.patients.kinds.adverse_events.record import DOSE_CHANGES, AdverseEvent
from rose_monitor.patients.kinds.assessment import Assessment
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import counted, is_on_study, reads
from rose_monitor.patients.site_view import with_one_reader, without_central_reads
from rose_monitor.patients.tasks import USUAL_INTERVAL, awaited
from rose_monitor.patients.tumours import TumourSum, baseline, is_node, sums
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import is_progression

Check = Literal["serious-event", "late-dose", "dose-change", "response", "overdue-scan"]
"""The gravest first. Queries store these names, so never rename one."""

LEEWAY = timedelta(weeks=4)
"""How far from an event the dose change that it led to may be."""
SAME_VISIT = timedelta(weeks=1)
RESPONSE_SHARE, PROGRESSION_SHARE, PROGRESSION_MM = Decimal("0.7"), Decimal("1.2"), 5
NORMAL_NODE_MM, MOST_TARGETS = 10, 5
"""These five are RECIST 1.1's (Eisenhauer and others, 2009, sections 4.2 and 4.3.1)."""


@dataclass(frozen=True)
class Doubt:
    check: Check
    about: str
    """Tells it from the patient's other doubts. It stays the same from one cut to the next."""
    question: str
    figures: str | None = None
    """What it rests on, where the question cannot say. Closed."""
    since: date | None = None
    """Until this day it is too early to ask."""

    @property
    def reference(self) -> str:
        return f"{self.check} {self.about}"


def doubts(patient: Patient, protocol: Protocol) -> Iterator[Doubt]:
    """They do not depend on the day, so they hold until the record or the protocol changes."""
    is_only_read_centrally = patient.assessed("central_response") and not patient.assessed(
        "response"
    )
    patient, endpoint = without_central_reads(patient), with_one_reader(protocol).endpoint
    dosing = _dosing(patient, protocol)
    yield from _serious_events(patient)
    yield from _late_doses(patient, dosing)
    yield from _dose_changes(patient, dosing) if dosing else ()
    yield from _responses(patient, endpoint)
    yield from () if is_only_read_centrally else _overdue_scans(patient, endpoint, dosing)


def _dosing(patient: Patient, protocol: Protocol) -> Exposure | None:
    """As if dosing that has no end went on. None unless it is known how often a dose is given."""
    if not (patient.doses and (protocol.dosing or all(e.frequency for e in patient.doses))):
        return None
    plan = protocol.dosing and replace(protocol.dosing, grace_days=0)  # A short hold is a hold.
    horizon = max(each.latest for each in patient.times()) + timedelta(days=365)
    return exposure(patient, patient.arm, plan, horizon)


def _about(event: AdverseEvent) -> str:
    return f"{event.onset.as_given or 'undated'} {event.term}"


def _serious_events(patient: Patient) -> Iterator[Doubt]:
    for event in patient.adverse_events:
        if event.serious and not (event.outcome or event.is_fatal):
            yield Doubt(
                "serious-event",
                _about(event),
                f"The serious event “{event.term}” ({event.onset}) has no outcome. "
                "Please record it, even if the event is ongoing.",
            )


def _late_doses(patient: Patient, dosing: Exposure | None) -> Iterator[Doubt]:
    end = patient.day_of("treatment-end")
    # A row may end with its cycle, some days after its last administration.
    if not (end and end.stated) or (dosing and dosing.last_dose <= end.latest):
        return
    given = [each.end or each.start for each in patient.doses if each.daily_amount]
    if late := [each for each in given if each.stated and each.earliest > end.latest]:
        yield Doubt(
            "late-dose",
            str(end),
            f"Treatment ended on {end}, but dosing is recorded up to "
            f"{max(late, key=lambda each: each.day)}. Please check both dates.",
        )


def _dose_changes(patient: Patient, dosing: Exposure) -> Iterator[Doubt]:
    """Dosing that stops soon enough shows any change, since the next dose may be yet to come."""
    changes = {"reduced": dosing.reductions, "interrupted": dosing.interruptions}
    has_stopped = patient.day_of("treatment-end") or not is_on_study(patient)
    for event in patient.adverse_events:
        settled = (event.end or event.onset).latest + LEEWAY
        if not event.onset.stated or dosing.last_dose <= settled:
            continue
        earliest = event.onset.earliest - LEEWAY
        shown = {name for name, days in changes.items() if any(day >= earliest for day in days)}
        if has_stopped and not event.end:
            shown |= {"interrupted", "discontinued"}
        if missing := [e for e in event.actions if e in DOSE_CHANGES and e not in shown]:
            yield Doubt(
                "dose-change",
                _about(event),
                f"The dose is said to have been {joined(missing)} for “{event.term}” "
                f"({event.onset}), but the dosing does not show that. Please check both.",
                since=settled + DAY,
            )


def _responses(patient: Patient, endpoint: Endpoint) -> Iterator[Doubt]:
    if not (patient.tumour_sizes and (start := start_of_treatment(patient))):
        return
    found = sums(patient, endpoint)
    if not ((first := baseline(found, start)) and first.millimetres):
        return
    later = [each for each in found if each.day > start]
    for read in counted(patient, endpoint):
        if not (scan := _scan_of(read, later)):
            continue
        earlier = [each.millimetres for each in (first, *later[: later.index(scan)])]
        if why := _at_odds(read.value, scan.millimetres, earlier, _most_nodes(patient)):
            yield Doubt(
                "response",
                str(read.when),
                f"The overall response on {read.when} does not seem to follow from the target "
                "lesions' sizes, by RECIST 1.1. Please check both.",
                f"{read.value}, but the sum of {scan.millimetres} mm {why}.",
            )


def _scan_of(read: Assessment, scans: Sequence[TumourSum]) -> TumourSum | None:
    if read.when.partial or not read.when.stated:
        return None
    near = (each for each in scans if abs(each.day - read.when.day) <= SAME_VISIT)
    return min(near, key=lambda each: abs(each.day - read.when.day), default=None)


def _most_nodes(patient: Patient) -> int:
    """How many of the target lesions could be lymph nodes."""
    targets = [each for each in patient.lesions if each.role == "target"]
    return sum(is_node(e) or not e.location for e in targets) if targets else MOST_TARGETS


def _at_odds(response: str, now: Decimal, earlier: Sequence[Decimal], nodes: int) -> str | None:
    """Only what no other lesion could explain. `earlier` begins with the baseline.

    A new or non-target lesion can make any sum PD, and hold a CR back to PR.
    """
    response, first, nadir = response.upper(), earlier[0], min(earlier)
    if response not in ("CR", "PR", "SD"):
        return None
    if now >= max(nadir * PROGRESSION_SHARE, nadir + PROGRESSION_MM):
        return f"is at least 20% and 5 mm above the smallest before it, {nadir} mm"
    change = f"is {now / first - 1:+.1%} from the baseline's {first} mm"
    if response == "SD":
        return change if now <= first * RESPONSE_SHARE else None
    if min(now, nadir) > first * RESPONSE_SHARE:  # A response lasts until progression.
        return change
    if response == "CR" and now and now >= nodes * NORMAL_NODE_MM:
        return "is more than normal lymph nodes could account for"
    return None


def _overdue_scans(
    patient: Patient, endpoint: Endpoint, dosing: Exposure | None
) -> Iterator[Doubt]:
    if due := _next_scan(patient, endpoint, dosing):
        yield Doubt(
            "overdue-scan",
            str(due),
            f"A tumour assessment was due by {due}, and is not recorded. "
            "Please enter it, or record that the patient has left the trial.",
            since=due + DAY,
        )


def _next_scan(patient: Patient, endpoint: Endpoint, dosing: Exposure | None) -> date | None:
    """Once an outcome is known, scans are expected only while dosing goes on."""
    task, assessed = awaited(patient, endpoint), reads(patient, endpoint)
    if task and not task.is_confirmation:
        return task.due
    scans = [e.when.latest for e in assessed] + [e.when.latest for e in patient.tumour_sizes]
    due = max(scans, default=patient.enrolled.day) + USUAL_INTERVAL
    # A lone assessment may be a best response, from a trial that does not enter each scan.
    is_followed = len(scans) > 1 and not any(is_progression(e.value, endpoint) for e in assessed)
    is_dosed = dosing and dosing.last_dose > due and is_on_study(patient)
    return due if task or (is_followed and is_dosed) else None

"""The sum of a patient's target lesions over time, and its best change."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from rose_monitor.patients.dosing import start_of_treatment
from rose_monitor.patients.kinds.readers import INVESTIGATOR
from rose_monitor.patients.kinds.tumour import SUM, Lesion, TumourSize
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import reads
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import is_progression
from rose_monitor.user_text import folded

_NODE = re.compile(r"lymph|\bnod(es?|al)\b", re.IGNORECASE)
Scan = Mapping[tuple[str, str], TumourSize]
"""One visit's sizes, by lesion and axis."""


@dataclass(frozen=True)
class TumourSum:
    day: date
    """The first of its visit."""
    millimetres: Decimal


def sums(patient: Patient, endpoint: Endpoint) -> list[TumourSum]:
    """By the endpoint's reader, in order, and only those with every target lesion measured."""
    reader = endpoint.reader or INVESTIGATOR
    sizes = [each for each in patient.tumour_sizes if each.reader == reader and each.when.stated]
    lesions = [each for each in patient.lesions if each.reader == reader]
    scans = list(_scans(sizes))
    targets = _targets(lesions, scans, start_of_treatment(patient))
    nodes = {folded(each.lesion) for each in lesions if is_node(each)}
    return [
        TumourSum(_day(scan), total)
        for scan in scans
        if (total := _total(scan, targets, nodes)) is not None
    ]


def changes(patient: Patient, endpoint: Endpoint) -> dict[date, Decimal]:
    """As shares of the baseline, in order, up to the first progression or new therapy."""
    if not (patient.tumour_sizes and (start := start_of_treatment(patient))):
        return {}
    progressions = (e.when for e in reads(patient, endpoint) if is_progression(e.value, endpoint))
    ends = [when.day for when in (*progressions, patient.day_of("new-therapy")) if when]
    found, end = sums(patient, endpoint), min(ends, default=date.max)
    if not ((first := baseline(found, start)) and first.millimetres):
        return {}
    return {e.day: e.millimetres / first.millimetres - 1 for e in found if start < e.day <= end}


def best_change(patient: Patient, endpoint: Endpoint) -> Decimal | None:
    return min(changes(patient, endpoint).values(), default=None)


def baseline(found: Sequence[TumourSum], first_dose: date) -> TumourSum | None:
    return next((each for each in reversed(found) if each.day <= first_dose), None)


def is_node(lesion: Lesion) -> bool:
    return bool(_NODE.search(lesion.location or ""))


def _scans(sizes: Sequence[TumourSize]) -> Iterator[Scan]:
    """A visit can take several days, so long as it measures nothing twice."""
    by_day: dict[date, dict[tuple[str, str], TumourSize]] = {}
    for each in sorted(sizes, key=lambda each: each.when.day):
        by_day.setdefault(each.when.day, {})[folded(each.lesion), each.axis] = each
    scan: Scan = {}
    for day in by_day.values():
        visits = {each.visit for each in (*scan.values(), *day.values())}
        if scan and (len(visits) > 1 or None in visits or scan.keys() & day.keys()):
            yield scan
            scan = {}
        scan = {**scan, **day}
    if scan:
        yield scan


def _day(scan: Scan) -> date:
    return min(each.when.day for each in scan.values())


def _targets(lesions: Sequence[Lesion], scans: Sequence[Scan], start: date | None) -> set[str]:
    """Those said to be or, where none is, those that were scanned before treatment."""
    if targets := {folded(each.lesion) for each in lesions if each.role == "target"}:
        return targets
    others = {SUM, *(folded(each.lesion) for each in lesions)}
    early = (scan for scan in scans if start and _day(scan) <= start)
    return {lesion for scan in early for lesion, _ in scan} - others


def _total(scan: Scan, targets: Collection[str], nodes: Collection[str]) -> Decimal | None:
    def size(lesion: str, axis: str) -> Decimal | None:
        found = scan.get((lesion, axis))
        return Decimal(found.size) if found and found.size else None

    def diameter(lesion: str) -> Decimal | None:
        given = size(lesion, "diameter")
        return size(lesion, "short" if lesion in nodes else "longest") if given is None else given

    stated, diameters = size(SUM, "diameter"), list(map(diameter, targets))
    has_lesions = any(lesion != SUM for lesion, _ in scan)
    if not has_lesions or not diameters:
        return stated
    if None in diameters:
        return None
    return sum(filter(None, diameters), Decimal()) if stated is None else stated

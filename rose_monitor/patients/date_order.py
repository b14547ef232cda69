"""Dates that cannot all be true, for every kind of record."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import combinations

from rose_monitor.errors import EntryError
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.declaration import Bound
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol

LONGEST_SCREENING = timedelta(days=365)


def check_order(protocol: Protocol, old: Patient | None, new: Patient) -> None:
    """What an earlier release let in stays until it is mended, and stops no other entry."""
    if found := list(impossible_dates(new, protocol, only_refused=True)):
        for each in impossible_dates(old, protocol) if old else ():
            if each in found:
                found.remove(each)
    if found:
        raise EntryError(f"{new.id} would have {found[0]}.", "Check the dates.", field="date")


def impossible_dates(
    patient: Patient, protocol: Protocol, *, only_refused: bool = False
) -> Iterator[str]:
    """Each pair that is certainly in an impossible order, in words."""
    enrolled, death = patient.enrolled, patient.day_of("death")
    screened = replace(enrolled, day=enrolled.earliest - LONGEST_SCREENING, partial=None)
    starts: dict[Bound, tuple[str, When | None]] = {
        "screening": (f"over a year before enrollment ({enrolled})", screened),
        "enrollment": (f"before enrollment ({enrolled})", enrolled),
        "first-dose": (f"before a first dose ({(dose := patient.day_of('first-dose'))})", dose),
    }
    for kind in KINDS:
        for record in kind.of(patient):
            when, later = kind.when(record), kind.later_dates(record)
            for words, start in map(starts.__getitem__, kind.earliest(record, protocol)):
                if start and _is_reversed(start, when):
                    yield f"{kind.in_words(record)} ({when}) {words}"
            for (first, start), (what, each) in combinations([("its start", when), *later], 2):
                if _is_reversed(start, each):
                    yield f"{what} ({each}) before {first} ({start})"
            if death and not (only_refused and kind.may_follow_death):
                for what, each in ((kind.in_words(record), when), *later):
                    if _is_reversed(each, death):
                        yield f"death ({death}) before {what} ({each})"


def has_record_after_death(patient: Patient) -> bool:
    """Among the kinds in which that is let through."""
    if not (death := patient.day_of("death")):
        return False
    kinds = (kind for kind in KINDS if kind.may_follow_death)
    return any(_is_reversed(kind.when(each), death) for kind in kinds for each in kind.of(patient))


def _is_reversed(earlier: When, later: When) -> bool:
    return earlier.stated and later.latest < earlier.earliest

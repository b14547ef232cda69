"""The trial as a site knows it: with one reader, the investigator.

Whatever is worked out from these, be it a page, a warning or a refusal, cannot tell of a central
read.
"""

from dataclasses import replace

from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol

_WITH_READERS = [kind for kind in KINDS if kind.read_field]


def central_reads(patient: Patient | None) -> set[object]:
    if patient is None:
        return set()
    return {each for kind in _WITH_READERS for each in kind.of(patient) if kind.is_central(each)}


def without_central_reads(patient: Patient) -> Patient:
    for kind in _WITH_READERS if central_reads(patient) else ():
        patient = kind.holding(patient, (e for e in kind.of(patient) if not kind.is_central(e)))
    return patient


def with_one_reader(protocol: Protocol) -> Protocol:
    return replace(protocol, endpoint=replace(protocol.endpoint, reader=None))

"""Takes back one change to a patient, and keeps what was entered since."""

from typing import Any

from rose_monitor.errors import EntryError
from rose_monitor.patients.checks import check_consistent
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.measurement import unreadable_measures
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import covers
from rose_monitor.protocol.model import Protocol

_ENROLLMENT = "enrollment", None
Parts = dict[tuple[str, Any], Any]


class BuiltOnError(Exception):
    """Something later rests on the change."""


def undone(
    before: Patient | None, after: Patient, now: Patient | None, protocol: Protocol
) -> Patient | None:
    """`now` without the change from `before` to `after`. None is no such patient."""
    if before is None and now == after:
        return None
    if before is None or now is None:
        raise BuiltOnError
    was, made, parts = _parts(before), _parts(after), _parts(now)
    for key in was | made:
        if was.get(key) != made.get(key):
            if parts.get(key) != made.get(key):
                raise BuiltOnError
            parts[key] = was.get(key)
    result = _with_records(parts[_ENROLLMENT], parts)
    if not _can_stand(now, result, protocol):
        raise BuiltOnError
    return result


def _can_stand(now: Patient, result: Patient, protocol: Protocol) -> bool:
    """An old value may clash with a later one, or have lost its meaning to an amendment."""
    try:
        check_consistent(protocol, now, result)
    except EntryError:
        return False
    return covers(protocol.endpoint, [result]) and not unreadable_measures(protocol, [result])


def _parts(patient: Patient) -> Parts:
    records = {(k.attribute, k.key_of(each)): each for k in KINDS for each in k.of(patient)}
    return {_ENROLLMENT: _with_records(patient, {}), **records}


def _with_records(patient: Patient, parts: Parts) -> Patient:
    for kind in KINDS:
        own = (part for (name, _), part in parts.items() if part and name == kind.attribute)
        patient = kind.holding(patient, own)
    return patient

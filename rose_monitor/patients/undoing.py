"""Takes back one change to a patient, and keeps what was entered since."""

from dataclasses import replace
from typing import Any

from rose_monitor.errors import EntryError
from rose_monitor.patients.checks import check_consistent
from rose_monitor.patients.measures import unreadable_measures
from rose_monitor.patients.model import MILESTONES, Patient
from rose_monitor.patients.outcome import covers
from rose_monitor.protocol.model import Protocol

_NUMBERED = ("assessments", "adverse_events", "measurements")
Parts = dict[tuple[str, int], Any]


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
    result = _whole(parts)
    if not _can_stand(now, result, protocol):
        raise BuiltOnError
    return result


def _can_stand(now: Patient, result: Patient, protocol: Protocol) -> bool:
    """An old value may clash with a later one, or have lost its meaning to an amendment."""
    try:
        check_consistent(now, result)
    except EntryError:
        return False
    return covers(protocol.endpoint, [result]) and not unreadable_measures(protocol, [result])


def _parts(patient: Patient) -> Parts:
    bare = replace(
        patient, withdrawal=None, milestones=(), assessments=(), adverse_events=(), measurements=()
    )
    return {
        ("enrollment", 0): bare,
        ("withdrawal", 0): patient.withdrawal,
        **{("milestones", MILESTONES.index(each.kind)): each for each in patient.milestones},
        **{(name, each.number): each for name in _NUMBERED for each in getattr(patient, name)},
    }


def _whole(parts: Parts) -> Patient:
    standing = [(key[0], parts[key]) for key in sorted(parts) if parts[key]]
    lists: dict[str, Any] = {
        name: tuple(part for kind, part in standing if kind == name)
        for name in ("milestones", *_NUMBERED)
    }
    bare: Patient = parts["enrollment", 0]
    return replace(bare, withdrawal=parts["withdrawal", 0], **lists)

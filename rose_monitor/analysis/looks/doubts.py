"""Responses that a look's reader should question. They change no result, and all are closed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rose_monitor.analysis.rules.findings import Advice
from rose_monitor.patients.durations import duration_of_response, progression_free
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import best_response, has_disease_after_cr, outcome_of
from rose_monitor.protocol.model import Between, Endpoint
from rose_monitor.protocol.vocabulary import unheeded_progression

USUAL_BETWEEN, USUAL_SD_DAYS, USUAL_GAP_DAYS = Between(ne=1, sd=0), 42, 98
"""As a new protocol's template has them."""
Derive = Callable[[Patient, Endpoint], object]


@dataclass(frozen=True)
class LeftOutKey:
    """A key that `[endpoint]` lacks, and whom its usual value would count otherwise."""

    key: str
    usual: Endpoint
    """The endpoint with that value."""
    patients: tuple[str, ...]
    advice: Advice | None
    """With that value, where it is another."""


@dataclass(frozen=True)
class Doubts:
    disease_after_cr: tuple[str, ...]
    left_out: tuple[LeftOutKey, ...]


def doubts(
    endpoint: Endpoint,
    patients: Sequence[Patient],
    other_advice: Callable[[Endpoint], Advice | None] = lambda _: None,
) -> Doubts:
    """`patients` are already in their cohorts."""
    return Doubts(
        tuple(each.id for each in patients if has_disease_after_cr(each, endpoint)),
        tuple(_left_out(endpoint, patients, other_advice)),
    )


def _left_out(
    endpoint: Endpoint,
    patients: Sequence[Patient],
    other_advice: Callable[[Endpoint], Advice | None],
) -> Iterator[LeftOutKey]:
    keys: dict[str, tuple[Any, Sequence[Derive]]] = {
        "progression": (unheeded_progression(endpoint), [_outcome, _durations]),
        "confirm_between": (endpoint.confirm_days and USUAL_BETWEEN, [_outcome, _durations]),
        "sd_days": (USUAL_SD_DAYS, [_outcome]),
        "max_gap_days": (USUAL_GAP_DAYS, [_durations]),
    }
    for key, (value, bears_on) in keys.items():
        if not value or getattr(endpoint, key) is not None:
            continue
        usual = replace(endpoint, **{key: value})
        changed = tuple(
            each.id
            for each in patients
            if any(derive(each, usual) != derive(each, endpoint) for derive in bears_on)
        )
        if changed:
            other = other_advice(usual) if _outcome in bears_on else None
            yield LeftOutKey(key, usual, changed, other)


def _outcome(patient: Patient, endpoint: Endpoint) -> object:
    return outcome_of(patient, endpoint), best_response(patient, endpoint)


def _durations(patient: Patient, endpoint: Endpoint) -> object:
    if not patient.is_randomized:  # The curves are of the randomized.
        return None
    return progression_free(patient, endpoint), duration_of_response(patient, endpoint)

"""How long a patient stayed free of progression, from enrollment or from their response."""

from dataclasses import dataclass

from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import counted, first_response
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import NOT_EVALUABLE, is_progression


@dataclass(frozen=True)
class Duration:
    days: int
    """The end less the start, plus one."""
    is_event: bool
    """False where it is censored."""


def progression_free(patient: Patient, endpoint: Endpoint) -> Duration | None:
    """None where a date is missing."""
    return _since(patient.enrolled, patient, endpoint)


def duration_of_response(patient: Patient, endpoint: Endpoint) -> Duration | None:
    """None where a date is missing, or there is no response."""
    response = first_response(patient, endpoint)
    return _since(response.when, patient, endpoint) if response else None


def _since(start: When, patient: Patient, endpoint: Endpoint) -> Duration | None:
    evaluable = [each for each in counted(patient, endpoint) if each.value != NOT_EVALUABLE]
    death, therapy = patient.day_of("death"), patient.day_of("new-therapy")
    events = [each.when for each in evaluable if is_progression(each.value, endpoint)]
    if death and not (therapy and death.day > therapy.earliest):
        events.append(death)
    if not all(when.stated for when in (start, *events, *(each.when for each in evaluable))):
        return None
    free = (each.when.day for each in evaluable if not is_progression(each.value, endpoint))
    last_free, most = max([start.day, *free]), endpoint.max_gap_days
    event = min((each.day for each in events), default=None)
    if event and most and (event - last_free).days > most:
        event = None
    # A partial date can stand for a day that is past the end.
    return Duration(max(1, ((event or last_free) - start.day).days + 1), event is not None)

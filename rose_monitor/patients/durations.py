"""How long a patient lived, stayed free of progression, or took to respond."""

from dataclasses import dataclass
from datetime import date

from rose_monitor.patients.dosing import is_dosed_past_the_cutoff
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


def days_to_response(patient: Patient, endpoint: Endpoint) -> int | None:
    """None where a date is missing, or there is no response."""
    response = first_response(patient, endpoint)
    if not (response and response.when.stated and patient.enrolled.stated):
        return None
    return _days(patient.enrolled.day, response.when.day)


def overall_survival(patient: Patient, cutoff: date) -> Duration | None:
    """Censored on the last day that any record shows them alive. None where a date is missing."""
    start, death = patient.enrolled, patient.day_of("death")
    if not start.stated or (death and not death.stated):
        return None
    if death:
        return Duration(_days(start.day, death.day), True)
    # A partial date shows life only on the first day that it could mean.
    alive = max(each.earliest for each in patient.times() if each.stated)
    return Duration(_days(start.day, cutoff if is_dosed_past_the_cutoff(patient) else alive), False)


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
    return Duration(_days(start.day, event or last_free), event is not None)


def _days(start: date, end: date) -> int:
    # A partial date can stand for a day that is past the end.
    return max(1, (end - start).days + 1)

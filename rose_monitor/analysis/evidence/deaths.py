"""When each treated patient's death came, against the end of their treatment."""

from typing import Literal

from rose_monitor.patients.model import Patient

SOON_DAYS = 30
Timing = Literal["on treatment", "soon after", "later"]


def timing_of_death(patient: Patient) -> Timing | None:
    """Where the dates leave it open, or no end of treatment is recorded, it is the earlier."""
    if (death := patient.day_of("death")) is None:
        return None
    ended = patient.day_of("treatment-end")
    if not (ended and death.stated) or death.earliest <= ended.latest:
        return "on treatment"
    return "soon after" if (death.earliest - ended.latest).days <= SOON_DAYS else "later"

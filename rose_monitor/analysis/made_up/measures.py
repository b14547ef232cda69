"""A made-up patient's values of the protocol's measures."""

import re
from collections.abc import Sequence
from datetime import timedelta
from random import Random

from rose_monitor.patients.model import Measurement, Patient, When
from rose_monitor.protocol.model import Measure
from rose_monitor.protocol.vocabulary import NO, YES

MEASURED_ON_DAY, SHARE_MISSING = 28, 0.05


def measurements(
    measures: Sequence[Measure], patient: Patient, treated_for: int, chance: Random
) -> tuple[Measurement, ...]:
    later = When(patient.first_dose.day + timedelta(min(MEASURED_ON_DAY, treated_for)), True)
    taken = [e for e in measures if e.role == "baseline" or chance.random() > SHARE_MISSING]
    return tuple(
        Measurement(
            number,
            each.id,
            _value(each, patient.arm == "high" and each.role != "baseline", chance),
            patient.enrolled if each.role == "baseline" else later,
            at_baseline=each.role == "baseline",
        )
        for number, each in enumerate(taken, 1)
    )


def _value(measure: Measure, feels_high_dose: bool, chance: Random) -> str:
    """A protocol gives a number no scale, so its role and its name suggest one."""
    if measure.kind == "category":
        return chance.choice(measure.levels)
    if measure.kind == "yes-no":
        return YES if chance.random() < (0.4 if feels_high_dose else 0.25) else NO
    if measure.role == "exposure":
        number = chance.lognormvariate(0, 0.4) * (2600 if feels_high_dose else 1000)
    elif measure.role == "tolerability":
        number = max(20, 100 - chance.expovariate(1 / (14 if feels_high_dose else 6)))
    elif re.search(r"\bage\b", measure.label, re.IGNORECASE):
        number = chance.triangular(38, 86, 66)
    else:
        number = chance.lognormvariate(0, 0.2) * 70
    return str(round(number))

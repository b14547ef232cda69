"""A whole trial's made-up patients."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import accumulate, pairwise
from random import Random

from rose_monitor.arms import Arm, PerArm
from rose_monitor.demo.course import Fate, at_dose, lived
from rose_monitor.patients.cutoff import at_cutoff
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol

SITES = ("Site 01", "Site 02", "Site 01", "Site 03", "Site 02")
SHARE_OF_LIMIT = 0.35, 0.6
"""The true toxicity rates of the lowest and the highest dose, as shares of the protocol's limit."""
USUAL_LIMIT = 0.35


def simulated_patients(
    protocol: Protocol,
    *,
    size: int,
    seed: int,
    start: date,
    end: date,
    last_enrolled: date | None = None,
) -> tuple[Patient, ...]:
    """Patients as they stand on `end`, enrolled evenly from `start` to `last_enrolled` or `end`.

    The true response rates are the design's for a highest dose that is better.
    """
    chance, span = Random(seed), ((last_enrolled or end) - start).days
    patients = []
    for place, arm in enumerate(_arms(protocol, size, chance)):
        day = start + timedelta(span * place // max(1, size - 1))
        new = Patient(place + 1, f"S{place + 1:03}", arm, When(day, True), chance.choice(SITES))
        strata = {name: chance.choice(levels) for name, levels in protocol.strata.items()}
        limit = protocol.toxicity.plan.limit if protocol.toxicity else USUAL_LIMIT
        is_toxic = chance.random() < limit * at_dose(protocol.arms, arm, *SHARE_OF_LIMIT)
        fate = _fate(protocol, arm, chance)
        patients.append(
            lived(protocol, replace(new, strata=strata or None), fate, is_toxic, chance)
        )
    return at_cutoff(patients, end)


def _arms(protocol: Protocol, size: int, chance: Random) -> list[Arm]:
    """In the design's ratio all along, as permuted blocks would keep them."""
    design = protocol.design
    ends = (round(size * n / design.total) for n in accumulate(design.final.sizes, initial=0))
    shares = PerArm(end - start for start, end in pairwise(ends))
    places = [
        ((place + chance.random()) / patients, arm)
        for arm, patients in shares.items()
        for place in range(patients)
    ]
    return [arm for _, arm in sorted(places)]


def _fate(protocol: Protocol, arm: Arm, chance: Random) -> Fate:
    plan = protocol.design.plan
    rate = at_dose(protocol.arms, arm, plan.lowest_rate, plan.p_high)
    weights: dict[Fate, float] = {
        "complete": 0.15 * rate,
        "partial": 0.85 * rate,
        "stable": 0.54 * (1 - rate),
        "progressive": 0.4 * (1 - rate),
        "withdrawn": 0.03 * (1 - rate),
        "died": 0.03 * (1 - rate),
    }
    return chance.choices(list(weights), list(weights.values()))[0]

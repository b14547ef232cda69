"""All the evidence at one cut-off."""

from collections import Counter
from collections.abc import Sequence

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.analysis.evidence.measures import ByArm, measure_by_arm, stratum_by_arm
from rose_monitor.analysis.evidence.model import Contrast, Evidence
from rose_monitor.analysis.evidence.safety import Safety, safety_by_dose
from rose_monitor.analysis.evidence.time_to_event import Curves, kaplan_meier
from rose_monitor.analysis.intervals import newcombe
from rose_monitor.analysis.looks.population import Member, Population
from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.patients.durations import duration_of_response, progression_free
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import rank
from rose_monitor.protocol.model import ARMS, Endpoint, Protocol
from rose_monitor.protocol.vocabulary import YES


def gather(
    protocol: Protocol, patients: Sequence[Patient], people: Population, toxicity: ToxicityResult
) -> Evidence:
    """`patients` are already in their cohorts."""
    arms, endpoint = [randomized_to(arm, patients) for arm in ARMS], protocol.endpoint
    responders = {each.number for each in people.with_outcome("responder")}
    safety = safety_by_dose(patients)
    measures = {each.id: measure_by_arm(each, patients) for each in protocol.measures}
    return Evidence(
        best_response={arm: _categories(people.of(arm, "analysed"), endpoint) for arm in ARMS},
        safety=safety,
        measures=measures,
        strata={
            name: stratum_by_arm(name, levels, patients) for name, levels in protocol.strata.items()
        },
        duration_of_response=Curves(
            *(
                kaplan_meier(
                    [duration_of_response(p, endpoint) for p in arm if p.number in responders]
                )
                for arm in arms
            )
        ),
        progression_free=Curves(*(kaplan_meier(list(map(progression_free, arm))) for arm in arms)),
        contrasts=_contrasts(protocol, people, toxicity, safety, measures),
    )


def _categories(members: Sequence[Member], endpoint: Endpoint) -> dict[str, int]:
    counts = Counter(each.best_response for each in members if each.best_response)
    return {value: counts[value] for value in sorted(counts, key=lambda each: rank(each, endpoint))}


def _contrasts(
    protocol: Protocol,
    people: Population,
    toxicity: ToxicityResult,
    safety: Safety,
    measures: dict[str, ByArm],
) -> tuple[Contrast, ...]:
    shares = {
        "response": list(zip(people.responders, people.sizes, strict=True)),
        "toxicity": [(toxicity.of(arm).toxicities, toxicity.of(arm).known) for arm in ARMS],
    }
    for name in (each for each in vars(safety.low) if each != "treated"):
        if safety.terms or name == "deaths":
            shares[name] = [(getattr(safety.of(arm), name), safety.of(arm).treated) for arm in ARMS]
    for measure in protocol.measures:
        if measure.kind == "yes-no" and measure.role != "baseline":
            found = [measures[measure.id].of(arm) for arm in ARMS]
            shares[f"measure.{measure.id}"] = [((e.counts or {})[YES], e.known) for e in found]
    return tuple(
        Contrast(key, low, high, high[0] / high[1] - low[0] / low[1], newcombe(*low, *high))
        for key, (low, high) in shares.items()
        if low[1] and high[1]
    )

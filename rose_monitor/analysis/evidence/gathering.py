"""All the evidence at one cut-off."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import starmap

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.analysis.evidence.exposure_response import (
    exposed,
    exposure_measures,
    exposure_response,
)
from rose_monitor.analysis.evidence.labs import labs_by_dose
from rose_monitor.analysis.evidence.measures import Summary, measure_by_arm, stratum_by_arm
from rose_monitor.analysis.evidence.model import Contrast, Evidence, contrast
from rose_monitor.analysis.evidence.other_reader import other_reader
from rose_monitor.analysis.evidence.safety import Safety, SafetyCounts, safety_by_dose
from rose_monitor.analysis.evidence.subgroups import subgroups
from rose_monitor.analysis.evidence.time_to_event import kaplan_meier
from rose_monitor.analysis.evidence.treatment import dosing_by_dose, tumour_change_by_arm
from rose_monitor.analysis.looks.model import LookData
from rose_monitor.analysis.looks.population import Member, Population
from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.analysis.watching.counts import watch_counts
from rose_monitor.analysis.watching.terms import term_matches
from rose_monitor.arms import PerArm
from rose_monitor.patients.durations import duration_of_response, overall_survival, progression_free
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import rank
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import YES


def gather(
    protocol: Protocol,
    patients: Sequence[Patient],
    people: Population,
    toxicity: ToxicityResult,
    data: LookData,
) -> Evidence:
    """`patients` are already in their cohorts."""
    arms, endpoint = protocol.arms, protocol.endpoint
    randomized = [randomized_to(arm, patients) for arm in arms]
    responders = {each.number for each in people.with_outcome("responder")}
    safety = safety_by_dose(protocol, patients)
    measures = {
        each.id: measure_by_arm(arms, each, patients, data.edition) for each in protocol.measures
    }
    liver, lab_shifts = labs_by_dose(protocol, patients)
    found = Evidence(
        best_response={arm: _categories(people.of(arm, "analysed"), endpoint) for arm in arms},
        safety=safety,
        measures=measures,
        strata={
            name: stratum_by_arm(arms, name, levels, patients)
            for name, levels in protocol.strata.items()
        },
        duration_of_response=PerArm(
            kaplan_meier([duration_of_response(p, endpoint) for p in own if p.number in responders])
            for own in randomized
        ),
        progression_free=PerArm(
            kaplan_meier([progression_free(p, endpoint) for p in own]) for own in randomized
        ),
        watch=watch_counts(protocol, patients) or None,
        terms_matched=tuple(term_matches(protocol, patients)),
        contrasts=_contrasts(protocol, people, toxicity, safety, measures),
        dosing=dosing_by_dose(protocol, patients, data.cutoff),
        tumour_change=tumour_change_by_arm(protocol, patients),
        liver=liver,
        lab_shifts=lab_shifts,
        other_reader=other_reader(protocol, patients, people, data.interim, data.cutoff),
    )
    if data.edition < 3:
        return found
    return replace(
        found,
        overall_survival=PerArm(
            kaplan_meier([overall_survival(p, data.cutoff) for p in own]) for own in randomized
        ),
        subgroups=subgroups(protocol, patients, people),
        exposure_response={
            each.id: exposure_response(exposed(each, patients, people.members))
            for each in exposure_measures(protocol)
        },
    )


def _categories(members: Sequence[Member], endpoint: Endpoint) -> dict[str, int]:
    counts = Counter(each.best_response for each in members if each.best_response)
    return {value: counts[value] for value in sorted(counts, key=lambda each: rank(each, endpoint))}


def _contrasts(
    protocol: Protocol,
    people: Population,
    toxicity: ToxicityResult,
    safety: Safety,
    measures: dict[str, PerArm[Summary]],
) -> tuple[Contrast, ...]:
    shares = {
        "response": list(zip(people.responders, people.sizes, strict=True)),
        "toxicity": [(each.toxicities, each.known) for each in toxicity.values()],
    }
    for name in (each.name for each in fields(SafetyCounts) if each.name != "treated"):
        if safety.terms or name == "deaths":
            shares[name] = [(getattr(each, name), each.treated) for each in safety.arms.values()]
    for measure in protocol.measures:
        if measure.kind == "yes-no" and measure.role != "baseline":
            found = measures[measure.id].values()
            shares[f"measure.{measure.id}"] = [((e.counts or {})[YES], e.known) for e in found]
    return tuple(filter(None, starmap(contrast, shares.items())))

"""Responses within each stratum and baseline category. Looks store these."""

from collections.abc import Sequence
from typing import NamedTuple

from rose_monitor.analysis.evidence.other_reader import Responses
from rose_monitor.analysis.looks.population import Member, Population
from rose_monitor.arms import PerArm
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.protocol.vocabulary import NO, YES

Subgroups = dict[str, dict[str, PerArm[Responses]]]
"""By factor and level."""


class Factor(NamedTuple):
    label: str
    levels: Sequence[str]
    measure: Measure | None = None
    """None for a stratum, whose name is its label."""

    def level_of(self, patient: Patient) -> str | None:
        if self.measure is None:
            return patient.true_strata.get(self.label)
        return found.value if (found := patient.baseline(self.measure.id)) else None


def factors(protocol: Protocol) -> dict[str, Factor]:
    """By a stratum's name or a measure's ID, which is `measure.ID` if a stratum has taken it."""
    found = {name: Factor(name, levels) for name, levels in protocol.strata.items()}
    for each in protocol.measures:
        if each.role == "baseline" and each.kind != "number":
            key = f"measure.{each.id}" if each.id in found else each.id
            found[key] = Factor(each.label, each.levels or (YES, NO), each)
    return found


def subgroups(protocol: Protocol, patients: Sequence[Patient], people: Population) -> Subgroups:
    """Of the analysed patients. One whose level is not known is in none."""
    analysed = [people.of(arm, "analysed") for arm in protocol.arms]

    def by_level(factor: Factor) -> dict[str, PerArm[Responses]]:
        has = {each.number: factor.level_of(each) for each in patients}
        in_use = sorted({level for own in analysed for e in own if (level := has[e.number])})
        return {
            level: PerArm(responses([e for e in own if has[e.number] == level]) for own in analysed)
            for level in (*factor.levels, *in_use)
        }

    return {key: by_level(factor) for key, factor in factors(protocol).items()}


def responses(members: Sequence[Member]) -> Responses:
    return Responses(len(members), sum(each.outcome == "responder" for each in members))

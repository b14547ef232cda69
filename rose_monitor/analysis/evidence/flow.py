"""What became of each arm's patients: the counts of a CONSORT diagram."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.analysis.looks.population import Member, Role
from rose_monitor.arms import Arm
from rose_monitor.patients.kinds.milestone import MilestoneKind
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.vocabulary import UNTREATED


@dataclass(frozen=True)
class ArmFlow:
    randomized: int
    given_own_dose: int
    given_other_dose: int
    untreated: int
    dosed_later: int
    milestones: Counter[MilestoneKind]
    withdrew: int
    roles: Counter[Role]
    analysed_not_evaluable: int
    safety_set: int
    """All who were given this dose, from any arm or cohort."""


def arm_flow(arm: Arm, members: Sequence[Member], patients: Sequence[Patient]) -> ArmFlow:
    own = [each for each in members if each.arm == arm and each.is_randomized]
    numbers, given = {each.number for each in own}, Counter(each.received for each in own)
    dosed_later = sum(each.is_dosed_later for each in patients if each.number in numbers)
    return ArmFlow(
        randomized=len(own),
        given_own_dose=given[arm],
        given_other_dose=len(own) - given[arm] - given[UNTREATED],
        untreated=given[UNTREATED] - dosed_later,
        dosed_later=dosed_later,
        milestones=Counter(m.kind for p in patients if p.number in numbers for m in p.milestones),
        withdrew=sum(each.withdrawn for each in own),
        roles=Counter(each.role for each in members if each.arm == arm),
        analysed_not_evaluable=sum(
            (each.role, each.outcome) == ("analysed", "not-evaluable") for each in own
        ),
        safety_set=sum(each.received == arm for each in members),
    )

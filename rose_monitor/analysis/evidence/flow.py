"""What became of each arm's patients: the counts of a CONSORT diagram, and why they left."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rose_monitor.analysis.looks.population import Member, Role
from rose_monitor.arms import Arm, PerArm
from rose_monitor.patients.kinds.milestone import MilestoneKind
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.vocabulary import UNTREATED
from rose_monitor.user_text import folded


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


def by_reason(reasons: Iterable[Iterable[str | None]]) -> dict[str | None, PerArm[int]]:
    """From each arm's reasons as typed. The commonest is first, and None, for no reason, last."""
    spellings: dict[str, str] = {}
    arms = [
        Counter(spellings.setdefault(folded(each), each) if each else None for each in own)
        for own in reasons
    ]
    together = sum(arms, Counter[str | None]())
    in_order = sorted(together, key=lambda each: (each is None, -together[each], each))
    return {reason: PerArm(each[reason] for each in arms) for reason in in_order}

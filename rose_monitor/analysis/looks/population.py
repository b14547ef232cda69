"""Who a look analyses, and how each patient counts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from operator import attrgetter
from typing import Literal

from rose_monitor.arms import Arm, PerArm
from rose_monitor.design.model import Sizes
from rose_monitor.patients.adverse import toxicity_of
from rose_monitor.patients.model import UNRANDOMIZED, Patient, Unrandomized
from rose_monitor.patients.outcome import Outcome, best_response, outcome_of
from rose_monitor.protocol.model import Arms, Protocol
from rose_monitor.protocol.vocabulary import NOT_EVALUABLE

Role = Literal["analysed", "awaited", "excluded", "later", Unrandomized]
"""`later` is for those that `first-planned` or `followed` keeps out of an interim."""


@dataclass(frozen=True)
class Member:
    """A patient as one look sees them."""

    number: int
    id: str
    arm: Arm
    received: str
    best_response: str | None
    outcome: Outcome
    toxicity: bool | None
    withdrawn: bool
    role: Role

    @property
    def is_randomized(self) -> bool:
        return self.role not in UNRANDOMIZED


@dataclass(frozen=True)
class Population:
    arms: Arms
    members: tuple[Member, ...]

    def of(self, arm: Arm, role: Role | None = None) -> list[Member]:
        """With no role, all who were randomized to the arm."""
        among = self.members if role else self.randomized
        return [each for each in among if each.arm == arm and role in (None, each.role)]

    @property
    def randomized(self) -> list[Member]:
        return [each for each in self.members if each.is_randomized]

    def with_outcome(self, outcome: Outcome) -> list[Member]:
        return [each for each in self.randomized if each.outcome == outcome]

    def count(self, role: Role) -> Sizes:
        in_role = [each.arm for each in self.members if each.role == role]
        return tuple(map(in_role.count, self.arms))

    @property
    def sizes(self) -> Sizes:
        return self.count("analysed")

    @property
    def responders(self) -> Sizes:
        analysed = (self.of(arm, "analysed") for arm in self.arms)
        return tuple(sum(each.outcome == "responder" for each in own) for own in analysed)

    def shortfall(self, planned: Sizes) -> Sizes:
        return tuple(max(0, wanted - n) for wanted, n in zip(planned, self.sizes, strict=True))


def may_be_followed_or_not(protocol: Protocol, patient: Patient, cutoff: date) -> bool:
    """Whether an inexact date of enrollment decides if an interim of the followed has them."""
    if not (days := protocol.followed_days):
        return False
    enrolled = patient.enrolled
    may_be_followed = not enrolled.stated or (cutoff - enrolled.earliest).days >= days
    return may_be_followed and (cutoff - enrolled.latest).days < days


def population(
    protocol: Protocol,
    patients: Iterable[Patient],
    interim: int | None,
    as_of: date,
    *,
    early_ne_waits: bool = True,
) -> Population:
    """The population of the numbered interim or, given None, of the final look."""
    places: dict[Arm, int] = {}
    if interim and protocol.analysis.interim_set == "first-planned":
        places = dict(PerArm(protocol.design.look(interim).sizes))
    followed_days = protocol.followed_days if interim else None
    members = []
    for patient in sorted(patients, key=attrgetter("enrolled.day", "number")):
        member = _member(patient, protocol, as_of)
        if member.best_response == NOT_EVALUABLE and not early_ne_waits:
            member = replace(member, outcome="not-evaluable", role="analysed")
        outcome, role = member.outcome, member.role
        if patient.cohort and patient.cohort != "randomized":
            role = patient.cohort
        elif followed_days and (as_of - patient.enrolled.day).days < followed_days:
            role = "later"  # Whatever the outcome, so that the role tells nothing of it.
        elif outcome == "not-evaluable" and protocol.analysis.not_evaluable == "exclude":
            role = "excluded"  # Takes no place, or the interim could never fall due.
        elif places:
            places[patient.arm] -= 1
            role = role if places[patient.arm] >= 0 else "later"
        members.append(member if role == member.role else replace(member, role=role))
    return Population(protocol.arms, tuple(members))


def _member(patient: Patient, protocol: Protocol, as_of: date) -> Member:
    """In the role that their outcome alone gives. It is kept, as a server asks for every page."""
    last: tuple[Protocol, date, Member] | None = patient.derived.get("member")
    if last and last[0] is protocol and last[1] == as_of:
        return last[2]
    outcome = outcome_of(patient, protocol.endpoint)
    member = Member(
        number=patient.number,
        id=patient.id,
        arm=patient.arm,
        received=patient.dose_received,
        best_response=best_response(patient, protocol.endpoint),
        outcome=outcome,
        toxicity=toxicity_of(patient, protocol, as_of),
        withdrawn=patient.withdrawal is not None,
        role="awaited" if outcome == "pending" else "analysed",
    )
    patient.derived["member"] = protocol, as_of, member
    return member


@dataclass(frozen=True)
class ArmCounts:
    """Who a look counts on one arm, with nothing of how they responded."""

    planned: int
    enrolled: int
    analysed: int
    pending: int
    not_evaluable: int
    withdrawn: int


def arm_counts(people: Population, arm: Arm, planned: int) -> ArmCounts:
    members = people.of(arm)
    return ArmCounts(
        planned=planned,
        enrolled=len(members),
        analysed=sum(each.role == "analysed" for each in members),
        pending=sum(each.outcome == "pending" for each in members),
        not_evaluable=sum(each.outcome == "not-evaluable" for each in members),
        withdrawn=sum(each.withdrawn for each in members),
    )

"""The arms together, with no response counts: all that an open reader may know of the patients."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from rose_monitor.analysis.evidence.measures import (
    Summary,
    dropped_strata,
    summarise_measure,
    summarise_stratum,
)
from rose_monitor.analysis.evidence.safety import PooledSafety, pooled_safety
from rose_monitor.analysis.looks.model import EDITION
from rose_monitor.analysis.looks.population import Member
from rose_monitor.patients.model import UNRANDOMIZED, Patient, Unrandomized
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED


@dataclass(frozen=True)
class Site:
    name: str | None
    enrolled: int
    pending: int


@dataclass(frozen=True)
class Headcount:
    enrolled: int
    pending: int
    withdrawn: int
    enrollment_days: tuple[date, ...]
    """The stated ones, in order."""
    accrual_days: tuple[date, ...]
    """The same, of the patients who take a planned place."""
    sites: tuple[Site, ...]
    unrandomized: dict[Unrandomized, int]

    @property
    def randomized(self) -> int:
        return self.enrolled - sum(self.unrandomized.values())

    @property
    def expansion(self) -> int:
        return self.unrandomized["expansion"]


@dataclass(frozen=True)
class Pooled(Headcount):
    treated: int
    toxicity_known: int
    toxicities: int
    safety: PooledSafety
    baseline: dict[str, Summary]
    """By measure."""
    strata: dict[str, Summary]


def headcount(patients: Sequence[Patient], members: Sequence[Member]) -> Headcount:
    pending = {each.number for each in members if each.outcome == "pending"}
    apart = {each.number: each.role for each in members if each.role in UNRANDOMIZED}
    enrolled_at = Counter([each.site for each in patients])
    pending_at = Counter([each.site for each in patients if each.number in pending])
    sites = sorted(enrolled_at, key=lambda site: (site is None, -enrolled_at[site], site))
    dated, in_cohort = [each for each in patients if each.enrolled.stated], Counter(apart.values())
    days = tuple(sorted([each.enrolled.day for each in dated]))
    return Headcount(
        enrolled=len(patients),
        pending=len(pending),
        withdrawn=sum([each.withdrawn for each in members]),
        enrollment_days=days,
        accrual_days=tuple(sorted(e.enrolled.day for e in dated if e.number not in apart))
        if apart
        else days,
        sites=tuple(Site(site, enrolled_at[site], pending_at[site]) for site in sites),
        unrandomized={cohort: in_cohort[cohort] for cohort in UNRANDOMIZED},
    )


def pool(
    protocol: Protocol,
    patients: Sequence[Patient],
    members: Sequence[Member],
    edition: int = EDITION,
) -> Pooled:
    toxicity = [each.toxicity for each in members if each.received != UNTREATED]
    return Pooled(
        **vars(headcount(patients, members)),
        treated=len(toxicity),
        toxicity_known=len(toxicity) - toxicity.count(None),
        toxicities=toxicity.count(True),
        safety=pooled_safety(protocol, patients),
        baseline={
            each.id: summarise_measure(each, patients, edition)
            for each in protocol.measures
            if each.role == "baseline"
        },
        strata={
            name: summarise_stratum(name, levels, patients)
            for name, levels in {**protocol.strata, **dropped_strata(protocol, patients)}.items()
        },
    )

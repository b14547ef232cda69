"""What is known of a patient. Looks store these, so add fields and never rename them."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args

from rose_monitor.arms import Arm
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.kinds.assessment import Assessed, Assessment
from rose_monitor.patients.kinds.dose import Dose
from rose_monitor.patients.kinds.lab import LabResult
from rose_monitor.patients.kinds.measurement import Measurement
from rose_monitor.patients.kinds.milestone import Milestone, MilestoneKind
from rose_monitor.patients.kinds.tumour import Lesion, TumourSize
from rose_monitor.patients.kinds.withdrawal import Withdrawal
from rose_monitor.patients.when import When
from rose_monitor.protocol.vocabulary import UNTREATED
from rose_monitor.serializing import added_later, canonical

Unrandomized = Literal["backfill", "expansion"]
"""The cohorts that count for safety, take no planned place, and enter no comparison."""
UNRANDOMIZED: tuple[Unrandomized, ...] = get_args(Unrandomized)
Cohort = Literal["randomized", Unrandomized]


@dataclass(frozen=True)
class Patient:
    number: int
    """Its place in the order of the trial's entries. A corrected ID keeps it."""
    id: str
    arm: Arm
    enrolled: When
    site: str | None = None
    received: str | None = None
    assessments: tuple[Assessment, ...] = ()
    withdrawal: Withdrawal | None = None
    randomized_in: dict[str, str] | None = added_later(None, compare=False)
    """The strata of a patient who was allocated here. It never changes."""
    strata: dict[str, str] | None = added_later(None)
    """The true levels, where they were entered or differ from those randomized in."""
    cohort: Cohort | None = added_later(None)
    """None leaves it to the dates of enrollment and of the board's decisions."""
    milestones: tuple[Milestone, ...] = added_later(())
    adverse_events: tuple[AdverseEvent, ...] = added_later(())
    measurements: tuple[Measurement, ...] = added_later(())
    randomized_elsewhere_in: dict[str, str] | None = added_later(None)
    """The strata in which another system randomized the patient, as far as they were entered."""
    is_dosed_later: bool = added_later(False, compare=False)
    """At a cut-off: whether they count as untreated only because their first dose came after it."""
    doses: tuple[Dose, ...] = added_later(())
    labs: tuple[LabResult, ...] = added_later(())
    tumour_sizes: tuple[TumourSize, ...] = added_later(())
    lesions: tuple[Lesion, ...] = added_later(())

    @cached_property
    def version(self) -> str:
        """Changes with anything in the record. Closed: the record could be guessed from it."""
        # Without the number, which would tell one site how many patients the others have.
        return hashlib.sha256(canonical(replace(self, number=0)).encode()).hexdigest()[:20]

    @cached_property
    def derived(self) -> dict[Hashable, Any]:
        """What has been worked out from this record, which never changes."""
        return {}

    def milestone(self, kind: MilestoneKind) -> Milestone | None:
        return next((each for each in self.milestones if each.kind == kind), None)

    def day_of(self, kind: MilestoneKind) -> When | None:
        return next((each.when for each in self.milestones if each.kind == kind), None)

    @property
    def first_dose(self) -> When:
        """A partial date stands for no day before the enrollment."""
        given = self.day_of("first-dose") or self.enrolled
        if given.partial and self.enrolled.stated:
            return replace(given, day=max(given.day, self.enrolled.day))
        return given

    def while_alive(self, when: When) -> When:
        """The same, where a partial date stands for no day after the death."""
        death = self.day_of("death")
        return replace(when, day=min(when.day, death.day)) if when.partial and death else when

    def measured(self, measure: str) -> Measurement | None:
        """The latest value. A dated one outranks an undated baseline."""
        values = (each for each in self.measurements if each.measure == measure)
        return max(values, key=lambda e: (not e.is_timeless, e.when.day, e.number), default=None)

    def baseline(self, measure: str) -> Measurement | None:
        """The last value on or before the first dose or, with none, the earliest."""
        values = [each for each in self.measurements if each.measure == measure]
        if before := list(filter(self.is_before_treatment, values)):
            return max(before, key=lambda e: (not e.is_timeless, e.when.day, e.number))
        return min(values, key=lambda e: (e.when.earliest, e.when.day, e.number), default=None)

    def is_before_treatment(self, value: Measurement) -> bool:
        """Whether it was certainly taken no later than the day of the first dose."""
        if value.is_timeless or self.received == UNTREATED:
            return True
        first_dose = self.first_dose
        return first_dose.stated and value.when.day <= first_dose.day

    @property
    def is_randomized(self) -> bool:
        """As far as their own record says. `analysis.cohorts` marks expansion by the dates."""
        return self.cohort not in UNRANDOMIZED

    @property
    def strata_as_randomized(self) -> dict[str, str]:
        return self.randomized_in or self.randomized_elsewhere_in or {}

    @property
    def true_strata(self) -> dict[str, str]:
        return self.strata_as_randomized | (self.strata or {})

    @property
    def dose_received(self) -> str:
        """An arm, or none."""
        return self.received or self.arm

    @property
    def is_assessed_after_withdrawal(self) -> bool:
        withdrawal = self.withdrawal
        return withdrawal is not None and any(
            each.kind != "toxicity" and each.when.stated and each.when.day > withdrawal.when.day
            for each in self.assessments
        )

    @property
    def may_have_withdrawn_by_dying(self) -> bool:
        return bool(self.withdrawal and self.withdrawal.may_be_a_death) and not self.day_of("death")

    def assessed(self, kind: Assessed) -> list[Assessment]:
        """In the order of their days, and of entry within a day."""
        matching = (each for each in self.assessments if each.kind == kind)
        return sorted(matching, key=lambda each: (each.when.day, each.number))

    def times(self) -> list[When]:
        """All that a cut-off can fall before."""
        later = (when for kind in KINDS for each in kind.of(self) for when in kind.times(each))
        return [self.enrolled, *later]

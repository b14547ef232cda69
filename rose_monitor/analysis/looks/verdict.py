"""The rules applied to one look's patients: the core that the supporting figures vary."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from rose_monitor.analysis.looks.model import LookData, findings_after
from rose_monitor.analysis.looks.population import Population, population
from rose_monitor.analysis.rules import response
from rose_monitor.analysis.rules.applying import Counts, apply_rules
from rose_monitor.analysis.rules.findings import (
    Finding,
    Recommendation,
    recommend,
)
from rose_monitor.analysis.rules.toxicity import ToxicityResult, judge_toxicity
from rose_monitor.arms import PerArm
from rose_monitor.design.model import Look, Sizes
from rose_monitor.design.two_doses.off_plan import Course, nested_in
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class Verdict:
    protocol: Protocol
    data: LookData

    @property
    def index(self) -> int:
        """The look's place among the design's."""
        return self.data.interim - 1 if self.data.interim else len(self.protocol.design.interims)

    @property
    def planned(self) -> Look:
        return self.protocol.design.look(self.data.interim)

    @cached_property
    def population(self) -> Population:
        data = self.data
        return population(
            self.protocol,
            data.patients_in_cohorts,
            data.interim,
            data.cutoff,
            early_ne_waits=data.edition > 1,
        )

    @cached_property
    def toxicity(self) -> ToxicityResult:
        return judge_toxicity(self.protocol, self.population.members)

    @cached_property
    def course(self) -> Course:
        return self.course_at(self.population.sizes)

    @cached_property
    def whole_course(self) -> tuple[Look, ...]:
        """The looks held, this one, and those still to come."""
        return self.course.completed_after(self.index).held

    @property
    def applied(self) -> Look:
        return self.course.held[-1]

    @cached_property
    def counts(self) -> Counts:
        return Counts(self.applied, PerArm(self.population.responders), self.toxicity)

    @cached_property
    def standing(self) -> tuple[Finding, ...]:
        """The findings behind an earlier selection that this look keeps."""
        return findings_after(self.data.earlier) if self.data.standing_selection else ()

    @property
    def findings(self) -> tuple[Finding, ...]:
        return apply_rules(self.counts, self.standing)

    @property
    def recommendation(self) -> Recommendation:
        return self.recommendation_on(self.counts)

    @property
    def on_its_own(self) -> Recommendation:
        """The recommendation if no earlier selection were kept."""
        return self._recommend(apply_rules(self.counts))

    @property
    def response_rule(self) -> Recommendation:
        """The recommendation on this look's responses alone."""
        responders = self.population.responders
        return self._recommend(response.findings(self.applied, responders, self.protocol.arms))

    def recommendation_on(self, counts: Counts) -> Recommendation:
        return self._recommend(apply_rules(counts, self.standing))

    def course_at(self, sizes: Sizes) -> Course:
        held: tuple[Look, ...] = ()
        for look in self.data.earlier:
            held = (*nested_in(held, look.sizes), look.applied)
        on_plan = all(look.on_plan for look in self.data.earlier)
        so_far = Course(self.protocol.design, self.protocol.analysis.off_plan, held, on_plan)
        return so_far.then(self.index, sizes)

    def _recommend(self, findings: Sequence[Finding]) -> Recommendation:
        return recommend(self.protocol.arms, findings, is_final=not self.data.interim)

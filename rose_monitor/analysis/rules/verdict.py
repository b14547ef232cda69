"""The rule applied to one look's patients: the core that the supporting figures vary."""

from dataclasses import dataclass
from functools import cached_property

from rose_monitor.analysis.looks.model import LookData
from rose_monitor.analysis.looks.population import Population, population
from rose_monitor.analysis.rules.toxicity import Recommendation, ToxicityResult, judge_toxicity
from rose_monitor.design.model import Look, Sizes
from rose_monitor.design.two_doses.off_plan import Course, nested_in
from rose_monitor.design.two_doses.rule import selects_high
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

    @property
    def response_rule(self) -> Recommendation:
        return self.rule_for(self.applied, self.population.responders)

    @property
    def recommendation(self) -> Recommendation:
        return self.conclude(self.response_rule, self.toxicity)

    @property
    def on_its_own(self) -> Recommendation:
        """The recommendation if no earlier selection were kept."""
        return self.toxicity.prevail_over(self.response_rule)

    def course_at(self, sizes: Sizes) -> Course:
        held: tuple[Look, ...] = ()
        for look in self.data.earlier:
            held = (*nested_in(held, look.sizes), look.applied)
        on_plan = all(look.on_plan for look in self.data.earlier)
        so_far = Course(self.protocol.design, self.protocol.analysis.off_plan, held, on_plan)
        return so_far.then(self.index, sizes)

    def rule_for(self, look: Look, responders: Sizes) -> Recommendation:
        if selects_high(look, *responders):
            return "select-high"
        return "continue" if self.data.interim else "select-low"

    def conclude(self, response_rule: Recommendation, toxicity: ToxicityResult) -> Recommendation:
        standing = self.data.standing_selection
        return toxicity.prevail_over(standing.recommendation if standing else response_rule)

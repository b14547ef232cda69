"""The rules applied to one look's patients: the core that the supporting figures vary."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from rose_monitor.analysis.looks.model import LookData, findings_after
from rose_monitor.analysis.looks.population import Population, population
from rose_monitor.analysis.rules import response
from rose_monitor.analysis.rules.applying import Counts, apply_rules
from rose_monitor.analysis.rules.findings import (
    Advice,
    Dropped,
    Finding,
    Recommendation,
    advise,
)
from rose_monitor.analysis.rules.futility import judge_futility
from rose_monitor.analysis.rules.toxicity import ToxicityResult, judge_toxicity
from rose_monitor.arms import PerArm
from rose_monitor.design.model import Look, Sizes
from rose_monitor.design.off_plan import Course, nested_in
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
    def dropped(self) -> Dropped:
        return self.data.dropped

    @cached_property
    def course(self) -> Course:
        return self.course_at(self.population.sizes)

    @cached_property
    def whole_course(self) -> tuple[Look, ...]:
        """The looks held, this one, and those still to come."""
        return self.course.completed_after(self.index).held

    @property
    def applied(self) -> Look:
        return Look.at(self.population.sizes, self.course.held[-1].decimal_boundary)

    @cached_property
    def counts(self) -> Counts:
        return self.counts_on(self.applied, self.population.responders)

    @cached_property
    def standing(self) -> tuple[Finding, ...]:
        """The findings behind the doses dropped, and behind a selection that this look keeps."""
        is_kept = self.data.standing_selection is not None
        return findings_after(self.data.earlier) if is_kept else self.dropped.findings

    @property
    def findings(self) -> tuple[Finding, ...]:
        return apply_rules(self.counts, self.standing)

    @property
    def recommendation(self) -> Recommendation:
        return self.advice_on(self.counts).recommendation

    @property
    def on_its_own(self) -> Advice:
        """If no earlier selection were kept."""
        return self._advise(apply_rules(self.counts, self.dropped.findings))

    @property
    def response_rule(self) -> Recommendation:
        """The recommendation on this look's responses alone."""
        among = [arm for arm in self.protocol.arms if arm not in self.dropped]
        found = response.findings(self.applied, self.counts.responders, among)
        return self._advise([*self.dropped.findings, *found]).recommendation

    @property
    def is_on_plan(self) -> bool:
        return self.course.held[-1].sizes == self.planned.sizes

    def counts_on(self, look: Look, responders: Sizes) -> Counts:
        futility = judge_futility(self.protocol, look.sizes, responders)
        return Counts(look, PerArm(responders), self.toxicity, futility, self.dropped.closed)

    def advice_on(self, counts: Counts) -> Advice:
        return self._advise(apply_rules(counts, self.standing))

    def course_at(self, sizes: Sizes) -> Course:
        held: tuple[Look, ...] = ()
        for look in self.data.earlier:
            planned = [each.planned for each in look.arms.values()]
            reckoned = _reckoned(look.sizes, planned, look.dropped)
            held = (*nested_in(held, reckoned), Look.at(reckoned, look.boundary))
        on_plan = all(look.on_plan for look in self.data.earlier)
        so_far = Course(self.protocol.design, self.protocol.analysis.off_plan, held, on_plan)
        return so_far.then(self.index, _reckoned(sizes, self.planned.sizes, self.dropped))

    def _advise(self, findings: Sequence[Finding]) -> Advice:
        is_final = not self.data.interim
        return advise(self.protocol.arms, findings, is_final=is_final, closed=self.dropped.closed)


def _reckoned(sizes: Sizes, planned: Sequence[int], dropped: Dropped) -> Sizes:
    """A dose that is out would have gone on to its planned size, had chance fallen otherwise."""
    pairs = PerArm(zip(sizes, planned, strict=True))
    return tuple(max(pair) if arm in dropped else pair[0] for arm, pair in pairs.items())

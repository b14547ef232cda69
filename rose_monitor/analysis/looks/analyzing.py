"""Analyses one look, or follow-up after the last."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from rose_monitor.analysis.evidence.gathering import gather
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.intervals import clopper_pearson
from rose_monitor.analysis.looks import supporting
from rose_monitor.analysis.looks.deviations import (
    conduct_deviations,
    look_deviations,
    measure_deviations,
)
from rose_monitor.analysis.looks.model import (
    Analysis,
    ArmResult,
    CohortResult,
    Deviation,
    FollowUp,
    LookData,
    Overrun,
    shown_compared,
)
from rose_monitor.analysis.looks.population import arm_counts
from rose_monitor.analysis.looks.readiness import check_possible, waived_guards
from rose_monitor.analysis.looks.verdict import Verdict
from rose_monitor.analysis.rules.findings import still_in
from rose_monitor.analysis.rules.response import fewest_changes
from rose_monitor.analysis.two_doses import supporting as two_doses
from rose_monitor.arms import Arm, PerArm
from rose_monitor.design.characteristics import exact_pcs, worst_in_range
from rose_monitor.design.model import Pcs
from rose_monitor.grammar import count, named, the_doses
from rose_monitor.patients.model import Unrandomized
from rose_monitor.protocol.model import Protocol


def analyse(protocol: Protocol, data: LookData, *, in_full: bool = True) -> Analysis:
    """Not in full, it has the result and leaves out the evidence beside it."""
    verdict = Verdict(protocol, data)
    people, plan = verdict.population, protocol.design.plan
    waived = waived_guards(protocol, data, people)
    standing, overrun, is_nested = data.standing_selection, _overrun(verdict), _is_nested(verdict)
    # A trial that stopped at an interim has the PCS that it had then: the size of its overrun
    # says nothing about where it would otherwise have ended.
    attained = standing.attained if standing else exact_pcs(plan, verdict.whole_course)
    settled, toxicity_settled = supporting.settled(verdict)
    counts, (difference, difference_interval) = verdict.counts, two_doses.difference(people)
    return Analysis(
        trial=protocol.trial.id,
        interim=data.interim,
        cutoff=data.cutoff,
        arms=_arm_results(verdict),
        difference=difference,
        difference_interval=difference_interval,
        locked_boundary=verdict.planned.decimal_boundary,
        boundary=verdict.applied.decimal_boundary,
        on_plan=verdict.is_on_plan,
        planned_pcs=exact_pcs(plan, protocol.design.looks),
        attained=attained,
        attained_is_approximate=(standing.attained_is_approximate if standing else not is_nested),
        attained_if_locked=None if standing else _attained_if_locked(verdict),
        attained_without_overridden=(
            standing.attained_without_overridden if standing else _without_overridden(verdict)
        ),
        meets_targets=plan.is_met_by(attained),
        response_rule=verdict.response_rule,
        toxicity=verdict.toxicity,
        overrun=overrun,
        overridden_interims=data.overridden,
        recommendation=verdict.recommendation,
        settled=settled,
        toxicity_settled=toxicity_settled,
        fewest_changes=fewest_changes(
            counts.look, counts.responders, shown_compared(counts, verdict.dropped)
        ),
        ending_high=two_doses.ending_high(verdict),
        other_policies=supporting.other_policies(verdict),
        u_met=two_doses.u_met(verdict),
        deviations=(
            *look_deviations(protocol, data, people),
            *conduct_deviations(
                protocol, data.patients_in_cohorts, data.decisions, data.amendments
            ),
            *measure_deviations(protocol, data),
            *_result_deviations(verdict, overrun, is_nested),
        ),
        members=people.members,
        waived=waived,
        adjusted_rate=supporting.selected_rate(verdict) if in_full else None,
        attained_in_range=_attained_in_range(verdict),
        expansions=expansions(verdict),
        backfill=_backfill(verdict),
        evidence=evidence_of(verdict) if in_full and data.edition > 1 else None,
        followed=supporting.followed(verdict) if in_full else None,
        futility=counts.futility,
        dropped=verdict.dropped,
    )


def follow_up(protocol: Protocol, data: LookData) -> FollowUp:
    verdict = Verdict(protocol, data)
    people = verdict.population
    check_possible(data, people)
    difference, difference_interval = two_doses.difference(people)
    return FollowUp(
        trial=protocol.trial.id,
        cutoff=data.cutoff,
        arms=_arm_results(verdict),
        difference=difference,
        difference_interval=difference_interval,
        toxicity=verdict.toxicity,
        expansions=expansions(verdict),
        backfill=_backfill(verdict),
        evidence=evidence_of(verdict),
        deviations=(
            *conduct_deviations(
                protocol, data.patients_in_cohorts, data.decisions, data.amendments
            ),
            *measure_deviations(protocol, data),
        ),
        members=people.members,
    )


def evidence_of(verdict: Verdict) -> Evidence:
    patients = verdict.data.patients_in_cohorts
    return gather(verdict.protocol, patients, verdict.population, verdict.toxicity, verdict.data)


def _is_nested(verdict: Verdict) -> bool:
    """Whether every patient analysed at a look is analysed in the same arm at the next."""
    looks = [*(look.members for look in verdict.data.earlier), verdict.population.members]
    sets = [{(m.number, m.arm) for m in members if m.role == "analysed"} for members in looks]
    return all(earlier <= later for earlier, later in pairwise(sets))


def _attained_in_range(verdict: Verdict) -> Pcs | None:
    plan, standing = verdict.protocol.design.plan, verdict.data.standing_selection
    if standing:
        return standing.attained_in_range
    return worst_in_range(plan, verdict.whole_course) if plan.method == "robust" else None


def _attained_if_locked(verdict: Verdict) -> Pcs | None:
    if verdict.applied.decimal_boundary == verdict.planned.decimal_boundary:
        return None
    locked = supporting.under_policies(
        verdict, replace(verdict.protocol.analysis, off_plan="locked")
    )
    return exact_pcs(verdict.protocol.design.plan, locked.whole_course)


def _without_overridden(verdict: Verdict) -> Pcs | None:
    data = verdict.data
    dropped = [place for place, look in enumerate(data.earlier) if look.interim in data.overridden]
    kept = [look for place, look in enumerate(verdict.whole_course) if place not in dropped]
    return exact_pcs(verdict.protocol.design.plan, kept) if dropped else None


def _overrun(verdict: Verdict) -> Overrun | None:
    standing = verdict.data.standing_selection
    if standing is None or standing.interim is None:
        return None
    kept, origin = standing.recommendation, standing.interim
    if standing.overrun and standing.overrun.kept == kept:
        origin = standing.overrun.interim
    has_later_data = standing.members != verdict.population.members
    later = verdict.on_its_own.recommendation
    return Overrun(origin, kept, has_later_data, later, later == kept)


def _result_deviations(
    verdict: Verdict, overrun: Overrun | None, is_nested: bool
) -> Iterator[Deviation]:
    """The deviations that tell of a result, and so are closed."""
    people, protocol = verdict.population, verdict.protocol
    if unevaluable := [e.id for e in people.with_outcome("not-evaluable") if e.role != "later"]:
        excluded = protocol.analysis.not_evaluable == "exclude"
        handling = "excluded" if excluded else "counted as not responding"
        text = f"{count(len(unevaluable), 'patient')} could not be evaluated: {handling}"
        yield Deviation("not-evaluable", f"{text}, by protocol ({named(unevaluable)}).", None)
    if later := [each.id for each in people.members if each.role == "later"]:
        who = "each arm's first planned patients"
        if days := protocol.followed_days:
            who = f"patients enrolled {days} days or more before the cut-off"
        text = (
            f"The protocol limits this interim to {who}, which leaves "
            f"{count(len(later), 'patient')} for a later look ({named(later)})."
        )
        yield Deviation(protocol.analysis.interim_set, text, None)
    if overrun and overrun.has_later_data and overrun.kept == verdict.recommendation:
        text = (
            f"Interim {overrun.interim} had already selected, so the data that came after it "
            "(overrun) do not change the selection."
        )
        yield Deviation("overrun", text, None)
    yield from _departures_by_the_board(verdict.data)
    if not is_nested:
        text = (
            "Some patients analysed at an earlier look are not analysed now, or are in another "
            "arm, so the attained probability of correct selection is approximate."
        )
        yield Deviation("not-nested", text, None)


def _departures_by_the_board(data: LookData) -> Iterator[Deviation]:
    for look in data.earlier:
        if look.interim in data.overridden:
            how = "recommended a selection, and the decision was to continue"
            if look.recommendation == "continue":
                how = f"put out {the_doses(data.kept_after(look))}, which the board kept open"
            yield Deviation("overridden", f"Interim {look.interim} was overridden: it {how}.", None)
    if unfound := still_in(data.dropped.closed, data.dropped.findings):
        text = (
            f"The board closed {the_doses(unfound)}, which no look had put out. The probabilities "
            "of correct selection take no account of that."
        )
        yield Deviation("closed", text, None)


def _arm_results(verdict: Verdict) -> PerArm[ArmResult]:
    people = verdict.population
    counted = (arm_counts(people, arm, n) for arm, n in PerArm(verdict.planned.sizes).items())
    return PerArm(
        ArmResult(
            **vars(counts),
            responders=responders,
            rate=responders / counts.analysed if counts.analysed else None,
            interval=_interval(responders, counts.analysed),
        )
        for counts, responders in zip(counted, people.responders, strict=True)
    )


def expansions(verdict: Verdict) -> tuple[CohortResult, ...]:
    latest_first = [m.arm for m in reversed(verdict.population.members) if m.role == "expansion"]
    return tuple(
        _cohort_result(verdict, "expansion", arm) for arm in reversed(dict.fromkeys(latest_first))
    )


def _backfill(verdict: Verdict) -> PerArm[CohortResult] | None:
    if not any(verdict.population.count("backfill")):
        return None
    return PerArm(_cohort_result(verdict, "backfill", arm) for arm in verdict.protocol.arms)


def _cohort_result(verdict: Verdict, cohort: Unrandomized, arm: Arm) -> CohortResult:
    people, side = verdict.population, verdict.protocol.arms.place(arm)
    outcomes = Counter(each.outcome for each in people.of(arm, cohort))
    x, n = outcomes["responder"], outcomes["responder"] + outcomes["non-responder"]
    if verdict.protocol.analysis.not_evaluable != "exclude":
        n += outcomes["not-evaluable"]
    all_x, all_n = x + people.responders[side], n + people.sizes[side]
    return CohortResult(
        arm, outcomes.total(), n, x, _interval(x, n), all_n, all_x, _interval(all_x, all_n)
    )


def _interval(responders: int, analysed: int) -> tuple[float, ...] | None:
    return clopper_pearson(responders, analysed) if analysed else None

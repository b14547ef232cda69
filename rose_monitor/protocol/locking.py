"""Computes a draft's numbers, once."""

from rose_monitor.arms import PerArm
from rose_monitor.design.model import Design, Progress, no_progress
from rose_monitor.design.stopping.bop2 import Bop2, calibrate
from rose_monitor.design.two_doses.search import solve
from rose_monitor.protocol.model import Protocol, StoppingRule, Toxicity, ToxicityPlan
from rose_monitor.protocol.reader import Draft


def lock_protocol(
    draft: Draft, previous: Protocol | None = None, progress: Progress = no_progress
) -> Protocol:
    """Numbers that a previous version locked carry over, unless their inputs changed."""
    if previous and previous.design.plan == draft.plan:
        design, toxicity = previous.design, previous.toxicity
    else:
        design, toxicity = solve(draft.plan, progress), None
    if draft.toxicity is None:
        toxicity = None
    elif toxicity is None or toxicity.plan != draft.toxicity:
        toxicity = _lock_toxicity(draft.toxicity, design)
    return Protocol(
        draft.trial,
        draft.arms,
        design,
        draft.endpoint,
        draft.analysis,
        toxicity,
        draft.strata,
        draft.measures,
        draft.safety,
        draft.dosing,
    )


def _lock_toxicity(plan: ToxicityPlan, design: Design) -> Toxicity:
    by_arm = design.sizes_by_arm.values()
    rules = {sizes: _stopping_rule(plan, sizes) for sizes in dict.fromkeys(by_arm)}
    return Toxicity(plan, PerArm(rules[sizes] for sizes in by_arm))


def _stopping_rule(plan: ToxicityPlan, sizes: tuple[int, ...]) -> StoppingRule:
    if plan.acceptable is not None and plan.pass_at_limit is not None:
        rule = calibrate(plan.limit, plan.acceptable, plan.pass_at_limit, sizes)
    else:
        assert plan.scale is not None
        assert plan.power is not None
        rule = Bop2(plan.limit, plan.scale, plan.power, sizes[-1])
    counts = tuple(rule.stopping_count(n) for n in range(1, rule.planned + 1))
    return StoppingRule(rule.scale, rule.power, counts)

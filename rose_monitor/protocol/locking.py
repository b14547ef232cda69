"""Computes a draft's numbers, once."""

from rose_monitor.arms import PerArm
from rose_monitor.design.model import Design, Progress, Sizes, no_progress
from rose_monitor.design.search import solve
from rose_monitor.design.stopping.bop2 import Bop2, calibrate
from rose_monitor.design.stopping.pocock import pocock
from rose_monitor.errors import ProtocolError
from rose_monitor.protocol.model import (
    AlertLine,
    Futility,
    FutilityPlan,
    Protocol,
    StoppingRule,
    Toxicity,
    ToxicityPlan,
    Watch,
    WatchPlan,
)
from rose_monitor.protocol.reader import Draft


def lock_protocol(
    draft: Draft, previous: Protocol | None = None, progress: Progress = no_progress
) -> Protocol:
    """Numbers that a previous version locked carry over, unless their inputs changed."""
    kept: list[Toxicity | Futility | None] = []
    if previous and previous.design.plan == draft.plan:
        design, kept = previous.design, [previous.toxicity, previous.futility]
    else:
        design = solve(draft.plan, progress)

    def rules(plan: ToxicityPlan | FutilityPlan) -> PerArm[StoppingRule]:
        same = (each.arms for each in kept if each and each.plan == plan)
        return next(same, None) or _stopping_rules(plan, design)

    return Protocol(
        draft.trial,
        draft.arms,
        design,
        draft.endpoint,
        draft.analysis,
        Toxicity(draft.toxicity, rules(draft.toxicity)) if draft.toxicity else None,
        draft.strata,
        draft.measures,
        draft.safety,
        Futility(draft.futility, rules(draft.futility)) if draft.futility else None,
        dosing=draft.dosing,
        watches=tuple(_watch(each, design) for each in draft.watches),
    )


def _stopping_rules(plan: ToxicityPlan | FutilityPlan, design: Design) -> PerArm[StoppingRule]:
    by_arm = design.sizes_by_arm.values()
    rules = {sizes: _stopping_rule(plan, sizes) for sizes in dict.fromkeys(by_arm)}
    return PerArm(rules[sizes] for sizes in by_arm)


def _stopping_rule(plan: ToxicityPlan | FutilityPlan, sizes: Sizes) -> StoppingRule:
    if plan.scale is not None and plan.power is not None:
        rule = Bop2(plan.mishaps.limit, plan.scale, plan.power, sizes[-1])
    else:
        rule = _calibrated(plan, sizes)
    counts = tuple(rule.stopping_count(n) for n in range(1, rule.planned + 1))
    return StoppingRule(rule.scale, rule.power, counts)


def _calibrated(plan: ToxicityPlan | FutilityPlan, sizes: Sizes) -> Bop2:
    limit, acceptable, passing = plan.mishaps
    assert acceptable is not None
    assert passing is not None
    names = ("toxicity", "limit") if isinstance(plan, ToxicityPlan) else ("futility", "floor")
    return calibrate(limit, acceptable, passing, sizes, names)


def _watch(plan: WatchPlan, design: Design) -> Watch:
    if not (plan.at or plan.limit):
        return Watch(plan, None)
    lines = {planned: _alert_line(plan, planned) for planned in set(design.final.sizes)}
    return Watch(plan, PerArm(lines[planned] for planned in design.final.sizes))


def _alert_line(plan: WatchPlan, planned: int) -> AlertLine:
    if plan.at and max(plan.at, plan.first) <= planned:
        return AlertLine(
            None, tuple(plan.at if n >= plan.first else n + 1 for n in range(1, planned + 1))
        )
    if (
        plan.limit
        and plan.false_alarm
        and (found := pocock(plan.limit, plan.false_alarm, plan.first, planned))
    ):
        return AlertLine(*found)
    raise ProtocolError(
        f"The watch {plan.id} could never raise an alert in an arm of {planned} patients.",
        "Lower at or from." if plan.at else "Lower limit or from, or raise false_alarm.",
        field="watch",
    )

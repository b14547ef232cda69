"""Figures that inform the board and never change the recommendation."""

from dataclasses import replace

from rose_monitor.analysis.model import EndingHigh, UMet, Variant
from rose_monitor.analysis.toxicity import possible_toxicity
from rose_monitor.analysis.verdict import Verdict
from rose_monitor.design import umet
from rose_monitor.design.characteristics import pass_through
from rose_monitor.design.model import Look, Rates, Sizes
from rose_monitor.design.paths import resume
from rose_monitor.design.rule import selects_high
from rose_monitor.protocol.model import ARMS, Policies


def is_settled(verdict: Verdict) -> bool:
    """Whether the recommendation holds for any responses of the pending patients."""
    people = verdict.population
    more_low, more_high = people.count("awaited")
    (n_low, n_high), (x_low, x_high) = people.sizes, people.responders
    look = verdict.course_at((n_low + more_low, n_high + more_high)).held[-1]
    extremes = (x_low + more_low, x_high), (x_low, x_high + more_high)
    return all(
        verdict.conclude(verdict.rule_for(look, responders), verdict.toxicity)
        == verdict.recommendation
        for responders in extremes
    )


def is_toxicity_settled(verdict: Verdict) -> bool:
    """Whether the recommendation holds for any toxicity of the patients who have none recorded."""
    return all(
        verdict.conclude(verdict.response_rule, toxicity) == verdict.recommendation
        for toxicity in possible_toxicity(verdict.protocol, verdict.population.members)
    )


def fewest_changes(look: Look, responders: Sizes) -> int | None:
    """The fewest changed responses that would turn the response rule; None if none would."""
    counts, was_high = list(responders), selects_high(look, *responders)
    ends = (look.n_low, 0) if was_high else (0, look.n_high)
    changes = 0
    # A change in the smaller arm moves the difference further, so those come first.
    for arm in sorted((0, 1), key=lambda arm: look.sizes[arm]):
        while counts[arm] != ends[arm]:
            counts[arm] += 1 if ends[arm] else -1
            changes += 1
            if selects_high(look, *counts) != was_high:
                return changes
    return None


def ending_high(verdict: Verdict) -> EndingHigh | None:
    if verdict.recommendation != "continue":
        return None
    sizes, responders = verdict.population.sizes, verdict.population.responders
    to_come = verdict.whole_course[len(verdict.course.held) :]

    def chance(rates: Rates) -> float:
        return min(1.0, sum(pass_through(resume(rates, sizes, responders), to_come)[1]))

    plan = verdict.protocol.design.plan
    observed = responders[0] / sizes[0], responders[1] / sizes[1]
    return EndingHigh(
        chance(plan.when_low_is_right), chance(plan.when_high_is_right), chance(observed)
    )


def under_policies(verdict: Verdict, policies: Policies) -> Verdict:
    return Verdict(replace(verdict.protocol, analysis=policies), verdict.data)


def other_policies(verdict: Verdict) -> tuple[Variant, ...]:
    """The look under each other policy that would change its patients or its boundary."""
    chosen = verdict.protocol.analysis
    others = {
        "not-evaluable patients as non-responders": replace(chosen, not_evaluable="non-responder"),
        "not-evaluable patients excluded": replace(chosen, not_evaluable="exclude"),
        "the locked boundary": replace(chosen, off_plan="locked"),
        "a recalibrated boundary": replace(chosen, off_plan="recalibrate"),
    }
    variants = (
        under_policies(verdict, policies).as_variant(name)
        for name, policies in others.items()
        if policies != chosen
    )
    return tuple(each for each in variants if each and each != verdict.as_variant(each.under))


def u_met(verdict: Verdict) -> UMet | None:
    """On the analysed patients whose toxicity is known, in their arms as randomized."""
    arms = [
        [each for each in verdict.population.of(arm, "analysed") if each.toxicity is not None]
        for arm in ARMS
    ]
    if not all(arms):
        return None
    u_low, u_high = (
        umet.mean_utility(
            len(members),
            sum(each.outcome == "responder" for each in members),
            sum(bool(each.toxicity) for each in members),
        )
        for members in arms
    )
    sizes = len(arms[0]), len(arms[1])
    return UMet(*sizes, 100 * u_low, 100 * u_high, umet.verdict(u_low, u_high, sizes))

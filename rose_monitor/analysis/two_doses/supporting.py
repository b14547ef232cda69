"""Figures on a pair of doses that inform the board and never change the recommendation."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

from rose_monitor.analysis.looks.verdict import Verdict
from rose_monitor.analysis.rules.applying import Counts
from rose_monitor.analysis.rules.findings import (
    beyond_response,
)
from rose_monitor.analysis.two_doses.model import EndingHigh, UMet
from rose_monitor.arms import PerArm
from rose_monitor.design.model import Look, Rates, Sizes
from rose_monitor.design.two_doses import umet
from rose_monitor.design.two_doses.characteristics import pass_through
from rose_monitor.design.two_doses.paths import resume
from rose_monitor.design.two_doses.rule import selects_high
from rose_monitor.design.two_doses.selection_bias import adjusted_rate


def possible_responses(verdict: Verdict) -> list[Counts]:
    """The look's counts and, if the pending could turn the response rule, some that would."""
    people, policies = verdict.population, verdict.protocol.analysis
    (n_low, n_high), (x_low, x_high) = people.sizes, people.responders
    counted: Iterable[tuple[int, ...]] = [awaited := people.count("awaited")]
    if (policies.off_plan, policies.not_evaluable) == ("recalibrate", "exclude"):
        # Any of them may prove not evaluable, and other sizes bring another boundary.
        counted = product(*(range(most, -1, -1) for most in awaited))
    was_high = selects_high(verdict.applied, x_low, x_high)
    for more_low, more_high in counted:
        look = verdict.course_at((n_low + more_low, n_high + more_high)).held[-1]
        for extreme in (x_low + more_low, x_high), (x_low, x_high + more_high):
            if selects_high(look, *extreme) != was_high:
                turned = replace(verdict.counts, look=look, responders=PerArm(extreme))
                return [verdict.counts, turned]
    return [verdict.counts]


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


def selected_rate(verdict: Verdict) -> float | None:
    """The selected dose's rate adjusted for its selection, if the response rule selected it."""
    if standing := verdict.data.standing_selection:
        return standing.adjusted_rate if verdict.recommendation == standing.recommendation else None
    if verdict.recommendation != verdict.response_rule or verdict.recommendation == "continue":
        return None
    if beyond_response(verdict.findings):  # It would have been selected whatever its rate.
        return None
    people, is_high = verdict.population, verdict.recommendation == "select-high"
    return adjusted_rate(
        verdict.whole_course, people.sizes, people.responders, "high" if is_high else "low"
    )


def u_met(verdict: Verdict) -> UMet | None:
    """On the analysed patients whose toxicity is known, in their arms as randomized."""
    arms = [
        [each for each in verdict.population.of(arm, "analysed") if each.toxicity is not None]
        for arm in verdict.protocol.arms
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

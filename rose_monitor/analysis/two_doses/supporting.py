"""Figures on a pair of doses that inform the board. With more doses, each is None."""

from rose_monitor.analysis.looks.population import Population
from rose_monitor.analysis.looks.verdict import Verdict
from rose_monitor.analysis.two_doses.difference import newcombe
from rose_monitor.analysis.two_doses.model import EndingHigh, UMet
from rose_monitor.design.model import Rates
from rose_monitor.design.two_doses import umet
from rose_monitor.design.two_doses.paths import pass_through, resume
from rose_monitor.design.two_doses.rule import exact_difference


def difference(people: Population) -> tuple[float | None, tuple[float, ...] | None]:
    """And its interval."""
    if len(people.arms) > 2:
        return None, None
    # From the exact fraction, so that a tie with the boundary is a tie as a float too.
    exact = exact_difference(people.responders, people.sizes)
    return float(exact), newcombe(people.responders, people.sizes)


def ending_high(verdict: Verdict) -> EndingHigh | None:
    if verdict.recommendation != "continue" or len(verdict.protocol.arms) > 2:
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


def u_met(verdict: Verdict) -> UMet | None:
    """On the analysed patients whose toxicity is known, in their arms as randomized."""
    arms = [
        [each for each in verdict.population.of(arm, "analysed") if each.toxicity is not None]
        for arm in verdict.protocol.arms
    ]
    if len(arms) > 2 or not all(arms):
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

"""Figures that inform the board and never change the recommendation."""

from dataclasses import replace
from itertools import product

from rose_monitor.analysis.looks.model import Variant
from rose_monitor.analysis.looks.verdict import Verdict
from rose_monitor.analysis.rules.toxicity import may_yet_be_toxic, possible_toxicity
from rose_monitor.analysis.two_doses.supporting import possible_responses
from rose_monitor.protocol.model import Policies


def settled(verdict: Verdict) -> tuple[bool, bool]:
    """Whether the pending patients cannot change the recommendation, nor any unknown toxicity."""
    protocol, people = verdict.protocol, verdict.population
    cases = possible_responses(verdict)
    awaited = (each for each in people.members if each.role == "awaited")
    pending = {each.number for each in awaited if may_yet_be_toxic(protocol, each)}
    unknown = {each.number for each in people.members if each.toxicity is None}
    by_pending = product(cases, possible_toxicity(protocol, people.members, pending))
    by_anyone = product(cases, possible_toxicity(protocol, people.members, unknown))
    on = verdict.recommendation_on
    return (
        all(on(replace(case, toxicity=t)) == verdict.recommendation for case, t in by_pending),
        all(on(replace(case, toxicity=t)) == on(case) for case, t in by_anyone),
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
    verdicts = {
        name: under_policies(verdict, each) for name, each in others.items() if each != chosen
    }
    return tuple(
        _variant(name, other)
        for name, other in verdicts.items()
        if all(other.population.sizes)
        and (other.applied, other.population.responders)
        != (verdict.applied, verdict.population.responders)
    )


def followed(verdict: Verdict) -> Variant | None:
    """A response is known sooner than its absence, so an interim of everyone overstates the rates.

    None where an arm has nobody who was followed so long.
    """
    protocol = verdict.protocol
    if not (verdict.data.interim and (days := protocol.endpoint.window_days)):
        return None
    other = under_policies(verdict, replace(protocol.analysis, interim_set="followed"))
    name = f"only the patients enrolled {days} days or more before the cut-off"
    return _variant(name, other) if all(other.population.sizes) else None


def _variant(name: str, verdict: Verdict) -> Variant:
    return Variant(name, verdict.applied, verdict.counts.responders, verdict.on_its_own)

"""Figures that inform the board and never change the recommendation."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from operator import add

from rose_monitor.analysis.evidence.other_reader import by_other_reader
from rose_monitor.analysis.looks.model import Variant
from rose_monitor.analysis.looks.verdict import Verdict
from rose_monitor.analysis.rules.applying import Counts
from rose_monitor.analysis.rules.findings import Finding, beyond_response, selected_arm, still_in
from rose_monitor.analysis.rules.toxicity import may_yet_be_toxic, possible_toxicity
from rose_monitor.arms import NAMES, PerArm
from rose_monitor.design.model import Look, Sizes
from rose_monitor.design.selection_bias import adjusted_rate
from rose_monitor.protocol.model import Policies

MOST_BOUNDARIES_TRIED = 16
"""With more than two doses, where each takes a search."""


def settled(verdict: Verdict) -> tuple[bool, bool]:
    """Whether the pending patients cannot change the recommendation, nor any unknown toxicity."""
    protocol, people, on = verdict.protocol, verdict.population, verdict.advice_on
    advice, cases, is_exhaustive = on(verdict.counts), [verdict.counts], True
    for tried, added in enumerate(_possible_additions(verdict)):
        if len(protocol.arms) > 2 and tried == MOST_BOUNDARIES_TRIED:
            is_exhaustive = False
            break
        cases += (extremes := _extremes(verdict, added))
        if any(on(case) != advice for case in extremes):
            break
    awaited = (each for each in people.members if each.role == "awaited")
    pending = {each.number for each in awaited if may_yet_be_toxic(protocol, each)}
    unknown = {each.number for each in people.members if each.toxicity is None}
    by_pending = product(cases, possible_toxicity(protocol, people.members, pending))
    by_anyone = product(cases, possible_toxicity(protocol, people.members, unknown))
    return (
        is_exhaustive and all(on(replace(case, toxicity=t)) == advice for case, t in by_pending),
        all(on(replace(case, toxicity=t)) == on(case) for case, t in by_anyone),
    )


def _possible_additions(verdict: Verdict) -> Iterable[Sizes]:
    """How many of each arm's pending patients could come to be analysed."""
    awaited, policies = verdict.population.count("awaited"), verdict.protocol.analysis
    if (policies.off_plan, policies.not_evaluable) == ("recalibrate", "exclude"):
        # Any of them may prove not evaluable, and other sizes bring another boundary.
        return product(*(range(most, -1, -1) for most in awaited))
    return [awaited]


def _extremes(verdict: Verdict, added: Sizes) -> list[Counts]:
    """With so many more analysed, the responders at which a rule could turn."""
    people = verdict.population
    sizes = tuple(map(add, people.sizes, added))
    look = Look.at(sizes, verdict.course_at(sizes).held[-1].decimal_boundary)
    choices = [{x, x + more} for x, more in zip(people.responders, added, strict=True)]
    # A dose that only just escapes futility can be beaten, and so take a lower one with it.
    futility = verdict.counts_on(look, people.responders).futility
    for each, counts in zip(futility.values() if futility else (), choices, strict=False):
        if each.futile and (escape := (each.stopping_count or 0) + 1) < max(counts):
            counts.add(escape)
    return [verdict.counts_on(look, responders) for responders in product(*choices)]


def selected_rate(verdict: Verdict) -> float | None:
    """The selected dose's rate adjusted for its selection, if the response rule selected it."""
    if standing := verdict.data.standing_selection:
        return standing.adjusted_rate if verdict.recommendation == standing.recommendation else None
    chosen, arms, found = (
        selected_arm(verdict.recommendation),
        verdict.protocol.arms,
        verdict.findings,
    )
    rivals = [
        arm
        for arm in still_in(arms, beyond_response(found))
        if arm not in verdict.dropped.closed or Finding(arm, "response") in found
    ]
    if chosen not in still_in(arms, found) or len(rivals) < 2:  # Its rate did not decide it.
        return None

    def of_rivals(figures: Sizes) -> Sizes:
        return tuple(figures[arms.place(arm)] for arm in rivals)

    people = verdict.population
    looks = [Look.at(of_rivals(e.sizes), e.decimal_boundary) for e in verdict.whole_course]
    return adjusted_rate(
        looks,
        of_rivals(people.sizes),
        of_rivals(people.responders),
        NAMES[len(rivals)][rivals.index(chosen)],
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
    if read_again := by_other_reader(verdict.protocol):
        verdicts["the other reader's reads"] = Verdict(read_again, verdict.data)
    return tuple(
        _variant(name, other)
        for name, other in verdicts.items()
        if _is_possible(other)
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
    return _variant(name, other) if _is_possible(other) else None


def _is_possible(verdict: Verdict) -> bool:
    sizes = PerArm(verdict.population.sizes)
    return all(n or arm in verdict.dropped for arm, n in sizes.items())


def _variant(name: str, verdict: Verdict) -> Variant:
    return Variant(name, verdict.applied, verdict.counts.responders, *verdict.on_its_own)

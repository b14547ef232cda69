"""The result of a look or a follow-up update in words and tables, for every front end. Closed."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate, RetractedLook
from rose_monitor.analysis.looks.model import Analysis, FollowUp, Variant
from rose_monitor.analysis.rules.toxicity import Recommendation
from rose_monitor.design.model import reaches
from rose_monitor.grammar import count, sentence_case
from rose_monitor.protocol.model import ARMS, Protocol
from rose_monitor.wording.design.summary import (
    missed_targets,
    pcs_cells,
    range_text,
    scenario_headings,
    targets_row,
)
from rose_monitor.wording.doses import arm_headings, dose
from rose_monitor.wording.figures import (
    PERCENTAGES,
    beside,
    boundary_points,
    in_points,
    percent,
    percent_range,
    points_range,
    signed_points,
)
from rose_monitor.wording.looks.decisions import SHORT, decision_sentence
from rose_monitor.wording.looks.toxicity import toxicity_name
from rose_monitor.wording.table import Table, sentences

CAVEAT = (
    "This is the design's recommendation. The choice of dose rests on all the evidence, including "
    "safety, tolerability and pharmacology. Selecting a dose is not a test of superiority."
)
UNADJUSTED = "Intervals are not adjusted for interim looks or selection."
RESULT_HEADER = "Low", "High", "Difference", "Boundary", "Result"
RESULT_NOTE = "Low and high are responders / analysed. Differences and boundaries are in points."

U_MET_VERDICTS = {
    "select-high": "By its standard the high dose is clearly ahead, so it would select it.",
    "consider-high": "By its standard the high dose is ahead but not clearly, "
    "so it would only consider it.",
    "select-low": "By its standard the high dose is not far enough ahead, "
    "so it would select the low dose.",
}


def action(protocol: Protocol, recommendation: Recommendation) -> str:
    both = f"{protocol.arms.low} and {protocol.arms.high}"
    return {
        "continue": f"continuing the trial with both doses, {both}",
        "select-high": f"{dose(protocol, 'high')} over {dose(protocol, 'low')}",
        "select-low": f"{dose(protocol, 'low')} over {dose(protocol, 'high')}",
        "select-neither": f"neither of the doses, {both}",
    }[recommendation]


def recommendation_sentence(look: HeldLook) -> str:
    analysis = look.analysis
    grounds = ""
    if analysis.overrun and analysis.overrun.kept == analysis.recommendation:
        grounds = f", as it did at interim {analysis.overrun.interim}"
        # At an interim, responses alone can select only the high dose.
        grounds += "" if analysis.recommendation == "select-high" else " on grounds of toxicity"
    elif analysis.overrun or analysis.recommendation != analysis.response_rule:
        grounds = ", on grounds of toxicity"
    return f"The design recommends {action(look.protocol, analysis.recommendation)}{grounds}."


def headline(look: HeldLook) -> str:
    """Where the board decided otherwise than the design, its decision comes first."""
    made = look.contrary_decision
    recommendation = recommendation_sentence(look)
    return f"{decision_sentence(look.protocol, made)} {recommendation}" if made else recommendation


def arms_table(look: HeldLook | HeldUpdate) -> Table:
    result, protocol = result_of(look), look.protocol
    arms, treated = (result.low, result.high), (result.toxicity.low, result.toxicity.high)
    rows = [
        ("Responders / analysed", *(f"{arm.responders}/{arm.analysed}" for arm in arms)),
        ("Response rate", *(percent(arm.rate) for arm in arms)),
        ("95% confidence interval", *(percent_range(arm.interval) for arm in arms)),
    ]
    if isinstance(result, Analysis):
        rows.append(("Planned for this look", *(str(arm.planned) for arm in arms)))
    roles = Counter((each.role, each.arm) for each in result.members)
    rows.append(("Outcome pending, not analysed", *(str(roles["awaited", arm]) for arm in ARMS)))
    if any(later := [roles["later", arm] for arm in ARMS]):
        rows.append(("Left for a later look", *map(str, later)))
    toxicity = None
    if any(arm.known for arm in treated):
        rows.append(("With toxicity / known", *(f"{a.toxicities}/{a.known}" for a in treated)))
        meant = f" ({toxicity_name(protocol)})" * (toxicity_name(protocol) != "Toxicity")
        toxicity = f"Toxicity{meant} is by the dose received."
    interval = points_range(result.difference_interval)
    note = sentences(
        f"The difference has a 95% interval of {interval} points.", UNADJUSTED, toxicity
    )
    header = ("", *arm_headings(protocol))
    return Table(f"{protocol.endpoint.name}, by arm as randomized", header, rows, note)


def difference_text(result: Analysis | Variant) -> str:
    """In percentage points."""
    boundary = result.boundary if isinstance(result, Analysis) else result.look.decimal_boundary
    return in_points(beside(result.exact_difference, boundary))


def comparison_sentence(analysis: Analysis) -> str:
    if analysis.exact_difference == Fraction(analysis.boundary):
        relation = "exactly equals, and so is not above,"
    else:
        relation = "is above" if analysis.response_rule == "select-high" else "is not above"
    data = (
        "Counting the data that came after the selection, " if _has_overrun_data(analysis) else ""
    )
    low, high = analysis.low, analysis.high
    return (
        f"{data}{high.responders} of {high.analysed} responded on the high dose, and "
        f"{low.responders} of {low.analysed} on the low. "
        f"The difference in response rates, high less low, is {difference_text(analysis)} "
        f"percentage points. It {relation} the boundary of "
        f"{PERCENTAGES.boundary(analysis.boundary)}, which the high dose must exceed."
    )


def settled_sentence(analysis: Analysis) -> str:
    pending = sum(each.role == "awaited" for each in analysis.members)
    sentence = "None of this look's patients is pending."
    if pending:
        could = "could not" if analysis.settled else "could"
        patients = count(pending, "pending patient")
        sentence = f"This look's {patients} {could} change the recommendation."
    if not analysis.toxicity_settled:
        unknown = sum(arm.treated - arm.known for arm in vars(analysis.toxicity).values())
        whose = f"The unknown toxicity of {count(unknown, 'patient')}"
        sentence += (
            f" {whose} could {'too' if not analysis.settled else 'change the recommendation'}."
        )
    return sentence


def pcs_table(look: HeldLook) -> Table:
    analysis, plan = look.analysis, look.protocol.design.plan
    attained = "Attained, approximately" if analysis.attained_is_approximate else "Attained"
    figures = {
        "Planned": analysis.planned_pcs,
        attained: analysis.attained,
        f"Attained at worst, if the high dose's rate is {range_text(plan, PERCENTAGES)}": (
            analysis.attained_in_range
        ),
        "Attained with the locked boundary": analysis.attained_if_locked,
        "Attained without the overridden interim": analysis.attained_without_overridden,
    }
    rows = [(name, *pcs_cells(plan, pcs)) for name, pcs in figures.items() if pcs]
    source = "takes the looks at the sizes that they had, and any later ones as planned"
    if analysis.overrun:
        source = "is that of the interim at which the trial selected"
    note = (
        "The correct selection is the low dose if the true rates are equal, and otherwise the "
        f"high. The attained figure {source}. These say how often such a trial chooses well, and "
        "are not the chance that this recommendation is right."
    )
    caption = "Probability of correct selection, by the response rule alone"
    header = ("If the truth is", *scenario_headings(plan, PERCENTAGES))
    return Table(caption, header, [targets_row(plan), *rows], note)


def lost_range_sentence(look: HeldLook) -> str | None:
    """Where a robust design keeps its targets at the assumed rate, and no longer over its range."""
    plan, worst = look.protocol.design.plan, look.analysis.attained_in_range
    if worst is None or plan.is_met_by(worst) or conduct_missed_a_target(look):
        return None
    return (
        "Because the trial left its plan, the targets no longer hold for every high-dose "
        f"response rate of {range_text(plan, PERCENTAGES)}. At worst, the probability of correct "
        f"selection is {missed_targets(plan, worst, PERCENTAGES)}."
    )


def conduct_missed_a_target(look: HeldLook) -> bool:
    """Whether a target is missed, and by more than the locked design already missed it."""
    plan, planned = look.protocol.design.plan, look.analysis.planned_pcs
    return not (
        reaches(look.analysis.attained.pcs_low, min(plan.pcs_low, planned.pcs_low))
        and reaches(look.analysis.attained.pcs_high, min(plan.pcs_high, planned.pcs_high))
    )


def supporting_sentences(look: HeldLook) -> list[str]:
    analysis, plan = look.analysis, look.protocol.design.plan
    if analysis.overrun:
        sentences = []
    elif (changes := analysis.fewest_changes) is None:
        sentences = ["No other responses could have changed what the rule says at this look."]
    else:
        sentences = [
            f"A different outcome in as few as {count(changes, 'patient')} could have put the "
            "difference on the other side of the boundary."
        ]
    if (adjusted := analysis.adjusted_rate) is not None:
        arm = analysis.recommendation.removeprefix("select-")
        source = f" at interim {analysis.overrun.interim}" if analysis.overrun else ""
        sentences.append(
            f"A dose that is selected for its response rate tends to have been lucky. Adjusted for "
            f"that, the {arm} dose's rate{source} is {percent(adjusted)}. The adjustment removes "
            "only part of the bias, typically about half, so size the next trial with caution."
        )
    if ending := analysis.ending_high:
        sentences.append(
            "If the trial goes on, its chance of selecting the high dose is "
            f"{percent(ending.if_low_is_right)} if the true rates are equal, "
            f"{percent(ending.if_high_is_right)} if the high dose is truly better by "
            f"{PERCENTAGES.gap(plan.delta)}, and {percent(ending.at_observed_rates)} if the "
            "rates seen so far are the true ones."
        )
    if u_met := analysis.u_met:
        sentences.append(
            "U-MET is another published rule, given here only as a second opinion. It weighs "
            "benefit against harm, scoring each patient from 0 (toxicity, no response) to 100 "
            "(response, no toxicity). The mean is "
            f"{u_met.utility_low:.1f} on the low dose ({count(u_met.n_low, 'patient')}) and "
            f"{u_met.utility_high:.1f} on the high ({u_met.n_high}). "
            f"{U_MET_VERDICTS[u_met.verdict]}"
        )
    if not plan.is_met_by(analysis.planned_pcs):
        sentences.append(
            "The design, as it was locked, falls short of its own target: its probability of "
            f"correct selection is {missed_targets(plan, analysis.planned_pcs, PERCENTAGES)}. That "
            "is no fault of the trial's conduct."
        )
    return sentences


def result_of(look: HeldLook | HeldUpdate) -> Analysis | FollowUp:
    return look.analysis if isinstance(look, HeldLook) else look.follow_up


def expansion_sentences(look: HeldLook | HeldUpdate) -> list[str]:
    return [
        f"Expansion, in no comparison: {count(each.enrolled, 'more patient')} joined "
        f"{dose(look.protocol, each.arm)} after it was chosen, and "
        + (
            f"{each.responders}/{each.analysed} of those analysed responded. With its randomized "
            f"patients that is {each.pooled_responders}/{each.pooled_analysed}, or "
            f"{percent(each.pooled_responders / each.pooled_analysed)} (95% interval "
            f"{percent_range(each.pooled_interval)})."
            if each.analysed
            else "none is analysed yet."
        )
        for each in result_of(look).expansions
    ]


def retracted_table(looks: Sequence[RetractedLook], *, with_counts: bool = True) -> Table | None:
    rows = [
        (
            sentence_case(each.name) + (f", version {version}" if len(each.results) > 1 else ""),
            str(each.cutoff),
            f"{each.reason} ({each.retracted_by}, {each.retracted_on})",
            *(result_cells(result) if with_counts else [SHORT[result.recommendation]]),
        )
        for each in looks
        for version, result in each.results.items()
    ]
    header = ("Look", "Cut-off", "Reason (by, on)", *(RESULT_HEADER if with_counts else ["Result"]))
    return (
        Table("Looks that were retracted", header, rows, RESULT_NOTE * with_counts, 3)
        if rows
        else None
    )


def variants_table(look: HeldLook) -> Table | None:
    amended = [each.result for each in look.other_versions if each.result]
    others = [*look.analysis.other_policies, *amended]
    if not others:
        return None
    own = look.analysis.as_variant(f"protocol version {look.protocol_version}, as held")
    rows = [(f"With {each.under}", *result_cells(each)) for each in (own, *others)]
    note = "For another policy, earlier looks are taken as they were held." * bool(
        look.analysis.other_policies
    )
    if note and look.analysis.overrun:
        note = "For another policy, the result is that of this look's rule, with no selection kept."
    caption = "The result under other analysis policies or protocol versions"
    return Table(caption, ("", *RESULT_HEADER), rows, sentences(RESULT_NOTE, note))


def result_cells(result: Variant) -> tuple[str, ...]:
    return (
        f"{result.responders_low}/{result.look.n_low}",
        f"{result.responders_high}/{result.look.n_high}",
        difference_text(result),
        boundary_points(result.look.decimal_boundary),
        SHORT[result.recommendation],
    )


def _has_overrun_data(analysis: Analysis) -> bool:
    return analysis.overrun is not None and analysis.overrun.has_later_data


HEADLINE = "This update gives later follow-up. It applies no rule and makes no new recommendation."


def standing_sentence(update: HeldUpdate) -> str:
    """The board's decision, which is what stands, before the design's advice to it."""
    return sentences(
        decision_sentence(update.protocol, update.decision) if update.decision else None,
        f"At the final look, with cut-off {update.final_cutoff}, the design recommended "
        f"{action(update.protocol, update.recommendation)}.",
    )


def responses_sentence(update: HeldUpdate) -> str:
    found = update.follow_up
    return (
        f"By {found.cutoff}, {found.high.responders} of {found.high.analysed} had responded on the "
        f"high dose, and {found.low.responders} of {found.low.analysed} on the low. The difference "
        f"in response rates, high less low, is {signed_points(found.difference)} percentage points."
    )

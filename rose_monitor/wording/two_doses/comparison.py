"""The difference between two doses, and the figures that support it, in words. Closed."""

from fractions import Fraction

from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.analysis.rules.findings import selected_arm
from rose_monitor.grammar import count
from rose_monitor.rounding import to_places
from rose_monitor.wording.design.summary import (
    missed_targets,
)
from rose_monitor.wording.figures import (
    PERCENTAGES,
    percent,
    signed_points,
)
from rose_monitor.wording.looks.result import difference_text

U_MET_VERDICTS = {
    "select-high": "By its standard the high dose is clearly ahead, so it would select it.",
    "consider-high": "By its standard the high dose is ahead but not clearly, "
    "so it would only consider it.",
    "select-low": "By its standard the high dose is not far enough ahead, "
    "so it would select the low dose.",
}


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


def responses_sentence(update: HeldUpdate) -> str:
    found = update.follow_up
    return (
        f"By {found.cutoff}, {found.high.responders} of {found.high.analysed} had responded on the "
        f"high dose, and {found.low.responders} of {found.low.analysed} on the low. The difference "
        f"in response rates, high less low, is {signed_points(found.difference)} percentage points."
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
        arm = selected_arm(analysis.recommendation)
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
            f"{to_places(u_met.utility_low, 1)} on the low dose "
            f"({count(u_met.n_low, 'patient')}) and "
            f"{to_places(u_met.utility_high, 1)} on the high ({u_met.n_high}). "
            f"{U_MET_VERDICTS[u_met.verdict]}"
        )
    if not plan.is_met_by(analysis.planned_pcs):
        sentences.append(
            "The design, as it was locked, falls short of its own target: its probability of "
            f"correct selection is {missed_targets(plan, analysis.planned_pcs, PERCENTAGES)}. That "
            "is no fault of the trial's conduct."
        )
    return sentences


def _has_overrun_data(analysis: Analysis) -> bool:
    return analysis.overrun is not None and analysis.overrun.has_later_data

"""The difference between two doses, and the figures that support it, in words. Closed."""

from collections.abc import Iterator
from fractions import Fraction

from rose_monitor.analysis.looks.later_changes import HeldLook
from rose_monitor.analysis.looks.model import Analysis, FollowUp
from rose_monitor.grammar import count
from rose_monitor.rounding import to_places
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


def responses_sentence(found: FollowUp, difference: float) -> str:
    return (
        f"By {found.cutoff}, {found.high.responders} of {found.high.analysed} had responded on the "
        f"high dose, and {found.low.responders} of {found.low.analysed} on the low. The difference "
        f"in response rates, high less low, is {signed_points(difference)} percentage points."
    )


def supporting_sentences(look: HeldLook) -> Iterator[str]:
    analysis, plan = look.analysis, look.protocol.design.plan
    if ending := analysis.ending_high:
        yield (
            "If the trial goes on, its chance of selecting the high dose is "
            f"{percent(ending.if_low_is_right)} if the true rates are equal, "
            f"{percent(ending.if_high_is_right)} if the high dose is truly better by "
            f"{PERCENTAGES.gap(plan.delta)}, and {percent(ending.at_observed_rates)} if the "
            "rates seen so far are the true ones."
            + " Those chances are by the response rule alone."
            * bool(analysis.futility)
        )
    if u_met := analysis.u_met:
        yield (
            "U-MET is another published rule, given here only as a second opinion. It weighs "
            "benefit against harm, scoring each patient from 0 (toxicity, no response) to 100 "
            "(response, no toxicity). The mean is "
            f"{to_places(u_met.utility_low, 1)} on the low dose "
            f"({count(u_met.n_low, 'patient')}) and "
            f"{to_places(u_met.utility_high, 1)} on the high ({u_met.n_high}). "
            f"{U_MET_VERDICTS[u_met.verdict]}"
        )


def _has_overrun_data(analysis: Analysis) -> bool:
    return analysis.overrun is not None and analysis.overrun.has_later_data

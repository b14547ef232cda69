"""The statistical methods, as paragraphs that can go into a protocol or a report."""

from rose_monitor.design.model import Plan
from rose_monitor.grammar import count, joined
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import is_progression
from rose_monitor.wording.design.rule import boundary_sentence
from rose_monitor.wording.design.stopping import futility_text, order_text, toxicity_text
from rose_monitor.wording.design.summary import provenance_text, range_text, sizes_text
from rose_monitor.wording.evidence.methods import toxicity_source
from rose_monitor.wording.figures import PROPORTIONS, Units, number

CITATION = "Wang, Yuan and Liu, Biometrics 81(4), ujaf124"
_SOURCE_OF_LOOKS = {
    "normal": "come from the normal approximation",
    "exact": "come from the binomial distribution",
    "exact-min": "come from the binomial distribution, with the interim boundary free",
    "robust": "come from the binomial distribution, by rose-monitor's robust method, which is not "
    "in that paper and has not been peer reviewed",
    "fixed": "are those of the approved protocol",
}


def design_paragraph(protocol: Protocol, units: Units) -> str:
    plan = protocol.design.plan
    rule = (_of_pair if plan.doses == 2 else _of_many)(protocol, units)
    promise = _robust_promise(plan, units) if plan.method == "robust" else ""
    return f"{rule} The sizes and boundaries {_SOURCE_OF_LOOKS[plan.method]}.{promise}"


def _of_pair(protocol: Protocol, units: Units) -> str:
    design, plan, arms = protocol.design, protocol.design.plan, protocol.arms
    interims = "".join(
        f"At an interim look of {sizes_text(look)}, the high dose is selected if the difference "
        f"exceeds {units.boundary(look.decimal_boundary)}; otherwise the trial continues. "
        for look in design.interims
    )
    return (
        f"The trial compares a low dose ({arms.low}) with a high dose ({arms.high}) under the "
        f"randomized optimal selection (ROSE) design ({CITATION}). The statistic is the difference "
        f"in response rates, high dose less low dose. {interims}At the final look, of "
        f"{sizes_text(design.final)}, the high dose is selected if the difference exceeds "
        f"{units.boundary(design.final.decimal_boundary)}; otherwise, a tie included, the low "
        f"dose is selected. The design aims to select the low dose with probability "
        f"{number(plan.pcs_low)} when both response rates are {units.rate(plan.p_high)}, and the "
        f"high dose with probability {number(plan.pcs_high)} when the low dose's rate is "
        f"{units.rate(plan.lowest_rate)} instead."
    )


def _of_many(protocol: Protocol, units: Units) -> str:
    design, plan = protocol.design, protocol.design.plan
    doses = joined(f"{arm} ({label})" for arm, label in protocol.arms.items())
    interims = "".join(
        f"An interim look of {sizes_text(look)} has a boundary of "
        f"{units.boundary(look.decimal_boundary)}. "
        for look in design.interims
    )
    going_on = (
        "If an interim leaves only one dose, it is selected; otherwise those that are left go on "
        "to their planned sizes. "
    )
    return (
        f"The trial compares {plan.doses} doses, {doses}, under an extension of the randomized "
        f"optimal selection (ROSE) design ({CITATION}). {provenance_text(plan)} "
        f"{boundary_sentence(plan)} {interims}{going_on if interims else ''}The final look, of "
        f"{sizes_text(design.final)}, has a boundary of "
        f"{units.boundary(design.final.decimal_boundary)}, and selects the lowest dose that is "
        f"left. The design aims to select the low dose with probability {number(plan.pcs_low)} "
        f"when all response rates are {units.rate(plan.p_high)}. It aims to select each other dose "
        f"with probability {number(plan.pcs_high)} when that dose and all higher ones have that "
        f"rate, and all lower ones have {units.rate(plan.lowest_rate)}."
    )


def _robust_promise(plan: Plan, units: Units) -> str:
    spending = " Interim boundaries follow O'Brien-Fleming-type error spending."
    losses = (
        f" They are still met, with a recalibrated final boundary, if the final look is up to "
        f"{count(plan.losses, 'patient')} short in all."
    )
    within = count(plan.imbalance, "patient")
    balance = f"the high arm within {within} of an allocation ratio of {number(plan.ratio)}"
    targets = "both targets are"
    if plan.doses > 2:
        balance, targets = f"the arms within {within} of each other", "every target is"
    return (
        f"{spending if plan.interims else ''} The total is the least at which {targets} "
        f"met for every high-dose response rate from {range_text(plan, units)}, in steps of "
        f"{units.rate(0.01)}, with {balance}.{losses if plan.losses else ''}"
    )


def population_paragraph(protocol: Protocol) -> str:
    window = protocol.endpoint.window_days
    maturity = (
        f"A patient with neither a response nor progression stays pending until assessed "
        f"{window} days after enrollment, or withdrawn. "
    )
    excluded = protocol.analysis.not_evaluable == "exclude"
    return (
        "A patient's outcome is the best assessment up to the first progression or new anticancer "
        f"therapy, and counts in the arm as randomized. {_progression(protocol.endpoint)}"
        f"{_confirmation(protocol.endpoint)}{_least_stable_disease(protocol.endpoint)}"
        f"{maturity if window else ''}Patients whose outcome is pending are in no response rate. "
        f"Patients who cannot be evaluated {'are excluded' if excluded else 'are non-responders'}. "
        "A patient who dies with no response is always a non-responder. Patients who join a dose "
        "without being randomized, as backfill or expansion, count for safety and enter no "
        "comparison of responses."
        f"{_interim_set(protocol) if protocol.design.interims else ''}"
    )


def _progression(endpoint: Endpoint) -> str:
    categories = [each for each in endpoint.non_responses if is_progression(each, endpoint)]
    is_stated = endpoint.progression is not None and categories
    return f"Progression is an assessment of {joined(categories, ' or ')}. " if is_stated else ""


def _confirmation(endpoint: Endpoint) -> str:
    if not (days := endpoint.confirm_days):
        return ""
    rule = (
        f"A response counts once another follows it by {days} days or more. Until then the "
        "patient is pending, and a response that can no longer be confirmed is stable disease. "
    )
    if endpoint.confirm_between:
        rule += (
            f"There may be {between_text(endpoint)} between a response and its confirmation, and "
            "a partial response does not confirm an earlier complete one. "
        )
    return rule


def between_text(endpoint: Endpoint) -> str:
    """As "at most 1 NE and no SD"."""
    limits = vars(endpoint.confirm_between).items()
    return joined(
        f"at most {n} {k.upper()}" if n else f"no {k.upper()}" for k, n in limits if n is not None
    )


def _least_stable_disease(endpoint: Endpoint) -> str:
    unconfirmed = ", or a response that is not confirmed," * bool(endpoint.confirm_days)
    return bool(endpoint.sd_days) * (
        f"Stable disease{unconfirmed} is a best response only from {endpoint.sd_days} days after "
        "enrollment. "
    )


def _interim_set(protocol: Protocol) -> str:
    window = protocol.endpoint.window_days
    followed = f"only the patients who enrolled {window} days or more before its cut-off"
    if protocol.followed_days:
        return f" An interim analyses {followed}."
    is_limited = protocol.analysis.interim_set == "first-planned"
    own = " An interim analyses the first planned patients of each arm." * is_limited
    return own + f" Each interim also shows the result on {followed}." * bool(window)


def off_plan_paragraph(protocol: Protocol, units: Units = PROPORTIONS) -> str:
    if protocol.analysis.off_plan == "locked":
        policy = "the locked boundary is applied to the observed rates."
    else:
        is_pair = len(protocol.arms) == 2
        error = "selecting the high dose" if is_pair else "putting any dose out"
        targets = "both target probabilities" if is_pair else "every target probability"
        policy = (
            "that look's boundary and later ones are recalibrated from the arm sizes, never from "
            "the outcomes. An interim takes the least boundary that keeps the chance of wrongly "
            f"{error} within what is allowed by then. The final look keeps the "
            f"locked boundary if it meets {targets}, and otherwise takes the one "
            "that does best by the target that fares worse."
        )
        if (plan := protocol.design.plan).method == "robust":
            rates = range_text(plan, units)
            policy += f" Each is judged at its worst over high-dose rates from {rates}."
    return (
        f"If a look is not held at its planned sizes, {policy} Every analysis reports the exact "
        "probability of correct selection for the looks as they were held."
    )


def analysis_paragraphs(protocol: Protocol, units: Units = PROPORTIONS) -> list[str]:
    toxicity, futility = protocol.toxicity, protocol.futility
    paragraphs = [
        design_paragraph(protocol, units),
        f"{population_paragraph(protocol)} {off_plan_paragraph(protocol, units)}",
        f"{toxicity_text(toxicity, units)} {toxicity_source(protocol)}" if toxicity else None,
        futility_text(futility, units) if futility else None,
        order_text(protocol),
    ]
    return [each for each in paragraphs if each]

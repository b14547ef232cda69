"""How the evidence beside the rule is counted. It says nothing of any result."""

from dataclasses import dataclass

from rose_monitor.analysis.evidence.exposure_response import exposure_measures
from rose_monitor.analysis.evidence.measures import BASELINES_FROM_EDITION
from rose_monitor.analysis.evidence.subgroups import factors
from rose_monitor.analysis.looks.model import EDITION
from rose_monitor.grammar import count, joined
from rose_monitor.patients.kinds.readers import other_than
from rose_monitor.protocol.model import (
    DosingPlan,
    Endpoint,
    EventRule,
    Measure,
    MeasureRole,
    Protocol,
    Reader,
)
from rose_monitor.wording.table import sentences

ROLES: dict[MeasureRole, str] = {
    "baseline": "Baseline",
    "tolerability": "Tolerability",
    "exposure": "Exposure",
    "other": "Other measures",
}
READS: dict[Reader, str] = {"investigator": "the investigator's reads", "central": "central reads"}
INTERVALS = (
    "Response rates have exact (Clopper-Pearson) 95% confidence intervals, and differences between "
    "the doses have Newcombe's score intervals. The rule is applied to the counts, with no "
    "rounding. The supporting analyses never change the recommendation."
)
TIME_TO_EVENT = (
    "Progression-free survival runs from enrollment, and duration of response from the first "
    "response, to the first progression or death. A patient with neither, or who first starts a "
    "new therapy, is censored: counted only up to their last evaluable assessment. Curves and "
    "medians are Kaplan-Meier estimates, with log-log intervals and no tests of significance. "
    "Where a curve is exactly one half until a later event, the median is the middle of that "
    "stretch. Its interval is Brookmeyer and Crowley's, and median follow-up is by reverse "
    "Kaplan-Meier."
)
SURVIVAL = (
    "Overall survival runs from enrollment to death, and is censored on the last day on which any "
    "record shows the patient alive. For that, a partial date stands for its first day. As the "
    "date of a progression or a death, it stands for its last."
)
SUBGROUPS = (
    "The subgroups are the strata, and the baseline measures that are categories or yes or no. "
    "They have counts and intervals among the analysed patients, and no tests."
)
EXPOSURE = (
    "For each numeric measure of exposure, the analysed patients of all doses are split into "
    "tertiles, and response is regressed logistically on the measure's logarithm to base 2. The "
    "odds ratio is for a doubling, with Wald's interval. Exposure is not randomized."
)
MEASURES = (
    "For each of the protocol's measures, a patient's latest value by the cut-off counts. {}"
    "Tolerability and exposure are summarised by the dose received, and the rest by arm as "
    "randomized. Missing values are not imputed."
)
BASELINES = (
    "A baseline measure is the exception: it is the last value on or before the first dose or, if "
    "there is none, the earliest. "
)


@dataclass(frozen=True)
class Topics:
    """The kinds of evidence that a report has to explain."""

    safety: bool
    time_to_event: bool
    edition: int = EDITION


def planned_topics(protocol: Protocol, has_safety_data: bool) -> Topics:
    """From what is open. A protocol that times its assessments will have times to an event."""
    endpoint = protocol.endpoint
    return Topics(
        safety=has_safety_data or protocol.event_rule is not None,
        time_to_event=any(
            (endpoint.confirm_days, endpoint.window_days, endpoint.sd_days, endpoint.max_gap_days)
        ),
    )


def _readers(endpoint: Endpoint) -> str:
    if not (reader := endpoint.reader):
        return ""
    return (
        f"Responses, progression and tumour sizes are by {READS[reader]}. The responders are "
        f"counted again by {READS[other_than(reader)]}, as a supporting analysis, with a table of "
        "how far the two agree."
    )


def _planned_doses(plan: DosingPlan) -> str:
    amounts = joined((f"{each:f}" for each in plan.amounts.values()), " or ")
    every = "day" if plan.every_days == 1 else f"{plan.every_days} days"
    return f"{amounts} {plan.unit} every {every}"


def _dosing(protocol: Protocol) -> str:
    if not (plan := protocol.dosing):
        return ""
    return (
        f"Dose intensity is the total received, as a share of {_planned_doses(plan)} over the "
        "patient's time on treatment. A reduction is a lower amount than the one before, and an "
        f"interruption is more than {count(plan.every_days + plan.grace_days, 'day')} between two "
        "doses."
    )


def _safety(protocol: Protocol) -> str:
    days = protocol.safety.follow_days
    late = f" One that began over {days} days after treatment ended is counted apart."
    return (
        "Safety is counted among all treated patients, by the dose received. An adverse event "
        "counts unless it certainly ended before the first dose, or began before it and got no "
        f"worse.{late * (days is not None)} A patient counts once for each term, at the worst "
        "grade reached by the cut-off, and under each dose change that an event led to. Related "
        "means possibly, probably or definitely related to treatment, and an unknown relation "
        "counts as related."
    )


def evidence_methods(protocol: Protocol, topics: Topics) -> dict[str, str]:
    """By heading."""
    is_current, measures = topics.edition >= BASELINES_FROM_EDITION, protocol.measures
    has_baselines = is_current and measures_for("baseline", protocol)
    times = sentences(TIME_TO_EVENT, gap_sentence(protocol.endpoint), SURVIVAL * is_current)
    found = {
        "Readers": _readers(protocol.endpoint),
        "Safety": topics.safety * _safety(protocol),
        "Dosing": _dosing(protocol),
        "Time to event": topics.time_to_event * times,
        "Measures": MEASURES.format(BASELINES if has_baselines else "") if measures else "",
        "Subgroups": SUBGROUPS if is_current and factors(protocol) else "",
        "Exposure and response": EXPOSURE if is_current and exposure_measures(protocol) else "",
    }
    return {heading: text for heading, text in found.items() if text}


def evidence_paragraphs(protocol: Protocol, topics: Topics) -> list[str]:
    return list(evidence_methods(protocol, topics).values())


def gap_sentence(endpoint: Endpoint) -> str | None:
    if not endpoint.max_gap_days:
        return None
    return (
        f"A progression or death more than {endpoint.max_gap_days} days after the last evaluable "
        "assessment, or after enrollment if there was none, is censored there."
    )


def evidence_facts(protocol: Protocol, topics: Topics) -> dict[str, str]:
    """The same for a synopsis."""
    found = {
        "Reader": READS[reader].capitalize() if (reader := protocol.endpoint.reader) else "",
        "Dosing": _planned_doses(protocol.dosing) if protocol.dosing else "",
        "Safety": topics.safety * "Adverse events and deaths, by the dose received",
        "Durability": topics.time_to_event
        * "Duration of response, and progression-free and overall survival",
        **{
            name: "; ".join(each.label for each in measures_for(role, protocol))
            for role, name in ROLES.items()
        },
    }
    return {name: text for name, text in found.items() if text}


def measures_for(role: MeasureRole, protocol: Protocol) -> list[Measure]:
    return [each for each in protocol.measures if each.role == role]


def toxicity_source(protocol: Protocol) -> str:
    if (rule := protocol.event_rule) is None:
        return "It is entered as yes or no, and patients for whom it is unknown are not counted."
    wait = f", once {rule.within_days} days have passed" if rule.within_days else ""
    return (
        f"It is derived from the adverse events: a patient has it after {event_rule_text(rule)}. "
        f"Every other treated patient counts as free of it{wait}."
    )


def event_rule_text(rule: EventRule) -> str:
    kinds = ", ".join(["serious"] * rule.serious + ["treatment-related"] * rule.related)
    grade = {1: "any grade", 5: "grade 5"}.get(rule.min_grade, f"grade {rule.min_grade} or worse")
    terms = f" ({' or '.join(rule.terms)})" if rule.terms else ""
    timing = f" within {rule.within_days} days of the first dose" if rule.within_days else ""
    return f"{f'a {kinds}' if kinds else 'an'} event of {grade}{terms}{timing}"

"""What an analysis plan says beyond the locked protocol's own words. Open.

The estimand describes `patients/outcome.py` and `patients/durations.py`: change them together.
"""

from rose_monitor.grammar import count, joined
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.blanks import to_fill
from rose_monitor.wording.evidence.methods import READS, gap_sentence
from rose_monitor.wording.figures import number
from rose_monitor.wording.table import Row, Table, sentences

DATES = (
    "A partial date stands for its last possible day, but for no day after it was entered. An "
    "enrollment, a first dose, and the onset or change of grade of an adverse event stand for "
    "their first possible day instead. None is read as later than a death."
)
FROZEN = (
    "A look counts only what is dated on or before its cut-off, and freezes its data and its "
    "result. If data are corrected later, the latest look can be redone at the same cut-off, with "
    "a reason, and both versions stay in the record."
)
CLOSING = (
    "A dose that an interim puts out takes patients until the board closes it. Its patients are "
    "still followed, and the other doses do not take over its places. If the board keeps it open, "
    "the next look compares it afresh."
)


def compared_doses(protocol: Protocol) -> str:
    return joined(f"{label} ({arm})" for arm, label in protocol.arms.items())


def objectives(protocol: Protocol, has_times: bool) -> dict[str, str]:
    futility, toxicity = protocol.futility, protocol.toxicity
    guards = []
    if toxicity:
        guards.append(f"whose toxicity rate is above {number(toxicity.plan.limit)}")
    if futility:
        guards.append(f"whose response rate is {number(futility.plan.floor)} or less")
    roles = {each.role for each in protocol.measures}
    described = {
        "safety": True,
        "events of special interest": protocol.watches,
        "dose intensity": protocol.dosing,
        "tolerability": "tolerability" in roles,
        "exposure": "exposure" in roles,
        "duration of response": has_times,
        "progression-free survival": has_times,
        "overall survival": has_times,
    }
    return {
        "Primary": (
            f"To select one of {compared_doses(protocol)} for further study. A higher dose is "
            "preferred only if its response rate is enough higher, and the design is sized for a "
            f"gain of {number(protocol.design.plan.delta)}. Selection is not a test of superiority."
        ),
        "Safeguards": f"To rule out a dose {joined(guards, ', or ')}." if guards else "",
        "Supporting": (
            f"To describe each dose's {joined(name for name, used in described.items() if used)}."
        ),
        "Others": to_fill("any other objective of the clinical protocol, or none"),
    }


def estimand(protocol: Protocol) -> dict[str, str]:
    endpoint = protocol.endpoint
    best = f"a best response of {' or '.join(endpoint.responses)}" if endpoint.responses else "yes"
    confirmed = f", confirmed after {endpoint.confirm_days} days or more"
    reader = f", by {READS[endpoint.reader]}" if endpoint.reader else ""
    pairs = "the high dose's rate less the low dose's"
    if len(protocol.arms) > 2:
        pairs = "for each pair of doses, the higher one's rate less the lower one's"
    return {
        "Treatments": f"{compared_doses(protocol)}, as randomized",
        "Population": to_fill("the disease, the line of therapy and who is eligible"),
        "Variable": f"{endpoint.name}: {best}{confirmed * bool(endpoint.confirm_days)}{reader}",
        "Assessment": to_fill("the response criteria, and the schedule of assessments"),
        "Summary": f"The share of analysed patients who respond, and {pairs}",
    }


def _without_evaluation(protocol: Protocol) -> str:
    is_excluded = protocol.analysis.not_evaluable == "exclude"
    return f"not evaluable, and {'is left out' if is_excluded else 'counts as a non-responder'}"


def response_events_table(protocol: Protocol) -> Table:
    endpoint, unevaluated = protocol.endpoint, _without_evaluation(protocol)
    stands = "A response stands" + " if it was confirmed" * bool(endpoint.confirm_days)
    ended = (
        f"{stands}. With no best response other than NE, the patient is {unevaluated}. Any other "
        "patient is a non-responder."
    )
    only_ne = f"A patient whose best response is NE is {unevaluated}."
    if days := endpoint.window_days:
        only_ne = (
            f"So is one with only NE, until an assessment {days} days or more after enrollment. If "
            f"that too is NE, the patient is {unevaluated}."
        )
    rows: list[Row] = [
        (
            "Death",
            "Composite",
            f"{stands}. Any other patient who dies is a non-responder, even if never assessed.",
        ),
        (
            "Progression",
            "Composite",
            f"Later assessments do not count. {stands}. Any other patient is a non-responder.",
        ),
        (
            "New anticancer therapy",
            "While on treatment",
            f"Assessments dated after the day on which it starts do not count. {ended}",
        ),
        (
            "Treatment is changed or ended",
            "Treatment policy",
            "Assessments go on counting, in the arm as randomized.",
        ),
        ("Withdrawal", "Missing data", f"The recorded assessments decide the outcome. {ended}"),
        (
            "Missing scans",
            "Missing data",
            f"No scan is imputed. A patient on study with no assessment is pending. {only_ne}",
        ),
    ]
    note = (
        "NE is an assessment that could not be evaluated. While on treatment here means until a "
        "new therapy starts. An assessment with no date counts even if a new therapy is recorded. "
        "If a patient dies after another of these events, the row for death decides."
    )
    header = "Event", "Strategy", "The patient's outcome"
    return Table("Intercurrent events and missing data: response", header, rows, note, 3)


def time_events_table(protocol: Protocol) -> Table:
    gap = gap_sentence(protocol.endpoint)
    rows: list[Row] = [
        ("Death", "It is an event, unless it came after the day on which a new therapy started."),
        (
            "New anticancer therapy",
            "With no event by the day on which it starts, the patient is censored at the last "
            "evaluable assessment by that day.",
        ),
        (
            "Withdrawal",
            "With no progression or death on record, the patient is censored at the last evaluable "
            "assessment.",
        ),
        (
            "Missing scans",
            sentences(
                "An NE is passed over.",
                gap or "A progression or death counts on its date, however long the gap before it.",
            ),
        ),
    ]
    note = (
        "A censored patient with no evaluable assessment is censored at enrollment. A patient who "
        "lacks a needed date is left out, and the number of those is reported."
    )
    caption = "Intercurrent events and missing data: time to progression or death"
    return Table(caption, ("Event", "The patient's time"), rows, note, 2)


def populations_table(protocol: Protocol) -> Table:
    is_excluded = protocol.analysis.not_evaluable == "exclude"
    left_out = "are pending or not evaluable" if is_excluded else "are pending"
    rules = {"the toxicity rule": protocol.toxicity, "the watches": protocol.watches}
    rows: list[Row] = [
        (
            "Randomized",
            "Every randomized patient, in the arm as randomized",
            "Disposition, and survival with or without progression",
        ),
        (
            "Analysed",
            f"The randomized patients, less those who {left_out}",
            "The response rule" + " and the futility rule" * bool(protocol.futility),
        ),
        (
            "Safety",
            "Every treated patient, with backfill and expansion, by the dose received",
            joined(["Adverse events", *(name for name, rule in rules.items() if rule)]),
        ),
    ]
    is_limited = protocol.design.interims and protocol.analysis.interim_set != "all-assessed"
    note = "An interim analyses only some of these, as the text below says." if is_limited else ""
    return Table("Analysis populations", ("Population", "Who is in it", "Used for"), rows, note, 3)


def randomization_text(protocol: Protocol) -> str:
    strata = [f"{name} ({', '.join(levels)})" for name, levels in protocol.strata.items()]
    return sentences(
        f"The trial plans {count(protocol.design.total, 'randomized patient')}.",
        f"It is stratified by {joined(strata)}. The rule pools the strata."
        if strata
        else "It has no strata.",
        "Where rose-monitor allocates patients, it uses permuted blocks, whose sizes are closed "
        "and are not given here.",
        to_fill("the system that randomizes patients, and whether the doses are masked"),
    )


def supporting_analyses(protocol: Protocol) -> list[str]:
    is_pair, has_interims = len(protocol.arms) == 2, bool(protocol.design.interims)
    is_excluded = protocol.analysis.not_evaluable == "exclude"
    other_policy = "count as non-responders" if is_excluded else "are left out"
    other_boundary = "a recalibrated" if protocol.analysis.off_plan == "locked" else "the locked"
    planned = {
        "Whether the recommendation could change once the pending outcomes are known.": True,
        "The fewest responses that would have to differ for the rule's answer to change.": True,
        f"The result if any patients who cannot be evaluated {other_policy}.": True,
        f"The result with {other_boundary} boundary, where that is another one.": True,
        "At an interim that continues, the exact conditional probability that the trial ends by "
        "selecting the high dose.": has_interims and is_pair,
        "The result of U-MET, which weighs response against toxicity, among the analysed patients "
        "whose toxicity is known.": is_pair and protocol.toxicity,
        "Where the response rule made the selection, the selected dose's rate less its estimated "
        "selection bias. The estimate takes the observed rates as true, and removes only part of "
        "the bias.": True,
        "Disease control, and the time to response, on each dose.": True,
        "Where adverse events are recorded: their rates for each patient-year, the grade 1 and 2 "
        "events that persist, and deaths on treatment or within 30 days of its end.": True,
        "The time to the first change of dose, and the share of patients who are still on their "
        "full dose.": protocol.dosing,
        "Where laboratory results are recorded: their shifts from baseline, and peak liver "
        "tests.": True,
    }
    return [text for text, is_used in planned.items() if is_used]


def measures_table(protocol: Protocol) -> Table | None:
    rows: list[Row] = [
        (
            e.label,
            e.role.capitalize(),
            ", ".join(e.levels) or e.kind.replace("-", " or ").capitalize(),
        )
        for e in protocol.measures
    ]
    header = "Measure", "Role", "Values"
    return Table("The protocol's measures", header, rows, text_columns=3) if rows else None


def timing_text(protocol: Protocol) -> str:
    skipping = ", to skip an interim," * bool(protocol.design.interims)
    return (
        "A look is due when each open arm has its planned number of patients to analyse. A reason "
        f"is needed to hold a look that is not due{skipping} or to hold the final look while "
        "outcomes are pending, and it is recorded as a deviation. Each look lists its deviations."
    )


def overrun_text(protocol: Protocol) -> str | None:
    if not protocol.design.interims:
        return None
    rules = {"toxicity": protocol.toxicity, "futility": protocol.futility}
    judged = [name for name, rule in rules.items() if rule]
    return sentences(
        "If an interim selects a dose, the responses that arrive later are supporting evidence.",
        f"The doses are still judged for {joined(judged)}, which can alter the selection."
        if judged
        else None,
        "If the board continues instead, the next look applies its own rule, and says that the "
        "interim was overridden.",
    )

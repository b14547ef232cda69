"""Best response, its duration and progression-free survival, in words and tables. Closed."""

from collections.abc import Sequence

from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.time_to_event import Curve, Curves
from rose_monitor.analysis.looks.model import Analysis, FollowUp
from rose_monitor.design.pace import DAYS_A_MONTH
from rose_monitor.patients.outcome import rank
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, RECIST, YES
from rose_monitor.rounding import to_places
from rose_monitor.wording.doses import arm_headings, on_each_dose
from rose_monitor.wording.evidence.methods import gap_sentence
from rose_monitor.wording.figures import number, percent, percent_range, share
from rose_monitor.wording.table import INDENT, Row, Table, heading_row, sentences

NAMES = {
    **{code: f"{phrases[0].capitalize()} ({code})" for code, phrases in RECIST.items()},
    "NON-CR/NON-PD": "Neither complete response nor progression (NON-CR/NON-PD)",
    YES: "Response, with no category given",
    NO: "No response, with no category given",
}


def best_response_table(
    protocol: Protocol, result: Analysis | FollowUp, evidence: Evidence
) -> Table:
    endpoint, found = protocol.endpoint, [evidence.best_response[arm] for arm in result.arms]
    sizes = [each.analysed for each in result.arms.values()]
    values = sorted(
        {value for arm in found for value in arm}, key=lambda value: rank(value, endpoint)
    )
    counts = {NAMES.get(value, value): [arm.get(value, 0) for arm in found] for value in values}
    unassessed = [size - sum(arm.values()) for size, arm in zip(sizes, found, strict=True)]
    if any(unassessed):
        unless = ", or stable too early," * bool(endpoint.sd_days)
        counts[f"Not assessed{unless} before death, withdrawal or a new therapy"] = unassessed
    rows = [("Analysed", *map(str, sizes))]
    rows += [(name, *map(share, pair, sizes)) for name, pair in counts.items()]
    unanalysed = {arm: each.enrolled - each.analysed for arm, each in result.arms.items()}
    responses = " or ".join(endpoint.responses)
    note = sentences(
        bool(responses) * f"A responder has {responses}.",
        bool(endpoint.confirm_days) * "A response that was not confirmed counts as stable disease.",
        bool(endpoint.sd_days)
        * f"Stable disease counts from {endpoint.sd_days} days after enrollment.",
        any(unanalysed.values())
        * f"Not analysed, as the patient flow shows: {on_each_dose(unanalysed)}.",
    )
    return Table("Best response, by arm as randomized", ("", *arm_headings(protocol)), rows, note)


LANDMARK_MONTHS = (6, 12)
THIN_FOLLOW_UP = (
    "No patient has more than one assessment. If only best responses were entered, later "
    "progressions are missing, and times to progression should not be relied on."
)
NOTE = (
    "Kaplan-Meier estimates, with 95% intervals. A censored patient had neither progressed nor "
    "died when last assessed. Follow-up is by reverse Kaplan-Meier. Only responders have a "
    "duration of response, so its groups are not as randomized."
)


def followed_curves(evidence: Evidence) -> dict[str, Curves]:
    """By name, those in which somebody was followed past the first day."""
    named = {
        "Duration of response": evidence.duration_of_response,
        "Progression-free survival": evidence.progression_free,
    }
    return {
        name: curves
        for name, curves in named.items()
        if any(step.day > 1 or step.events for curve in curves.values() for step in curve.steps)
    }


def median_text(curve: Curve) -> str:
    return _in_months(curve.median.days) if curve.patients else "no data"


def _in_months(days: float | None, unit: str = " months") -> str:
    return "not reached" if days is None else to_places(days / DAYS_A_MONTH, 1) + unit


def durability_table(protocol: Protocol, evidence: Evidence) -> Table | None:
    rows = [
        row
        for name, curves in followed_curves(evidence).items()
        for row in (heading_row(name, 1 + len(curves)), *_rows(curves.in_order))
    ]
    header = ("", *arm_headings(protocol))
    caption = "Time to progression or death, by arm as randomized"
    note = sentences(NOTE, gap_sentence(protocol.endpoint))
    return Table(caption, header, rows, note) if rows else None


def left_out_sentence(curves: Curves) -> str | None:
    left_out = {arm: curve.left_out for arm, curve in curves.items()}
    if not any(left_out.values()):
        return None
    return f"Left out for want of a date: {on_each_dose(left_out)}."


def _rows(curves: Sequence[Curve]) -> list[Row]:
    rows = [
        ("Patients", *(str(each.patients) for each in curves)),
        ("Progressed or died", *(str(each.events) for each in curves)),
        ("Censored", *(str(each.patients - each.events) for each in curves)),
        ("Median", *(_with_days(each, each.median.days) for each in curves)),
        ("Its 95% interval, in months", *map(_median_interval, curves)),
        ("Median follow-up", *(_with_days(each, each.median_follow_up_days) for each in curves)),
    ]
    rows += [
        (f"Event-free at {months} months", *(_landmark(each, day) for each in curves))
        for months in LANDMARK_MONTHS
        for day in [months * DAYS_A_MONTH]
        if any(each.at_risk(day) for each in curves)
    ]
    if any(each.left_out for each in curves):
        rows.append(("Left out, for want of a date", *(str(each.left_out) for each in curves)))
    return [(INDENT + label, *cells) for label, *cells in rows]


def _with_days(curve: Curve, days: float | None) -> str:
    if days is None:
        return "not reached" if curve.patients else "no data"
    return f"{_in_months(days)} ({number(days)} day{'s' * (days != 1)})"


def _median_interval(curve: Curve) -> str:
    if curve.median.interval == (None, None):
        return "not estimable" if curve.patients else "no data"
    return " to ".join(_in_months(end, "") for end in curve.median.interval)


def _landmark(curve: Curve, day: float) -> str:
    last = next((step for step in reversed(curve.steps) if step.day <= day), None)
    if not curve.at_risk(day) and not (last and last.survival == 0):
        return "not followed so long" if curve.patients else "no data"
    interval = f" ({percent_range(last.interval)})" if last and last.interval else ""
    return percent(last.survival if last else 1) + interval

"""Duration of response, progression-free survival and overall survival. Closed."""

from collections.abc import Sequence
from typing import NamedTuple

from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.time_to_event import Curve, Curves
from rose_monitor.design.pace import DAYS_A_MONTH
from rose_monitor.protocol.model import Protocol
from rose_monitor.rounding import to_places
from rose_monitor.wording.doses import arm_headings, in_turn, on_each_dose
from rose_monitor.wording.evidence.methods import gap_sentence
from rose_monitor.wording.figures import number, out_of, percent, percent_range
from rose_monitor.wording.table import INDENT, Row, Table, heading_row, sentences

LANDMARK_MONTHS = (6, 12)
THIN_FOLLOW_UP = (
    "No patient has more than one assessment. If only best responses were entered, later "
    "progressions are missing, and times to progression should not be relied on."
)
NOTE = (
    "Kaplan-Meier estimates, with 95% intervals. Follow-up is by reverse Kaplan-Meier. Only "
    "responders have a duration of response, so its groups are not as randomized."
)


class TimeToEvent(NamedTuple):
    name: str
    since: str
    event: str = "Progressed or died"
    state: str = "Progression-free"
    """Of those who have not had the event."""


IN_RESPONSE = TimeToEvent("Duration of response", "the first response")
PROGRESSION_FREE = TimeToEvent("Progression-free survival", "enrollment")
SURVIVAL = TimeToEvent("Overall survival", "enrollment", "Died", "Alive")


def followed_curves(evidence: Evidence) -> dict[TimeToEvent, Curves]:
    """Those in which somebody was followed past the first day."""
    found = {
        kind: curves
        for kind, curves in (
            (IN_RESPONSE, evidence.duration_of_response),
            (PROGRESSION_FREE, evidence.progression_free),
        )
        if any(step.day > 1 or step.events for curve in curves.values() for step in curve.steps)
    }
    # A trial with no death on record may not be recording them.
    if (lived := evidence.overall_survival) and any(each.events for each in lived.values()):
        found[SURVIVAL] = lived
    return found


def durability_finding(evidence: Evidence) -> str:
    medians = {
        f"median {kind.name.lower()}": {a: median_text(e) for a, e in curves.items() if e.patients}
        for kind, curves in followed_curves(evidence).items()
    }
    return in_turn(medians)


def median_text(curve: Curve) -> str:
    return in_months(curve.median.days) if curve.patients else "no data"


def in_months(days: float | None, unit: str = " months") -> str:
    return "not reached" if days is None else to_places(days / DAYS_A_MONTH, 1) + unit


def durability_table(protocol: Protocol, evidence: Evidence) -> Table | None:
    rows = [
        row
        for kind, curves in followed_curves(evidence).items()
        for row in (heading_row(kind.name, 1 + len(curves)), *_rows(kind, curves.in_order))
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


def _rows(kind: TimeToEvent, curves: Sequence[Curve]) -> list[Row]:
    free = kind.state if kind == SURVIVAL else "Event-free"
    rows = [
        (kind.event, *(out_of(each.events, each.patients) for each in curves)),
        ("Median", *(_with_days(each, each.median.days) for each in curves)),
        ("Its 95% interval, in months", *map(_median_interval, curves)),
        ("Median follow-up", *(_with_days(each, each.median_follow_up_days) for each in curves)),
    ]
    rows += [
        (f"{free} at {months} months", *(_landmark(each, day) for each in curves))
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
    return f"{in_months(days)} ({number(days)} day{'s' * (days != 1)})"


def _median_interval(curve: Curve) -> str:
    if curve.median.interval == (None, None):
        return "not estimable" if curve.patients else "no data"
    return " to ".join(in_months(end, "") for end in curve.median.interval)


def _landmark(curve: Curve, day: float) -> str:
    last = next((step for step in reversed(curve.steps) if step.day <= day), None)
    if not curve.at_risk(day) and not (last and last.survival == 0):
        return "not followed so long" if curve.patients else "no data"
    interval = f" ({percent_range(last.interval)})" if last and last.interval else ""
    return percent(last.survival if last else 1) + interval

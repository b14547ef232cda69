"""Exposure by dose, response and toxicity against it, and measures over time. Closed."""

from rose_monitor.analysis.evidence.exposure_response import (
    FEWEST_TO_FIT,
    ExposureResponse,
    exposure_measures,
)
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.over_time import Repeated
from rose_monitor.grammar import count
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.rounding import to_digits
from rose_monitor.wording.doses import arm_headings, on_each_dose
from rose_monitor.wording.evidence.measures import measure_rows, span
from rose_monitor.wording.evidence.methods import measures_for
from rose_monitor.wording.figures import measured, out_of, percent
from rose_monitor.wording.looks.toxicity import toxicity_name
from rose_monitor.wording.table import INDENT, Row, Table, sentences

NOT_RANDOMIZED = (
    "Exposure was not randomized. Whatever raises a patient's exposure may also bear on their "
    "outcome, so this does not show what a change of dose would do."
)
OVER_TIME = (
    "Week 0 is before treatment. A later value counts at the nearest week shown. Those who are "
    "doing worst tend to leave first, which flatters the later weeks."
)


def exposure_table(protocol: Protocol, evidence: Evidence) -> Table | None:
    rows = [
        row
        for each in measures_for("exposure", protocol)
        for row in measure_rows(each, evidence.measures[each.id].in_order, with_range=True)
    ]
    header = ("", *arm_headings(protocol))
    return Table("Exposure, by dose received", header, rows) if rows else None


def tertiles_table(protocol: Protocol, evidence: Evidence) -> Table | None:
    rows: list[Row] = []
    for measure, found in _fitted(protocol, evidence):
        if thirds := found.tertiles:
            responses = (out_of(each.responders, each.patients) for each in thirds)
            rows += [
                (measure.label, *(span(each.range) for each in thirds)),
                (INDENT + protocol.endpoint.name, *responses),
            ]
        if any(each.toxicity_known for each in thirds):
            toxicities = (out_of(each.toxicities, each.toxicity_known) for each in thirds)
            rows.append((INDENT + toxicity_name(protocol), *toxicities))
    caption = "Response and toxicity by tertile of exposure, among the analysed of all doses"
    header = "", "Lowest third", "Middle third", "Highest third"
    return Table(caption, header, rows, NOT_RANDOMIZED) if rows else None


def exposure_finding(protocol: Protocol, evidence: Evidence) -> str:
    found = [f"{measure.label}: {_odds(each)}." for measure, each in _fitted(protocol, evidence)]
    return sentences(*found, "Exposure was not randomized.")


def _fitted(protocol: Protocol, evidence: Evidence) -> list[tuple[Measure, ExposureResponse]]:
    stored = evidence.exposure_response
    measures = exposure_measures(protocol)
    return [(each, stored[each.id]) for each in measures if stored and stored[each.id].patients]


def _odds(found: ExposureResponse) -> str:
    patients = count(found.patients, "analysed patient")
    if found.odds_ratio is not None and found.interval:
        ratio, least, most = map(_ratio, (found.odds_ratio, *found.interval))
        return (
            f"among {patients}, the odds ratio of response for a doubling is {ratio} "
            f"(95% interval {least} to {most})"
        )
    why = "the responders' values and the others' overlap too little"
    if found.patients < FEWEST_TO_FIT:
        why = f"it takes at least {FEWEST_TO_FIT}"
    elif any(each.range and each.range[0] <= 0 for each in found.tertiles):
        why = "a value is zero or less"
    return f"no odds ratio is given for the {patients}, since {why}"


def _ratio(value: float) -> str:
    if not 0.001 <= value <= 1000:
        return "over 1,000" if value > 1 else "under 0.001"
    return f"{to_digits(value, 3):f}"


def drawn_over_time(measure: Measure) -> str:
    if measure.kind == "number":
        return f"{measure.label}, the median"
    answer = "yes" if measure.kind == "yes-no" else f"other than “{measure.levels[0]}”"
    return f"{measure.label}, the share with {answer}"


def over_time_finding(measure: Measure, found: Repeated) -> str:
    """At the last week that has half of the most patients, since late weeks have few."""
    sizes = {
        week: sum(own[week].patients for own in found.arms.values() if week in own)
        for week in found.weeks[1:]
    }
    week = max(each for each in sizes if 2 * sizes[each] >= max(sizes.values()))
    values = {
        arm: measured(own[week].value)
        if measure.kind == "number"
        else percent(own[week].value / 100)
        for arm, own in found.arms.items()
        if week in own
    }
    return f"{drawn_over_time(measure)} at week {week}: {on_each_dose(values)}."

"""The evidence at one cut-off, in the order of a board's questions. Closed."""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.analysis.evidence.exposure_response import exposed, exposure_measures
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.over_time import repeated, tumour_paths
from rose_monitor.analysis.evidence.unrecorded import is_followed_up
from rose_monitor.arms import PerArm
from rose_monitor.charts.forest import forest_plot, rates_plot
from rose_monitor.charts.measures import exposure_chart, repeated_chart
from rose_monitor.charts.survival import survival_chart
from rose_monitor.charts.tumours import MOST_GROWTH, spider_plot, waterfall_plot
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.conduct_section import conduct_section
from rose_monitor.reports.document import (
    Block,
    Figure,
    Forest,
    Section,
    Subheading,
    prose,
)
from rose_monitor.reports.safety_sections import safety_sections
from rose_monitor.reports.views import ClosedView
from rose_monitor.wording.evidence import durability, efficacy, further
from rose_monitor.wording.evidence import exposure_response as exposure_text
from rose_monitor.wording.evidence import subgroups as subgroup_text
from rose_monitor.wording.evidence.side_by_side import comparison, rates_finding
from rose_monitor.wording.table import Table, sentences

MOST_BESIDE_DIFFERENCES = 3
"""With more doses a page has room to plot the differences, and not to print them too."""


def evidence_sections(
    view: ClosedView, toxicity: Section, responses: Table, waived: Sequence[str] = ()
) -> list[Section]:
    """`toxicity` and `responses` are of a look's rule, or else as an update has them."""
    evidence, conduct = view.result.evidence, conduct_section(view, waived)
    if evidence is None:  # The look was held before there was any, and stays as it was.
        return [replace(conduct, style="new-page"), toxicity, Section("Activity", [responses])]
    return [
        _side_by_side(view, evidence),
        conduct,
        *safety_sections(view.shared, evidence, view.patients),
        toxicity,
        _activity(view, evidence, responses),
        _durability(view, evidence),
        _exposure_and_response(view, evidence),
        _over_time(view),
    ]


def _side_by_side(view: ClosedView, evidence: Evidence) -> Section:
    protocol, gaps = view.protocol, view.shared.unrecorded
    table, contrasts = comparison(protocol, view.result, gaps, is_followed_up(view.patients))
    caption = "The evidence on each dose, with a forest plot of the differences"
    block: Block = table
    if len(protocol.arms) > MOST_BESIDE_DIFFERENCES:
        table = replace(table, header=table.header[:-1], rows=[row[:-1] for row in table.rows])
    if any(contrasts):
        block = Forest(replace(table, caption=caption), *forest_plot(contrasts))
    lead = rates_finding(evidence, gaps)
    return Section("The doses side by side", [block], "new-page", lead)


def _activity(view: ClosedView, evidence: Evidence, responses: Table) -> Section:
    protocol, result = view.protocol, view.result
    subgroups = subgroup_text.subgroup_rows(protocol, result)
    return Section(
        "Activity",
        [
            Subheading("Best response"),
            responses,
            efficacy.best_response_table(protocol, result, evidence, view.patients),
            Subheading("Subgroups"),
            _subgroups(protocol, subgroups) if subgroups else None,
            Subheading("Tumour size"),
            further.tumour_table(protocol, evidence),
            *_tumour_plots(view),
            Subheading("The other reader"),
            further.other_reader_table(protocol, evidence),
            further.agreement_table(protocol, evidence),
            Subheading("Backfill and expansion"),
            efficacy.cohorts_table(protocol, result),
        ],
        lead=sentences(
            efficacy.response_finding(protocol, result), subgroup_text.subgroups_finding(subgroups)
        ),
    )


def _subgroups(protocol: Protocol, rows: list[subgroup_text.Subgroup]) -> Forest:
    table, contrasts = subgroup_text.subgroups_table(protocol, rows), [e.contrast for e in rows]
    if len(protocol.arms) == 2:
        return Forest(table, *forest_plot(contrasts))
    return Forest(table, *rates_plot([each.arms for each in rows]))


def _tumour_plots(view: ClosedView) -> list[Figure]:
    protocol = view.protocol
    arms = (randomized_to(arm, view.patients) for arm in protocol.arms)
    paths = PerArm(tumour_paths(each, protocol.endpoint) for each in arms)
    every = [size for own in paths.values() for each in own for size in each.changes.values()]
    if not every:
        return []
    note = f"Growth of over {MOST_GROWTH}% is drawn as that." * (100 * max(every) > MOST_GROWTH)
    best = "Each patient's best change in tumour size (waterfall plot)"
    course = "Each patient's change in tumour size over time (spider plot)"
    return [
        Figure(best, waterfall_plot(protocol, paths)),
        Figure(course, spider_plot(protocol, paths), note),
    ]


def _durability(view: ClosedView, evidence: Evidence) -> Section:
    followed = durability.followed_curves(evidence)
    is_thin = followed.keys() - {durability.SURVIVAL} and not is_followed_up(view.patients)
    figures = (
        Figure(
            f"{kind.name} (Kaplan-Meier)",
            survival_chart(view.protocol, curves, kind.since, kind.state),
            durability.left_out_sentence(curves) or "",
        )
        for kind, curves in followed.items()
    )
    return Section(
        "Durability",
        [
            prose(durability.THIN_FOLLOW_UP if is_thin else None, "lead-in"),
            *figures,
            durability.durability_table(view.protocol, evidence),
        ],
        lead=durability.durability_finding(evidence),
    )


def _exposure_and_response(view: ClosedView, evidence: Evidence) -> Section:
    protocol = view.protocol
    figures = (
        Figure(f"{each.label}, for each analysed patient", exposure_chart(protocol, each, values))
        for each in exposure_measures(protocol)
        if (values := exposed(each, view.patients, view.result.members))
    )
    return Section(
        "Exposure and response",
        [
            exposure_text.exposure_table(protocol, evidence),
            *figures,
            exposure_text.tertiles_table(protocol, evidence),
        ],
        lead=exposure_text.exposure_finding(protocol, evidence),
    )


def _over_time(view: ClosedView) -> Section:
    protocol = view.protocol
    found = [(m, e) for m in protocol.measures if (e := repeated(protocol.arms, m, view.patients))]
    figures = [
        Figure(exposure_text.drawn_over_time(m), repeated_chart(protocol, m, e)) for m, e in found
    ]
    figures[-1:] = (replace(each, note=exposure_text.OVER_TIME) for each in figures[-1:])
    lead = sentences(*(exposure_text.over_time_finding(*each) for each in found))
    return Section("Measures over time", [*figures], lead=lead)

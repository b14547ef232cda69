"""The evidence at one cut-off, in the order of a board's meeting. Closed."""

from dataclasses import replace

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.flow import arm_flow
from rose_monitor.analysis.timelines import timelines
from rose_monitor.analysis.unrecorded import is_followed_up
from rose_monitor.grammar import count
from rose_monitor.protocol.model import ARMS
from rose_monitor.reports.charts.forest import forest_plot
from rose_monitor.reports.charts.survival import survival_chart
from rose_monitor.reports.charts.swimmer import MOST_LANES, swimmer_plot
from rose_monitor.reports.document import Block, Figure, Flow, Forest, Paragraph, Section, prose
from rose_monitor.reports.safety_sections import safety_sections
from rose_monitor.reports.views import ClosedView
from rose_monitor.wording import durability
from rose_monitor.wording import flow as flow_text
from rose_monitor.wording.best_response import best_response_table
from rose_monitor.wording.measures import baseline_table
from rose_monitor.wording.side_by_side import comparison
from rose_monitor.wording.table import sentences


def evidence_sections(view: ClosedView) -> list[Section]:
    protocol, evidence = view.protocol, view.result.evidence
    if evidence is None:  # The look was held before there was any, and stays as it was.
        return [Section("Patient flow", [_consort(view)], "new-page")]
    return [
        Section("The doses side by side", [_side_by_side(view)], "new-page"),
        Section("Patient flow", [_consort(view)]),
        Section("Baseline", [baseline_table(protocol, evidence)]),
        Section("Best response", [best_response_table(protocol, view.result, evidence)]),
        Section("Each patient's course", [_swimmer(view)]),
        Section("Durability", _durability(view, evidence)),
        *safety_sections(view.shared, evidence.safety, view.patients),
    ]


def _side_by_side(view: ClosedView) -> Forest:
    table, contrasts = comparison(
        view.protocol, view.result, view.shared.unrecorded, is_followed_up(view.patients)
    )
    caption = "The evidence on each dose, with a forest plot of the differences"
    return Forest(replace(table, caption=caption), *forest_plot(contrasts))


def _consort(view: ClosedView) -> Flow:
    flows = {arm: arm_flow(arm, view.result.members, view.patients) for arm in ARMS}
    low, high = (flow_text.stages(view.protocol, arm, flows[arm]) for arm in ARMS)
    return Flow(
        "What became of the patients (CONSORT diagram)",
        {"Randomized": sum(each.randomized for each in flows.values())},
        {stage: [low[stage], high[stage]] for stage in low},
        flow_text.NOTE,
    )


def _swimmer(view: ClosedView) -> Block | None:
    arms = {arm: randomized_to(arm, view.patients) for arm in ARMS}
    has_ends = any(each.day_of("treatment-end") for each in view.patients)
    lanes = {
        arm: timelines(patients, view.protocol.endpoint, ends_are_recorded=has_ends)
        for arm, patients in arms.items()
    }
    undated, who = sum(len(arms[arm]) - len(lanes[arm]) for arm in ARMS), "randomized patient"
    if max(map(len, lanes.values())) > MOST_LANES:
        lanes, who = {arm: [e for e in lanes[arm] if e.is_responder] for arm in ARMS}, "responder"
    if not any(each.last_day > 1 for arm in ARMS for each in lanes[arm]):
        return None
    if max(map(len, lanes.values())) > MOST_LANES:
        return Paragraph("There are too many patients, and too many responders, to draw each one.")
    note = sentences(
        "Each bar runs to the patient's last dated record. Undated records are not drawn.",
        (who == "responder") * "There are too many patients to draw them all.",
        bool(undated) * f"Left out for want of an enrollment date: {count(undated, 'patient')}.",
    )
    return Figure(f"A bar for each {who} (swimmer plot)", swimmer_plot(view.protocol, lanes), note)


def _durability(view: ClosedView, evidence: Evidence) -> list[Block | None]:
    figures: list[Block | None] = [
        Figure(
            f"{name} (Kaplan-Meier)",
            survival_chart(
                view.protocol,
                curves,
                "enrollment" if curves is evidence.progression_free else "the first response",
            ),
            durability.left_out_sentence(curves) or "",
        )
        for name, curves in durability.followed_curves(evidence).items()
    ]
    if not figures:
        return []
    caution = prose(None if is_followed_up(view.patients) else durability.THIN_FOLLOW_UP, "lead-in")
    return [caution, *figures, durability.durability_table(view.protocol, evidence)]

"""The evidence at one cut-off, in the order of a board's meeting. Closed.

The safety sections read no response, so a status report can have them too.
"""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.analysis.evidence.flow import arm_flow
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.evidence.timelines import timelines
from rose_monitor.analysis.evidence.unrecorded import is_followed_up
from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.charts.events import MOST_CHARTED, events_chart
from rose_monitor.charts.forest import forest_plot
from rose_monitor.charts.survival import survival_chart
from rose_monitor.charts.swimmer import MOST_LANES, swimmer_plot
from rose_monitor.charts.toxicity import toxicity_chart
from rose_monitor.grammar import count
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.document import Block, Figure, Flow, Forest, Paragraph, Section, prose
from rose_monitor.reports.views import ClosedView, OpenView
from rose_monitor.wording.evidence import efficacy, further, listings
from rose_monitor.wording.evidence import flow as flow_text
from rose_monitor.wording.evidence import safety as safety_text
from rose_monitor.wording.evidence.efficacy import best_response_table
from rose_monitor.wording.evidence.measures import baseline_table
from rose_monitor.wording.evidence.side_by_side import comparison
from rose_monitor.wording.table import Table, sentences
from rose_monitor.wording.watching.alerts import watching_tables


def evidence_sections(view: ClosedView) -> list[Section]:
    protocol, evidence = view.protocol, view.result.evidence
    if evidence is None:  # The look was held before there was any, and stays as it was.
        return [Section("Patient flow", [_consort(view)], "new-page")]
    return [
        Section("The doses side by side", [_side_by_side(view)], "new-page"),
        Section("Patient flow", [_consort(view)]),
        Section("Baseline", [baseline_table(protocol, evidence, view.patients)]),
        Section("Best response", [best_response_table(protocol, view.result, evidence)]),
        Section(
            "The other reader",
            [
                further.other_reader_table(protocol, evidence),
                further.agreement_table(protocol, evidence),
            ],
        ),
        Section("Tumour size", [further.tumour_table(protocol, evidence)]),
        Section("Each patient's course", [_swimmer(view)]),
        Section("Durability", _durability(view, evidence)),
        Section("Dosing", [further.dosing_table(protocol, evidence)]),
        Section("Events of special interest", [*watching_tables(protocol, evidence)]),
        *safety_sections(view.shared, evidence.safety, view.patients),
        Section(
            "Laboratory results",
            [further.liver_table(protocol, evidence), further.shifts_table(protocol, evidence)],
        ),
    ]


def _side_by_side(view: ClosedView) -> Forest:
    table, contrasts = comparison(
        view.protocol, view.result, view.shared.unrecorded, is_followed_up(view.patients)
    )
    caption = "The evidence on each dose, with a forest plot of the differences"
    return Forest(replace(table, caption=caption), *forest_plot(contrasts))


def _consort(view: ClosedView) -> Flow:
    flows = {arm: arm_flow(arm, view.result.members, view.patients) for arm in view.protocol.arms}
    columns = [flow_text.stages(view.protocol, arm, flow) for arm, flow in flows.items()]
    return Flow(
        "What became of the patients (CONSORT diagram)",
        flow_text.entry(view.screen_failures, sum(each.randomized for each in flows.values())),
        {stage: [each[stage] for each in columns] for stage in columns[0]},
        flow_text.note(view.screen_failures),
    )


def _swimmer(view: ClosedView) -> Block | None:
    arms = {arm: randomized_to(arm, view.patients) for arm in view.protocol.arms}
    has_ends = any(each.day_of("treatment-end") for each in view.patients)
    lanes = {
        arm: timelines(patients, view.protocol.endpoint, ends_are_recorded=has_ends)
        for arm, patients in arms.items()
    }
    undated, who = sum(len(arms[arm]) - len(lanes[arm]) for arm in arms), "randomized patient"
    if max(map(len, lanes.values())) > MOST_LANES:
        lanes, who = {arm: [e for e in lanes[arm] if e.is_responder] for arm in arms}, "responder"
    if not any(each.last_day > 1 for arm in arms for each in lanes[arm]):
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
            efficacy.left_out_sentence(curves) or "",
        )
        for name, curves in efficacy.followed_curves(evidence).items()
    ]
    if not figures:
        return []
    caution = prose(None if is_followed_up(view.patients) else efficacy.THIN_FOLLOW_UP, "lead-in")
    return [caution, *figures, efficacy.durability_table(view.protocol, evidence)]


def safety_sections(view: OpenView, safety: Safety, patients: Sequence[Patient]) -> list[Section]:
    protocol = view.protocol
    return [
        Section("Safety summary", [safety_text.summary_table(protocol, safety, view.unrecorded)]),
        Section(
            "Adverse events",
            [_commonest(protocol, safety), safety_text.terms_table(protocol, safety)],
        ),
        Section(
            "Deaths and serious events",
            [
                prose(listings.deaths_listing(patients)),
                prose(listings.serious_listing(protocol, patients)),
            ],
        ),
    ]


def toxicity_section(
    protocol: Protocol, findings: Table, so_far: Sequence[ToxicityResult]
) -> Section:
    """`so_far` ends with the result that `findings` shows."""
    rule, blocks = protocol.toxicity, list[Block | None]()
    is_known = any(each.known for each in so_far[-1].values())
    if is_known and rule:
        caption = "Toxicity against its stopping line" + ", at each look" * (len(so_far) > 1)
        blocks = [findings, Figure(caption, toxicity_chart(protocol, rule, so_far))]
    elif is_known:
        blocks = [
            findings,
            Paragraph("The protocol has no toxicity rule, so this decides nothing."),
        ]
    return Section("The toxicity rule" if rule else "Toxicity", blocks)


def _commonest(protocol: Protocol, safety: Safety) -> Figure | None:
    if not safety.terms:
        return None
    which = f"The {MOST_CHARTED} commonest adverse" if safety.terms[MOST_CHARTED:] else "Adverse"
    caption = f"{which} events, as shares of the patients treated with each dose"
    return Figure(caption, events_chart(protocol, safety))

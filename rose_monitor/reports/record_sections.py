"""What follows the evidence in the closed report of a look or an update: record and listings."""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.analysis.evidence.timelines import timelines
from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.charts.swimmer import MOST_LANES, swimmer_plot
from rose_monitor.grammar import count, sentence_case
from rose_monitor.protocol.model import Arms, Protocol
from rose_monitor.reports import sections
from rose_monitor.reports.document import Block, Figure, Paragraph, Section, headed, prose
from rose_monitor.reports.safety_sections import safety_listings, safety_methods
from rose_monitor.reports.synopsis import open_topics, synopsis
from rose_monitor.reports.views import ClosedView
from rose_monitor.wording.design.methods import (
    design_paragraph,
    off_plan_paragraph,
    population_paragraph,
)
from rose_monitor.wording.design.stopping import futility_text, order_text, toxicity_text
from rose_monitor.wording.evidence.durability import followed_curves
from rose_monitor.wording.evidence.listings import patient_listing
from rose_monitor.wording.evidence.methods import INTERVALS, evidence_methods, toxicity_source
from rose_monitor.wording.figures import PERCENTAGES
from rose_monitor.wording.looks import result as look_text
from rose_monitor.wording.looks.decisions import short
from rose_monitor.wording.people import signatures_table, utc_text
from rose_monitor.wording.table import Table, sentences


def history_section(view: ClosedView, looks: Sequence[tuple[str, Analysis]]) -> Section:
    shared = view.shared
    return Section(
        "Looks and decisions",
        [
            _looks(view.protocol.arms, looks),
            sections.updates_table(shared),
            look_text.retracted_table(view.notes.retracted_looks),
            _decisions(view),
            sections.retractions(shared),
            signatures_table(shared.signatures, utc_text),
        ],
    )


def reference_sections(view: ClosedView) -> list[Section]:
    """In small type, since they are the same at every meeting."""
    shared, protocol, evidence = view.shared, view.protocol, view.result.evidence
    has_curves = bool(evidence and followed_curves(evidence))
    topics = replace(open_topics(shared), time_to_event=has_curves, edition=view.edition)
    methods = [
        *headed(_rule_methods(protocol)),
        *headed(evidence_methods(protocol, topics)),
        *(safety_methods(protocol, evidence) if evidence else ()),
        *headed({"Intervals": INTERVALS}),
    ]
    found = Section("Methods", [*methods]), synopsis(shared, view.notes, topics=topics)
    return [replace(each, style="crowded") for each in found]


def listings(view: ClosedView) -> list[Section]:
    evidence = view.result.evidence
    patients = patient_listing(view.protocol, view.result.members, view.patients, view.doses)
    return [
        *([safety_listings(view.shared, evidence, view.patients)] if evidence else []),
        Section("Each patient's course", [_swimmer(view)]),
        Section("Patient listing", [prose(patients)]),
    ]


def _rule_methods(protocol: Protocol) -> dict[str, str | None]:
    toxicity, futility, units = protocol.toxicity, protocol.futility, PERCENTAGES
    return {
        "Design": design_paragraph(protocol, units),
        "Who is analysed": population_paragraph(protocol),
        "Sizes off plan": off_plan_paragraph(protocol, units),
        "Toxicity": f"{toxicity_text(toxicity, units)} {toxicity_source(protocol)}"
        if toxicity
        else None,
        "Futility": futility_text(futility, units) if futility else None,
        "Order of the rules": order_text(protocol),
    }


def _looks(arms: Arms, looks: Sequence[tuple[str, Analysis]]) -> Table | None:
    rows = [
        (sentence_case(name), str(look.cutoff), *look_text.result_cells(look.as_variant(name)))
        for name, look in looks
    ]
    header = ("Look", "Cut-off", *look_text.result_header(arms))
    return Table("Looks so far", header, rows, look_text.result_note(arms), 2) if rows else None


def _decisions(view: ClosedView) -> Table | None:
    rows: list[tuple[str, ...]] = []
    for note in view.decisions:
        day, look, decision, user = sections.decision_cells(note)
        recommended = short(*note.recommended) if note.recommended else ""
        retracted = f". Retracted: {note.retraction_reason}" if note.retraction_reason else ""
        rows.append((day, look, recommended, decision, f"{note.reason} ({user}){retracted}"))
    header = "Date", "Look", "Recommended", "Decided", "Reason (recorded by)"
    return Table("Decisions recorded", header, rows, text_columns=5) if rows else None


def _swimmer(view: ClosedView) -> Block | None:
    arms = {arm: randomized_to(arm, view.patients) for arm in view.protocol.arms}
    has_ends = any(each.day_of("treatment-end") for each in view.patients)
    lanes = {
        arm: timelines(
            patients, view.protocol.endpoint, view.result.cutoff, ends_are_recorded=has_ends
        )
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

"""What follows the evidence in the closed report of a look or an update: the trial's record."""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.grammar import joined, sentence_case
from rose_monitor.protocol.model import Arms
from rose_monitor.reports import sections
from rose_monitor.reports.document import Paragraph, Section, prose
from rose_monitor.reports.synopsis import open_topics, synopsis
from rose_monitor.reports.views import ClosedNotes, ClosedView
from rose_monitor.wording.design.methods import analysis_paragraphs
from rose_monitor.wording.evidence.efficacy import followed_curves
from rose_monitor.wording.evidence.listings import patient_listing
from rose_monitor.wording.evidence.methods import INTERVALS, evidence_paragraphs
from rose_monitor.wording.figures import PERCENTAGES
from rose_monitor.wording.looks import result as look_text
from rose_monitor.wording.looks.decisions import short
from rose_monitor.wording.people import signatures_table, utc_text
from rose_monitor.wording.table import Table


def record_sections(
    view: ClosedView, looks: Sequence[tuple[str, Analysis]], waived: Sequence[str] = ()
) -> list[Section]:
    shared, protocol, evidence = view.shared, view.protocol, view.result.evidence
    has_curves = bool(evidence and followed_curves(evidence))
    topics = replace(open_topics(shared), time_to_event=has_curves, edition=view.edition)
    methods = *analysis_paragraphs(protocol, PERCENTAGES), *evidence_paragraphs(protocol, topics)
    listing = patient_listing(protocol, view.result.members, view.patients, view.doses)
    return [
        sections.accrual(shared),
        sections.completeness(shared),
        sections.deviations(shared, _with_earlier_looks(view), waived),
        Section(
            "Looks and decisions",
            [
                _looks(protocol.arms, looks),
                sections.updates_table(shared),
                look_text.retracted_table(view.notes.retracted_looks),
                _decisions(view),
                sections.retractions(shared),
                signatures_table(shared.signatures, utc_text),
            ],
        ),
        synopsis(shared, view.notes, topics=topics),
        Section("Methods", [*map(Paragraph, (*methods, INTERVALS))]),
        Section("Patient listing", [prose(listing)]),
    ]


def _with_earlier_looks(view: ClosedView) -> ClosedNotes:
    earlier = (
        f"The {name} was held off plan, with {_sizes_against_plan(look)}."
        for name, look in view.earlier
        if not look.on_plan
    )
    return replace(view.notes, deviations=(*view.notes.deviations, *earlier))


def _sizes_against_plan(look: Analysis) -> str:
    (lowest, first), *rest = look.arms.items()
    others = (f"{each.analysed} on the {arm} ({each.planned} planned)" for arm, each in rest)
    return joined(
        [f"{first.analysed} analysed on the {lowest} dose ({first.planned} planned)", *others]
    )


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

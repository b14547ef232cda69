"""A safety review's two reports. Neither has a response, nor the result of any look."""

from collections.abc import Sequence

from rose_monitor.analysis.looks.review import HeldReview
from rose_monitor.grammar import count, sentence_case
from rose_monitor.patients.model import Patient
from rose_monitor.reports import sections
from rose_monitor.reports.document import (
    Block,
    Document,
    Paragraph,
    Section,
    headed,
    prose,
    warnings_box,
)
from rose_monitor.reports.safety_sections import (
    safety_listings,
    safety_methods,
    safety_sections,
    toxicity_section,
)
from rose_monitor.reports.views import ClosedNotes, OpenView
from rose_monitor.wording.evidence import findings
from rose_monitor.wording.evidence.methods import Topics, evidence_methods
from rose_monitor.wording.evidence.safety import pooled_summary_table, pooled_terms_table
from rose_monitor.wording.looks import review as text
from rose_monitor.wording.looks.toxicity import unscheduled_table

REPLACED = "This version of the review has been replaced by a later one."


def open_review_report(view: OpenView, name: str) -> Document:
    pooled = view.pooled
    summary = f"This safety review was held with {count(pooled.enrolled, 'patient')} enrolled."
    safety = pooled_summary_table(pooled.safety, view.unrecorded), pooled_terms_table(pooled.safety)
    return _document(
        view,
        name,
        [
            Paragraph(summary, "headline"),
            Paragraph(f"This open report pools the arms. {text.SCOPE}", "caveat"),
        ],
        [
            sections.pooled_flow(view),
            Section("Safety", [*safety]),
            *_conduct(view),
            sections.for_checking(view),
        ],
        closed=False,
    )


def closed_review_report(
    view: OpenView, held: HeldReview, patients: Sequence[Patient], name: str, is_superseded: bool
) -> Document:
    protocol, found = held.protocol, held.review
    # The other closed notes, and the reasons for decisions, can tell of a look's result.
    notes = ClosedNotes(tuple(each.text for each in found.deviations), {}, ())
    methods = evidence_methods(protocol, Topics(safety=True, time_to_event=False))
    counting = headed({topic: methods.get(topic) for topic in ("Safety", "Dosing")})
    return _document(
        view,
        name + f", version {held.version}" * (held.version > 1 or is_superseded),
        [
            Paragraph(text.headline(held), "headline"),
            Paragraph(text.safety_sentence(held)),
            prose(findings.deaths_finding(protocol, patients)),
            *map(Paragraph, text.watch_sentences(held)),
            warnings_box([REPLACED] * is_superseded + text.review_cautions(held)),
            Paragraph(text.SCOPE, "caveat"),
            text.patients_table(found),
        ],
        [
            *safety_sections(view, found.evidence, patients),
            toxicity_section(
                protocol, unscheduled_table(protocol, found.toxicity), [found.toxicity]
            ),
            *_conduct(view, notes),
            Section("Methods", [*counting, *safety_methods(protocol, found.evidence)]),
            sections.for_checking(view),
            safety_listings(view, found.evidence, patients),
        ],
        closed=True,
    )


def _conduct(view: OpenView, notes: ClosedNotes | None = None) -> list[Section]:
    return [sections.accrual(view), sections.completeness(view), sections.deviations(view, notes)]


def _document(
    view: OpenView, name: str, front: list[Block | None], body: list[Section], *, closed: bool
) -> Document:
    trial, dateline = view.protocol.trial, f"Cut-off {view.cutoff}"
    return Document(sentence_case(name), trial.id, trial.title, dateline, closed, front, body)

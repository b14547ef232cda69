"""The board's report of follow-up after the final look. It asks for no decision."""

from rose_monitor.analysis.since import HeldUpdate
from rose_monitor.grammar import sentence_case
from rose_monitor.reports import page_one, sections
from rose_monitor.reports.document import Block, Document, Paragraph, warnings_box
from rose_monitor.reports.evidence_sections import evidence_sections
from rose_monitor.reports.record_sections import record_sections
from rose_monitor.reports.safety_sections import toxicity_section
from rose_monitor.reports.views import ClosedView
from rose_monitor.wording import look as look_text
from rose_monitor.wording import update as update_text
from rose_monitor.wording.cautions import update_cautions
from rose_monitor.wording.listings import unrecorded_deaths
from rose_monitor.wording.safety import safety_line
from rose_monitor.wording.toxicity import unscheduled_table

REPLACED = "This version of the update has been replaced by a later one."


def closed_update_report(
    view: ClosedView, update: HeldUpdate, name: str, is_superseded: bool
) -> Document:
    protocol, found = update.protocol, update.follow_up
    findings = unscheduled_table(protocol, found.toxicity)
    warnings = [*update_cautions(update), *unrecorded_deaths(view.patients)]
    front: list[Block | None] = [
        Paragraph(update_text.HEADLINE, "headline"),
        Paragraph(update_text.standing_sentence(update)),
        Paragraph(update_text.responses_sentence(update)),
        Paragraph(safety_line(found.evidence.safety, found.toxicity, view.shared.unrecorded)),
        *map(Paragraph, look_text.expansion_sentences(update)),
        warnings_box([REPLACED] * is_superseded + warnings),
        look_text.arms_table(update),
    ]
    version = f", version {update.version}" if update.version > 1 or is_superseded else ""
    return Document(
        name=sentence_case(name) + version,
        trial=protocol.trial.id,
        title=protocol.trial.title,
        dateline=f"Cut-off {found.cutoff}",
        closed=True,
        front=front,
        is_crowded=not page_one.fits(protocol.trial.title, front),
        sections=[
            *evidence_sections(view),
            toxicity_section(protocol, findings, [found.toxicity]),
            *record_sections(view, view.earlier),
            sections.for_checking(view.shared),
        ],
    )

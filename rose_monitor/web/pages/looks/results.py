"""A held look, update or safety review, as a page. All of it is closed."""

from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.review import HeldReview
from rose_monitor.reports.document import Items, Paragraph
from rose_monitor.web.blocks import Block, warning_box
from rose_monitor.wording.evidence.further import further_tables
from rose_monitor.wording.evidence.safety import safety_line, summary_table
from rose_monitor.wording.evidence.side_by_side import comparison_table
from rose_monitor.wording.looks import result as text
from rose_monitor.wording.looks import review as review_text
from rose_monitor.wording.looks.cautions import cautions, update_cautions
from rose_monitor.wording.looks.comparison import (
    responses_sentence,
    rule_paragraphs,
    supporting_sentences,
)
from rose_monitor.wording.looks.pcs import pcs_table


def result_blocks(held: HeldLook | HeldUpdate | HeldReview) -> list[Block]:
    found = held.review if isinstance(held, HeldReview) else text.result_of(held)
    state = "It is held and frozen" if held.newly_held else "This is as it was frozen"
    if isinstance(held, HeldReview):
        blocks, caveat = _review(held), review_text.SCOPE
    else:
        blocks, caveat = _look(held) if isinstance(held, HeldLook) else _update(held), text.CAVEAT
    deviations = [each.text for each in found.deviations]
    return [
        f"{state}, at cut-off {found.cutoff}.",
        *blocks,
        Items(deviations, "Deviations") if deviations else None,
        Paragraph(caveat, "caveat"),
    ]


def _look(look: HeldLook) -> list[Block]:
    found = look.analysis
    return [
        Paragraph(text.headline(look), "headline"),
        *rule_paragraphs(look),
        text.settled_sentence(found),
        *_evidence(look, [*look.warnings, *cautions(look)]),
        warning_box(found.waived, "Waived by the reason given"),
        pcs_table(look),
        *supporting_sentences(look),
        text.variants_table(look),
        text.retracted_table(look.retracted),
    ]


def _update(update: HeldUpdate) -> list[Block]:
    return [
        Paragraph(text.HEADLINE, "headline"),
        text.standing_sentence(update),
        responses_sentence(update),
        *_evidence(update, [*update.warnings, *update_cautions(update)]),
    ]


def _review(held: HeldReview) -> list[Block]:
    return [
        Paragraph(review_text.headline(held), "headline"),
        review_text.safety_sentence(held),
        *review_text.watch_sentences(held),
        warning_box(review_text.review_cautions(held)),
        *review_text.review_tables(held),
    ]


def _evidence(held: HeldLook | HeldUpdate, warnings: list[str]) -> list[Block]:
    found = text.result_of(held)
    evidence = found.evidence
    return [
        safety_line(evidence.safety if evidence else None, found.toxicity, held.unrecorded),
        *text.cohort_sentences(held),
        warning_box(list(dict.fromkeys(warnings))),
        text.arms_table(held),
        comparison_table(held),
        summary_table(held.protocol, evidence.safety, held.unrecorded) if evidence else None,
        *(further_tables(held.protocol, evidence) if evidence else ()),
    ]

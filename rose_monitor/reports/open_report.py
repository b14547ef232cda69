"""The reports for investigators and the sponsor. Only open views reach this module."""

from rose_monitor.analysis.status.standing import Status
from rose_monitor.grammar import count, sentence_case
from rose_monitor.reports import sections
from rose_monitor.reports.document import Block, Document, Paragraph
from rose_monitor.reports.views import OpenView
from rose_monitor.wording.looks import status as status_text

SCOPE = "This open report pools the arms. It has no responses and no result."


def open_look_report(view: OpenView, look_name: str, is_retracted: bool) -> Document:
    pooled = view.pooled
    pending = "" if view.withholds_pending else f", {pooled.pending} of them pending"
    summary = (
        f"The {look_name} was held with {count(pooled.enrolled, 'patient')} enrolled{pending}."
        f"{' It has been retracted.' * is_retracted}"
    )
    return _document(view, sentence_case(look_name), [Paragraph(summary, "headline")])


def open_update_report(view: OpenView, name: str) -> Document:
    summary = (
        f"This update follows {count(view.pooled.enrolled, 'patient')} beyond the final look. It "
        "applies no rule and makes no new recommendation."
    )
    return _document(view, sentence_case(name), [Paragraph(summary, "headline")])


def open_status_report(view: OpenView, status: Status) -> Document:
    sentences = (
        status_text.blinded_sentences if view.withholds_pending else status_text.standing_sentences
    )
    standing = " ".join(sentences(status))
    return _document(
        view, "Trial status", [Paragraph(standing, "headline"), status_text.pending_table(status)]
    )


def _document(view: OpenView, name: str, front: list[Block | None]) -> Document:
    return Document(
        name=name,
        trial=view.protocol.trial.id,
        title=view.protocol.trial.title,
        dateline=f"Cut-off {view.cutoff}",
        closed=False,
        front=[*front, Paragraph(SCOPE, "caveat")],
        sections=sections.pooled_sections(view),
    )

"""The reports for investigators and the sponsor. Only open views reach this module."""

from rose_monitor.analysis.status import Status
from rose_monitor.reports import sections, status_text
from rose_monitor.reports.document import Block, Document, Paragraph, Section
from rose_monitor.reports.toxicity_text import share
from rose_monitor.reports.views import OpenView
from rose_monitor.words import Table, count, sentence_case

SCOPE = "This open report pools both arms. It has no responses and no result."


def open_look_report(view: OpenView, look_name: str) -> Document:
    pooled = view.pooled
    summary = (
        f"The {look_name} was held with {count(pooled.enrolled, 'patient')} enrolled, "
        f"{pooled.pending} of them pending."
    )
    return _document(view, sentence_case(look_name), [Paragraph(summary, "headline")])


def open_status_report(view: OpenView, status: Status) -> Document:
    standing = " ".join(status_text.standing_sentences(status))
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
        sections=[
            sections.synopsis(view),
            sections.pooled_flow(view),
            sections.accrual(view),
            sections.completeness(view),
            Section("Toxicity", [_pooled_toxicity(view)]),
            sections.deviations(list(view.deviations)),
            _history(view),
            sections.for_checking(view),
        ],
    )


def _pooled_toxicity(view: OpenView) -> Paragraph | None:
    pooled, rule = view.pooled, view.protocol.toxicity
    if not pooled.toxicity_known:
        return None
    return Paragraph(
        f"{rule.plan.name if rule else 'Toxicity'}, both arms together: "
        f"{share(pooled.toxicities, pooled.toxicity_known)} of the "
        f"{count(pooled.toxicity_known, 'patient')} whose toxicity is known."
    )


def _history(view: OpenView) -> Section:
    looks: list[tuple[str, ...]] = [
        (sentence_case(look.name), str(look.cutoff)) for look in view.looks
    ]
    decisions = sections.decision_rows(view)
    header = "Date", "Latest look", "Decision", "Recorded by"
    return Section(
        "Looks and decisions",
        [
            Table("Looks held", ("Look", "Cut-off"), looks, text_columns=2) if looks else None,
            Table("Decisions recorded", header, decisions, text_columns=4) if decisions else None,
        ],
    )

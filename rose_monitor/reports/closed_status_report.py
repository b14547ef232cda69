"""The board's status report: the pooled sections, with disposition and toxicity by arm."""

from rose_monitor.analysis.status import ClosedStatus
from rose_monitor.reports import sections
from rose_monitor.reports.document import Block, Document, Figure, Items, Paragraph, Section
from rose_monitor.reports.rendering import charts
from rose_monitor.reports.rendering.drawing import inline_svg
from rose_monitor.reports.views import ClosedNotes, OpenView
from rose_monitor.wording import status as status_text

SCOPE = "This report compares no responses, and is not a look: the selection rule was not applied."


def closed_status_report(view: OpenView, notes: ClosedNotes, status: ClosedStatus) -> Document:
    table, cautions = status_text.unscheduled_toxicity(status)
    by_arm: list[Block | None] = [status_text.disposition_table(status)] if status.enrolled else []
    if status.pooled.toxicity_known:
        by_arm.append(table)
        if rule := status.protocol.toxicity:
            chart = charts.toxicity_chart(status.protocol, rule, [status.toxicity])
            by_arm.append(Figure("Toxicity against its stopping line", inline_svg(chart)))
    return Document(
        name="Trial status",
        trial=view.protocol.trial.id,
        title=view.protocol.trial.title,
        dateline=f"Cut-off {view.cutoff}",
        closed=True,
        front=[
            Paragraph(" ".join(status_text.standing_sentences(status)), "headline"),
            Items(cautions, "Warnings", "warnings") if cautions else None,
            Paragraph(SCOPE, "caveat"),
            status_text.pending_table(status),
        ],
        sections=[Section("By arm", by_arm), *sections.pooled_sections(view, notes)],
    )

"""The open status report, with disposition and toxicity by arm added for the board."""

from dataclasses import replace

from rose_monitor.analysis.status import ClosedStatus
from rose_monitor.analysis.toxicity import ToxicityResult
from rose_monitor.reports import charts, status_text
from rose_monitor.reports.document import Block, Document, Figure, Items, Paragraph, Section
from rose_monitor.reports.open_report import open_status_report
from rose_monitor.reports.views import OpenView

SCOPE = "This report compares no responses, and is not a look: the selection rule was not applied."


def closed_status_report(view: OpenView, status: ClosedStatus) -> Document:
    document = open_status_report(view, status)
    headline, pending, _ = document.front
    table, cautions = status_text.unscheduled_toxicity(status)
    by_arm: list[Block | None] = [status_text.disposition_table(status)] if status.enrolled else []
    if status.pooled.toxicity_known:
        by_arm.append(table)
        if rule := status.protocol.toxicity:
            result = ToxicityResult(status.low.toxicity, status.high.toxicity)
            chart = charts.toxicity_chart(status.protocol, rule, [result])
            by_arm.append(Figure("Toxicity against its stopping line", charts.inline_svg(chart)))
    warnings = Items(cautions, "Warnings", "warnings") if cautions else None
    return replace(
        document,
        closed=True,
        front=[headline, warnings, Paragraph(SCOPE, "caveat"), pending],
        sections=[Section("By arm", by_arm), *document.sections],
    )

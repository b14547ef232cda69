"""The board's status report: the pooled sections, with disposition and safety by arm."""

from collections.abc import Sequence

from rose_monitor.analysis.status import ClosedStatus
from rose_monitor.patients.model import Patient
from rose_monitor.reports import sections
from rose_monitor.reports.document import Document, Paragraph, Section, warnings_box
from rose_monitor.reports.safety_sections import safety_sections, toxicity_section
from rose_monitor.reports.views import ClosedNotes, OpenView
from rose_monitor.wording import status as status_text
from rose_monitor.wording.listings import unrecorded_deaths
from rose_monitor.wording.safety import safety_line

SCOPE = "This report compares no responses, and is not a look: the selection rule was not applied."


def closed_status_report(
    view: OpenView, notes: ClosedNotes, status: ClosedStatus, patients: Sequence[Patient]
) -> Document:
    findings, cautions = status_text.unscheduled_toxicity(status)
    safety = Paragraph(safety_line(status.safety, status.toxicity, view.unrecorded))
    return Document(
        name="Trial status",
        trial=view.protocol.trial.id,
        title=view.protocol.trial.title,
        dateline=f"Cut-off {view.cutoff}",
        closed=True,
        front=[
            Paragraph(" ".join(status_text.standing_sentences(status)), "headline"),
            safety if status.enrolled else None,
            warnings_box([*cautions, *unrecorded_deaths(patients)]),
            Paragraph(SCOPE, "caveat"),
            status_text.pending_table(status),
        ],
        sections=[
            Section("By arm", [status_text.disposition_table(status) if status.enrolled else None]),
            *safety_sections(view, status.safety, patients),
            toxicity_section(status.protocol, findings, [status.toxicity]),
            *sections.pooled_sections(view, notes),
        ],
    )

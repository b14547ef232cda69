"""The board's report of a frozen look."""

from rose_monitor.analysis.since import HeldLook
from rose_monitor.grammar import sentence_case
from rose_monitor.reports import page_one, sections
from rose_monitor.reports.charts.looks import looks_chart
from rose_monitor.reports.document import (
    Block,
    Document,
    Figure,
    Form,
    Items,
    Paragraph,
    Section,
    warnings_box,
)
from rose_monitor.reports.evidence_sections import evidence_sections
from rose_monitor.reports.record_sections import record_sections
from rose_monitor.reports.safety_sections import toxicity_section
from rose_monitor.reports.views import ClosedView
from rose_monitor.wording import look as look_text
from rose_monitor.wording.cautions import cautions
from rose_monitor.wording.doses import dose
from rose_monitor.wording.figures import beside, boundary_text
from rose_monitor.wording.listings import unrecorded_deaths
from rose_monitor.wording.responders import rule_in_responders
from rose_monitor.wording.safety import safety_line
from rose_monitor.wording.toxicity import findings_table, toxicity_name


def closed_look_report(view: ClosedView, look: HeldLook) -> Document:
    protocol, analysis, front = look.protocol, look.analysis, _front(view, look)
    looks, title = [*view.earlier, (look.name, analysis)], protocol.trial.title
    chart = Figure("The difference against its boundary, at each look", looks_chart(looks))
    has_room = page_one.fits(title, [*front, chart])
    findings = findings_table(
        protocol, analysis.toxicity, f"{toxicity_name(protocol)}, by dose received"
    )
    supporting = look_text.supporting_sentences(look)
    version = f", version {look.version}" if look.version > 1 or look.is_superseded else ""
    return Document(
        name=sentence_case(look.name) + version,
        trial=protocol.trial.id,
        title=title,
        dateline=f"Cut-off {analysis.cutoff}",
        closed=True,
        front=[*front, chart if has_room else None],
        is_crowded=not page_one.fits(title, front),
        sections=[
            *evidence_sections(view),
            toxicity_section(protocol, findings, [each.toxicity for _, each in looks]),
            Section(
                "How firm the recommendation is",
                [
                    None if has_room else chart,
                    Items(supporting) if supporting else None,
                    look_text.pcs_table(look),
                    look_text.variants_table(look),
                ],
            ),
            *record_sections(view, looks if view.earlier else (), analysis.waived),
            Section("The board's decision", [_form(look)]),
            sections.for_checking(view.shared, {"As proportions": _as_proportions(look)}),
        ],
    )


def _front(view: ClosedView, look: HeldLook) -> list[Block | None]:
    analysis = look.analysis
    safety = analysis.evidence.safety if analysis.evidence else None
    rule = rule_in_responders(analysis, look.earlier)
    return [
        Paragraph(look_text.headline(look), "headline"),
        Paragraph(look_text.comparison_sentence(analysis)),
        Paragraph(f"{rule} {look_text.settled_sentence(analysis)}"),
        Paragraph(safety_line(safety, analysis.toxicity, view.shared.unrecorded)),
        *map(Paragraph, look_text.expansion_sentences(look)),
        warnings_box([*cautions(look), *unrecorded_deaths(view.patients)]),
        Paragraph(look_text.CAVEAT, "caveat"),
        look_text.arms_table(look),
    ]


def _as_proportions(look: HeldLook) -> str:
    """As the protocol locks a boundary, for whoever checks the one against the other."""
    boundary = look.analysis.boundary
    difference = beside(look.analysis.exact_difference, boundary)
    return f"The difference is {difference}, and the boundary {boundary_text(boundary)}"


def _form(look: HeldLook) -> Form:
    choices = (
        *(["Continue the trial"] if look.analysis.interim else []),
        f"Select {dose(look.protocol, 'high')}",
        f"Select {dose(look.protocol, 'low')}",
        "Select neither dose",
    )
    return Form(["Chair", "Board statistician", "Board member"], choices)

"""The board's reports: of a look, of follow-up after the final look, and of the trial's status."""

import re
from collections.abc import Sequence
from math import ceil

from rose_monitor.analysis.evidence.safety_evidence import safety_evidence
from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.rules.findings import recommendations
from rose_monitor.analysis.status.standing import ClosedStatus
from rose_monitor.charts.looks import looks_chart
from rose_monitor.grammar import sentence_case
from rose_monitor.patients.model import Patient
from rose_monitor.reports import sections
from rose_monitor.reports.document import (
    Block,
    Document,
    Figure,
    Form,
    Items,
    Paragraph,
    Section,
    prose,
    warnings_box,
)
from rose_monitor.reports.evidence_sections import evidence_sections
from rose_monitor.reports.record_sections import history_section, listings, reference_sections
from rose_monitor.reports.safety_sections import safety_listings, safety_sections, toxicity_section
from rose_monitor.reports.views import ClosedNotes, ClosedView, OpenView
from rose_monitor.wording.doses import dose
from rose_monitor.wording.evidence.findings import deaths_finding
from rose_monitor.wording.evidence.page_one import causes_sentence, glance_table, since_sentence
from rose_monitor.wording.evidence.safety import safety_line
from rose_monitor.wording.figures import beside, boundary_text
from rose_monitor.wording.looks import result as look_text
from rose_monitor.wording.looks import status as status_text
from rose_monitor.wording.looks.cautions import cautions, update_cautions
from rose_monitor.wording.looks.comparison import (
    responses_sentence,
    rule_paragraphs,
    supporting_sentences,
)
from rose_monitor.wording.looks.decisions import decided_text
from rose_monitor.wording.looks.pcs import pcs_table
from rose_monitor.wording.looks.toxicity import findings_table, toxicity_name, unscheduled_table
from rose_monitor.wording.table import Table, sentences
from rose_monitor.wording.watching.alerts import events_behind


def closed_look_report(view: ClosedView, look: HeldLook) -> Document:
    protocol, analysis, front = look.protocol, look.analysis, _front(view, look)
    looks, title = [*view.earlier, (look.name, analysis)], protocol.trial.title
    drawn = "The difference" if len(protocol.arms) == 2 else "The greatest lead over each dose"
    svg = looks_chart(looks)
    chart = Figure(f"{drawn} against its boundary, at each look", svg) if svg else None
    has_room = fits(title, [*front, chart])
    findings = findings_table(
        protocol, analysis.toxicity, f"{toxicity_name(protocol)}, by dose received"
    )
    toxicity = toxicity_section(protocol, findings, [each.toxicity for _, each in looks])
    # A selection that is kept has no sentence on how nearly it went otherwise.
    firmness, *supporting = [""] * bool(analysis.overrun) + supporting_sentences(look)
    version = f", version {look.version}" if look.version > 1 or look.is_superseded else ""
    return Document(
        name=sentence_case(look.name) + version,
        trial=protocol.trial.id,
        title=title,
        dateline=f"Cut-off {analysis.cutoff}",
        closed=True,
        front=[*front, chart if has_room else None],
        is_crowded=not fits(title, front),
        sections=[
            *evidence_sections(view, toxicity, look_text.arms_table(look), analysis.waived),
            Section(
                "How firm the recommendation is",
                [
                    None if has_room else chart,
                    Items(supporting) if supporting else None,
                    pcs_table(look),
                    look_text.variants_table(look),
                ],
                lead=firmness,
            ),
            history_section(view, looks if view.earlier else ()),
            Section("The board's decision", [_form(look)]),
            *reference_sections(view),
            sections.for_checking(view.shared, {"As proportions": _as_proportions(look)}),
            *listings(view),
        ],
    )


def _front(view: ClosedView, look: HeldLook) -> list[Block | None]:
    comparison, rule = rule_paragraphs(look)
    return [
        Paragraph(look_text.headline(look), "headline"),
        Paragraph(comparison),
        Paragraph(f"{rule} {look_text.settled_sentence(look.analysis)}"),
        *_findings(view, look, cautions(look)),
        Paragraph(look_text.CAVEAT, "caveat"),
    ]


def _findings(
    view: ClosedView, held: HeldLook | HeldUpdate, warnings: list[str]
) -> list[Block | None]:
    """What follows the result on page one."""
    protocol, result, last = view.protocol, view.result, view.last_seen
    safety = result.evidence.safety if result.evidence else None
    unrecorded = not (safety and safety.terms)
    return [
        Items([*view.alerts], "Alerts that await the board", "warnings") if view.alerts else None,
        warnings_box(warnings),
        glance_table(held, view.patients),
        prose(
            sentences(
                deaths_finding(protocol, view.patients), causes_sentence(protocol, view.patients)
            )
            or None
        ),
        prose(safety_line(safety, result.toxicity, view.shared.unrecorded) if unrecorded else None),
        *map(Paragraph, look_text.cohort_sentences(held)),
        prose(since_sentence(protocol, last, result, view.patients) if last else None),
    ]


def _as_proportions(look: HeldLook) -> str:
    """As the protocol locks a boundary, for whoever checks the one against the other."""
    boundary = look.analysis.boundary
    if look.analysis.difference is None:
        return f"The boundary is {boundary_text(boundary)}"
    difference = beside(look.analysis.exact_difference, boundary)
    return f"The difference is {difference}, and the boundary {boundary_text(boundary)}"


def _form(look: HeldLook) -> Form:
    protocol, found = look.protocol, look.analysis
    open_doses = [arm for arm in protocol.arms if arm not in found.dropped.closed]
    closable = open_doses if len(open_doses) > 2 else []
    going_on = [
        "Continue the trial",
        *(f"Continue, and close {dose(protocol, a)}" for a in closable),
    ]
    endings = [sentence_case(decided_text(protocol, e)) for e in recommendations(protocol.arms)[1:]]
    choices = (*(going_on if found.interim else []), *endings)
    return Form(["Chair", "Board statistician", "Board member"], choices)


REPLACED = "This version of the update has been replaced by a later one."


def closed_update_report(
    view: ClosedView, update: HeldUpdate, name: str, is_superseded: bool
) -> Document:
    protocol, found = update.protocol, update.follow_up
    findings = unscheduled_table(protocol, found.toxicity)
    toxicity = toxicity_section(protocol, findings, [found.toxicity])
    front: list[Block | None] = [
        Paragraph(look_text.HEADLINE, "headline"),
        Paragraph(look_text.standing_sentence(update)),
        Paragraph(responses_sentence(update)),
        *_findings(view, update, [REPLACED] * is_superseded + update_cautions(update)),
    ]
    version = f", version {update.version}" if update.version > 1 or is_superseded else ""
    return Document(
        name=sentence_case(name) + version,
        trial=protocol.trial.id,
        title=protocol.trial.title,
        dateline=f"Cut-off {found.cutoff}",
        closed=True,
        front=front,
        is_crowded=not fits(protocol.trial.title, front),
        sections=[
            *evidence_sections(view, toxicity, look_text.arms_table(update)),
            history_section(view, view.earlier),
            *reference_sections(view),
            sections.for_checking(view.shared),
            *listings(view),
        ],
    )


SCOPE = "This report compares no responses, and is not a look: the selection rule was not applied."


def closed_status_report(
    view: OpenView, notes: ClosedNotes, status: ClosedStatus, patients: Sequence[Patient]
) -> Document:
    findings, cautions = status_text.unscheduled_toxicity(status)
    found = safety_evidence(view.protocol, patients, view.cutoff)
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
            warnings_box(cautions),
            Paragraph(SCOPE, "caveat"),
            status_text.pending_table(status),
        ],
        sections=[
            Section("By arm", [status_text.disposition_table(status) if status.enrolled else None]),
            Section("Alerts", [events_behind(view.protocol, status.alerts, status.watched_events)]),
            *safety_sections(view, found, patients),
            toxicity_section(status.protocol, findings, [status.toxicity]),
            *sections.pooled_sections(view, notes),
            safety_listings(view, found, patients),
        ],
    )


# In points, on letter paper, which is the shorter. They follow report.css.
ROOM, HEADER = 670.0, 92.0
LINE, LETTERS_A_LINE = 13.8, 108


def fits(title: str, blocks: Sequence[Block | None]) -> bool:
    return HEADER + _text(title, 1.15) + sum(map(_height, blocks)) <= ROOM


def _height(block: Block | None) -> float:
    match block:
        case Paragraph(text, "headline"):
            return 27 + _text(text, 1.3)
        case Paragraph(text):
            return 6 + _text(text)
        case Items(items):
            return 34 + sum(4 + _text(each) for each in items)
        case Table():
            header = max(_text(each, share=0.25) for each in block.header)
            return (
                24
                + _text(block.caption)
                + header
                + 17.5 * len(block.rows)
                + _text(block.note, 0.82)
            )
        case Figure(_, svg):
            return 36 + float(re.findall(r'viewBox="[^"]* ([\d.]+)"', svg)[0])
    return 0


def _text(text: str, size: float = 1, share: float = 1) -> float:
    """Its height in type of this relative size, across this share of the page."""
    return LINE * size * ceil(len(text) * size / (LETTERS_A_LINE * share))

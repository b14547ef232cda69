"""The case for a dose, from the latest look or update. It is always closed."""

from dataclasses import dataclass, replace

from rose_monitor.analysis.looks.history import Decision
from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.analysis.rules.findings import selected_arm
from rose_monitor.charts.looks import looks_chart
from rose_monitor.grammar import sentence_case
from rose_monitor.reports import sections
from rose_monitor.reports.closed_reports import fits
from rose_monitor.reports.document import (
    Block,
    Document,
    Figure,
    Items,
    Paragraph,
    Section,
    facts,
    headed,
    prose,
    warnings_box,
)
from rose_monitor.reports.evidence_sections import evidence_sections
from rose_monitor.reports.record_sections import history_section, reference_sections
from rose_monitor.reports.safety_sections import safety_listings, toxicity_section
from rose_monitor.reports.views import ClosedView
from rose_monitor.wording import justification as text
from rose_monitor.wording.evidence.findings import deaths_finding
from rose_monitor.wording.evidence.page_one import causes_sentence, glance_table
from rose_monitor.wording.looks import result as look_text
from rose_monitor.wording.looks.cautions import cautions, update_cautions
from rose_monitor.wording.looks.comparison import rule_paragraphs
from rose_monitor.wording.looks.decisions import decision_sentence
from rose_monitor.wording.looks.pcs import pcs_table
from rose_monitor.wording.looks.toxicity import findings_table, toxicity_name, unscheduled_table
from rose_monitor.wording.table import sentences


@dataclass(frozen=True)
class Case:
    """What a justification, and the package around it, are made from."""

    view: ClosedView
    source: str
    """The name of the look or update that the view is of."""
    look: HeldLook
    """The last at which the rule was applied."""
    update: HeldUpdate | None
    selection: Decision | None
    followed_further: int
    """The patients who have records from after the cut-off."""

    @property
    def looks(self) -> list[tuple[str, Analysis]]:
        own = [] if self.update else [(self.look.name, self.look.analysis)]
        return [*self.view.earlier, *own]


def justification(case: Case) -> Document:
    view, look, front = _with_the_looks_deviations(case), case.look, _front(case)
    trial, evidence = view.protocol.trial, view.result.evidence
    methods, design = reference_sections(view)
    responses = look_text.arms_table(case.update or look)
    compared = evidence_sections(view, _toxicity(case), responses, look.analysis.waived)
    sensitivity, adjusted = text.sensitivity_and_adjustment(look)
    missing = text.not_collected(view.protocol, view.patients)
    return Document(
        name="Dose justification",
        trial=trial.id,
        title=trial.title,
        dateline=f"Cut-off {view.result.cutoff}",
        closed=True,
        readers=text.READERS,
        front=front,
        is_crowded=not fits(trial.title, front),
        sections=[
            replace(design, heading="The design", style="new-page"),
            *compared,
            _rule(case),
            Section(
                "Sensitivity analyses",
                [
                    Items(sensitivity) if sensitivity else None,
                    pcs_table(look),
                    look_text.variants_table(look),
                ],
                lead=f"These are of the {look.name}, with cut-off {look.analysis.cutoff}.",
            ),
            Section("The adjusted response rate", [Paragraph(adjusted), prose(_unadjusted(case))]),
            _decision(case),
            history_section(view, case.looks),
            Section(
                "Evidence that was not collected", [Items(missing)], lead=text.NOT_IN_THE_RECORD
            ),
            Section("The authors' judgment", [*headed(text.JUDGMENT)]),
            methods,
            sections.for_checking(view.shared),
            *([safety_listings(view.shared, evidence, view.patients)] if evidence else []),
        ],
    )


def warnings_of(case: Case) -> list[str]:
    look, of_the_update = case.look, update_cautions(case.update) if case.update else []
    of_the_look = [
        f"At the {look.name}: {each}" if case.update else each
        for each in cautions(look)
        if each not in of_the_update
    ]
    state = text.state_of_the_data(case.view.shared.closings, case.followed_further)
    return [*of_the_update, *of_the_look, *state]


def _front(case: Case) -> list[Block | None]:
    view, look, held = case.view, case.look, case.update or case.look
    recommended = look_text.action(look.protocol, *look.analysis.advice)
    source = sentences(
        f"At the {look.name}, with cut-off {look.analysis.cutoff}, the design recommended "
        f"{recommended}.",
        f"The evidence here is that of {case.source}, which applied no rule."
        if case.update
        else None,
        None if held.changed_patients else "The data up to the cut-off have not changed since.",
    )
    return [
        Paragraph(_decided(case), "headline"),
        Paragraph(source),
        Items([*view.alerts], "Alerts that await the board", "warnings") if view.alerts else None,
        warnings_box(warnings_of(case)),
        glance_table(held, view.patients),
        prose(
            sentences(
                deaths_finding(view.protocol, view.patients),
                causes_sentence(view.protocol, view.patients),
            )
        ),
        *map(Paragraph, look_text.cohort_sentences(held)),
        Paragraph(text.SCOPE, "caveat"),
    ]


def _with_the_looks_deviations(case: Case) -> ClosedView:
    """An update has only those of the trial's conduct."""
    notes, look = case.view.notes, case.look
    missing = (each.text for each in look.analysis.deviations if each.text not in notes.deviations)
    texts = *notes.deviations, *(f"At the {look.name}: {each}" for each in missing)
    return replace(case.view, notes=replace(notes, deviations=texts))


def _unadjusted(case: Case) -> str | None:
    chosen = selected_arm(case.selection.decision) if case.selection else None
    if chosen in (None, selected_arm(case.look.analysis.recommendation)):
        return None
    return (
        f"The board selected the {chosen} dose, which the design had not recommended. No adjusted "
        "rate can be given for it, since the adjustment is for the design's own rule."
    )


def _decided(case: Case) -> str:
    made = case.selection
    return decision_sentence(case.view.protocol, made) if made else text.UNDECIDED


def _toxicity(case: Case) -> Section:
    protocol, found = case.view.protocol, case.view.result.toxicity
    if case.update:
        return toxicity_section(protocol, unscheduled_table(protocol, found), [found])
    counts = findings_table(protocol, found, f"{toxicity_name(protocol)}, by dose received")
    return toxicity_section(protocol, counts, [each.toxicity for _, each in case.looks])


def _rule(case: Case) -> Section:
    look, chart = case.look, looks_chart(case.looks)
    comparison, rule = rule_paragraphs(look)
    return Section(
        f"The selection rule at the {look.name}",
        [
            Paragraph(comparison),
            Paragraph(f"{rule} {look_text.settled_sentence(look.analysis)}"),
            Figure("The responses against the boundary, at each look", chart) if chart else None,
        ],
        lead=look_text.recommendation_sentence(look),
    )


def _decision(case: Case) -> Section:
    heading = "The board's decision and its grounds"
    standing = (each for each in reversed(case.view.decisions) if not each.is_retracted)
    if (note := next((e for e in standing if e.decision == case.selection), None)) is None:
        return Section(heading, [Paragraph(text.UNDECIDED)])
    is_as_advised = note.recommended and note.recommended.recommendation == note.decision.decision
    advised = look_text.action(case.view.protocol, *note.recommended) if note.recommended else None
    details = {
        "Made after": f"The {note.after}" if note.after else "No look",
        "The design recommended": advised and sentence_case(advised),
        "The board followed it": ("Yes" if is_as_advised else "No") if advised else None,
        "Its grounds": note.reason,
        "Recorded by": note.recorded_by,
    }
    return Section(heading, [facts(details)], lead=_decided(case))

"""How the trial has been run, as the board sees it: who came, who left and what is missing."""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.analysis.evidence.flow import arm_flow
from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.grammar import joined
from rose_monitor.reports import sections
from rose_monitor.reports.document import Flow, Section, Subheading
from rose_monitor.reports.views import ClosedNotes, ClosedView
from rose_monitor.wording.evidence import flow as flow_text
from rose_monitor.wording.evidence.measures import baseline_table
from rose_monitor.wording.table import sentences


def conduct_section(view: ClosedView, waived: Sequence[str]) -> Section:
    shared, protocol, evidence = view.shared, view.protocol, view.result.evidence
    accrual = sections.accrual(shared)
    baseline = baseline_table(protocol, evidence, view.patients) if evidence else None
    parts = (
        Section("Patient flow", [_consort(view), flow_text.reasons_table(protocol, view.patients)]),
        accrual,
        Section("Baseline", [baseline]),
        sections.completeness(shared, _closed_completeness(view)),
        sections.deviations(shared, _with_earlier_looks(view), waived),
    )
    return Section(
        "Conduct",
        [block for each in parts for block in (Subheading(each.heading), *each.blocks)],
        lead=sentences(accrual.lead, flow_text.stopping_finding(protocol, view.patients)),
    )


def _consort(view: ClosedView) -> Flow:
    flows = {arm: arm_flow(arm, view.result.members, view.patients) for arm in view.protocol.arms}
    columns = [flow_text.stages(view.protocol, arm, flow) for arm, flow in flows.items()]
    return Flow(
        "What became of the patients (CONSORT diagram)",
        flow_text.entry(view.screen_failures, sum(each.randomized for each in flows.values())),
        {stage: [each[stage] for each in columns] for stage in columns[0]},
        flow_text.note(view.screen_failures),
    )


def _closed_completeness(view: ClosedView) -> sections.Recorded:
    """What is recorded after treatment begins goes on for longer in responders, so is closed."""
    if (evidence := view.result.evidence) is None:
        return {}
    pooled, found = view.shared.pooled, {}
    if evidence.dosing:
        found["Dosing"] = sum(each.patients for each in evidence.dosing.values()), pooled.treated
    if sizes := evidence.tumour_change:
        measured = sum(each.patients for each in sizes.values())
        found["Tumour size, at baseline and later"] = measured, pooled.randomized
    for each in view.protocol.measures:
        if each.role != "baseline":
            arms = evidence.measures[each.id].values()
            found[each.label] = sum(e.known for e in arms), sum(e.patients for e in arms)
    return found


def _with_earlier_looks(view: ClosedView) -> ClosedNotes:
    earlier = (
        f"The {name} was held off plan, with {_sizes_against_plan(look)}."
        for name, look in view.earlier
        if not look.on_plan
    )
    return replace(view.notes, deviations=(*view.notes.deviations, *earlier))


def _sizes_against_plan(look: Analysis) -> str:
    (lowest, first), *rest = look.arms.items()
    others = (f"{each.analysed} on the {arm} ({each.planned} planned)" for arm, each in rest)
    return joined(
        [f"{first.analysed} analysed on the {lowest} dose ({first.planned} planned)", *others]
    )

"""The board's report of a frozen look."""

from rose_monitor.analysis.population import Member
from rose_monitor.grammar import sentence_case
from rose_monitor.notices import Action, command_line
from rose_monitor.protocol.model import ARMS
from rose_monitor.reports import sections
from rose_monitor.reports.document import Block, Document, Figure, Form, Items, Paragraph, Section
from rose_monitor.reports.rendering import charts
from rose_monitor.reports.rendering.drawing import inline_svg
from rose_monitor.reports.views import ClosedLookView
from rose_monitor.wording import look as look_text
from rose_monitor.wording import methods
from rose_monitor.wording import toxicity as toxicity_text
from rose_monitor.wording.cautions import cautions
from rose_monitor.wording.decisions import SHORT
from rose_monitor.wording.doses import arm_heading, arm_headings, dose
from rose_monitor.wording.figures import chance
from rose_monitor.wording.table import Table

MOST_PATIENTS_LISTED = 500
INTERVALS = (
    "Rates have Clopper-Pearson intervals, and the difference has Newcombe's score interval. The "
    "rule is applied in exact arithmetic. The supporting analyses never change the recommendation."
)


def closed_look_report(view: ClosedLookView) -> Document:
    look, shared, analysis = view.look, view.shared, view.look.analysis
    warnings, supporting = cautions(look), look_text.supporting_sentences(look)
    chart = charts.looks_chart([*view.earlier, (look.name, analysis)])
    version = f", version {look.version}" if look.version > 1 or look.is_superseded else ""
    return Document(
        name=sentence_case(look.name) + version,
        trial=look.protocol.trial.id,
        title=look.protocol.trial.title,
        dateline=f"Cut-off {analysis.cutoff}",
        closed=True,
        front=[
            Paragraph(look_text.headline(look), "headline"),
            Paragraph(
                f"{look_text.comparison_sentence(analysis)} {look_text.settled_sentence(analysis)}"
            ),
            *map(Paragraph, look_text.expansion_sentences(look)),
            Items(warnings, "Warnings", "warnings") if warnings else None,
            Paragraph(look_text.CAVEAT, "caveat"),
            look_text.arms_table(look),
            Figure("The difference against its boundary, at each look", inline_svg(chart)),
        ],
        sections=[
            sections.synopsis(shared, view.notes),
            Section("Patient flow", [_flow(view)]),
            sections.accrual(shared),
            sections.completeness(shared),
            Section("Response", [_rates(view), look_text.pcs_table(look)]),
            Section(
                "Supporting analyses",
                [Items(supporting) if supporting else None, look_text.variants_table(look)],
            ),
            Section("Toxicity", _toxicity(view)),
            sections.deviations(shared, view.notes, analysis.waived),
            Section(
                "Looks and decisions",
                [
                    _looks(view),
                    look_text.retracted_table(look.retracted),
                    _decisions(view),
                    sections.retractions(shared),
                ],
            ),
            Section("Patient listing", [_listing(view)]),
            Section(
                "Methods",
                [*map(Paragraph, (*methods.analysis_paragraphs(look.protocol), INTERVALS))],
            ),
            Section("The board's decision", [_form(view)]),
            sections.for_checking(shared),
        ],
    )


def _flow(view: ClosedLookView) -> Table:
    members = view.look.analysis.members
    lines = {
        "Enrolled": members,
        "Analysed": [each for each in members if each.role == "analysed"],
        "Pending": [each for each in members if each.role == "awaited"],
        "Excluded as not evaluable": [each for each in members if each.role == "excluded"],
        "Left for a later look": [each for each in members if each.role == "later"],
        "Expansion, not compared": [each for each in members if each.role == "expansion"],
        "Of all enrolled: not evaluable": [m for m in members if m.outcome == "not-evaluable"],
        "Of all enrolled: withdrawn": [each for each in members if each.withdrawn],
        "Of all enrolled: not given their arm's dose": [m for m in members if m.received != m.arm],
    }
    rows = [
        (name, *(str(sum(each.arm == arm for each in group)) for arm in ARMS), str(len(group)))
        for name, group in lines.items()
        if group or name == "Pending"
    ]
    header = ("", *arm_headings(view.look.protocol), "Total")
    return Table("Patient flow, by arm as randomized", header, rows)


def _rates(view: ClosedLookView) -> Table:
    analysis = view.look.analysis
    rows: list[tuple[str, ...]] = [
        (
            arm_heading(view.look.protocol, arm),
            f"{result.responders}/{result.analysed}",
            chance(result.rate),
            " to ".join(map(chance, result.interval)),
        )
        for arm in ARMS
        for result in [analysis.of(arm)]
    ]
    interval = " to ".join(map(chance, analysis.difference_interval))
    rows.append(("Difference, high less low", "", look_text.difference_text(analysis), interval))
    header = "", "Responders", "Estimate", "95% interval"
    return Table("Response rates and their difference", header, rows, look_text.UNADJUSTED)


def _toxicity(view: ClosedLookView) -> list[Block | None]:
    protocol, result = view.look.protocol, view.look.analysis.toxicity
    rule = protocol.toxicity
    if not view.shared.pooled.toxicity_known:
        unjudged = "No toxicity has been recorded, so the toxicity rule could not be applied."
        return [Paragraph(unjudged) if rule else None]
    caption = f"{rule.plan.name if rule else 'Toxicity'}, by dose received"
    table = toxicity_text.findings_table(protocol, result, caption)
    if rule is None:
        return [table, Paragraph("The protocol has no toxicity rule, so this decides nothing.")]
    chart = charts.toxicity_chart(protocol, rule, [*(a.toxicity for _, a in view.earlier), result])
    caption = "Toxicity at each look, against its stopping line"
    return [table, Figure(caption, inline_svg(chart))]


def _looks(view: ClosedLookView) -> Table | None:
    rows = [
        (sentence_case(name), str(look.cutoff), *look_text.result_cells(look.as_variant(name)))
        for name, look in (*view.earlier, (view.look.name, view.look.analysis))
    ]
    header = ("Look", "Cut-off", *look_text.RESULT_HEADER)
    return Table("Looks so far", header, rows, text_columns=2) if view.earlier else None


def _decisions(view: ClosedLookView) -> Table | None:
    rows: list[tuple[str, ...]] = []
    for note in view.decisions:
        day, look, decision, user = sections.decision_cells(note)
        recommended = SHORT[note.recommended] if note.recommended else ""
        retracted = f". Retracted: {note.retraction_reason}" if note.retraction_reason else ""
        rows.append((day, look, recommended, decision, f"{note.reason} ({user}){retracted}"))
    header = "Date", "Look", "Recommended", "Decided", "Reason (recorded by)"
    return Table("Decisions recorded", header, rows, text_columns=5) if rows else None


def _listing(view: ClosedLookView) -> Block:
    members = view.look.analysis.members
    if len(members) > MOST_PATIENTS_LISTED:
        export = command_line(Action("export"))
        return Paragraph(f"There are {len(members)} patients, too many to list: use {export}.")
    patients = {patient.number: patient for patient in view.patients}
    rows: list[tuple[str, ...]] = [
        (
            each.id,
            patients[each.number].site or "",
            patients[each.number].enrolled.as_given or "",
            _arm_cell(view, each),
            each.best_response or "",
            ", ".join([each.outcome, *_remarks(each)]),
            {True: "yes", False: "no", None: ""}[each.toxicity],
        )
        for each in members
    ]
    header = "Patient", "Site", "Enrolled", "Arm", "Best response", "Outcome", "Toxicity"
    note = "A blank is not known."
    return Table("Patients at the cut-off, in order of enrollment", header, rows, note, len(header))


def _arm_cell(view: ClosedLookView, member: Member) -> str:
    label = view.look.doses[member.number]
    arm = (
        member.arm
        if label == view.look.protocol.arms.label(member.arm)
        else f"{member.arm}, {label}"
    )
    return arm if member.received == member.arm else f"{arm} (given {member.received})"


def _remarks(member: Member) -> list[str]:
    role = {
        "excluded": ["excluded"],
        "later": ["not in this look"],
        "expansion": ["expansion"],
    }.get(member.role, [])
    return role + ["withdrawn"] * member.withdrawn


def _form(view: ClosedLookView) -> Form:
    protocol = view.look.protocol
    choices = (
        *(["Continue the trial"] if view.look.analysis.interim else []),
        f"Select {dose(protocol, 'high')}",
        f"Select {dose(protocol, 'low')}",
        "Select neither dose",
    )
    return Form(["Chair", "Board statistician", "Board member"], choices)

"""The sections that several reports share. Each is open unless it is given closed notes."""

from collections.abc import Mapping, Sequence

from rose_monitor.charts.accrual import accrual_chart
from rose_monitor.grammar import count, joined, sentence_case
from rose_monitor.notices import Action, Input, command_line
from rose_monitor.reports.document import Block, Figure, Items, Paragraph, Section, facts
from rose_monitor.reports.synopsis import synopsis
from rose_monitor.reports.views import ClosedNotes, DecisionNote, OpenView, Provenance
from rose_monitor.wording.closing import history_sentences
from rose_monitor.wording.evidence.measures import pooled_baseline_table
from rose_monitor.wording.evidence.methods import measures_for
from rose_monitor.wording.evidence.safety import pooled_summary_table, pooled_terms_table
from rose_monitor.wording.figures import share
from rose_monitor.wording.looks.decisions import short
from rose_monitor.wording.looks.result import retracted_table
from rose_monitor.wording.looks.status import (
    numbered_updates,
    retraction_sentences,
    unrandomized_text,
)
from rose_monitor.wording.looks.toxicity import toxicity_name
from rose_monitor.wording.people import signatures_table, utc_text
from rose_monitor.wording.table import Table

MOST_SITES = 200
Recorded = Mapping[str, tuple[int, int]]
"""For each kind of data, the patients who have it and those who should."""


def pooled_flow(view: OpenView) -> Section:
    pooled = view.pooled
    outcomes = (
        ("Outcome recorded", share(pooled.enrolled - pooled.pending, pooled.enrolled)),
        ("Outcome pending", share(pooled.pending, pooled.enrolled)),
    )
    rows: list[tuple[str, ...]] = [
        ("Enrolled", str(pooled.enrolled)),
        *(() if view.withholds_pending else outcomes),
        ("Withdrawn", share(pooled.withdrawn, pooled.enrolled)),
        ("Not treated by the cut-off", share(pooled.enrolled - pooled.treated, pooled.enrolled)),
    ]
    table = Table("Patient flow, the arms together", ("", "Patients"), rows)
    lead = (
        f"Of {count(pooled.enrolled, 'patient')} enrolled, {pooled.treated} had been treated and "
        f"{pooled.withdrawn} had withdrawn."
    )
    return Section("Patient flow", [table if pooled.enrolled else None], lead=lead)


def accrual(view: OpenView) -> Section:
    pooled, blocks = view.pooled, list[Block | None]()
    lead = (
        f"By {view.cutoff} the trial had enrolled {pooled.randomized} of a planned "
        f"{view.protocol.design.total}{unrandomized_text(pooled)}."
    )
    if view.screen_failures is not None:
        lead += f" {count(view.screen_failures, 'patient')} had failed screening."
    if undated := pooled.enrolled - len(pooled.enrollment_days):
        blocks.append(Paragraph(f"The enrollment date is unknown for {count(undated, 'patient')}."))
    if pooled.accrual_days:
        chart = accrual_chart(view.protocol, pooled.accrual_days, view.cutoff)
        blocks.append(Figure("Accrual against plan", chart))
    if any(site.name for site in pooled.sites):
        rows: list[tuple[str, ...]] = [
            (site.name or "Not recorded", share(site.enrolled, pooled.enrolled), str(site.pending))
            for site in pooled.sites[:MOST_SITES]
        ]
        note = f"The {MOST_SITES} largest sites." if len(pooled.sites) > MOST_SITES else ""
        header = ("Site", "Enrolled") + ("Pending",) * (not view.withholds_pending)
        blocks.append(Table("Accrual by site", header, [row[: len(header)] for row in rows], note))
    return Section("Accrual", blocks, lead=lead)


def completeness(view: OpenView, closed: Recorded | None = None) -> Section:
    pooled = view.pooled
    items = {
        "Response outcome": (pooled.enrolled - pooled.pending, pooled.enrolled),
        "Toxicity": (pooled.toxicity_known, pooled.treated),
        "Enrollment date": (len(pooled.enrollment_days), pooled.enrolled),
        "Site": (sum(site.enrolled for site in pooled.sites if site.name), pooled.enrolled),
    }
    if view.withholds_pending:
        del items["Response outcome"]
    baseline = {e.label: pooled.baseline[e.id] for e in measures_for("baseline", view.protocol)}
    items |= {name: (e.known, e.patients) for name, e in baseline.items() if e.known < e.patients}
    items |= closed or {}
    rows: list[tuple[str, ...]] = [
        (name, str(wanted), share(known, wanted), str(wanted - known))
        for name, (known, wanted) in items.items()
    ]
    table = Table("Completeness of the data", ("", "Expected", "Recorded", "Missing"), rows)
    gaps = [
        f"{wanted - known} ({name})" for name, (known, wanted) in items.items() if known < wanted
    ]
    lead = f"Patients with data missing: {joined(gaps)}." if gaps else "None of these is missing."
    return Section("Data completeness", [table if pooled.enrolled else None], lead=lead)


def deviations(
    view: OpenView, closed: ClosedNotes | None = None, waived: Sequence[str] = ()
) -> Section:
    texts = list(closed.deviations if closed else view.open_deviations)
    texts += [
        f"The look was held, for the reason given, despite this check: {guard}" for guard in waived
    ]
    none = Paragraph("There are no deviations to report.")
    return Section("Deviations from the plan", [Items(texts) if texts else none])


def decision_cells(note: DecisionNote) -> tuple[str, str, str, str]:
    look = sentence_case(note.after or "no look yet")
    decided = (
        short(note.decision.decision, note.decision.closes) + " (retracted)" * note.is_retracted
    )
    return str(note.decision.day), look, decided, note.recorded_by


def retractions(view: OpenView) -> Items | None:
    """With each lock, unlock and unblinding."""
    events = [*retraction_sentences(view.retractions), *history_sentences(view.closings)]
    return Items(events) if events else None


def pooled_sections(view: OpenView, closed: ClosedNotes | None = None) -> list[Section]:
    """The body of every open report of conduct, and of the closed status report.

    That has safety by dose, and so none pooled.
    """
    return [
        pooled_flow(view),
        accrual(view),
        Section("Baseline", [pooled_baseline_table(view.protocol, view.pooled)]),
        Section("Safety", [] if closed else _pooled_safety(view)),
        completeness(view),
        deviations(view, closed),
        _history(view, closed),
        synopsis(view, closed),
        for_checking(view),
    ]


def for_checking(view: OpenView, figures: Mapping[str, str] | None = None) -> Section:
    return checking_section(view.provenance, "Report made", figures)


def checking_section(
    source: Provenance, made: str, figures: Mapping[str, str] | None = None
) -> Section:
    details = {
        **(figures or {}),
        "Protocol version": source.protocol_version,
        "Protocol fingerprint": source.fingerprint,
        "Data hash": source.data_hash,
        "Audit head": source.audit_head,
        "Look held": source.held,
        made: f"{source.made}, with rose-monitor {source.software}",
    }
    command = command_line(Action("verify", Input("head")))
    advice = (
        f"These codes tie this document to the trial's record. Run {command} with the audit head "
        "to check that nothing in the record has since been altered."
    )
    if source.audit_head is None:
        advice = "This report is of simulated patients. Only its protocol is the trial's own."
    return Section("For checking", [Paragraph(advice, "lead-in"), facts(details, "hashes")])


def updates_table(view: OpenView) -> Table | None:
    rows = [(sentence_case(name), str(day)) for name, day in numbered_updates(view.updates)]
    return Table("Updates held", ("Update", "Cut-off"), [*rows], text_columns=2) if rows else None


def _pooled_safety(view: OpenView) -> list[Block | None]:
    safety = view.pooled.safety
    tables = pooled_summary_table(safety, view.unrecorded), pooled_terms_table(safety)
    return [_pooled_toxicity(view), *tables]


def _pooled_toxicity(view: OpenView) -> Paragraph | None:
    pooled = view.pooled
    if not pooled.toxicity_known:
        return None
    return Paragraph(
        f"{toxicity_name(view.protocol)}, the arms together: "
        f"{share(pooled.toxicities, pooled.toxicity_known)} of the "
        f"{count(pooled.toxicity_known, 'patient')} whose toxicity is known."
    )


def _history(view: OpenView, closed: ClosedNotes | None) -> Section:
    looks: list[tuple[str, ...]] = [
        (sentence_case(look.name), str(look.cutoff)) for look in view.looks
    ]
    decisions: list[tuple[str, ...]] = [decision_cells(note) for note in view.decisions]
    header = "Date", "Look", "Decision", "Recorded by"
    return Section(
        "Looks and decisions",
        [
            Table("Looks held", ("Look", "Cut-off"), looks, text_columns=2) if looks else None,
            updates_table(view),
            Table("Decisions recorded", header, decisions, text_columns=4) if decisions else None,
            retractions(view),
            signatures_table(view.signatures, utc_text),
            retracted_table(closed.retracted_looks, with_counts=False) if closed else None,
        ],
    )

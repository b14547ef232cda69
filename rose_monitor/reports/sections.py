"""The sections that several reports share. Each is open unless it is given closed notes."""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.grammar import count, sentence_case
from rose_monitor.notices import Action, Input, command_line
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.document import Block, Figure, Items, Paragraph, Section, facts
from rose_monitor.reports.rendering import charts
from rose_monitor.reports.rendering.drawing import inline_svg
from rose_monitor.reports.views import ClosedNotes, DecisionNote, OpenView, VersionNote
from rose_monitor.wording.decisions import SHORT
from rose_monitor.wording.design import looks_table
from rose_monitor.wording.figures import number, share
from rose_monitor.wording.look import retracted_table
from rose_monitor.wording.status import retraction_sentences
from rose_monitor.wording.table import Table

MOST_SITES = 200
POLICY_WORDS = {
    "locked": "The locked boundary is applied to the observed rates",
    "recalibrate": "The boundary is recalibrated, from the arm sizes alone",
    "non-responder": "Counted as non-responders",
    "exclude": "Excluded from the analysis",
    "all-assessed": "Every patient with an outcome at the cut-off",
    "first-planned": "Each arm's first planned patients, in order of enrollment",
}


def endpoint_text(protocol: Protocol) -> str:
    endpoint = protocol.endpoint
    categories = f" ({' or '.join(endpoint.responses)})" if endpoint.responses else ""
    window = f", with a window of {endpoint.window_days} days" if endpoint.window_days else ""
    return f"{endpoint.name}{categories}{window}"


def synopsis(view: OpenView, closed: ClosedNotes | None = None) -> Section:
    protocol = view.protocol
    trial, plan, policies = protocol.trial, protocol.design.plan, protocol.analysis
    toxicity = protocol.toxicity.plan if protocol.toxicity else None
    details = facts(
        {
            "Sponsor": trial.sponsor,
            "Investigator": trial.investigator,
            "Registry ID": trial.registry_id,
            "Doses": f"Low, {protocol.arms.low}; high, {protocol.arms.high}",
            "Endpoint": endpoint_text(protocol),
            "Design": f"ROSE, method {plan.method}, for a high-dose response rate of "
            f"{number(plan.p_high)} and a gain worth having of {number(plan.delta)}",
            "Target probability": (
                f"{number(plan.pcs_low)} of selecting the low dose when the rates are equal, and "
                f"{number(plan.pcs_high)} of selecting the high dose when it has that gain"
            ),
            "If off plan": POLICY_WORDS[policies.off_plan],
            "Not evaluable": POLICY_WORDS[policies.not_evaluable],
            "Interims analyse": POLICY_WORDS[policies.interim_set] if plan.interims else None,
            "Toxicity rule": toxicity and f"{toxicity.name}, limit {number(toxicity.limit)}",
            "Strata": "; ".join(f"{k} ({', '.join(v)})" for k, v in protocol.strata.items())
            or None,
        }
    )
    looks = looks_table(protocol.design)
    if view.versions:
        version = view.provenance.protocol_version
        looks = replace(looks, note=f"As in version {version}. A look stays as it was held.")
    return Section("Protocol synopsis", [details, looks, _versions(view, closed)])


def pooled_flow(view: OpenView) -> Section:
    pooled = view.pooled
    rows: list[tuple[str, ...]] = [
        ("Enrolled", str(pooled.enrolled)),
        ("Outcome recorded", share(pooled.enrolled - pooled.pending, pooled.enrolled)),
        ("Outcome pending", share(pooled.pending, pooled.enrolled)),
        ("Withdrawn", share(pooled.withdrawn, pooled.enrolled)),
        ("Recorded as not treated", share(pooled.enrolled - pooled.treated, pooled.enrolled)),
    ]
    table = Table("Patient flow, both arms together", ("", "Patients"), rows)
    return Section("Patient flow", [table if pooled.enrolled else None])


def accrual(view: OpenView) -> Section:
    pooled, blocks = view.pooled, list[Block | None]()
    if pooled.enrolled:
        planned = view.protocol.design.total
        text = (
            f"By {view.cutoff} the trial had enrolled {pooled.enrolled - pooled.expansion} of a "
            f"planned {planned}"
        )
        text += f", and {pooled.expansion} more as expansion." if pooled.expansion else "."
        if undated := pooled.enrolled - len(pooled.enrollment_days):
            text += f" The enrollment date is unknown for {count(undated, 'patient')}."
        blocks.append(Paragraph(text, "lead-in" if pooled.enrollment_days else "plain"))
    if pooled.enrollment_days:
        chart = charts.accrual_chart(view.protocol, pooled.enrollment_days, view.cutoff)
        blocks.append(Figure("Accrual against plan", inline_svg(chart)))
    if any(site.name for site in pooled.sites):
        rows: list[tuple[str, ...]] = [
            (site.name or "Not recorded", share(site.enrolled, pooled.enrolled), str(site.pending))
            for site in pooled.sites[:MOST_SITES]
        ]
        note = f"The {MOST_SITES} largest sites." if len(pooled.sites) > MOST_SITES else ""
        blocks.append(Table("Accrual by site", ("Site", "Enrolled", "Pending"), rows, note))
    return Section("Accrual", blocks)


def completeness(view: OpenView) -> Section:
    pooled = view.pooled
    items = {
        "Response outcome": (pooled.enrolled - pooled.pending, pooled.enrolled),
        "Toxicity": (pooled.toxicity_known, pooled.treated),
        "Enrollment date": (len(pooled.enrollment_days), pooled.enrolled),
        "Site": (sum(site.enrolled for site in pooled.sites if site.name), pooled.enrolled),
    }
    rows: list[tuple[str, ...]] = [
        (name, str(wanted), share(known, wanted), str(wanted - known))
        for name, (known, wanted) in items.items()
    ]
    table = Table("Completeness of the data", ("", "Expected", "Recorded", "Missing"), rows)
    return Section("Data completeness", [table if pooled.enrolled else None])


def deviations(
    view: OpenView, closed: ClosedNotes | None = None, waived: Sequence[str] = ()
) -> Section:
    texts = list(closed.deviations if closed else view.open_deviations)
    texts += [f"Waived by the reason given: {guard}" for guard in waived]
    none = Paragraph("There are no deviations to report.")
    return Section("Deviations from the plan", [Items(texts) if texts else none])


def decision_cells(note: DecisionNote) -> tuple[str, str, str, str]:
    look = sentence_case(note.after or "no look yet")
    decided = SHORT[note.decision.decision] + " (retracted)" * note.is_retracted
    return str(note.decision.day), look, decided, note.recorded_by


def retractions(view: OpenView) -> Items | None:
    return Items(retraction_sentences(view.retractions)) if view.retractions else None


def pooled_sections(view: OpenView, closed: ClosedNotes | None = None) -> list[Section]:
    """The body of every open report of conduct, and of the closed status report."""
    return [
        synopsis(view, closed),
        pooled_flow(view),
        accrual(view),
        completeness(view),
        Section("Toxicity", [_pooled_toxicity(view)]),
        deviations(view, closed),
        _history(view, closed),
        for_checking(view),
    ]


def for_checking(view: OpenView) -> Section:
    source = view.provenance
    details = {
        "Protocol version": source.protocol_version,
        "Protocol fingerprint": source.fingerprint,
        "Data hash": source.data_hash,
        "Audit head": source.audit_head,
        "Look held": source.held,
        "Report made": f"{source.made}, with rose-monitor {source.software}",
    }
    command = command_line(Action("verify", Input("head")))
    advice = f"To check the record against this report, run {command} with the audit head."
    return Section("For checking", [Paragraph(advice, "lead-in"), facts(details, "hashes")])


def _versions(view: OpenView, closed: ClosedNotes | None) -> Table | None:
    def changes(note: VersionNote) -> str:
        renamed = (f"{each.what} from {each.old} to {each.new}" for each in note.relabelled)
        return "; ".join([", ".join(note.changed), *renamed])

    def reason(note: VersionNote) -> str:
        return closed.amendment_reasons[note.version] if closed else note.open_reason or "(closed)"

    rows: list[tuple[str, ...]] = [
        (str(note.version), str(note.day), changes(note), reason(note)) for note in view.versions
    ]
    header = "Version", "Date", "Changed", "Reason"
    return Table("Amendments", header, rows, text_columns=4) if rows else None


def _pooled_toxicity(view: OpenView) -> Paragraph | None:
    pooled, rule = view.pooled, view.protocol.toxicity
    if not pooled.toxicity_known:
        return None
    return Paragraph(
        f"{rule.plan.name if rule else 'Toxicity'}, both arms together: "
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
            Table("Decisions recorded", header, decisions, text_columns=4) if decisions else None,
            retractions(view),
            retracted_table(closed.retracted_looks, with_counts=False) if closed else None,
        ],
    )

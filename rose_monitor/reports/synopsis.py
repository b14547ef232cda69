"""The protocol in brief. It is open unless it is given closed notes or topics."""

from dataclasses import replace

from rose_monitor.grammar import sentence_case
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.document import Section, facts
from rose_monitor.reports.views import ClosedNotes, OpenView, VersionNote
from rose_monitor.wording.design.rule import boundary_sentence
from rose_monitor.wording.design.summary import design_facts, looks_table
from rose_monitor.wording.evidence import methods as evidence_methods
from rose_monitor.wording.evidence.methods import Topics
from rose_monitor.wording.evidence.safety import has_safety_data
from rose_monitor.wording.figures import PERCENTAGES, Units
from rose_monitor.wording.table import Table, sentences

POLICY_WORDS = {
    "locked": "The locked boundary is applied to the observed rates",
    "recalibrate": "The boundary is recalibrated, from the arm sizes alone",
    "non-responder": "Counted as non-responders",
    "exclude": "Excluded from the analysis",
    "all-assessed": "Every patient with an outcome at the cut-off",
    "first-planned": "Each arm's first planned patients, in order of enrollment",
    "followed": "The patients who enrolled at least the whole window before the cut-off",
}


def open_topics(view: OpenView) -> Topics:
    return evidence_methods.planned_topics(view.protocol, has_safety_data(view.pooled.safety))


def synopsis(
    view: OpenView,
    closed: ClosedNotes | None = None,
    units: Units = PERCENTAGES,
    topics: Topics | None = None,
) -> Section:
    protocol = view.protocol
    trial, plan, policies = protocol.trial, protocol.design.plan, protocol.analysis
    details = {
        "Sponsor": trial.sponsor,
        "Investigator": trial.investigator,
        "Registry ID": trial.registry_id,
        "Doses": sentence_case(
            "; ".join(f"{arm}, {label}" for arm, label in protocol.arms.items())
        ),
        "Endpoint": _endpoint(protocol),
        **design_facts(plan, units),
        "If sizes are off plan": POLICY_WORDS[policies.off_plan],
        "Not evaluable": POLICY_WORDS[policies.not_evaluable],
        "Interims analyse": POLICY_WORDS[policies.interim_set] if plan.interims else None,
        "Toxicity rule": _toxicity(protocol, units),
        "Futility rule": _futility(protocol, units),
        "Events of special interest": "; ".join(e.plan.name for e in protocol.watches) or None,
        "Strata": "; ".join(f"{k} ({', '.join(v)})" for k, v in protocol.strata.items()) or None,
        **evidence_methods.evidence_facts(protocol, topics or open_topics(view)),
    }
    version = f"As in version {view.provenance.protocol_version}. A look stays as it was held."
    note = sentences(boundary_sentence(plan), version if view.versions else None)
    looks = replace(looks_table(protocol.design, units), note=note)
    return Section("Protocol synopsis", [facts(details), looks, _versions(view, closed)])


def _endpoint(protocol: Protocol) -> str:
    endpoint = protocol.endpoint
    categories = f" ({' or '.join(endpoint.responses)})" if endpoint.responses else ""
    confirmed = f", confirmed after {endpoint.confirm_days} days or more"
    window = f", with {endpoint.window_days} days allowed for a response"
    return (
        f"{endpoint.name}{categories}{confirmed if endpoint.confirm_days else ''}"
        f"{window if endpoint.window_days else ''}"
    )


def _toxicity(protocol: Protocol, units: Units) -> str | None:
    if protocol.toxicity is None:
        return None
    plan, rule = protocol.toxicity.plan, protocol.event_rule
    derived = f". Derived from {evidence_methods.event_rule_text(rule)}" if rule else ""
    return f"{plan.name}, with a limit of {units.rate(plan.limit)}{derived}"


def _futility(protocol: Protocol, units: Units) -> str | None:
    rule = protocol.futility
    return f"A response rate of {units.rate(rule.plan.floor)} or less is futile" if rule else None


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

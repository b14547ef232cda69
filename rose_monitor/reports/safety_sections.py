"""Exposure and safety, for a look, an update, a review or the status. They read no response."""

from collections.abc import Sequence

from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.safety_evidence import SafetyEvidence
from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.charts.toxicity import toxicity_chart
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.document import (
    Block,
    Figure,
    Paragraph,
    Section,
    Subheading,
    headed,
    prose,
)
from rose_monitor.reports.views import OpenView
from rose_monitor.wording.evidence import further, listings
from rose_monitor.wording.evidence import safety as safety_text
from rose_monitor.wording.table import Table
from rose_monitor.wording.watching.alerts import matched_table, watches_table

Found = Evidence | SafetyEvidence


def safety_sections(view: OpenView, found: Found, patients: Sequence[Patient]) -> list[Section]:
    protocol = view.protocol
    return [
        Section("Exposure and tolerability", [further.dosing_table(protocol, found)]),
        Section(
            "Safety",
            [
                safety_text.summary_table(protocol, found.safety, view.unrecorded),
                Subheading("Events of special interest"),
                watches_table(protocol, found.watch or {}),
                matched_table(found.terms_matched),
                Subheading("Laboratory results"),
                further.liver_table(protocol, found),
                further.shifts_table(protocol, found),
            ],
        ),
    ]


def safety_listings(view: OpenView, found: Found, patients: Sequence[Patient]) -> Section:
    return Section(
        "Safety listings",
        [
            prose(listings.deaths_listing(patients)),
            prose(listings.serious_listing(view.protocol, patients)),
            safety_text.terms_table(view.protocol, found.safety),
        ],
    )


def safety_methods(protocol: Protocol, found: Found) -> list[Paragraph]:
    return headed({})


def toxicity_section(
    protocol: Protocol, findings: Table, so_far: Sequence[ToxicityResult]
) -> Section:
    """`so_far` ends with the result that `findings` shows."""
    rule, blocks = protocol.toxicity, list[Block | None]()
    is_known = any(each.known for each in so_far[-1].values())
    if is_known and rule:
        caption = "Toxicity against its stopping line" + ", at each look" * (len(so_far) > 1)
        blocks = [findings, Figure(caption, toxicity_chart(protocol, rule, so_far))]
    elif is_known:
        blocks = [
            findings,
            Paragraph("The protocol has no toxicity rule, so this decides nothing."),
        ]
    return Section("The toxicity rule" if rule else "Toxicity", blocks)

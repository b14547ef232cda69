"""Safety by dose, for every closed report. Nothing here reads a response."""

from collections.abc import Sequence

from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.toxicity import ToxicityResult
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.charts.events import MOST_CHARTED, events_chart
from rose_monitor.reports.charts.toxicity import toxicity_chart
from rose_monitor.reports.document import Block, Figure, Paragraph, Section, prose
from rose_monitor.reports.views import OpenView
from rose_monitor.wording import listings
from rose_monitor.wording import safety as safety_text
from rose_monitor.wording.table import Table


def safety_sections(view: OpenView, safety: Safety, patients: Sequence[Patient]) -> list[Section]:
    protocol = view.protocol
    return [
        Section("Safety summary", [safety_text.summary_table(protocol, safety, view.unrecorded)]),
        Section(
            "Adverse events",
            [_commonest(protocol, safety), safety_text.terms_table(protocol, safety)],
        ),
        Section(
            "Deaths and serious events",
            [
                prose(listings.deaths_listing(patients)),
                prose(listings.serious_listing(patients)),
            ],
        ),
    ]


def toxicity_section(
    protocol: Protocol, findings: Table, so_far: Sequence[ToxicityResult]
) -> Section:
    """`so_far` ends with the result that `findings` shows."""
    rule, blocks = protocol.toxicity, list[Block | None]()
    is_known = so_far[-1].low.known or so_far[-1].high.known
    if is_known and rule:
        caption = "Toxicity against its stopping line" + ", at each look" * (len(so_far) > 1)
        blocks = [findings, Figure(caption, toxicity_chart(protocol, rule, so_far))]
    elif is_known:
        blocks = [
            findings,
            Paragraph("The protocol has no toxicity rule, so this decides nothing."),
        ]
    return Section("The toxicity rule" if rule else "Toxicity", blocks)


def _commonest(protocol: Protocol, safety: Safety) -> Figure | None:
    if not safety.terms:
        return None
    which = f"The {MOST_CHARTED} commonest adverse" if safety.terms[MOST_CHARTED:] else "Adverse"
    caption = f"{which} events, as shares of the patients treated with each dose"
    return Figure(caption, events_chart(protocol, safety))

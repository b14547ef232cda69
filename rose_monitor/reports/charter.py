"""The board's charter, written from the protocol in force and the table of roles. Open."""

from rose_monitor.reports.document import (
    Document,
    Items,
    Paragraph,
    Section,
    facts,
    headed,
    prose,
)
from rose_monitor.reports.plan import draft, rule_blocks
from rose_monitor.reports.views import OpenView
from rose_monitor.wording.design.summary import provenance_text
from rose_monitor.wording.documents import charter as words


def charter(view: OpenView) -> Document:
    protocol = view.protocol
    sections = [
        Section("The board", [Paragraph(words.remit(protocol)), facts(words.MEMBERS)]),
        Section("Who sees what", [*headed(words.OPEN_AND_CLOSED), words.roles_table()]),
        Section("Meetings", [words.meetings_table(protocol), facts(words.PROCEDURE)]),
        Section("Rules", [prose(provenance_text(protocol.design.plan)), *rule_blocks(protocol)]),
        Section("Alerts", [prose(words.alerts_text(protocol))]),
        Section(
            "Decisions",
            [
                words.decisions_table(protocol),
                Items(words.RECORDING, "How a decision is recorded"),
                Paragraph(words.AFTERWARDS),
            ],
        ),
    ]
    signatories = ["Chair of the board", "Unblinded statistician", "Sponsor"]
    return draft("Board charter", view, sections, signatories)
